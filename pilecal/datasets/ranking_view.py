"""The equations of one table side by side, the most efficient first."""

from collections.abc import Sequence
from dataclasses import replace

from pilecal.bias.left_out import with_reasons
from pilecal.core.calculation import Export, Json
from pilecal.core.cases import Case, side_by_side
from pilecal.core.comparison import Trial
from pilecal.core.view import View
from pilecal.core.wording import capitalised, factor, figures, fixed, in_words
from pilecal.datasets import appendix_view
from pilecal.datasets.cases import Calibrated, Key
from pilecal.datasets.ranking import RankedFactor, RankingRequest
from pilecal.datasets.summary import TIE
from pilecal.factors import bias_view, comparing, single_view
from pilecal.factors import uncertainty_view as uncertain
from pilecal.factors.single import SingleFactorRequest


def _ranked(request: RankingRequest, results: Sequence[RankedFactor]) -> list[Calibrated]:
    by_case: dict[Key, list[RankedFactor]] = {}
    for result in results:
        by_case.setdefault(Key(result.equation, result.group), []).append(result)
    usable = request.prepared[0]
    return [Calibrated(key, usable[key], own) for key, own in by_case.items()]


def view(request: RankingRequest, results: Sequence[RankedFactor]) -> View:
    found = of_cases(_ranked(request, results), request.group_by)
    if not request.left_out:
        return found
    file = {"File": found.basis["File"]} if "File" in found.basis else {}
    rest = {name: line for name, line in found.basis.items() if name != "Left out"}
    return replace(found, basis=file | {"Left out": with_reasons(request.left_out)} | rest)


def of_cases(ranked: Sequence[Calibrated], group_by: str | None) -> View:
    cases = [
        Case(_lead(one.key, group_by), single_view.factor(one.request, one.results))
        for one in ranked
    ]
    if len(cases) == 1:
        return side_by_side(cases[0].view.conclusion, cases)
    groups = list(dict.fromkeys(one.key.group for one in ranked))
    order = sorted(range(len(cases)), key=lambda at: groups.index(ranked[at].key.group))
    best = [_best([one for one in ranked if one.key.group == group]) for group in groups[:6]]
    more = f" The table has {len(groups) - 6} more groups." if len(groups) > 6 else ""
    first = ranked[0].strictest
    conclusion = f"At β = {figures(first.target_beta)}, {'; '.join(best)}.{more} "
    if len(groups) == 1:
        conclusion += (
            f"Codes would calibrate {factor(first.phi)}. {uncertain.why_they_differ(first)}"
        )
    else:
        conclusion += "Unlike the φ that codes calibrate, these allow for how few the tests are."
    found = side_by_side(conclusion, [cases[at] for at in order])
    appendix = appendix_view.tables(ranked, _heading(group_by) if group_by else "")
    return replace(found, basis=_basis(ranked, found.basis), appendix=appendix)


def _heading(group_by: str) -> str:
    heading = SingleFactorRequest.heading(group_by, {})
    return "Group" if heading == "Equation" else heading


def _lead(key: Key, group_by: str | None) -> dict[str, str]:
    group = {_heading(group_by): key.group or "(blank)"} if group_by else {}
    return group | {"Equation": key.equation}


def _basis(ranked: Sequence[Calibrated], shared: dict[str, str]) -> dict[str, str]:
    """With what the cases do not share, which their view side by side leaves out."""
    fitted = {one.key.name: own for one in ranked if (own := one.request.bias.fitted)}
    fits: dict[str, list[str]] = {}
    for name, own in fitted.items():
        fits.setdefault(bias_view.FITS[own.fit], []).append(name)
    ways = [fit if len(fits) == 1 else f"{fit} ({'; '.join(names)})" for fit, names in fits.items()]
    resistance = ranked[0].request.resistance
    lines = {name: line for name, line in shared.items() if name in ("File", "Left out")}
    if resistance.trim_sigma:
        lines["Trimmed"] = capitalised(bias_view.trimming(fitted))
    lines["Tests"] = f"Fitted by {' or '.join(ways)}, and " + (
        f"clustered by {resistance.cluster_by}."
        if resistance.cluster_by
        else "taken as independent."
    )
    if resistance.lower_bound is not None:
        bounds = [f"{fixed(one.request.bias.bound)} for {one.key.name}" for one in ranked]
        lines["Lower bound"] = f"{'; '.join(bounds)}."
    return lines | {name: line for name, line in shared.items() if name not in lines}


def trials(ranked: Sequence[Calibrated], group_by: str | None, phi: float) -> list[Trial]:
    """A given factor on each case, group by group."""
    groups = list(dict.fromkeys(one.key.group for one in ranked))
    return [
        trial._replace(lead=_lead(one.key, group_by))
        for one in sorted(ranked, key=lambda one: groups.index(one.key.group))
        for trial in comparing.single(one.request, one.results, phi)
    ]


def compare(request: RankingRequest, results: Sequence[RankedFactor], phi: float) -> list[Trial]:
    return trials(_ranked(request, results), request.group_by, phi)


def _best(ranked: Sequence[Calibrated]) -> str:
    """Of one group."""
    top = max(one.strictest.efficiency for one in ranked)
    tied = [one for one in ranked if TIE * one.strictest.efficiency >= top]
    place = "" if tied[0].key.group is None else f"in {tied[0].key.group or '(blank)'}, "
    names, design = [one.key.equation for one in tied], tied[0].strictest.phi_predictive or 0.0
    advice = f"design with the predictive φ = {factor(design)}"
    if design < uncertain.LEAST_USABLE:
        advice = "the tests are too few to design from"
    if len(ranked) == 1:
        return f"{place}{advice}"
    if len(tied) == 1:
        return f"{place}{names[0]} is the most efficient equation: {advice}"
    who = "all the equations" if len(tied) == len(ranked) else in_words(names)
    return f"{place}{who} tie as the most efficient. By {names[0]}, {advice}"


def _exported_inputs(inputs: Json) -> Json:
    """The dataset as one table, with a row for each test of each equation."""
    dataset, tests = inputs["dataset"], []
    for equation, series in dataset["equations"].items():
        columns = {name: series[name] for name in _PER_TEST if name in series}
        columns |= {f"label.{name}": texts for name, texts in dataset["labels"].items()}
        for at, row in enumerate(dataset["rows"]):
            lead = {"equation": equation, "test": row, "unit": series.get("unit")}
            tests.append(lead | {name: column[at] for name, column in columns.items()})
    about = {name: dataset[name] for name in ("id", "origin") if name in dataset}
    return inputs | {"dataset": about, "tests": tests}


def _exported_result(_: Json, result: Json) -> Json:
    return {name: result[name] for name in ("group", "rank", "equation") if name in result} | result


_PER_TEST = ("measured", "predicted", "censored", "bound_ratios")
EXPORT = Export(result=_exported_result, inputs=_exported_inputs)
