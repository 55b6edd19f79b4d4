"""A view for a web page, in two parts, so that the numbers need not wait for the plots."""

from dataclasses import dataclass

from pilecal import catalogue
from pilecal.core.calculation import Json
from pilecal.core.view import View
from pilecal.reports.document import Document
from pilecal.reports.html import _TEMPLATES
from pilecal.running.plan import Plan
from pilecal.running.views import view_of


@dataclass(frozen=True)
class _Fresh(Document):
    """Its request is still at hand, with its tests fitted."""

    plan: Plan | None = None

    def view(self) -> View:
        assert self.plan
        return view_of(self.plan.calculation, self.answer, self.plan.points[0])


def fresh(plan: Plan, answer: Json) -> Document:
    return _Fresh(plan.calculation.name, answer, plan=plan)


def numbers(document: Document) -> str:
    """HTML with no style and no script. An empty `<div class="plots">` marks the plots' place."""
    page = document.page()
    sources = dict.fromkeys(key for paragraph in page.view.method for key in paragraph.sources)
    references = [catalogue.source(key) for key in sources]
    template = _TEMPLATES.get_template("screen.html")
    return template.render(page=page, view=page.view, plots=[], references=references)


def plots(document: Document) -> list[Json]:
    from pilecal.reports.canvas import svg

    found = document.view().plots
    return [{"name": name, "title": plot.title, "svg": svg(plot)} for name, plot in found.items()]
