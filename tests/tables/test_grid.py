"""A grid holds what the file's owner sees."""

import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.styles import Font

from pilecal.core.errors import InputError
from pilecal.tables.grid import UNSAVED, grids
from pilecal.tables.options import ReadOptions
from tests.tables import writing


def last(data):
    return grids(data, ReadOptions())[-1]


def cells(data):
    return [row.cells for row in last(data).rows]


def written(fill):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        fill(book, book.add_worksheet())
    return buffer.getvalue()


def edited(data, old, new):
    buffer, source = io.BytesIO(), zipfile.ZipFile(io.BytesIO(data))
    with zipfile.ZipFile(buffer, "w") as book:
        for name in source.namelist():
            book.writestr(name, source.read(name).replace(old, new))
    return buffer.getvalue()


FORMATS = {
    '">"0': (2400, True, ""),
    r"\≥\ #,##0": (2400, True, ""),
    "0+": (2400, True, ""),
    '0 "kips"': (2400, False, "kips"),
    r"0\*": (2400, False, "*"),
    '[>2000]">"0;0': (2400, True, ""),
    '[>3000]">"0;0': (2400, None, None),
    "[Red][>1000]0;0": (2400, None, None),
    "[$-409]0.00E+00": (2400, None, None),
    "+0;-0": (2400, None, None),
    '_(* #,##0_);_(* (#,##0);_(* "-"??_);_(@_)': (2400, None, None),
    '0.0,"MN"': (2.4, False, "MN"),
    "#,##0,": (2.4, None, None),
}


def test_number_formats():
    def fill(book, sheet):
        for at, code in enumerate(FORMATS):
            sheet.write(at, 0, 2400, book.add_format({"num_format": code}))

    found = [
        (n, getattr(n, "at_least", None), getattr(n, "suffix", None))
        for (n,) in cells(written(fill))
    ]
    assert found == list(FORMATS.values())


def test_hidden_struck_errors_and_formulas():
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [[1, 2], [3, 4], [5, 6], [7, "#DIV/0!", "=A1"]]:
        sheet.append(row)
    sheet.row_dimensions[2].hidden = True
    sheet.column_dimensions.group("B", "XFD", hidden=True)
    sheet["A1"].font = sheet["A3"].font = sheet["B3"].font = Font(strike=True)
    grid = last(writing.saved(book))
    rows = list(grid.rows)
    assert [row.number for row in rows if row.hidden] == [2]
    assert [row.number for row in rows if row.struck] == [3]
    assert rows[3].cells == [7, "#DIV/0!", UNSAVED]
    assert (grid.hidden_columns, grid.sheets, grid.doubts) == ({1, 2}, ("Sheet",), ())


@pytest.mark.parametrize(("other", "expected"), [(0, UNSAVED), (5, 0)])
def test_a_formula_saved_as_zero(other, expected):
    def fill(book, sheet):
        sheet.write_row(0, 0, [0, "=A1"])
        hidden = book.add_worksheet()
        hidden.write_formula(0, 0, "=5", None, other)
        hidden.hide()

    assert cells(written(fill)) == [[0, expected]]


def test_a_conditional_format_is_a_doubt():
    def fill(book, sheet):
        sheet.write(0, 0, 1)
        for place, code in [("A1:A9", '">"0'), ("B1:B9", "0.000")]:
            style = book.add_format({"num_format": code})
            sheet.conditional_format(place, {"type": "formula", "criteria": "=1", "format": style})

    (doubt,) = last(written(fill)).doubts
    assert "A1:A9" in doubt
    assert "B1" not in doubt


def test_a_number_merged_down_any_distance():
    data = writing.xlsx(merged=["A1:A2"], S=[[300, 1], ["", 2], ["", "note"]])
    assert cells(edited(data, b'"A1:A2"', b'"A1:A1048576"')) == [[300, 1], [300, 2], ["", "note"]]


def test_a_dtd_is_refused():
    data = edited(writing.xlsx(S=[[1]]), b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet')
    with pytest.raises(InputError, match="cannot be read"):
        last(data)


def test_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    sheet.write(0, 0, 2400, xlwt.easyxf("font: struck_out on", '">"0'))
    sheet.row(1).set_cell_error(0, "#REF!")
    sheet.row(1).hidden = True
    grid = last(writing.saved(book))
    first, second = grid.rows
    assert (first.cells[0].at_least, first.struck, first.hidden) == (True, True, False)
    assert (second.cells, second.hidden, grid.doubts) == (["#REF!"], True, ())


def test_ods_says_what_it_cannot_show():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml",
            '<table:table table:name="S"><table:table-row><table:table-cell '
            'office:value-type="float" office:value="2"/></table:table-row></table:table>',
        )
    grid = last(buffer.getvalue())
    assert (grid.format, next(grid.rows).cells) == ("ods", [2])
    assert "save it as xlsx" in grid.doubts[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Load test 3 of pile TP1\nLoad (kN)  Head movement (mm)\n---------  -----\n"
            "      300      0.9\n               1.1\n     1200      6.6",
            "Load test 3 of pile TP1/Load (kN)|Head movement (mm)/300|0.9/|1.1/1200|6.6",
        ),
        ("Load (kN) Head (mm)\n0 0\n300 0.9", "Load (kN)|Head (mm)/0|0/300|0.9"),
        (
            "Pile Rm [kN] Rn [kN]\nA > 900 800\nB2 70 80",
            "Pile|Rm [kN]|Rn [kN]/A|> 900|800/B2|70|80",
        ),
        (
            "Name     Load   Note\nPile 1    900\nPile 2  1 200",
            "Name|Load|Note/Pile 1|900|/Pile 2|1 200|",
        ),
        ("    Rm   Rn   Note\n1   90   80\n2   70   60", "|Rm|Rn|Note/1|90|80|/2|70|60|"),
        ("Bias ratio\n1.1\n0.9", "Bias ratio/1.1/0.9"),
    ],
)
def test_spaces(text, expected):
    assert last(text.encode()).delimiter == "space"
    assert "/".join("|".join(row) for row in cells(text.encode())) == expected


def test_a_blank_that_spaces_cannot_place_is_refused():
    with pytest.raises(InputError, match="Line 3 has 2 of 3"):
        cells(b"a b c\n1 2 3\n4 5\n6 7 8")


def test_markdown():
    bar, _ = grids(b"| **a** | b |\n|:--|--:|\n| 1 | 2 |\n", ReadOptions())
    assert [row[:2] for row in bar.rows] == [(1, ["a", "b"]), (3, ["1", "2"])]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Нагрузка (кН),Осадка (мм)", "cp1251"),
        ("Опыт (тс),Расчёт (кН)", "cp1251"),
        ("荷载(kN),沉降(mm)", "gb18030"),
        ("桩号,实测承载力,计算值", "gb18030"),
        ("樁號,載重(kN),沉陷量(mm)", "big5"),
        ("荷重(kN),沈下量(mm)", "cp932"),
        ("하중(kN),침하량(mm)", "cp949"),
        ("Béton créé,°C,µm,mm²,1–2,Größe,Fundações", "cp1252"),
        ("T °C,s µm,T °F,µs,±x", "cp1252"),
    ],
)
def test_encodings(text, encoding):
    assert last(f"{text}\n1,2\n".encode(encoding)).encoding == encoding
