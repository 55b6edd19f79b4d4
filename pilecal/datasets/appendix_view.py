"""The tests behind a ranking: one row a test, with a column for each equation."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from pilecal.bias.dataset import Dataset
from pilecal.core.view import Table
from pilecal.core.wording import figures, fixed, in_words, least_width, short
from pilecal.datasets.cases import Calibrated
from pilecal.factors.bias_view import remarks

PAGE_WIDTH = 80
"""The characters that a printed page has for biases. Further equations get another table."""
MOST_WITH_PREDICTIONS = 2


class _Entry(NamedTuple):
    """One test by one equation."""

    name: str
    group: str
    cluster: str
    unit: str
    bias: float
    predicted: float | None
    remark: str


_Test = dict[str, _Entry]
"""By equation."""


def tables(ranked: Sequence[Calibrated], group_heading: str) -> list[Table]:
    by_row: dict[int, _Test] = {}
    for one in ranked:
        for row, entry in _entries(one).items():
            by_row.setdefault(row, {})[one.key.equation] = entry
    tests = [by_row[row] for row in sorted(by_row)]
    names = list(dict.fromkeys(one.key.equation for one in ranked))
    return [
        _table("Load tests" + (", by further equations" if at else ""), tests, own, group_heading)
        for at, own in enumerate(_blocks(names))
    ]


def _blocks(names: list[str]) -> list[list[str]]:
    """A heading wraps, so its column is as wide as its longest word."""
    width = sum(least_width(f"Bias, {name}") + 2 for name in names)
    size = math.ceil(len(names) / math.ceil(width / PAGE_WIDTH))
    return [names[at : at + size] for at in range(0, len(names), size)]


def _entries(one: Calibrated) -> dict[int, _Entry]:
    """By row of the dataset, since two tests may share a name."""
    resistance, fitted = one.request.resistance, one.request.bias.fitted
    assert fitted
    assert isinstance(resistance.dataset, Dataset)
    rows = resistance.dataset.rows_with(one.key.equation, resistance.group_by, one.key.group)
    tests = fitted.given or fitted.tests
    return {
        row: _Entry(
            tests.row(at),
            "" if one.key.group is None else one.key.group or "(blank)",
            tests.clusters[at] if tests.clusters else "",
            f" ({short(tests.unit, 12)})" if tests.unit else "",
            tests.values[at],
            tests.predicted[at] if tests.predicted else None,
            remark,
        )
        for at, (row, remark) in enumerate(zip(rows, remarks(fitted), strict=True))
    }


def _table(title: str, tests: list[_Test], names: list[str], group_heading: str) -> Table:
    tests = [own for test in tests if (own := {n: test[n] for n in names if n in test})]
    units = {name: entry.unit for test in tests for name, entry in test.items()}
    columns: dict[str, Callable[[_Test], str]] = {"Test": lambda test: _any(test).name}
    if group_heading:
        heading = "Group" if group_heading in ("Test", "Cluster", "Remark") else group_heading
        columns[heading] = lambda test: short(_any(test).group)
    columns["Cluster"] = lambda test: short(_any(test).cluster)
    is_shared = len({*units.values()}) == 1 and all(
        len({_measured(entry) for entry in test.values()}) == 1 for test in tests
    )
    if is_shared:
        columns[f"Measured{units[names[0]]}"] = lambda test: _measured(_any(test))
    for name in names:
        if len(names) <= MOST_WITH_PREDICTIONS:
            if not is_shared:
                columns[f"Measured, {name}{units[name]}"] = partial(_cell, name, _measured)
            columns[f"Predicted, {name}{units[name]}"] = partial(_cell, name, _predicted)
        columns[f"Bias, {name}"] = partial(_cell, name, lambda entry: fixed(entry.bias))
    columns["Remark"] = _remark
    return Table.of(title, tests, columns, "A bias is measured over predicted resistance.")


def _any(test: _Test) -> _Entry:
    return next(iter(test.values()))


def _cell(name: str, text: Callable[[_Entry], str], test: _Test) -> str:
    return text(test[name]) if name in test else ""


def _measured(entry: _Entry) -> str:
    # Dividing and multiplying again must not tip a half one way here and the other way there.
    return figures(float(f"{entry.bias * entry.predicted:.12g}"), 4) if entry.predicted else ""


def _predicted(entry: _Entry) -> str:
    return figures(entry.predicted, 4)


def _remark(test: _Test) -> str:
    whose: dict[str, list[str]] = {}
    for name, entry in test.items():
        if entry.remark:
            whose.setdefault(entry.remark, []).append(name)
    return "; ".join(
        remark if len(names) == len(test) else f"{remark} ({in_words(names)})"
        for remark, names in whose.items()
    )
