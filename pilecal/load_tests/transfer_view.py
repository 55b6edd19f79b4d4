"""The view of an instrumented test."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pilecal.core.calculation import Export, Json
from pilecal.core.plot import GREY, MOST_SERIES, Plot, downward
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import figures, fixed
from pilecal.load_tests.capacity_view import how_found
from pilecal.load_tests.gauges import Step, TransferRequest
from pilecal.load_tests.transfer import (
    BASE_MOVEMENT,
    SIDE_MOVEMENT,
    Forces,
    LoadTransfer,
    Mobilisation,
    ModulusLine,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHOD = Paragraph(
    "Strain becomes force by the secant modulus A ε/2 + B, from Fellenius's tangent line. Side "
    "resistance is the force lost between two levels, over their surface. Movement is that of the "
    "loaded point less the integral of strain. Where a curve stops short, a hyperbola extends it.",
    ("kim",),
    (
        "Tangent modulus: Δσ/Δε = A ε + B",
        "Force: N = (A ε/2 + B) ε × area",
        "Side resistance: f = ΔN/(π D ΔL)",
    ),
)
MOST_GAUGES = 9
"""As many as fit across a printed page."""


def _unit(curve: Mobilisation) -> str:
    if curve.measured_kpa is None:
        return f"at least {figures(curve.at_least_kpa)}"
    return figures(curve.measured_kpa)


def view(request: TransferRequest, results: Sequence[LoadTransfer]) -> View:
    (found,), millimetres = results, 1000 * request.diameter_m
    shaft: dict[str, Mobilisation] = {f"{s.top_m:g} to {s.bottom_m:g} m": s for s in found.segments}
    plots = {"forces": Plot("Force against depth", partial(_forces, request, found))}
    if found.modulus.tangent_mpa:
        plots["modulus"] = Plot("Tangent modulus", partial(_modulus, found.modulus))
    parts = [(f"Shaft, {name}", curve) for name, curve in shaft.items()]
    if shaft:
        draw = partial(_curves, shaft, SIDE_MOVEMENT * millimetres, "Unit side resistance f (kPa)")
        plots["f-w"] = Plot("Side resistance, read at 1% of the diameter", draw)
    if found.base:
        parts.append(("Base", found.base))
        draw = partial(
            _curves, {"": found.base}, BASE_MOVEMENT * millimetres, "Unit base resistance q (kPa)"
        )
        plots["q-w"] = Plot("Base resistance, read at 5% of the diameter", draw)
    columns = {
        "Part": lambda part: part[0],
        "Unit resistance (kPa)": lambda part: _unit(part[1]),
        "Largest movement (mm)": lambda part: fixed(max(part[1].movement_mm), 1),
        "How found": lambda part: how_found(part[1], part[1].measured_kpa),
    }
    return View(
        _conclusion(found),
        Table.of("Measured resistance", parts, columns, answers=["Unit resistance (kPa)"]),
        _basis(request, found.modulus),
        plots=plots,
        method=[METHOD],
        appendix=[_forces_table(found), _readings_table(request)],
    )


def _conclusion(found: LoadTransfer) -> str:
    reached = [s.measured_kpa for s in found.segments if s.measured_kpa is not None]
    side = "No part of the shaft moved far enough to show its resistance."
    if reached:
        span = " to ".join(dict.fromkeys([figures(min(reached)), figures(max(reached))]))
        side = f"The unit side resistance is {span} kPa, at a movement of 1% of the diameter."
    if found.base is None:
        return f"{side} The gauges do not show the base resistance."
    return f"{side} The unit base resistance is {_unit(found.base)} kPa, at 5%."


def _basis(request: TransferRequest, line: ModulusLine) -> dict[str, str]:
    modulus = f"{figures(line.intercept_mpa / 1000)} GPa, as given."
    if line.depth_m is not None:
        modulus = (
            f"Fitted at the gauge at {line.depth_m:g} m: B = {figures(line.intercept_mpa / 1000)} "
            f"GPa, A = {figures(line.slope_mpa)} MPa per microstrain."
        )
    basis = {
        "Pile": f"Diameter {request.diameter_m:g} m, toe at {request.toe:g} m, section "
        f"{figures(request.area_m2)} m².",
        "Modulus": modulus,
    }
    if request.cell_depth_m:
        basis["Cell"] = (
            f"At {request.cell_depth_m:g} m, under "
            f"{fixed(request.buoyant_weight_kn, 0)} kN of pile."
        )
    return basis


def _gauge_note(count: int) -> str:
    return "The xlsx export has the other gauges." if count > MOST_GAUGES else ""


def _force(at: int, step: Forces) -> str:
    return fixed(step.force_kn[at], 0)


def _forces_table(found: LoadTransfer) -> Table:
    columns: dict[str, Callable[[Forces], str]] = {"Load": lambda step: fixed(step.load_kn, 0)}
    for at, depth in enumerate(found.depths_m[:MOST_GAUGES]):
        columns[f"At {depth:g} m"] = partial(_force, at)
    return Table.of("Axial force (kN)", found.steps, columns, _gauge_note(len(found.depths_m)))


def _strain(at: int, step: Step) -> str:
    return figures(step.strains_microstrain[at], 4)


def _readings_table(request: TransferRequest) -> Table:
    columns: dict[str, Callable[[Step], str]] = {
        "Load (kN)": lambda step: figures(step.load_kn, 4),
        "Movement (mm)": lambda step: figures(step.movement_mm, 4),
        "Upward (mm)": lambda step: figures(step.upward_mm, 4),
        "Downward (mm)": lambda step: figures(step.downward_mm, 4),
    }
    depths = request.gauge_depths_m
    for at, depth in enumerate(depths[:MOST_GAUGES]):
        columns[f"Gauge {at + 1}, {depth:g} m (με)"] = partial(_strain, at)
    return Table.of("Readings", request.steps, columns, _gauge_note(len(depths)))


def _forces(request: TransferRequest, found: LoadTransfer, axes: "Axes") -> None:
    for step in found.steps[:: -max(len(found.steps) // 8, 1)]:
        points = [
            (request.cell_depth_m or 0, step.load_kn),
            *zip(found.depths_m, step.force_kn, strict=True),
        ]
        depth, force = zip(*sorted(p for p in points if p[1] is not None), strict=True)
        axes.plot(force, depth, "o-", color="C0", linewidth=1, markersize=3)
    axes.set(xlabel="Axial force (kN)", ylabel="Depth (m)")
    downward(axes)


def _curves(curves: dict[str, Mobilisation], at: float, quantity: str, axes: "Axes") -> None:
    for name, curve in list(curves.items())[:MOST_SERIES]:
        (drawn,) = axes.plot([0, *curve.movement_mm], [0, *curve.unit_kpa], ".-", label=name)
        if curve.measured_kpa is not None:
            fill = "w" if curve.extrapolated else drawn.get_color()
            axes.plot(at, curve.measured_kpa, "D", color=drawn.get_color(), mfc=fill)
    axes.axvline(at, color=GREY, linestyle="--", linewidth=1)
    axes.set(xlabel="Movement w (mm)", ylabel=quantity, xlim=(0, None))


def _modulus(line: ModulusLine, axes: "Axes") -> None:
    strain = np.array([0, *line.strain_microstrain])
    axes.plot(
        strain[1:], np.array(line.tangent_mpa) / 1000, "o", label=f"Gauge at {line.depth_m:g} m"
    )
    for share, style, name in ((1, "-", "Tangent"), (0.5, "--", "Secant")):
        modulus = (line.intercept_mpa + share * line.slope_mpa * strain) / 1000
        axes.plot(strain, modulus, style, color="C1", label=name)
    axes.set(xlabel="Strain (με)", ylabel="Modulus (GPa)")
    axes.set(xlim=(0, None), ylim=(0, line.intercept_mpa / 500))


def _by_gauge(whole: Json, depths_key: str, key: str) -> Json:
    """With each step's list spread along its row, a column for each gauge."""
    names = [f"{key}.#{n} at {depth:g} m" for n, depth in enumerate(whole[depths_key], 1)]
    steps = [
        {name: value for name, value in step.items() if name != key}
        | dict(zip(names, step[key], strict=True))
        for step in whole["steps"]
    ]
    return {name: value for name, value in whole.items() if name != depths_key} | {"steps": steps}


EXPORT = Export(
    "segments",
    lambda _, result: _by_gauge(result, "depths_m", "force_kn"),
    lambda inputs: _by_gauge(inputs, "gauge_depths_m", "strains_microstrain"),
)
