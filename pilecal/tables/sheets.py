"""A workbook as grids. The reading itself is left to `workbook.py`, in a process of its own."""

import io
import json
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.schema import listing
from pilecal.tables.cells import TOO_LARGE, UNSAVED, Cell, Grid, file_error, numbered
from pilecal.tables.number_formats import alters, shown

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def sheet_grids(data: bytes, wanted: str | None) -> list[Grid]:
    return [grid() for grid in read_sheets(data, wanted, limits.TABLE_CELLS).values()]


def read_sheets(
    data: bytes, wanted: str | list[str] | None, most_cells: int
) -> dict[str, Callable[[], Grid]]:
    """Each gives its grid afresh. A list holds exact names, and None means all that are visible."""
    kind = _zipped_kind(data) if data.startswith(_ZIP) else "xls"
    reader = Path(__file__).with_name("workbook.py")
    arguments = json.dumps([kind, wanted, most_cells, UNSAVED])
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(reader), arguments],
            input=data,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
            check=True,
        )
    except subprocess.SubprocessError:
        raise file_error(
            "The workbook cannot be read: it is damaged, has a password, or has cells very far "
            "from A1. Copy the table into a new workbook, or save it as CSV."
        ) from None
    names, codes, sheets = json.loads(done.stdout)
    if wanted and not sheets:
        raise InputError(f"There is no such sheet. Choose from: {listing(names)}.", "/sheet")
    if None in sheets.values():
        raise file_error(
            f"{TOO_LARGE} The sheets that are read may have {most_cells:,} cells in "
            "all. If the table is on a smaller sheet, set sheet."
        )

    def grid(name: str) -> Grid:
        sheet = sheets[name]
        return Grid(
            numbered(_records(sheet["rows"], codes), set(sheet["hidden"]), set(sheet["struck"])),
            kind,
            name,
            sheets=tuple(names),
            hidden_columns=frozenset(sheet["hidden_columns"]),
            doubts=tuple(_doubts(sheet, kind)),
        )

    return {name: partial(grid, name) for name in sheets}


def _records(rows: list[list[Any]], codes: dict[str, str]) -> Iterator[list[Cell]]:
    """A number with a format of its own comes as a pair: its value and its style."""
    for row in rows:
        yield [shown(cell[0], codes[cell[1]]) if type(cell) is list else cell for cell in row]


def _doubts(sheet: dict[str, Any], kind: str) -> Iterator[str]:
    if not sheet["seen"]:
        yield (
            f"Hidden rows, error cells and number formats cannot be seen in this {kind} file. "
            "If it has any, save it as xlsx."
        )
    places = [place[:40] for place, code in sheet["conditional"] if code is None or alters(code)]
    if places:
        yield (
            f"A conditional format on {listing(list(dict.fromkeys(places)))} may strike numbers "
            "through, scale them or show a mark beside them. It was not applied. If it has a "
            "meaning, write that in the cells."
        )


def _zipped_kind(data: bytes) -> str:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, RuntimeError):
        raise file_error("The workbook is damaged. Open it and save it again.") from None
    if sum(member.file_size for member in members) > limits.WORKBOOK_BYTES:
        raise file_error(
            f"The workbook unpacks to more than {limits.WORKBOOK_BYTES >> 20} MiB. "
            "Copy the table into a workbook of its own."
        )
    names = {member.filename.lower() for member in members}
    if "xl/workbook.bin" in names:
        return "xlsb"
    return "ods" if "content.xml" in names else "xlsx"
