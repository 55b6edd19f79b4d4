"""The view of a rock socket's resistance."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pilecal.core.plot import Plot
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import figures, fixed
from pilecal.rock.equations import BASE, SIDE
from pilecal.rock.socket import (
    BaseResistance,
    LayerResistance,
    SocketRequest,
    SocketResistance,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAMES = {
    "carter_kulhawy": "Carter–Kulhawy",
    "horvath_kenney": "Horvath–Kenney",
    "fhwa": "FHWA",
    "rowe_armitage": "Rowe–Armitage",
    "zhang_einstein": "Zhang–Einstein",
}
METHOD = Paragraph(
    "Unit resistances follow from the cores' strength by each named equation. The lower bounds use "
    "Hoek and Brown's rock mass at a reduced GSI.",
    ("kim",),
)


def view(request: SocketRequest, results: Sequence[SocketResistance]) -> View:
    (found,) = results
    columns = {
        "Equation": lambda name: NAMES[name],
        "Side (kN)": lambda name: fixed(found.side_kn.get(name), 0),
        "Base (kN)": lambda name: fixed(found.base_kn.get(name), 0),
        "Total (kN)": lambda name: fixed(found.total_kn.get(name), 0),
        "Side's bound": lambda name: fixed(found.side_bound_kn.get(name), 0),
        "Base's bound": lambda name: fixed(found.base_bound_kn.get(name), 0),
        "Total's bound": lambda name: fixed(found.total_bound_kn.get(name), 0),
    }
    equations = [name for name in NAMES if name in found.side_kn or name in found.base_kn]
    tables, plots = [], {}
    basis = {
        "Socket": f"Diameter {request.diameter_m:g} m.",
        "Bounds": f"GSI less {request.side_gsi_reduction:g} for the side, and less "
        f"{request.base_gsi_reduction:g} for the base{', in a too' if request.reduce_a else ''}.",
    }
    if request.length is not None:
        basis["Socket"] = f"Diameter {request.diameter_m:g} m, length {request.length:g} m."
    if found.layers:
        tables.append(_side_table(found.layers))
        plots["socket-side"] = Plot("Side resistance by layer", partial(_side, found.layers))
    if found.base:
        tables.append(_base_table(found.base))
        plots["socket-base"] = Plot("Base resistance", partial(_base, found.base))
    table = Table.of("Nominal resistance", equations, columns, answers=["Total (kN)"])
    return View(_conclusion(found), table, basis, tables, plots, [METHOD], [_cores(request)])


def _conclusion(found: SocketResistance) -> str:
    parts = {"total": found.total_kn}
    if not found.total_kn:
        parts = {"side": found.side_kn, "base": found.base_kn}
    sentences = []
    for part, forces in parts.items():
        ends = sorted(forces, key=forces.__getitem__)
        texts = [
            f"{fixed(forces[n], 0)} kN by {NAMES[n]}" for n in dict.fromkeys(ends[:1] + ends[-1:])
        ]
        if texts:
            span = texts[0] if len(texts) == 1 else f"from {texts[0]} to {texts[1]}"
            sentences.append(f"The socket's nominal {part} resistance is {span}.")
    return " ".join(sentences)


def _unit(layer: LayerResistance, name: str) -> str:
    bound = f" ({figures(layer.bound_kpa[name])})" if name in layer.bound_kpa else ""
    return figures(layer.unit_kpa[name]) + bound


def _side_table(layers: list[LayerResistance]) -> Table:
    columns = {"Depth (m)": lambda layer: f"{layer.top_m:g}–{layer.bottom_m:g}"}
    columns |= {NAMES[name]: partial(_unit, name=name) for name in SIDE}
    return Table.of("Unit side resistance (kPa)", layers, columns, "Lower bounds are in brackets.")


def _base_table(base: BaseResistance) -> Table:
    columns = {
        "Equation": lambda name: NAMES[name],
        "Predicted": lambda name: figures(base.unit_mpa[name]),
        "Lower bound": lambda name: figures(base.bound_mpa.get(name)),
    }
    return Table.of("Unit base resistance (MPa)", [n for n in BASE if n in base.unit_mpa], columns)


def _cores(request: SocketRequest) -> Table:
    cores = [
        (f"{layer.top_m:g}–{layer.bottom_m:g} m", request.rock(layer)) for layer in request.layers
    ]
    note, base = "", request.base
    if base:
        cores.append(("Base", request.rock(base)))
        if base.joint_spacing_m and base.joint_aperture_mm is not None:
            note = (
                f"The base's joints are {base.joint_spacing_m:g} m apart and "
                f"{base.joint_aperture_mm:g} mm wide."
            )
    columns = {
        "Rock": lambda core: core[0],
        "qu (MPa)": lambda core: figures(core[1].qu, 4),
        "GSI": lambda core: figures(core[1].gsi),
        "mi": lambda core: figures(core[1].mi),
    }
    return Table.of("Cores", cores, columns, note)


def _side(layers: list[LayerResistance], axes: "Axes") -> None:
    layers = sorted(layers, key=lambda layer: layer.top_m)
    depths = [end for layer in layers for end in (layer.top_m, layer.bottom_m)]
    for at, name in enumerate(SIDE):
        unit = np.repeat([layer.unit_kpa[name] for layer in layers], 2)
        bound = np.repeat([layer.bound_kpa.get(name, np.nan) for layer in layers], 2)
        axes.plot(unit, depths, color=f"C{at}", label=NAMES[name])
        axes.plot(bound, depths, ":", color=f"C{at}")
    axes.set(xlabel="Unit side resistance (kPa); dotted: lower bound", ylabel="Depth (m)")
    axes.set_xlim(0, 1.6 * axes.dataLim.x1)
    axes.invert_yaxis()


def _base(base: BaseResistance, axes: "Axes") -> None:
    for values, text in ((base.unit_mpa, "Predicted"), (base.bound_mpa, "Lower bound")):
        if values:
            axes.bar([NAMES[name] for name in values], list(values.values()), 0.6, label=text)
    axes.margins(y=0.25)
    axes.set(ylabel="Unit base resistance (MPa)")
