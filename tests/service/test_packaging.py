"""Installs outside the checkout, and the commands that the container files name."""

import json
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import yaml
from dockerfile_parse import DockerfileParser

from tests import stack
from tests.helpers import ROOT, near, simulation
from tests.page.user import User

TEMPLATE = "/page/examples/driven-piles.xlsx"
DOCKERFILE = DockerfileParser(str(ROOT)).structure
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def instructions(name):
    return [line["value"] for line in DOCKERFILE if line["instruction"] == name]


def run(*command, **options):
    subprocess.run(command, check=True, **options)


@pytest.fixture
def source(tmp_path):
    """Only what the Dockerfile copies."""
    folder = tmp_path / "source"
    folder.mkdir()
    for line in instructions("COPY"):
        for name in line.split()[:-1]:
            (folder / name).parent.mkdir(exist_ok=True)
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    return folder


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_runs_a_job_and_the_page(origin, source, tmp_path, embedded, browser):
    if origin == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = [stack.program("git"), "-C", source, "-c", "user.name=test", "-c", "user.email=test"]
        for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "test"]):
            run(*git, *command)
        package = f"git+{source.as_uri()}"
    venv = tmp_path / "venv"
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    run(sys.executable, "-m", "pip", "--python", venv, "install", "-q", "--no-deps", package)
    shutil.rmtree(source)
    # Borrow the dependencies. The checkout stays unseen, since a .pth file is not followed twice.
    (site,) = venv.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    embedded.executable = venv / "bin" / "pilecal"
    result = embedded.start().result(embedded.submit(simulation(100_000)))
    assert result["results"][0]["phi"] == near(0.329, 0.002)
    user = User(browser, embedded.url)
    user.visit("calibrate")
    user.page.locator("input[type=file]").set_input_files(
        {"name": "piles.xlsx", "mimeType": "", "buffer": embedded.http.get(TEMPLATE).content}
    )
    user.reads("the most efficient equation")
    assert "piles.xlsx" in user.report()
    user.leave()


def test_the_container_files_pass_their_linters():
    tools = Path(sys.executable).parent
    run(
        tools / "check-jsonschema",
        "--builtin-schema",
        "vendor.compose-spec",
        ROOT / "docker-compose.yml",
    )
    run(tools / "hadolint", ROOT / "Dockerfile")
    assert instructions("USER")[-1] not in ("0", "root")


def on_loopback(command, port):
    return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", str(port)) for word in command]


def test_the_commands_of_the_compose_file_run_a_job(tmp_path, postgres):
    api, worker = SERVICES["api"], SERVICES["worker"]
    assert api["command"] == json.loads(instructions("CMD")[0])
    with (
        stack.Redis(tmp_path, SERVICES["redis"]["command"][1:]) as redis,
        stack.Deployment(tmp_path, postgres, redis) as deployment,
    ):
        deployment.use_key("a-key")
        assert set(worker["environment"]) < set(api["environment"]) < set(deployment.env)
        _, *check = on_loopback(
            json.loads(instructions("HEALTHCHECK")[0].split("CMD")[1]), deployment.port
        )
        assert subprocess.run([sys.executable, *check], capture_output=True).returncode == 1
        deployment.spawn(*worker["command"][1:])
        deployment.serve(*on_loopback(api["command"][1:], deployment.port))
        run(sys.executable, *check)
        for name, port in (("redis", redis.port), ("postgres", postgres.port)):
            _, tool, *words = SERVICES[name]["healthcheck"]["test"]
            run(stack.program(tool), "-p", str(port), *words)
        assert deployment.result(deployment.submit(simulation(100_000)))["results"]


def test_compose_has_no_default_secret_and_publishes_only_the_api():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert SERVICES["api"]["environment"]["PILECAL_API_KEYS"].startswith("${PILECAL_API_KEYS:?")
    assert SERVICES["postgres"]["environment"]["POSTGRES_PASSWORD"].startswith(
        "${POSTGRES_PASSWORD:?"
    )
