import io
import math
import runpy

import pytest
from openpyxl import Workbook, load_workbook
from typer.testing import CliRunner

from pilecal import InputError, calculate, read_dataset
from pilecal.core import limits
from pilecal.datasets.piles import sources
from pilecal.tables import opened
from service.cli import app
from tests.helpers import EXAMPLES, codes, near

TEMPLATE = EXAMPLES / "driven-piles.xlsx"
DEPTHS = [n / 4 for n in range(1, 81)]
CPT = {
    "depth_m": DEPTHS,
    "qc_mpa": [4 + z / 2 for z in DEPTHS],
    "fs_kpa": [30 + 3 * z for z in DEPTHS],
}
PILE = {"shape": "square", "material": "concrete", "width_m": 0.4}
ROW = PILE | {"toe_depth_m": 12, "water_table_m": 2, "cpt": "C1", "measured_kn": 2000}
CURVED = ROW | {"measured_kn": None, "curve": "T1"}
CLAY = [["bottom_m", "soil", "unit_weight_kn_m3", "su_kpa", "beta"], [30, "clay", 19.81, 50, 0.3]]
SHEETS = {
    "C1": [list(CPT), *zip(*CPT.values(), strict=True)],
    "L1": CLAY,
    "T1": [["Load (kN)", "Settlement (mm)"], [0, 0], [500, 2], [1000, 5], [1500, 25], [1600, 65]],
    "T2": [["Load (kN)", "Settlement (mm)"], [0, 0], [400, 1], [800, 2.6], [1200, 5.5]],
}


def workbook(*rows, hidden=(), **sheets):
    headings = list(dict.fromkeys(key for row in rows for key in row))
    table = [["pile", *headings]]
    table += [[f"P{n}", *map(row.get, headings)] for n, row in enumerate(rows, 1)]
    book, out = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, lines in ({"Piles": table} | SHEETS | sheets).items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for line in lines:
            sheet.append(line)
    book.save(out)
    return out.getvalue()


def without(row, *keys):
    return {key: value for key, value in row.items() if key not in keys}


def totals(pile=PILE, **more):
    request = {"pile": pile, "toe_depth_m": 12, "water_table_m": 2, "cpt": CPT} | more
    return {r.equation: r.total_kn for r in calculate("soil/resistance", request).results}


def predicted(upload, at=0):
    return {n: s.predicted[at] for n, s in upload.dataset.equations.items() if s.predicted[at]}


def said(upload, code):
    return [notice.message for notice in upload.warnings if notice.code == code]


def test_each_row_is_predicted_as_the_route_would():
    pipe = {"shape": "round", "material": "steel", "width_m": 0.5, "wall_m": 0.012}
    upload = read_dataset(
        workbook(
            ROW,
            ROW | pipe | {"end": "open"},
            ROW | pipe | {"end": "Closed"},
            ROW | {"tension": "yes"},
            ROW | {"water_table_m": 9, "Unit weight (pcf)": 120},
        )
    )
    heavy = CPT | {"unit_weight_kn_m3": 18.8505}
    assert len(totals()) == 5
    assert [predicted(upload, at) for at in range(5)] == [
        pytest.approx(expected, rel=1e-5)
        for expected in (
            totals(),
            totals(pipe),
            totals(without(pipe, "wall_m")),
            totals(tension=True),
            totals(water_table_m=9, cpt=heavy),
        )
    ]


def test_layers_by_hand_and_in_other_units():
    row = {"Shape": "Square", "Material": "Precast concrete", "Width (mm)": 400}
    row |= {"Tip depth (ft)": 10 / 0.3048, "Groundwater (m)": 0, "Layers": "l1"}
    row |= {"Measured (MN)": 0.4, "Measured shaft (kN)": 300}
    equations = read_dataset(workbook(row)).dataset.equations
    shaft, base = 0.3 * 50 * 1.6 * 10, 9 * 50 * 0.16
    assert equations["burland_beta"].predicted == [near(shaft + base, 0.3)]
    assert equations["burland_beta"].measured == [400]
    assert equations["shaft_burland_beta"].predicted == [near(shaft, 0.3)]
    assert equations["shaft_burland_beta"].measured == [300]


