import json
import os
import pty
import subprocess

import pytest
from typer.testing import CliRunner

from pilecal import calculate, read_dataset
from pilecal.running.registry import CALCULATIONS
from service.cli import app
from tests.helpers import SIDE_TESTS, near, one
from tests.stack import PILECAL

KIMS = [SIDE_TESTS, "--trim-sigma", "2", "--dead-to-live", "1.72", "--target-beta", "3"]


def run(*arguments, **env):
    return subprocess.run(
        [PILECAL, *arguments], capture_output=True, text=True, env=os.environ | env
    )


def test_a_readable_table_of_all_equations():
    printed = run("calibrate", *KIMS, "--method", "form").stdout
    rows = {line.split()[0]: line.split()[1:] for line in printed.splitlines() if line.strip()}
    assert rows["carter_kulhawy"][:5] == ["21", "1.80", "0.65", "3", "0.33"]
    assert {"horvath_kenney", "fhwa", "rowe_armitage"} < set(rows)
    assert "row 2 (TP1)" in printed


def test_json_stays_clean_while_a_terminal_shows_progress():
    ours, theirs = pty.openpty()
    command = [
        PILECAL,
        "calibrate",
        *KIMS,
        "--method",
        "monte_carlo",
        "--equation",
        "fhwa",
        "--json",
    ]
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    )
    assert b"Simulating" in os.read(ours, 65536)
    assert json.loads(done.stdout)["equations"][0]["results"][0]["phi"] == near(0.329, 0.002)


def test_one_unusable_equation_does_not_stop_the_others(tmp_path):
    path = tmp_path / "tests.csv"
    path.write_text("measured,predicted_a,predicted_b\n10,8,9\n12,13,\n9,7,\n")
    done = run("calibrate", path, "--json")
    assert done.returncode == 1
    assert [equation["name"] for equation in json.loads(done.stdout)["equations"]] == ["a"]
    assert "At least 3 tests" in json.loads(done.stdout)["refused"]["b"]


@pytest.mark.parametrize(
    ("arguments", "env", "expected"),
    [
        (["calibrate", SIDE_TESTS, "--target-beta", "9"], {}, "--target-beta: "),
        (["run", "factors/simple"], {}, "Did you mean 'factors/single'"),
        (["run", "fields"], {}, "--example` prints one"),
        (["run", "fields", SIDE_TESTS], {}, "goes after --table"),
        (["run", "fields", "--set", "rows"], {}, "as PATH=VALUE"),
        (["run", "fields", "--table", SIDE_TESTS], {}, "takes no table"),
        (["worker"], {}, "Set PILECAL_BROKER_URL"),
        (["migrate"], {"PILECAL_DATABASE_URL": "nonsense"}, "PILECAL_DATABASE_URL must be"),
        (["serve", "--host", "0.0.0.0"], {"PILECAL_API_KEYS": ""}, "or pass --allow-no-keys"),
        (["serve"], {"PILECAL_API_KEYS": " , "}, "PILECAL_API_KEYS: "),
        (["serve"], {"PILECAL_CONCURRENCY": "many"}, "PILECAL_CONCURRENCY: "),
    ],
)
def test_errors_are_one_line(arguments, env, expected):
    done = run(*arguments, **env)
    assert done.returncode == 1
    assert expected in done.stderr
    assert "Traceback" not in done.stderr


def test_with_nothing_set_the_database_is_in_the_users_data_folder(tmp_path):
    done = run("migrate", HOME=str(tmp_path), XDG_DATA_HOME=str(tmp_path), PILECAL_DATABASE_URL="")
    assert done.returncode == 0
    assert list(tmp_path.rglob("pilecal/pilecal.sqlite"))


def test_a_report_by_group_ranked_by_efficiency(tmp_path):
    table, report = tmp_path / "tests.csv", tmp_path / "out.html"
    rows = [f"sand,{load},10" for load in (7, 14, 10, 19)] + [
        f"<clay>,{load},10" for load in (9, 11, 10, 12)
    ]
    table.write_text("\n".join(["soil,measured,predicted", *rows]))
    done = run("calibrate", table, "--group-by", "soil", "--report", report, "--json")
    names = [equation["name"] for equation in json.loads(done.stdout)["equations"]]
    assert names == ["predicted, <clay>", "predicted, sand"]
    page = report.read_text(encoding="utf-8")
    assert (page.count("<svg"), "&lt;clay&gt;" in page, "<clay>" in page) == (3, True, False)
    assert "That is the table itself" in run("calibrate", table, "--report", table).stderr


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_no_scipy(flag):
    done = run(flag, PYTHONPROFILEIMPORTTIME="1")
    assert ("typer" in done.stderr, "scipy" in done.stderr, "numpy" in done.stderr) == (
        True,
        False,
        False,
    )


def invoke(*arguments, **options):
    done = CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False, **options)
    return done.stdout


@pytest.mark.parametrize("name", CALCULATIONS)
def test_every_calculation_is_listed_and_runs_its_example(name):
    assert f"\n{name} " in f"\n{invoke('run')}"
    request, expected = (
        invoke("run", name, "--example"),
        calculate(name, CALCULATIONS[name].example),
    )
    assert json.loads(invoke("run", name, "-", "--json", input=request)) == expected.model_dump(
        mode="json"
    )
    assert invoke("run", name, "-", input=request).split()[:12] == str(expected).split()[:12]


def test_a_table_and_settings_make_a_request(tmp_path):
    settings = ["resistance.equation=fhwa", "target_beta=3", "sweep.loads.dead_to_live=[1,2]"]
    flags = [word for setting in settings for word in ("--set", setting)]
    report = tmp_path / "out.html"
    printed = invoke(
        "run", "factors/single", "--table", SIDE_TESTS, *flags, "--json", "--report", report
    )
    tests = {"dataset": read_dataset(SIDE_TESTS).dataset, "equation": "fhwa"}
    expected = one("factors/single", resistance=tests, target_beta=3).phi
    assert json.loads(printed)["results"][1]["phi"] == expected
    assert "Over 2 cases" in report.read_text(encoding="utf-8")


def test_calibrate_reads_standard_input_and_keeps_full_precision():
    piped = json.loads(invoke("calibrate", "-", "--json", input=SIDE_TESTS.read_bytes()))
    assert list(piped) == ["equations", "refused", "warnings", "reading"]
    for equation in piped["equations"]:
        again = calculate("factors/single", equation["inputs"]).results
        assert [result["phi"] for result in equation["results"]] == [result.phi for result in again]


def test_kims_side_tests_fit_one_screen_with_what_matters():
    printed = run("calibrate", SIDE_TESTS, "--trim-sigma", "2", "--dead-to-live", "1.72").stdout
    assert len(printed.splitlines()) <= 30
    for fact in ("predictive φ = 0.11", "0.33", "--cluster-by pile", "row 2 (TP1)", "aashto-2010"):
        assert fact in " ".join(printed.split())
    assert "Count as" in run("calibrate", *KIMS, "--cluster-by", "pile").stdout


def test_a_missing_argument_gets_the_usage():
    refused = CliRunner().invoke(app, ["calibrate"])
    assert refused.exit_code == 2
    assert "Usage:" in refused.output
    assert "Missing argument" in refused.output
