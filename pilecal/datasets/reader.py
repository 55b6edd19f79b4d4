"""From an uploaded table to a dataset."""

import re
from collections.abc import Container
from typing import Any, NamedTuple

from pilecal.bias.dataset import Dataset, Series, part_of
from pilecal.core.calculation import (
    Files,
    Json,
    Reader,
    Request,
    TableFields,
    only_file,
    split_options,
)
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.reading import Preview, Reading
from pilecal.core.schema import listing, validate
from pilecal.datasets import stopped
from pilecal.datasets.conversion import conversion
from pilecal.datasets.cores import Component, predict
from pilecal.datasets.piles import series as of_piles
from pilecal.datasets.piles.sources import Lookup, Sources
from pilecal.datasets.roles import INVERSE, PURPOSE, DatasetOptions, Roles
from pilecal.factors.resistance import Resistance
from pilecal.tables.columns import Numbers, Table, read_columns
from pilecal.tables.grid import file_error, letters
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import looks_numeric
from pilecal.tables.opened import Opened
from pilecal.tables.preview import origin, preview
from pilecal.tables.proposing import propose
from pilecal.tables.units import find_unit

_Column = list[float | None]


class Upload(NamedTuple):
    dataset: Dataset
    reading: Reading
    warnings: list[Notice]


def read_dataset(
    data: bytes, file_name: str | None, options: Json, stored: Lookup | None = None
) -> Upload:
    """The options are those of `POST /v1/datasets`. `stored` finds a sounding by id or name."""
    layout, book = _proposed(data, options)
    layout.settle()
    dataset, reading = _dataset(layout, book, stored)
    source = origin(layout, book, file_name).model_copy(
        update={"warnings": layout.warnings or None}
    )
    own = [notice for series in dataset.equations.values() for notice in series.warnings or []]
    warnings = list(dict.fromkeys(layout.warnings + own))
    return Upload(dataset.model_copy(update={"origin": source}), reading, warnings)


def preview_dataset(data: bytes, options: Json, stored: Lookup | None = None) -> Preview:
    proposed, book = _proposed(data, options)

    def read(layout: Layout) -> None:
        for series in _dataset(layout, book, stored)[0].equations.values():
            layout.warnings += [n for n in series.warnings or [] if n not in layout.warnings]

    return preview(proposed, read)


def _proposed(data: bytes, options: Json) -> tuple[Layout, Opened]:
    """A sheet that is named is read alone, since the others may be too large."""
    given, book = validate(DatasetOptions, options), Opened(data)
    return propose(data if given.sheet else book, given, PURPOSE), book


def as_resistances(model: type[Request], file_name: str | None) -> Reader | None:
    """A reader that makes a table the dataset of each resistance that is not otherwise given.

    A request with a `dataset` of its own takes the table there.
    """
    is_whole = "dataset" in model.model_fields
    parts = [name for name, known in model.model_fields.items() if known.annotation is Resistance]

    def read(files: Files, fields: Json) -> TableFields:
        options, request = split_options(DatasetOptions, fields)
        dataset, reading, _ = read_dataset(only_file(files), file_name, options)
        if is_whole and "dataset" in request:
            raise InputError("The table would not be used. Remove one of the two.", "/dataset")
        if is_whole:
            return TableFields(request | {"dataset": dataset}, reading, [], [])
        bare = [part for part in parts if _is_bare(request.get(part, {}))]
        if not bare:
            raise InputError("The table would not be used. Remove one of the two.", f"/{parts[0]}")
        filled = {part: request.get(part, {}) | {"dataset": dataset} for part in bare}
        return TableFields(request | filled, reading, [], [])  # the dataset carries its own

    return Reader(read, preview_dataset, DatasetOptions) if parts or is_whole else None


def _is_bare(resistance: Any) -> bool:
    forms = {"bias", "values", "name", "dataset"}
    return isinstance(resistance, dict) and not forms & set(resistance)


