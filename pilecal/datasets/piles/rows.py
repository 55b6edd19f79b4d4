"""Each row of a table of piles, checked and in metres and kilonewtons."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.schema import listing, validate
from pilecal.soil.inputs import DEEPEST_M, DrivenPile
from pilecal.tables.columns import Numbers, Table
from pilecal.tables.grid import file_error
from pilecal.tables.headings import slug
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import is_blank, text_of

_NUMBERS = {
    "width": ("length", 0.05, 15, "m"),
    "wall": ("length", 0, 1, "m"),
    "toe_depth": ("length", 0.5, DEEPEST_M, "m below the ground"),
    "water_table": ("length", 0, DEEPEST_M, "m below the ground, or 0 under open water"),
    "length": ("length", 0.5, 500, "m"),
    "axial_stiffness": ("force", 1e3, 1e11, "kN"),
    "modulus": ("stress", 5e6, 2.5e8, "kPa"),
    "area_ratio": (None, 0.3, 1, "with no unit"),
    "unit_weight": ("unit weight", 10, 25, "kN/m³"),
}
_SHAPES = {"round": "round|circular|circle|pipe|tube|tubular", "square": "square"}
_MATERIALS = {
    "concrete": "((precast|prestressed|reinforced|spun)_)*concrete|rc|psc",
    "steel": "steel",
}
_YES, _NO = "yes|y|true|1|x", "no|n|false|0"
_LOADINGS = {"tension": "tension|tensile|uplift|pull_?out", "compression": "compressi(on|ve)"}
_ENDS = {"closed": "closed(_end(ed)?)?", "open": "open(_end(ed)?)?"}
_NOT_DRIVEN = r"(?i)\b(bored|drilled|cfa|auger\w*|jetted|vibrated)\b"


@dataclass(frozen=True)
class TestedPile:
    index: int
    """Among the rows of data."""
    name: str
    pile: DrivenPile
    tension: bool
    numbers: dict[str, float]
    sources: dict[str, str]
    """What its cpt, layers and curve cells name."""
    cells: dict[str, str]
    """Where each of its values stands, for a message."""


def _values(role: str, numbers: Numbers) -> list[float | None]:
    dimension, low, high, unit = _NUMBERS[role]
    values = numbers.converted(dimension) if dimension else numbers.plain()
    numbers.layout.settle()
    for at, value in enumerate(values):
        if value is not None and not low <= value <= high:
            raise file_error(
                f"{numbers.cell(at)}: that is {value:g}, and must be {low:g} to {high:g} {unit}. "
                "Check it and its unit."
            )
    return values


def _texts(layout: Layout, at: int) -> list[str]:
    return [
        "" if is_blank(cell) or layout.is_missing(cell) else text_of(cell)[:200]
        for cell in layout.cells(at)
    ]


def _meaning(text: str, meanings: Mapping[str, str]) -> str | None:
    return next((word for word, own in meanings.items() if re.fullmatch(own, slug(text))), None)


def _words(layout: Layout, at: int, meanings: Mapping[str, str]) -> list[str | None]:
    texts = _texts(layout, at)
    for index, text in enumerate(texts):
        if text and _meaning(text, meanings) is None:
            raise file_error(
                f"{layout.place(at, index)}: '{text:.40}' is not known. Write "
                f"{' or '.join(meanings)}, or set rows to leave the pile out."
            )
    return [_meaning(text, meanings) for text in texts]


def _either(
    layout: Layout, role: str, meanings: Mapping[str, str], headings: tuple[str, ...]
) -> list[str | None]:
    """From a column of the two words under any heading, or of yes and no under one of them."""
    for at, heading in enumerate(layout.headings):
        if at in layout.roles or layout.label_roles.get(at) != "label":
            continue
        own = dict(meanings)
        if headed := _meaning(heading.name, meanings):
            own = {w: f"{own[w]}|{_YES if w == headed else _NO}" for w in meanings}
        elif heading.name in headings:
            own = {w: f"{own[w]}|{w[0]}" for w in meanings}
        else:
            said = [_meaning(text, meanings) for text in _texts(layout, at) if text]
            if 2 * sum(map(bool, said)) <= len(said):
                continue
        layout.label_roles[at] = role
        blank = next((word for word in meanings if word != headed), None) if headed else None
        return [word or blank for word in _words(layout, at, own)]
    return [None] * len(layout.data)


def _pile(words: Mapping[str, Any], numbers: dict[str, float], cells: dict[str, str]) -> DrivenPile:
    wall = numbers.get("wall") or None
    if words["end"] == "open" and not wall:
        raise file_error(f"{cells.get('wall', cells['width'])}: an open pile needs its wall.")
    fields = {"shape": words["shape"], "material": words["material"], "width_m": numbers["width"]}
    try:
        pile = validate(DrivenPile, fields | {"wall_m": wall})
    except InputError as error:
        raise file_error(f"{cells['wall']}: {error.faults[0][1]}") from None
    return pile.model_copy(update={"wall_m": None}) if words["end"] == "closed" else pile


def read_piles(table: Table, columns: dict[int, str], names: list[str]) -> list[TestedPile]:
    """A row with a blank where a value is needed is left out, with a note."""
    layout, place = table.layout, {role: at for at, role in columns.items()}
    values = {r: _values(r, table.numbers[at]) for r, at in place.items() if r in _NUMBERS}
    sources = {r: _texts(layout, at) for r, at in place.items() if r in ("cpt", "layers", "curve")}
    layout.label_roles |= {at: role for at, role in columns.items() if role not in _NUMBERS}
    words = {
        "shape": _words(layout, place["shape"], _SHAPES),
        "material": _words(layout, place["material"], _MATERIALS),
        "end": _either(layout, "end", _ENDS, ("end", "pile_end")),
        "tension": _either(layout, "tension", _LOADINGS, ("direction", "load_direction")),
    }
    piles, blank = [], dict[str, list[str]]()
    for index, name in enumerate(names):
        numbers = {r: value for r, own in values.items() if (value := own[index]) is not None}
        said = {role: own[index] for role, own in words.items()}
        named = {role: own[index] for role, own in sources.items() if own[index]}
        gaps = [r for r in ("width", "toe_depth", "water_table") if r not in numbers]
        gaps += [r for r in ("shape", "material") if not said[r]]
        gaps += [] if set(named) - {"curve"} else ["cpt or layers"]
        if gaps:
            blank.setdefault(gaps[0].replace("_", " "), []).append(name)
            continue
        cells = {role: layout.place(at, index) for role, at in place.items()}
        pile, tension = _pile(said, numbers, cells), said["tension"] == "tension"
        piles.append(TestedPile(index, name, pile, tension, numbers, named, cells))
    for what, rows in blank.items():
        layout.warn(
            Code.BLANK_CELLS, f"With no {what}, there is no prediction for {listing(rows)}."
        )
    _doubt_kinds(layout, piles)
    _doubt_remarks(layout, piles)
    return piles


def _doubt_kinds(layout: Layout, piles: list[TestedPile]) -> None:
    for at, heading in enumerate(layout.headings):
        texts = layout.texts(at)
        others = [one.name for one in piles if re.search(_NOT_DRIVEN, texts[one.index])]
        if others and re.search("type|install|method|construct", heading.name):
            layout.warn(
                Code.OUTSIDE_DATA,
                f"The methods are for driven piles. By {layout.title(at)}, these are not: "
                f"{listing(others)}. Set where or rows to leave them out.",
            )
    pipes = [one.name for one in piles if one.pile.wall_m]
    if pipes and "end" not in layout.label_roles.values():
        layout.warn(
            Code.INFERRED_LAYOUT,
            f"A pile with a wall was taken as open-ended: {listing(pipes)}. If one is closed, add "
            "a column 'end' that says open or closed.",
        )


def _doubt_remarks(layout: Layout, piles: list[TestedPile]) -> None:
    """A label may say in passing what no column of its own does."""
    taken = set(layout.label_roles.values())
    doubts = (
        ("end", "closed", r"\bclosed\b", [one for one in piles if one.pile.wall_m]),
        (
            "end",
            "open",
            r"\bopen[- ](end|pipe|tube)",
            [one for one in piles if not one.pile.wall_m],
        ),
        ("tension", "tension", r"\b(tension|uplift|pull-?out)\b", piles),
    )
    for at in (at for at, role in layout.label_roles.items() if role == "label"):
        texts = layout.texts(at)
        for role, word, pattern, among in doubts:
            rows = [one.name for one in among if re.search(pattern, texts[one.index].lower())]
            if rows and role not in taken:
                layout.warn(
                    Code.UNUSED_COLUMN,
                    f"{layout.title(at)} suggests '{word}' for {listing(rows)}, and the "
                    f"predictions assume otherwise. Say which it is in a column '{role}'.",
                )
