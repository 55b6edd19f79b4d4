"""From an uploaded table to a dataset."""

from typing import Any, NamedTuple

from pilecal.bias.dataset import Dataset, Series, part_of
from pilecal.core.calculation import Json, Reader, Request, TableFields
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import listing, validate
from pilecal.datasets import stopped
from pilecal.datasets.cores import Component, predict
from pilecal.datasets.roles import DatasetOptions, Roles
from pilecal.factors.resistance import Resistance
from pilecal.tables import Column, Numbers, Reading, Table, read_table
from pilecal.tables.cells import file_error

EXPECTED = (
    "A dataset needs a 'measured' column, and one or more 'predicted' or 'predicted_<equation>' "
    "columns or 'qu_mpa'. Rename the headings, or map them with measured and predicted."
)


class Upload(NamedTuple):
    dataset: Dataset
    reading: Reading
    warnings: list[Notice]


def read_dataset(data: bytes, **options: Any) -> Upload:
    """Read a table of load tests. The options are those of `POST /v1/datasets`."""
    given = validate(DatasetOptions, options)
    table = read_table(data, given, lambda h: Roles.of(h, given).numeric, EXPECTED)
    headings = [column.heading for column in table.columns]
    for wanted in given.predicted:
        if not any(heading.answers_to(wanted) for heading in headings):
            known = listing([heading.text for heading in headings])
            raise InputError(f"No column is headed '{wanted}'. There are: {known}.", "/predicted")
    roles = Roles.of(headings, given)
    for role in (roles.predicted, roles.bounds, roles.rock):
        for at, name in role.items():
            if any(before < at and other == name for before, other in role.items()):
                title = table.columns[at].title
                raise file_error(f"{title} repeats '{name}'. Give it a name of its own.")
    used = set(table.numbers) - set(roles.rock)
    labels = [c for c in table.columns if c.position not in used and any(c.texts())]
    rows = _row_names(table, labels)
    equations, warnings = (_from_rock if roles.rock else _as_given)(table, roles, given, rows)
    marking, doubts = stopped.marking_columns(table, given.censored)
    warnings += doubts + _unused(labels, given)
    for column in marking:
        for name, series in equations.items():
            if stopped.applies(column, name):
                marks = stopped.marks(column, series.measured)
                either = [a or b for a, b in zip(marks, series.censored or marks, strict=True)]
                equations[name] = series.model_copy(
                    update={"censored": either if any(either) else None}
                )
    try:
        dataset = validate(
            Dataset, {"rows": rows, "labels": _by_heading(labels), "equations": equations}
        )
    except InputError as error:
        raise file_error(error.faults[0][1]) from None
    return Upload(dataset, table.reading, list(dict.fromkeys(table.warnings + warnings)))


def as_resistances(model: type[Request]) -> Reader | None:
    """A reader that makes a table the dataset of each resistance that is not otherwise given."""
    parts = [name for name, known in model.model_fields.items() if known.annotation is Resistance]

    def read(data: bytes, fields: Json) -> TableFields:
        options = {key: fields[key] for key in DatasetOptions.model_fields if key in fields}
        request = {key: value for key, value in fields.items() if key not in options}
        dataset, reading, warnings = read_dataset(data, **options)
        bare = [part for part in parts if _is_bare(request.get(part, {}))]
        if not bare:
            raise InputError("The table would not be used. Remove one of the two.", f"/{parts[0]}")
        filled = {part: request.get(part, {}) | {"dataset": dataset} for part in bare}
        return TableFields(request | filled, reading, warnings)

    return read if parts else None


def _is_bare(resistance: Any) -> bool:
    return isinstance(resistance, dict) and not {"bias", "values", "name", "dataset"} & set(
        resistance
    )


def _unused(labels: list[Column], given: DatasetOptions) -> list[Notice]:
    lengths = [c.title for c in labels if c.heading.name.startswith("predicted") and c.heading.unit]
    titles = [] if given.predicted else lengths
    message = f"{listing(titles)} is not in a unit of force or stress, and is kept as a label."
    return [Code.UNUSED_COLUMN.notice(message)] if titles else []


def _as_given(
    table: Table, roles: Roles, given: DatasetOptions, rows: list[str]
) -> tuple[dict[str, Series], list[Notice]]:
    equations, warnings = {}, []
    bounds = {name: table.numbers[at] for at, name in roles.bounds.items()}
    for at, name in roles.predicted.items():
        measured, predicted = table.numbers[roles.partner(name, table)], table.numbers[at]
        scale, notices = _conversion(measured, predicted, given.ton)
        warnings += notices + _blanks(measured, rows) + _blanks(predicted, rows)
        values, ratios = _positive(predicted, predicted.plain(), scale), None
        if bound := bounds.get(name):
            ratios = _bound_ratios(bound, predicted, given.ton)
        equations[name] = _series(measured, values, ratios, predicted)
    return equations, warnings


