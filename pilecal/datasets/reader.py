"""From an uploaded table to a dataset."""

from typing import Any, NamedTuple

from pilecal.bias.dataset import Dataset, Series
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
from pilecal.core.notices import Notice
from pilecal.core.reading import Preview, Reading
from pilecal.core.schema import validate
from pilecal.datasets import stopped
from pilecal.datasets.equations import read_equations
from pilecal.datasets.labels import by_heading, doubt_labels, read_labels, row_names
from pilecal.datasets.piles.sources import Lookup
from pilecal.datasets.roles import PURPOSE, DatasetOptions, Roles
from pilecal.factors.resistance import Resistance
from pilecal.tables.columns import read_columns
from pilecal.tables.grid import file_error
from pilecal.tables.layout import Layout
from pilecal.tables.opened import Opened
from pilecal.tables.preview import origin, preview
from pilecal.tables.proposing import propose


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
    labels = read_labels(
        layout, set(table.numbers) - set(roles.rock) - set(roles.piles), roles.piles
    )
    rows = row_names(layout, labels)
    equations = read_equations(table, roles, given, rows, book, stored)
    layout.settle()
    _mark_stopped(layout, given, equations)
    layout.settle()
    doubt_labels(layout, labels, given)
    content = {"rows": rows, "labels": by_heading(layout, labels), "equations": equations}
    try:
        return validate(Dataset, content), table.reading
    except InputError as error:
        raise file_error(error.faults[0][1]) from None


def _mark_stopped(layout: Layout, given: DatasetOptions, equations: dict[str, Series]) -> None:
    tested = [
        any(series.measured[at] is not None for series in equations.values())
        for at in range(len(layout.data))
    ]
    for marks in stopped.find_marks(layout, given.censored, tested):
        for name, series in equations.items():
            if marks.apply_to(name) and any(marks.stopped):
                already = series.censored or [False] * len(tested)
                either = [a or b for a, b in zip(marks.stopped, already, strict=True)]
                equations[name] = series.model_copy(update={"censored": either})
