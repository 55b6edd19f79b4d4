"""From the bytes of a file to grids of cells: one per sheet, or one per possible delimiter."""

from dataclasses import replace

from pilecal.core import limits
from pilecal.tables.cells import UNSAVED, Cell, Formatted, Grid, Row, file_error, letters, numbered
from pilecal.tables.options import ReadOptions
from pilecal.tables.sheets import is_workbook, sheet_grids
from pilecal.tables.text import DELIMITERS, text_grids

__all__ = [
    "DELIMITERS",
    "UNSAVED",
    "Cell",
    "Formatted",
    "Grid",
    "Row",
    "file_error",
    "grids",
    "letters",
    "transposed",
]


def grids(data: bytes, options: ReadOptions) -> list[Grid]:
    if len(data) > limits.BODY_BYTES:
        raise file_error(f"The file is over the limit of {limits.BODY_BYTES >> 20} MiB.")
    if is_workbook(data):
        return sheet_grids(data, options.sheet)
    return text_grids(data, options.encoding)


def transposed(grid: Grid) -> Grid:
    """Row 1 becomes column A."""
    rows = {row.number: row for row in grid.rows}
    height, width = max(rows, default=0), max((len(row.cells) for row in rows.values()), default=0)
    if height > limits.TABLE_COLUMNS:
        raise file_error(f"A table that runs across the page may have {limits.TABLE_COLUMNS} rows.")
    filled = {number: sum(cell != "" for cell in row.cells) for number, row in rows.items()}
    most = max(filled.values(), default=0)
    rows = {
        n: row for n, row in rows.items() if 2 * filled[n] > most
    }  # titles and notes do not turn
    records = (
        [rows[n].cell(at) if n in rows else "" for n in range(1, height + 1)] for at in range(width)
    )
    turned = (
        row._replace(hidden=row.number - 1 in grid.hidden_columns) for row in numbered(records)
    )
    hidden = frozenset(number - 1 for number, row in rows.items() if row.hidden)
    return replace(grid, rows=turned, hidden_columns=hidden, is_transposed=True)
