"""What the gauges of an instrumented test say against its other inputs."""

import numpy as np

from pilecal.core.geometry import geometry_doubts
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.load_tests import slips
from pilecal.load_tests.gauges import NOISE, Readings, TransferRequest
from pilecal.load_tests.modulus import Modulus

SOFTEST_MPA = 7000
MOST_SIDE_KPA, MOST_BASE_KPA = 10_000, 200_000


def size_doubts(request: TransferRequest, data: Readings, law: Modulus) -> list[Notice]:
    diameter, area = request.diameter_m, request.area_m2 or 0
    # Without length_m, the toe is only the deepest gauge, which may be near the head.
    notices = geometry_doubts(diameter, request.length_m)
    if area > 1.3 * diameter**2:
        message = (
            f"A section of {area:g} m² does not fit in a pile {diameter:g} m across. Is area_m2 "
            "in cm² or ft², or diameter_m a radius?"
        )
        notices.append(Code.DOUBTFUL_GEOMETRY.notice(message))
    notices += slips.load_doubts(data.load[-1], diameter, None)
    for name, movement in data.movements.items():
        notices += slips.travel_doubts(movement.max(), diameter, name)
    if request.cell_depth_m:
        notices += slips.weight_doubts(request.buoyant_weight_kn, diameter, request.cell_depth_m)
    if request.modulus_mpa:
        cure = "Give modulus_mpa in MPa, not ksi, and area_m2 in m²."
    else:
        cure = "Give load_kn in kN, not tonnes or kips, and check diameter_m and area_m2."
    if law.intercept < SOFTEST_MPA:
        message = f"The modulus is {law.intercept:,.0f} MPa, less than that of timber. {cure}"
        return [*notices, Code.DOUBTFUL_STIFFNESS.notice(message)]
    return notices + slips.stiffness_doubts(1000 * law.intercept * area, diameter, cure)


def force_doubts(request: TransferRequest, data: Readings, forces: Array) -> list[Notice]:
    """A given modulus must turn the strains into forces that balance the load."""
    share = forces[-1] / data.load[-1]
    read = np.flatnonzero(~np.isnan(share))
    if not request.modulus_mpa or not len(read):
        return []
    at = read[share[read].argmax()]
    at_head = not request.cell_depth_m and data.depths[read[0]] <= request.diameter_m
    if share[at] <= 1.5 and (share[at] >= 0.4 or not at_head):
        return []
    message = (
        f"The greatest force, at {data.depths[at]:g} m, is {share[at]:.2g} times the load. Give "
        "load_kn in kN, not tonnes or kips, and check modulus_mpa, area_m2 and diameter_m."
    )
    return [Code.DOUBTFUL_LOAD.notice(message)]


def order_doubts(request: TransferRequest, data: Readings) -> list[Notice]:
    strain, away = data.strains[-1], data.depths - (request.cell_depth_m or 0)
    for side in (away >= 0, away <= 0):
        gauges = sorted(np.flatnonzero(side & ~np.isnan(strain)), key=lambda at: abs(away[at]))
        if gauges and strain[gauges[-1]] > 1.5 * abs(strain[gauges[0]]) + NOISE:
            near, far = (
                f"{strain[at]:.0f} at {data.depths[at]:g} m" for at in (gauges[0], gauges[-1])
            )
            message = (
                f"The microstrain grows away from the load, from {near} to {far}. Is "
                "gauge_depths_m "
                "reversed, or in elevations? Give depths below the head, in the order of "
                "the strains."
            )
            return [Code.GAUGE_ORDER.notice(message)]
    return []


def shortening_doubts(name: str, depths: Array, strain: Array, moved_mm: float) -> list[Notice]:
    """The loaded point must move at least as far as the pile shortens."""
    depths, strain = depths[~np.isnan(strain)], strain[~np.isnan(strain)]
    # The lesser strain of each length, so that sparse gauges cannot overstate the shortening.
    least = np.minimum(strain[1:], strain[:-1]) @ np.abs(np.diff(depths)) / 1000
    if moved_mm >= 0.7 * least or least < 0.2:
        return []
    message = (
        f"The strains shorten the pile by at least {least:.3g} mm, but {name} reaches only "
        f"{moved_mm:.3g}. Is it in inches, or gauge_depths_m in feet?"
    )
    if name != "movement_mm":
        message += " Are upward_mm and downward_mm swapped?"
    return [Code.DOUBTFUL_MOVEMENT.notice(message)]


def resistance_doubts(name: str, largest_kpa: float, most_kpa: float) -> list[Notice]:
    if largest_kpa <= most_kpa:
        return []
    message = (
        f"{name} reaches {largest_kpa / 1000:.3g} MPa, more than any ground gives. Check "
        "gauge_depths_m, diameter_m and the unit of load_kn."
    )
    return [Code.DOUBTFUL_LOAD.notice(message)]


def friction_before_gauge(request: TransferRequest, law: Modulus, depth_m: float) -> list[Notice]:
    """Friction that grows with the load passes for stiffness, and one gauge cannot part them."""
    distance = abs(depth_m - (request.cell_depth_m or 0))
    if distance < 0.01:
        return []
    message = (
        f"The modulus, {law.intercept:,.0f} MPa, is fitted at {depth_m:g} m, which is "
        f"{distance:.3g} m from the load. Any friction over that length that still grows makes it "
        "too high. That friction is then too low, and all other friction and the base are too high."
    )
    if distance > max(1.5 * request.diameter_m, 1):
        cure = " Give modulus_mpa, from cylinders or from a gauge with no soil before it."
        return [Code.MODULUS_BELOW_FRICTION.notice(message + cure)]
    cure = " If firm ground grips that length, give modulus_mpa."
    return [Code.ASSUMED_FREE_LENGTH.notice(message + cure)]
