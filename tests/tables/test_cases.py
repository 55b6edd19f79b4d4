"""A small made-up file for each way in which a table has been misread, with its right value."""

import hashlib
from pathlib import Path

import pytest

from tests.helpers import stored

CASES = Path(__file__).with_name("cases")
PILE = {"diameter_m": 0.3, "length_m": 15, "axial_stiffness_kn": 2.5e6}
TESTS = {"count": 8, "censored": 0, "bias": 1.1284, "cov": 0.1345}
STOPPED = {"count": 8, "censored": 2, "bias": 1.1902, "cov": 0.0977}


def post(client, route, name, params):
    return client.post(
        f"/v1/{route}", files={"file": (name, (CASES / name).read_bytes())}, params=params
    )


def cautions(answer):
    return {n["code"] for n in answer["warnings"] if n["severity"] == "caution"}


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("step-and-cumulative.csv", {}),
        ("head-and-toe.csv", {}),
        ("hundredths.csv", {}),
        ("subscript-t.csv", {"unit": "P_t:kN"}),
        ("two-piles.csv", {"where": "$A:TP2"}),
        ("two-piles.csv", {"rows": "9-"}),
        ("load-once-per-hold.csv", {}),
        ("no-data-code.csv", {}),
        ("no-data-code.csv", {"missing": -9999}),
        ("four-dials.csv", {}),
        ("four-dials.csv", {"movement_column": ["$B", "Dial 2", "$D", "Dial 4 (mm)"]}),
        ("unloading-label.csv", {}),
        ("logger-toa5.dat", {}),
        ("logger-toa5.dat", {"load_column": "$C", "movement_column": "$D"}),
        ("metric-tonnes-mt.csv", {"ton": "metric"}),
        ("space-separated.txt", {}),
    ],
)
def test_a_curve(client, name, params):
    answer = post(client, "load-tests/capacity", name, PILE | params).json()
    (davisson,) = [r["capacity_kn"] for r in answer["results"] if r["criterion"] == "davisson"]
    assert davisson == pytest.approx(1664.4, rel=0.002)
    assert cautions(answer) == (
        {"error_cells"} if (name, params) == ("no-data-code.csv", {}) else set()
    )


@pytest.mark.parametrize(
    ("name", "params", "expected", "warned"),
    [
        ("subscripts-m-n.csv", {"measured": "R_m", "predicted": "R_n"}, TESTS, set()),
        ("unit-row-after-symbols.csv", {}, TESTS, set()),
        (
            "two-unknown-units.csv",
            {"measured": "Опыт (тс)", "predicted": "Расчёт (кН)"},
            TESTS,
            set(),
        ),
        ("two-unknown-units.csv", {}, TESTS, set()),
        ("column-numbers.csv", {}, TESTS, set()),
        ("summary-rows.csv", {}, TESTS, set()),
        ("second-table.csv", {}, TESTS, {"doubtful_rows"}),
        ("failure-not-reached.csv", {}, STOPPED, set()),
        ("stopped-by-format.xlsx", {}, STOPPED, set()),
        ("filtered-rows.xlsx", {}, {"count": 5, "bias": 1.2337}, {"hidden_rows"}),
        ("filtered-rows.xlsx", {"rows": "2-"}, TESTS, set()),
        ("state-sd.csv", {}, TESTS, set()),
        ("case-only.csv", {"measured": "V_test", "predicted": "V_calc"}, TESTS, set()),
        ("case-only.csv", {"measured": "$B", "predicted": "$D"}, TESTS, set()),
    ],
)
def test_a_dataset(client, name, params, expected, warned):
    found = post(client, "datasets", name, params).json()
    (equation,) = found["equations"]
    assert {key: equation[key] for key in expected} == pytest.approx(expected, rel=0.002)
    assert cautions(found) - cautions(equation) == warned


def test_temperatures_are_no_strains(client):
    params = {"diameter_m": 0.6, "length_m": 12, "modulus_mpa": 30000}
    (found,) = post(client, "load-tests/load-transfer", "gauge-temperatures.csv", params).json()[
        "results"
    ]
    assert found["segments"][-1]["unit_kpa"][-1] == pytest.approx(150.3, rel=0.002)


@pytest.mark.parametrize(
    ("route", "name", "parameter", "words"),
    [
        ("load-tests/capacity", "subscript-t.csv", "unit", "('P_t') needs a unit"),
        ("load-tests/capacity", "two-piles.csv", "where", "names TP1, TP2"),
        ("datasets", "formulas-never-computed.xlsx", "file", "formula with no saved value"),
    ],
)
def test_a_refusal_is_the_previews_question(client, route, name, parameter, words):
    params = {} if route == "datasets" else PILE
    (fault,) = post(client, route, name, params).json()["errors"]
    assert (fault["pointer"], words in fault["detail"]) == (f"/{parameter}", True)
    (question,) = post(client, "tables/preview", name, params | {"for": route}).json()["questions"]
    assert (question["parameter"], question["message"]) == (parameter, fault["detail"])


@pytest.mark.parametrize(
    "more",
    [{}, {"method": "monte_carlo", "samples": 1000}, {"sweep": {"loads.dead_to_live": [1, 2]}}],
)
def test_a_datasets_doubts_and_origin_reach_every_answer_job_and_report(client, more):
    upload = post(client, "datasets", "proof-column.csv", {}).json()
    of_reading = {"assumed_unit", "blank_cells", "unused_column"}
    assert of_reading <= {notice["code"] for notice in upload["warnings"]}
    place = stored(
        client, "factors/single", {"resistance": {"dataset": upload["id"]}, "target_beta": 3} | more
    )
    client.delete(f"/v1/datasets/{upload['id']}")
    answer, report = client.get(place).json()["result"], client.get(f"{place}/report").text
    assert of_reading <= {notice["code"] for notice in answer["warnings"]}
    origin = answer["inputs"]["resistance"]["origin"]
    digest = hashlib.sha256((CASES / "proof-column.csv").read_bytes()).hexdigest()
    assert (origin["file"], origin["sha256"], origin["rows"]) == (
        "proof-column.csv",
        digest,
        "2-25",
    )
    assert all(text in report for text in ("proof-column.csv", digest, "rows 2-25", "Test type"))
