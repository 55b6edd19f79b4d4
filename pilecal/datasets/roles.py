"""Which column of a table of load tests is which."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from pilecal.bias.dataset import PART_NAMES, part_of
from pilecal.core.errors import InputError
from pilecal.core.schema import Text, field, listing, number
from pilecal.datasets.cores import rock_columns
from pilecal.tables import ReadOptions, Table
from pilecal.tables.headings import Heading

_PARTS = "|".join(name for names in PART_NAMES.values() for name in names)


class DatasetOptions(ReadOptions):
    measured: Text | None = field("The heading of the measured column, if not 'measured'.", None)
    predicted: list[Text] = field(
        "The headings of the predicted columns, if not 'predicted…'. Repeat it for each.", []
    )
    censored: Text | None = field(
        "The heading of a column that marks tests stopped before failure, if not 'censored', "
        "'stopped' or 'failed'.",
        None,
    )
    component: Literal["side", "shaft", "base"] | None = field(
        "With qu in place of predictions: the resistance tested. Side and shaft are the same.",
        None,
    )
    mi: float | None = number("With qu and gsi: Hoek–Brown m_i. By default 28.", 1, 50, None)


class Roles(NamedTuple):
    """Columns by position, each with the rest of its name."""

    measured: dict[int, str]
    predicted: dict[int, str]
    bounds: dict[int, str]
    rock: dict[int, str]

    @classmethod
    def of(cls, headings: Sequence[Heading], given: DatasetOptions) -> "Roles":
        def mapped(wanted: list[str]) -> dict[int, str]:
            return {at: w for w in wanted for at, h in enumerate(headings) if h.answers_to(w)}

        measured = mapped([given.measured]) if given.measured else _named(headings, "measured")
        found = mapped(given.predicted) if given.predicted else _named(headings, "predicted")
        predicted = {at: name or "predicted" for at, name in found.items() if at not in measured}
        bounds = {
            at: name or "predicted"
            for at, name in _named(headings, "(?:lower_)?bound").items()
            if (name or "predicted") in predicted.values()
        }
        rock = {} if predicted or given.predicted else rock_columns(headings)
        return cls(measured, predicted, bounds, rock)

    @property
    def numeric(self) -> list[int]:
        """None unless they make a dataset."""
        whole = self.measured and (self.predicted or self.rock)
        return [at for role in self for at in role] if whole else []

    def partner(self, equation: str, table: Table) -> int:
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
            fitting = named or [at for at in fitting if names[at] in ("", "total")]
        if len(fitting) != 1:
            titles = listing([table.columns[at].title for at in names])
            raise InputError(
                f"No one measured column belongs to '{equation}'. There are: {titles}. Name the "
                "part in both headings, or choose the columns with measured and predicted.",
                "/measured",
            )
        return fitting[0]


def _named(headings: Sequence[Heading], word: str) -> dict[int, str]:
    pattern = re.compile(rf"(?P<part>(?:{_PARTS})_)?{word}_?(?P<rest>.*)")
    return {
        at: match.expand(r"\g<part>\g<rest>").strip("_")
        for at, heading in enumerate(headings)
        if (match := pattern.match(heading.name))
        and not re.search("measured|predicted", match["rest"])  # the user's own bias column
        and (heading.unit is None or heading.unit.dimension in ("force", "stress"))
    }
