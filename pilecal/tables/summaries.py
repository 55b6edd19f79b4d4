"""Rows that hold a statistic of other rows, told by their numbers and by their words."""

import math
import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from pilecal.core.numerics import Array
from pilecal.tables.headings import parse_heading, slug

Verdict = Literal["proven", "named", "open"]
MOST_SUSPECTS = 60
_LONG = (
    r"(grand_?|sub_?)?totale?s?|means?|averages?|median|minimum|maximum|variance|st(an)?d?(ard)?_?dev\w*|"
    r"coeff?(icient)?_(of_)?var\w*|mittel\w*|summe|standardabw\w*|moyenne|[eé]cart\w*|m[eé]dia|promedio|"
    r"desvi\w*|gemiddelde?|средн\w*|итого|всего|сумма|\w*(平均|均值|合计|合計|标准差|標準偏差|变异系数)\w*|평균|합계"
)
_SHORT = r"sum|avg|ave|min|max|count|n|cov|c_o_v|cv|sd|s_d|std|μ|σ"
_WHOLLY = re.compile(rf"({_LONG}|{_SHORT})(_values?)?")
_PLAINLY = re.compile(rf"({_LONG})(_values?)?")
_PARTLY = re.compile(rf"(^|_)({_LONG}|avg|cov|std)(_|$)")


def _statistics(values: Array) -> dict[str, Array]:
    """Of each column, over its filled cells."""
    known = np.ma.masked_invalid(values)
    mean, deviation = known.mean(axis=0), known.std(axis=0, ddof=1)
    found = {
        "sum": known.sum(axis=0),
        "mean": mean,
        "deviation": deviation,
        "population": known.std(axis=0),
        "cov": deviation / mean,
        "percent": 100 * deviation / mean,
        "median": np.array(
            [np.median(own.compressed()) if own.count() else np.nan for own in known.T]
        ),
        "least": known.min(axis=0),
        "greatest": known.max(axis=0),
        "count": known.count(axis=0),
    }
    return {
        name: np.ma.filled(np.ma.array(own, dtype=float), np.nan) for name, own in found.items()
    }


def _rounding(values: Array) -> Array:
    """Half a unit in the last place that each shows."""
    places = [len(f"{value:.6f}".rstrip("0").partition(".")[2]) for value in values.tolist()]
    return np.asarray(0.51 * 10.0 ** -np.array(places) + 1e-4 * np.abs(values))


def _matches(row: Array, others: Array) -> set[str]:
    filled = ~np.isnan(row)
    if len(others) < 2 or not filled.any():
        return set()
    own, slack = row[filled], _rounding(row[filled])
    with np.errstate(all="ignore"):
        found = _statistics(others[:, filled])
        if (found["least"] == found["greatest"]).all():
            return set()
        return {name for name, value in found.items() if (np.abs(value - own) <= slack).all()}


def _chance(row: Array, others: Array) -> float:
    """That a true row would come so near a given statistic, for the roundness of the numbers."""
    chance = 1.0
    for value, column in zip(row.tolist(), others.T, strict=True):
        known = column[~np.isnan(column)]
        if not math.isnan(value) and len(known) > 1 and 0 < np.ptp(known) < 1e12:
            step = math.gcd(*(round(1000 * x) for x in [value, *known[:50].tolist()])) / 1000
            chance *= min(max(step, 2 * float(_rounding(np.array([value]))[0])) / np.ptp(known), 1)
    return chance


def _unlike(labels: Sequence[Sequence[str]]) -> list[bool]:
    """Whether each row lacks a label, or the digits in one, that most rows have."""
    odd = [False] * len(labels)
    for column in zip(*labels, strict=True):
        for has in ([bool(t) for t in column], [any(map(str.isdigit, t)) for t in column]):
            if all(has[:2]) and sum(has) > 0.55 * len(has):
                odd = [before or not own for before, own in zip(odd, has, strict=True)]
    return odd


