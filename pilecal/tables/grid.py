"""From the bytes of a file to grids of cells: one per sheet, or one per possible delimiter."""

from pilecal.core import limits
from pilecal.tables.cells import UNSAVED, Cell, Formatted, Grid, Row, file_error, letters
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
]


def grids(data: bytes, options: ReadOptions) -> list[Grid]:
    if len(data) > limits.BODY_BYTES:
        raise file_error(f"The file is over the limit of {limits.BODY_BYTES >> 20} MiB.")
    if is_workbook(data):
        return sheet_grids(data, options.sheet)
    return text_grids(data, options.encoding)
