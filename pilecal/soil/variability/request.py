"""A request for a layer's variability, and the record of readings that it comes to."""

from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from pilecal.core import limits
from pilecal.core.calculation import Request
from pilecal.core.errors import InputError
from pilecal.core.numerics import Array
from pilecal.core.schema import Model, field, number, within
from pilecal.soil import cone
from pilecal.soil.inputs import DEEPEST_M, Cpt, CptOrId, Depth
from pilecal.soil.variability.markov import Likelihood, Series, thinned

LEAST_READINGS = 20
ASSUMED_UNIT_WEIGHT = 18.0


class Readings(Model):
    depth_m: list[Depth] = field(
        "Depths in m, rising.", min_length=2, max_length=limits.CPT_READINGS
    )
    values: list[Annotated[float, within(-1e9, 1e9)] | None] = field(
        "Strength or net cone resistance at each depth, in one unit for all soundings. Null is a "
        "missing reading.",
        max_length=limits.CPT_READINGS,
    )

    @model_validator(mode="after")
    def _is_a_sounding(self) -> Self:
        if len(self.values) != len(self.depth_m):
            raise InputError(f"Give {len(self.depth_m)} values, one a depth.", "/values")
        for at, (upper, lower) in enumerate(pairwise(self.depth_m), 1):
            if lower <= upper:
                raise InputError(
                    f"Depths must rise, but {lower:g} m follows {upper:g} m.", f"/depth_m/{at}"
                )
        for at, value in enumerate(self.values):
            if value is not None and value <= 0:
                raise InputError(
                    f"A value must be above 0, not {value:g}. Write null for a missing reading.",
                    f"/values/{at}",
                )
        return self


class Record(NamedTuple):
    soundings: list[Series]
    """The logarithms of the layer's readings, thinned."""
    missing: int
    not_positive: int

    @property
    def readings(self) -> int:
        return sum(len(series.depth) for series in self.soundings)

    @property
    def length(self) -> float:
        return float(sum(np.ptp(series.depth) for series in self.soundings))


class VariabilityRequest(Request):
    soundings: list[Readings] | None = field(
        "Readings in one layer. Soundings are taken as independent, with one trend.",
        None,
        min_length=1,
        max_length=limits.SOUNDINGS,
    )
    cpt: CptOrId | None = field("Or a cone test, whose net cone resistance is used.", None)
    top_m: float | None = number("The layer's top in m. A cpt needs it.", 0, DEEPEST_M, None)
    bottom_m: float | None = number("The layer's bottom in m. A cpt needs it.", 0, DEEPEST_M, None)
    trend: Literal["linear", "constant"] = field(
        "How the mean of the logarithms changes with depth.", "linear"
    )
    spacing_m: float = number(
        "Readings are thinned to at least this far apart, in m. It should be no less than the "
        "length over which the instrument averages.",
        0.01,
        10,
        0.2,
    )

    @model_validator(mode="after")
    def _is_one_layer(self) -> Self:
        if (self.soundings is None) == (self.cpt is None):
            raise InputError("Give either soundings, or a cpt with its layer.", "/soundings")
        for name in ("top_m", "bottom_m"):
            if self.cpt and getattr(self, name) is None:
                raise InputError(
                    "θ and V belong to one layer. Give its top_m and bottom_m.", f"/{name}"
                )
        if self.bottom_m is not None and self.bottom_m <= (self.top_m or 0):
            raise InputError("The bottom must be deeper than the top.", "/bottom_m")
        self._has_enough(self.record(), "/cpt" if self.cpt else "/soundings")
        return self

    def _has_enough(self, record: Record, pointer: str) -> None:
        left = f"Thinned to {self.spacing_m:g} m apart, the layer has {record.readings:,} readings"
        if record.readings < LEAST_READINGS:
            lost = record.not_positive
            without = f", without {lost} whose net resistance is not above 0" if lost else ""
            raise InputError(
                f"{left}{without}. θ needs {LEAST_READINGS}. Give more of the layer, more "
                "soundings, or a smaller spacing_m.",
                pointer,
            )
        if record.readings > limits.CPT_READINGS:
            raise InputError(
                f"{left}. The most is {limits.CPT_READINGS:,}. Raise this.", "/spacing_m"
            )
        if not record.length:
            raise InputError("No sounding keeps two readings. Lower this.", "/spacing_m")
        if self.likelihood(record).scatter < 1e-4:
            raise InputError(
                "The readings do not vary about their trend, so they have no θ. Give them as "
                "measured, and not a design line.",
                pointer,
            )

    def record(self) -> Record:
        given = [Series(_array(s.depth_m), _array(s.values)) for s in self.soundings or []]
        soundings, missing, not_positive = [], 0, 0
        for depth, value in [net_resistance(self.cpt)] if self.cpt else given:
            inside = (depth >= (self.top_m or 0)) & (depth <= (self.bottom_m or DEEPEST_M))
            missing += int(np.isnan(value[inside]).sum())
            not_positive += int((value[inside] <= 0).sum())
            if (used := inside & (value > 0)).any():
                soundings.append(thinned(Series(depth[used], np.log(value[used])), self.spacing_m))
        return Record(soundings, missing, not_positive)

    def likelihood(self, record: Record) -> Likelihood:
        return Likelihood(record.soundings, linear=self.trend == "linear")

    def seconds(self) -> float:
        return 0.03 + 4e-5 * self.record().readings


def _array(values: list[float] | list[float | None] | None) -> Array:
    """A missing value is NaN."""
    return np.array(values or [], dtype=float)


def _filled(depth: Array, values: list[float | None] | None) -> Array | None:
    """With its gaps interpolated. None if it has no value at all."""
    found = _array(values)
    known = ~np.isnan(found)
    return np.interp(depth, depth[known], found[known]) if known.any() else None


def net_resistance(cpt: Cpt) -> Series:
    """q_n = q_t − σ_v in kPa, and NaN where q_c is missing. Total stress needs no water table."""
    depth, qc = _array(cpt.depth_m), 1000 * _array(cpt.qc_mpa)
    known = ~np.isnan(qc)
    qt = cone.corrected_resistance(
        np.interp(depth, depth[known], qc[known]),
        _filled(depth, cpt.u2_kpa),
        cpt.area_ratio,
    )
    fs = _filled(depth, cpt.fs_kpa)
    if cpt.unit_weight_kn_m3 or fs is None:
        weight = np.full_like(depth, cpt.unit_weight_kn_m3 or ASSUMED_UNIT_WEIGHT)
    else:
        weight = cone.unit_weight(qt, fs)
    # q_t has a floor, which near the ground could pass a dead reading as a real one.
    net = np.where(qc > 0, qt - cone.total_stress(depth, weight), 0.0)
    return Series(depth, np.where(known, net, np.nan))
