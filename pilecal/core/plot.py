"""A plot as data and a way to draw it. matplotlib is slow to load, so only drawing imports it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple

from pilecal.core.wording import short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GREY = "#777777"
MOST_SERIES = 10


class Plot(NamedTuple):
    title: str
    draw: Callable[["Axes"], object]
    series: Callable[["Axes", str, str], object] | None = None
    """Draws it as one among several, given a label and a colour."""
    data: object = None
    """The inputs that it shows, if it shows no result. Cases that share them share the plot."""


def overlaid(plots: Mapping[str, Plot]) -> Plot:
    """Plots of one kind on the same axes, by label."""
    first = next(iter(plots.values()))
    more = f" (the first {MOST_SERIES})" if len(plots) > MOST_SERIES else ""
    return Plot(first.title + more, partial(_overlay, plots))


def _overlay(plots: Mapping[str, Plot], axes: "Axes") -> None:
    for at, (label, plot) in enumerate(list(plots.items())[:MOST_SERIES]):
        if plot.series:
            plot.series(axes, short(label), f"C{at}")


def logarithmic(axes: "Axes", which: Literal["x", "y"]) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    steps: tuple[float, ...] = (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)
    if high > 8 * low:
        steps = (1,) if high > 500 * low else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def downward(axes: "Axes", deepest: float | None = None) -> None:
    """Depth and settlement run down the page."""
    axes.set_ylim(deepest or axes.get_ylim()[1], 0)
    axes.set_xlim(left=min(axes.dataLim.x0, 0))
