"""Which column of a table of load tests is which."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from pilecal.bias.dataset import PART_NAMES, part_of
from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.schema import Text, field, listing, number
from pilecal.datasets.cores import rock_columns
from pilecal.datasets.piles import columns as of_piles
from pilecal.load_tests.capacity import Criterion
from pilecal.tables.grid import letters
from pilecal.tables.headings import Heading, is_letter, select
from pilecal.tables.layout import Layout
from pilecal.tables.options import ReadOptions, Words
from pilecal.tables.proposing import Purpose

_PARTS = "|".join(name for names in PART_NAMES.values() for name in names)
_MEASURED = (
    r"measur|observed|actual|(^|_)(meas|test|tested|exp)$|load_test|^[qrp]_?u?_?m$|gemessen|mesur|medid|misurat|gemeten|"
    r"опыт|измер|фактич|испыт|实测|實測|试验|実測|측정|실측"
)
_PREDICTED = (
    r"predict|calculat|computed|estimat|(^|_)(pred|calc|cal)(_|$)|^[qrp]_?u?_?[pc](_|$)|berechn|calcul|previst|berekend|"
    r"расч[её]т|计算|計算|预测|予測|예측|계산"
)
_BIAS = re.compile(rf"(?P<part>(?:{_PARTS})_)?(?:bias|λ|lambda|model_factor)(?:_(?P<rest>.*))?")
_MEASURED_TERM = r"(?:measured|meas|[qr]_?u?,?_?(?:m|meas|test))"
_PREDICTED_TERM = r"(?:predicted|calculated|pred|calc|[qr]_?u?,?_?(?:p|c|pred|calc?))"
_RATIO = re.compile(rf"(?i)\b{_MEASURED_TERM} ?/ ?{_PREDICTED_TERM}\b")
INVERSE = re.compile(rf"(?i)\b{_PREDICTED_TERM} ?/ ?{_MEASURED_TERM}\b")


class DatasetOptions(ReadOptions):
    measured: Text | None = field(
        "The measured column, by its heading or as $B, if not 'measured'.", None
    )
    predicted: Words = field("The predicted columns, if not 'predicted…'. Repeat it for each.", [])
    bias: Words = field(
        "In place of those, the columns of measured over predicted, if not 'bias…'. Repeatable.", []
    )
    censored: Text | None = field(
        "The column that marks tests stopped before failure, if not 'censored', 'stopped' or "
        "'failed'. $D:proof,static names the values that mark them, and 'none' says "
        "that none does.",
        None,
    )
    component: Literal["side", "shaft", "base"] | None = field(
        "With qu in place of predictions: the resistance tested. Side and shaft are the same.",
        None,
    )
    mi: float | None = number("With qu and gsi: Hoek–Brown m_i. By default 28.", 1, 50, None)
    criterion: Criterion | None = field(
        "With a column of curves: how a capacity is read from each. By default davisson.", None
    )


class Roles(NamedTuple):
    """Columns by position, each with the rest of its name."""

    measured: dict[int, str]
    predicted: dict[int, str]
    bounds: dict[int, str]
    rock: dict[int, str]
    biases: dict[int, str]
    piles: dict[int, str]
    """Those that describe a driven pile and name its sheets. Some hold words."""

    @classmethod
    def of(cls, headings: Sequence[Heading], given: DatasetOptions) -> "Roles":
        if given.bias:
            return cls({}, {}, {}, {}, _mapped(headings, given.bias), {})
        measured = (
            _mapped(headings, [given.measured]) if given.measured else _named(headings, "measured")
        )
        found = (
            _mapped(headings, given.predicted) if given.predicted else _named(headings, "predicted")
        )
        rock = {} if found or given.predicted else rock_columns(headings)
        if not (measured or given.measured):
            measured = _worded(headings, _MEASURED, [*found, *rock])
        if not (found or rock or given.predicted):
            found = _worded(headings, _PREDICTED, list(measured))
        predicted = {at: name or "predicted" for at, name in found.items() if at not in measured}
        bounds = {
            at: name or "predicted"
            for at, name in _named(headings, "(?:lower_)?bound").items()
            if (name or "predicted") in predicted.values()
        }
        whole = bool(measured and (predicted or rock))
        if not (whole or given.measured or given.predicted) and (biases := _biases(headings)):
            return cls({}, {}, {}, {}, biases, {})
        piles = {} if whole or given.predicted else of_piles.pile_columns(headings)
        if piles and not (set(predicted) - set(piles)):
            measured = {at: name for at, name in measured.items() if at not in piles}
            return cls(measured, {}, {}, {}, {}, piles)
        return cls(measured, predicted, bounds, rock, {}, {})

    @property
    def numeric(self) -> list[int]:
        """None unless they make a dataset."""
        if self.piles:
            return [*self.measured, *of_piles.numeric(self.piles)]
        if self.biases or (self.measured and (self.predicted or self.rock)):
            return [at for role in self for at in role]
        return []

    def partner(self, equation: str, layout: Layout) -> int:
        """With several measured columns, `predicted_base_x` goes with `measured_base`."""
        part, names = part_of(equation), self.measured
        of_several = len({part_of(name) for name in self.predicted.values()} - {None}) > 1
        fitting = [
            at
            for at, name in names.items()
            if part_of(name) == part
            or (part_of(name) is None and (part == "total" or not (of_several or len(names) > 1)))
            or (part is None and (part_of(name) == "total" or len(names) == 1))
        ]
        if len(fitting) > 1:
            named = [at for at in fitting if names[at] and f"_{names[at]}_" in f"_{equation}_"]
            plain = [at for at in fitting if names[at] in ("", "total")]
            fitting = named or plain
        if len(fitting) != 1:
            message = (
                f"No one measured column belongs to '{equation}'. There are: "
                f"{listing([layout.title(at) for at in names])}. Choose the columns with "
                "measured and predicted, or name the part in both headings."
            )
            layout.ask("measured", message, [f"${letters(at)}" for at in names])
            layout.settle()
        return fitting[0]


def _mapped(headings: Sequence[Heading], wanted: list[str]) -> dict[int, str]:
    """A column that is named by its letter takes its equation's name from its heading."""
    found = {}
    for text in wanted:
        for at in select(headings, text):
            own = _named([headings[at]], "(?:predicted|measured|bias)").get(0, headings[at].name)
            found[at] = (own or headings[at].name or letters(at)) if is_letter(text) else text
    return found


