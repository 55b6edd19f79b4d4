import io
import random
import subprocess

import pytest
import xlsxwriter

from pilecal import InputError, read_sounding
from pilecal.soil.files import soundings
from pilecal.soil.files.layers import read_layers
from pilecal.tables.opened import Opened
from tests.helpers import codes
from tests.soil.made_up import DEPTH, FS, LAYERS, QC, READINGS, U2, ags, bro, gef, survey, table

DEEPER = [(z + 1, *rest) for z, *rest in READINGS]


def lists(data, **options):
    cpt = read_sounding(data, **options).cpt
    return cpt.depth_m, cpt.qc_mpa, cpt.fs_kpa, cpt.u2_kpa


def refused(data, read=soundings.read_sounding, **options):
    with pytest.raises(InputError) as caught:
        read(data, None, options)
    return str(caught.value)


FORMS = {
    "gef": gef(),
    "gef with spaces": gef(between="  ", end=""),
    "gef with tabs": gef(between="\t", end="\t!"),
    "gef with another void": gef(void="9999.0000"),
    "gef with negative depths": gef(sign=-1),
    "gef with its own record mark": gef("#RECORDSEPARATOR= $", between=",", end="$"),
    "gef on one line": gef().replace(b"!\r\n", b"!"),
    "gef with a remark": gef("#COLUMNTEXT= 1, aan", end=";rod added;!"),
    "gef with a DOS letter": gef().replace(b"\xeb", b"\x81"),
    "bro": bro(),
    "bro out of order": bro(survey(readings=READINGS[2:] + READINGS[:2])),
    "bro in UTF-16": bro().decode().encode("utf-16"),
    "ags": ags(),
    "ags from a spreadsheet": ags().replace(b'"', b"").replace(b"\r\n", b",,\r\n"),
    "table": table(),
    "table of words": table(
        "Depth [m],Cone resistance (MPa),Sleeve friction (kPa),Pore pressure (kN/m²)"
    ),
    "table from the bottom": table(readings=READINGS[::-1]),
    "table with a repeat": table(readings=[*READINGS[:3], (1.04, 0.4, 1, 1), *READINGS[3:]]),
    "table with a code": table().replace(b",,", b",-9999,"),
    "table with derived columns": table(
        "z (m),q_c (MPa),f_s (kPa),u_2 (kPa),qt (MPa),Friction ratio (%),u0 (kPa),Level (m)",
        [(*row, 9.5, 1.5, 3.5, -row[0]) for row in READINGS],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_sounding(form):
    assert lists(FORMS[form]) == (DEPTH, QC, FS, U2)
    sounding = read_sounding(FORMS[form])
    assert sounding.cpt.area_ratio == (None if form.startswith("table") else 0.75)
    cautions = {notice.code for notice in sounding.warnings if notice.severity == "caution"}
    assert cautions == ({"error_cells"} if "code" in form else set())


def test_units_come_from_the_file():
    depth, qc, fs, u2 = lists(table("Depth (ft),qc (tsf),fs (psf),u2 (psi)"))
    expected = [0.3048, 2.5 * 0.0957605, 31 * 0.0478803, 12 * 6.894757]
    assert [depth[0], qc[0], fs[0], u2[0]] == pytest.approx(expected, rel=1e-6)
    assert lists(ags(units=("m", "bar", "kPa", "MPa")))[1][0] == 0.25
    assert lists(ags(units=("m", "bar", "kPa", "MPa")))[3][0] == 12_000


@pytest.mark.parametrize(
    ("data", "unit"),
    [
        (table("depth_m,qc,fs_kpa,u2_kpa"), "$B:MPa"),
        (gef().replace(b"MPA", b"kN"), "$C:MPa"),
        (ags(units=("m", "", "kPa", "kPa")), "SCPT_RES:MPa"),
    ],
)
def test_a_unit_is_asked_for_and_never_guessed(data, unit):
    assert "needs a unit of stress" in refused(data)
    assert lists(data, unit=unit)[1] == QC


def test_a_wrong_unit_shows_in_the_friction_ratio():
    assert "friction_ratio" in codes(read_sounding(ags(units=("m", "MPa", "MPa", "kPa"))))


@pytest.mark.parametrize("data", [gef("#MEASUREMENTVAR= 13, 103, cm, x"), bro(survey("A", 1.03))])
def test_rows_above_the_predrilled_depth_are_dropped(data):
    assert lists(data)[0] == DEPTH[1:]  # the rods' length counts: 1.0302 m at a depth of 1.02 m
    assert "predrilled" in codes(read_sounding(data))


def test_a_void_depth_is_taken_from_the_rods_and_a_void_qc_drops_its_row():
    assert lists(gef().replace(b";1.04;", b";-9999;"))[0] == DEPTH
    assert lists(gef().replace(b";2.75;", b";-9999;"))[0] == [1.0, 1.04, 1.06, 1.08]


@pytest.mark.parametrize(
    "data",
    [
        bro(survey("A"), survey("B", readings=DEEPER)),
        ags(("A", "1", 0.8, READINGS), ("B", "1", 0.75, DEEPER)),
        table(
            "CPT,depth_m,qc_mpa,fs_kpa,u2_kpa",
            [("A", *row) for row in READINGS] + [("B", *row) for row in DEEPER],
        ),
    ],
)
def test_one_of_several_locations_must_be_chosen(data):
    assert "Set location to one of: A, B" in refused(data)
    assert "no location 'C'" in refused(data, location="C")
    found = read_sounding(data, location="b")
    assert (found.cpt.depth_m[0], found.location, found.locations) == (2, "B", ["A", "B"])
    assert found.cpt.area_ratio != 0.8
    (question,) = soundings.preview_sounding(data, {}).questions
    assert (question.parameter, question.choices) == ("location", ["A", "B"])


def test_pushes_are_joined_from_the_top_down():
    found = read_sounding(ags(("A", "2", 0.5, DEEPER), ("A", "1", 0.75, READINGS)))
    assert found.cpt.depth_m == pytest.approx(DEPTH + [z + 1 for z in DEPTH])
    assert codes(found) == {"joined_pushes"}
    assert "0.92 m, below 1.08 m" in found.warnings[0].message


def test_a_second_push_through_the_same_ground_is_a_caution():
    again = [(1.03, 9, 90, 1), (2.5, 9, 90, 1)]
    data = ags(("A", "1", 0.75, READINGS + DEEPER), ("A", "2", 0.75, again))
    assert lists(data)[1] == [*QC, *QC, 9]
    assert "doubtful_rows" in codes(read_sounding(data))
    assert lists(data, where="SCPG_TESN:2")[0] == [1.03, 2.5]


def test_cones_that_differ_matter_only_where_the_pore_pressure_is_high():
    clay = [(3, 1.5, 30, 700), (3.02, 1.5, 30, 700)]
    found = read_sounding(ags(("A", "1", 0.75, READINGS), ("A", "2", 0.5, clay)))
    assert (found.cpt.area_ratio, "cone_correction" in codes(found)) == (0.75, True)


def test_qt_alone_is_not_corrected_twice():
    found = read_sounding(table("depth_m,qt_mpa,fs_kpa,u2_kpa"), area_ratio=0.8)
    assert (found.cpt.qc_mpa, found.cpt.area_ratio, codes(found)) == (QC, 1, {"cone_correction"})


def test_what_is_missing_is_said():
    bare = read_sounding(gef(readings=[(z, qc, None, None) for z, qc, *_ in READINGS]))
    assert (bare.cpt.fs_kpa, bare.cpt.u2_kpa, codes(bare)) == (None, None, {"missing_input"})
    assert bare.cpt.origin.warnings == bare.warnings
    assert codes(read_sounding(gef("#LASTSCAN= 900"))) == {"short_file"}


REFUSALS = {
    "no line #EOH": gef().replace(b"#EOH=", b""),
    "Line 19 has 3 values": gef()[:-14],
    "GEF-BORE file": gef("#REPORTCODE= GEF-BORE-Report, 1, 0, 0"),
    "'2.7x' is not a number": gef().replace(b"2.75", b"2.7x"),
    "below the pre-drilled 5 m": gef("#MEASUREMENTVAR= 13, 5, m, x"),
    "area ratio is 75": gef("#MEASUREMENTVAR= 3, 75, -, x"),
    "table is too large": gef(readings=READINGS * 4001),
    "DTD or entities": bro(doctype='<!DOCTYPE r [<!ENTITY a "b">]>'),
    "XML is damaged": bro()[:-9],
    "has 24 fields": bro().replace(b"-999999,", b"", 1),
    "no conePenetrometerSurvey": b"<html></html>",
    "no DATA in a group SCPT": ags().replace(b'"SCPT"', b'"GEOL"'),
    "5 values under 6 headings": ags().replace(b',"35.0"', b""),
    "AGS 3": b'"**PROJ"\n"*PROJ_ID"\n"1"',
    "1e+308 is no reading": table(readings=[(1, 2, 30, 1), (1e308, 3, 35, 2)]),
    "before its #": gef("x#MEASUREMENTVAR= 13, 1.03, m, x"),
    "both signs": table(readings=[(-0.5, 1, 20, 1), *READINGS]),
    "Row 7 is at 1 m, after 2.08 m": table(readings=DEEPER + READINGS),
    "No column is headed like 'Depth (m)'": table("Depth NAP (m),qc_mpa,fs_kpa,u2_kpa"),
    "Set qc_column to one": table("depth_m,qc 1 (MPa),qc 2 (MPa),u2_kpa"),
    "Is q_c in kPa?": table(readings=[(1, 2500, 30, 1), (2, 3100, 35, 2)]),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_bad_file_is_refused_with_its_cause(message):
    assert message in refused(REFUSALS[message])


@pytest.mark.parametrize("form", ["gef", "bro", "ags"])
def test_a_damaged_file_is_read_or_refused(form):
    rng, outcomes = random.Random(1), set()
    for _ in range(200):
        data, at = FORMS[form], rng.randrange(len(FORMS[form]))
        slip = rng.choice([b"", b",", b";", b"\n", b'"', b"-", b"e999", b"<"])
        try:
            outcomes.add(len(lists(data[:at] + slip + data[at + rng.randrange(4) :])[0]) > 1)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_an_opened_workbook_is_parsed_once(monkeypatch):
    file, runs, run = io.BytesIO(), [], subprocess.run
    sheets = {
        "A": [("Depth (m)", "qc (MPa)", "fs (kPa)", "u2 (kPa)"), *READINGS],
        "B": [("Depth (m)", "qc (MPa)", "fs (kPa)", "u2 (kPa)"), *DEEPER],
        "Layers": [line.split(",") for line in LAYERS.decode().splitlines()],
    }
    with xlsxwriter.Workbook(file) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    monkeypatch.setattr(subprocess, "run", lambda *a, **k: runs.append(a) or run(*a, **k))
    opened = Opened(file.getvalue())
    tops = [soundings.read_sounding(opened, None, {"sheet": s}).cpt.depth_m[0] for s in "AbA"]
    assert (tops, opened.sheets) == ([1, 2, 1], ("A", "B", "Layers"))
    assert read_layers(opened).layers == read_layers(LAYERS).layers
    assert "Several sheets" in refused(opened)
    assert len(runs) == 1


def test_layers_are_read_with_their_blanks_left_out():
    found = read_layers(LAYERS)
    assert not found.warnings
    assert [layer.get("su_kpa") for layer in found.layers] == [20, None, 85]
    assert found.layers[1] == {
        "bottom_m": 14.5,
        "soil": "sand",
        "unit_weight_kn_m3": 19.5,
        "friction_angle_deg": 33,
        "n60": 22,
    }


def test_layers_in_feet_by_thickness_and_description():
    text = """Thickness (ft),Description,γ (pcf),cu (ksf),φ' (°),SPT N
10,Soft silty CLAY with sand,110,0.5,,4
20,Sandy silt,120,,30,15"""
    found = read_layers(text.encode())
    clay, silt = found.layers
    assert (clay["soil"], silt["soil"], silt["bottom_m"]) == ("clay", "sandy_silt", 9.144)
    assert [clay["unit_weight_kn_m3"], clay["su_kpa"]] == pytest.approx([17.280, 23.940], abs=1e-3)
    assert (silt["friction_angle_deg"], silt["n60"]) == (30, 15)
    assert codes(found) == {"assumed_unit", "inferred_layout"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6,14.5", "7,14.5", "must start at 6 m"),
        ("14.5,30", "14.5,12", "not below 14.5 m"),
        ("sand", "peat", "Cell C3"),
        ("sand", "silt", "not a soil that the methods know"),
        ("sand", "sand and clay", "not a soil that the methods know"),
        (" (kN/m3)", "", "needs a unit of unit weight"),
        ("Unit weight", "γ'", "effective weight"),
        ("su (kPa)", "su", "needs a unit of stress"),
        ("19.5", "", "Cell D3 (row 3, column 'Unit weight (kN/m3)') is blank"),
        ("19.5", "1950", "as unit_weight_kn_m3"),
    ],
)
def test_bad_layers_are_refused_by_cell(old, new, message):
    assert message in refused(LAYERS.decode().replace(old, new).encode(), read_layers)
