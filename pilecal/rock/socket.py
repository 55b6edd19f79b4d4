"""The resistance of a layered rock socket, by every equation that its inputs allow."""

import math
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, model_validator

from pilecal.core import limits
from pilecal.core.calculation import Outcome, Request, Result
from pilecal.core.errors import InputError
from pilecal.core.geometry import geometry_doubts
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import Model, field, listing, number
from pilecal.rock import equations
from pilecal.rock.equations import BASE_REDUCTION, SIDE_REDUCTION, Prediction, Rock

ByEquation = dict[str, float]


def _plausible(qu: float) -> float:
    if fault := equations.wrong_unit(qu):
        raise InputError(fault)
    return qu


class Core(Model):
    qu_mpa: Annotated[float, AfterValidator(_plausible)] = field(
        "Unconfined compressive strength of the core, in MPa. From 0.1 to 500.", strict=True
    )
    gsi: float | None = number("Geological strength index.", 0, 100, None)
    mi: float | None = number("Hoek–Brown m_i, if not that of the socket.", 1, 50, None)


class Layer(Core):
    top_m: float = number("Depth of its top in m.", 0, 500)
    bottom_m: float = number("Depth of its bottom in m.", 0, 500)

    @model_validator(mode="after")
    def _has_thickness(self) -> Self:
        if self.bottom_m - self.top_m < 1e-3:
            raise InputError("The bottom must be deeper than the top.", "/bottom_m")
        return self


class Base(Core):
    joint_spacing_m: float | None = number("Vertical spacing of joints in m.", 0.001, 100, None)
    joint_aperture_mm: float | None = number("Their aperture in mm.", 0, 500, None)


class SocketRequest(Request):
    diameter_m: float = number("Diameter of the socket in m.", 0.1, 20)
    mi: float | None = number("Hoek–Brown m_i. By default Kim's 28, with a warning.", 1, 50, None)
    layers: list[Layer] = field("The rock along the socket.", [], max_length=limits.LAYERS)
    base: Base | None = field("The rock below the socket.", None)
    socket_length_m: float | None = number(
        "Length in rock in m, for the FHWA base. By default the span of the layers.", 0, 500, None
    )
    side_gsi_reduction: float = number(
        "GSI taken off for the side's bounds.", 0, 100, SIDE_REDUCTION
    )
    base_gsi_reduction: float = number(
        "GSI taken off for the base's bounds.", 0, 100, BASE_REDUCTION
    )
    reduce_a: bool = field("Reduce GSI in Hoek–Brown's a too, which lowers the bounds.", False)

    @model_validator(mode="after")
    def _layers_in_turn(self) -> Self:
        if not self.layers and self.base is None:
            raise InputError("Give layers, a base, or both.", "/layers")
        for (_, upper), (at, lower) in pairwise(
            sorted(enumerate(self.layers), key=lambda p: p[1].top_m)
        ):
            if lower.top_m < upper.bottom_m - 1e-9:
                raise InputError(
                    f"This layer overlaps the one from {upper.top_m:g} to {upper.bottom_m:g} m. "
                    "Start it where that one ends.",
                    f"/layers/{at}/top_m",
                )
        return self

    def rock(self, core: Core) -> Rock:
        return Rock(core.qu_mpa, core.gsi, core.mi or self.mi or equations.KIMS_MI)

    @property
    def span(self) -> float | None:
        if not self.layers:
            return None
        return max(x.bottom_m for x in self.layers) - min(x.top_m for x in self.layers)

    @property
    def length(self) -> float | None:
        return self.span if self.socket_length_m is None else self.socket_length_m


class RockResistance(Model):
    rock_mass_mpa: float | None = field("Hoek–Brown strength in MPa, at the logged GSI.", None)
    bound_ratio: ByEquation = field("Lower bound over prediction, by equation.")


