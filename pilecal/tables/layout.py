"""How to read a grid: headings, each row's use, each column's role, open questions."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.reading import Question, Use
from pilecal.tables.grid import Cell, Grid, Row, letters
from pilecal.tables.headings import Heading, select
from pilecal.tables.numbers import is_blank, parse_number, text_of
from pilecal.tables.options import ReadOptions, no_such_column

MOST_QUESTIONS = 20


@dataclass
class Layout:
    grid: Grid
    rows: list[Row]
    """All that hold something."""
    headings: list[Heading]
    options: ReadOptions
    uses: dict[int, Use] = field(default_factory=dict)
    """By the row's number."""
    data: list[Row] = field(default_factory=list)
    roles: dict[int, str] = field(default_factory=dict)
    """Of the columns that are read as numbers, by position."""
    label_roles: dict[int, str] = field(default_factory=dict)
    """Of those that are read as text."""
    questions: list[Question] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    among_sheets: bool = False
    """Whether other sheets are read with it, so that a cell's place needs its sheet."""

    def ask(
        self, parameter: str, message: str, choices: Sequence[str] = (), column: int | None = None
    ) -> None:
        letter = None if column is None else letters(column)
        question = Question(
            parameter=parameter, message=message, choices=list(choices), column=letter
        )
        if question not in self.questions and len(self.questions) < MOST_QUESTIONS:
            self.questions.append(question)

    def refuse(self, error: InputError) -> None:
        for pointer, detail in error.faults:
            self.ask(pointer.strip("/").split("/")[0] or "file", detail)

    def settle(self) -> None:
        """Raises `InputError` while a question is open."""
        if self.questions:
            raise InputError.of([(f"/{q.parameter}", q.message) for q in self.questions])

    def warn(self, code: Code, message: str) -> None:
        if (notice := code.notice(message)) not in self.warnings:
            self.warnings.append(notice)

    def title(self, at: int) -> str:
        text = self.headings[at].text
        return f"Column {letters(at)} ('{text}')" if text else f"Column {letters(at)}"

    def place(self, at: int, index: int) -> str:
        """Of a cell in the rows of data."""
        number, name = self.data[index].number, self.headings[at].text or letters(at)
        cell = f"Sheet '{self.grid.sheet}', cell" if self.among_sheets else "Cell"
        return f"{cell} {letters(at)}{number} (row {number}, column '{name}')"

    def cells(self, at: int) -> list[Cell]:
        return [row.cell(at) for row in self.data]

    def texts(self, at: int) -> list[str]:
        return [text_of(cell)[:200] for cell in self.cells(at)]

    def named(self, wanted: str, parameter: str) -> list[int]:
        if found := select(self.headings, wanted):
            return found
        raise no_such_column(self.headings, wanted, parameter)

    def labels_of(self, rows: Sequence[Row], at: int) -> list[str]:
        """A column's texts, with any that is written once for a block of rows carried down."""
        texts = ["" if is_blank(cell := row.cell(at)) else text_of(cell)[:200] for row in rows]
        starts = [index for index, text in enumerate(texts) if text]
        blocks = sum(index + 1 < len(texts) and not texts[index + 1] for index in starts)
        distinct = len({texts[index] for index in starts}) == len(starts)
        if starts[:1] != [0] or len(starts) < 2 or 2 * blocks < len(starts) or not distinct:
            return [text_of(row.cell(at))[:200] for row in rows]
        for index in range(1, len(texts)):
            texts[index] = texts[index] or texts[index - 1]
        return texts

    @cached_property
    def _missing(self) -> tuple[set[str], set[float]]:
        numbers = [parse_number(code) for code in self.options.missing]
        mark = self.options.decimal or "point"
        return {code.casefold() for code in self.options.missing}, {
            n.value(mark) for n in numbers if n
        }

    def is_missing(self, cell: Cell) -> bool:
        """Whether it holds a code that the caller gave for no reading."""
        words, numbers = self._missing
        if not words:
            return False
        number = parse_number(cell)
        return text_of(cell).casefold() in words or bool(
            number and numbers & set(number.readings.values())
        )

    def likely_mark(self, rows: Sequence[Row], columns: Sequence[int]) -> str:
        found = (parse_number(row.cell(at)) for row in rows[:200] for at in columns)
        proofs = Counter(next(iter(n.readings)) for n in found if n and len(n.readings) == 1)
        return self.options.decimal or (proofs.most_common(1)[0][0] if proofs else "point")

    def evidence(self, columns: Sequence[int]) -> dict[int, Array]:
        """Their numbers as far as they can be read, with NaN elsewhere, for judging their roles."""
        mark, found = self.likely_mark(self.data, columns), {}
        for at in columns:
            numbers = [
                None if self.is_missing(cell) else parse_number(cell) for cell in self.cells(at)
            ]
            values = np.array([n.value(mark) if n else np.nan for n in numbers], dtype=float)
            values[np.abs(values) > 1e15] = np.nan
            for code in no_data_codes(values):
                values[values == code] = np.nan
            found[at] = values
        return found


def no_data_codes(values: Array) -> list[float]:
    """Such as −9999 or 32767, where they lie far outside the other values."""
    known = np.unique(values[~np.isnan(values)])
    codes = [
        value
        for value in {*known[:2].tolist(), *known[-2:].tolist()}
        if re.fullmatch(r"[679]?9{3,}|8{4,}|3276[78]|65535", f"{abs(value):.10g}".replace(".", ""))
        or abs(value) >= 1e20
    ]
    others = known[~np.isin(known, codes)]
    if len(others) < 2:
        return []
    reach = np.abs(others).max()
    far = [code for code in codes if abs(code) > (2.5 if abs(code) > 1000 else 10) * reach]
    return [c for c in codes if c in far or (c <= -99 and others.min() > -0.1 * reach)]
