"""A grid and its layout, as a caller is shown them before anything is stored."""

import contextlib
import hashlib
from collections.abc import Callable

from pilecal.core.errors import InputError
from pilecal.core.reading import NamedFile, Origin, Preview, PreviewColumn, PreviewRow
from pilecal.tables.grid import Formatted, letters
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import text_of
from pilecal.tables.opened import Opened, Source
from pilecal.tables.options import as_ranges

FIRST_ROWS, MOST_ROWS, LONGEST_CELL = 200, 300, 100


def origin(layout: Layout, data: Source, name: str | None = None) -> Origin:
    return Origin(
        file=name or (data.name if isinstance(data, NamedFile) else None),
        sha256=data.sha256 if isinstance(data, Opened) else hashlib.sha256(data).hexdigest(),
        sheet=layout.grid.sheet,
        rows=as_ranges([row.number for row in layout.data]),
    )


def _shown(cell: str | float) -> str:
    if isinstance(cell, Formatted):
        return f"{'>' if cell.at_least else ''}{text_of(cell)} {cell.suffix}".strip()
    return text_of(cell)[:LONGEST_CELL]


def preview(layout: Layout, read: Callable[[Layout], object]) -> Preview:
    """`read` is the route's own reading, which is tried so that it can add its questions."""
    with contextlib.suppress(InputError):
        layout.settle()
        try:
            read(layout)
        except InputError as error:
            if not layout.questions:
                layout.refuse(error)
    uses = layout.uses
    later = [row for row in layout.rows[FIRST_ROWS:] if uses.get(row.number) != "data"]
    return Preview(
        format=layout.grid.format,
        sheets=list(layout.grid.sheets),
        sheet=layout.grid.sheet,
        columns=[
            PreviewColumn(
                letter=letters(at),
                heading=heading.text,
                role=layout.roles.get(at) or layout.label_roles.get(at),
                unit=heading.unit.symbol if heading.unit else None,
            )
            for at, heading in enumerate(layout.headings)
        ],
        rows=[
            PreviewRow(
                number=row.number, use=uses.get(row.number, "data"), cells=[*map(_shown, row.cells)]
            )
            for row in (layout.rows[:FIRST_ROWS] + later)[:MOST_ROWS]
        ],
        data_rows=as_ranges([row.number for row in layout.data]),
        questions=layout.questions,
        warnings=layout.warnings,
    )
