"""Each equation's series, from a table of biases, predictions, rock cores or piles."""

from pilecal.bias.dataset import Series, part_of
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import listing
from pilecal.datasets.conversion import conversion
from pilecal.datasets.cores import Component, predict
from pilecal.datasets.piles import series as of_piles
from pilecal.datasets.piles.sources import Lookup, Sources
from pilecal.datasets.roles import INVERSE, DatasetOptions, Roles
from pilecal.tables.columns import Numbers, Table
from pilecal.tables.grid import file_error
from pilecal.tables.opened import Opened

_Column = list[float | None]


def read_equations(
    table: Table,
    roles: Roles,
    given: DatasetOptions,
    rows: list[str],
    book: Opened,
    stored: Lookup | None,
) -> dict[str, Series]:
    if roles.biases:
        return {name: _of_biases(table.numbers[at], rows) for at, name in roles.biases.items()}
    if roles.piles:
        return _from_ground(table, roles, rows, Sources(table.layout, book, stored))
    if roles.rock:
        return _from_rock(table, roles, given, rows)
    return {name: _as_given(table, roles, at, rows) for at, name in roles.predicted.items()}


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
    scale = 0.01 if unit and unit.dimension == "percent" else 1.0
    values = _positive(numbers, numbers.values, scale)
    if INVERSE.search(numbers.heading.text):
        inverses = _positive(numbers, numbers.plain(), scale)
        values = [None if value is None else 1 / value for value in inverses]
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
