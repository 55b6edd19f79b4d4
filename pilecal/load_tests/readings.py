"""The readings of a load test from a table, as the fields of a request."""

from collections.abc import Callable
from functools import partial

from pilecal.core.calculation import Files, Json, Reader, TableFields, only_file, split_options
from pilecal.core.errors import InputError
from pilecal.core.reading import Preview
from pilecal.core.schema import listing, validate
from pilecal.load_tests import roles
from pilecal.load_tests.choosing import purpose_of
from pilecal.load_tests.roles import (
    DOWN,
    DOWNWARD,
    LOAD,
    MOVEMENT,
    UP,
    UPWARD,
    ReadingsOptions,
    ReadingsRole,
)
from pilecal.load_tests.sheet import Sheet, gauge_depth, microstrain
from pilecal.tables.layout import Layout
from pilecal.tables.opened import Source
from pilecal.tables.preview import origin, preview
from pilecal.tables.proposing import Purpose, propose

_COMPRESSION = ReadingsRole(
    "compression", "length", roles.SHORTENING, "compression_column", required=False
)
_BRANCHES = [
    ReadingsRole("upward load", "force", UP, "upward_load_column", required=False),
    ReadingsRole("downward load", "force", DOWN, "downward_load_column", required=False),
    LOAD._replace(words=rf"^(?!.*({UP}|{DOWN}))", required=False, by_unit=False),
    _COMPRESSION,
    UPWARD,
    DOWNWARD,
]


def _curve(sheet: Sheet, _: Json) -> Json:
    return sheet.lists(load_kn="load", settlement_mm="movement")


def _branch(sheet: Sheet, way: str, movement: str) -> Json:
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


def _branches(sheet: Sheet, _: Json) -> Json:
    return {way: _branch(sheet, way, way) for way in ("upward", "downward")}


def _steps(sheet: Sheet, request: Json) -> Json:
    gauges = sheet.of_role("strain")
    moving = [name for name in ("movement", "upward", "downward") if name in sheet.columns]
    strains = [microstrain(numbers) for numbers in gauges]
    steps = [
        {"load_kn": sheet.columns["load"][at], "strains_microstrain": [own[at] for own in strains]}
        | {f"{name}_mm": sheet.columns[name][at] for name in moving}
        for at in sheet.whole_rows("load", *moving)
    ]
    depths = request.get("gauge_depths_m") or [gauge_depth(numbers) for numbers in gauges]
    if isinstance(depths, list) and len(depths) != len(gauges):
        titles = listing([numbers.title for numbers in gauges])
        raise InputError(
            f"Give a depth for each of {titles}, or set gauge_column.", "/gauge_depths_m"
        )
    return {"steps": steps, "gauge_depths_m": depths}


_Fields = Callable[[Sheet, Json], Json]


def _proposed(
    purpose: Callable[[Json], Purpose], data: Source, parameters: Json
) -> tuple[Layout, Json]:
    """The table's layout, and the request's own fields."""
    options, request = split_options(ReadingsOptions, parameters)
    return propose(data, validate(ReadingsOptions, options), purpose(request)), request


def _filled(fields: _Fields, request: Json, layout: Layout) -> tuple[Sheet, Json]:
    layout.settle()
    sheet = Sheet(layout)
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
    return purpose_of([LOAD, *moving], with_gauges=True)


def _of_branches(_: Json) -> Purpose:
    return purpose_of(_BRANCHES)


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
    def fields(sheet: Sheet, _: Json) -> Json:
        return {way: _branch(sheet, way, "movement")}

    def purpose(_: Json) -> Purpose:
        words = rf"{MOVEMENT.words}|{UP if way == 'upward' else DOWN}"
        movement = MOVEMENT._replace(words=words, by_unit=False)
        if parameters.get(f"{way}_column"):
            movement = movement._replace(parameter=f"{way}_column")
        return purpose_of([LOAD, _COMPRESSION, movement])

    try:
        return _read(purpose, fields, data, parameters)
    except InputError as error:
        raise InputError.of([(at, f"In {way}_file: {why}") for at, why in error.faults]) from None


def _of_a_curve(_: Json) -> Purpose:
    return purpose_of([LOAD, MOVEMENT])


def read_curve(data: Source, options: Json) -> TableFields:
    return _read(_of_a_curve, _curve, data, options)


CURVE = _reader(_of_a_curve, _curve)
STEPS = _reader(_of_gauges, _steps)
BRANCHES = _reader(_of_branches, _branches)._replace(
    read=_read_branches, files=("upward_file", "downward_file")
)
