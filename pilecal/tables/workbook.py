"""Prints a workbook's cells as JSON. Run as a script, in a process of its own.

The native reader lays a sheet out as one dense block, so a small file with a cell at XFD1048576
would abort the whole server. Here it can only abort this process, under a cap on memory.

That reader gives values alone. What else the owner sees comes from the XML of an xlsx file, and
from xlrd for xls. Nothing of pilecal is imported, so that the process starts quickly.
"""

import contextlib
import io
import json
import re
import sys
import zipfile
from functools import cache
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 768 << 20
_TRUE = ("1", "true")
_NUMBER_AS_TEXT = re.compile(r"[>≥]?[-+ ]*\d[\d., ]*")
_PLAIN_FORMAT = re.compile(r"General|([#0,]*[#0](\.[#0]+)?%?)?")  # not worth a mark on each cell
Place = tuple[int, int]
Attributes = dict[str, str]


class Marks:
    """What a sheet shows besides its values. Rows and columns count from 0."""

    def __init__(self) -> None:
        self.hidden: list[int] = []
        self.hidden_columns: list[tuple[int, int]] = []
        self.styled: list[tuple[int, int, str]] = []
        self.texts: dict[Place, str] = {}  # error codes, and formulas with no value
        self.zeros: list[Place] = []  # formulas saved as 0
        self.computed = False  # some formula was saved as anything else
        self.conditional: list[tuple[str, str | None]] = []  # None strikes through


@cache
def _column(letters: str) -> int:
    return sum((ord(c) - 64) * 26**at for at, c in enumerate(reversed(letters.upper()))) - 1


