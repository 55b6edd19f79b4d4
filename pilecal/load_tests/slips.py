"""Inputs that do not suit the pile's size, as after a wrong unit.

Each limit is our own, and lies beyond real piles, from micropiles to large shafts.
"""

import math

from pilecal.core.notices import Code, Notice

STRESS_MPA = (0.1, 300)
"""The largest load over πD²/4."""
SOFTEST_GPA, STIFFEST_WIDE_GPA, WIDEST_MICROPILE_M = 2, 90, 0.35
"""EA over πD²/4. Only a micropile holds enough steel to pass the second."""
STEEL_GPA = 250
"""EA over D², which allows for a square bar."""
MOST_MICROSTRAIN = 4000
FARTHEST_MM = 300
HEAVIEST_KN_M3 = 50


def gross_area(diameter_m: float) -> float:
    return math.pi * diameter_m**2 / 4


def load_doubts(largest_kn: float, diameter_m: float, stiffness_kn: float | None) -> list[Notice]:
    stress = largest_kn / gross_area(diameter_m) / 1000
    found = f"The largest load, {largest_kn:.5g} kN, is {stress:.2g} MPa on the section"
    if stress < STRESS_MPA[0]:
        message = f"{found}, too little to test a pile. Is load_kn in MN? Check diameter_m too."
    elif stress > STRESS_MPA[1]:
        message = f"{found}, more than a pile bears. Is load_kn in N, kg or lb? Check diameter_m."
    elif stiffness_kn and 1e6 * largest_kn / stiffness_kn > MOST_MICROSTRAIN:
        message = (
            f"The largest load would strain the pile by {100 * largest_kn / stiffness_kn:.2g}%, "
            "which crushes concrete and yields steel. Give load_kn and axial_stiffness_kn in kN."
        )
    else:
        return []
    return [Code.DOUBTFUL_LOAD.notice(message)]


def stiffness_doubts(stiffness_kn: float | None, diameter_m: float, cure: str) -> list[Notice]:
    if stiffness_kn is None:
        return []
    modulus = stiffness_kn / gross_area(diameter_m) / 1e6
    found = f"Over its whole section the pile's modulus would be {modulus:.3g} GPa"
    if stiffness_kn / diameter_m**2 / 1e6 > STEEL_GPA:
        message = f"The pile would be stiffer than solid steel. {cure}"
    elif modulus > STIFFEST_WIDE_GPA and diameter_m > WIDEST_MICROPILE_M:
        message = f"{found}, about three times that of concrete. Is diameter_m a radius? {cure}"
    elif modulus < SOFTEST_GPA:
        message = f"{found}, less than that of timber or a thin pipe. {cure}"
    else:
        return []
    return [Code.DOUBTFUL_STIFFNESS.notice(message)]


def travel_doubts(largest_mm: float, diameter_m: float, name: str) -> list[Notice]:
    if largest_mm <= max(FARTHEST_MM, 1000 * diameter_m / 4):
        return []
    message = (
        f"The pile would have moved {largest_mm:.4g} mm. Is {name} in dial divisions, or swapped "
        "with the load? Give it in mm."
    )
    return [Code.DOUBTFUL_MOVEMENT.notice(message)]


def weight_doubts(weight_kn: float, diameter_m: float, cell_depth_m: float) -> list[Notice]:
    unit_weight = weight_kn / (gross_area(diameter_m) * cell_depth_m)
    if unit_weight <= HEAVIEST_KN_M3:
        return []
    message = (
        f"The pile above the cell would weigh {unit_weight:.3g} kN/m³, and concrete under water "
        "weighs 14. Is buoyant_weight_kn in kg or lb, or diameter_m a radius?"
    )
    return [Code.DOUBTFUL_LOAD.notice(message)]
