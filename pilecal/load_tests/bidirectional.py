"""The equivalent head-down curve of a bi-directional test.

At equal movement w of the head upward and of the cell's lower plate downward, Q = Q_s + Q_p.
Osterberg's rigid curve is (Q, w). Kwon's is (Q, w + k Δw_s + Q_p L/(EA)), where Δw_s is the
compression from head to cell, and k = ∫(Q_s − N) dz / ∫N dz for the axial force N.
"""

from itertools import pairwise
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from pilecal.core import limits
from pilecal.core.calculation import Outcome, Result
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.schema import Model, field, number
from pilecal.load_tests import slips
from pilecal.load_tests.capacity import (
    STIFFNESS,
    Capacity,
    Criteria,
    Kilonewtons,
    Millimetres,
    capacities,
    readings,
)
from pilecal.load_tests.curve import Curve, Reached
from pilecal.load_tests.envelope import compressive, envelope, holds, zeroed

FRICTION_SHAPES = {"growing": 2.0, "even": 1.0, "falling": 0.5}


class Branch(Model):
    load_kn: list[Kilonewtons] = readings("Each reading's cell load in kN, in the order taken.")
    movement_mm: list[Millimetres] = readings("Each reading's movement in mm, of either sign.")

    @model_validator(mode="after")
    def _in_step(self) -> Self:
        for name, values in self:
            if values is not None and len(values) != len(self.load_kn):
                raise InputError("Give one entry for each load.", f"/{name}")
        return self


class UpwardBranch(Branch):
    compression_mm: list[Millimetres] | None = readings(
        "Shortening in mm between head and cell at each reading. By default it is computed.", None
    )


class Gauge(Model):
    depth_m: float = number("Depth below the head in m.", 0, 500)
    force_kn: float = number("Axial force in kN at the largest upward load.", 0, 1e7)


class BidirectionalRequest(Criteria):
    """Send JSON, or a table of both branches with the other fields as parameters."""

    upward: UpwardBranch = field("The cell's load, and the upward movement of the pile's head.")
    downward: Branch = field("The cell's load, and the downward movement of its lower plate.")
    length_m: float = number("Length of the pile in m.", 0.5, 500)
    cell_depth_m: float | None = number(
        "Depth of the cell in m. By default the toe's.", 0.5, 500, None
    )
    axial_stiffness_kn: float = number(*STIFFNESS)
    buoyant_weight_kn: float | None = number("Of the pile above the cell, in kN.", 0, 1e6, None)
    friction: Literal["growing", "even", "falling"] | None = field(
        "How friction above the cell goes with depth, which makes k 2, 1 or ½. Even by default.",
        None,
    )
    gauges: list[Gauge] | None = field(
        "Forces above the cell, which give k in place of that.",
        None,
        min_length=1,
        max_length=limits.GAUGES,
    )

    @model_validator(mode="after")
    def _in_the_pile(self) -> Self:
        self._settle(cell_depth_m=self.cell_depth_m or self.length_m)
        if self.cell > self.length_m:
            raise InputError("The cell is below the toe. Check both depths.", "/cell_depth_m")
        if self.gauges and self.friction:
            raise InputError("Give friction or gauges, not both.", "/friction")
        self._settle(friction=None if self.gauges else self.friction or "even")
        for at, gauge in enumerate(self.gauges or []):
            if gauge.depth_m > self.cell:
                raise InputError("Give only the gauges above the cell.", f"/gauges/{at}/depth_m")
        return self

    def seconds(self) -> float:
        return 0.005 + 2e-5 * (len(self.upward.load_kn) + len(self.downward.load_kn))

    @property
    def cell(self) -> float:
        return self.cell_depth_m or self.length_m

    def shape_factor(self, load: float) -> float:
        if self.friction:
            return FRICTION_SHAPES[self.friction]
        measured = sorted((gauge.depth_m, gauge.force_kn) for gauge in self.gauges or [])
        depth, force = np.array([(0, 0), *measured, (self.cell, load)]).T
        share = float(np.trapezoid(force, depth)) / (load * self.cell)
        if not 0.01 < share < 1:
            raise InputError("These forces do not fit the largest upward load.", "/gauges")
        return 1 / share - 1


