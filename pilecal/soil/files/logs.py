"""What the readers of GEF, BRO-XML and AGS4 share: each gives its readings as a table's layout."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.schema import listing
from pilecal.soil.files.roles import DEPTH, FS, QC, U2, SoundingOptions
from pilecal.tables.body import sort_rows
from pilecal.tables.cells import TOO_LARGE
from pilecal.tables.grid import Cell, Grid, Row, file_error
from pilecal.tables.headings import Heading, slug
from pilecal.tables.layout import Layout
from pilecal.tables.proposing import with_stated_units
from pilecal.tables.units import find_unit

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


@dataclass
class Log:
    """A sounding's rows, and what its file says about them."""

    layout: Layout
    location: str | None = None
    locations: list[str] = field(default_factory=list)
    predrilled_m: float = 0.0
    area_ratios: dict[str, float] = field(default_factory=dict)
    """By the name of the push, which is blank where there is only one."""
    is_unordered: bool = False
    """Whether the format lets the rows come in any order."""


def lines_of(text: str) -> list[str]:
    lines = re.split(r"\r*\n|\r", text.replace("\x1a", ""), maxsplit=1 << 20)
    if len(lines) > 1 << 20:
        raise file_error(TOO_LARGE)
    return lines


def number_in(text: str) -> float | None:
    text = text.strip()
    found = len(text) < 50 and _NUMBER.fullmatch(text) and math.isfinite(float(text))
    return float(text) if found else None


def cell_of(text: str, void: float | None = None) -> Cell:
    """A void is blank. What is no number stays text, and is asked about if its column is read."""
    value = number_in(text)
    if void is not None and number_in(text.replace(",", ".")) == void:
        return ""
    return text.strip()[:200] if value is None else value


def heading_of(name: str, unit: str) -> Heading:
    name, unit = name.strip()[:100], unit.strip()[:40]
    known = find_unit(unit) or find_unit(re.sub(r"\(.*\)", "", unit))  # as in `m (meter)`
    return Heading(f"{name} ({unit})" if unit else name, slug(name), known, "" if known else unit)


def layout_of(
    grid: Grid, headings: Sequence[Heading], roles: dict[str, int], options: SoundingOptions
) -> Layout:
    """`roles` are the format's own. The caller's columns, units and rows override the file's."""
    if len(headings) > limits.TABLE_COLUMNS:
        raise file_error(TOO_LARGE)
    every_row = options.model_copy(update={"rows": options.rows or "1-"})
    layout = Layout(grid, _within_limits(grid.rows), list(headings), every_row)
    if "qc" in roles or options.qc_column:
        roles = {name: at for name, at in roles.items() if name != "qt"}
    try:
        layout.headings = with_stated_units(headings, options, strict=True)
        layout.roles = {at: name for name, at in roles.items()}
        for role in (DEPTH, QC, FS, U2):
            if stated := getattr(options, role.parameter):
                layout.roles = {at: own for at, own in layout.roles.items() if own != role.name}
                layout.roles[layout.named(stated, role.parameter)[0]] = role.name
        sort_rows(layout, layout.rows, list(layout.roles), in_order=True)
    except InputError as error:
        layout.refuse(error)
    return layout


def _within_limits(rows: Iterable[Row]) -> list[Row]:
    kept, cells = list[Row](), 0
    for row in rows:
        kept.append(row)
        cells += len(row.cells)
        if len(kept) > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
            raise file_error(TOO_LARGE)
    return kept


def chosen_location(locations: Sequence[str], wanted: str | None) -> str | None:
    """None while the choice is open."""
    if wanted is None:
        return locations[0] if len(locations) == 1 else None
    if wanted in locations:
        return wanted
    alike = [name for name in locations if name.casefold() == wanted.strip().casefold()]
    return alike[0] if len(alike) == 1 else None


def ask_location(layout: Layout, locations: Sequence[str], wanted: str | None) -> None:
    if not any(locations):
        layout.ask("location", "The file names no location. Leave location out.")
        return
    fault = f"There is no location '{wanted}'" if wanted else "The file holds several soundings"
    message = f"{fault}. Set location to one of: {listing(locations, 30)}."
    layout.ask("location", message, locations[: limits.GROUPS])