def _near_running(values: Array) -> list[int]:
    """The rows that are about the mean or the sum of all rows above."""
    with np.errstate(all="ignore"):
        sums, counts = np.nancumsum(values, axis=0)[:-1], np.cumsum(~np.isnan(values), axis=0)[:-1]
        near = [
            np.abs(total - values[1:]) <= 0.005 * np.abs(values[1:]) + 0.006
            for total in (sums, sums / counts)
        ]
    rows = np.any([(own | np.isnan(values[1:])).all(axis=1) for own in near], axis=0)
    return [int(at) + 1 for at in np.flatnonzero(rows) if at >= 2]


def find_summaries(
    values: Array, labels: Sequence[Sequence[str]], in_order: bool
) -> dict[int, Verdict]:
    """By position. `values` is [row, column], with NaN for a blank.

    Readings `in_order` grow by steps, and so often add up by chance: only words count there.
    """
    names = [
        [parse_heading(text).name for text in own if text and not text[0].isdigit()]
        for own in labels
    ]
    names = [
        [*own, slug(next(filter(None, texts), ""))]
        for own, texts in zip(names, labels, strict=True)
    ]
    wholly = {at for at, own in enumerate(names) if any(map(_WHOLLY.fullmatch, own[:1] + own[-1:]))}
    partly = {at for at, own in enumerate(names) if any(map(_PARTLY.search, own[:2]))}
    plainly = {at for at in wholly if any(map(_PLAINLY.fullmatch, names[at]))}
    if in_order:
        last = max(set(range(len(names))) - wholly - partly, default=-1)
        return dict.fromkeys((at for at in sorted(wholly) if at > last >= 0), "named")
    odd = _unlike(labels)
    tail = range(max(len(names) - 8, 2), len(names))
    suspects = [
        *sorted(wholly | partly),
        *tail,
        *_near_running(values)[:10],
        *(at for at, o in enumerate(odd) if o),
    ]
    found: dict[int, Verdict] = {}
    for at in sorted(list(dict.fromkeys(suspects))[:MOST_SUSPECTS]):
        worded = at in wholly or at in partly
        groups = _groups(at, labels, found, wholly | partly if worded else None)
        matches = set().union(*(_matches(values[at], values[rows]) for rows in groups))
        strong = matches & {"sum", "mean", "deviation", "population"}
        if not worded and any(labels[at]) and at - 1 not in found and matches:
            by_chance = _chance(values[at], values[groups[0]]) > 1e-3
            if by_chance and at < len(names) - 2:
                continue
        fellows = sum(names[at][-1] == own[-1] for own in names) > 1
        if (worded and matches) or (odd[at] and (strong or (matches and at - 1 in found))):
            lone = at in wholly and at not in plainly and not (strong or odd[at] or at - 1 in found)
            if not lone:
                found[at] = "proven" if worded or strong else "named"
        elif at in plainly or (at in wholly and (odd[at] or at - 1 in found)):
            found[at] = "named"
        elif (
            at in wholly
            and not fellows
            and at == len(names) - 1
            and sum(map(bool, labels[at])) == 1
        ) or (at in partly and (odd[at] or at - 1 in found)):
            found[at] = "open"
        elif strong and len(groups[0]) >= 3:
            unlabelled_total = not any(labels[at]) and "sum" in strong and at == len(names) - 1
            if unlabelled_total:
                found[at] = "named"
            elif at - 1 in found or _chance(values[at], values[groups[0]]) < 1e-4:
                found[at] = "open"
    return found


def _groups(
    at: int, labels: Sequence[Sequence[str]], found: dict[int, Verdict], worded: set[int] | None
) -> list[list[int]]:
    """The sets of rows that this one might sum up. A row that says so may sum up any."""
    above = [row for row in range(at) if row not in found]
    groups = [above]
    if above:
        start = max((row for row in found if row < above[-1]), default=-1)
        groups.append([row for row in above if row > start])
    if worded is None:
        return groups
    plain = [row for row in range(len(labels)) if row not in worded and row not in found]
    groups.append(plain)
    own = slug(" ".join(labels[at]))
    for column in range(len(labels[at])):
        kinds = {labels[row][column] for row in plain} - {""}
        for kind in kinds if len(kinds) <= 20 else ():
            if slug(kind) in own:
                groups.append([row for row in plain if labels[row][column] == kind])
    return groups
