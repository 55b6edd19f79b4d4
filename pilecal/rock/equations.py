"""Unit resistances and their lower bounds, in MPa. An equation that lacks an input is left out."""

import math
from typing import NamedTuple

import numpy as np

from pilecal.core.notices import Code, Notice

SIDE = ("carter_kulhawy", "horvath_kenney", "fhwa", "rowe_armitage")
BASE = ("carter_kulhawy", "fhwa", "zhang_einstein")
KIMS_MI = 28.0
SIDE_REDUCTION, BASE_REDUCTION = 10.0, 20.0
PLAUSIBLE_MPA = (0.1, 500)
TESTED_MPA = (1.8, 200)
ASSUMED_MI = Code.ASSUMED_MI.notice(
    "mi was not given, and Kim's 28 was used. That suits granite and gneiss, and "
    "overstates the bounds and the Carter–Kulhawy base of most other rock.",
)


class Rock(NamedTuple):
    qu: float
    gsi: float | None
    mi: float

    def hoek_brown(self, reduction: float) -> tuple[float, float]:
        """m = m_i exp((GSI − 100)/28) and s = exp((GSI − 100)/9), at a reduced GSI."""
        gsi = max((self.gsi or 0) - reduction, 0)
        return self.mi * math.exp((gsi - 100) / 28), math.exp((gsi - 100) / 9)

    def mass_strength(self, reduction: float = 0, reduce_a: bool = False) -> float:
        """q_u (m + 4s − a (m − 8s)) (m/4 + s)^(a−1) / (2 (1 + a)(2 + a)), by Hoek and Brown.

        a = 1/2 + (exp(−GSI/15) − exp(−20/3))/6. Kim's tables keep it at the logged GSI.
        """
        m, s = self.hoek_brown(reduction)
        gsi = max((self.gsi or 0) - reduction * reduce_a, 0)
        a = 0.5 + (math.exp(-gsi / 15) - math.exp(-20 / 3)) / 6
        spread = (m + 4 * s - a * (m - 8 * s)) * math.pow(m / 4 + s, a - 1)
        return self.qu * spread / (2 * (1 + a) * (2 + a))


class Prediction(NamedTuple):
    unit: dict[str, float]
    bound: dict[str, float]

    @property
    def ratios(self) -> dict[str, float]:
        return {name: bound / self.unit[name] for name, bound in self.bound.items()}


def _side(strength: float) -> dict[str, float]:
    """In kPa: 6.47 √q, 6.88 √q, 0.65 √(101 q) and 14.89 √q (Kim, table 3.5)."""
    factors = (6.47, 6.88, 0.65 * math.sqrt(101), 14.89)
    return {name: k * math.sqrt(strength / 1000) for name, k in zip(SIDE, factors, strict=True)}


def jointing_factor(gsi: float) -> float:
    """α_E against E_m/E_i = exp(GSI/21.7)/100 (Kim, table 5.1), linear in its logarithm."""
    ratios, factors = (0.05 / 8, 0.05, 0.1, 0.3, 0.5, 1), (0.15, 0.45, 0.55, 0.7, 0.8, 1)
    # The first pair is not in the table. It extends the lowest segment below GSI = 0.
    return float(np.interp(gsi / 21.7 - math.log(100), np.log(ratios), factors))


def side(rock: Rock, reduction: float = SIDE_REDUCTION, reduce_a: bool = False) -> Prediction:
    """The bounds put the rock mass in place of the core. Kim found none for Horvath–Kenney."""
    bound = {}
    if rock.gsi is not None:
        mass = _side(rock.mass_strength(reduction, reduce_a))
        bound = {
            "carter_kulhawy": mass["carter_kulhawy"],
            "fhwa": jointing_factor(rock.gsi) * mass["fhwa"],
            "rowe_armitage": mass["carter_kulhawy"],
        }
    return Prediction(_side(rock.qu), bound)


def bearing_factor(diameter: float, length: float, spacing: float, aperture: float) -> float:
    """3 K_sp (1 + 0.4 L/B), with K_sp = (3 + c/B) / (10 √(1 + 300 δ/c)) (Kim, equation 3.12)."""
    k_sp = (3 + spacing / diameter) / (10 * math.sqrt(1 + 300 * aperture / spacing))
    return 3 * k_sp * (1 + 0.4 * length / diameter)


def base(
    rock: Rock, bearing: float | None, reduction: float = BASE_REDUCTION, reduce_a: bool = False
) -> Prediction:
    """Carter–Kulhawy: [√s + √(m √s + s)] q_u. FHWA: `bearing` × q_u. Zhang–Einstein: 4.83 q_u^0.51.

    The bounds take the reduced m and s, the rock mass's strength, and 3 √q_mass.
    """

    def carter_kulhawy(less: float) -> float:
        m, s = rock.hoek_brown(less)
        return (math.sqrt(s) + math.sqrt(m * math.sqrt(s) + s)) * rock.qu

    unit, bound = {}, {}
    mass = rock.mass_strength(reduction, reduce_a)
    if rock.gsi is not None:
        unit["carter_kulhawy"], bound["carter_kulhawy"] = (
            carter_kulhawy(0),
            carter_kulhawy(reduction),
        )
    if bearing:
        unit["fhwa"], bound["fhwa"] = bearing * rock.qu, bearing * mass
    unit["zhang_einstein"], bound["zhang_einstein"] = 4.83 * rock.qu**0.51, 3 * math.sqrt(mass)
    return Prediction(unit, {} if rock.gsi is None else bound)


def wrong_unit(qu: float) -> str | None:
    low, high = PLAUSIBLE_MPA
    if low <= qu <= high:
        return None
    guess = "kPa or psi" if qu > high else "GPa"
    return f"No rock has a strength of {qu:g} MPa. Is it in {guess}? Give {low} to {high} MPa."


def outside_data(places: str) -> Notice:
    message = f"Kim's tests span q_u of about 2 to 200 MPa. Outside that: {places}."
    return Code.OUTSIDE_DATA.notice(message)
