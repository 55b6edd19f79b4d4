"""CSV and xlsx. A user's text is never written so that a spreadsheet would run it."""

import csv
import io
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font

from pilecal.core.errors import InputError
from pilecal.core.schema import suggestion
from pilecal.reports.document import Document, printable
from pilecal.reports.flat import Table, input_tables, result_tables

MAIN_TABLES = {
    "fields": "values",
    "load-tests/load-transfer": "segments",
    "load-tests/bidirectional": "elastic.series",
}
MOST_NESTED = 2000
"""With more results than this, the workbook leaves out their curves and steps."""


def _warnings(document: Document) -> Table:
    return Table(
        ["code", "message"], [[w["code"], w["message"]] for w in document.answer["warnings"]]
    )


def _defused(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def to_csv(document: Document, table: str | None = None) -> bytes:
    tables = result_tables(
        document, nested=table is not None or len(document.results) <= MOST_NESTED
    )
    tables |= {"warnings": _warnings(document)}
    main = MAIN_TABLES.get(document.calculation, "results")
    name = table or (main if main in tables else "results")
    if name not in tables:
        raise InputError(f"There is no such table. {suggestion(name, list(tables))}", "/table")
    headings, rows = tables[name]
    if table is None and name != "values" and "sweep" not in document.inputs:
        codes = " ".join(dict.fromkeys(code for code, _ in tables["warnings"].rows))
        headings, rows = [*headings, "warnings"], [[*row, codes] for row in rows]
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_defused(cell) for cell in row] for row in [headings, *rows])
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def to_xlsx(document: Document) -> bytes:
    nested = len(document.results) <= MOST_NESTED
    about: list[list[Any]] = [
        ["name", document.name],
        ["calculation", document.calculation],
        ["id", document.id],
        ["version", document.answer["version"]],
        *[["left out", "Each result's curves and steps. See export.csv?table=…"]] * (not nested),
    ]
    sheets = result_tables(document, nested) | {"warnings": _warnings(document)}
    for name, table in input_tables(document).items():
        sheets[name if name == "inputs" else f"input {name}"] = table
    book = Workbook(write_only=True)
    for name, table in (sheets | {"about": Table(["field", "value"], about)}).items():
        _add_sheet(book, name, table)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _add_sheet(book: Workbook, name: str, table: Table) -> None:
    sheet = book.create_sheet("".join(c for c in name if c.isalnum() or c in "._ ")[:28])
    sheet.freeze_panes = "A2"
    for letter, column in zip(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
        zip(table.headings, *table.rows[:50], strict=True),
        strict=False,
    ):
        longest = max(len(value) for value in column if isinstance(value, str))
        sheet.column_dimensions[letter].width = min(max(longest + 2, 12), 100)

    def cell(value: Any, bold: bool = False) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, printable(value)[:32_000])
        text.data_type = "s"  # or a leading = would make it a formula
        if bold:
            text.font = Font(bold=True)
        return text

    sheet.append([cell(heading, bold=True) for heading in table.headings])
    for row in table.rows:
        sheet.append([cell(value) for value in row])
