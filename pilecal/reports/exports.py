"""CSV and xlsx. A user's text is never written so that a spreadsheet would run it."""

import csv
import io
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font

from pilecal.core.errors import InputError
from pilecal.core.schema import suggestion
from pilecal.core.wording import printable
from pilecal.reports.document import Document
from pilecal.reports.flat import Table, input_tables, is_whole, main_table, result_tables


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
    if table is None:
        headings, rows = main_table(document)
        if document.export.marks_warnings and "sweep" not in document.answer["inputs"]:
            codes = " ".join(dict.fromkeys(code for code, _ in _warnings(document).rows))
            headings, rows = [*headings, "warnings"], [[*row, codes] for row in rows]
    else:
        tables = result_tables(document) | {"warnings": _warnings(document)}
        if table not in tables:
            raise InputError(f"There is no such table. {suggestion(table, list(tables))}", "/table")
        headings, rows = tables[table]
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_defused(cell) for cell in row] for row in [headings, *rows])
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def to_xlsx(document: Document) -> bytes:
    nested = is_whole(document)
    about: list[list[Any]] = [
        ["name", document.name],
        ["calculation", document.calculation],
        ["id", document.id],
        ["version", document.answer["version"]],
    ]
    if not nested:
        about.append(["left out", "Each result's curves and steps. See export.csv?table=…"])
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
