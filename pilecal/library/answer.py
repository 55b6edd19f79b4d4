"""An answer that shows itself, and gives its rows."""

from typing import Any, Generic

from pydantic import PrivateAttr

from pilecal.core import calculation
from pilecal.core.calculation import R
from pilecal.core.errors import PilecalError
from pilecal.reports.document import Document
from pilecal.reports.flat import main_table
from pilecal.reports.text import as_text


class Answer(calculation.Answer[R], Generic[R]):
    """`results`, `warnings` and `inputs`. Printed, or in a notebook, it shows its conclusion."""

    _calculation: str | None = PrivateAttr(None)

    @classmethod
    def of(cls, name: str, answer: calculation.Answer[Any]) -> "Answer[Any]":
        shown = cls.model_construct(**dict(answer))
        shown._calculation = name
        return shown

    def _document(self) -> Document:
        if self._calculation is None:
            raise PilecalError("Only an answer that `calculate` gave knows its calculation.")
        return Document(self._calculation, self.model_dump(mode="json"))

    def records(self) -> list[dict[str, Any]]:
        """The rows of the CSV export, at full precision: `pandas.DataFrame(answer.records())`."""
        headings, rows = main_table(self._document())
        return [dict(zip(headings, row, strict=True)) for row in rows]

    def __repr__(self) -> str:
        return as_text(self._document().page()) if self._calculation else super().__repr__()

    __str__ = __repr__

    def _repr_html_(self) -> str | None:
        from pilecal.reports.html import fragment

        return fragment(self._document().page()) if self._calculation else None