class Xlsx:
    def __init__(self, data: bytes, unsaved: str) -> None:
        self.zip, self.unsaved = zipfile.ZipFile(io.BytesIO(data)), unsaved
        self.members = {name.lower().replace("\\", "/"): name for name in self.zip.namelist()}
        links = {
            a.get("Id"): a.get("Target", "") for _, a in self._all("xl/_rels/workbook.xml.rels")
        }
        self.parts: dict[str, str] = {}
        self.recalculates = False
        for path, attributes in self._all("xl/workbook.xml"):
            if path.endswith("/sheets/sheet"):
                link = next(value for key, value in attributes.items() if key.endswith(":id"))
                target = links[link].lstrip("/").removeprefix("xl/")
                self.parts[attributes["name"]] = f"xl/{target}".lower()
            elif path.endswith("/calcPr"):
                self.recalculates = attributes.get("fullCalcOnLoad") in _TRUE
        self.codes: dict[str, str] = {}
        self.struck: set[str] = set()
        self.conditional: list[list[str | None]] = []
        self._read_styles()

    def _parser(self) -> expat.XMLParserType:
        def refuse(*_: object) -> None:
            raise ValueError("A workbook has no DTD, whose entities could expand without end.")

        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = refuse
        return parser

    def _all(self, part: str) -> list[tuple[str, Attributes]]:
        """A small part's elements, each with the last steps of its path."""
        found, path = [], []

        def start(name: str, attributes: Attributes) -> None:
            path.append(name.rpartition(":")[2])
            found.append(("/" + "/".join(path[-3:]), attributes))

        if part in self.members:
            parser = self._parser()
            parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
            parser.Parse(self.zip.read(self.members[part]), True)
        return found

    def _read_styles(self) -> None:
        codes, struck_fonts, fonts, styles = {}, set(), 0, 0
        for path, attributes in self._all("xl/styles.xml"):
            strikes = path.endswith("/strike") and attributes.get("val", "1") in _TRUE
            if path.endswith("/numFmts/numFmt"):
                codes[attributes.get("numFmtId")] = attributes.get("formatCode", "")
            elif path.endswith("/fonts/font"):
                fonts += 1
            elif strikes and path.startswith("/fonts/"):
                struck_fonts.add(str(fonts - 1))
            elif path.endswith("/cellXfs/xf"):
                if not _PLAIN_FORMAT.fullmatch(code := codes.get(attributes.get("numFmtId"), "")):
                    self.codes[str(styles)] = code
                if attributes.get("fontId", "0") in struck_fonts:
                    self.struck.add(str(styles))
                styles += 1
            elif path.endswith("/dxfs/dxf"):
                self.conditional.append([])
            elif self.conditional and path.endswith("/dxf/numFmt"):
                self.conditional[-1].append(attributes.get("formatCode", "")[:255])
            elif self.conditional and strikes and path.startswith("/dxf/"):
                self.conditional[-1].append(None)

    def marks(self, names: list[str]) -> dict[str, Marks]:
        found = {name: self._scan(name) for name in names if self.parts.get(name) in self.members}
        # XlsxWriter saves every formula as 0, and asks for a calculation on loading.
        if self.recalculates and any(marks.zeros for marks in found.values()):
            sheets = (found.get(name) or self._scan(name) for name in self.parts)
            if not any(marks.computed for marks in sheets):
                for marks in found.values():
                    marks.texts |= dict.fromkeys(marks.zeros, self.unsaved)
        return found

    def _scan(self, sheet: str) -> Marks:
        marks, parser = Marks(), self._parser()
        notable = self.struck | set(self.codes)
        row = column = -1
        kind, cells = "", "this sheet"
        value: list[str] | None = None
        spill = ""

        def start(name: str, attributes: Attributes) -> None:
            nonlocal row, column, kind, cells, value, spill
            if ":" in name:
                name = name.rpartition(":")[2]
            if name == "c":
                place = attributes.get("r")
                column = _column(place.rstrip("0123456789")) if place else column + 1
                kind, value = attributes.get("t", "n"), None
                if notable and (style := attributes.get("s", "0")) in notable:
                    marks.styled.append((row, column, style))
                if kind == "e":
                    spill, parser.EndElementHandler = "", end
            elif name in ("v", "is"):
                if parser.EndElementHandler:  # set only within a formula's or an error's cell
                    value = []
                    parser.CharacterDataHandler = value.append
            elif name == "f" and kind:
                spill = attributes.get("ref", "") if attributes.get("t") == "array" else ""
                parser.EndElementHandler = end
            elif name == "row":
                row, column = int(attributes.get("r", row + 2)) - 1, -1
                if attributes.get("hidden") in _TRUE or float(attributes.get("ht") or 1) == 0:
                    marks.hidden.append(row)
            elif name == "col" and "min" in attributes:
                if attributes.get("hidden") in _TRUE or float(attributes.get("width") or 1) == 0:
                    marks.hidden_columns.append(
                        (int(attributes["min"]) - 1, int(attributes["max"]))
                    )
            elif name in ("conditionalFormatting", "extLst"):
                kind, cells = "", attributes.get("sqref", "this sheet")
            elif name == "cfRule" and "dxfId" in attributes:
                at = int(attributes["dxfId"])
                marks.conditional += [
                    (cells, c) for dxf in self.conditional[at : at + 1] for c in dxf
                ]
            elif name == "numFmt":  # a newer rule holds its own format
                marks.conditional.append((cells, attributes.get("formatCode", "")[:255]))
            elif name == "strike" and not kind and attributes.get("val", "1") in _TRUE:
                marks.conditional.append((cells, None))

        def end(name: str) -> None:
            if name.rpartition(":")[2] != "c":
                return
            parser.EndElementHandler = parser.CharacterDataHandler = None
            saved = "".join(value or []).strip()
            if kind == "e":
                marks.texts[row, column] = saved or "#VALUE!"
            elif value is None or (not saved and kind not in ("str", "inlineStr")):
                marks.texts[row, column] = self.unsaved
            elif kind == "n" and saved == "0":
                marks.zeros += _filled(row, column, spill)
            else:
                marks.computed = True

        parser.StartElementHandler = start
        if self.parts[sheet] in self.members:
            parser.Parse(self.zip.read(self.members[self.parts[sheet]]), True)
        return marks


def _filled(row: int, column: int, spill: str) -> list[Place]:
    """The cells that a formula fills: its own, or the whole range of an array formula."""
    corner = re.search(r":([A-Z]{1,3})(\d+)$", spill)
    if not corner:
        return [(row, column)]
    return [
        (i, j) for i in range(row, int(corner[2])) for j in range(column, _column(corner[1]) + 1)
    ]


class Xls:
    def __init__(self, data: bytes) -> None:
        import xlrd

        self.book = book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=sys.stderr,
        )
        self.codes, self.struck = {}, set()
        for at, style in enumerate(book.xf_list):
            code = book.format_map[style.format_key].format_str
            if not _PLAIN_FORMAT.fullmatch(code or ""):
                self.codes[str(at)] = code
            if book.font_list[style.font_index].struck_out:
                self.struck.add(str(at))

    def marks(self, names: list[str]) -> dict[str, Marks]:
        return {name: self._scan(self.book.sheet_by_name(name)) for name in names}

    def _scan(self, sheet: Any) -> Marks:
        import xlrd

        marks, notable = Marks(), self.struck | set(self.codes)
        marks.hidden = [at for at, row in sheet.rowinfo_map.items() if row.hidden or not row.height]
        columns = sheet.colinfo_map.items()
        marks.hidden_columns = [(at, at + 1) for at, one in columns if one.hidden or not one.width]
        for i in range(sheet.nrows):
            for j, kind in enumerate(sheet.row_types(i)):
                if kind == xlrd.XL_CELL_ERROR:
                    marks.texts[i, j] = xlrd.error_text_from_code.get(
                        sheet.cell_value(i, j), "#N/A"
                    )
                elif (style := str(sheet.cell_xf_index(i, j))) in notable:
                    marks.styled.append((i, j, style))
        return marks


