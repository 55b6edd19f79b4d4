"""The values that a grid is made of, whatever the file's format."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

from pilecal.core import limits
from pilecal.core.errors import InputError

Cell = str | float
UNSAVED = "#UNSAVED"
"""A formula whose value was never saved."""
_PLAIN: dict[int, int | None] = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF, 0x1A])
_PLAIN |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width digits and signs
TOO_LARGE = (
    f"The table is too large: the limits are {limits.TABLE_ROWS:,} rows, "
    f"{limits.TABLE_COLUMNS} columns and {limits.TABLE_CELLS:,} cells. Keep only what is needed."
)


class Formatted(float):
    """A workbook's number, whose number format shows something beside it."""

    at_least: bool
    """It is shown as `>2400` or `2400+`."""
    suffix: str
    """Any other text that is shown, such as `kips` or `*`."""

    def __new__(cls, value: float, at_least: bool = False, suffix: str = "") -> Self:
        number = super().__new__(cls, value)
        number.at_least, number.suffix = at_least, suffix
        return number


class Row(NamedTuple):
    number: int
    """As a spreadsheet shows it, from 1."""
    cells: list[Cell]
    hidden: bool = False
    """Hidden, filtered out, collapsed or of zero height."""
    struck: bool = False
    """All its numbers are struck through."""

    def cell(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    rows: Iterator[Row]
    """Those that hold something. Limits are checked as they are drawn."""
    format: str
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheets: tuple[str, ...] = ()
    """The names of all the workbook's worksheets."""
    hidden_columns: frozenset[int] = frozenset()
    doubts: tuple[str, ...] = ()
    """Sentences on what the format could not tell."""
    is_transposed: bool = False


def file_error(detail: str) -> InputError:
    return InputError(detail, "/file")


def letters(position: int) -> str:
    """A column's name in a spreadsheet: A for 0."""
    rest, last = divmod(position, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def numbered(
    records: Iterable[list[Cell]], hidden: Container[int] = (), struck: Container[int] = ()
) -> Iterator[Row]:
    """The records that hold something. `hidden` and `struck` count from 0."""
    rows = cells = 0
    for number, record in enumerate(records, 1):
        if number > 1 << 20:  # a sheet's own height, for files that are mostly empty lines
            raise file_error(TOO_LARGE)
        if not any(cell != "" for cell in record):
            continue
        rows, cells = rows + 1, cells + min(len(record), limits.TABLE_COLUMNS)
        too_wide = any(cell != "" for cell in record[limits.TABLE_COLUMNS :])
        if too_wide or rows > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
            raise file_error(TOO_LARGE)
        tidy = [_tidy(cell) for cell in record[: limits.TABLE_COLUMNS]]
        if any(cell != "" for cell in tidy):
            yield Row(number, tidy, number - 1 in hidden, number - 1 in struck)


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return cell
    text = " ".join(cell.translate(_PLAIN).split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
