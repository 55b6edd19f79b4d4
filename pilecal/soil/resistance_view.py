"""The view of a driven pile's resistance."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pilecal.core.plot import Plot, downward
from pilecal.core.view import Table, View
from pilecal.core.wording import fixed
from pilecal.soil import ground_view
from pilecal.soil.methods import METHODS
from pilecal.soil.resistance import SoilResistance, SoilResistanceRequest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CURVE_POINTS = 200


def view(request: SoilResistanceRequest, results: Sequence[SoilResistance]) -> View:
    columns = {
        "Toe (m)": lambda r: f"{r.toe_depth_m:g}",
        "Method": lambda r: METHODS[r.equation].title,
        "Shaft (kN)": lambda r: fixed(r.shaft_kn, 0),
        "Base (kN)": lambda r: "" if request.tension else fixed(r.base_kn, 0),
        "Total (kN)": lambda r: fixed(r.total_kn, 0),
    }
    by_depth = sorted(results, key=lambda result: result.toe_depth_m)
    equations: list[str] = list(dict.fromkeys(result.equation for result in results))
    capacity = Plot("Capacity against depth", partial(_capacity, request, results, equations))
    return View(
        _conclusion(request, by_depth),
        Table.of("Nominal resistance", by_depth, columns, answers=["Total (kN)"]),
        ground_view.basis(request, equations),
        plots={"capacity": capacity} | ground_view.plots(request),
        method=ground_view.method(equations),
        appendix=ground_view.appendix(request),
    )


def _conclusion(request: SoilResistanceRequest, by_depth: list[SoilResistance]) -> str:
    toe = by_depth[-1].toe_depth_m
    deepest = sorted((r for r in by_depth if r.toe_depth_m == toe), key=lambda r: r.total_kn)
    least, most = (
        f"{fixed(r.total_kn, 0)} kN by {METHODS[r.equation].title}"
        for r in (deepest[0], deepest[-1])
    )
    which = "its toe" if by_depth[0].toe_depth_m == toe else "its deepest toe,"
    return (
        f"With {which} at {toe:g} m, the pile's nominal resistance"
        f"{' in tension' if request.tension else ''} is "
        f"{least if least == most else f'from {least} to {most}'}."
    )


def _capacity(
    request: SoilResistanceRequest,
    results: Sequence[SoilResistance],
    equations: list[str],
    axes: "Axes",
) -> None:
    depths = np.union1d(
        np.linspace(0, request.ground.bottom, CURVE_POINTS), request.toe_depth_m[:50]
    )
    for at, found in enumerate(request.predictions(depths.tolist(), equations)):
        title = METHODS[found.equation].title
        axes.plot(found.shaft + found.base, found.toes, color=f"C{at}", linewidth=1.2, label=title)
        own = [(r.total_kn, r.toe_depth_m) for r in results if r.equation == found.equation]
        if len(own) <= 20:
            axes.plot(*zip(*own, strict=True), "o", color=f"C{at}")
    axes.set(xlabel="Nominal resistance (kN)", ylabel="Depth of the toe (m)")
    downward(axes, request.ground.bottom)
