"""The resistance of a request: statistics, a list of biases, or an equation of a dataset."""

from functools import cached_property
from statistics import fmean
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from pilecal import catalogue
from pilecal.bias.dataset import Dataset, Positive, per_test
from pilecal.bias.fits import FEWEST_IN_TAIL, Fit, LogMoments, Sample
from pilecal.bias.statistics import FEWEST_TESTS, outliers
from pilecal.bias.tests import Tests, sample_size
from pilecal.core.errors import InputError
from pilecal.core.schema import Model, Notice, Text, field, listing, number, suggestion, within
from pilecal.reliability.variables import Lognormal

BIAS = (0.05, 20)
COV = (0.01, 2)
_PER_TEST = ("rows", "predicted", "censored", "bound_ratios")
_NEED_TESTS = (*_PER_TEST, "trim_sigma", "fit", "tail_fraction")


class Fitting(Model):
    trim_sigma: float | None = number(
        "Drop, in one pass, the tests over this many standard deviations from the mean.",
        1,
        10,
        None,
    )
    fit: Fit | None = field(
        "Where the lognormal comes from. By default the mean and V ('moments'), or 'likelihood' "
        "if any test stopped before failure. 'tail' fits the lowest tests.",
        None,
    )
    tail_fraction: float | None = number(
        "The share that 'tail' fits. Half by default.", 0.01, 1, None
    )


class _Forms(Model):
    bias: float | None = number("Mean of measured over predicted resistance.", *BIAS, None)
    cov: float | None = number("Its coefficient of variation, as a fraction.", *COV, None)
    count: int | None = number(
        "The number of tests behind bias and cov.", FEWEST_TESTS, 10**6, None
    )
    name: Text | None = field("Published statistics, from /v1/catalogue/bias-statistics.", None)
    dataset: Text | Dataset | None = field("The id of a stored dataset, or its content.", None)
    equation: Text | None = field("The dataset's equation. Elsewhere only a label.", None)
    group_by: Text | None = field("A label column of the dataset, such as soil.", None)
    group: Text | None = field("Use only the tests that have this in that column.", None)
    values: list[Annotated[float, within(1e-6, 1e6)]] | None = per_test(
        "Each test's measured over predicted resistance. At least 3, above zero.", None
    )
    censored: list[bool] | None = per_test("Whether each test stopped before failure.", None)
    rows: list[Text] | None = per_test("A name for each value, for warnings and reports.", None)
    predicted: list[Positive] | None = per_test("Each value's prediction, in `unit`.", None)
    unit: Text | None = field("The unit of `predicted`.", None)
    lower_bound: Annotated[float, within(0, 20)] | Literal["least", "mean"] | None = field(
        "The least possible resistance, as a fraction of the predicted one: from 0 to below the "
        "bias. 'least' or 'mean' takes it from the tests' own bound ratios. The mean is no floor.",
        None,
    )
    bound_ratios: list[Annotated[float, within(0, 1e6)] | None] | None = per_test(
        "Each test's own lower bound over its prediction. The least is used by default.", None
    )


