"""A layout's columns as numbers in known units. What cannot be read becomes a question."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import median

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.reading import Reading
from pilecal.core.schema import listing
from pilecal.tables.grid import UNSAVED, Formatted, file_error, letters
from pilecal.tables.headings import Heading
from pilecal.tables.layout import Layout, no_data_codes
from pilecal.tables.numbers import Number, is_blank, is_error, parse_number, text_of
from pilecal.tables.units import TON_KN, Unit

_USUAL = {
    "force": ("kN", "MN", "kip", "tf"),
    "stress": ("kPa", "MPa", "ksf", "psi"),
    "length": ("mm", "m", "in", "ft", "0.01 mm"),
    "strain": ("microstrain",),
    "unit weight": ("kN/m3", "pcf", "t/m3", "kg/m3"),
}
_Parsed = dict[int, list[Number | None]]


@dataclass(frozen=True)
class Numbers:
    """A numeric column. A blank is None."""

    layout: Layout
    position: int
    values: list[float | None]
    at_least: list[bool]
    """Cells written as `>2500`."""
    unit: Unit | None

    @property
    def heading(self) -> Heading:
        return self.layout.headings[self.position]

    @property
    def title(self) -> str:
        return self.layout.title(self.position)

    def cell(self, index: int) -> str:
        return self.layout.place(self.position, index)

    def plain(self) -> list[float | None]:
        if any(self.at_least):
            where = self.cell(self.at_least.index(True))
            raise file_error(f"{where}: only a measured resistance can be '>'. Give a number.")
        return self.values

    def ask_unit(self, dimension: str, why: str) -> None:
        choices = [f"${letters(self.position)}:{unit}" for unit in _USUAL[dimension]]
        self.layout.ask(
            "unit",
            f"{self.title} {why}. Set unit={choices[0]}, or as it is.",
            choices,
            self.position,
        )

    def size(self) -> float:
        """Of its unit in kN, kPa or m."""
        ton = self.layout.options.ton
        if self.unit is None or not self.unit.is_ton:
            return self.unit.size if self.unit else 1.0
        if ton is None:
            message = (
                f"{self.title} is in '{self.unit.symbol}', and a ton may be metric, short (US) or "
                "long. Set ton=metric, ton=short or ton=long."
            )
            self.layout.ask("ton", message, list(TON_KN), self.position)
        return self.unit.size * TON_KN[ton or "metric"]

    def scale(self, dimension: str) -> float:
        """`size`, once the unit is sure to be of that dimension."""
        heading = self.heading
        if heading.doubt and (self.unit or "0" in heading.doubt):
            self.ask_unit(
                dimension, f"scales its unit by '{heading.doubt}', which can be read two ways"
            )
        elif self.unit is None or self.unit.dimension != dimension:
            unknown = (
                f", and '{heading.doubt}' is not one that pilecal knows" if heading.doubt else ""
            )
            self.ask_unit(dimension, f"needs a unit of {dimension}{unknown}")
        else:
            self.say_guessed_unit()
        return self.size()

    def say_guessed_unit(self) -> None:
        if self.unit and self.heading.letter and self.unit.symbol != "m":
            message = (
                f"{self.title} was read in {self.unit.symbol}, by its last letter. If "
                "not, set unit."
            )
            self.layout.warn(Code.INFERRED_LAYOUT, message)

    def converted(self, dimension: str) -> list[float | None]:
        scale = self.scale(dimension)
        return [None if value is None else value * scale for value in self.plain()]


@dataclass(frozen=True)
class Table:
    layout: Layout
    numbers: dict[int, Numbers]
    """The columns that have a role, by position."""
    decimal: str

    @property
    def reading(self) -> Reading:
        grid, uses = self.layout.grid, self.layout.uses
        first = self.layout.data[0].number
        return Reading(
            format=grid.format,
            sheet=grid.sheet,
            encoding=grid.encoding,
            delimiter=grid.delimiter,
            decimal=self.decimal,
            heading_rows=[n for n, use in uses.items() if use == "heading" and n < first],
            skipped_rows=[
                n
                for n, use in uses.items()
                if use != "data" and not (use == "heading" and n < first)
            ],
            units={
                n.heading.text or letters(at): n.unit.symbol if n.unit else None
                for at, n in self.numbers.items()
            },
        )


def read_columns(layout: Layout, explained: frozenset[str] = frozenset()) -> Table:
    """Raises `InputError` while a question is open. `explained` marks of footnotes need none."""
    parsed = {at: _parse(layout, at, explained) for at in sorted(layout.roles)}
    decimal = _decimal_mark(layout, parsed)
    numbers = {at: _settle(layout, at, found, decimal) for at, found in parsed.items()}
    if hidden := sorted(layout.grid.hidden_columns & set(numbers)):
        titles = listing([layout.title(at) for at in hidden])
        layout.warn(Code.HIDDEN_COLUMNS, f"{titles} is hidden in the workbook, and was used.")
    layout.settle()
    return Table(layout, numbers, decimal)


def _parse(layout: Layout, at: int, explained: frozenset[str]) -> list[Number | None]:
    cells, errors, asked = layout.cells(at), [], set()
    found = [None if layout.is_missing(cell) else parse_number(cell) for cell in cells]
    for index, (cell, number) in enumerate(zip(cells, found, strict=True)):
        where, text = (
            layout.place(at, index) if number is None or number.footnote else "",
            text_of(cell),
        )
        if (
            number
            and number.footnote
            and number.footnote not in explained
            and not layout.options.footnotes
        ):
            message = (
                f"{where} is marked '{number.footnote}'. Set footnotes=stopped if that is a test "
                "stopped before failure, or else footnotes=ignore."
            )
            if "footnotes" not in asked:
                layout.ask("footnotes", message, ["stopped", "ignore"], at)
            asked.add("footnotes")
        elif number or is_blank(cell) or layout.is_missing(cell):
            continue
        elif cell == UNSAVED:
            raise file_error(
                f"{where} is a formula with no saved value. Open the workbook in a spreadsheet, "
                "and save it."
            )
        elif is_error(cell):
            errors.append(f"{letters(at)}{layout.data[index].number} ({cell})")
        elif text not in asked and len(asked) < 3:
            asked.add(text)
            message = (
                f"{where}: '{text:.40}' is not a number. Correct it, or set missing to it if it "
                "stands for no value."
            )
            layout.ask("missing", message, [text[:200]], at)
    if errors:
        layout.warn(
            Code.ERROR_CELLS, f"These cells hold errors, and were read as blank: {listing(errors)}."
        )
    return found


def _decimal_mark(layout: Layout, parsed: _Parsed) -> str:
    """The mark that the caller gave or that the numbers prove. It is never guessed in silence."""
    if layout.options.decimal:
        return layout.options.decimal
    cells = [(at, i, n) for at, found in parsed.items() for i, n in enumerate(found) if n]
    proofs = Counter(next(iter(n.readings)) for _, _, n in cells if len(n.readings) == 1)
    if proofs:
        return proofs.most_common(1)[0][0]
    doubtful = [(at, i) for at, i, n in cells if n.is_ambiguous]
    if not doubtful or (layout.grid.delimiter == "comma" and _plainly_points(layout, cells)):
        return "point"
    at, index = doubtful[0]
    where = (
        f"{layout.place(at, index)}: '{layout.data[index].cell(at)}' may have a decimal mark or a "
        "thousands separator."
    )
    hints: dict[str, int] = {}
    for other in set(range(len(layout.headings))) - set(parsed):
        found = [parse_number(cell) for cell in layout.cells(other) if not is_blank(cell)]
        if all(found):
            hints |= {next(iter(n.readings)): other for n in found if n and len(n.readings) == 1}
    if len(hints) != 1:
        layout.ask(
            "decimal", f"{where} Set decimal=point or decimal=comma.", ["point", "comma"], at
        )
        return "point"
    ((mark, witness),) = hints.items()
    message = (
        f"{layout.title(witness)} has a decimal {mark}, so that was used. If wrong, set decimal."
    )
    layout.warn(Code.ASSUMED_DECIMAL, f"{where} {message}")
    return mark


def _plainly_points(layout: Layout, cells: list[tuple[int, int, Number]]) -> bool:
    """Between commas 1.234 has a decimal point, unless it stands among numbers like 950."""
    sizes: dict[tuple[Unit | None, bool], list[float]] = defaultdict(list)
    for at, index, number in cells:
        if number.is_ambiguous and "," in str(layout.data[index].cell(at)):
            return False
        sizes[layout.headings[at].unit, number.is_ambiguous].append(abs(number.readings["point"]))
    return not any(
        ambiguous
        and 10 * median(own) < median(whole := sizes.get((unit, False), [0]))
        and max(whole) < 1000
        for (unit, ambiguous), own in sizes.items()
    )


def _settle(layout: Layout, at: int, found: list[Number | None], decimal: str) -> Numbers:
    heading, cells = layout.headings[at], layout.cells(at)
    in_cells = next((n.unit for n in found if n and n.unit), None)
    unit = in_cells if in_cells and (heading.letter or not heading.unit) else heading.unit
    for index, number in enumerate(found):
        if number and decimal not in number.readings:
            message = (
                f"{layout.place(at, index)}: '{cells[index]}' does not fit the decimal {decimal} "
                "that the table is read with. Write every number the same way, or set decimal."
            )
            layout.ask("decimal", message, [*number.readings], at)
            break
        restated = heading.is_stated and isinstance(cells[index], Formatted)
        if number and unit and (number.unit or heading.unit) != unit and not restated:
            raise InputError(
                f"{layout.place(at, index)}: '{text_of(cells[index])}' is not marked as "
                f"{unit.symbol} like "
                "the rest of its column. Use one unit, and put it in the heading or set unit.",
                "/unit",
            )
    values = np.array(
        [number.value(decimal) if number else np.nan for number in found], dtype=float
    )
    if not layout.options.missing:
        _find_codes(layout, at, values)
    stopped = layout.options.footnotes == "stopped"
    at_least = [bool(n and (n.at_least or (stopped and n.footnote))) for n in found]
    return Numbers(
        layout, at, [None if math.isnan(v) else v for v in values.tolist()], at_least, unit
    )


def _find_codes(layout: Layout, at: int, values: np.ndarray) -> None:
    """−9999 among small readings is surely no reading. 9999 might be one."""
    for code in no_data_codes(values):
        where = f"{layout.place(at, int(np.argmax(values == code)))} holds {code:.15g}"
        if code <= -999 or abs(code) >= 1e20:
            layout.warn(
                Code.ERROR_CELLS,
                f"{where}, which was read as a code for no value. Set missing to say so.",
            )
            values[values == code] = np.nan
        else:
            message = (
                f"{where}, far from the rest. Set missing={code:.15g} if it stands for "
                "no value, or else missing=none."
            )
            layout.ask("missing", message, [f"{code:.15g}", "none"], at)
