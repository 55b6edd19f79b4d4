"""A load test's columns as numbers: in kN, mm and microstrain, with each gauge's depth."""

import re
from itertools import accumulate

import numpy as np

from pilecal.core.calculation import Json
from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.schema import listing
from pilecal.load_tests import roles
from pilecal.tables.body import rows_named
from pilecal.tables.columns import Numbers, read_columns
from pilecal.tables.grid import file_error
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import is_blank
from pilecal.tables.units import FOOT_M

_DEPTH = re.compile(
    r"(?<![\d.,])(?<!\d_)(\d+(?:[.,]\d+)?)[ _]?(m|ft|м|米)(?![a-zа-я/])", re.IGNORECASE
)
_ELEVATION = re.compile(
    r"(?i)(?<![a-z])(el|elev|elevation|rl|od|aod|ahd|nap|ngf|nhn|msl|cote?a?|"
    r"отм)(?![a-z])|标高|\+ ?\d"
)
_Column = list[float | None]


class Sheet:
    """The columns of a table, by role, in kN and mm."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.table = layout, read_columns(layout)
        self.columns: dict[str, _Column] = {}
        for role in dict.fromkeys(layout.roles.values()):
            own = self.of_role(role)
            if role.endswith("load"):
                self.columns[role] = _loads(own[0])
            elif role != "strain":
                self.columns[role] = _mean([_millimetres(numbers) for numbers in own])
        layout.settle()

    def of_role(self, role: str) -> list[Numbers]:
        return [n for at, n in self.table.numbers.items() if self.layout.roles[at] == role]

    def whole_rows(self, *names: str) -> list[int]:
        numbers = [row.number for row in self.layout.data]
        filled = [
            sum(self.columns[name][at] is not None for name in names) for at in range(len(numbers))
        ]
        kept = [at for at, count in enumerate(filled) if count == len(names)]
        if len(kept) < 2:
            raise file_error(f"Fewer than two rows have all of: {listing(names)}. Fill them in.")
        if blank := [
            number for number, count in zip(numbers, filled, strict=True) if count < len(names)
        ]:
            code = Code.DOUBTFUL_ROWS if len(blank) > len(kept) / 2 else Code.BLANK_CELLS
            self.layout.warn(
                code, f"{rows_named(blank)} left out, for want of one of: {listing(names)}."
            )
        return kept

    def lists(self, **names: str) -> Json:
        kept = self.whole_rows(*names.values())
        return {key: [self.columns[name][at] for at in kept] for key, name in names.items()}


def _loads(numbers: Numbers) -> _Column:
    """A load written once for a hold stands for the rows below it. One lone gap is only a gap."""
    layout, values = numbers.layout, numbers.converted("force")
    if (
        numbers.unit
        and numbers.unit.scale > 1
        and not numbers.heading.is_stated
        and _largest(values) > 3e5
    ):
        numbers.ask_unit("force", f"would reach {_largest(values):,.0f} kN in its scaled unit")
    empty = [is_blank(cell) for cell in layout.cells(numbers.position)]
    holds = [at for at, value in enumerate(values[:-1]) if value is not None and empty[at + 1]]
    long_hold = any(empty[at + 2] for at in holds if at + 2 < len(empty))
    if len(holds) < 2 and not long_hold:
        return values
    for at in range(1, len(values)):
        if empty[at]:
            values[at] = values[at - 1]
    layout.warn(
        Code.INFERRED_LAYOUT, f"{numbers.title} gives each load once. It was carried down its hold."
    )
    return values


def _millimetres(numbers: Numbers) -> _Column:
    values = [None if v is None else 1000 * v for v in numbers.converted("length")]
    heading, layout = numbers.heading, numbers.layout
    raw = [value for value in numbers.values if value is not None]
    counts = all(value.is_integer() for value in raw) or _largest(values) >= 2
    if numbers.unit and numbers.unit.scale < 1 and not heading.is_stated and not counts:
        numbers.ask_unit(
            "length",
            f"moves only {_largest(values):.2g} mm, so its scale may be only the dial's precision",
        )
    if re.search(roles.STEP, heading.name) and not getattr(layout.options, "movement_column", None):
        message = (
            f"{numbers.title} was added up, as the steps of the movement. If it is the whole, set "
            "movement_column to it."
        )
        layout.warn(Code.ASSUMED_STEPS, message)
        totals = accumulate(value or 0.0 for value in values)
        return [
            None if value is None else total for value, total in zip(values, totals, strict=True)
        ]
    return values


def _largest(values: _Column) -> float:
    return max((abs(value) for value in values if value is not None), default=0.0)


def _mean(dials: list[_Column]) -> _Column:
    """Where all were read. Some dials count down as others count up."""
    read = [own for own in np.array(dials, dtype=float) if np.isfinite(own).any()]
    if len(dials) == 1 or not read:
        return dials[0]
    moved = [own - own[np.isfinite(own)][0] for own in read]
    ways = np.array([np.sign(own[np.nanargmax(np.abs(own))]) or 1 for own in moved])
    mean = np.mean(np.array(read) * (ways * ways[0])[:, None], axis=0)
    return [None if np.isnan(value) else value for value in mean.tolist()]


def gauge_depth(numbers: Numbers) -> float:
    text = numbers.heading.text
    found = _DEPTH.findall(text)
    is_elevation = _ELEVATION.search(text)
    if len(found) != 1 or is_elevation:
        fault = "gives an elevation, and not" if found and is_elevation else "does not show"
        raise InputError(
            f"{numbers.title} {fault} its depth. Give gauge_depths_m, below the head and in the "
            "columns' order.",
            "/gauge_depths_m",
        )
    ((digits, unit),) = found
    return float(digits.replace(",", ".")) * (FOOT_M if unit.lower() == "ft" else 1)


def microstrain(numbers: Numbers) -> _Column:
    unit, heading = numbers.unit, numbers.heading
    if heading.doubt or (heading.is_stated and heading.dimension not in ("strain", "percent")):
        numbers.ask_unit("strain", "is not plainly in microstrain")
    if unit is None or unit.dimension not in ("strain", "percent") or unit.size == 1e-6:
        return numbers.plain()
    return [None if value is None else value * unit.size * 1e6 for value in numbers.plain()]
