"""Several cases of one calculation as one view: the points of a sweep, or a table's equations."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pilecal.core.notices import Notice
from pilecal.core.plot import Plot, overlaid
from pilecal.core.view import Table, View, stacked

FEW_CASES = 12
"""Beyond this, a view keeps only the main table of each."""
_FIGURE = re.compile(r"(?<![\w.])(?<!row )(?<!value )[-+−]?\d[\d,]*\.?\d*(e[-+]?\d+)?")


class Case(NamedTuple):
    lead: dict[str, str]
    """What sets it apart, by heading."""
    view: View


def side_by_side(conclusion: str, cases: Sequence[Case]) -> View:
    first, views = cases[0].view, [case.view for case in cases]
    basis = {
        k: line for k, line in first.basis.items() if all(v.basis.get(k) == line for v in views)
    }
    if left_out := [view.basis["Left out"] for view in views if "Left out" in view.basis]:
        basis["Left out"] = " ".join(dict.fromkeys(left_out))  # told even if of one case only
    plots = {name: _combined(name, cases) for view in views[:FEW_CASES] for name in view.plots}
    return View(
        conclusion,
        stacked(first.table.title, [(case.lead, case.view.table) for case in cases]),
        basis,
        _by_title([(case.lead, case.view.tables) for case in cases]),
        {name: plot for name, plot in plots.items() if plot},
        list(dict.fromkeys(paragraph for view in views for paragraph in view.method)),
        _by_title([(case.lead, case.view.appendix) for case in cases]),
    )


def _by_title(cases: Sequence[tuple[dict[str, str], list[Table]]]) -> list[Table]:
    """A table that all cases share stands once."""
    groups: dict[str, list[tuple[dict[str, str], Table]]] = {}
    for lead, tables in cases:
        for table in tables:
            groups.setdefault(table.title, []).append((lead, table))
    found = []
    for title, group in groups.items():
        if len(group) == len(cases) and all(table == group[0][1] for _, table in group):
            found.append(group[0][1])
        elif len(group) <= FEW_CASES:
            found.append(stacked(title, group))
    return found


def _combined(name: str, cases: Sequence[Case]) -> Plot | None:
    distinct: list[tuple[dict[str, str], Plot]] = []
    for lead, view in cases:
        plot = view.plots.get(name)
        if plot and (plot.data is None or all(plot.data != seen.data for _, seen in distinct)):
            distinct.append((lead, plot))
    first_lead, first = distinct[0]
    if len(distinct) == 1:
        return first
    if first.series is None:
        return None
    varying = [
        key for key in first_lead if any(lead[key] != first_lead[key] for lead, _ in distinct)
    ]
    return overlaid({", ".join(lead[key] for key in varying): plot for lead, plot in distinct})


def gist(message: str) -> str:
    """A message without its figures, though with the rows that it names."""
    return _FIGURE.sub("#", message)


def said_once(by_case: Mapping[str, Sequence[Notice]]) -> list[Notice]:
    """A warning once for all the cases that share it, with the first one's figures."""
    groups: dict[tuple[str, str], dict[str, list[Notice]]] = {}
    for case, notices in by_case.items():
        for notice in notices:
            groups.setdefault((notice.code, gist(notice.message)), {}).setdefault(case, []).append(
                notice
            )
    said = []
    for sharing in groups.values():
        (first, notices), *others = sharing.items()
        whose = "All cases" if len(sharing) == len(by_case) else "; ".join(sharing)
        if any(theirs != notices for _, theirs in others):
            whose += f" (figures for {first})"
        said += notices if whose == "All cases" else [notice.about(whose) for notice in notices]
    return said


def cautions_first(notices: Iterable[Notice]) -> list[Notice]:
    """One entry for each code, which holds each of its messages."""
    by_code: dict[str, list[Notice]] = {}
    for notice in dict.fromkeys(notices):
        by_code.setdefault(notice.code, []).append(notice)
    merged = [
        alike[0].model_copy(update={"message": "\n".join(notice.message for notice in alike)})
        for alike in by_code.values()
    ]
    return sorted(merged, key=lambda notice: notice.severity != "caution")
