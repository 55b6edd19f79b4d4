"""The correlation length θ and the coefficient of variation V of one layer, from soundings."""

import math

import numpy as np

from pilecal.core.calculation import Outcome, Result
from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.schema import Model, field
from pilecal.core.wording import figures
from pilecal.soil.cone import AREA_RATIO
from pilecal.soil.inputs import Cpt
from pilecal.soil.variability.markov import SEARCH_M, USUAL_NUGGET, Estimate, Fit, estimate
from pilecal.soil.variability.request import (
    ASSUMED_UNIT_WEIGHT,
    Record,
    VariabilityRequest,
)

LEAST_LENGTHS = 20
WIDE_WINDOW_U = -2.7
USUAL_COV = (0.01, 1.0)


class ProfilePoint(Model):
    correlation_length_m: float = field("θ in m.")
    cov: float = field("V at this θ.")
    measurement_cov: float = field("The readings' error at this θ.")
    deviance: float = field("−2 ln L above its least. The 90% interval ends at 2.706.")


class Variability(Result):
    correlation_length_m: float = field("θ in m, for a random field's soil.correlation_length_m.")
    correlation_length_interval_m: list[float | None] = field(
        "The two ends of its 90% interval. An end beyond 0.1 to 50 m is null."
    )
    cov: float = field("V at a point, about the trend, for a random field's soil.cov.")
    cov_at_interval: list[float | None] = field(
        "V at each end of θ's interval. It is not an interval of V."
    )
    measurement_cov: float = field(
        "A least value of each reading's error, for a random field's sounding.measurement_cov."
    )
    total_cov: float = field("V with that error counted as the soil's own.")
    mean: float = field("The mean of the readings used, in their unit. For a cpt, in kPa.")
    log_intercept: float = field("The trend of the logarithms, at depth 0.")
    log_slope_per_m: float = field("Its rise with each metre of depth.")
    count: int = field("The readings used, after thinning.")
    length_m: float = field("The length in m that they span, summed over the soundings.")
    profile: list[ProfilePoint] = field("The fit at each θ scanned, the estimate and the ends.")


def _cov(log_variance: float) -> float:
    """V = √(exp(σ²) − 1). A θ far from the estimate can need a σ² that would overflow."""
    return math.sqrt(math.expm1(min(log_variance, 100)))


def _error(fit: Fit) -> float:
    return fit.variance * max(fit.nugget, 0)


def variability(request: VariabilityRequest) -> Outcome:
    record = request.record()
    found = estimate(request.likelihood(record))
    best, ends = found.best, (found.low, found.high)
    intercept = best.trend[0]
    slope = best.trend[1] if len(best.trend) > 1 else 0.0
    logs = np.concatenate([series.value for series in record.soundings])
    result = Variability(
        correlation_length_m=best.theta,
        correlation_length_interval_m=[end.theta if end else None for end in ends],
        cov=_cov(best.variance),
        cov_at_interval=[_cov(end.variance) if end else None for end in ends],
        measurement_cov=_cov(_error(best)),
        total_cov=_cov(best.variance + _error(best)),
        mean=float(np.exp(logs).mean()),
        log_intercept=intercept,
        log_slope_per_m=slope,
        count=record.readings,
        length_m=record.length,
        profile=[
            ProfilePoint(
                correlation_length_m=fit.theta,
                cov=_cov(fit.variance),
                measurement_cov=_cov(_error(fit)),
                deviance=fit.deviance - best.deviance,
            )
            for fit in found.profile
        ],
    )
    assumed = _assumed(request.cpt) if request.cpt else []
    return Outcome([result], _doubts(request, found, result) + _left_out(record) + assumed)