def _dataset(layout: Layout, book: Opened, stored: Lookup | None) -> tuple[Dataset, Reading]:
    given = layout.options
    assert isinstance(given, DatasetOptions)
    roles, table = Roles.of(layout.headings, given), read_columns(layout, stopped.footnotes(layout))
    labels = _labels(layout, set(table.numbers) - set(roles.rock) - set(roles.piles), roles.piles)
    rows = _row_names(layout, labels)
    if roles.biases:
        equations = {name: _of_biases(table.numbers[at], rows) for at, name in roles.biases.items()}
    elif roles.piles:
        equations = _from_ground(table, roles, rows, Sources(layout, book, stored))
    elif roles.rock:
        equations = _from_rock(table, roles, given, rows)
    else:
        equations = {
            name: _as_given(table, roles, at, rows) for at, name in roles.predicted.items()
        }
    layout.settle()
    tested = [
        any(s.measured[at] is not None for s in equations.values()) for at in range(len(rows))
    ]
    for marks in stopped.find_marks(layout, given.censored, tested):
        for name, series in equations.items():
            if marks.apply_to(name) and any(marks.stopped):
                either = [
                    a or b
                    for a, b in zip(marks.stopped, series.censored or marks.stopped, strict=True)
                ]
                equations[name] = series.model_copy(update={"censored": either})
    layout.settle()
    _doubt_labels(layout, labels, given)
    by_heading: dict[str, list[str]] = {}
    for at, texts in labels.items():
        name = layout.headings[at].text
        by_heading[name if name and name not in by_heading else layout.title(at)] = texts
    try:
        return validate(
            Dataset, {"rows": rows, "labels": by_heading, "equations": equations}
        ), table.reading
    except InputError as error:
        raise file_error(error.faults[0][1]) from None


def _labels(layout: Layout, numeric: set[int], as_written: Container[int]) -> dict[int, list[str]]:
    """Left of the numbers, a label that is written once for a block of rows belongs to each."""
    found = {}
    for at in range(len(layout.headings)):
        texts = layout.texts(at)
        if at in numeric or not any(texts):
            continue
        is_remark = re.search("note|remark|comment", layout.headings[at].name)
        may_carry = at < min(layout.roles) and not is_remark and at not in as_written
        found[at] = layout.labels_of(layout.data, at) if may_carry else texts
        layout.label_roles[at] = "label"
        if found[at] != texts:
            layout.warn(
                Code.INFERRED_LAYOUT,
                f"{layout.title(at)} names each block of rows once. It was carried down.",
            )
    return found


def _doubt_labels(layout: Layout, labels: dict[int, list[str]], given: DatasetOptions) -> None:
    units = [
        texts
        for texts in labels.values()
        if all((u := find_unit(t)) and u.dimension in ("force", "stress") for t in texts)
    ]
    if any(texts != units[0] for texts in units) and not given.unit:
        layout.ask(
            "unit",
            "Columns of the table give differing units. Set unit for the measured and each "
            "predicted column.",
        )
        layout.settle()
    for at, texts in labels.items():
        heading, title = layout.headings[at], layout.title(at)
        if heading.name.startswith("predicted") and heading.unit and not given.predicted:
            layout.warn(
                Code.UNUSED_COLUMN,
                f"{title} is not in a unit of force or stress, and is kept as a label.",
            )
        names = list(dict.fromkeys(filter(None, texts)))
        is_method = re.fullmatch(r"((design|prediction)_)?(method|equation)", heading.name)
        repeats = len(
            set(zip(*(own for other, own in labels.items() if other != at), strict=True))
        ) < len(texts)
        if is_method and len(names) > 1 and repeats and not looks_numeric(names[0]):
            message = (
                f"{title} names {listing(names)}. Unless you group by it, or set "
                f"where=${letters(at)}:{names[0]}, they are pooled."
            )
            layout.warn(Code.UNUSED_COLUMN, message)


def _as_given(table: Table, roles: Roles, at: int, rows: list[str]) -> Series:
    name = roles.predicted[at]
    measured, predicted = table.numbers[roles.partner(name, table.layout)], table.numbers[at]
    scale, warnings = conversion(measured, predicted)
    table.layout.settle()
    bound = next((table.numbers[own] for own, of in roles.bounds.items() if of == name), None)
    return _series(
        measured,
        _positive(predicted, predicted.plain(), scale),
        _bound_ratios(bound, predicted) if bound else None,
        warnings + _blanks(measured, rows) + _blanks(predicted, rows),
        predicted,
    )


def _of_biases(numbers: Numbers, rows: list[str]) -> Series:
    layout, unit = numbers.layout, numbers.unit
    if unit and unit.dimension != "percent" and not numbers.heading.letter:
        raise InputError(
            f"{numbers.title} is in {unit.symbol}, and a bias has no unit. Set measured "
            "and predicted.",
            "/bias",
        )
    values = _positive(
        numbers, numbers.values, 0.01 if unit and unit.dimension == "percent" else 1.0
    )
    if INVERSE.search(numbers.heading.text):
        values = [
            1 / value if value else None for value in _positive(numbers, numbers.plain(), 1.0)
        ]
        layout.warn(
            Code.INFERRED_LAYOUT,
            f"{numbers.title} is predicted over measured, so the bias is its inverse.",
        )
    return Series(
        measured=values,
        predicted=[1.0] * len(values),
        censored=numbers.at_least if any(numbers.at_least) else None,
        biases_only=True,
        warnings=_blanks(numbers, rows) or None,
    )


