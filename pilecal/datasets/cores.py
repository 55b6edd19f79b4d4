"""Predictions and bounds for a table of load tests that gives the rock in their place."""

import math
from collections.abc import Sequence
from statistics import median
from typing import Literal

from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import listing
from pilecal.rock import equations
from pilecal.rock.equations import Prediction, Rock
from pilecal.tables.cells import file_error
from pilecal.tables.columns import Numbers
from pilecal.tables.headings import Heading

Component = Literal["side", "base"]
_NAMES = {"q_u": "qu", "ucs": "qu", "m_i": "mi"}
_GEOMETRY = ("diameter", "socket_length", "joint_spacing", "joint_aperture")
_RANGES = {
    "gsi": (0, 100),
    "mi": (1, 50),
    "diameter": (0.1, 20),
    "socket_length": (0, 500),
    "joint_spacing": (0.001, 100),
    "joint_aperture": (0, 0.5),
}


def rock_columns(headings: Sequence[Heading]) -> dict[int, str]:
    """By position. None at all without a strength."""
    names = {at: _NAMES.get(h.name, h.name) for at, h in enumerate(headings)}
    found = {at: name for at, name in names.items() if name == "qu" or name in _RANGES}
    if not set(_GEOMETRY) <= set(found.values()):
        found = {at: name for at, name in found.items() if name not in _GEOMETRY}
    return found if "qu" in found.values() else {}


def _values(name: str, numbers: Numbers) -> list[float | None]:
    if name == "qu":
        values = [None if v is None else v / 1000 for v in numbers.converted("stress")]
    else:
        values = numbers.converted("length") if name in _GEOMETRY else numbers.plain()
    numbers.layout.settle()
    for at, value in enumerate(values):
        if value is None:
            continue
        if name == "qu":
            fault = equations.wrong_unit(value)
        else:
            low, high = _RANGES[name]
            unit = " m" if name in _GEOMETRY else ""
            fault = None if low <= value <= high else f"Give {low} to {high}{unit}."
        if fault:
            raise file_error(f"{numbers.cell(at)}: {fault}")
    return values


def _component(measured: list[float | None], qu: list[float | None]) -> tuple[Component, Notice]:
    """Over √q_u in MPa, a side resistance is about 0.2 to 0.5, and a base resistance about 5."""
    ratios = [m / 1000 / math.sqrt(q) for m, q in zip(measured, qu, strict=True) if m and q]
    if not ratios or 1 < median(ratios) < 2:
        raise InputError("Are these side or base resistances? Set component.", "/component")
    found: Component = "side" if median(ratios) <= 1 else "base"
    message = f"By their size these were taken as {found} resistances. If not, set component."
    return found, Code.ASSUMED_COMPONENT.notice(message)


def predict(
    columns: dict[str, Numbers],
    measured_kpa: list[float | None],
    component: Component | None,
    mi: float | None,
    rows: list[str],
) -> tuple[list[Prediction], list[Notice]]:
    """Each row's predictions, in MPa."""
    table = {name: _values(name, numbers) for name, numbers in columns.items()}
    notices = []
    if component is None:
        component, notice = _component(measured_kpa, table["qu"])
        notices.append(notice)
    predictions = []
    for at in range(len(rows)):
        row = {name: value for name, values in table.items() if (value := values[at]) is not None}
        if "qu" not in row:
            predictions.append(Prediction({}, {}))
            continue
        rock = Rock(row["qu"], row.get("gsi"), row.get("mi", mi or equations.KIMS_MI))
        if rock.gsi is not None and "mi" not in row and mi is None:
            notices.append(equations.ASSUMED_MI)
        geometry = [row[name] for name in _GEOMETRY if name in row]
        bearing = equations.bearing_factor(*geometry) if len(geometry) == 4 else None
        predictions.append(
            equations.side(rock) if component == "side" else equations.base(rock, bearing)
        )
    low, high = equations.TESTED_MPA
    if outside := [r for r, q in zip(rows, table["qu"], strict=True) if q and not low <= q <= high]:
        notices.append(equations.outside_data(listing(outside)))
    return predictions, notices + _left_out(predictions, component, rows)


def _left_out(predictions: list[Prediction], component: Component, rows: list[str]) -> list[Notice]:
    def lacking(equation: str, bound: bool = False) -> list[str]:
        pairs = zip(rows, predictions, strict=True)
        return [
            row for row, p in pairs if p.unit and equation not in (p.bound if bound else p.unit)
        ]

    also = " or carter_kulhawy" if component == "base" else ""
    gaps = {
        "With no qu, there is no prediction": [
            r for r, p in zip(rows, predictions, strict=True) if not p.unit
        ],
        f"With no gsi, there is no bound{also}": lacking("carter_kulhawy", bound=True),
        f"Without all of {', '.join(_GEOMETRY)}, there is no fhwa base": lacking("fhwa"),
    }
    return [
        Code.MISSING_INPUT.notice(f"{what} for {listing(where)}.")
        for what, where in gaps.items()
        if where
    ]
