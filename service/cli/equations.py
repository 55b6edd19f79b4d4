"""The work of `pilecal calibrate`: a plan for each equation and group, and their ranking."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

from pilecal import __version__
from pilecal.bias.fits import Fit
from pilecal.core.calculation import Answer, Json
from pilecal.core.cases import cautions_first
from pilecal.core.comparison import compared
from pilecal.core.errors import InputError
from pilecal.core.wording import printable
from pilecal.datasets import cases, ranking_view
from pilecal.datasets.cases import Calibrated, Key
from pilecal.datasets.reader import Upload
from pilecal.datasets.roles import DatasetOptions
from pilecal.factors.requests import new_seed
from pilecal.factors.single import SingleFactorRequest
from pilecal.factors.uncertainty_view import CHECKS
from pilecal.library.inputs import TableLike, read_dataset
from pilecal.reports.document import Page, ReportOptions
from pilecal.running.plan import Plan
from service.cli import printing

_SETTING = re.compile(rf"\b({'|'.join(DatasetOptions.model_fields)})=([^\s,]*[^\s,.])")
_IN_THE_REPORT = ("Trimmed", "Tests")
"""A note names the trimmed tests, and the flags gave the fit and the clusters."""


def _for_a_screen(page: Page) -> Page:
    """The checks are left to the report. Any that matters has raised a caution."""
    tables = [table for table in page.view.tables if table.title not in CHECKS]
    brief = {name: line for name, line in page.view.basis.items() if name not in _IN_THE_REPORT}
    basis = brief | {"More": "--report adds plots, other distributions and Eurocode values."}
    warnings = [
        notice.model_copy(
            update={"message": notice.message.replace("cluster_by=", "--cluster-by ")}
        )
        for notice in page.warnings
    ]
    return page._replace(view=replace(page.view, tables=tables, basis=basis), warnings=warnings)


class Ranking(NamedTuple):
    upload: Upload
    group_by: str | None
    ranked: list[Calibrated]
    """The most efficient first."""
    answers: dict[Key, Answer[Any]]
    refused: dict[Key, str]

    def show(self, title: str, report: Path | None, as_json: bool, options: ReportOptions) -> None:
        if report and self.ranked:
            printing.write_report(self._page(title, options), report)
        if as_json:
            printing.print_json(self._json())
        elif self.ranked:
            printing.print_page(_for_a_screen(self._page(title, options)))
        else:
            for key, reason in self.refused.items():
                print(printable(f"Error, {key.name}: {reason}"))

    def _json(self) -> Json:
        return {
            "equations": [
                {"name": one.key.name} | self.answers[one.key].model_dump(mode="json")
                for one in self.ranked
            ],
            "refused": {key.name: reason for key, reason in self.refused.items()},
            "warnings": [notice.model_dump() for notice in self.upload.warnings],
            "reading": self.upload.reading.model_dump(),
        }

    def _page(self, title: str, options: ReportOptions) -> Page:
        by_case = {one.key: self.answers[one.key].warnings for one in self.ranked}
        warnings = cases.warnings_of(by_case, self.refused, self.upload.warnings)
        view = ranking_view.of_cases(self.ranked, self.group_by)
        comparison = None
        if (phi := options.compare_phi) is not None:
            comparison = compared(phi, ranking_view.trials(self.ranked, self.group_by, phi))
        origin = [f"pilecal {__version__}"]
        return Page(title, origin, view, cautions_first(warnings), options, comparison)


def calibrate_all(
    file: TableLike, reading: Json, equations: list[str] | None, tests: Json, request: Json
) -> Ranking:
    shared = {"seed": new_seed()} | request

    def build(resistance: Json) -> Plan:
        return Plan("factors/single", shared | {"resistance": resistance})

    try:
        upload = read_dataset(file, **reading)
        keys = cases.keys_of(upload.dataset, equations, tests.get("group_by"))
        plans, faults = cases.prepare(upload.dataset, keys, tests, build, _own_faults(tests))
    except InputError as error:
        raise _in_flags(error) from None
    answers = dict(zip(plans, printing.answers([*plans.values()]), strict=True))
    found = []
    for key, plan in plans.items():
        (point,) = plan.points
        assert isinstance(point, SingleFactorRequest)
        found.append(Calibrated(key, point, answers[key].results))
    refused = {key: error.faults[0][1] for key, error in faults.items()}
    ranked = cases.most_efficient_first(found)
    return Ranking(upload, tests.get("group_by"), ranked, answers, refused)


def _own_faults(tests: Json) -> list[str]:
    """The fields whose faults lie with one equation's tests. A misspelt flag is no such fault."""
    fields = ["dataset"]
    if tests.get("fit") in get_args(Fit):
        fields.append("fit")
    if tests.get("lower_bound") in ("least", "mean"):
        fields.append("lower_bound")
    return fields


def _in_flags(error: InputError) -> InputError:
    """The same faults, naming flags where the service names fields."""

    def flag(pointer: str) -> str:
        name = re.sub(r"/\d+$", "", pointer).split("/")[-1]
        return "" if name in ("", "file") else "--" + name.replace("_", "-")

    def as_flag(setting: re.Match[str]) -> str:
        value = f"'{setting[2]}'" if "$" in setting[2] else setting[2]
        return f"{flag(setting[1])} {value}"

    return InputError.of([(flag(at), _SETTING.sub(as_flag, why)) for at, why in error.faults])