def _bound_ratios(bound: Numbers, predicted: Numbers) -> _Column:
    scale = 1.0
    if bound.unit != predicted.unit:
        dimension = next(unit.dimension for unit in (predicted.unit, bound.unit) if unit)
        scale = bound.scale(dimension) / predicted.scale(dimension)
        bound.layout.settle()
    pairs = zip(bound.plain(), predicted.values, strict=True)
    ratios = [b * scale / p if b is not None and p else None for b, p in pairs]
    for at, ratio in enumerate(ratios):
        if ratio is not None and not 0 <= ratio <= 20:
            raise file_error(f"{bound.cell(at)}: give a bound from 0 to near the prediction.")
    return ratios


def _from_rock(
    table: Table, roles: Roles, given: DatasetOptions, rows: list[str]
) -> dict[str, Series]:
    if len(roles.measured) > 1:
        raise InputError("With qu, one column can be measured. Set measured to it.", "/measured")
    ((at, name),) = roles.measured.items()
    parts: dict[str | None, Component] = {"side": "side", "shaft": "side", "base": "base"}
    measured, component = table.numbers[at], parts.get(given.component or part_of(name))
    kpa = measured.scale("stress")
    table.layout.settle()
    columns = {role: table.numbers[at] for at, role in roles.rock.items()}
    predictions, warnings = predict(
        columns, _positive(measured, measured.values, kpa), component, given.mi, rows
    )
    table.layout.warnings += dict.fromkeys(_blanks(measured, rows) + warnings)
    equations = {
        equation: _series(
            measured,
            [p.unit[equation] * 1000 / kpa if equation in p.unit else None for p in predictions],
            [p.ratios.get(equation) for p in predictions],
            [],
        )
        for equation in dict.fromkeys(name for p in predictions for name in p.unit)
    }
    if not equations:
        raise file_error("No row has a strength. Fill in the column qu.")
    return equations


def _from_ground(
    table: Table, roles: Roles, rows: list[str], sources: Sources
) -> dict[str, Series]:
    measured = {}
    for at, name in roles.measured.items():
        numbers, part = table.numbers[at], part_of(name) or "total"
        if part in measured:
            raise InputError(
                f"One column can be the measured {part}. Set measured to it.", "/measured"
            )
        kn = _positive(numbers, numbers.values, numbers.scale("force"))
        measured[part] = of_piles.Loads(kn, list(numbers.at_least))
    table.layout.settle()
    return of_piles.equations(table, roles.piles, rows, measured, sources)


def _series(
    measured: Numbers,
    predicted: _Column,
    bound_ratios: _Column | None,
    warnings: list[Notice],
    other: Numbers | None = None,
) -> Series:
    unit = measured.unit or (other.unit if other else None)
    return Series(
        measured=_positive(measured, measured.values, 1.0),
        censored=measured.at_least if any(measured.at_least) else None,
        predicted=predicted,
        bound_ratios=bound_ratios if bound_ratios and any(bound_ratios) else None,
        unit=unit.symbol if unit else None,
        warnings=warnings or None,
    )


def _blanks(numbers: Numbers, rows: list[str]) -> list[Notice]:
    blank = [row for row, value in zip(rows, numbers.values, strict=True) if value is None]
    message = (
        f"{numbers.title} is blank in {listing(blank)}. Those tests are left out where "
        "it is needed."
    )
    return [Code.BLANK_CELLS.notice(message)] if blank else []


def _row_names(layout: Layout, labels: dict[int, list[str]]) -> list[str]:
    first = min(labels, default=len(layout.headings))
    names = labels[first] if first < min(layout.roles) else [""] * len(layout.data)
    pairs = zip(layout.data, names, strict=True)
    return [
        f"row {row.number} ({name:.60})" if name else f"row {row.number}" for row, name in pairs
    ]


def _positive(numbers: Numbers, values: _Column, scale: float) -> _Column:
    for index, value in enumerate(values):
        if value is not None and not 1e-12 <= value * scale <= 1e15:
            message = (
                f"{numbers.cell(index)}: {value:g} cannot be a resistance. Give a "
                f"positive number, or set missing={value:g} to leave the test out."
            )
            numbers.layout.ask("missing", message, [f"{value:g}"], numbers.position)
            numbers.layout.settle()
    return [None if value is None else value * scale for value in values]
