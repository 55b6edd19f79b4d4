"""An instrumented test as it is sent, and its readings made fit for use."""

import math
from typing import Annotated, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from pilecal.core import limits
from pilecal.core.calculation import Request
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.numerics import Array
from pilecal.core.schema import Model, field, listing, number, within
from pilecal.load_tests.envelope import (
    compressive,
    flipped,
    holds,
    movement_doubts,
    zero_reading,
    zeroed,
)
from pilecal.load_tests.modulus import PLAUSIBLE_MPA

NOISE = 10
"""Microstrain below which a reading says little about its gauge."""


class Step(Model):
    load_kn: float = number("The load in kN, at the head or in the cell.", -1e7, 1e7)
    movement_mm: float | None = number("Head-down: the head's movement in mm.", -1e4, 1e4, None)
    upward_mm: float | None = number("Bi-directional: the top plate's, in mm.", -1e4, 1e4, None)
    downward_mm: float | None = number("Bi-directional: the lower plate's, in mm.", -1e4, 1e4, None)
    strains_microstrain: list[Annotated[float, within(-1e5, 1e5)] | None] = field(
        "Each gauge's strain in microstrain, of either sign. Null for no reading.",
        max_length=limits.GAUGES,
    )


class TransferRequest(Request):
    """Send JSON, or a table with a row for each step and the other fields as parameters."""

    diameter_m: float = number("Diameter of the pile in m.", 0.05, 20)
    area_m2: float | None = number(
        "Area in m² that carries the load. By default πD²/4.", 1e-4, 400, None
    )
    length_m: float | None = number(
        "Depth of the toe below the head, in m. By default that of the deepest gauge or the cell.",
        0.5,
        500,
        None,
    )
    cell_depth_m: float | None = number(
        "Depth in m of a bi-directional test's cell.", 0.5, 500, None
    )
    buoyant_weight_kn: float = number("Of the pile above the cell, in kN.", 0, 1e6, 0.0)
    gauge_depths_m: list[Annotated[float, within(0, 500)]] = field(
        "Depth of each gauge below the head, from 0 to 500 m. Those at one depth are averaged.",
        min_length=1,
        max_length=limits.GAUGES,
    )
    steps: list[Step] = field(
        "The readings, in the order taken.", min_length=2, max_length=limits.LOAD_STEPS
    )
    modulus_mpa: float | None = number(
        "A constant modulus in MPa, in place of the fitted one.", *PLAUSIBLE_MPA, None
    )
    modulus_depth_m: float | None = number(
        "Depth in m of the gauge that it is fitted at. By default the nearest to the load.",
        0,
        500,
        None,
    )
    modulus_from_kn: float | None = number(
        "The least load in kN that it is fitted to. By default half the largest.", 0, 1e7, None
    )

    @model_validator(mode="after")
    def _whole_steps(self) -> Self:
        deepest = max(*self.gauge_depths_m, self.cell_depth_m or 0.5)
        if (self.length_m or deepest) < deepest:
            raise InputError(f"The toe is above a gauge or the cell at {deepest:g} m.", "/length_m")
        self._settle(area_m2=self.area_m2 or math.pi * self.diameter_m**2 / 4)
        needed = ("upward_mm", "downward_mm") if self.cell_depth_m else ("movement_mm",)
        for at, step in enumerate(self.steps):
            if len(step.strains_microstrain) != len(self.gauge_depths_m):
                raise InputError(
                    "Give one strain, or null, for each gauge.", f"/steps/{at}/strains_microstrain"
                )
            for name in ("movement_mm", "upward_mm", "downward_mm"):
                if (getattr(step, name) is None) == (name in needed):
                    raise InputError(
                        "A head-down test gives movement_mm. A bi-directional one gives "
                        "cell_depth_m, upward_mm and downward_mm.",
                        f"/steps/{at}/{name}",
                    )
        return self

    def seconds(self) -> float:
        return 0.005 + 4e-6 * len(self.steps) * len(self.gauge_depths_m)

    @property
    def toe(self) -> float:
        return self.length_m or max(*self.gauge_depths_m, self.cell_depth_m or 0)


class Readings(NamedTuple):
    """The loading steps, from zero, and positive."""

    load: Array
    movements: dict[str, Array]
    depths: Array
    strains: Array
    """[step, depth], with NaN for no reading."""
    warnings: list[Notice]


