"""A site's load tests from a table, one a row."""

import re
from collections.abc import Sequence

from pilecal.core.calculation import Files, Json, Reader, TableFields, only_file, split_options
from pilecal.core.errors import InputError
from pilecal.core.reading import Preview, Reading
from pilecal.core.schema import Text, field, validate
from pilecal.factors.site.request import SiteTest
from pilecal.tables.columns import read_columns
from pilecal.tables.grid import file_error
from pilecal.tables.headings import Heading, slug
from pilecal.tables.layout import Layout
from pilecal.tables.options import ReadOptions
from pilecal.tables.preview import origin, preview
from pilecal.tables.proposing import Purpose, propose
from pilecal.tables.roles import Role

OUTCOMES = {
    "held": r"held|pass(ed)?|survived|stopped|no_failure|(not|did_not)_fail(ed)?|unfailed",
    "failed": r"failed|failure|plunged|(tested_)?to_failure",
    "failed_below": r"failed_below",
    "dynamic": r"dynamic(_test)?|pda|capwap",
}
_PREDICTED = r"predict|calculat|nominal|computed"
PREDICTED = Role("predicted", "force", (_PREDICTED,))
LOAD = Role("load", "force", ("load|measured|capacity",), rf"{_PREDICTED}|design|working|service")
OUTCOME = Role("outcome", None, ("outcome", "result|status", "^(test_)?type$"))
NAME = Role("name", None, (r"^(name|id|(test_)?pile|test)(_(id|no|name|number))?$",))


class SiteTestOptions(ReadOptions):
    load_column: Text | None = field(
        "The column of each test's load, by its heading or as $B, if it is unclear.", None
    )
    predicted_column: Text | None = field("Likewise that of its predicted resistance.", None)
    outcome_column: Text | None = field("Likewise that of its outcome.", None)
    name_column: Text | None = field("Likewise that of its name.", None)


def _candidates(headings: Sequence[Heading], options: ReadOptions) -> list[int]:
    loads, predictions = (role.candidates(headings, options) for role in (LOAD, PREDICTED))
    return sorted({*loads, *predictions}) if loads and predictions else []


def _assign(layout: Layout) -> None:
    for role, example in ((PREDICTED, "Predicted (kN)"), (LOAD, "Load (kN)")):
        if (at := role.choose(layout, example)) is not None:
            layout.roles[at] = role.name
    if (at := OUTCOME.choose(layout, "Outcome")) is not None:
        layout.label_roles[at] = OUTCOME.name
    if (at := NAME.choose(layout)) is not None:
        layout.label_roles[at] = NAME.name


def _outcome(layout: Layout, at: int, index: int, text: str) -> str:
    for outcome, words in OUTCOMES.items():
        if re.fullmatch(words, slug(text)) and "?" not in text:
            return outcome
    raise file_error(
        f"{layout.place(at, index)}: '{text:.40}' is no outcome. Write failed (at that load), "
        "held, failed below, or dynamic."
    )


def _tests(layout: Layout) -> tuple[list[Json], Reading]:
    layout.settle()
    table = read_columns(layout)
    by_role = {layout.roles[at]: numbers for at, numbers in table.numbers.items()}
    load, predicted = by_role["load"], by_role["predicted"]
    scale, predictions = load.scale("force"), predicted.converted("force")
    layout.settle()
    labels = {role: at for at, role in layout.label_roles.items()}
    names = layout.texts(labels["name"]) if "name" in labels else [""] * len(layout.data)
    tests = []
    for index, text in enumerate(layout.texts(labels["outcome"])):
        value, outcome = load.values[index], _outcome(layout, labels["outcome"], index, text)
        if value is None or predictions[index] is None:
            blank = (load if value is None else predicted).cell(index)
            raise file_error(f"{blank} is blank. Fill it in: every test at the site must count.")
        if load.at_least[index] and outcome not in ("held", "dynamic"):
            raise file_error(f"{load.cell(index)} says 'at least', but the outcome is not 'held'.")
        test = {"load_kn": value * scale, "predicted_kn": predictions[index], "outcome": outcome}
        try:
            tests.append(validate(SiteTest, test | {"name": names[index] or None}).model_dump())
        except InputError as error:
            pointer, why = error.faults[0]
            cell = (predicted if pointer == "/predicted_kn" else load).cell(index)
            raise file_error(f"{cell}: {why}") from None
    return tests, table.reading


def _layout(data: bytes, options: Json) -> Layout:
    return propose(data, validate(SiteTestOptions, options), Purpose(_candidates, _assign))


def _read(files: Files, parameters: Json) -> TableFields:
    data = only_file(files)
    options, request = split_options(SiteTestOptions, parameters)
    if request.get("tests"):
        raise InputError("The file gives the tests. Leave this out.", "/tests")
    layout = _layout(data, options)
    tests, reading = _tests(layout)
    source = origin(layout, data)
    return TableFields(request | {"tests": tests}, reading, layout.warnings, [source])


def _preview(data: bytes, parameters: Json) -> Preview:
    options, _ = split_options(SiteTestOptions, parameters)
    return preview(_layout(data, options), _tests)


TESTS = Reader(_read, _preview, SiteTestOptions)
