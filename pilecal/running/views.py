"""The view of any answer, fresh or stored. A sweep's is built from its calculation's."""

import json
import re
from collections import Counter
from dataclasses import replace
from functools import partial

from pilecal.core.calculation import Calculation, Json, Request, Sweepable
from pilecal.core.cases import Case, cautions_first, gist, side_by_side
from pilecal.core.notices import Notice
from pilecal.core.plot import Plot
from pilecal.core.reading import Origin
from pilecal.core.schema import validate
from pilecal.core.sweep_plot import draw_sweep, value_text
from pilecal.core.view import MOST_ROWS, View, first_rows
from pilecal.core.wording import factor, figures, label, short
from pilecal.running.combining import MORE_ALIKE, SUMMARISED
from pilecal.running.sweep import Sweep

_PLACE = re.compile(r"^At [\w.]+ = .*?(?: and \d+ more)?: (?=[A-Z'φβ]|phi)")


def view_of(calculation: Calculation, answer: Json, request: Request | None = None) -> View:
    """`request` saves reading `inputs` again, where it is still at hand."""
    view = _view(calculation, answer["inputs"], answer["results"], request)
    files = [Origin(**origin).described() for origin in answer.get("origins", [])]
    return replace(view, basis=view.basis | {"File": "; ".join(files)}) if files else view


def _view(
    calculation: Calculation, inputs: Json, results: list[Json], request: Request | None
) -> View:
    if "sweep" in inputs and issubclass(calculation.request, Sweepable):
        return _of_sweep(calculation, Sweep(calculation.request, inputs), inputs, results)
    typed = [calculation.result(**result) for result in results]
    return calculation.view(request or validate(calculation.request, inputs), typed)


def warnings_of(calculation: Calculation, answer: Json) -> list[Notice]:
    """Each said once, with cautions before notes."""
    notices = [Notice(**notice) for notice in answer["warnings"]]
    if "sweep" not in answer["inputs"]:
        return cautions_first(notices)
    points = {json.dumps(r["at"]): r.get("warning_codes") or [] for r in answer["results"]}
    counts = Counter(code for codes in points.values() for code in codes)
    headings = _headings(calculation, answer["inputs"])
    distinct: dict[tuple[str, str], Notice] = {}
    for notice in notices:
        if not notice.message.endswith(MORE_ALIKE):
            distinct.setdefault((notice.code, gist(_PLACE.sub("", notice.message))), notice)
    found = []
    for notice in cautions_first(distinct.values()):
        message, count = notice.message, counts[notice.code]
        if count > 1 and _PLACE.match(message):
            share = "All" if count == len(points) else f"{count:,} of the"
            message += f"\n{share} {len(points):,} cases have this warning."
        for path, heading in headings.items():
            message = message.replace(f" {path} = ", f" {heading} = ")
        found.append(notice.model_copy(update={"message": message}))
    return found


def _headings(calculation: Calculation, inputs: Json) -> dict[str, str]:
    assert issubclass(calculation.request, Sweepable)
    return {path: calculation.request.heading(path, inputs) for path in inputs["sweep"]}


def _of_sweep(calculation: Calculation, sweep: Sweep, inputs: Json, results: list[Json]) -> View:
    headings = _headings(calculation, inputs)
    cases, start = [], 0
    for number, point in enumerate(sweep.points):
        own = results[start : start + point.result_count()]
        # The last point shows which of the facts under the table do not hold for all.
        if start < MOST_ROWS or number == len(sweep.points) - 1:
            view = calculation.view(point, [calculation.result(**result) for result in own])
            cases.append(Case(_lead(own[0], headings), view))
        start += len(own)
    view = side_by_side(_conclusion(results, headings, len(sweep.points)), cases)
    table = view.table
    if len(results) > MOST_ROWS:
        table = replace(table, rows=table.rows[:MOST_ROWS], note=first_rows(len(results)))
    of_inputs = {name for case in cases for name, plot in case.view.plots.items() if plot.data}
    plots = {name: plot for name, plot in view.plots.items() if name in of_inputs}
    if names := [name for name in SUMMARISED if name in results[0]]:
        axis = "β" if names == ["beta"] else "φ"
        plots["sweep"] = Plot("The sweep", partial(draw_sweep, results, headings, names, axis))
    view = replace(view, table=table, plots=plots)
    return calculation.sweep_view(view, results, headings) if calculation.sweep_view else view


def _lead(result: Json, headings: dict[str, str]) -> dict[str, str]:
    return {
        headings[path]: short(value_text(value), 80) or "(blank)"
        for path, value in result["at"].items()
    }


def _conclusion(results: list[Json], headings: dict[str, str], points: int) -> str:
    names, target = [name for name in SUMMARISED if name in results[0]], ""
    if not names:
        return f"The table gives each of the {points:,} cases."
    if "target_beta" in results[0] and not {"target_beta", "target_pf"} & set(headings):
        highest = max(result["target_beta"] for result in results)
        results = [result for result in results if result["target_beta"] == highest]
        target = f" at β = {figures(highest)}"
    spans = []
    for name in names:
        values = [result[name] for result in results]
        low, high = factor(min(values)), factor(max(values))
        spans.append(
            f"{label(name)} " + (f"is {low}" if low == high else f"runs from {low} to {high}")
        )
    least = _lead(min(results, key=lambda result: result[names[0]]), headings)
    where = ", ".join(f"{heading} = {value}" for heading, value in least.items())
    return (
        f"Over {points:,} cases{target}, {' and '.join(spans)}. "
        f"The least {label(names[0])} is at {where}."
    )