def _bound_ratios(bound: Numbers, predicted: Numbers, ton: str | None) -> list[float | None]:
    scale, doubts = _conversion(predicted, bound, ton)
    if doubts:
        raise file_error(f"{bound.column.title} needs a unit just as its prediction has one.")
    pairs = zip(bound.plain(), predicted.values, strict=True)
    ratios = [b * scale / p if b is not None and p else None for b, p in pairs]
    for at, ratio in enumerate(ratios):
        if ratio is not None and not 0 <= ratio <= 20:
            raise file_error(
                f"{bound.column.cell(at)}: give a bound from 0 to near the prediction."
            )
    return ratios


def _from_rock(
    table: Table, roles: Roles, given: DatasetOptions, rows: list[str]
) -> tuple[dict[str, Series], list[Notice]]:
    if len(roles.measured) > 1:
        raise InputError("With qu, one column can be measured. Set measured to it.", "/measured")
    ((at, name),) = roles.measured.items()
    parts: dict[str | None, Component] = {"side": "side", "shaft": "side", "base": "base"}
    measured, component = table.numbers[at], parts.get(given.component or part_of(name))
    kpa = measured.scale("stress", given.ton)
    predictions, warnings = predict(
        {role: table.numbers[at] for at, role in roles.rock.items()},
        _positive(measured, measured.values, kpa),
        *(component, given.mi, given.ton, rows),
    )
    equations = {
        equation: _series(
            measured,
            [p.unit[equation] * 1000 / kpa if equation in p.unit else None for p in predictions],
            [p.ratios.get(equation) for p in predictions],
        )
        for equation in dict.fromkeys(name for p in predictions for name in p.unit)
    }
    if not equations:
        raise file_error("No row has a strength. Fill in the column qu.")
    return equations, _blanks(measured, rows) + warnings


def _series(
    measured: Numbers,
    predicted: list[float | None],
    bound_ratios: list[float | None] | None,
    other: Numbers | None = None,
) -> Series:
    unit = measured.unit or (other and other.unit)
    return Series(
        measured=_positive(measured, measured.values, 1.0),
        censored=measured.at_least if any(measured.at_least) else None,
        predicted=predicted,
        bound_ratios=bound_ratios if bound_ratios and any(bound_ratios) else None,
        unit=unit.symbol if unit else None,
    )


def _blanks(numbers: Numbers, rows: list[str]) -> list[Notice]:
    blank = [row for row, value in zip(rows, numbers.values, strict=True) if value is None]
    message = f"{numbers.column.title} is blank in {listing(blank)}. Those tests are left out "
    return [Code.BLANK_CELLS.notice(message + "where it is needed.")] if blank else []


def _row_names(table: Table, labels: list[Column]) -> list[str]:
    numbers = table.columns[0].rows
    names = labels[0].texts() if labels and labels[0].position < min(table.numbers) else []
    return [
        f"row {number} ({names[at]:.60})" if names and names[at] else f"row {number}"
        for at, number in enumerate(numbers)
    ]


def _by_heading(columns: list[Column]) -> dict[str, list[str]]:
    labels: dict[str, list[str]] = {}
    for column in columns:
        name = column.heading.text
        labels[name if name and name not in labels else column.title] = column.texts()
    return labels


def _positive(numbers: Numbers, values: list[float | None], scale: float) -> list[float | None]:
    for index, value in enumerate(values):
        if value is not None and not 1e-12 <= value * scale <= 1e15:
            raise file_error(
                f"{numbers.column.cell(index)}: {value:g} cannot be a resistance. "
                "Give a positive number, or leave the cell blank to leave the test out."
            )
    return [value and value * scale for value in values]


def _conversion(
    measured: Numbers, predicted: Numbers, ton: str | None
) -> tuple[float, list[Notice]]:
    """The factor that brings the predictions into the measured unit."""
    to, of = measured.unit, predicted.unit
    first, second = measured.column.title, predicted.column.title
    if to == of:
        return 1.0, []
    if to is None or of is None:
        bare, other = (first, second) if to is None else (second, first)
        message = f"{bare} has no unit that pilecal knows. It was taken to be that of {other}."
        return 1.0, [Code.ASSUMED_UNIT.notice(message)]
    if to.dimension != of.dimension:
        raise file_error(
            f"{first} is a {to.dimension} and {second} is a {of.dimension}. "
            "Give both as forces, or both as stresses."
        )
    return of.in_base_units(ton, second) / to.in_base_units(ton, first), []