class LayerResistance(RockResistance):
    top_m: float = field("Depth of its top in m.")
    bottom_m: float = field("Depth of its bottom in m.")
    unit_kpa: ByEquation = field("Unit side resistance in kPa, by equation.")
    bound_kpa: ByEquation = field("Its lower bound in kPa.")


class BaseResistance(RockResistance):
    unit_mpa: ByEquation = field("Unit base resistance in MPa, by equation.")
    bound_mpa: ByEquation = field("Its lower bound in MPa.")


class SocketResistance(Result):
    layers: list[LayerResistance] = field("In the order of the request.")
    base: BaseResistance | None = field("The base.", None)
    side_kn: ByEquation = field("Side resistance of all layers in kN, by equation.")
    side_bound_kn: ByEquation = field("Its lower bound in kN.")
    base_kn: ByEquation = field("Base resistance in kN, by equation.")
    base_bound_kn: ByEquation = field("Its lower bound in kN.")
    total_kn: ByEquation = field("Side plus base in kN, for Carter–Kulhawy and FHWA.")
    total_bound_kn: ByEquation = field("Its lower bound in kN.")
    total_bound_ratio: ByEquation = field("That bound over the total.")


def _scaled(values: ByEquation, factor: float) -> ByEquation:
    return {name: factor * value for name, value in values.items()}


def _summed(parts: list[ByEquation]) -> ByEquation:
    """For the equations that every part has."""
    names = [name for name in parts[0] if all(name in part for part in parts)] if parts else []
    return {name: sum(part[name] for part in parts) for name in names}


def _base(request: SocketRequest) -> Prediction:
    core, length, bearing = request.base, request.length, None
    if core is None:
        return Prediction({}, {})
    if core.joint_spacing_m and core.joint_aperture_mm is not None and length is not None:
        joints = (core.joint_spacing_m, core.joint_aperture_mm / 1000)
        bearing = equations.bearing_factor(request.diameter_m, length, *joints)
    return equations.base(request.rock(core), bearing, request.base_gsi_reduction, request.reduce_a)


def socket_resistance(request: SocketRequest) -> Outcome:
    def shared(core: Core, found: Prediction) -> dict[str, Any]:
        mass = None if core.gsi is None else request.rock(core).mass_strength()
        return {"rock_mass_mpa": mass, "bound_ratio": found.ratios}

    layers, forces, floors = [], [], []
    for layer in request.layers:
        found = equations.side(request.rock(layer), request.side_gsi_reduction, request.reduce_a)
        unit, bound = (_scaled(values, 1000) for values in found)
        depths = {"top_m": layer.top_m, "bottom_m": layer.bottom_m}
        layers.append(
            LayerResistance(unit_kpa=unit, bound_kpa=bound, **depths, **shared(layer, found))
        )
        area = math.pi * request.diameter_m * (layer.bottom_m - layer.top_m)
        forces.append(_scaled(unit, area))
        floors.append(_scaled(bound, area))
    below = _base(request)
    base_kn, base_bound_kn = (_scaled(v, 250 * math.pi * request.diameter_m**2) for v in below)
    total, bound = _summed([_summed(forces), base_kn]), _summed([_summed(floors), base_bound_kn])
    base = None
    if request.base:
        base = BaseResistance(
            unit_mpa=below.unit, bound_mpa=below.bound, **shared(request.base, below)
        )
    result = SocketResistance(
        layers=layers,
        base=base,
        side_kn=_summed(forces),
        side_bound_kn=_summed(floors),
        base_kn=base_kn,
        base_bound_kn=base_bound_kn,
        total_kn=total,
        total_bound_kn=bound,
        total_bound_ratio=Prediction(total, bound).ratios,
    )
    return Outcome([result], _left_out(request, below) + _doubts(request, below) + _slips(request))


