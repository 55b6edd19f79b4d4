"""A pile's measured resistance, from the readings of its load test."""

from typing import NamedTuple

from pilecal.core.notices import Code, Notice
from pilecal.core.schema import validate
from pilecal.datasets.piles.rows import TestedPile
from pilecal.load_tests import slips
from pilecal.load_tests.capacity import Criteria, Criterion, capacities
from pilecal.load_tests.curve import FAR, Curve
from pilecal.soil.inputs import DrivenPile
from pilecal.tables.grid import file_error

MODULUS_GPA = {"concrete": 35, "steel": 210}
CONCRETE_SPREAD, TOLERATED = 1.25, 0.05
"""Concrete's modulus may be this many times more or less. A capacity may move by this share."""


class Measured(NamedTuple):
    kn: float
    stopped: bool
    warnings: list[Notice]


def _section_m2(tested: TestedPile) -> float:
    pile, wall = tested.pile, tested.numbers.get("wall")
    if wall:  # of a closed pipe too, whose `pile` has none
        return pile.area * (1 - (1 - 2 * wall / pile.width_m) ** 2)
    if pile.material == "steel":
        raise file_error(
            f"{tested.cells['curve']}: this criterion needs the pile's stiffness, and the steel "
            "in a closed pile is not known. Give it in a column 'axial_stiffness_kn', or give "
            "the wall and a column 'end' that says closed, or set criterion=settlement_limit."
        )
    return pile.area


def _read_off(
    curve: Curve, pile: DrivenPile, criterion: Criterion, mm_per_kn: float | None
) -> Measured:
    """Only Chin's capacity may lie beyond the test, and not far."""
    lines = validate(Criteria, {"diameter_m": pile.width_m}).lines(mm_per_kn)
    found = next(one for one in capacities(curve, lines) if one.criterion == criterion)
    near = criterion == "chin" and (found.extrapolation_ratio or 0) <= FAR
    if found.capacity_kn is None or (found.extrapolated and not near):
        return Measured(curve.largest, True, [])
    moved = float(curve.movement[-1])
    return Measured(found.capacity_kn, False, found.doubts(moved, moved))


def measure(curve: Curve, tested: TestedPile, criterion: Criterion) -> Measured:
    """A curve that stops short of the criterion gives its largest load, as a stopped test."""
    pile, numbers, moved = tested.pile, tested.numbers, float(curve.movement[-1])
    warnings = slips.travel_doubts(moved, pile.width_m, "the settlement")
    warnings += slips.load_doubts(curve.largest, pile.width_m, None)
    if criterion in ("chin", "settlement_limit"):
        found = _read_off(curve, pile, criterion, None)
        return found._replace(warnings=warnings + found.warnings)
    modulus = numbers.get("modulus", 1e6 * MODULUS_GPA[pile.material])
    stiffness = numbers.get("axial_stiffness") or modulus * _section_m2(tested)
    mm_per_kn = 1000 * numbers.get("length", numbers["toe_depth"]) / stiffness
    found = _read_off(curve, pile, criterion, mm_per_kn)
    cure = "Check the unit of the stiffness or the modulus."
    warnings += found.warnings + slips.stiffness_doubts(stiffness, pile.width_m, cure)
    if mm_per_kn * curve.largest > 10 * moved:
        message = (
            f"As a free column the pile would shorten {mm_per_kn * curve.largest:.3g} mm, over "
            "ten times its settlement. Check the units of both."
        )
        warnings.append(Code.DOUBTFUL_STIFFNESS.notice(message))
    if "length" not in numbers:
        message = "The criterion takes the pile to be as long as its toe is deep. Give length_m."
        warnings.append(Code.ASSUMED_LENGTH.notice(message))
    if not {"modulus", "axial_stiffness"} & set(numbers):
        spread = CONCRETE_SPREAD if pile.material == "concrete" else 1
        others = [_read_off(curve, pile, criterion, mm_per_kn * k).kn for k in (spread, 1 / spread)]
        warnings += _assumed_modulus(pile, max(abs(kn / found.kn - 1) for kn in others))
    return found._replace(warnings=warnings)


def _assumed_modulus(pile: DrivenPile, shift: float) -> list[Notice]:
    cure = "Give modulus_gpa or axial_stiffness_kn."
    message = f"The {pile.material} was taken to have {MODULUS_GPA[pile.material]} GPa. {cure}"
    found = [Code.ASSUMED_MODULUS.notice(message)]
    if shift > TOLERATED:
        message = f"Another likely modulus would move the capacity by {shift:.0%}. {cure}"
        found.append(Code.DOUBTFUL_STIFFNESS.notice(message))
    return found