class EquivalentCurve(Model):
    load_kn: list[float] = field("Head load in kN.")
    settlement_mm: list[float] = field("Head settlement in mm.")
    extrapolated: list[bool] = field("Whether the point rests on an extended branch.")
    capacities: list[Capacity] = field("By each criterion. The rigid curve's have no elastic term.")


class Bidirectional(Result):
    rigid: EquivalentCurve = field("Osterberg's curve.")
    elastic: EquivalentCurve = field("Kwon's curve, with the pile's compression.")
    shape_factor: float = field("The k that was used.")
    extended: Literal["upward", "downward"] | None = field("The branch that moved less.", None)


def _extended(name: str, curve: Curve, movements: Array) -> tuple[Array, list[Notice]]:
    """A branch with no clear bend is held at its last load, which is safe."""
    loads = np.array(
        [
            curve.at(w).load if curve.hyperbola or w <= curve.movement[-1] else curve.largest
            for w in movements
        ]
    )
    if movements[-1] <= curve.movement[-1]:
        return loads, []
    how = (
        "extended by a hyperbola" if curve.hyperbola else "held at its last load: it shows no bend"
    )
    message = f"Beyond {curve.movement[-1]:.3g} mm the {name} branch is {how}."
    farthest = movements[-1]
    end = curve.extrapolation(curve.at(farthest))
    doubts = end.warnings(f"The {name} branch", farthest, curve.movement[-1], farthest)
    return loads, [Code.EXTENDED_BRANCH.notice(message), *doubts]


def _compression(request: BidirectionalRequest, gross: Array, net: Array, k: float) -> Array:
    """Δw_s at these upward loads."""
    if request.upward.compression_mm is None:
        return net * 1000 * request.cell / request.axial_stiffness_kn / (1 + k)
    load = compressive(np.array(request.upward.load_kn))
    steps = [hold.last for hold in holds(load, "/upward/load_kn")]
    measured = Curve.through(
        load[steps], zeroed(load, np.array(request.upward.compression_mm))[steps]
    )
    beyond = np.maximum(gross / measured.load[-1], 1)
    return np.asarray(
        beyond * np.interp(gross, np.maximum.accumulate(measured.load), measured.movement)
    )


def _equivalent(
    request: BidirectionalRequest,
    curve: Curve,
    beyond: NDArray[np.bool_],
    applied: float,
    mm_per_kn: float,
) -> EquivalentCurve:
    last_measured = curve.movement[~beyond][-1]
    found = []
    for capacity in capacities(curve, request.lines(mm_per_kn)):
        if capacity.capacity_kn is None:
            capacity = capacity.model_copy(update={"at_least_kn": applied})
        elif capacity.extrapolated or (capacity.settlement_mm or 0) > last_measured:
            fit = curve.extrapolation(Reached(capacity.capacity_kn, None, True))
            marks = {"extrapolated": True, "extrapolation_ratio": capacity.capacity_kn / applied}
            capacity = capacity.model_copy(update=marks | {"r_squared": fit.r_squared})
        found.append(capacity)
    return EquivalentCurve(
        load_kn=curve.load.tolist(),
        settlement_mm=curve.movement.tolist(),
        extrapolated=beyond.tolist(),
        capacities=found,
    )


