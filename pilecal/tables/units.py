"""Units as they are written in headings. Base units: kN, kPa, m, and plain strain."""

import re
import unicodedata
from typing import NamedTuple

from pilecal.core.errors import InputError

GRAVITY = 9.80665
KIP_KN = 4.4482216152605
FOOT_M = 0.3048
INCH_M = 0.0254
TON_KN = {"metric": GRAVITY, "short": 2 * KIP_KN, "long": 2.24 * KIP_KN}


class Unit(NamedTuple):
    symbol: str
    dimension: str
    size: float
    """In base units; per kN of ton where the symbol holds the ambiguous 'ton'."""

    def in_base_units(self, ton: str | None, where: str) -> float:
        if self.symbol.split("/")[0] != "ton":
            return self.size
        if ton is None:
            raise InputError(
                f"{where} is in '{self.symbol}', and a ton may be metric, short (US) or long. "
                "Set ton=metric, ton=short or ton=long.",
                "/ton",
            )
        return self.size * TON_KN[ton]


def _table() -> dict[str, Unit]:
    forces = {
        "N newton newtons": 1e-3,
        "daN": 1e-2,
        "kN kilonewton kilonewtons": 1.0,
        "MN meganewton meganewtons": 1e3,
        "lbf lb lbs pound pounds": KIP_KN / 1000,
        "kip kips klbf": KIP_KN,
        "kgf kg": GRAVITY / 1000,
        "tf t tonne tonnes tonneforce tonnef tonnesforce metricton metrictons": GRAVITY,
        "shortton shorttons uston ustons": TON_KN["short"],
        "longton longtons": TON_KN["long"],
        "ton tons tonf tonforce": 1.0,
    }
    lengths = {
        "m metre metres meter meters": 1.0,
        "cm": 0.01,
        "mm millimetre millimetres millimeter millimeters": 0.001,
        "ft foot feet": FOOT_M,
        "in inch inches": INCH_M,
    }
    stresses = {
        "Pa": 1e-3,
        "kPa": 1.0,
        "MPa": 1e3,
        "GPa": 1e6,
        "bar": 100.0,
        "psi": KIP_KN / 1000 / INCH_M**2,
        "ksi": KIP_KN / INCH_M**2,
        "psf": KIP_KN / 1000 / FOOT_M**2,
        "ksf": KIP_KN / FOOT_M**2,
        "tsf": TON_KN["short"] / FOOT_M**2,
    }
    strains = {"microstrain microstrains με μstrain ue ustrain μmm": 1e-6}
    kinds = {"force": forces, "length": lengths, "stress": stresses, "strain": strains}
    units = {
        spelling.lower(): Unit(spellings.split()[0], dimension, size)
        for dimension, sizes in kinds.items()
        for spellings, size in sizes.items()
        for spelling in spellings.split()
    }
    for spelling, force in [item for item in units.items() if item[1].dimension == "force"]:
        for side in ("m", "cm", "mm", "ft", "in"):
            stress = Unit(f"{force.symbol}/{side}²", "stress", force.size / units[side].size ** 2)
            for area in (f"{side}2", f"per{side}2", f"sq{side}"):
                units[spelling + area] = stress
    return units


_UNITS = _table()


def find_unit(text: str) -> Unit | None:
    """The unit in `kN/m²`, `(KPA)`, `kn_m2` or `tonne-force`."""
    return _UNITS.get(re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower()))
