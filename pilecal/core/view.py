"""What a person is shown of an answer. The report, the terminal and a notebook all draw this."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from pilecal.core.plot import Plot

MOST_ROWS = 300
BLANK = "–"
_NUMERIC = re.compile(rf"{BLANK}|none|(at least |[<±] ?)?[−-]?\d[^a-df-zA-Z]*")
T = TypeVar("T")
Columns = Mapping[str, Callable[[T], str]]
"""By heading, how to write an item's cell."""


@dataclass(frozen=True)
class Table:
    """Its cells are text, rounded as the view's author chose."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    note: str = ""
    answers: tuple[str, ...] = ()
    """The headings of the columns that the reader came for."""

    def is_numeric(self, column: int) -> bool:
        return all(_NUMERIC.fullmatch(row[column]) for row in self.rows)

    @classmethod
    def of(
        cls,
        title: str,
        items: Sequence[T],
        columns: Columns[T],
        note: str = "",
        answers: Iterable[str] = (),
    ) -> "Table":
        """A row for each item. A column with nothing in it is left out."""
        shown = items[:MOST_ROWS]
        cells = {heading: [cell(item) for item in shown] for heading, cell in columns.items()}
        filled = {heading: column for heading, column in cells.items() if any(column)}
        rows = [[cell or BLANK for cell in row] for row in zip(*filled.values(), strict=True)]
        if len(items) > MOST_ROWS:
            note = f"{note} {first_rows(len(items))}".strip()
        return cls(title, list(filled), rows, note, tuple(answers))


def first_rows(count: int) -> str:
    return f"These are the first {MOST_ROWS} of {count:,} rows. The xlsx export has them all."


def stacked(title: str, tables: Sequence[tuple[Mapping[str, str], Table]]) -> Table:
    """Several tables as one, each row led by the cells that say whose it is."""
    headings: list[str] = []
    records = []
    for lead, table in tables:
        own = [*lead, *(heading for heading in table.headings if heading not in lead)]
        for at, heading in enumerate(own):
            if heading not in headings:
                headings.insert(headings.index(own[at - 1]) + 1 if at else 0, heading)
        records += [dict(zip(table.headings, row, strict=True)) | dict(lead) for row in table.rows]
    rows = [[record.get(heading, BLANK) for heading in headings] for record in records]
    note = " ".join(dict.fromkeys(table.note for _, table in tables if table.note))
    answers = dict.fromkeys(heading for _, table in tables for heading in table.answers)
    return Table(title, headings, rows, note, tuple(answers))


class Paragraph(NamedTuple):
    """A part of the method, in plain text."""

    text: str
    sources: tuple[str, ...] = ()
    """Keys of the catalogue's sources."""
    equations: tuple[str, ...] = ()
    """Each on a line of its own. Here and in the text, q_c has a subscript and x^0.5 a power."""


@dataclass(frozen=True)
class View:
    conclusion: str
    """One or two sentences."""
    table: Table
    """The main one. A sweep stacks those of its points."""
    basis: dict[str, str] = field(default_factory=dict)
    """What the conclusion rests on, a line each: the loads, the pile, the method."""
    tables: list[Table] = field(default_factory=list)
    """Further results."""
    plots: dict[str, Plot] = field(default_factory=dict)
    """By name. Programs rely on the names."""
    method: list[Paragraph] = field(default_factory=list)
    appendix: list[Table] = field(default_factory=list)
    """The data: tests, readings, layers."""