def _left_out(request: SocketRequest, below: Prediction) -> list[Notice]:
    gaps = []
    if bare := [f"{x.top_m:g}–{x.bottom_m:g} m" for x in request.layers if x.gsi is None]:
        gaps.append(f"With no gsi at {listing(bare)}, those bounds and their sums are left out.")
    if not request.layers or request.base is None:
        missing = "base" if request.layers else "layers"
        gaps.append(f"With no {missing}, that part and the totals are left out.")
    if request.base and request.base.gsi is None:
        gaps.append("With no gsi at the base, its bounds and carter_kulhawy are left out.")
    if request.base and "fhwa" not in below.unit:
        gaps.append(
            "The fhwa base and total are left out. They need joint_spacing_m, joint_aperture_mm "
            "and the socket's length."
        )
    return [Code.MISSING_INPUT.notice(message) for message in gaps]


def _doubts(request: SocketRequest, below: Prediction) -> list[Notice]:
    cores: dict[str, Core] = {f"the layer at {x.top_m:g} m": x for x in request.layers}
    cores |= {"the base": request.base} if request.base else {}
    low, high = equations.TESTED_MPA
    notices = []
    if outside := [place for place, core in cores.items() if not low <= core.qu_mpa <= high]:
        notices.append(equations.outside_data(listing(outside)))
    if not 1 <= request.diameter_m <= 3:
        notices.append(Code.OUTSIDE_DATA.notice("Kim's shafts were 1 to 3 m across."))
    if not request.mi and any(c.gsi is not None and not c.mi for c in cores.values()):
        notices.append(equations.ASSUMED_MI)
    gap = (request.span or 0) - sum(x.bottom_m - x.top_m for x in request.layers)
    if gap > 1e-6:
        message = f"The layers leave {gap:.3g} m uncovered. It adds no side resistance."
        notices.append(Code.GAP_IN_LAYERS.notice(message))
    if "fhwa" in below.unit and (request.length or 0) > 5 * request.diameter_m:
        message = "The fhwa base has a depth factor above 3. Check whether your code caps it."
        notices.append(Code.DEEP_SOCKET.notice(message))
    return notices


def _slips(request: SocketRequest) -> list[Notice]:
    given, span, base = request.socket_length_m, request.span, request.base
    name = "the span of the layers" if given is None else "socket_length_m"
    notices = geometry_doubts(request.diameter_m, request.length, name, socket=True)
    if given is not None and span and not span / 2 <= given <= 2 * span:
        message = (
            f"socket_length_m is {given:g}, but the layers span {span:g} m. Give the length in "
            "rock alone, and both in m."
        )
        notices.append(Code.DOUBTFUL_GEOMETRY.notice(message))
    doubts = []
    if any(core and core.gsi and core.gsi <= 1 for core in (*request.layers, base)):
        doubts.append("A gsi is 1 or less. Give it out of 100, not as a fraction.")
    if base and base.joint_spacing_m and base.joint_spacing_m > max(2 * request.diameter_m, 3):
        doubts.append(
            f"Joints {base.joint_spacing_m:g} m apart raise the fhwa base without limit. Is "
            "joint_spacing_m in cm or mm? Give it in m."
        )
    if base and base.joint_aperture_mm and base.joint_aperture_mm <= 0.01:
        doubts.append(
            f"Joints {base.joint_aperture_mm:g} mm wide count as closed, which raises the fhwa "
            "base. Is joint_aperture_mm in m? Give it in mm, or 0 for closed joints."
        )
    return notices + [Code.DOUBTFUL_ROCK.notice(message) for message in doubts]


EXAMPLE = {
    "diameter_m": 1.5,
    "mi": 28,
    "layers": [
        {"top_m": 30, "bottom_m": 32, "qu_mpa": 15, "gsi": 35},
        {"top_m": 32, "bottom_m": 34.5, "qu_mpa": 28, "gsi": 45},
    ],
    "base": {"qu_mpa": 40, "gsi": 50, "joint_spacing_m": 0.3, "joint_aperture_mm": 3},
}