class Resistance(Fitting, _Forms):
    """Give `bias` and `cov`, or `values`, or a `dataset` and its `equation`, or a `name`."""

    @model_validator(mode="after")
    def _canonical(self) -> Self:
        if "fitted" in vars(self):  # pydantic runs this again when a request reuses the object
            return self
        stated = self.bias is not None or self.cov is not None
        if stated + sum(form is not None for form in (self.values, self.dataset, self.name)) != 1:
            raise InputError("Give one of: bias and cov; values; dataset; name.")
        if self.dataset is None:
            self._refuse(("group_by", "group"), "This needs a dataset.")
        if self.name is not None:
            self._look_up(self.name)
        if self.values is None and self.dataset is None:
            if self.bias is None or self.cov is None:
                raise InputError("Give both bias and cov.", "/cov" if self.bias else "/bias")
            self._refuse(_NEED_TESTS, "This needs the tests themselves: values or a dataset.")
        else:
            self._refuse(("count",), "The tests are counted for you. Remove count.")
            origin = "/values" if self.dataset is None else "/dataset"
            self._open_dataset()
            self._check_tests(origin)
            self._check_fit(origin)
        self._check_bound()
        return self

    def _refuse(self, names: tuple[str, ...], detail: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                raise InputError(detail, f"/{name}")

    def _look_up(self, name: str) -> None:
        known = catalogue.entries("bias-statistics")
        if name not in known:
            raise InputError(f"Unknown statistics. {suggestion(name, list(known))}", "/name")
        entry = known[name]
        count = self.count or entry.get("count")
        self._settle(bias=entry["bias"], cov=entry["cov"], count=count, equation=name, name=None)

    def _open_dataset(self) -> None:
        if isinstance(self.dataset, str):
            raise InputError("Only the service knows ids. Pass the dataset itself.", "/dataset")
        if self.dataset:
            self._refuse(_PER_TEST, "This goes with values. A dataset has its own.")
            tests = self.dataset.tests(self.equation, self.group_by, self.group)
            if self.lower_bound is None:  # a bound raises φ, so it is never applied unasked
                del tests["bound_ratios"]
            self._settle(**tests, source=self.dataset, dataset=None, group_by=None, group=None)

    def _check_tests(self, origin: str) -> None:
        for name in _PER_TEST:
            column = getattr(self, name)
            if column is not None and len(column) != len(self.values or []):
                raise InputError("Give one entry for each of the values.", f"/{name}")
        if (failures := self.sample.failures) < FEWEST_TESTS:
            raise InputError(
                f"At least {FEWEST_TESTS} tests to failure are needed, and there are {failures}.",
                origin,
            )

    def _check_fit(self, origin: str) -> None:
        fit = self.fit or self.sample.fits[0]
        if fit not in self.sample.fits:
            why = (
                "would take stopped tests as failures"
                if fit == "moments"
                else f"needs {FEWEST_IN_TAIL} failures"
            )
            raise InputError(f"'{fit}' {why}. Use 'likelihood'.", "/fit")
        self._settle(fit=fit, tail_fraction=(self.tail_fraction or 0.5) if fit == "tail" else None)
        bias, cov = self.fitted.mean, self.fitted.cov
        if not BIAS[0] <= bias <= BIAS[1]:
            raise InputError(
                f"The tests have a mean bias of {bias:.3g}, outside {BIAS[0]} to {BIAS[1]}. Check "
                "that measured and predicted are in the units that their headings give.",
                origin,
            )
        if not COV[0] <= cov <= COV[1]:
            farthest = self.kept[
                int(np.abs(np.log(self.sample.values / np.median(self.sample.values))).argmax())
            ]
            cure = (
                f"a slip, as perhaps in {self.tests.describe([farthest])}"
                if cov > 1
                else "a copied column"
            )
            raise InputError(
                f"The tests have a coefficient of variation of {cov:.3g}, outside {COV[0]} to "
                f"{COV[1]}. Look for {cure}.",
                origin,
            )

    def _check_bound(self) -> None:
        if self.bound_ratios is not None and self.lower_bound is None:
            self._settle(lower_bound="least")
        if self.bound >= self.fitted.mean:
            raise InputError(
                f"A bound of {self.bound:g} is not below the mean bias, {self.fitted.mean:.3g}. "
                "Give it as a fraction of the predicted resistance.",
                "/lower_bound",
            )

    @cached_property
    def source(self) -> Dataset | None:
        """The dataset that the tests came from."""
        return None

    @cached_property
    def tests(self) -> Tests:
        values = self.values or []
        return Tests(values, self.censored or [False] * len(values), self.rows, self.predicted)

    @cached_property
    def dropped(self) -> list[int]:
        return outliers(self.tests.values, self.tests.censored, self.trim_sigma)

    @cached_property
    def kept(self) -> list[int]:
        return sorted(set(range(len(self.values or []))) - set(self.dropped))

    @property
    def sample(self) -> Sample:
        return self.tests.sample(self.kept)

    @property
    def tests_used(self) -> int | None:
        return self.count or len(self.kept) or None

    @cached_property
    def fitted(self) -> Lognormal:
        if self.bias and self.cov:
            return Lognormal(self.bias, self.cov)
        return self.sample.fitted(self.fit or "moments", self.tail_fraction)

    @cached_property
    def log_moments(self) -> LogMoments | None:
        if self.values:
            return self.sample.log_moments()
        return LogMoments(self.fitted.mu, self.fitted.sigma, self.count) if self.count else None

    @cached_property
    def other_fits(self) -> dict[str, Lognormal]:
        sample = self.sample
        return {fit: sample.fitted(fit) for fit in sample.fits if self.values and fit != self.fit}

    @cached_property
    def without_extremes(self) -> dict[int, Lognormal]:
        """The fit without each of the lowest two and the highest two tests, by position."""
        sample, found = self.sample, {}
        order = np.argsort(sample.values).tolist()
        for at in dict.fromkeys(order[:2] + order[-2:]):
            if (rest := sample.without(at)).failures >= FEWEST_TESTS and self.fit in rest.fits:
                found[self.kept[at]] = rest.fitted(self.fit or "moments", self.tail_fraction)
        return found

    @cached_property
    def bound(self) -> float:
        if not isinstance(self.lower_bound, str):
            return self.lower_bound or 0.0
        ratios = [ratio for ratio in self.bound_ratios or [] if ratio is not None]
        if not ratios:
            raise InputError(
                "These tests have no bounds of their own. Give a number, or the tests with their "
                "bound_ratios: in a table, a column bound_<equation>.",
                "/lower_bound",
            )
        return min(ratios) if self.lower_bound == "least" else fmean(ratios)

    def variable(self, share: float = 1.0) -> Lognormal:
        if share == 1 and not self.bound:
            return self.fitted
        return Lognormal(share * self.fitted.mean, self.fitted.cov, share * self.bound)

    @cached_property
    def warnings(self) -> list[Notice]:
        found = sample_size(self.log_moments.failures) if self.log_moments else {}
        if self.dropped:
            dropped = self.tests.describe(self.dropped)
            found["trimmed"] = f"Trimming at {self.trim_sigma:g} sigma dropped {dropped}."
        if self.values:
            found |= self.tests.doubts(self.kept) | self.tests.below(self.bound, self.bound_ratios)
        if isinstance(self.lower_bound, str) and None in (ratios := self.bound_ratios or []):
            bare = listing([self.tests.row(at) for at, ratio in enumerate(ratios) if ratio is None])
            found["missing_bounds"] = f"The bound comes from other tests. These have none: {bare}."
        if self.lower_bound == "mean":
            found["mean_bound"] = "The mean of the bound ratios is no floor. Prefer 'least'."
        return Notice.from_messages(found)