def _is_resistance(heading: Heading) -> bool:
    is_ratio = _RATIO.search(heading.text) or INVERSE.search(heading.text)
    return not is_ratio and (heading.unit is None or heading.dimension in ("force", "stress"))


def _named(headings: Sequence[Heading], word: str) -> dict[int, str]:
    pattern = re.compile(rf"(?P<part>(?:{_PARTS})_)?{word}_?(?P<rest>.*)")
    return {
        at: match.expand(r"\g<part>\g<rest>").strip("_")
        for at, heading in enumerate(headings)
        if (match := pattern.match(heading.name))
        and not re.search("measured|predicted", match["rest"])  # the user's own bias column
        and _is_resistance(heading)
    }


def _worded(headings: Sequence[Heading], words: str, taken: list[int]) -> dict[int, str]:
    """By other words or symbols. A column with a unit goes before one without."""
    found = {
        at: heading.name
        for at, heading in enumerate(headings)
        if at not in taken
        and not (
            heading.dimension == "stress" and re.match("q_?[cp](_|$)", heading.name)
        )  # a cone's
        and re.search(words, heading.name)
        and _is_resistance(heading)
        and not (
            heading.unit is None
            and re.search(r"^test$|date|type|method|ratio|/", heading.text.lower())
        )
    }
    return {at: name for at, name in found.items() if headings[at].unit} or found