def test_a_pile_leaves_only_the_methods_that_cannot_handle_it():
    bare = [line[:2] for line in SHEETS["C1"]]
    rows = [ROW, ROW | {"toe_depth_m": 19}, ROW | {"cpt": "C2", "layers": "L1"}]
    upload = read_dataset(workbook(*rows, ROW | {"width_m": None}, C2=bare))
    assert predicted(upload, 1) == pytest.approx(totals(toe_depth_m=19))
    assert "cpt_lcpc" in predicted(upload, 1)
    assert "cpt_dutch" not in predicted(upload, 1)
    assert set(predicted(upload, 2)) == {"api_alpha", "burland_beta"}
    assert predicted(upload, 3) == {}
    reasons = "\n".join(said(upload, "left_out"))
    assert "Row 3 (P2): Left out of cpt_dutch." in reasons
    assert "Row 4 (P3): The sounding was not used." in reasons
    assert "spt_decourt" in reasons
    assert "row 5 (P4)" in said(upload, "blank_cells")[0]


def davisson(mm_per_kn):
    """Where T1's third leg, w = 5 + 0.04 (Q − 1000), meets the offset line."""
    return (3.81 + 400 / 120 + 35) / (0.04 - mm_per_kn)


def test_curves_mix_with_numbers_and_a_short_one_is_stopped():
    pipe = {"shape": "round", "material": "steel", "wall_m": 0.01, "end": "closed"}
    upload = read_dataset(
        workbook(
            ROW,
            CURVED | {"EA (MN)": 4000, "length_m": 14},
            CURVED | {"modulus_gpa": 25},
            CURVED,
            CURVED | pipe,
            CURVED | {"curve": "T2"},
            ROW | {"stopped": "yes"},
        )
    )
    series = upload.dataset.equations["cpt_lcpc"]
    steel = 210e6 * math.pi * 0.39 * 0.01
    slopes = [14e3 / 4e6, 12e3 / (25e6 * 0.16), 12e3 / (35e6 * 0.16), 12e3 / steel]
    assert series.measured == pytest.approx([2000, *map(davisson, slopes), 1200, 2000])
    assert series.censored == [False] * 5 + [True, True]
    concrete, _ = said(upload, "assumed_modulus")
    assert concrete.startswith("Row 5 (P4), row 7 (P6): The concrete was taken to have 35 GPa")


def test_another_criterion_needs_no_stiffness():
    row = without(CURVED, "measured_kn") | {"material": "steel"}
    upload = read_dataset(workbook(row), criterion="settlement_limit")
    assert upload.dataset.equations["cpt_lcpc"].measured == [near(1537.5, 1e-6)]
    assert "assumed_modulus" not in codes(upload)


@pytest.mark.parametrize(
    ("row", "sheets", "words"),
    [
        (ROW | {"cpt": "C11"}, {}, "'Piles', cell G2 .* no sheet 'C11'. Did you mean 'C1'"),
        (ROW | {"width_m": 400}, {}, "'Piles', cell D2 .* must be 0.05 to 15 m"),
        (ROW | {"shape": "H"}, {}, "'Piles', cell B2 .* round or square"),
        (ROW | {"wall_m": 0.01}, {}, "'Piles', cell I2 .* Only a round pile"),
        (ROW | {"tension": "maybe"}, {}, "'Piles', cell I2 .* tension or compression"),
        (ROW | {"toe_depth_m": 40}, {}, "No method can predict any pile.* cpt_lcpc"),
        (CURVED | {"material": "steel"}, {}, "'Piles', cell I2 .* 'axial_stiffness_kn'"),
        (without(ROW, "water_table_m"), {}, "add these columns: water_table_m"),
        (without(ROW, "measured_kn"), {}, "'measured' or a 'curve'"),
        (ROW, {"C1": [*SHEETS["C1"], [21, "4..5", 9]]}, "Sheet 'C1': Cell B82 .* 'Piles', cell G2"),
        (CURVED, {"T1": [["Load", "s (mm)"], [0, 0], [5, 2]]}, "Sheet 'T1': Column A .* unit"),
        (ROW | {"layers": "L1"}, {"L1": [CLAY[0], [30, "clay", 8, 50]]}, "Sheet 'L1', layer 1"),
    ],
)
def test_a_fault_names_its_place(row, sheets, words):
    with pytest.raises(InputError, match=words) as caught:
        read_dataset(workbook(row, **sheets))
    assert "Set unit" not in str(caught.value)


def test_a_row_of_units_may_repeat_those_of_the_headings():
    row = without(ROW, "width_m", "measured_kn") | {"Width (mm)": 400, "Measured (kN)": 2000}
    units = [None] * 3 + ["m", "m", None, "mm", "kN"]
    data = workbook(row, Piles=[["pile", *row], units, ["P1", *row.values()]])
    assert predicted(read_dataset(data)) == pytest.approx(totals())


def test_a_table_with_predictions_is_read_as_it_stands():
    for heading in ("predicted_kn", "Calculated (kN)", "bias"):
        upload = read_dataset(workbook(ROW | {heading: 1500, "cpt": "nowhere"}))
        assert len(upload.dataset.equations) == 1


