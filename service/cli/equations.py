"""The work of `pilecal calibrate`: a plan for each equation and group, and their ranking."""

import re
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, get_args

from pilecal import __version__
from pilecal.bias.fits import Fit
from pilecal.core.calculation import Answer, Json
from pilecal.core.cases import cautions_first, said_once
from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.wording import printable
from pilecal.datasets import ranking_view
from pilecal.datasets.ranking_view import Calibrated
from pilecal.datasets.reader import Upload
from pilecal.datasets.roles import DatasetOptions
from pilecal.factors.requests import new_seed
from pilecal.factors.single import SingleFactorRequest
from pilecal.factors.uncertainty_view import CHECKS
from pilecal.library.inputs import TableLike, read_dataset
from pilecal.reports.document import Page
from pilecal.running.plan import Plan
from service.cli import printing

_SETTING = re.compile(rf"\b({'|'.join(DatasetOptions.model_fields)})=([^\s,]*[^\s,.])")
_Key = tuple[str, str | None]
"""An equation, and a group."""


def _name(equation: str, group: str | None) -> str:
    return equation if group is None else f"{equation}, {group or '(blank)'}"


def _for_a_screen(page: Page) -> Page:
    """The checks are left to the report. Any that matters has raised a caution."""
    tables = [table for table in page.view.tables if table.title not in CHECKS]
    basis = page.view.basis | {
        "More": "--report adds plots, other distributions and Eurocode values."
    }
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
    ranked: list[tuple[Calibrated, Answer[Any]]]
    """The most efficient first."""
    refused: dict[str, str]

    def show(self, title: str, report: Path | None, as_json: bool) -> None:
        if report and self.ranked:
            printing.write_report(self._page(title), report)
        if as_json:
            printing.print_json(self._json())
        elif self.ranked:
            printing.print_page(_for_a_screen(self._page(title)))
        else:
            for name, reason in self.refused.items():
                print(printable(f"Error, {name}: {reason}"))

    def _answers(self) -> dict[str, Answer[Any]]:
        return {_name(one.equation, one.group): answer for one, answer in self.ranked}

    def _json(self) -> Json:
        answers = self._answers().items()
        return {
            "equations": [{"name": name} | a.model_dump(mode="json") for name, a in answers],
            "refused": self.refused,
            "warnings": [notice.model_dump() for notice in self.upload.warnings],
            "reading": self.upload.reading.model_dump(),
        }

    def _page(self, title: str) -> Page:
        warnings = [
            Code.NO_FACTOR.notice(f"{n} gives no φ. {why}") for n, why in self.refused.items()
        ]
        warnings += self.upload.warnings
        warnings += said_once(
            {
                name: [n for n in answer.warnings if n not in self.upload.warnings]
                for name, answer in self._answers().items()
            }
        )
        view = ranking_view.view([one for one, _ in self.ranked], self.group_by)
        return Page(title, [f"pilecal {__version__}"], view, cautions_first(warnings))


def calibrate_all(
    file: TableLike, reading: Json, equations: list[str] | None, tests: Json, request: Json
) -> Ranking:
    try:
        upload = read_dataset(file, **reading)
        names = equations or list(upload.dataset.equations)
        plans, refused = _plans(upload, names, tests, {"seed": new_seed()} | request)
    except InputError as error:
        raise _in_flags(error) from None
    ranked = []
    for (key, plan), answer in zip(plans.items(), printing.answers([*plans.values()]), strict=True):
        (point,) = plan.points
        assert isinstance(point, SingleFactorRequest)
        ranked.append((Calibrated(*key, point, answer.results), answer))
    ranked.sort(key=lambda pair: -pair[1].results[-1].efficiency)
    return Ranking(upload, tests.get("group_by"), ranked, refused)


def _plans(
    upload: Upload, names: list[str], tests: Json, request: Json
) -> tuple[dict[_Key, Plan], dict[str, str]]:
    """An equation whose own tests are unusable is reported, and does not stop the others."""
    plans: dict[_Key, Plan] = {}
    refused = {}
    groups = [*upload.dataset.groups(tests["group_by"])] if "group_by" in tests else [None]
    of_the_tests = ["/resistance/dataset"]
    if tests.get("fit") in get_args(Fit):
        of_the_tests.append("/resistance/fit")
    if tests.get("lower_bound") in ("least", "mean"):
        of_the_tests.append("/resistance/lower_bound")
    for equation, group in product(names, groups):
        resistance = {"dataset": upload.dataset, "equation": equation, "group": group} | tests
        try:
            plans[equation, group] = Plan("factors/single", request | {"resistance": resistance})
        except InputError as error:
            if any(pointer not in of_the_tests for pointer, _ in error.faults):
                raise
            refused[_name(equation, group)] = error.faults[0][1]
    return plans, refused


def _in_flags(error: InputError) -> InputError:
    """The same faults, naming flags where the service names fields."""

    def flag(pointer: str) -> str:
        name = re.sub(r"/\d+$", "", pointer).split("/")[-1]
        return "" if name in ("", "file") else "--" + name.replace("_", "-")

    def as_flag(setting: re.Match[str]) -> str:
        value = f"'{setting[2]}'" if "$" in setting[2] else setting[2]
        return f"{flag(setting[1])} {value}"

    return InputError.of([(flag(at), _SETTING.sub(as_flag, why)) for at, why in error.faults])
