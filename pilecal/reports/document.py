"""A finished calculation, and the page that is shown of it."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from pilecal.core.calculation import Export, Json
from pilecal.core.notices import Notice
from pilecal.core.view import View
from pilecal.running.registry import CALCULATIONS
from pilecal.running.views import view_of, warnings_of


class Page(NamedTuple):
    title: str
    origin: list[str]
    """What made it, and when."""
    view: View
    warnings: list[Notice]
    """In the order in which to say them."""


@dataclass(frozen=True)
class Document:
    calculation: str
    answer: Json
    """As JSON, just as it is stored."""
    name: str | None = None
    id: str | None = None
    created_at: datetime | None = None

    @property
    def export(self) -> Export:
        return CALCULATIONS[self.calculation].export

    def view(self) -> View:
        return view_of(CALCULATIONS[self.calculation], self.answer)

    def page(self) -> Page:
        calculation = CALCULATIONS[self.calculation]
        origin = [calculation.title] if self.name else []
        origin += [self.calculation, f"pilecal {self.answer['version']}"]
        if self.created_at:
            origin.append(f"{self.created_at:%Y-%m-%d %H:%M} UTC")
        if self.id:
            origin.append(self.id)
        warnings = warnings_of(calculation, self.answer)
        return Page(self.name or calculation.title, origin, self.view(), warnings)
