"""Which column of a table of piles is which."""

import re
from collections.abc import Sequence

from pilecal.core.schema import listing
from pilecal.tables.headings import Heading, slug

_WORDS = {
    "shape": r"((cross_)?section_)?shape|(cross_)?section",
    "material": r"material",
    "cpt": r"(cptu?|sounding)(_(sheet|id|name|no|ref))?",
    "layers": r"(soil_)?layers(_sheet)?",
    "curve": r"(load_(test_|settlement_)?|test_)?curve(_sheet)?",
}
_NUMBERS = {
    "width": r"(out(er|side)_)?(width|diameter|dia)|width_(or_)?diameter|diameter_(or_)?width|od",
    "wall": r"wall(_thickness)?",
    "toe_depth": r"(toe|tip)_depth|depth_(of|to)_(toe|tip)|(embedded|embedment|penetration)_"
    r"(length|depth)|embedment|penetration",
    "water_table": r"(depth_(of|to)_)?((ground_?)?water_table|ground_?water|gwt)(_depth)?",
    "length": r"(total_)?length",
    "axial_stiffness": r"axial_stiffness(_ea)?|ea|ae",
    "modulus": r"((elastic|young_?s?)_)?modulus(_of_elasticity)?(_e)?|e",
    "area_ratio": r"(cone_)?(net_)?area_ratio(_a)?",
    "unit_weight": r"((soil|total|bulk)_)?unit_weight",
}
_NEEDED = {
    "shape": "shape",
    "material": "material",
    "width": "width_m",
    "toe_depth": "toe_depth_m",
    "water_table": "water_table_m",
}
_OF_CURVES = ("length", "axial_stiffness", "modulus")


def _name(heading: Heading) -> str:
    """A row of units may repeat the one in the heading, as in `width_m (m)`."""
    return (
        heading.name.removesuffix(f"_{slug(heading.unit.symbol)}") if heading.unit else heading.name
    )


def _recognised(headings: Sequence[Heading]) -> dict[int, str]:
    found = {
        at: role
        for at, heading in enumerate(headings)
        for role, words in (_WORDS | _NUMBERS).items()
        if re.fullmatch(rf"(pile_)?({words})", _name(heading))
    }
    unused = () if "curve" in found.values() else _OF_CURVES
    return {at: role for at, role in found.items() if role not in unused}


def _lacking(roles: set[str]) -> list[str]:
    ground = [] if roles & {"cpt", "layers"} else ["cpt or layers"]
    return [heading for role, heading in _NEEDED.items() if role not in roles] + ground


def pile_columns(headings: Sequence[Heading]) -> dict[int, str]:
    """By position. None at all unless they describe each pile and its ground."""
    found = _recognised(headings)
    return {} if _lacking(set(found.values())) else found


def numeric(columns: dict[int, str]) -> dict[int, str]:
    return {at: role for at, role in columns.items() if role in _NUMBERS}


def what_piles_lack(headings: Sequence[Heading]) -> str:
    """A sentence for a table that is nearly one of piles."""
    lacking = _lacking(set(_recognised(headings).values()))
    if not 0 < len(lacking) <= 3:
        return ""
    return f" For pilecal to predict driven piles itself, add these columns: {listing(lacking)}."
