"""Sizes that no pile has."""

from pilecal.core.notices import Code, Notice

WIDEST_M, LONGEST_M, MOST_SLENDER = 10, 200, 500
WIDEST_SHORT_SOCKET_M = 3


def geometry_doubts(
    diameter_m: float, length_m: float | None, length_name: str = "length_m", socket: bool = False
) -> list[Notice]:
    """A socket is only the end of a pile, and so may well be shorter than it is wide."""
    may_be_short = socket and diameter_m <= WIDEST_SHORT_SOCKET_M
    if length_m and length_m < diameter_m and not may_be_short:
        cure = f"Are diameter_m and {length_name} swapped? Give both in m."
    elif diameter_m > WIDEST_M:
        cure = "Is diameter_m in inches or cm? Give it in m."
    elif length_m and (length_m > LONGEST_M or length_m > MOST_SLENDER * diameter_m):
        cure = f"Is {length_name} in feet, or diameter_m a radius? Give both in m."
    else:
        return []
    size = f"{diameter_m:g} m across" + (f" and {length_m:g} m long" if length_m else "")
    message = f"Hardly any {'socket' if socket else 'pile'} is {size}. {cure}"
    return [Code.DOUBTFUL_GEOMETRY.notice(message)]
