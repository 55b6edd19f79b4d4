"""Cone tests in an AGS4 file: the readings of group SCPT, and the cones of SCPG."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, field

from pilecal.soil.files.logs import (
    Log,
    ask_location,
    cell_of,
    chosen_location,
    heading_of,
    layout_of,
    lines_of,
    number_in,
)
from pilecal.soil.files.roles import SoundingOptions
from pilecal.tables.grid import Grid, Row, file_error

_ROLES = {
    "SCPT_DPTH": "depth",
    "SCPT_RES": "qc",
    "SCPT_QT": "qt",
    "SCPT_FRES": "fs",
    "SCPT_PWP2": "u2",
}
_LABELS = {"LOCA_ID": "location", "SCPG_TESN": "push"}


@dataclass
class _Group:
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    rows: dict[int, list[str]] = field(default_factory=dict)
    """By the number of the line."""

    def value(self, cells: list[str], heading: str) -> str:
        return cells[self.headings.index(heading)][:200] if heading in self.headings else ""


def read_ags(text: str, encoding: str, options: SoundingOptions) -> Log:
    groups = _groups(text)
    readings, cones = groups["SCPT"], groups["SCPG"]
    if not readings.rows:
        raise file_error("The AGS file has no DATA in a group SCPT, which holds cone readings.")
    places = {n: readings.value(cells, "LOCA_ID") for n, cells in readings.rows.items()}
    names = list(dict.fromkeys(places.values()))
    location = chosen_location(names, options.location)
    shown = names[0] if location is None else location
    own = {n: cells for n, cells in readings.rows.items() if places[n] == shown}
    roles = {
        _ROLES[name]: at
        for at, name in enumerate(readings.headings)
        if name in _ROLES and any(cells[at] for cells in own.values())
    }
    units = readings.units or [""] * len(readings.headings)
    headings = [heading_of(*pair) for pair in zip(readings.headings, units, strict=True)]
    grid = Grid(_rows(readings.headings, own), "ags4", encoding=encoding)
    layout = layout_of(grid, headings, roles, options)
    layout.label_roles = {at: _LABELS[h] for at, h in enumerate(readings.headings) if h in _LABELS}
    if location is None:
        ask_location(layout, names, options.location)
    ratios = {
        cones.value(cells, "SCPG_TESN"): ratio
        for cells in cones.rows.values()
        if cones.value(cells, "LOCA_ID") == shown
        and (ratio := number_in(cones.value(cells, "SCPG_CAR")))
    }
    return Log(layout, location, names, area_ratios=ratios, is_unordered=True)


def _rows(headings: list[str], records: dict[int, list[str]]) -> Iterator[Row]:
    for number, cells in records.items():
        pairs = zip(headings, cells, strict=True)
        yield Row(number, [cell[:200] if h in _LABELS else cell_of(cell) for h, cell in pairs])


def _cells(line: str) -> list[str]:
    """A line at a time, so that a stray quote spoils no other."""
    try:
        return [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True))]
    except csv.Error:
        return []


def _groups(text: str) -> dict[str, _Group]:
    """Only the two that are needed. A fault in any other is passed over."""
    groups, name = {"SCPT": _Group(), "SCPG": _Group()}, ""
    for number, line in enumerate(lines_of(text), 1):
        if line.lstrip('" \t')[:5].upper() == "GROUP":
            name = "".join(_cells(line)[1:2]).upper()
        elif name in groups and line.strip('", \t'):
            fault = _add(groups[name], number, _cells(line))
            if fault and name == "SCPT":
                raise file_error(f"Line {number}, in group SCPT, {fault}. Correct it.")
    return groups


def _add(group: _Group, number: int, cells: list[str]) -> str | None:
    """What is wrong with the line, if anything."""
    kind, *values = cells or [""]
    while len(values) > len(group.headings) and not values[-1]:  # a spreadsheet pads its rows
        values.pop()
    match kind.upper():
        case "HEADING":
            names = [value.upper() for value in values]
            if group.headings not in ([], names) or len(set(names)) < len(names):
                return "repeats a heading, or changes the headings"
            group.headings = names
        case "UNIT" | "DATA" if len(values) != len(group.headings):
            return f"has {len(values)} values under {len(group.headings)} headings"
        case "UNIT":
            if group.units not in ([], values):
                return "changes the units"
            group.units = values
        case "DATA":
            group.rows[number] = values
        case "TYPE":
            pass
        case _:
            return "does not start with HEADING, UNIT, TYPE or DATA"
    return None
