"""The parts of a view that show a pile and its ground."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from pilecal.core.plot import GREY, Plot, downward
from pilecal.core.view import Paragraph, Table
from pilecal.core.wording import capitalised, figures
from pilecal.soil.cone import CLAY_INDEX
from pilecal.soil.methods import METHODS
from pilecal.soil.methods.method import ConeMethod
from pilecal.soil.resistance import PileInGround

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = {
    "gravel": "#e0b080",
    "sand": "#f3dc8e",
    "sandy_silt": "#dbe3a4",
    "clayey_silt": "#b4d6bc",
    "clay": "#a9c3dd",
}
INDEX_BANDS = {
    "gravel": (0.5, 1.31),
    "sand": (1.31, 2.05),
    "sandy_silt": (2.05, CLAY_INDEX),
    "clayey_silt": (CLAY_INDEX, 2.95),
    "clay": (2.95, 4),
}
CONE = Paragraph(
    f"A reading is clay if its soil behaviour index I_c is above {CLAY_INDEX}, and the toe's soil "
    "is that of the mean I_c over one width below it. The Unified method has limits of its own.",
    ("robertson",),
)
SCOPE = Paragraph(
    "No method covers carbonate sand, chalk, or vibrated, jetted or bored piles. A published bias "
    "or φ may belong to another variant of a method, so calibrate on load tests that were "
    "predicted by these same equations."
)


def basis(request: PileInGround, equations: Sequence[str]) -> dict[str, str]:
    found = {"Pile": request.pile.described() + (" In tension." if request.tension else "")}
    if cone := request.ground.cone:
        found["Sounding"] = (
            f"{len(cone.depth):,} readings from {cone.depth[0]:g} to {cone.depth[-1]:g} m, "
            f"{'without' if cone.u2 is None else 'with'} u₂."
        )
        if cone.given.origin:
            found["File"] = cone.given.origin.described()
    found["Water table"] = f"{request.water_table_m:g} m"
    if "cpt_dutch" in equations:
        found["Dutch"] = f"N_k {request.nk:g}, adhesion {request.adhesion:g}."
    if {"cpt_dutch", "cpt_schmertmann"} & set(equations):
        found["Sand factor"] = f"{request.sand_factor:g}"
    return found


def method(equations: Sequence[str]) -> list[Paragraph]:
    kinds = [METHODS[name] for name in equations]
    paragraphs = [kind.account for kind in kinds]
    if any(issubclass(kind, ConeMethod) for kind in kinds):
        paragraphs.append(CONE)
    return [*paragraphs, SCOPE]


def plots(request: PileInGround) -> dict[str, Plot]:
    found = {}
    if request.cpt:
        found["sounding"] = Plot("The sounding", partial(_sounding, request), data=request.cpt)
        found["soil-type"] = Plot("Soil type", partial(_soil_type, request), data=request.cpt)
    if request.layers:
        found["layers"] = Plot("The layers", partial(_layers, request), data=request.layers)
    return found


def appendix(request: PileInGround) -> list[Table]:
    columns = {
        "Bottom (m)": lambda layer: f"{layer.bottom_m:g}",
        "Soil": lambda layer: _name(layer.soil),
        "γ (kN/m³)": lambda layer: figures(layer.unit_weight_kn_m3),
        "s_u (kPa)": lambda layer: figures(layer.su_kpa),
        "φ′ (°)": lambda layer: figures(layer.friction_angle_deg),
        "N₆₀": lambda layer: figures(layer.n60),
        "API class": lambda layer: figures(layer.api_class),
        "OCR": lambda layer: figures(layer.ocr),
        "β": lambda layer: figures(layer.beta),
        "N_t": lambda layer: figures(layer.nt),
    }
    return [Table.of("Layers", request.layers, columns)] if request.layers else []


def _name(soil: str) -> str:
    return capitalised(soil.replace("_", " "))


def _sounding(request: PileInGround, axes: "Axes") -> None:
    cone = request.ground.cone
    assert cone
    axes.plot(cone.qc / 1000, cone.depth, linewidth=1.2, label="Cone resistance")
    axes.plot(cone.fs / 50, cone.depth, linewidth=0.8, label="Sleeve friction × 20")
    if cone.u2 is not None:
        axes.plot(cone.u2 / 200, cone.depth, linewidth=0.8, label="Pore pressure × 5")
    axes.set(xlabel="MPa", ylabel="Depth (m)")
    downward(axes, cone.cells.bottom)


def _soil_type(request: PileInGround, axes: "Axes") -> None:
    cone = request.ground.cone
    assert cone
    for soil, (low, high) in INDEX_BANDS.items():
        axes.axvspan(low, high, color=COLOURS[soil], alpha=0.6, linewidth=0)
        along = axes.get_xaxis_transform()
        axes.text((low + high) / 2, 0.02, _name(soil), rotation=90, ha="center", transform=along)
    axes.plot(cone.index.clip(0.5, 4), cone.depth, color="black", linewidth=0.9)
    axes.set(xlabel="Soil behaviour index Ic", ylabel="Depth (m)")
    axes.set(xlim=(0.5, 4), ylim=(cone.cells.bottom, 0))
    axes.grid(False)


def _layers(request: PileInGround, axes: "Axes") -> None:
    strata = request.ground.strata
    assert strata
    named = set()
    for top, layer in zip(strata.bounds, strata.layers, strict=False):
        label = None if layer.soil in named else _name(layer.soil)
        named.add(layer.soil)
        axes.axhspan(
            top, layer.bottom_m, facecolor=COLOURS[layer.soil], edgecolor="white", label=label
        )
    axes.plot(strata.stress(strata.cells.edges), strata.cells.edges, color=GREY)
    axes.set(xlabel="Effective vertical stress (kPa)", ylabel="Depth (m)")
    downward(axes, strata.cells.bottom)