def _doubts(request: VariabilityRequest, found: Estimate, result: Variability) -> list[Notice]:
    messages, theta = {}, result.correlation_length_m
    sides = {f"below {SEARCH_M[0]:g} m": found.low, f"above {SEARCH_M[1]:g} m": found.high}
    if unbounded := [side for side, end in sides.items() if end is None]:
        messages[Code.OPEN_INTERVAL] = (
            f"The readings do not rule out a θ {' or '.join(unbounded)}, so V is loose too. Design "
            "with the correlation length 'worst_case', or add soundings."
        )
    if result.length_m < LEAST_LENGTHS * theta:
        messages[Code.SHORT_RECORD] = (
            f"The record is {figures(result.length_m)} m long, which is under {LEAST_LENGTHS} "
            f"times θ ({figures(theta)} m). Design for the whole interval, or add soundings."
        )
    if found.best.u < WIDE_WINDOW_U or found.best.nugget < USUAL_NUGGET[0]:
        messages[Code.SMOOTHED_READINGS] = (
            "The readings are smoother than the model allows, as when the instrument averages "
            f"over more than their spacing. θ or V is then too high. Try a spacing_m of "
            f"{2 * request.spacing_m:g}."
        )
    if found.best.nugget > USUAL_NUGGET[1]:
        messages[Code.MOSTLY_NOISE] = (
            "Most of the scatter is unrelated from one reading to the next, and was counted as "
            f"error. If it is the soil's own, V is {figures(result.total_cov, 2)} and not "
            f"{figures(result.cov, 2)}. Use total_cov unless you know the instrument to be so poor."
        )
    if result.cov > USUAL_COV[1] or result.total_cov < USUAL_COV[0]:
        messages[Code.UNUSUAL_SCATTER] = (
            f"V is {figures(result.total_cov, 2)}, which is not that of one natural layer. Check "
            "the layer's top and bottom, and that the readings are as measured and in one unit."
        )
    return notices_of(messages)


def _left_out(record: Record) -> list[Notice]:
    messages = {}
    if record.missing:
        messages[Code.BLANK_CELLS] = f"Depths with no reading were left out: {record.missing:,}."
    if record.not_positive:
        messages[Code.NO_NET_RESISTANCE] = (
            f"Readings whose net resistance is not above 0 were left out: {record.not_positive:,}. "
            "If the soil is that weak, V is too low. Check the cone's zero and the unit weight."
        )
    return notices_of(messages)


def _assumed(cpt: Cpt) -> list[Notice]:
    def has(values: list[float | None] | None) -> bool:
        return any(value is not None for value in values or [])

    taken = []
    if not has(cpt.u2_kpa):
        taken.append("q_t as q_c, for want of u2_kpa")
    elif cpt.area_ratio is None:
        taken.append(f"an area_ratio of {AREA_RATIO:g}")
    if cpt.unit_weight_kn_m3 is None and not has(cpt.fs_kpa):
        taken.append(f"a unit_weight_kn_m3 of {ASSUMED_UNIT_WEIGHT:g}, for want of fs_kpa")
    message = f"The net resistance takes {', and '.join(taken)}. That matters in soft clay."
    return [Code.ASSUMED_NET_RESISTANCE.notice(message)] if taken else []


# A made-up undrained strength in kPa.
_STRENGTH = [
    29, 24, 28, 36, 49, 44, 36, 31, 42, 61, 53, 34, 30, 51, 48, 29, 34, 29, 30,
    32, 31, 42, 42, 38, 45, 55, 34, 37, 33, 37, 31, 38, 42, 42, 35, 38, 33, 29,
    40, 34, 56, 63, 35, 46, 38, 45, 49, 32, 39, 43, 62, 44, 59, 44, 46, 42, 70,
    73, 118, 98, 94, 92, 64, 62, 85, 66, 67, 65, 74, 63, 62, 67, 68, 54, 75,
]  # fmt: skip
EXAMPLE = {
    "soundings": [
        {
            "depth_m": [round(2 + 0.2 * at, 1) for at in range(len(_STRENGTH))],
            "values": _STRENGTH,
        }
    ]
}