def test_a_bored_pile_is_doubted_and_uplift_is_told_by_its_word():
    upload = read_dataset(workbook(ROW | {"Pile type": "Bored", "Loading": "Uplift"}))
    assert predicted(upload) == pytest.approx(totals(tension=True))
    assert "row 2 (P1)" in said(upload, "outside_data")[0]


def test_a_label_that_belies_how_a_pile_was_taken_is_a_caution():
    pipe = {"shape": "pipe", "material": "steel", "wall_m": 0.01, "Type": "Closed-ended pipe"}
    upload = read_dataset(workbook(ROW | pipe, ROW | {"Remarks": "static uplift test"}, ROW))
    closed, pulled = said(upload, "unused_column")
    assert "'closed' for row 2 (P1)," in closed
    assert "'tension' for row 3 (P2)," in pulled


@pytest.mark.parametrize(("hidden", "openings"), [((), 1), (("C1", "T1"), 2)])
def test_work_is_shared_and_warnings_are_said_once(monkeypatch, hidden, openings):
    calls = []

    def count(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: calls.append(name) or real(*given))

    count(opened, "read_sheets")
    count(opened, "grids")
    count(sources, "Cone")
    rows = [CURVED | {"toe_depth_m": 2 + n / 20, "water_table_m": 1} for n in range(12)]
    upload = read_dataset(workbook(*rows, hidden=hidden))
    assert sorted(calls) == ["Cone"] + ["read_sheets"] * openings
    (short,) = said(upload, "short_pile")
    assert "row 11 (P10) and 2 more" in short
    assert sum("Dutch" in message for message in said(upload, "unconfirmed_method")) == 1


@pytest.mark.parametrize(
    ("limit", "most"), [("PILES", 1), ("PILE_SHEETS", 1), ("PILE_READINGS", 159)]
)
def test_too_much_work_is_refused(monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match="Set rows to fewer"):
        read_dataset(workbook(ROW, CURVED))


def test_stored_soundings_by_id_or_name_and_the_preview(client):
    def csv(lines):
        return "\n".join(",".join(map(str, line)) for line in lines)

    def store(name):
        return client.post("/v1/soundings", content=csv(SHEETS["C1"]), params={"name": name})

    rows = [ROW | {"cpt": store("south").json()["id"]}, ROW | {"cpt": "north", "measured_kn": 2300}]
    rows.append(rows[1] | {"measured_kn": 1600})
    table = csv([ROW, *(row.values() for row in rows)])
    assert "nor a stored sounding" in client.post("/v1/datasets", content=table).text
    store("north")
    dataset = client.post("/v1/datasets", content=table).json()
    expected = pytest.approx([totals()["cpt_dutch"]] * 3)
    assert dataset["content"]["equations"]["cpt_dutch"]["predicted"] == expected
    for equation, carries in (("cpt_dutch", True), ("cpt_lcpc", False)):
        request = {"resistance": {"dataset": dataset["id"], "equation": equation}, "target_beta": 3}
        assert ("Dutch: " in client.post("/v1/factors/single", json=request).text) == carries
    preview = client.post("/v1/tables/preview", content=table).json()
    roles = ["shape", "material", "width", "toe_depth", "water_table", "cpt", "measured"]
    assert [column["role"] for column in preview["columns"]] == roles
    assert preview["questions"] == []
    store("north")
    assert "Several stored soundings" in client.post("/v1/datasets", content=table).text


def test_the_template_goes_to_a_ranked_report(tmp_path):
    report = tmp_path / "out.html"
    arguments = ["calibrate", str(TEMPLATE), "--cluster-by", "site", "--report", str(report)]
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0
    assert "Note:" in done.stdout
    assert "Caution" not in done.stdout
    assert "count as stopped tests: row 21 (P17)." in " ".join(done.stdout.split())
    lines = [line.split() for line in done.stdout.partition("Note:")[0].splitlines()]
    ranked = [line for line in lines if line[1:2] == ["24"] and line[4] == "3"]
    efficiencies = [float(line[-1]) for line in ranked]
    assert len(ranked) == 8
    assert efficiencies == sorted(efficiencies, reverse=True)
    assert f"{ranked[0][0]} is the most efficient" in report.read_text()


def test_the_template_is_what_its_script_writes():
    def values(book):
        return {sheet.title: list(sheet.values) for sheet in book}

    written = runpy.run_path(str(EXAMPLES / "make_driven_piles.py"))["workbook"]()
    shipped = values(load_workbook(TEMPLATE))
    assert shipped == values(written)
    assert all("made-up" in rows[0][0].lower() for rows in shipped.values())
