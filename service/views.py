"""The parameter `view`, which adds to an answer what a person is shown of it."""

from typing import Any, Literal

from pilecal.core.schema import Model, field
from pilecal.reports import screen
from pilecal.reports.document import Document

Part = Literal["numbers", "plots"]


def view_field(when: str) -> Any:
    return field(f"Adds `view` to {when}: 'numbers' as HTML, or 'plots' as SVG.", None)


class DrawnPlot(Model):
    name: str = field("Its name, such as phi-beta.")
    title: str = field("What it shows.")
    svg: str = field("The picture, as a whole SVG document.")


class Shown(Model):
    html: str | None = field(
        "With view=numbers: the conclusion, tables, warnings and method, with no style or script.",
        None,
    )
    plots: list[DrawnPlot] | None = field("With view=plots: each plot.", None)


def shown(document: Document, part: Part) -> Shown:
    if part == "numbers":
        return Shown(html=screen.numbers(document))
    return Shown(plots=[DrawnPlot(**plot) for plot in screen.plots(document)])
