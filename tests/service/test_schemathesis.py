import subprocess
import sys
from pathlib import Path

CHECKS = (
    "not_a_server_error,status_code_conformance,"
    "content_type_conformance,response_schema_conformance"
)


def test_no_request_causes_a_500_or_an_answer_off_the_schema(embedded):
    embedded.env["PILECAL_MAX_WAITING_JOBS"] = "3"
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{embedded.start().url}/openapi.json",
    ]
    command += ["--checks", CHECKS, "--seed", "1", "--max-examples", "12"]
    command += ["--phases", "examples,fuzzing", "--suppress-health-check", "all"]
    done = subprocess.run(command, cwd=embedded.folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Traceback" not in embedded.log
