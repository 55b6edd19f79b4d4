"""What a view shows of a bias: a line of its statistics, its tests, and their plots."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pilecal import catalogue
from pilecal.bias.fitted import Bias, FittedTests
from pilecal.bias.left_out import with_reasons
from pilecal.core.plot import GREY, Plot, logarithmic
from pilecal.core.view import Table
from pilecal.core.wording import capitalised, figures, fixed, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_POINTS = 2000
FITS = {
    "moments": "their mean and V",
    "likelihood": "maximum likelihood",
    "tail": "the lowest tests",
}


def described(bias: Bias) -> str:
    text = f"Mean bias {fixed(bias.lognormal.mean)}, V {fixed(bias.lognormal.cov)}"
    if bias.count:
        text += f", from {bias.count:,} tests"
    if labels := bias.cluster_labels:
        text += f" in {len(set(labels)):,} clusters"
    if bias.fitted:
        text += f", fitted by {FITS[bias.fitted.fit]}"
    if bias.is_bounded:
        text += f", with a lower bound of {fixed(bias.bound)}"
    if published := catalogue.entries("bias-statistics").get(bias.equation or ""):
        return f"{text}. Published as {bias.equation}: {published['citation']}"
    return f"{text} ({bias.equation})." if bias.equation else f"{text}."


def left_out_basis(biases: Mapping[str, Bias]) -> dict[str, str]:
    left_out, trimmed = [], []
    for part, bias in biases.items():
        whose = f"Of the {part}, " if len(biases) > 1 else ""
        if bias.fitted and bias.fitted.left_out:
            left_out.append(whose + with_reasons(bias.fitted.left_out))
        if bias.fitted and bias.fitted.trim_sigma:
            trimmed.append(capitalised(whose + trimming({"": bias.fitted})))
    lines = {"Left out": " ".join(left_out), "Trimmed": " ".join(trimmed)}
    return {name: line for name, line in lines.items() if line}


def trimming(by_case: Mapping[str, FittedTests]) -> str:
    """The rule that the cases share, and the tests that it dropped."""
    sigma = next(iter(by_case.values())).trim_sigma
    dropped = [
        (f"for {case}, " if case else "") + fitted.tests.describe(fitted.dropped)
        for case, fitted in by_case.items()
        if fitted.dropped
    ]
    return (
        f"tests over {sigma:g} standard deviations from the mean: {'; '.join(dropped) or 'none'}."
    )


def remarks(fitted: FittedTests) -> list[str]:
    """On each of the tests that were given."""
    tests, reasons = fitted.given or fitted.tests, {one.test: one.reason for one in fitted.left_out}
    rest = [at for at in range(len(tests.values)) if tests.row(at) not in reasons]
    dropped = {rest[at] for at in fitted.dropped}

    def remark(at: int) -> str:
        if reason := reasons.get(tests.row(at)):
            return f"Left out: {reason}"
        if at in dropped:
            return "Left out by trimming"
        return "Stopped before failure" if tests.censored[at] else ""

    return [remark(at) for at in range(len(tests.values))]


def tests_table(title: str, fitted: FittedTests) -> Table:
    tests = fitted.given or fitted.tests
    unit = f" ({short(tests.unit, 12)})" if tests.unit else ""

    def resistance(at: int, bias: float) -> str:
        return figures(bias * tests.predicted[at], 4) if tests.predicted else ""

    columns = {
        "Test": tests.row,
        "Cluster": lambda at: short(tests.clusters[at]) if tests.clusters else "",
        f"Measured{unit}": lambda at: resistance(at, tests.values[at]),
        f"Predicted{unit}": lambda at: resistance(at, 1),
        "Bias": lambda at: fixed(tests.values[at]),
        "Remark": remarks(fitted).__getitem__,
    }
    return Table.of(title, range(len(tests.values)), columns)


def plots(part: str, bias: Bias) -> dict[str, Plot]:
    """Of the one resistance, or of the shaft or the base."""
    fitted, found = bias.fitted, {}
    if fitted is None:
        return {}
    prefix, suffix = ("", "") if part == "resistance" else (f"{part}-", f": {part}")
    if fitted.tests.predicted:
        found[f"{prefix}measured-predicted"] = Plot(
            f"Measured against predicted{suffix}",
            partial(_measured_predicted, fitted, bias.bound),
            partial(_measured_series, fitted),
            fitted,
        )
    found[f"{prefix}probability"] = Plot(
        f"Lognormal probability plot{suffix}",
        partial(_probability, fitted, bias.bound),
        partial(_probability_series, fitted),
        fitted,
    )
    return found


def _thinned(positions: Sequence[int]) -> Any:
    """Evenly, with both ends, so that a large dataset stays a small picture."""
    count = min(len(positions), MOST_POINTS)
    return np.asarray(positions, dtype=int)[np.linspace(0, len(positions) - 1, count).astype(int)]


def _points(fitted: FittedTests, positions: Sequence[int], axes: "Axes", **style: Any) -> None:
    if positions:
        at = _thinned(positions)
        predicted = np.array(fitted.tests.predicted)[at]
        axes.plot(predicted, predicted * np.array(fitted.tests.values)[at], linestyle="", **style)


def _square(fitted: FittedTests, axes: "Axes") -> None:
    unit = f" ({short(fitted.tests.unit, 12)})" if fitted.tests.unit else ""
    most = 1.05 * max(axes.dataLim.x1, axes.dataLim.y1)
    axes.axline((0, 0), slope=1, color=GREY, linewidth=1)
    axes.set(xlabel=f"Predicted{unit}", ylabel=f"Measured{unit}", xlim=(0, most), ylim=(0, most))


def _measured_series(fitted: FittedTests, axes: "Axes", label: str, colour: str) -> None:
    stopped, failed = ([at for at in fitted.kept if fitted.tests.censored[at] == s] for s in (1, 0))
    _points(fitted, failed, axes, marker="o", color=colour, label=label)
    _points(fitted, stopped, axes, marker="^", color=colour, mfc="w")
    _square(fitted, axes)


def _measured_predicted(fitted: FittedTests, bound: float, axes: "Axes") -> None:
    _points(fitted, fitted.dropped, axes, marker="x", color="C3", label="Trimmed")
    stopped = any(fitted.tests.censored)
    _measured_series(fitted, axes, "Tests (hollow: stopped)" if stopped else "Tests", "C0")
    mean = fitted.lognormal.mean
    axes.axline((0, 0), slope=mean, linestyle="--", linewidth=1, label=f"Mean bias {mean:.2f}")
    if bound:
        axes.axline(
            (0, 0), slope=bound, color="C3", linestyle=":", label=f"Lower bound {bound:.2f}"
        )


def _probability_series(fitted: FittedTests, axes: "Axes", label: str, colour: str) -> None:
    values, scores = fitted.sample.scores()
    at, z = _thinned(range(len(values))), np.array([min(scores[0] - 0.5, -2.5), scores[-1] + 0.3])
    axes.plot(values[at], scores[at], "o", color=colour)
    axes.plot(fitted.lognormal.value(z), z, color=colour, label=label)
    axes.set(xlabel="Bias: measured over predicted", ylabel="Standard normal score")
    low, high = axes.dataLim.intervaly
    axes.set_ylim(low - 0.2, high + 0.35 * (high - low))  # room for the legend
    logarithmic(axes, "x")


def _probability(fitted: FittedTests, bound: float, axes: "Axes") -> None:
    scores, used = fitted.sample.scores()[1], fitted.lognormal
    z = np.array([min(scores[0] - 0.5, -2.5), scores[-1] + 0.3])
    for (name, other), style in zip(fitted.other_fits.items(), ("--", ":"), strict=False):
        text = f"{name}: bias {other.mean:.2f}, V {other.cov:.2f}"
        axes.plot(other.value(z), z, style, color=GREY, linewidth=1, label=text)
    if bound:
        axes.axvline(bound, color="C3", linestyle=":", label=f"Lower bound {bound:.2f}")
    text = f"{fitted.fit}: bias {used.mean:.2f}, V {used.cov:.2f} (used)"
    _probability_series(fitted, axes, text, "C0")
