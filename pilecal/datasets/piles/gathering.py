"""Warnings about many piles or sheets, each said once."""

from collections.abc import Iterable

from pilecal.core.cases import gist
from pilecal.core.notices import Notice
from pilecal.core.schema import listing

MOST_OF_A_CODE = 6
"""A hundred sheets could each have a message of their own, and a dataset holds only so many."""


def gathered(found: Iterable[tuple[str, Notice]], everyone: int | None = None) -> list[Notice]:
    """Messages that differ only in figures become one, which names their subjects.

    It names none if all `everyone` subjects share it to the letter.
    """
    by_code: dict[str, dict[str, dict[str, Notice]]] = {}
    for subject, notice in found:
        alike = by_code.setdefault(notice.code, {}).setdefault(gist(notice.message), {})
        alike.setdefault(subject, notice)
    said = []
    for kinds in by_code.values():
        groups = list(kinds.values())
        said += [_one(alike, everyone) for alike in groups[:MOST_OF_A_CODE]]
        if rest := {s: n for alike in groups[MOST_OF_A_CODE:] for s, n in alike.items()}:
            message = f"There is more of this kind for {listing(list(rest))}."
            said.append(next(iter(rest.values())).model_copy(update={"message": message}))
    return said


def _one(alike: dict[str, Notice], everyone: int | None) -> Notice:
    first, whose = next(iter(alike.values())), listing(list(alike))
    if any(notice != first for notice in alike.values()):
        whose += " (figures for the first)"
    elif len(alike) == everyone:
        return first
    return first.about(whose[0].upper() + whose[1:])
