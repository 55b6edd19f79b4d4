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
SIDE_METHOD = Paragraph(
    "The unit side resistance f follows from the cores' strength q_u, with both in kPa. It acts "
    "over π B times each layer's thickness, where B is the socket's diameter.",
    ("kim",),
    (
        "Carter–Kulhawy: f = 6.47 √q_u",
        "Horvath–Kenney: f = 6.88 √q_u",
        "FHWA: f = 0.65 √(101 q_u)",
        "Rowe–Armitage: f = 14.89 √q_u",
    ),
)
BASE_METHOD = Paragraph(
    "The unit base resistance q_b, in MPa like q_u, acts over π B²/4. L is the socket's length, c "
    "the spacing of the joints, and δ their width.",
    ("kim",),
    (
        "Carter–Kulhawy: q_b = [√s + √(m √s + s)] q_u",
        "FHWA: q_b = 3 K_sp (1 + 0.4 L/B) q_u, with K_sp = (3 + c/B)/(10 √(1 + 300 δ/c))",
        "Zhang–Einstein: q_b = 4.83 q_u^0.51",
    ),
)
BOUNDS = Paragraph(
    "The lower bounds put the strength q_m of Hoek and Brown's rock mass, at a reduced GSI, in "
    "place of q_u. On the side, FHWA's is also times a jointing factor, Rowe–Armitage takes "
    "Carter–Kulhawy's, and Horvath–Kenney has none. At the base, Carter–Kulhawy's keeps q_u and "
    "takes the reduced m and s, and Zhang–Einstein's is 3 √q_m.",
    ("kim",),
    (
        "m = m_i exp((GSI − 100)/28), and s = exp((GSI − 100)/9)",
        "a = 1/2 + (exp(−GSI/15) − exp(−20/3))/6",
        "q_m = q_u (m + 4s − a (m − 8s)) (m/4 + s)^(a − 1) / (2 (1 + a)(2 + a))",
    ),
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
    method = []
    if found.layers:
        method.append(SIDE_METHOD)
        tables.append(_side_table(found.layers))
        plots["socket-side"] = Plot("Side resistance by layer", partial(_side, found.layers))
    if found.base:
        method.append(BASE_METHOD)
        tables.append(_base_table(found.base))
        plots["socket-base"] = Plot("Base resistance", partial(_base, found.base))
    table = Table.of("Nominal resistance", equations, columns, answers=["Total (kN)"])
    method.append(BOUNDS)
    return View(_conclusion(found), table, basis, tables, plots, method, [_cores(request)])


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
