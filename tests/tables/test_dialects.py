"""Random tables, written in random dialects, read back as they were meant."""

import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pilecal import InputError, read_dataset
from tests.tables import writing

LBF = 0.45359237 * 9.80665 / 1000
FORCES = {"N": 1e-3, "kN": 1, "MN": 1e3, "lbf": LBF, "kips": 1e3 * LBF, "tonne-force": 9.80665}
STRESSES = {"kPa": 1, "kN/m²": 1, "MPa": 1e3, "psi": LBF / 0.0254**2, "ksi": 1e3 * LBF / 0.0254**2}
STRESSES |= {"ksf": 1e3 * LBF / 0.3048**2, "tsf": 2e3 * LBF / 0.3048**2}
one_of = st.sampled_from


@st.composite
def tables(draw, workbook):
    """A file, the biases in it, and whether it is truly ambiguous."""
    units = draw(one_of([FORCES, STRESSES]))
    measured, predicted = draw(one_of(list(units))), draw(one_of(list(units)))
    scale = units[predicted] / units[measured]
    places, mark = draw(one_of([0, 1, 2, 3])), draw(one_of(".,"))
    separator = draw(one_of(["", "", " ", "\u00a0", "'", ",."[mark == ","]]))
    sizes = st.integers(100, 9000).map(lambda n: n / 7)
    pairs = draw(st.lists(st.tuples(sizes, sizes), min_size=3, max_size=8))
    pairs = [(round(m * max(scale, 1), places), round(p / min(scale, 1), places)) for m, p in pairs]
    as_text = not workbook or draw(st.booleans())

    def cell(value):
        written = f"{value:,.{places}f}".translate({ord(","): separator, ord("."): mark})
        return draw(one_of([written, f" {written} "])) if as_text else value

    names = draw(
        st.lists(one_of(["TP-1", "Pieu n°2", "B3, north", "4", 'D 24"']), min_size=8, max_size=8)
    )
    body = [[name, cell(m), cell(p)] for name, (m, p) in zip(names, pairs, strict=False)]
    case = draw(one_of([str.lower, str.upper, str.title]))
    first, second = case("measured"), case("predicted")
    headings = draw(
        one_of(
            [
                [["Pile", f"{first} ({measured})", f" {second}  [{predicted}] "]],
                [["Pile", f"{first}_{measured}", f"{second}_{predicted}"]],
                [["Pile", first, second], ["", measured, predicted]],
                [["Pile", first, second], ["(-)", f"({measured})", f"({predicted})"]],
            ]
        )
    )
    title = draw(
        one_of([[], [["Table 3: measured, predicted"]], [["Bridge 7"], [], ["Date", "2024-05-01"]]])
    )
    notes = draw(one_of([[], [["* Tested in 2019, after 14 days"]], [[], ["Source: site report"]]]))
    body.insert(draw(st.integers(0, len(body))), draw(one_of([[], ["", "", ""]])))
    margin = [""] * draw(one_of([0, 0, 2]))
    rows = [margin + row if row else row for row in title + headings + body + notes]
    if workbook:
        data = draw(one_of([writing.xlsx, writing.xls]))(Tests=rows, Notes=[["Nothing", "here"]])
    else:
        data = writing.text(
            rows,
            draw(one_of(";\t" if separator == "." else ",;\t")),  # commas imply a decimal point
            draw(one_of(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])),
            draw(one_of(["\n", "\r\n", "\r"])),
            draw(one_of([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        )
    unclear = as_text and (places == 3 or (places == 0 and separator in (",", ".")))
    return data, [m / (p * scale) for m, p in pairs], unclear and {".": "point", ",": "comma"}[mark]


def check(data, biases, unclear):
    try:
        found = read_dataset(data).dataset.tests(None)["values"]
    except InputError as error:
        if not unclear or error.faults[0][0] != "/decimal":
            raise
        found = read_dataset(data, decimal=unclear).dataset.tests(None)["values"]
    assert found == pytest.approx(biases, rel=1e-9)


@settings(max_examples=200)
@given(tables(workbook=False))
def test_text(table):
    check(*table)


@settings(max_examples=40)
@given(tables(workbook=True))
def test_workbooks(table):
    check(*table)
