"""Load transfer from strain gauges: forces by depth, f–w and q–w curves, measured resistances.

f is the force lost between two levels over π D ΔL. The movement at a depth is that of the loaded
point, less the integral of strain.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pilecal.core.calculation import Outcome, Result
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.schema import Model, field, listing
from pilecal.load_tests import modulus, transfer_slips
from pilecal.load_tests.curve import Curve, Extrapolation
from pilecal.load_tests.gauges import Readings, TransferRequest, clean

SIDE_MOVEMENT, BASE_MOVEMENT = 0.01, 0.05
"""Of the diameter: where Kim reads the measured resistances."""


class ModulusLine(Model):
    slope_mpa: float = field("A, in MPa per microstrain, of the tangent modulus A ε + B.")
    intercept_mpa: float = field("B, in MPa. The secant modulus is A ε/2 + B.")
    depth_m: float | None = field("Depth in m of the gauge that it was fitted at.", None)
    strain_microstrain: list[float] = field("That gauge's middle strain in each step.", [])
    tangent_mpa: list[float] = field("Its Δσ/Δε in each step, in MPa.", [])


class Forces(Model):
    load_kn: float = field("The step's load in kN.")
    force_kn: list[float | None] = field("The force in kN at each of `depths_m`. Null is a gap.")


class Mobilisation(Extrapolation):
    movement_mm: list[float] = field("w at each step, in mm.")
    unit_kpa: list[float] = field("f or q at each step, in kPa.")
    measured_kpa: float | None = field(
        "f at w = 1% of the diameter, or q at 5%, in kPa. Null where the curve gives none."
    )
    at_least_kpa: float | None = field("In that case, the largest that was mobilised.", None)


class Segment(Mobilisation):
    top_m: float = field("Depth of its top in m.")
    bottom_m: float = field("Depth of its bottom in m.")


class LoadTransfer(Result):
    modulus: ModulusLine = field("The modulus that turned strain into force.")
    depths_m: list[float] = field("Depths in m of the gauges that have readings.")
    steps: list[Forces] = field("The loading steps.")
    segments: list[Segment] = field("The f–w curves, from the top down.")
    base: Mobilisation | None = field("The q–w curve, if a gauge is near enough the toe.", None)


class _Branch(NamedTuple):
    """The levels met on going away from the load. Arrays are [step, level]."""

    depths: Array
    force: Array
    strain: Array
    movement: Array


def _fit_modulus(request: TransferRequest, data: Readings) -> tuple[ModulusLine, list[Notice]]:
    if request.modulus_mpa:
        return ModulusLine(slope_mpa=0, intercept_mpa=request.modulus_mpa), []
    stress = data.load / (request.area_m2 or 1) / 1000
    least = data.load[-1] / 2 if request.modulus_from_kn is None else request.modulus_from_kn
    late = data.load >= min(least, data.load[-modulus.FEWEST_STEPS :].min())
    distance = np.abs(data.depths - (request.cell_depth_m or 0))
    usable = (~np.isnan(data.strains[late])).sum(axis=0) >= modulus.FEWEST_STEPS
    gauge, *others = np.lexsort((distance, ~usable))
    if request.modulus_depth_m is not None:
        gauge = np.abs(data.depths - request.modulus_depth_m).argmin()
        if abs(data.depths[gauge] - request.modulus_depth_m) > 0.01:
            known = listing([f"{depth:g}" for depth in data.depths])
            raise InputError(f"The gauges with readings are at {known} m.", "/modulus_depth_m")
    strain, near = data.strains[:, gauge], distance[gauge] <= 2 * request.diameter_m
    late &= ~np.isnan(strain)
    line, settled = modulus.fit(strain[late], stress[late], near)
    if not near:  # friction that is still growing tilts the line unseen, unless two gauges agree
        checks = [modulus.tangents(data.strains[:, at], stress) for at in others[:1] if at != gauge]
        settled &= any(
            len(x) and abs(np.mean(y[-3:]) / np.mean(line.tangent(x[-3:])) - 1) < 0.1
            for x, y in checks
        )
    middle, tangent = modulus.tangents(strain, stress)
    found = ModulusLine(
        slope_mpa=line.slope,
        intercept_mpa=line.intercept,
        depth_m=data.depths[gauge],
        strain_microstrain=middle.tolist(),
        tangent_mpa=tangent.tolist(),
    )
    message = (
        f"The tangent modulus at {found.depth_m:g} m does not settle on a line: the shaft before "
        "that gauge may not be mobilised. Every force rests on it. Compare with a modulus_mpa."
    )
    notices = [] if settled else [Code.MODULUS_UNSETTLED.notice(message)]
    return found, notices + transfer_slips.friction_before_gauge(request, line, data.depths[gauge])


def _branch(request: TransferRequest, data: Readings, law: modulus.Modulus, name: str) -> _Branch:
    start, kn_per_mpa = request.cell_depth_m or 0.0, 1000 * (request.area_m2 or 0)
    away = (start - data.depths) if name == "upward_mm" else (data.depths - start)
    gauges = [at for at in np.argsort(away) if away[at] > 1e-3]
    depths = np.append(start, data.depths[gauges])
    strain = np.column_stack([law.strain(data.load / kn_per_mpa), data.strains[:, gauges]])
    if name == "upward_mm" and depths[-1] > 0:  # the free head carries nothing
        depths, strain = np.append(depths, 0), np.column_stack([strain, np.zeros(len(strain))])
    force = law.stress(strain) * kn_per_mpa
    force[:, 0] = data.load
    along = np.abs(depths - start)
    filled = np.array(
        [np.interp(along, along[~np.isnan(row)], row[~np.isnan(row)]) for row in strain]
    )
    shortening = np.cumsum((filled[:, 1:] + filled[:, :-1]) / 2 * np.diff(along) / 1000, axis=1)
    movement = data.movements[name][:, None] - np.column_stack([np.zeros(len(strain)), shortening])
    return _Branch(depths, force, strain, movement)


def _mobilisation(unit: Array, movement: Array, at: float) -> dict[str, Any] | None:
    read = ~np.isnan(unit)
    if not read.any():
        return None
    curve = Curve.through(unit[read], movement[read])
    reached = curve.smoothed(at)
    return dict(curve.extrapolation(reached)) | {
        "movement_mm": movement[read].tolist(),
        "unit_kpa": unit[read].tolist(),
        "measured_kpa": reached.load,
        "at_least_kpa": curve.largest if reached.load is None else None,
    }


def _segments(request: TransferRequest, branch: _Branch) -> list[Segment]:
    segments = []
    for near, far in pairwise(range(len(branch.depths))):
        top, bottom = sorted(branch.depths[[near, far]])
        length, lost = bottom - top, branch.force[:, near] - branch.force[:, far]
        if request.cell_depth_m and bottom <= request.cell_depth_m:
            lost = lost - request.buoyant_weight_kn * length / request.cell_depth_m
        to_mean = (2 * branch.strain[:, near] + branch.strain[:, far]) / 6 * length / 1000
        unit, at = (
            lost / (math.pi * request.diameter_m * length),
            1000 * SIDE_MOVEMENT * request.diameter_m,
        )
        if fields := _mobilisation(unit, branch.movement[:, near] - to_mean, at):
            segments.append(Segment(top_m=top, bottom_m=bottom, **fields))
    return segments


def _base(request: TransferRequest, branch: _Branch) -> tuple[Mobilisation | None, list[Notice]]:
    """Below the last level, the shaft is taken to go on as in the segment above."""
    gap, force = request.toe - branch.depths[-1], branch.force[:, -1]
    level = f"The deepest known force is {gap:.3g} m above the toe"
    if gap > 2 * request.diameter_m:
        return None, [Code.NO_BASE.notice(f"{level}, so the base is left out.")]
    how = "the friction over that length counts as base"
    if gap and len(branch.depths) > 1:
        rate = (branch.force[:, -2] - force) / (branch.depths[-1] - branch.depths[-2])
        force, how = (
            np.maximum(force - gap * np.maximum(rate, 0), 0),
            "the friction above is carried on",
        )
    movement = branch.movement[:, -1] - branch.strain[:, -1] * gap / 1000
    unit = force / (math.pi * request.diameter_m**2 / 4)
    fields = _mobilisation(unit, movement, 1000 * BASE_MOVEMENT * request.diameter_m)
    notices = (
        [Code.BASE_INFERRED.notice(f"{level}: {how}.")] if gap > request.diameter_m / 2 else []
    )
    if request.length_m is None:
        message = f"With no length_m, the toe is taken to be at {request.toe:g} m."
        notices.append(Code.ASSUMED_LENGTH.notice(message))
    return Mobilisation(**fields) if fields else None, notices


def _doubts(request: TransferRequest, data: Readings, found: Mobilisation) -> list[Notice]:
    diameter = request.diameter_m
    if isinstance(found, Segment):
        name = f"The friction from {found.top_m:g} to {found.bottom_m:g} m"
        area = math.pi * diameter * (found.bottom_m - found.top_m)
        share, most_kpa = SIDE_MOVEMENT, transfer_slips.MOST_SIDE_KPA
    else:
        name, area = "The base resistance", diameter**2
        share, most_kpa = BASE_MOVEMENT, transfer_slips.MOST_BASE_KPA
    test_mm = max(movement.max() for movement in data.movements.values())
    notices = found.warnings(name, 1000 * share * diameter, max(found.movement_mm), test_mm)
    notices += transfer_slips.resistance_doubts(name, max(found.unit_kpa), most_kpa)
    noise_kpa = (0.01 * data.load[-1] + request.buoyant_weight_kn) / area
    if min(*found.unit_kpa, found.measured_kpa or 0) < -noise_kpa:
        message = f"{name} is negative, down to {min(found.unit_kpa):.3g} kPa. Suspect a gauge, "
        message += "the order of gauge_depths_m, the section or the modulus."
        notices.append(Code.NEGATIVE_FRICTION.notice(message))
    if found.measured_kpa is None:
        message = (
            f"{name} was not mobilised far enough. It is at least {found.at_least_kpa:.4g} kPa."
        )
        notices.append(Code.NO_CAPACITY.notice(message))
    return notices


def load_transfer(request: TransferRequest) -> Outcome:
    data = clean(request)
    line, warnings = _fit_modulus(request, data)
    law = modulus.Modulus(line.slope_mpa, line.intercept_mpa)
    branches = [_branch(request, data, law, name) for name in data.movements]
    segments = sorted((s for b in branches for s in _segments(request, b)), key=lambda s: s.top_m)
    base, notices = _base(request, branches[-1])
    forces = law.stress(data.strains) * 1000 * (request.area_m2 or 0)
    warnings += transfer_slips.size_doubts(request, data, law)
    warnings += transfer_slips.force_doubts(request, data, forces)
    warnings += transfer_slips.order_doubts(request, data)
    for (name, moved), branch in zip(data.movements.items(), branches, strict=True):
        warnings += transfer_slips.shortening_doubts(
            name, branch.depths, branch.strain[-1], moved[-1]
        )
    warnings += notices
    for found in [*segments, base] if base else segments:
        warnings += _doubts(request, data, found)
    steps = [
        Forces(load_kn=load, force_kn=[None if math.isnan(force) else force for force in row])
        for load, row in zip(data.load.tolist(), forces.tolist(), strict=True)
    ]
    result = LoadTransfer(
        modulus=line, depths_m=data.depths.tolist(), steps=steps, segments=segments, base=base
    )
    return Outcome([result], data.warnings + warnings)


EXAMPLE = {
    "diameter_m": 1.0,
    "length_m": 12,
    "gauge_depths_m": [0, 6, 12],
    "steps": [
        {"load_kn": load, "movement_mm": movement, "strains_microstrain": strains}
        for load, movement, strains in (
            (2000, 2.1, [86, 61, 12]),
            (4000, 5.6, [175, 126, 32]),
            (5500, 10.9, [244, 181, 60]),
            (7000, 22.0, [315, 241, 104]),
            (8000, 36.5, [363, 285, 140]),
            (8800, 55.0, [402, 321, 172]),
        )
    ],
}
