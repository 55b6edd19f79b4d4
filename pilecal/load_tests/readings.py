"""The readings of a load test from a table, as the fields of a request."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate

import numpy as np

from pilecal.core.calculation import Files, Json, Reader, TableFields, only_file, split_options
from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.reading import Preview
from pilecal.core.schema import listing, validate
from pilecal.load_tests import one_pile, roles
from pilecal.load_tests.roles import (
    DOWN,
    DOWNWARD,
    LOAD,
    MOVEMENT,
    UP,
    UPWARD,
    ReadingsOptions,
    Role,
)
from pilecal.tables.body import rows_named
from pilecal.tables.columns import Numbers, read_columns
from pilecal.tables.grid import file_error, letters
from pilecal.tables.headings import Heading
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import is_blank
from pilecal.tables.opened import Source
from pilecal.tables.preview import origin, preview
from pilecal.tables.proposing import Purpose, propose
from pilecal.tables.units import FOOT_M

_DEPTH = re.compile(
    r"(?<![\d.,])(?<!\d_)(\d+(?:[.,]\d+)?)[ _]?(m|ft|м|米)(?![a-zа-я/])", re.IGNORECASE
)
_ELEVATION = re.compile(
    r"(?i)(?<![a-z])(el|elev|elevation|rl|od|aod|ahd|nap|ngf|nhn|msl|cote?a?|"
    r"отм)(?![a-z])|标高|\+ ?\d"
)
_COMPRESSION = Role("compression", "length", roles.SHORTENING, "compression_column", required=False)
_BRANCHES = [
    Role("upward load", "force", UP, "upward_load_column", required=False),
    Role("downward load", "force", DOWN, "downward_load_column", required=False),
    LOAD._replace(words=rf"^(?!.*({UP}|{DOWN}))", required=False, by_unit=False),
    _COMPRESSION,
    UPWARD,
    DOWNWARD,
]
_Column = list[float | None]


def _purpose(wanted: Sequence[Role], with_gauges: bool = False) -> Purpose:
    def candidates(headings: Sequence[Heading], options: ReadingsOptions) -> list[int]:
        found = [role.candidates(headings, options) for role in wanted]
        strains = roles.gauges(headings, options) if with_gauges else []
        if any(role.required and not own for role, own in zip(wanted, found, strict=True)):
            return []
        return sorted({*strains, *(at for own in found for at in own)})

    def assign(layout: Layout) -> None:
        for role in wanted:
            roles.assign(layout, role)
        if with_gauges:
            _assign_gauges(layout)
        columns = {role: at for at, role in layout.roles.items()}
        moving = columns.get("movement", columns.get("downward"))
        if (
            moving is not None
            and (load := columns.get("load", columns.get("downward load"))) is not None
        ):
            one_pile.check(layout, load, moving)

    return Purpose(candidates, assign, in_order=True)


def _assign_gauges(layout: Layout) -> None:
    assert isinstance(layout.options, ReadingsOptions)
    for wanted in layout.options.gauge_column:
        layout.named(wanted, "gauge_column")
    found = [at for at in roles.gauges(layout.headings, layout.options) if at not in layout.roles]
    layout.roles |= dict.fromkeys(found, "strain")
    if not found:
        others = [f"${letters(at)}" for at in range(len(layout.headings)) if at not in layout.roles]
        layout.ask(
            "gauge_column",
            "No column is headed like 'Strain at 2.5 m'. Set gauge_column to each gauge.",
            others,
        )


class _Sheet:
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
    long_hold = any(empty[at + 2 : at + 3] == [True] for at in holds)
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


def _curve(sheet: _Sheet, _: Json) -> Json:
    return sheet.lists(load_kn="load", settlement_mm="movement")


def _branch(sheet: _Sheet, way: str, movement: str) -> Json:
    load = f"{way} load" if f"{way} load" in sheet.columns else "load"
    if load not in sheet.columns:
        raise InputError(
            f"There is no {way} load with a unit. Set load_column, and unit if need be.",
            "/load_column",
        )
    names = {"load_kn": load, "movement_mm": movement}
    if way == "upward" and "compression" in sheet.columns:
        names["compression_mm"] = "compression"
    return sheet.lists(**names)


def _branches(sheet: _Sheet, _: Json) -> Json:
    return {way: _branch(sheet, way, way) for way in ("upward", "downward")}


def _depth(numbers: Numbers) -> float:
    text = numbers.heading.text
    found = _DEPTH.findall(text)
    if len(found) != 1 or _ELEVATION.search(text):
        fault = (
            "gives an elevation, and not" if found and _ELEVATION.search(text) else "does not show"
        )
        raise InputError(
            f"{numbers.title} {fault} its depth. Give gauge_depths_m, below the head and in the "
            "columns' order.",
            "/gauge_depths_m",
        )
    ((digits, unit),) = found
    return float(digits.replace(",", ".")) * (FOOT_M if unit.lower() == "ft" else 1)


def _microstrain(numbers: Numbers) -> _Column:
    unit, heading = numbers.unit, numbers.heading
    if heading.doubt or (heading.is_stated and heading.dimension not in ("strain", "percent")):
        numbers.ask_unit("strain", "is not plainly in microstrain")
    if unit is None or unit.dimension not in ("strain", "percent") or unit.size == 1e-6:
        return numbers.plain()
    return [None if value is None else value * unit.size * 1e6 for value in numbers.plain()]


def _steps(sheet: _Sheet, request: Json) -> Json:
    gauges = sheet.of_role("strain")
    moving = [name for name in ("movement", "upward", "downward") if name in sheet.columns]
    strains = [_microstrain(numbers) for numbers in gauges]
    steps = [
        {"load_kn": sheet.columns["load"][at], "strains_microstrain": [own[at] for own in strains]}
        | {f"{name}_mm": sheet.columns[name][at] for name in moving}
        for at in sheet.whole_rows("load", *moving)
    ]
    depths = request.get("gauge_depths_m") or [_depth(numbers) for numbers in gauges]
    if isinstance(depths, list) and len(depths) != len(gauges):
        titles = listing([numbers.title for numbers in gauges])
        raise InputError(
            f"Give a depth for each of {titles}, or set gauge_column.", "/gauge_depths_m"
        )
    return {"steps": steps, "gauge_depths_m": depths}


_Fields = Callable[[_Sheet, Json], Json]


def _proposed(
    purpose: Callable[[Json], Purpose], data: Source, parameters: Json
) -> tuple[Layout, Json]:
    """The table's layout, and the request's own fields."""
    options, request = split_options(ReadingsOptions, parameters)
    return propose(data, validate(ReadingsOptions, options), purpose(request)), request


def _filled(fields: _Fields, request: Json, layout: Layout) -> tuple[_Sheet, Json]:
    layout.settle()
    sheet = _Sheet(layout)
    found = fields(sheet, request)
    layout.settle()
    return sheet, found


def _read(
    purpose: Callable[[Json], Purpose], fields: _Fields, data: Source, parameters: Json
) -> TableFields:
    layout, request = _proposed(purpose, data, parameters)
    sheet, found = _filled(fields, request, layout)
    return TableFields(
        request | found, sheet.table.reading, layout.warnings, [origin(layout, data)]
    )


def _preview(
    purpose: Callable[[Json], Purpose], fields: _Fields, data: bytes, parameters: Json
) -> Preview:
    layout, request = _proposed(purpose, data, parameters)
    return preview(layout, partial(_filled, fields, request))


def _reader(purpose: Callable[[Json], Purpose], fields: _Fields) -> Reader:
    def read(files: Files, parameters: Json) -> TableFields:
        return _read(purpose, fields, only_file(files), parameters)

    return Reader(read, partial(_preview, purpose, fields), ReadingsOptions)


def _of_gauges(request: Json) -> Purpose:
    moving = [UPWARD, DOWNWARD] if request.get("cell_depth_m") else [MOVEMENT]
    return _purpose([LOAD, *moving], with_gauges=True)


def _of_branches(_: Json) -> Purpose:
    return _purpose(_BRANCHES)


def _read_branches(files: Files, parameters: Json) -> TableFields:
    """From one table of both branches, or from a file for each."""
    if set(files) == {"file"}:
        return _read(_of_branches, _branches, files["file"], parameters)
    if set(files) != {"upward_file", "downward_file"}:
        raise InputError("Send file alone, or both upward_file and downward_file.", "/file")
    upward, downward = (
        _read_branch(way, files[f"{way}_file"], parameters) for way in ("upward", "downward")
    )
    return TableFields(
        upward.request | downward.request,
        upward.reading,
        [n.about("Upward") for n in upward.warnings]
        + [n.about("Downward") for n in downward.warnings],
        upward.origins + downward.origins,
    )


def _read_branch(way: str, data: bytes, parameters: Json) -> TableFields:
    def fields(sheet: _Sheet, _: Json) -> Json:
        return {way: _branch(sheet, way, "movement")}

    def purpose(_: Json) -> Purpose:
        words = rf"{MOVEMENT.words}|{UP if way == 'upward' else DOWN}"
        movement = MOVEMENT._replace(words=words, by_unit=False)
        if parameters.get(f"{way}_column"):
            movement = movement._replace(parameter=f"{way}_column")
        return _purpose([LOAD, _COMPRESSION, movement])

    try:
        return _read(purpose, fields, data, parameters)
    except InputError as error:
        raise InputError.of([(at, f"In {way}_file: {why}") for at, why in error.faults]) from None


def _of_a_curve(_: Json) -> Purpose:
    return _purpose([LOAD, MOVEMENT])


def read_curve(data: Source, options: Json) -> TableFields:
    return _read(_of_a_curve, _curve, data, options)


CURVE = _reader(_of_a_curve, _curve)
STEPS = _reader(_of_gauges, _steps)
BRANCHES = _reader(_of_branches, _branches)._replace(
    read=_read_branches, files=("upward_file", "downward_file")
)
