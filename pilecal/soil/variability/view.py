"""The view of a layer's variability."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pilecal.core.plot import GREY, Plot, logarithmic
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import figures, fixed
from pilecal.soil.variability.estimating import Variability
from pilecal.soil.variability.markov import CHI_SQUARED_90, SEARCH_M
from pilecal.soil.variability.request import VariabilityRequest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHOD = Paragraph(
    "The logarithms of the readings have a trend, the correlation exp(−2|Δz|/θ) and an independent "
    "error, which are fitted by restricted maximum likelihood. The interval holds each θ whose "
    "deviance is within 2.706 of the least. This θ is vertical, and V leaves out the error of "
    "any cone factor."
)
NET = Paragraph(
    "Net cone resistance is q_t less the total vertical stress. Unless it is given, the unit "
    "weight is estimated from q_t and f_s.",
    ("robertson",),
)


def view(request: VariabilityRequest, results: Sequence[Variability]) -> View:
    (found,) = results
    low, high = found.correlation_length_interval_m
    names = {low: "Lower end", high: "Upper end", found.correlation_length_m: "Estimate"}
    columns = {
        "Case": lambda point: names.get(point.correlation_length_m, "Within"),
        "θ (m)": lambda point: figures(point.correlation_length_m),
        "V": lambda point: fixed(point.cov),
        "Measurement V": lambda point: fixed(point.measurement_cov),
    }
    likely = [
        point
        for point in found.profile
        if point.correlation_length_m in names or point.deviance <= CHI_SQUARED_90
    ]
    note = "Design with the least φ over these rows, each θ with its own V."
    table = Table.of("θ and V over the 90% interval", likely, columns, note, ["θ (m)", "V"])
    quantity = "Net cone resistance (kPa)" if request.cpt else "Reading"
    basis = {
        "Record": f"{found.count:,} readings over {figures(found.length_m)} m, at least "
        f"{request.spacing_m:g} m apart.",
        "Trend": f"{request.trend.capitalize()} in the logarithms. The readings average "
        f"{figures(found.mean)}{' kPa of net cone resistance' if request.cpt else ''}.",
    }
    plots = {
        "record": Plot("The readings and their trend", partial(_record, request, found, quantity)),
        "profile-likelihood": Plot("How well each θ fits", partial(_profile, found)),
    }
    method = [METHOD, NET] if request.cpt else [METHOD]
    return View(_conclusion(found), table, basis, [], plots, method)


def _conclusion(found: Variability) -> str:
    low, high = found.correlation_length_interval_m
    start = figures(low) if low else f"under {SEARCH_M[0]:g}"
    end = figures(high) if high else f"over {SEARCH_M[1]:g}"
    return (
        f"The layer's correlation length θ is {figures(found.correlation_length_m)} m, with a 90% "
        f"interval from {start} to {end} m. At that θ, V is {fixed(found.cov)}."
    )


def _record(request: VariabilityRequest, found: Variability, quantity: str, axes: "Axes") -> None:
    soundings = request.record().soundings
    for at, (depth, value) in enumerate(soundings):
        label = None if at else "Readings used"
        axes.plot(np.exp(value), depth, ".-", color="C0", lw=0.6, ms=3, label=label)
    ends = np.array([min(s.depth[0] for s in soundings), max(s.depth[-1] for s in soundings)])
    trend = np.exp(found.log_intercept + found.log_slope_per_m * ends)
    axes.plot(trend, ends, color="C1", label="Trend (median)")
    axes.set(xlabel=quantity, ylabel="Depth (m)")
    logarithmic(axes, "x")
    axes.invert_yaxis()


def _profile(found: Variability, axes: "Axes") -> None:
    lengths = [point.correlation_length_m for point in found.profile]
    axes.plot(lengths, [point.deviance for point in found.profile], ".-", label="Deviance")
    axes.axhline(CHI_SQUARED_90, color=GREY, ls="--", label="Limit of the 90% interval")
    axes.set(xlabel="Correlation length θ (m)", ylabel="−2 ln L above its least", ylim=(-0.3, 12))
    logarithmic(axes, "x")
