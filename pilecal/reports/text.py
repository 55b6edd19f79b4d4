"""A page for a terminal: its conclusion, tables and warnings. Plots and data are the report's."""

import textwrap

from pilecal.core.view import Table
from pilecal.core.wording import printable
from pilecal.reports.document import Page


def as_text(page: Page, width: int = 100) -> str:
    def wrapped(text: str, first: str = "", rest: str = "") -> str:
        return textwrap.fill(printable(text), width, initial_indent=first, subsequent_indent=rest)

    def table(shown: Table) -> str:
        return "\n".join([*_lines(shown), wrapped(shown.note)]).rstrip()

    view, compared, warnings = page.view, page.comparison, []
    for notice in page.warnings:
        first, *more = notice.message.split("\n")
        warnings.append(wrapped(first, f"{notice.severity.capitalize()}: ", "  "))
        warnings += [wrapped(line, "  ", "  ") for line in more]
    blocks = [
        wrapped(view.conclusion),
        table(view.table),
        *([wrapped(compared.verdict), table(compared.table)] if compared else []),
        "\n".join(warnings),
        "\n".join(wrapped(f"{name}: {line}", "", "  ") for name, line in view.basis.items()),
        *(f"{printable(further.title)}\n{table(further)}" for further in view.tables),
    ]
    return "\n\n".join(block for block in blocks if block)


def _lines(table: Table) -> list[str]:
    columns = []
    for at, heading in enumerate(table.headings):
        cells = [printable(cell) for cell in (heading, *(row[at] for row in table.rows))]
        size, pad = max(map(len, cells)), str.rjust if table.is_numeric(at) else str.ljust
        columns.append([pad(cell, size) for cell in (cells[0], "─" * size, *cells[1:])])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
