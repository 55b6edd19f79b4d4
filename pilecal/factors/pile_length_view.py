"""The view of a pile's length."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from pilecal.core.plot import Plot, downward
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import fixed
from pilecal.factors.pile_length import PileLength, PileLengthRequest
from pilecal.soil import ground_view
from pilecal.soil.methods import METHODS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CHECK = Paragraph(
    "A toe carries the load if φ_s R_s + φ_b R_b ≥ I (γ_D D + γ_L L). Every centimetre is tried. "
    "Settlement, downdrag, group effects and the pile's own strength are not checked."
)


def view(request: PileLengthRequest, results: Sequence[PileLength]) -> View:
    (found,) = results
    factored = "Factored" if found.toe_depth_m else "Greatest factored"
    columns = {
        "Toe (m)": lambda r: fixed(r.toe_depth_m) or "none",
        "Shaft (kN)": lambda r: fixed(r.shaft_kn if r.toe_depth_m else None, 0),
        "Base (kN)": lambda r: fixed(r.base_kn if r.toe_depth_m else None, 0),
        f"{factored} resistance (kN)": lambda r: fixed(r.factored_kn, 0),
        "Factored load (kN)": lambda r: fixed(r.factored_load_kn, 0),
        "All carry below (m)": lambda r: fixed(r.safe_below_m),
    }
    ranges = {
        "From (m)": lambda x: fixed(x.top_m),
        "To (m)": lambda x: fixed(x.bottom_m),
        "Least factored resistance (kN)": lambda x: fixed(x.least_factored_kn, 0),
    }
    failing = Table.of("Deeper toes that do not carry the load", found.failing_ranges, ranges)
    loads, (on_shaft, on_base) = request.loads, request.factors
    basis = ground_view.basis(request, [request.equation]) | {
        "Loads": f"Dead {request.dead_kn:g} kN × {loads.dead.factor:g}, live "
        f"{request.live_kn:g} kN × {loads.live.factor:g}, importance {loads.importance_factor:g}."
        + (f" The load factors are those of {loads.name}." if loads.name else ""),
        "Factors": f"φ = {on_shaft:g} on the shaft, and {on_base:g} on the base.",
    }
    plot = Plot("Factored resistance against depth", partial(_against_depth, request, found))
    return View(
        _conclusion(request, found),
        Table.of("Length", results, columns, answers=["Toe (m)"]),
        basis,
        [failing] if found.failing_ranges else [],
        {"capacity": plot} | ground_view.plots(request),
        [CHECK, *ground_view.method([request.equation])],
        ground_view.appendix(request),
    )


def _conclusion(request: PileLengthRequest, found: PileLength) -> str:
    by = f"By the {METHODS[request.equation].title} method"
    load = f"the factored load of {fixed(found.factored_load_kn, 0)} kN"
    if found.toe_depth_m is None:
        return f"{by}, no toe down to {found.deepest_tried_m:g} m carries {load}."
    sentence = (
        f"{by}, the shortest pile that carries {load} has its toe at {found.toe_depth_m:.2f} m."
    )
    if not found.failing_ranges:
        return sentence
    if found.safe_below_m is None:
        return f"{sentence} Some deeper toes do not carry it, the deepest tried among them."
    return (
        f"{sentence} Some deeper toes do not carry it, but all from {found.safe_below_m:.2f} m do."
    )


def _against_depth(request: PileLengthRequest, found: PileLength, axes: "Axes") -> None:
    scan = request.scan(steps_per_m=20)
    axes.plot(request.factored(scan), scan.toes, label="Factored resistance")
    axes.plot(scan.shaft + scan.base, scan.toes, ":", color="C0", label="Nominal")
    axes.axvline(found.factored_load_kn, color="C3", label="Factored load")
    for at, failing in enumerate(found.failing_ranges):
        label = None if at else "Deeper, but fails"
        axes.axhspan(failing.top_m, failing.bottom_m, color="C3", alpha=0.15, lw=0, label=label)
    if found.toe_depth_m:
        axes.plot(found.factored_kn, found.toe_depth_m, "o", color="black")
    axes.set(xlabel="Force (kN)", ylabel="Depth of the toe (m)")
    downward(axes, request.ground.bottom)
