"""Every equation of a dataset, calibrated and ranked by its efficiency."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import model_validator

from pilecal.bias.dataset import Dataset
from pilecal.bias.left_out import LeftOut, check_names, left_out_field
from pilecal.core import limits
from pilecal.core.calculation import Json, Outcome, Request
from pilecal.core.errors import CalculationError, InputError
from pilecal.core.schema import Text, field, suggestion, validate, within
from pilecal.datasets import cases
from pilecal.datasets.cases import Calibrated, Key
from pilecal.datasets.summary import TIE
from pilecal.factors.loads import Loads
from pilecal.factors.requests import Targets
from pilecal.factors.resistance import Fitting
from pilecal.factors.single import SingleFactor, SingleFactorRequest, single_factor

_OF_THE_TESTS = (*Fitting.model_fields, "group_by", "lower_bound", "left_out")
_SHARED = ("loads", "target_beta", "target_pf", "method")


class _Tests(Request):
    dataset: Text | Dataset = field("The id of a stored dataset, or its content.")
    equations: list[Text] | None = field(
        "Only these equations. By default all.", None, min_length=1, max_length=limits.GROUPS
    )
    group_by: Text | None = field("A label column, such as soil. Each group is ranked.", None)


class RankingRequest(Targets, Fitting, _Tests):
    """Calibrates each equation of a dataset, in each group, and ranks them by φ over the bias."""

    lower_bound: Annotated[float, within(0, 20)] | Literal["least", "mean"] | None = field(
        "The least possible resistance, as a fraction of the predicted one. 'least' or 'mean' "
        "takes it from the tests' own bound ratios. The mean is no floor.",
        None,
    )
    left_out: list[LeftOut] | None = left_out_field()
    loads: Loads = field("The loads. The preset aashto-2010 by default.", Loads())
    method: Literal["exact", "form", "modified_fosm", "fosm", "bilinear"] = field(
        "How to solve the limit state. 'exact' integrates it.", "exact"
    )

    @model_validator(mode="after")
    def _can_be_ranked(self) -> Self:
        known = list(self.content.equations)
        for at, name in enumerate(self.equations or []):
            if name not in known:
                raise InputError(f"Unknown equation. {suggestion(name, known)}", f"/equations/{at}")
        check_names(self.left_out or [], self.content.rows)
        usable, refused = self.prepared
        if not usable:
            key, error = next(iter(refused.items()))
            raise _as_ours(error, f"No equation gives a φ. {key.name}: ")
        if self.seconds() > limits.RANKING_SECONDS:
            raise InputError(
                "This is too much work for one ranking. Ask for fewer equations, groups or "
                "targets.",
                "/equations",
            )
        return self

    @property
    def content(self) -> Dataset:
        if isinstance(self.dataset, str):
            raise InputError("Only the service knows ids. Pass the dataset itself.", "/dataset")
        return self.dataset

    @cached_property
    def prepared(self) -> tuple[dict[Key, SingleFactorRequest], dict[Key, InputError]]:
        """The request of each equation and group, and the faults of those that have none."""
        keys = cases.keys_of(self.content, self.equations, self.group_by)
        if not keys:
            raise InputError("The dataset has no tests.", "/dataset")
        most = min(limits.GROUPS, limits.RANKED_ROWS // max(len(self.content.rows), 1))
        if len(keys) > most:
            raise InputError(
                f"That makes {len(keys):,} equations and groups, and the limit for this dataset "
                f"is {most}. Choose fewer equations, or a column with fewer values.",
                "/equations" if self.group_by is None else "/group_by",
            )
        shared = {name: getattr(self, name) for name in _SHARED}

        def build(resistance: Json) -> SingleFactorRequest:
            return validate(SingleFactorRequest, shared | {"resistance": resistance})

        tests = {name: getattr(self, name) for name in _OF_THE_TESTS}
        try:
            return cases.prepare(
                self.content, keys, tests, build, ("dataset", "fit", "lower_bound")
            )
        except InputError as error:
            raise _as_ours(error) from None

    def result_count(self) -> int:
        return len(self.prepared[0]) * len(self.targets)

    def seconds(self) -> float:
        usable = self.prepared[0].values()
        shared = {key: s for one in usable for key, s in one.shared_seconds().items()}
        intervals = 0.015 * self.result_count()
        return sum(one.seconds() for one in usable) + sum(shared.values()) + intervals


def _as_ours(error: InputError, lead: str = "") -> InputError:
    """The fields of a case's resistance are the ranking's own."""
    return InputError.of([(at.removeprefix("/resistance"), lead + why) for at, why in error.faults])


class RankedFactor(SingleFactor):
    equation: str = field("The equation.")
    group: str | None = field("With group_by, the group. It is empty for a blank label.", None)
    rank: int = field(
        "Its place in its group, from 1, by efficiency at the highest target. Those within 0.1% "
        "tie."
    )


def ranking(request: RankingRequest) -> Outcome:
    usable, faults = request.prepared
    refused = {key: error.faults[0][1] for key, error in faults.items()}
    found, warnings = [], {}
    for key, own in usable.items():
        try:
            outcome = single_factor(own)
        except CalculationError as error:
            refused[key] = str(error)
            continue
        assert isinstance(outcome, Outcome)
        found.append(Calibrated(key, own, outcome.results))
        warnings[key] = outcome.warnings
    if not found:
        key = next(iter(usable))
        raise CalculationError(f"No equation gives a φ. {key.name}: {refused[key]}")
    efficiencies = {one.key: one.strictest.efficiency for one in found}
    results = []
    for key, _, factors in cases.most_efficient_first(found):
        rivals = [e for other, e in efficiencies.items() if other.group == key.group]
        rank = 1 + sum(e > TIE * efficiencies[key] for e in rivals)
        results += [RankedFactor(**dict(one), **key._asdict(), rank=rank) for one in factors]
    origin = request.content.origin
    of_file = (origin.warnings or []) if origin else []
    return Outcome(results, cases.warnings_of(warnings, refused, of_file))


_MEASURED = [1850, 2420, 1310, 3050, 2210, 1640, 2780, 1490, 3320, 1980, 2560, 1720]
EXAMPLE = {
    "dataset": {
        "rows": [f"row {n + 1} (TP{n})" for n in range(1, 13)],
        "labels": {"soil": ["clay"] * 6 + ["sand"] * 6},
        "equations": {
            "cone": {
                "measured": _MEASURED,
                "predicted": [
                    1700,
                    2650,
                    1120,
                    2760,
                    2390,
                    1380,
                    2330,
                    1610,
                    3010,
                    2240,
                    2080,
                    1650,
                ],
                "unit": "kN",
            },
            "static": {
                "measured": _MEASURED,
                "predicted": [
                    1340,
                    2900,
                    1450,
                    2150,
                    2020,
                    2110,
                    1830,
                    1720,
                    3650,
                    1510,
                    2380,
                    2260,
                ],
                "unit": "kN",
            },
        },
    },
    "target_beta": [2.33, 3.0],
}