def _slips(request: BidirectionalRequest, up: Curve, down: Curve) -> list[Notice]:
    diameter, stiffness = request.diameter_m, request.axial_stiffness_kn
    notices = request.size_doubts(request.length_m, stiffness, max(up.largest, down.largest))
    notices += slips.travel_doubts(up.movement[-1], diameter, "upward/movement_mm")
    notices += slips.travel_doubts(down.movement[-1], diameter, "downward/movement_mm")
    notices += slips.weight_doubts(request.buoyant_weight_kn or 0, diameter, request.cell)
    if request.upward.compression_mm:
        measured = float(np.ptp(request.upward.compression_mm))
        free = 1000 * up.largest * request.cell / stiffness
        if not free / 25 < measured < 1.5 * free + 0.5:
            message = (
                f"The compression reaches {measured:.3g} mm, and a free column would shorten "
                f"{free:.3g} mm. Check the units of compression_mm, load_kn and axial_stiffness_kn."
            )
            notices.append(Code.DOUBTFUL_MOVEMENT.notice(message))
    gauges = sorted(request.gauges or [], key=lambda gauge: gauge.depth_m)
    for upper, lower in pairwise(gauges):
        if upper.depth_m < lower.depth_m and upper.force_kn - lower.force_kn > 0.1 * up.largest:
            message = (
                f"The force at {upper.depth_m:g} m is above that at {lower.depth_m:g} m, nearer "
                "the cell. Give each depth_m in gauges below the head, not above the cell."
            )
            return [*notices, Code.GAUGE_ORDER.notice(message)]
    return notices


def bidirectional(request: BidirectionalRequest) -> Outcome:
    up, warnings = envelope(request.upward.load_kn, request.upward.movement_mm, "/upward/load_kn")
    down, more = envelope(
        request.downward.load_kn, request.downward.movement_mm, "/downward/load_kn"
    )
    warnings += more + _slips(request, up, down)
    weight = request.buoyant_weight_kn or 0.0
    if weight >= up.largest:
        raise InputError(
            "The weight is not below the largest upward load. Give it in kN, not kg.",
            "/buoyant_weight_kn",
        )
    if request.buoyant_weight_kn is None:
        message = "With no buoyant_weight_kn, the pile's own weight counts as friction."
        warnings.append(Code.MISSING_INPUT.notice(message))
    w = np.union1d(up.movement, down.movement)[1:]
    if not len(w):
        raise InputError("Neither branch moved. Check the readings.", "/upward/movement_mm")
    (gross, of_up), (base, of_down) = _extended("upward", up, w), _extended("downward", down, w)
    shaft, k = np.maximum(gross - weight, 0), request.shape_factor(up.largest)
    compression, per_m = _compression(request, gross, shaft, k), 1000 / request.axial_stiffness_kn
    beyond = np.append(0, w) > min(up.movement[-1], down.movement[-1])
    load, applied = shaft + base, up.largest - weight + down.largest
    rigid, elastic = (
        _equivalent(request, Curve.through(load, s, request.fit_from_kn), beyond, applied, slope)
        for s, slope in (
            (w, 0),
            (w + k * compression + base * per_m * request.cell, per_m * request.length_m),
        )
    )
    warnings += of_up + of_down
    for found in elastic.capacities:
        warnings += found.doubts(elastic.settlement_mm[-1], w[-1])
    if (ratio := (compression / w)[load >= load[-1] / 4].max()) > 0.5:
        message = (
            f"The pile's compression is up to {ratio:.2g} times its movement. Kwon's curve is then "
            "too soft: it can be 14% so at 0.5 times, and 38% at 3 times."
        )
        warnings.append(Code.COMPRESSIBLE_PILE.notice(message))
    extended: Literal["upward", "downward"] | None = None
    if of_up:
        extended = "upward"
    elif of_down:
        extended = "downward"
    return Outcome(
        [Bidirectional(rigid=rigid, elastic=elastic, shape_factor=k, extended=extended)], warnings
    )


EXAMPLE = {
    "upward": {
        "load_kn": [2000, 4000, 6000, 7500, 9000],
        "movement_mm": [0.8, 2.2, 4.7, 8.2, 15.5],
    },
    "downward": {
        "load_kn": [2000, 4000, 6000, 7500, 9000],
        "movement_mm": [4.4, 10.3, 19, 28.5, 43],
    },
    "diameter_m": 1.5,
    "length_m": 20,
    "axial_stiffness_kn": 5.3e7,
    "buoyant_weight_kn": 500,
}