def _cell(value: object) -> str | float:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number else str(value)  # type: ignore[arg-type]


def _size(sheet: CalamineSheet, marks: Marks) -> Place:
    corners = [sheet.end or (-1, -1), *marks.texts]
    return max(i for i, _ in corners) + 1, max(j for _, j in corners) + 1


def _describe(
    sheet: CalamineSheet, marks: Marks, codes: dict[str, str], struck: set[str]
) -> dict[str, object]:
    height, width = _size(sheet, marks)
    rows: list[list[Any]] = [
        [value if type(value) is float else _cell(value) for value in row]
        + [""] * (width - len(row))
        for row in sheet.to_python(skip_empty_area=False)
    ]
    rows += [[""] * width for _ in range(height - len(rows))]
    for (i, j), text in marks.texts.items():
        rows[i][j] = text
    crossed: dict[int, set[int]] = {}
    for i, j, style in marks.styled:
        if i < height and j < width:
            if style in struck:
                crossed.setdefault(i, set()).add(j)
            if style in codes and isinstance(rows[i][j], float):
                rows[i][j] = (rows[i][j], style)
    struck_rows = [i for i, some in crossed.items() if _is_struck(rows[i], some)]
    _fill_merged(rows, sheet)
    hidden_columns = {
        j for low, high in marks.hidden_columns for j in range(max(low, 0), min(high, width))
    }
    return {
        "rows": rows,
        "hidden": [i for i in marks.hidden if i < height],
        "struck": struck_rows,
        "hidden_columns": sorted(hidden_columns),
        "conditional": list(dict.fromkeys(marks.conditional))[:1000],
    }


def _is_struck(row: list[Any], struck: set[int]) -> bool:
    numbers = {
        j
        for j, cell in enumerate(row)
        if not isinstance(cell, str) or _NUMBER_AS_TEXT.fullmatch(cell)
    }
    return bool(numbers) and numbers <= struck


def _fill_merged(rows: list[list[Any]], sheet: CalamineSheet) -> None:
    """A value merged downwards, such as a hold's load, belongs to each row with another number."""
    numbers: dict[int, set[int]] = {}  # as they were before any filling
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        for i in range(top + 1, min(bottom + 1, len(rows))):
            if i not in numbers:
                numbers[i] = {j for j, cell in enumerate(rows[i]) if not isinstance(cell, str)}
            if numbers[i] - {left}:
                rows[i][left] = rows[top][left]


def _look(
    data: bytes, kind: str, names: list[str], unsaved: str
) -> tuple[dict[str, Marks], dict[str, str], set[str]]:
    """The marks of each sheet that shows them, the styles' formats, and the struck styles."""
    if kind == "xlsx":
        xlsx = Xlsx(data, unsaved)
        return xlsx.marks(names), xlsx.codes, xlsx.struck
    if kind == "xls":
        with contextlib.suppress(Exception):  # xlrd is the stricter reader; the gap is reported
            xls = Xls(data)
            return xls.marks(names), xls.codes, xls.struck
    return {}, {}, set()


def main(kind: str, wanted: str | list[str] | None, most_cells: int, unsaved: str) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # no such cap on Windows or macOS
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    names = [tab.name for tab in tabs]
    if isinstance(wanted, list):
        chosen = wanted
    elif wanted:
        chosen = [name for name in names if name.strip().lower() == wanted.strip().lower()]
        chosen = chosen or [name for at, name in enumerate(names, 1) if str(at) == wanted]
    else:
        chosen = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
    seen, codes, struck = _look(data, kind, chosen, unsaved)
    sheets: dict[str, dict[str, object] | None] = dict.fromkeys(chosen)
    for name in chosen:
        sheet, marks = book.get_sheet_by_name(name), seen.get(name) or Marks()
        height, width = _size(sheet, marks)
        most_cells -= height * width
        if most_cells >= 0:
            sheets[name] = _describe(sheet, marks, codes, struck) | {"seen": name in seen}
    # Excel's own limit on a format's length, which bounds the work of reading one.
    print(json.dumps([names, {style: code[:255] for style, code in codes.items()}, sheets]))


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
