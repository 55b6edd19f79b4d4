import subprocess
import sys

from pilecal import calculate, read_dataset
from pilecal.core.cases import said_once
from pilecal.core.notices import Code
from pilecal.reports.document import Document
from tests.helpers import KIM, SIDE_TESTS

SOILS = b"soil,measured,predicted\n" + b"".join(
    b"%s,%d,100\n" % (soil, load)
    for soil, loads in ((b"sand", (70, 140, 100, 190)), (b"clay", (90, 110, 100, 120, 95)))
    for load in loads
)


def page(request, name="factors/single"):
    return Document(name, calculate(name, request).model_dump(mode="json")).page()


def test_a_sweep_by_soil_reads_as_an_engineer_would_lay_it_out():
    resistance = {"dataset": read_dataset(SOILS).dataset, "group_by": "soil"}
    request = {"resistance": resistance, "target_beta": 3, "loads": {"preset": "nbcc"}}
    request |= {"sweep": {"resistance.group": ["sand", "clay"]}}
    shown, (sand, clay) = page(request), calculate("factors/single", request).results
    columns = dict(
        zip(shown.view.table.headings, zip(*shown.view.table.rows, strict=True), strict=True)
    )
    assert (columns["Soil"], columns["Tests"]) == (("sand", "clay"), ("4", "5"))
    assert columns["φ"] == (f"{sand.phi:.2f}", f"{clay.phi:.2f}")
    assert "Soil = sand" in shown.view.conclusion
    assert shown.view.basis["Loads"].startswith("nbcc:")
    assert "probability" in shown.view.plots
    (few,) = [notice.message for notice in shown.warnings if notice.code == "small_sample"]
    assert (few.count("Only"), "resistance.group" in few, "All 2 cases" in few) == (1, False, True)


def test_cautions_come_before_notes():
    tests = {"dataset": read_dataset(SIDE_TESTS).dataset, "equation": "fhwa", "trim_sigma": 2}
    severities = [n.severity for n in page({"resistance": tests, "target_beta": 3}).warnings]
    assert severities == sorted(severities)
    assert set(severities) == {"caution", "note"}


def test_a_fact_that_varies_past_the_rows_shown_is_not_stated_for_all():
    sweep = {
        "loads.preset": ["nbcc", "iran-nbr"],
        "resistance.cov": [0.2 + n / 1000 for n in range(301)],
    }
    view = page(KIM | {"target_beta": 3, "sweep": sweep}).view
    assert (len(view.table.rows), "602 rows" in view.table.note) == (300, True)
    assert set(view.basis) == {"Dead/live", "Method"}


def test_changed_loads_are_not_called_by_the_presets_name():
    loads = {"preset": "nbcc", "live": {"cov": 0.1}}
    assert page(KIM | {"target_beta": 3, "loads": loads}).view.basis["Loads"].startswith("Custom:")


def test_warnings_that_name_other_rows_are_not_merged():
    by_case = {
        name: [Code.INFLUENTIAL_TEST.notice(f"{change}% without row {row}.")]
        for name, change, row in (("a", 12, 5), ("b", 14, 5), ("c", 12, 9))
    }
    assert [notice.message for notice in said_once(by_case)] == [
        "a; b (figures for a): 12% without row 5.",
        "c: 12% without row 9.",
    ]


def test_matplotlib_loads_only_to_draw():
    script = (
        "import sys, pilecal; print(pilecal.calculate('fields', %r)); print('matplotlib' in "
        "sys.modules)"
    )
    request = {"rows": 2, "columns": 2, "correlation_length_m": 4}
    printed = subprocess.check_output([sys.executable, "-c", script % request], text=True)
    assert printed.startswith("This is one realization")
    assert printed.endswith("False\n")