def _stuck(raw: Array) -> NDArray[np.bool_]:
    """The steps at which a gauge has stopped changing, or has dropped to exactly zero."""
    changes = np.flatnonzero(raw != raw[-1])
    since = int(changes[-1]) + 1 if len(changes) else 0
    dead = (raw == 0) & (np.fmax.accumulate(np.abs(raw)) > NOISE)
    if since == 0 or (len(raw) - since >= 3 and abs(raw[-1]) > NOISE):
        dead[since + bool(since) :] = True
    return np.asarray(dead)


def _faded(strain: Array, load: Array, largest: float) -> NDArray[np.bool_]:
    """The steps at which it reads only noise, although the load rises."""
    size, read = np.nan_to_num(np.abs(strain)), ~np.isnan(strain)
    if size.max() < min(NOISE, 0.02 * largest):
        varies = read.sum() > 2 and np.ptp(strain[read]) > 1e-6 and np.ptp(load[read]) > 1e-9
        follows = varies and np.corrcoef(load[read], strain[read])[0, 1] > 0.8
        steady = varies and strain[read].mean() > 2 * strain[read].std()
        return np.full(len(strain), not (follows or steady))
    reached = np.maximum.accumulate(size)
    return np.asarray((reached > NOISE) & (size < 0.1 * reached))


def _strains(
    request: TransferRequest, load: Array, steps: list[int]
) -> tuple[Array, dict[Code, str]]:
    """[step, gauge], and the messages of any warnings by code."""
    raw = np.array([step.strains_microstrain for step in request.steps], dtype=float)
    for gauge in raw.T:
        gauge[np.array(steps)[_stuck(gauge[steps])]] = np.nan
    if np.isnan(raw[steps]).all():
        raise InputError("No gauge has readings that change with the load.", "/steps")
    strains = zeroed(load, raw)[steps]
    if (largest := float(np.nanmax(strains))) < 1:
        raise InputError("The strains are all below 1. Give them in microstrain.", "/steps")
    found, depths = {}, request.gauge_depths_m
    if flipped(strains):
        step, stray = divmod(int(np.nanargmax(strains)), len(depths))
        found[Code.STRAY_READING] = (
            f"At {load[steps[step]]:.5g} kN the strain at {depths[stray]:g} m is {largest:.4g} "
            "microstrain the other way from the rest, and turns them all over. Correct it, or "
            "make it null."
        )
    for gauge in strains.T:
        gauge[_faded(gauge, load[steps], largest)] = np.nan
    missing = np.isnan(strains).sum(axis=0)
    if gaps := [
        f"{z:g} m ({n} of {len(steps)} steps)" for z, n in zip(depths, missing, strict=True) if n
    ]:
        found[Code.DEAD_GAUGE] = f"Blank, stuck or vanished readings are gaps, at {listing(gaps)}."
    if (zero := zero_reading(load)) is not None:
        unzeroed = np.flatnonzero(np.isnan(raw[zero]) & (missing < len(steps)))
        if len(unzeroed):
            places = listing([f"{depths[at]:g} m" for at in unzeroed])
            found[Code.NO_ZERO] = (
                f"The reading at no load is blank at {places}, and was taken as 0."
            )
    return strains, found


def clean(request: TransferRequest) -> Readings:
    load = compressive(np.array([step.load_kn for step in request.steps]))
    held = holds(load, "/steps")
    steps = [hold.last for hold in held]
    strains, found = _strains(request, load, steps)
    depths, level = np.unique(np.round(request.gauge_depths_m, 3), return_inverse=True)
    member = level[:, None] == np.arange(len(depths))
    counts = (1.0 * ~np.isnan(strains)) @ member
    means = np.nan_to_num(strains) @ member / np.where(counts, counts, np.nan)
    apart = np.abs(strains - means[:, level]) > 0.2 * np.abs(means[:, level]) + NOISE
    if apart.any():
        places = listing([f"{depth:g} m" for depth in depths[np.unique(level[apart.any(axis=0)])]])
        found[Code.GAUGES_DISAGREE] = (
            f"The gauges at {places} are over 20% from their mean, which is used."
        )
    warnings = notices_of(found)
    movements = {}
    for name in ("movement_mm", "upward_mm", "downward_mm"):
        if getattr(request.steps[0], name) is not None:
            movement = zeroed(load, np.array([getattr(step, name) for step in request.steps]))
            warnings += movement_doubts(load, movement, held, "/steps")
            movements[name] = movement[steps]
    alive = counts.any(axis=0)
    return Readings(load[steps], movements, depths[alive], means[:, alive], warnings)
