"""A dataset cut into cases, one for each equation and group, and what their ranking shares."""

from collections.abc import Callable, Container, Mapping, Sequence
from itertools import product
from typing import NamedTuple, TypeVar

from pilecal.bias.dataset import Dataset
from pilecal.core.calculation import Json
from pilecal.core.cases import said_once
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.factors.single import SingleFactor, SingleFactorRequest

T = TypeVar("T")


class Key(NamedTuple):
    equation: str
    group: str | None

    @property
    def name(self) -> str:
        if self.group is None:
            return self.equation
        return f"{self.equation}, {self.group or '(blank)'}"


class Calibrated(NamedTuple):
    key: Key
    request: SingleFactorRequest
    results: Sequence[SingleFactor]

    @property
    def strictest(self) -> SingleFactor:
        return max(self.results, key=lambda result: result.target_beta)


def keys_of(dataset: Dataset, equations: Sequence[str] | None, group_by: str | None) -> list[Key]:
    groups: list[str | None] = [None] if group_by is None else [*dataset.groups(group_by)]
    names = dict.fromkeys(equations or dataset.equations)
    return [Key(*pair) for pair in product(names, groups)]


def prepare(
    dataset: Dataset,
    keys: Sequence[Key],
    tests: Json,
    build: Callable[[Json], T],
    own_faults: Container[str],
) -> tuple[dict[Key, T], dict[Key, InputError]]:
    """What `build` makes of each case's resistance, and the cases that it refuses.

    A fault in one of the fields `own_faults` lies with that case, and does not stop the others.
    """
    alone = {  # or each case would check every equation again
        name: dataset.model_copy(update={"equations": {name: series}})
        for name, series in dataset.equations.items()
    }
    built, refused = {}, {}
    for key in keys:
        resistance = {"dataset": alone.get(key.equation, dataset)} | key._asdict() | tests
        try:
            built[key] = build(resistance)
        except InputError as error:
            if any(at.removeprefix("/resistance/") not in own_faults for at, _ in error.faults):
                raise
            refused[key] = error
    return built, refused


def most_efficient_first(cases: Sequence[Calibrated]) -> list[Calibrated]:
    return sorted(cases, key=lambda one: -one.strictest.efficiency)


def warnings_of(
    by_case: Mapping[Key, Sequence[Notice]], refused: Mapping[Key, str], of_file: Sequence[Notice]
) -> list[Notice]:
    lost = [Code.NO_FACTOR.notice(f"{key.name} gives no φ. {why}") for key, why in refused.items()]
    own = {key.name: [n for n in found if n not in of_file] for key, found in by_case.items()}
    return [*lost, *of_file, *said_once(own)]