def _biases(headings: Sequence[Heading]) -> dict[int, str]:
    found = {}
    for at, heading in enumerate(headings):
        ratio = _RATIO.search(heading.text) or INVERSE.search(heading.text)
        if match := _BIAS.fullmatch(heading.name):
            found[at] = f"{match['part'] or ''}{match['rest'] or ''}".strip("_") or "bias"
        elif ratio:
            rest = heading.text.replace(ratio[0], "")
            found[at] = "_".join(re.findall(r"[^\W_]+", rest.lower())) or "bias"
    return found


def _assign(layout: Layout) -> None:
    given = layout.options
    assert isinstance(given, DatasetOptions)
    for parameter, wanted in (
        ("measured", [given.measured]),
        ("predicted", given.predicted),
        ("bias", given.bias),
    ):
        for text in filter(None, wanted):
            layout.named(text, parameter)
    if given.bias and (given.measured or given.predicted):
        raise InputError("Give bias, or measured and predicted, not both.", "/bias")
    roles = Roles.of(layout.headings, given)
    for name, role in (
        ("measured", roles.measured),
        ("predicted", roles.predicted),
        ("bound", roles.bounds),
        ("bias", roles.biases),
    ):
        layout.roles |= dict.fromkeys(role, name)
    layout.roles |= roles.rock | of_piles.numeric(roles.piles)
    layout.among_sheets = bool(roles.piles and layout.grid.sheet)
    has_curves = "curve" in roles.piles.values()
    if given.criterion and not has_curves:
        raise InputError("Only a table of piles with a 'curve' column takes this.", "/criterion")
    if not roles.numeric or (roles.piles and not (roles.measured or has_curves)):
        _ask_for_roles(layout, roles)
    for parameter, role in (
        ("predicted", roles.predicted),
        ("file", roles.bounds),
        ("file", roles.rock),
        ("file", roles.piles),
        ("bias", roles.biases),
    ):
        for name in set(role.values()):
            if len(twins := [at for at in role if role[at] == name]) > 1:
                cure = (
                    "Give it a name of its own"
                    if parameter == "file"
                    else f"Set {parameter} to one of them, by its letter"
                )
                layout.ask(
                    parameter,
                    f"{layout.title(twins[1])} repeats '{name}'. {cure}.",
                    [f"${letters(at)}" for at in twins],
                )
    for parameter, role in (("measured", roles.measured), ("predicted", roles.predicted)):
        if not getattr(given, parameter) and role and not _named(layout.headings, parameter):
            titles = listing([layout.title(at) for at in role])
            layout.warn(
                Code.INFERRED_LAYOUT, f"{titles} was taken as {parameter}. If not, set {parameter}."
            )


def _ask_for_roles(layout: Layout, roles: Roles) -> None:
    numbers = layout.evidence(range(len(layout.headings)))
    choices = [
        f"${letters(at)}"
        for at, own in numbers.items()
        if np.isfinite(own).any() and at not in layout.roles
    ]
    seen = listing([f"'{heading.text}'" for heading in layout.headings if heading.text]) or "none"
    needs = (
        f"The headings are {seen}. A dataset needs a 'measured' column and 'predicted' columns or "
        f"'qu_mpa', or else 'bias' columns.{of_piles.what_piles_lack(layout.headings)}"
    )
    if roles.piles:
        needs = f"The headings are {seen}. Piles need a 'measured' or a 'curve' column."
    for parameter, role in (
        ("measured", roles.measured),
        ("predicted", roles.predicted or roles.rock or roles.piles),
    ):
        if not role:
            layout.ask(
                parameter,
                f"{needs} Set {parameter} to a heading or a letter, or else set bias.".strip(),
                choices,
            )
            needs = ""


PURPOSE = Purpose(lambda headings, given: Roles.of(headings, given).numeric, _assign)
