"""A finished calculation, and the page that is shown of it."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import NamedTuple

from pilecal.core.calculation import Export, Json
from pilecal.core.comparison import Comparison
from pilecal.core.notices import Notice
from pilecal.core.schema import Model, Text, field, number
from pilecal.core.view import View
from pilecal.running.comparing import comparison_of
from pilecal.running.registry import CALCULATIONS
from pilecal.running.views import view_of, warnings_of


class ReportOptions(Model):
    project: Text | None = field("The project, for the title block.", None)
    engineer: Text | None = field("Who made the calculation.", None)
    checker: Text | None = field("Who checks it.", None)
    compare_phi: float | None = number(
        "A resistance factor, such as a code's. The report gives the β that it achieves.",
        0.01,
        5,
        None,
    )


PLAIN = ReportOptions()


class Page(NamedTuple):
    title: str
    origin: list[str]
    """What made it, and when."""
    view: View
    warnings: list[Notice]
    """In the order in which to say them."""
    options: ReportOptions = PLAIN
    comparison: Comparison | None = None
    created_at: datetime | None = None
    """None for what has just been worked out."""

    @property
    def date(self) -> date:
        return (self.created_at or datetime.now(UTC)).date()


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

    def page(self, options: ReportOptions = PLAIN) -> Page:
        calculation = CALCULATIONS[self.calculation]
        origin = [calculation.title] if self.name else []
        origin += [self.calculation, f"pilecal {self.answer['version']}"]
        if self.created_at:
            origin.append(f"{self.created_at:%Y-%m-%d %H:%M} UTC")
        if self.id:
            origin.append(self.id)
        warnings = warnings_of(calculation, self.answer)
        comparison = None
        if options.compare_phi is not None:
            comparison = comparison_of(calculation, self.answer, options.compare_phi)
        title = self.name or calculation.title
        return Page(title, origin, self.view(), warnings, options, comparison, self.created_at)
