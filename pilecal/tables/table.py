"""A table with its headings found, its notes set aside and its numbers read."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import median

from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.reading import Reading
from pilecal.core.schema import listing
from pilecal.tables.body import check_widths, split_body
from pilecal.tables.grid import Grid, Row, file_error, grids
from pilecal.tables.headings import SEARCHED_ROWS, Heading, find_headings
from pilecal.tables.numbers import Cell, Number, is_blank, looks_numeric, parse_number
from pilecal.tables.options import ReadOptions
from pilecal.tables.units import Unit

Chooser = Callable[[Sequence[Heading]], list[int]]
"""Given a row as headings: the positions of the numeric columns wanted, or none if it is not."""


@dataclass(frozen=True)
class Column:
    heading: Heading
    position: int
    rows: list[int]
    cells: list[Cell]

    @property
    def title(self) -> str:
        return f"Column {_letters(self.position)} ('{self.heading.text}')"

    def cell(self, index: int) -> str:
        place = f"{_letters(self.position)}{self.rows[index]}"
        return f"Cell {place} (row {self.rows[index]}, column '{self.heading.text}')"

    def texts(self) -> list[str]:
        return [f"{cell:.12g}" if isinstance(cell, float) else cell[:200] for cell in self.cells]


@dataclass(frozen=True)
class Numbers:
    """A numeric column. A blank is None."""

    column: Column
    values: list[float | None]
    at_least: list[bool]
    """Cells written as `>2500`."""
    unit: Unit | None

    def plain(self) -> list[float | None]:
        if any(self.at_least):
            where = self.column.cell(self.at_least.index(True))
            raise file_error(f"{where}: only a measured resistance can be '>'. Give a number.")
        return self.values

    def scale(self, dimension: str, ton: str | None) -> float:
        """The size of its unit in kN, kPa or m."""
        if self.unit is None or self.unit.dimension != dimension:
            example = {"force": "kN", "stress": "MPa", "length": "mm"}[dimension]
            raise file_error(
                f"{self.column.title} needs a unit of {dimension} in its heading: ({example})."
            )
        return self.unit.in_base_units(ton, self.column.title)

    def converted(self, dimension: str, ton: str | None) -> list[float | None]:
        scale = self.scale(dimension, ton)
        return [value and value * scale for value in self.plain()]


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    numbers: dict[int, Numbers]
    """The chosen columns, by position."""
    reading: Reading
    warnings: list[Notice]


def read_table(data: bytes, options: ReadOptions, choose: Chooser, expected: str) -> Table:
    """Read the columns that `choose` picks. `expected` tells the user what those must be."""
    grid, rows, headings, span = _locate(data, options, choose, expected)
    chosen = choose(headings)
    if not chosen:
        raise file_error(f"The headings are {listing([h.text for h in headings])}. {expected}")
    body, notes = split_body(rows[span.stop :], [rows[at].cells for at in span], chosen)
    if not body:
        curl = "" if b"\n" in data else " With curl, use -F file=@…: -d drops the line ends."
        raise file_error(f"There are no numbers below the headings. Add the rows of data.{curl}")
    check_widths(body, len(headings), grid)
    numbered = [row.number for row in body]
    columns = [
        Column(heading, at, numbered, [row.cell(at) for row in body])
        for at, heading in enumerate(headings)
    ]
    parsed = {at: _parse(columns[at]) for at in chosen}
    decimal, warnings = _decimal_mark(columns, parsed, options.decimal, grid)
    numbers = {at: _settle(columns[at], found, decimal) for at, found in parsed.items()}
    if doubtful := [row.number for row in notes if any(map(looks_numeric, row.cells))]:
        message = f"Rows {listing(doubtful)} hold numbers, but were left out as notes, totals or "
        warnings.append(Code.SKIPPED_ROWS.notice(message + "rows with no readings."))
    if grid.encoding == "cp1252" and not options.encoding:
        message = "The file is not UTF-8 and was read as cp1252. If names look wrong, set encoding."
        warnings.append(Code.ASSUMED_ENCODING.notice(message))
    reading = Reading(
        format=grid.format,
        sheet=grid.sheet,
        encoding=grid.encoding,
        delimiter=grid.delimiter,
        decimal=decimal,
        heading_rows=[rows[at].number for at in span],
        skipped_rows=[row.number for row in rows[: span.start] + notes],
        units={n.column.heading.text: n.unit.symbol if n.unit else None for n in numbers.values()},
    )
    return Table(columns, numbers, reading, warnings)


def _letters(position: int) -> str:
    rest, last = divmod(position, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def _locate(
    data: bytes, options: ReadOptions, choose: Chooser, expected: str
) -> tuple[Grid, list[Row], list[Heading], range]:
    """The sheet or delimiter under which the wanted headings appear."""
    found, first_rows, faults = [], [], []
    for grid in grids(data, options):
        try:
            top = list(islice(grid.rows, SEARCHED_ROWS + 2))
        except InputError as fault:  # it may come of trying the wrong delimiter
            faults.append(fault)
            continue
        first_rows += top[:5]
        if located := find_headings(top, lambda headings: bool(choose(headings))):
            found.append((grid, top, *located))
    if not found:
        if faults:
            raise faults[0]
        widest = max((row.cells for row in first_rows), key=len, default=[])
        seen = listing([f"'{cell!s:.40}'" for cell in widest if cell != ""])
        start = f"It starts with {seen}." if seen else "It is empty, or has only one column."
        raise file_error(f"The table's headings were not found. {start} {expected}")
    if len(found) > 1 and found[0][0].sheet:
        sheets = listing([grid.sheet for grid, *_ in found])
        raise InputError(f"Several sheets hold such a table: {sheets}. Set sheet to one.", "/sheet")
    grid, top, headings, span = max(found, key=lambda one: (one[3].start, len(choose(one[2]))))
    return grid, top + list(grid.rows), headings, span


def _parse(column: Column) -> list[Number | None]:
    found = [parse_number(cell) for cell in column.cells]
    for index, cell in enumerate(column.cells):
        if found[index] is None and not is_blank(cell):
            raise file_error(
                f"{column.cell(index)}: '{cell!s:.40}' is not a number. Correct or clear it."
            )
    return found


def _decimal_mark(
    columns: list[Column], parsed: dict[int, list[Number | None]], given: str | None, grid: Grid
) -> tuple[str, list[Notice]]:
    """The mark that the caller gave or that the numbers prove. It is never guessed in silence."""
    if given:
        return given, []
    cells = [(at, i, n) for at, found in parsed.items() for i, n in enumerate(found) if n]
    proofs = Counter(next(iter(n.readings)) for _, _, n in cells if len(n.readings) == 1)
    if proofs:
        return proofs.most_common(1)[0][0], []
    doubtful = [(columns[at], i) for at, i, n in cells if n.is_ambiguous]
    if not doubtful or (grid.delimiter == "comma" and _plainly_points(columns, cells)):
        return "point", []
    column, index = doubtful[0]
    where = f"{column.cell(index)}: '{column.cells[index]}' may have a decimal mark or a thousands "
    hints = {
        next(iter(n.readings)): other
        for other in columns
        if all(found := [parse_number(cell) for cell in other.cells if not is_blank(cell)])
        for n in found
        if n and len(n.readings) == 1
    }
    if len(hints) != 1:
        raise InputError(where + "separator. Set decimal=point or decimal=comma.", "/decimal")
    ((mark, witness),) = hints.items()
    message = f"separator. {witness.title} has a decimal {mark}, so that was used. If wrong, set "
    return mark, [Code.ASSUMED_DECIMAL.notice(f"{where}{message}decimal.")]


def _plainly_points(columns: list[Column], cells: list[tuple[int, int, Number]]) -> bool:
    """Between commas 1.234 has a decimal point, unless it stands among numbers like 950."""
    sizes: dict[tuple[Unit | None, bool], list[float]] = defaultdict(list)
    for at, index, number in cells:
        if number.is_ambiguous and "," in str(columns[at].cells[index]):
            return False
        sizes[columns[at].heading.unit, number.is_ambiguous].append(abs(number.readings["point"]))
    return not any(
        ambiguous
        and 10 * median(own) < median(whole := sizes.get((unit, False), [0]))
        and max(whole) < 1000
        for (unit, ambiguous), own in sizes.items()
    )


def _settle(column: Column, found: list[Number | None], decimal: str) -> Numbers:
    if column.heading.has_multiplier:
        raise file_error(f"{column.title} scales its unit. Give plain values in a plain unit.")
    unit = column.heading.unit or next((n.unit for n in found if n and n.unit), None)
    for index, number in enumerate(found):
        if number and decimal not in number.readings:
            raise file_error(
                f"{column.cell(index)}: '{column.cells[index]}' does not fit the decimal {decimal} "
                "that the table is read with. Write every number the same way, or set decimal."
            )
        if number and unit and (number.unit or column.heading.unit) != unit:
            raise file_error(
                f"{column.cell(index)}: '{column.cells[index]}' is not marked as {unit.symbol} "
                "like the rest of its column. Use one unit, and put it in the heading."
            )
    values = [number.readings[decimal] if number else None for number in found]
    return Numbers(column, values, [bool(number and number.at_least) for number in found], unit)
