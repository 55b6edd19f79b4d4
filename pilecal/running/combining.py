"""The outcomes of a sweep's points, as one list of results, a few warnings and a summary."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean
from typing import Any

from pilecal.core.calculation import Outcome, Summary
from pilecal.core.notices import Code
from pilecal.running.sweep import Sweep

MESSAGES_PER_CODE = 3
MORE_ALIKE = "more like these. See each result's warning_codes."
SUMMARISED = ("phi", "phi_shaft", "phi_base", "beta")


def combine(sweep: Sweep, outcomes: Iterable[Outcome]) -> tuple[Outcome, list[Summary]]:
    results = []
    places: dict[str, dict[str, list[int]]] = defaultdict(dict)  # code → message → points
    for point, (found, warnings) in enumerate(outcomes):
        for notice in warnings:
            places[notice.code].setdefault(notice.message, []).append(point)
        codes = list(dict.fromkeys(notice.code for notice in warnings)) or None
        marks = {"at": sweep.at(point), "warning_codes": codes}
        results += [result.model_copy(update=marks) for result in found]
    notices = [
        Code[code.upper()].notice(message)
        for code, messages in places.items()
        for message in _digest(sweep, messages)
    ]
    return Outcome(results, notices), _summaries(results)


def _digest(sweep: Sweep, messages: dict[str, list[int]]) -> list[str]:
    lines = []
    for message, points in list(messages.items())[:MESSAGES_PER_CODE]:
        count = len(set(points))
        others = f" and {count - 1} more" if count > 1 else ""
        place = "" if count == len(sweep.points) else f"{sweep.describe(points[0])}{others}: "
        lines.append(place + message)
    if (left := len(messages) - MESSAGES_PER_CODE) > 0:
        lines.append(f"There are {left} {MORE_ALIKE}")
    return lines


def _summaries(results: list[Any]) -> list[Summary]:
    fields = type(results[0]).model_fields
    names = [name for name in SUMMARISED if name in fields]
    by_target = defaultdict(list)
    for result in results:
        by_target[result.target_beta if "target_beta" in fields else None].append(result)
    summaries = []
    for target, group in by_target.items():
        columns = {name: [getattr(result, name) for result in group] for name in names}
        summaries.append(
            Summary(
                target_beta=target,
                count=len(group),
                mean={name: fmean(column) for name, column in columns.items()},
                least={name: min(column) for name, column in columns.items()},
            )
        )
    return summaries
