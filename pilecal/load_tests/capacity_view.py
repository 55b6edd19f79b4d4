"""The view of a load–settlement curve and its capacities."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pilecal.core.plot import Plot, downward
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import figures, fixed
from pilecal.load_tests.capacity import Capacity, CapacityRequest, Criteria, Criterion
from pilecal.load_tests.curve import Curve, Extrapolation
from pilecal.load_tests.envelope import compressive, envelope, zeroed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CRITERIA = {
    "asce_20_96": ("ASCE 20-96", "C1"),
    "davisson": ("Davisson", "C2"),
    "chin": ("Chin", "C4"),
    "settlement_limit": ("Settlement limit", "C3"),
}
METHOD = Paragraph(
    "The capacity is where the loading envelope crosses Q L/(EA) + 3.81 mm + D/100 (ASCE 20-96) or "
    "+ D/120 (Davisson), or the settlement limit. Chin's is the asymptote of the hyperbola "
    "s/Q = a + b s, which also extends a test that stops short.",
    ("kim",),
)


def _load(found: Capacity) -> str:
    if found.capacity_kn is None:
        return f"at least {fixed(found.at_least_kn, 0)}"
    return fixed(found.capacity_kn, 0)


def how_found(found: Extrapolation, value: float | None) -> str:
    if value is None:
        return "Not reached"
    if not found.extrapolated:
        return "Measured"
    if (found.extrapolation_ratio or 0) <= 1:
        return "On an extended branch"
    fit = "" if found.r_squared is None else f", R² {fixed(found.r_squared)}"
    return f"Extrapolated to {fixed(found.extrapolation_ratio)} times the test{fit}"


def capacities_table(title: str, capacities: Sequence[Capacity]) -> Table:
    columns: dict[str, Callable[[Capacity], str]] = {
        "Criterion": lambda c: CRITERIA[c.criterion][0],
        "Capacity (kN)": _load,
        "Settlement (mm)": lambda c: fixed(c.settlement_mm, 1),
        "How found": lambda c: how_found(c, c.capacity_kn),
    }
    return Table.of(title, capacities, columns, answers=["Capacity (kN)"])


def conclusion(request: Criteria, capacities: Sequence[Capacity]) -> str:
    """By Davisson's criterion where there is one."""
    by_name = {found.criterion: found for found in capacities}
    found = by_name.get("davisson") or by_name["settlement_limit"]
    criterion = "by Davisson's criterion"
    if found.criterion != "davisson":
        criterion = f"at a settlement of {figures(request.settlement_limit_mm)} mm"
    text = f"The capacity {criterion} is {_load(found)} kN"
    if found.capacity_kn is None:
        return f"{text}: the test stopped short of it."
    return f"{text}, extrapolated beyond the test." if found.extrapolated else f"{text}."


def pile_basis(
    request: Criteria, length_m: float | None, stiffness_kn: float | None
) -> dict[str, str]:
    pile = f"Diameter {request.diameter_m:g} m"
    if length_m:
        pile += f", length {length_m:g} m"
    if stiffness_kn:
        pile += f", axial stiffness {fixed(stiffness_kn, 0)} kN"
    basis = {"Pile": f"{pile}.", "Settlement limit": f"{figures(request.settlement_limit_mm)} mm"}
    if request.fit_from_kn is not None:
        basis["Hyperbola"] = f"Fitted from {fixed(request.fit_from_kn, 0)} kN."
    return basis


def readings_table(title: str, columns: dict[str, list[float]]) -> Table:
    rows = range(len(next(iter(columns.values()))))
    cells = {heading: partial(_reading, values) for heading, values in columns.items()}
    return Table.of(title, rows, cells)


def _reading(values: list[float], at: int) -> str:
    return figures(values[at], 4)


def view(request: CapacityRequest, results: Sequence[Capacity]) -> View:
    largest = max(map(abs, request.load_kn))
    readings = {"Load (kN)": request.load_kn, "Settlement (mm)": request.settlement_mm}
    return View(
        f"{conclusion(request, results)} The largest load applied was {fixed(largest, 0)} kN.",
        capacities_table("Capacity", results),
        pile_basis(request, request.length_m, request.axial_stiffness_kn),
        plots={
            "load-settlement": Plot("Load against settlement", partial(_draw, request, results))
        },
        method=[METHOD],
        appendix=[readings_table("Readings", readings)],
    )


def _draw(request: CapacityRequest, results: Sequence[Capacity], axes: "Axes") -> None:
    load = compressive(np.array(request.load_kn))
    axes.plot(load, zeroed(load, np.array(request.settlement_mm)), color="#bbbbbb", linewidth=1)
    curve, _ = envelope(request.load_kn, request.settlement_mm, "", request.fit_from_kn)
    style = ".-" if len(curve.load) < 100 else "-"
    axes.plot(curve.load, curve.movement, style, label="Loading envelope")
    draw_criteria(axes, curve, results, request.lines(request.mm_per_kn))


def draw_criteria(
    axes: "Axes",
    curve: Curve,
    capacities: Sequence[Capacity],
    lines: dict[Criterion, tuple[float, float]],
) -> None:
    """Each criterion's line and capacity, and the curve's extension as far as they need it."""
    farthest = max(found.settlement_mm or 0 for found in capacities)
    if farthest > curve.movement[-1] and curve.hyperbola:
        beyond = np.linspace(curve.movement[-1], farthest, 30)
        axes.plot(np.array([curve.at(w).load for w in beyond]), beyond, "--", color="C0")
    for found in capacities:
        (name, colour), load = CRITERIA[found.criterion], found.capacity_kn
        text = f"{name}: {_load(found)} kN{', extrapolated' if found.extrapolated else ''}"
        if line := lines.get(found.criterion):
            axes.axline((0, line[0]), slope=line[1], color=colour, linewidth=1, label=text)
            if load and found.settlement_mm:
                axes.plot(load, found.settlement_mm, "D", color=colour)
        elif load:
            axes.axvline(load, color=colour, linewidth=1, label=text)
    axes.set(xlabel="Load (kN)", ylabel="Settlement (mm)")
    downward(axes, 1.7 * axes.dataLim.y1)  # the legend goes below the curve
