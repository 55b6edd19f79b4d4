"""The pile and its ground, as a request gives them."""

import math
from itertools import pairwise
from statistics import median
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.reading import Origin
from pilecal.core.schema import Model, Text, field, number, within

DEEPEST_M = 300
MOST_QC_MPA, LEAST_MEDIAN_QC_MPA = 150, 0.02
Soil = Literal["clay", "clayey_silt", "sandy_silt", "sand", "gravel"]
Depth = Annotated[float, within(0, DEEPEST_M)]
Pressure = Annotated[float, within(-1e6, 1e6)]


class DrivenPile(Model):
    shape: Literal["round", "square"] = field("The shape of its section.")
    material: Literal["concrete", "steel"] = field("What its shaft is made of.")
    width_m: float = number("Its outer diameter, or the side of a square, in m.", 0.05, 15)
    wall_m: float | None = number(
        "The wall of an open-ended pipe in m. Leave it out for a closed end.", 0.001, 1, None
    )

    @model_validator(mode="after")
    def _wall_fits(self) -> Self:
        if self.wall_m and self.shape == "square":
            raise InputError("Only a round pile can be open. Leave this out.", "/wall_m")
        if self.wall_m and self.wall_m >= self.width_m / 2:
            raise InputError("The wall must be under half the width. Give it in m.", "/wall_m")
        return self

    @property
    def bore(self) -> float:
        return self.width_m - 2 * self.wall_m if self.wall_m else 0.0

    @property
    def perimeter(self) -> float:
        return self.width_m * (math.pi if self.shape == "round" else 4)

    @property
    def area(self) -> float:
        """With the bore."""
        return self.width_m**2 * (math.pi / 4 if self.shape == "round" else 1)

    def described(self) -> str:
        end = (
            f"open-ended with a wall of {1000 * self.wall_m:g} mm"
            if self.wall_m
            else "closed-ended"
        )
        return f"Driven, {self.shape}, {self.material}, {self.width_m:g} m wide, {end}."


class Cpt(Model):
    """A cone penetration test. Its lists have one length, and null is a missing reading."""

    depth_m: list[Depth] = field(
        "Depths below the ground in m, rising.", min_length=2, max_length=limits.CPT_READINGS
    )
    qc_mpa: list[Pressure | None] = field("Cone resistance q_c in MPa.")
    fs_kpa: list[Pressure | None] | None = field("Sleeve friction f_s in kPa.", None)
    u2_kpa: list[Pressure | None] | None = field("Pore pressure behind the cone in kPa.", None)
    area_ratio: float | None = number("The cone's net area ratio a. 0.8 if absent.", 0.3, 1, None)
    unit_weight_kn_m3: float | None = number(
        "Total unit weight in kN/m³. By default it is estimated from each reading.", 10, 25, None
    )
    id: Text | None = field("The stored sounding that it came from.", None)
    origin: Origin | None = field("The file that it came from.", None)

    @model_validator(mode="after")
    def _is_a_sounding(self) -> Self:
        for name in ("qc_mpa", "fs_kpa", "u2_kpa"):
            if (values := getattr(self, name)) is not None and len(values) != len(self.depth_m):
                raise InputError(f"Give {len(self.depth_m)} values, one a depth.", f"/{name}")
        for at, (upper, lower) in enumerate(pairwise(self.depth_m), 1):
            if lower <= upper:
                raise InputError(
                    f"Depths must rise, but {lower:g} m follows {upper:g} m.", f"/depth_m/{at}"
                )
        known = [qc for qc in self.qc_mpa if qc is not None]
        if len(known) < 2:
            raise InputError("Give at least two readings.", "/qc_mpa")
        if max(known) > MOST_QC_MPA:
            raise InputError(f"No cone reads {max(known):g} MPa. Is q_c in kPa?", "/qc_mpa")
        if median(known) < LEAST_MEDIAN_QC_MPA:
            raise InputError(
                f"The median q_c is only {median(known):g} MPa. Check its unit.", "/qc_mpa"
            )
        return self

    def entries(self) -> int:
        return 4 * len(self.depth_m)


def _not_an_id(value: Any) -> Any:
    if isinstance(value, str):
        raise InputError("Only the service knows a sounding by its id. Give its readings.")
    return value


CptOrId = Annotated[Cpt, BeforeValidator(_not_an_id, json_schema_input_type=Cpt | str)]
"""The service puts a stored sounding in the place of its id."""


class SoilLayer(Model):
    """It starts where the one above ends, and the first at the ground."""

    bottom_m: float = number("Depth of its bottom in m.", 0.001, DEEPEST_M)
    soil: Soil = field("Its kind.")
    unit_weight_kn_m3: float = number("Total unit weight in kN/m³.", 5, 28)
    su_kpa: float | None = number("Undrained shear strength in kPa.", 0.5, 2000, None)
    friction_angle_deg: float | None = number("Effective friction angle in degrees.", 5, 55, None)
    n60: float | None = number("SPT blow count at 60% energy.", 0, 500, None)
    api_class: int | None = number("API's class of a sand or silt, loosest first.", 1, 5, None)
    ocr: float | None = number("Overconsolidation ratio. 1 if absent.", 1, 50, None)
    beta: float | None = number("Burland's β, if not from the friction angle.", 0.01, 5, None)
    nt: float | None = number("The toe's bearing factor N_t, for Burland's method.", 1, 400, None)

    def differs_from(self, other: "SoilLayer") -> bool:
        """In its kind, or by over half in a measure of its strength."""
        if (self.soil, self.api_class) != (other.soil, other.api_class):
            return True
        pairs = [(self.su_kpa, other.su_kpa), (self.n60, other.n60), (self.nt, other.nt)]
        return any(max(a, b) > 1.5 * min(a, b) for a, b in pairs if a is not None and b is not None)
