"""Finding the column that plays a role, by its heading or by what the caller states."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pilecal.core.schema import listing
from pilecal.tables.grid import letters
from pilecal.tables.headings import Heading, select
from pilecal.tables.layout import Layout
from pilecal.tables.options import ReadOptions


class Role(NamedTuple):
    name: str
    dimension: str | None
    words: tuple[str, ...]
    """Patterns of a heading's name. The first that finds a column wins."""
    unless: str = r"$^"

    @property
    def parameter(self) -> str:
        return f"{self.name}_column"

    def candidates(self, headings: Sequence[Heading], options: ReadOptions) -> list[int]:
        if stated := getattr(options, self.parameter, None):
            return select(headings, stated)
        free = {
            at: heading.name
            for at, heading in enumerate(headings)
            if (self.dimension is None or heading.could_be(self.dimension))
            and not re.search(self.unless, heading.name)
        }
        found = ([at for at in free if re.search(words, free[at])] for words in self.words)
        return next(filter(None, found), [])

    def choose(self, layout: Layout, example: str | None = None) -> int | None:
        """Its column. With an `example` of a heading, the role is required."""
        if stated := getattr(layout.options, self.parameter, None):
            found = layout.named(stated, self.parameter)
        else:
            found = self.candidates(layout.headings, layout.options)
        taken = layout.roles | layout.label_roles
        if stated and found[0] in taken:
            message = f"{layout.title(found[0])} is {taken[found[0]]} already. Choose another."
            layout.ask(self.parameter, message)
        found = [at for at in found if at not in taken]
        if len(found) > 1:
            titles = listing([layout.title(at) for at in found])
            cure = f"Set {self.parameter} to one."
            if self.parameter not in type(layout.options).model_fields:
                layout.ask("file", f"{self.name} could be {titles}. Keep only one of them.")
            else:
                choices = [f"${letters(at)}" for at in found]
                layout.ask(self.parameter, f"{self.name} could be {titles}. {cure}", choices)
        elif example and not found and not stated:
            seen = listing([f"'{h.text}'" for h in layout.headings if h.text]) or "none"
            layout.ask(
                self.parameter,
                f"No column is headed like '{example}'. The headings are {seen}. Set "
                f"{self.parameter} to a heading or a letter, and unit if need be.",
                [f"${letters(at)}" for at in range(len(layout.headings)) if at not in taken],
            )
        return found[0] if found else None


def word(pattern: str) -> str:
    return rf"(^|_)({pattern})(_|$)"
