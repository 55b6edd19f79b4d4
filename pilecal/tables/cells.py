"""From the bytes of a file to grids of cells: one per sheet, or one per possible delimiter."""

import codecs
import csv
import io
import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.schema import listing
from pilecal.tables.numbers import Cell
from pilecal.tables.options import ReadOptions

DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN: dict[int, int | None] = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF, 0x1A])
_PLAIN |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width digits and signs
TOO_LARGE = (
    f"The table is too large: the limits are {limits.TABLE_ROWS:,} rows, "
    f"{limits.TABLE_COLUMNS} columns and {limits.TABLE_CELLS:,} cells. Keep only what is needed."
)


class Row(NamedTuple):
    number: int
    """As a spreadsheet shows it, from 1."""
    cells: list[Cell]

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


def file_error(detail: str) -> InputError:
    return InputError(detail, "/file")


def grids(data: bytes, options: ReadOptions) -> list[Grid]:
    if len(data) > limits.BODY_BYTES:
        raise file_error(f"The file is over the limit of {limits.BODY_BYTES >> 20} MiB.")
    if data.startswith(b"PK\x03\x04"):
        _check_unpacked_size(data)
        return _sheets(data, "xlsx", options.sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return _sheets(data, "xls", options.sheet)
    text, encoding = _decode(data, options.encoding)
    hint = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', text, re.IGNORECASE)
    delimiters = [hint[1]] if hint and hint[1] in DELIMITERS else list(DELIMITERS)
    return [
        Grid(_rows(_records(text, mark)), "text", None, encoding, DELIMITERS[mark])
        for mark in delimiters
        if mark in text
    ]


def _rows(records: Iterable[list[Cell]]) -> Iterator[Row]:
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
            yield Row(number, tidy)


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return cell
    text = " ".join(cell.translate(_PLAIN).split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _records(text: str, delimiter: str) -> Iterator[list[Cell]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            # An unclosed quote swallows the rows after it, and they would vanish unseen.
            if any(re.search(rf"[\r\n].*\d ?[{delimiter}] ?\d", cell[:1000]) for cell in record):
                raise csv.Error
            yield list(record)
    except csv.Error:
        raise file_error(
            f'A cell that reaches line {reader.line_num} is too long, or opens a quote (") '
            "that it never closes. Close or remove the quote."
        ) from None


def _decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    marked = next((name for bom, name in _BYTE_ORDER_MARKS.items() if data.startswith(bom)), None)
    if marked or encoding:
        candidates = [marked or str(encoding)]
    elif data[:2000].count(0) > min(len(data), 2000) / 5:
        little = data[1:2000:2].count(0) > data[0:2000:2].count(0)
        candidates = ["utf-16-le" if little else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252"]
    for name in candidates:
        try:
            if codecs.lookup(name).name in ("punycode", "idna"):  # quadratic, and never a table
                raise LookupError
            text = data.decode(name).rstrip("\0")
            text.encode()  # escape codecs can leave lone surrogates
        except UnicodeError:
            continue
        except (LookupError, ValueError):
            raise InputError("Unknown encoding. Try utf-8, cp1252 or cp949.", "/encoding") from None
        if text.count("\0") == 1:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise file_error(f"Line {line} holds a NUL character. Remove it.")
        if "\0" in text or data.startswith(b"%PDF"):
            raise file_error("This is not a table. Send CSV, TSV, xlsx or xls.")
        return text, name.removesuffix("-sig")
    raise InputError(
        f"The file is not {' or '.join(candidates)} text. Save it as CSV UTF-8, or set encoding.",
        "/encoding",
    )


def _check_unpacked_size(data: bytes) -> None:
    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, ValueError, RuntimeError):
        raise file_error("The workbook is damaged. Open it and save it again.") from None
    if size > limits.WORKBOOK_BYTES:
        raise file_error(
            f"The workbook unpacks to more than {limits.WORKBOOK_BYTES >> 20} MiB. "
            "Copy the table into a workbook of its own."
        )


def _sheets(data: bytes, kind: str, wanted: str | None) -> list[Grid]:
    reader = Path(__file__).with_name("workbook.py")
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(reader), json.dumps([wanted, limits.TABLE_CELLS])],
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
    names, sheets = json.loads(done.stdout)
    if wanted and not sheets:
        raise InputError(f"There is no such sheet. Choose from: {listing(names)}.", "/sheet")
    if None in sheets.values():
        raise file_error(TOO_LARGE + " If the table is on a smaller sheet, set sheet.")
    return [Grid(_rows(records), kind, name) for name, records in sheets.items()]
