"""Plots of load tests, rock sockets and fields."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from pilecal.core.schema import validate
from pilecal.load_tests.bidirectional import BidirectionalRequest
from pilecal.load_tests.capacity import CapacityRequest, Criterion
from pilecal.load_tests.curve import Curve
from pilecal.load_tests.envelope import compressive, envelope, zeroed
from pilecal.load_tests.transfer import BASE_MOVEMENT, SIDE_MOVEMENT
from pilecal.reports.canvas import GREY, downward
from pilecal.reports.document import Document, Json, label

CRITERIA = {
    "asce_20_96": ("ASCE 20-96", "C1"),
    "davisson": ("Davisson", "C2"),
    "chin": ("Chin", "C4"),
    "settlement_limit": ("Settlement limit", "C3"),
}


def _criteria(
    axes: Axes, capacities: list[Json], lines: dict[Criterion, tuple[float, float]]
) -> None:
    for found in capacities:
        (name, colour), load = CRITERIA[found["criterion"]], found["capacity_kn"]
        value = f"{load:,.0f} kN" if load else f"at least {found['at_least_kn']:,.0f} kN"
        text = f"{name}: {value}" + ", extrapolated" * found["extrapolated"]
        if line := lines.get(found["criterion"]):
            axes.axline((0, line[0]), slope=line[1], color=colour, linewidth=1, label=text)
            if load:
                axes.plot(load, found["settlement_mm"], "D", color=colour)
        elif load:
            axes.axvline(load, color=colour, linewidth=1, label=text)
    axes.set(xlabel="Load (kN)", ylabel="Settlement (mm)")
    downward(axes, 1.7 * axes.dataLim.y1)  # the legend goes below the curve


def _extension(axes: Axes, curve: Curve, capacities: list[Json]) -> None:
    farthest = max(found.get("settlement_mm", 0) for found in capacities)
    if farthest > curve.movement[-1] and curve.hyperbola:
        beyond = np.linspace(curve.movement[-1], farthest, 30)
        axes.plot(np.array([curve.at(w).load for w in beyond]), beyond, "--", color="C0")


def load_settlement(document: Document, axes: Axes) -> None:
    request = validate(CapacityRequest, document.inputs)
    load = compressive(np.array(request.load_kn))
    axes.plot(load, zeroed(load, np.array(request.settlement_mm)), color="#bbbbbb", linewidth=1)
    curve, _ = envelope(request.load_kn, request.settlement_mm, "", request.fit_from_kn)
    axes.plot(
        curve.load, curve.movement, ".-" if len(curve.load) < 100 else "-", label="Loading envelope"
    )
    _extension(axes, curve, document.results)
    _criteria(axes, document.results, request.lines(request.mm_per_kn))


def branches(document: Document, axes: Axes) -> None:
    for way, sign in (("upward", 1), ("downward", -1)):
        given = document.inputs[way]
        curve, _ = envelope(given["load_kn"], given["movement_mm"], "")
        axes.plot(curve.load, sign * curve.movement, ".-", label=way.capitalize())
    axes.set(xlabel="Cell load (kN)", ylabel="Movement (mm)", xlim=(0, None))


def equivalent_curve(document: Document, axes: Axes) -> None:
    request, (result,) = validate(BidirectionalRequest, document.inputs), document.results
    for name, colour, text in (
        ("rigid", GREY, "Rigid"),
        ("elastic", "C0", "Elastic (dashed: extended)"),
    ):
        load, settlement = result[name]["load_kn"], result[name]["settlement_mm"]
        known = result[name]["extrapolated"].count(False)
        axes.plot(load[:known], settlement[:known], color=colour, label=text)
        axes.plot(load[known - 1 :], settlement[known - 1 :], "--", color=colour)
    curve = Curve(np.array(load), np.array(settlement), request.fit_from_kn)
    _extension(axes, curve, result["elastic"]["capacities"])
    lines = request.lines(1000 * request.length_m / request.axial_stiffness_kn)
    _criteria(axes, result["elastic"]["capacities"], lines)


def forces(document: Document, axes: Axes) -> None:
    (result,), loaded = document.results, document.inputs.get("cell_depth_m", 0)
    for step in result["steps"][:: -max(len(result["steps"]) // 8, 1)]:
        points = [
            (loaded, step["load_kn"]),
            *zip(result["depths_m"], step["force_kn"], strict=True),
        ]
        depth, force = zip(*sorted(p for p in points if p[1] is not None), strict=True)
        axes.plot(force, depth, "o-", color="C0", linewidth=1, markersize=3)
    axes.set(xlabel="Axial force (kN)", ylabel="Depth (m)")
    downward(axes)


def _mobilisation(axes: Axes, curves: dict[str, Json], at: float) -> None:
    for name, curve in list(curves.items())[:10]:
        w, unit = [0, *curve["movement_mm"]], [0, *curve["unit_kpa"]]
        (drawn,) = axes.plot(w, unit, ".-", label=name)
        if curve["measured_kpa"] is not None:
            fill = "w" if curve["extrapolated"] else drawn.get_color()
            axes.plot(at, curve["measured_kpa"], "D", color=drawn.get_color(), mfc=fill)
    axes.axvline(at, color=GREY, linestyle="--", linewidth=1)
    axes.set(xlabel="Movement w (mm)", xlim=(0, None))


def friction(document: Document, axes: Axes) -> None:
    curves = {f"{s['top_m']:g} to {s['bottom_m']:g} m": s for s in document.results[0]["segments"]}
    _mobilisation(axes, curves, 1000 * SIDE_MOVEMENT * document.inputs["diameter_m"])
    axes.set(ylabel="Unit side resistance f (kPa)")


def bearing(document: Document, axes: Axes) -> None:
    _mobilisation(
        axes,
        {"": document.results[0]["base"]},
        1000 * BASE_MOVEMENT * document.inputs["diameter_m"],
    )
    axes.set(ylabel="Unit base resistance q (kPa)")


def modulus(document: Document, axes: Axes) -> None:
    line = document.results[0]["modulus"]
    strain = np.array([0, *line["strain_microstrain"]])
    axes.plot(
        strain[1:],
        np.array(line["tangent_mpa"]) / 1000,
        "o",
        label=f"Gauge at {line['depth_m']:g} m",
    )
    for share, style, name in ((1, "-", "Tangent"), (0.5, "--", "Secant")):
        axes.plot(
            strain,
            (line["intercept_mpa"] + share * line["slope_mpa"] * strain) / 1000,
            style,
            color="C1",
            label=name,
        )
    axes.set(
        xlabel="Strain (με)",
        ylabel="Modulus (GPa)",
        xlim=(0, None),
        ylim=(0, line["intercept_mpa"] / 500),
    )


def socket_side(document: Document, axes: Axes) -> None:
    layers = sorted(document.results[0]["layers"], key=lambda layer: layer["top_m"])
    depths = [layer[end] for layer in layers for end in ("top_m", "bottom_m")]
    for at, name in enumerate(layers[0]["unit_kpa"]):
        for key, style, text in (("unit_kpa", "-", label(name)), ("bound_kpa", ":", None)):
            values = np.repeat([layer[key].get(name, np.nan) for layer in layers], 2)
            axes.plot(values, depths, style, color=f"C{at}", label=text)
    axes.set(xlabel="Unit side resistance (kPa); dotted: lower bound", ylabel="Depth (m)")
    axes.set_xlim(0, 1.6 * axes.dataLim.x1)
    axes.invert_yaxis()


def socket_base(document: Document, axes: Axes) -> None:
    base = document.results[0]["base"]
    for key, text in (("unit_mpa", "Predicted"), ("bound_mpa", "Lower bound")):
        if base[key]:
            axes.bar([label(name) for name in base[key]], list(base[key].values()), 0.6, label=text)
    axes.margins(y=0.25)
    axes.set(ylabel="Unit base resistance (MPa)")


def field(document: Document, axes: Axes) -> None:
    given = document.inputs
    width, depth = given["columns"] * given["cell_m"], given["rows"] * given["cell_m"]
    aspect: Literal["equal", "auto"] = "equal" if 0.1 < depth / width < 10 else "auto"
    values = np.array(document.results[0]["values"])
    image = axes.imshow(values, "YlOrBr", aspect=aspect, extent=(0, width, depth, 0))
    axes.figure.colorbar(image, shrink=0.8)
    axes.grid(False)
    axes.set(xlabel="Distance (m)", ylabel="Depth (m)")
