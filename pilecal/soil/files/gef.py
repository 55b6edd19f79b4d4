"""A cone test in the Geotechnical Exchange Format (GEF-CPT-Report)."""

import re
from collections import defaultdict
from collections.abc import Iterator

from pilecal.core import limits
from pilecal.core.notices import Code
from pilecal.soil.files.logs import (
    Log,
    ask_location,
    cell_of,
    chosen_location,
    heading_of,
    layout_of,
    lines_of,
    number_in,
)
from pilecal.soil.files.roles import SoundingOptions
from pilecal.tables.grid import Grid, Row, file_error
from pilecal.tables.headings import Heading
from pilecal.tables.units import find_unit

_QUANTITIES = {1: "length", 2: "qc", 3: "fs", 6: "u2", 11: "depth", 13: "qt"}
_AREA_RATIO, _PREDRILLED = 3, 13
_Header = dict[str, list[str]]


def read_gef(text: str, encoding: str, options: SoundingOptions) -> Log:
    lines = lines_of(text)
    header, end = _header(lines)
    kinds = " ".join(header["REPORTCODE"] + header["PROCEDURECODE"]).upper()
    if other := re.search(r"GEF-(BORE|DISS|SIEVE)", kinds):
        raise file_error(f"This is a {other[0]} file. Send a cone test, which is GEF-CPT.")
    headings, roles = _columns(header)
    voids = dict(_void(entry) for entry in header["COLUMNVOID"])
    grid = Grid(_rows(lines, end, header, len(headings), voids), "gef", encoding=encoding)
    layout = layout_of(grid, headings, roles, options)
    names = [name[:200] for name in header["TESTID"][:1] if name]
    if options.location and not chosen_location(names, options.location):
        ask_location(layout, names, options.location)
    promised = number_in("".join(header["LASTSCAN"][:1])) or 0
    if len(layout.rows) < promised - 1:  # writers differ on whether they count from 0
        message = (
            f"#LASTSCAN gives {promised:g} rows, and the file has {len(layout.rows)}. "
            "Check that it is whole."
        )
        layout.warn(Code.SHORT_FILE, message)
    ratio, _ = _variable(header, _AREA_RATIO)
    return Log(
        layout, next(iter(names), None), names, _predrilled(header), {"": ratio} if ratio else {}
    )


def _header(lines: list[str]) -> tuple[_Header, int]:
    """Each keyword's entries, and the number of the header's last line."""
    header: _Header = defaultdict(list)
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("#"):
            keyword, _, entry = line.partition("=")
            keyword = keyword.strip("# \t").upper()
            if keyword == "EOH":
                return header, number
            header[keyword].append(entry.strip())
        elif re.search(r"#[A-Z]+ *=", line):
            raise file_error(f"Line {number} has something before its #. Remove that.")
    raise file_error("The GEF file has no line #EOH= to end its header. Send the whole file.")


def _whole(text: str, keyword: str, entry: str) -> int:
    if not re.fullmatch(r"[0-9]{1,6}", text.strip()):
        raise file_error(f"In '#{keyword}= {entry:.60}', '{text:.20}' must be a whole number.")
    return int(text)


def _columns(header: _Header) -> tuple[list[Heading], dict[str, int]]:
    headings: dict[int, Heading] = {}
    roles: dict[str, int] = {}
    for entry in header["COLUMNINFO"]:
        parts = entry.rstrip(", ").split(",")
        if len(parts) < 4:
            raise file_error(
                f"'#COLUMNINFO= {entry:.60}' must give a column, a unit, a name and a quantity."
            )
        at = _whole(parts[0], "COLUMNINFO", entry) - 1
        role = _QUANTITIES.get(_whole(parts[-1], "COLUMNINFO", entry))
        if not 0 <= at < limits.TABLE_COLUMNS:
            raise file_error(f"#COLUMNINFO must number columns from 1 to {limits.TABLE_COLUMNS}.")
        if at in headings or role in roles:
            raise file_error(f"'#COLUMNINFO= {entry:.60}' repeats a column or a quantity.")
        headings[at] = heading_of(",".join(parts[2:-1]), parts[1])
        if role:
            roles[role] = at
    if not headings:
        raise file_error("The GEF file has no #COLUMNINFO lines. Send the whole file.")
    return [headings.get(at, heading_of("", "")) for at in range(max(headings) + 1)], roles


def _void(entry: str) -> tuple[int, float]:
    column, _, text = entry.partition(",")
    if (value := number_in(text.strip(", ").replace(",", "."))) is None:
        raise file_error(f"'#COLUMNVOID= {entry:.60}' must give a column and a number.")
    return _whole(column, "COLUMNVOID", entry) - 1, value


def _rows(
    lines: list[str], end: int, header: _Header, width: int, voids: dict[int, float]
) -> Iterator[Row]:
    """Numbered by line, or one after another where several share a line."""
    between = "".join(header["COLUMNSEPARATOR"][:1]) or None
    after = "".join(header["RECORDSEPARATOR"][:1]) or "!"
    stated = number_in("".join(header["COLUMN"][:1])) or 0
    most = max(width, stated) + bool(header["COLUMNTEXT"]) * limits.TABLE_COLUMNS
    number = 0
    for line_number, line in enumerate(lines[end:], end + 1):
        for record in filter(str.strip, line.split(after)):
            cells = record.strip().split(between)
            while len(cells) > width and not cells[-1].strip():
                cells.pop()
            if not width <= len(cells) <= most:
                raise file_error(
                    f"Line {line_number} has {len(cells)} values, and the header describes "
                    f"{width} columns. Correct the line, or #COLUMNSEPARATOR."
                )
            number = max(number + 1, line_number)
            yield Row(number, [cell_of(cells[at], voids.get(at)) for at in range(width)])


def _variable(header: _Header, wanted: int) -> tuple[float | None, str]:
    """A #MEASUREMENTVAR's value and unit."""
    for entry in header["MEASUREMENTVAR"]:
        key, text, unit, *_ = (part.strip() for part in f"{entry},,".split(","))
        if number_in(key) != wanted or text in ("", "-"):
            continue
        if number_in(text) is None or (unit.isdecimal() and unit != "1"):
            raise file_error(f"'#MEASUREMENTVAR= {entry:.60}' needs a number with a point.")
        return number_in(text), unit
    return None, ""


def _predrilled(header: _Header) -> float:
    depth, symbol = _variable(header, _PREDRILLED)
    if not depth or abs(depth) >= 999:  # a void
        return 0.0
    unit = find_unit("m" if symbol in ("", "-") else symbol)  # GEF defines it in metres
    if unit is None or unit.dimension != "length":
        raise file_error(f"#MEASUREMENTVAR 13, the pre-drilled depth, is in '{symbol:.20}'. Use m.")
    return abs(depth) * unit.size
