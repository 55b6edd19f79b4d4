"""The view of a bi-directional test."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pilecal.core.calculation import Export
from pilecal.core.plot import GREY, Plot
from pilecal.core.view import Paragraph, View
from pilecal.core.wording import figures, fixed
from pilecal.load_tests import capacity_view as capacity
from pilecal.load_tests.bidirectional import Bidirectional, BidirectionalRequest
from pilecal.load_tests.curve import Curve
from pilecal.load_tests.envelope import envelope

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHOD = Paragraph(
    "The upward load, net of the pile's weight, and the downward load are added at equal movement "
    "(Osterberg). The elastic curve adds the compression that a load at the head would "
    "cause (Kwon). Q_s and Q_p are those two loads at the movement w, Δw_s is the compression "
    "from head to cell, and N the axial force.",
    ("kim",),
    (
        "Load: Q = Q_s + Q_p",
        "Settlement: w + k Δw_s + Q_p L/(EA), with k = ∫(Q_s − N) dz / ∫N dz",
    ),
)
EXPORT = Export("elastic.series")


def view(request: BidirectionalRequest, results: Sequence[Bidirectional]) -> View:
    (found,), appendix = results, []
    for title, branch in (("Upward", request.upward), ("Downward", request.downward)):
        columns = {"Cell load (kN)": branch.load_kn, "Movement (mm)": branch.movement_mm}
        if branch is request.upward and request.upward.compression_mm:
            columns["Compression (mm)"] = request.upward.compression_mm
        appendix.append(capacity.readings_table(f"{title} readings", columns))
    basis = capacity.pile_basis(request, request.length_m, request.axial_stiffness_kn)
    basis["Cell"] = (
        f"At {request.cell:g} m, under {fixed(request.buoyant_weight_kn or 0, 0)} kN of pile."
    )
    basis["Friction above it"] = (
        f"{request.friction or 'As gauged'}, so k = {figures(found.shape_factor)}."
    )
    return View(
        f"{capacity.conclusion(request, found.elastic.capacities)} That is on the equivalent "
        "head-down curve, with the pile's compression.",
        capacity.capacities_table("Capacity of the elastic pile", found.elastic.capacities),
        basis,
        [capacity.capacities_table("Capacity if the pile were rigid", found.rigid.capacities)],
        {
            "branches": Plot("The two branches", partial(_branches, request)),
            "equivalent-curve": Plot("Equivalent head-down curve", partial(_curve, request, found)),
        },
        [METHOD, capacity.METHOD],
        appendix,
    )


def _branches(request: BidirectionalRequest, axes: "Axes") -> None:
    for name, branch, sign in (("Upward", request.upward, 1), ("Downward", request.downward, -1)):
        curve, _ = envelope(branch.load_kn, branch.movement_mm, "")
        axes.plot(curve.load, sign * curve.movement, ".-", label=name)
    axes.set(xlabel="Cell load (kN)", ylabel="Movement (mm)", xlim=(0, None))


def _curve(request: BidirectionalRequest, found: Bidirectional, axes: "Axes") -> None:
    for own, colour, text in (
        (found.rigid, GREY, "Rigid"),
        (found.elastic, "C0", "Elastic (dashed: extended)"),
    ):
        known = own.extrapolated.count(False)
        axes.plot(own.load_kn[:known], own.settlement_mm[:known], color=colour, label=text)
        axes.plot(own.load_kn[known - 1 :], own.settlement_mm[known - 1 :], "--", color=colour)
    elastic = found.elastic
    curve = Curve(np.array(elastic.load_kn), np.array(elastic.settlement_mm), request.fit_from_kn)
    lines = request.lines(1000 * request.length_m / request.axial_stiffness_kn)
    capacity.draw_criteria(axes, curve, elastic.capacities, lines)
