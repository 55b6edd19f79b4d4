"""The resistance of a request: statistics, a list of biases, or an equation of a dataset."""

from dataclasses import replace
from functools import cached_property
from itertools import compress
from statistics import fmean
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from pilecal import catalogue
from pilecal.bias.clusters import numbered
from pilecal.bias.dataset import Dataset, Positive, per_test
from pilecal.bias.fits import FEWEST_IN_TAIL, Fit, LogMoments
from pilecal.bias.fitted import Bias, FittedTests
from pilecal.bias.left_out import LeftOut, check_names, left_out_field, with_reasons
from pilecal.bias.sharing import cluster_names
from pilecal.bias.statistics import FEWEST_TESTS
from pilecal.bias.tests import Tests, sample_size
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, notices_of
from pilecal.core.reading import Origin
from pilecal.core.schema import Model, Text, field, listing, number, suggestion, within
from pilecal.reliability.variables import Lognormal

BIAS = (0.05, 20)
COV = (0.01, 2)
_PER_TEST = ("rows", "predicted", "censored", "bound_ratios", "clusters")
_NEED_TESTS = (*_PER_TEST, "trim_sigma", "fit", "tail_fraction", "cluster_by")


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
    cluster_by: Text | None = field(
        "A label column of the dataset, such as site or pile, whose tests are not independent. "
        "The interval and the predictive φ then allow for that.",
        None,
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
    origin: Origin | None = field(
        "The file that the values came from. A dataset gives its own.", None
    )
    clusters: list[Text | int] | None = per_test(
        "Each value's site or pile. Tests that share one are not independent.", None
    )


class Resistance(Fitting, _Forms):
    """Give `bias` and `cov`, or `values`, or a `dataset` and its `equation`, or a `name`."""

    left_out: list[LeftOut] | None = left_out_field()

    @model_validator(mode="after")
    def _resolves(self) -> Self:
        _ = self.resolved  # here, so that its faults point into this part of the request
        return self

    @cached_property
    def resolved(self) -> Bias:
        return resolve(self)

    def entries(self) -> int:
        fitted = self.resolved.fitted
        return sum(len(c) for c in fitted.tests if isinstance(c, list)) if fitted else 0

    def canonical(self) -> dict[str, Any]:
        """With the catalogue's statistics or the dataset's tests written out."""
        given, fitted = _written_out(self), self.resolved.fitted
        if fitted:
            tail = (self.tail_fraction or 0.5) if fitted.fit == "tail" else None
            given = given.model_copy(update={"fit": fitted.fit, "tail_fraction": tail})
        return given.model_dump(mode="json")


def resolve(sent: Resistance) -> Bias:
    """Raises `InputError` where the fields do not make one usable bias."""
    _check_form(sent)
    given = _written_out(sent)
    fitted, count, moments = None, given.count, None
    if given.bias and given.cov:
        lognormal = Lognormal(given.bias, given.cov)
        if count:
            moments = LogMoments(lognormal.mu, lognormal.sigma, count)
    else:
        every = _tests(given)
        if sent.dataset is None and given.left_out:
            check_names(given.left_out, [every.row(at) for at in range(len(every.values))])
        given = _remaining(given, every)
        fitted = _fit(given, "/values" if sent.dataset is None else "/dataset", every)
        lognormal, count, moments = fitted.lognormal, len(fitted.kept), fitted.sample.log_moments()
    bound = _bound(given, lognormal)
    messages = sample_size(moments.failures) if moments else {}
    if fitted:
        messages |= _about_tests(given, fitted, bound)
    bias = Bias(
        lognormal=lognormal,
        bound=bound,
        is_bounded=given.lower_bound is not None,
        count=count,
        log_moments=moments,
        equation=given.equation,
        warnings=notices_of(messages),
        fitted=fitted,
        origin=given.origin,
        source=sent.dataset if isinstance(sent.dataset, Dataset) else None,
    )
    _check_clusters(bias, "/clusters" if sent.dataset is None else "/dataset")
    return bias


def _check_form(sent: Resistance) -> None:
    def refuse(names: tuple[str, ...], detail: str) -> None:
        for name in names:
            if getattr(sent, name) is not None:
                raise InputError(detail, f"/{name}")

    stated = sent.bias is not None or sent.cov is not None
    forms = [stated, sent.values is not None, sent.dataset is not None, sent.name is not None]
    if forms.count(True) != 1:
        raise InputError("Give one of: bias and cov; values; dataset; name.")
    if sent.dataset is None:
        refuse(("group_by", "group"), "This needs a dataset.")
    if stated and (sent.bias is None or sent.cov is None):
        raise InputError("Give both bias and cov.", "/cov" if sent.bias else "/bias")
    if sent.values is None and sent.dataset is None:
        needing = (*_NEED_TESTS, "left_out") if sent.left_out else _NEED_TESTS
        refuse(needing, "This needs the tests themselves: values or a dataset.")
    else:
        refuse(("count",), "The tests are counted for you. Remove count.")
    if sent.values is not None and sent.clusters is None:
        refuse(("cluster_by",), "This needs a dataset. With values, give clusters.")
    if isinstance(sent.dataset, str):
        raise InputError("Only the service knows ids. Pass the dataset itself.", "/dataset")
    if sent.dataset:
        refuse((*_PER_TEST, "origin"), "This goes with values. A dataset has its own.")
    if sent.dataset and sent.left_out:
        check_names(sent.left_out, sent.dataset.rows)


def _written_out(sent: Resistance) -> Resistance:
    """The same resistance as statistics or as values, which need nothing looked up."""
    if sent.name is not None:
        known = catalogue.entries("bias-statistics")
        if sent.name not in known:
            raise InputError(f"Unknown statistics. {suggestion(sent.name, list(known))}", "/name")
        entry = known[sent.name]
        fields = {"bias": entry["bias"], "cov": entry["cov"], "equation": sent.name, "name": None}
        return sent.model_copy(update=fields | {"count": sent.count or entry.get("count")})
    if isinstance(sent.dataset, Dataset):
        names = {one.test for one in sent.left_out or []}
        fields = sent.dataset.tests(
            sent.equation, sent.group_by, sent.group, sent.cluster_by, names
        )
        own = names.intersection(fields["rows"])  # the others are of another group or equation
        fields["left_out"] = [one for one in sent.left_out or [] if one.test in own] or None
        if sent.lower_bound is None:  # a bound raises φ, so it is never applied unasked
            del fields["bound_ratios"]
        return sent.model_copy(update=fields | dict.fromkeys(("dataset", "group_by", "group")))
    if sent.bound_ratios is not None and sent.lower_bound is None:
        return sent.model_copy(update={"lower_bound": "least"})
    return sent


def _tests(given: Resistance) -> Tests:
    values = given.values or []
    for name in _PER_TEST:
        column = getattr(given, name)
        if column is not None and len(column) != len(values):
            raise InputError("Give one entry for each of the values.", f"/{name}")
    censored = given.censored or [False] * len(values)
    tests = Tests(values, censored, given.rows, given.predicted, given.unit)
    if given.clusters is not None:
        rows = [tests.row(at) for at in range(len(values))]
        tests = tests._replace(clusters=cluster_names(given.clusters, rows))
    return tests


def _remaining(given: Resistance, every: Tests) -> Resistance:
    """As if the tests that are left out had never been given. The rest keep their names."""
    if not given.left_out:
        return given
    gone = {one.test for one in given.left_out}
    rows = [every.row(at) for at in range(len(every.values))]
    stay = [name not in gone for name in rows]
    columns = {name: getattr(given, name) for name in ("values", *_PER_TEST)} | {"rows": rows}
    return given.model_copy(
        update={name: list(compress(own, stay)) for name, own in columns.items() if own}
    )


def _fit(given: Resistance, origin: str, every: Tests) -> FittedTests:
    fitted = FittedTests(every, given.trim_sigma, given.fit, given.tail_fraction)
    if given.left_out:
        fitted = replace(fitted, tests=_tests(given), left_out=tuple(given.left_out), given=every)
    if (failures := fitted.sample.failures) < FEWEST_TESTS:
        rest = " besides those left out" if given.left_out else ""
        raise InputError(
            f"At least {FEWEST_TESTS} tests to failure are needed, and there are {failures}{rest}.",
            origin,
        )
    if fitted.fit not in fitted.sample.fits:
        why = f"needs {FEWEST_IN_TAIL} failures"
        if fitted.fit == "moments":
            why = "would take stopped tests as failures"
        raise InputError(f"'{fitted.fit}' {why}. Use 'likelihood'.", "/fit")
    _check_plausible(fitted, origin)
    return fitted


def _check_clusters(bias: Bias, origin: str) -> None:
    if bias.fitted and (labels := bias.cluster_labels):
        try:
            numbered(bias.fitted.sample, labels)
        except InputError as error:
            raise InputError(error.faults[0][1], origin) from None


def _check_plausible(fitted: FittedTests, origin: str) -> None:
    bias, cov = fitted.lognormal.mean, fitted.lognormal.cov
    if not BIAS[0] <= bias <= BIAS[1]:
        raise InputError(
            f"The tests have a mean bias of {bias:.3g}, outside {BIAS[0]} to {BIAS[1]}. Check "
            "that measured and predicted are in the units that their headings give.",
            origin,
        )
    if not COV[0] <= cov <= COV[1]:
        cure, values = "a copied column", fitted.sample.values
        if cov > 1:
            farthest = fitted.kept[int(np.abs(np.log(values / np.median(values))).argmax())]
            cure = f"a slip, as perhaps in {fitted.tests.describe([farthest])}"
        raise InputError(
            f"The tests have a coefficient of variation of {cov:.3g}, outside {COV[0]} to "
            f"{COV[1]}. Look for {cure}.",
            origin,
        )


def _bound(given: Resistance, lognormal: Lognormal) -> float:
    if isinstance(given.lower_bound, str):
        ratios = [ratio for ratio in given.bound_ratios or [] if ratio is not None]
        if not ratios:
            raise InputError(
                "These tests have no bounds of their own. Give a number, or the tests with their "
                "bound_ratios: in a table, a column bound_<equation>.",
                "/lower_bound",
            )
        bound = min(ratios) if given.lower_bound == "least" else fmean(ratios)
    else:
        bound = given.lower_bound or 0.0
    if bound >= lognormal.mean:
        raise InputError(
            f"A bound of {bound:g} is not below the mean bias, {lognormal.mean:.3g}. "
            "Give it as a fraction of the predicted resistance.",
            "/lower_bound",
        )
    return bound


def _about_tests(given: Resistance, fitted: FittedTests, bound: float) -> dict[Code, str]:
    tests, found = fitted.tests, {}
    if fitted.left_out:
        found[Code.TESTS_LEFT_OUT] = f"Left out as asked: {with_reasons(fitted.left_out)}"
    if fitted.dropped:
        dropped = tests.describe(fitted.dropped)
        found[Code.TRIMMED] = f"Trimming at {given.trim_sigma:g} sigma dropped {dropped}."
    found |= tests.doubts(fitted.kept) | tests.below(bound, given.bound_ratios)
    if isinstance(given.lower_bound, str) and None in (ratios := given.bound_ratios or []):
        bare = listing([tests.row(at) for at, ratio in enumerate(ratios) if ratio is None])
        found[Code.MISSING_BOUNDS] = f"The bound comes from other tests. These have none: {bare}."
    if blank := [tests.row(at) for at, name in enumerate(given.clusters or []) if name == ""]:
        found[Code.BLANK_LABELS] = (
            f"These tests have no cluster, so each counts as independent: {listing(blank)}."
        )
    if given.lower_bound == "mean":
        found[Code.MEAN_BOUND] = "The mean of the bound ratios is no floor. Prefer 'least'."
    return found
