"""Giving a role its columns, where the headings leave several or none."""

import re
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from pilecal.core.notices import Code
from pilecal.core.numerics import Array
from pilecal.core.schema import listing
from pilecal.load_tests import one_pile
from pilecal.load_tests.likeness import alike, close, from_zero, in_proportion, is_mean, is_step_of
from pilecal.load_tests.roles import (
    DIAL_WORDS,
    DOWN,
    MOVEMENT_WORDS,
    UP,
    ReadingsOptions,
    ReadingsRole,
    gauges,
)
from pilecal.tables.grid import letters
from pilecal.tables.headings import Heading
from pilecal.tables.layout import Layout
from pilecal.tables.proposing import Purpose

_ELSEWHERE = (
    r"(^|_)(toe|tip|base(?!_plate)|bottom|reaction|anchor|lateral|horizontal)(_|$)|tell_?tale|fuss|fuß|punt|"
    r"pointe|桩端|先端"
)
_BESIDE = (
    rf"{_ELSEWHERE}|unload|entlast|d[eé]charg|descarr?[eg]|разгруз|卸载|"
    rf"(^|_)(line|limit|offset|ram|stroke|travel|extension|beam|reference|depth|length|level|rate|"
    r"target|nominal)(_|$)"
)
_OTHER_PILE_OR_TIME = r"(^|_)(tp|ptp|p|pile|test)_?\d|\d_?(min|mins|h|hr|s|sec|мин)(_|$)"


def purpose_of(wanted: Sequence[ReadingsRole], with_gauges: bool = False) -> Purpose:
    def candidates(headings: Sequence[Heading], options: ReadingsOptions) -> list[int]:
        found = [role.candidates(headings, options) for role in wanted]
        strains = gauges(headings, options) if with_gauges else []
        if any(role.required and not own for role, own in zip(wanted, found, strict=True)):
            return []
        return sorted({*strains, *(at for own in found for at in own)})

    def assign(layout: Layout) -> None:
        for role in wanted:
            _assign_role(layout, role)
        if with_gauges:
            _assign_gauges(layout)
        columns = {role: at for at, role in layout.roles.items()}
        moving = columns.get("movement", columns.get("downward"))
        load = columns.get("load", columns.get("downward load"))
        if moving is not None and load is not None:
            one_pile.check(layout, load, moving)

    return Purpose(candidates, assign, in_order=True)


def _assign_gauges(layout: Layout) -> None:
    assert isinstance(layout.options, ReadingsOptions)
    for wanted in layout.options.gauge_column:
        layout.named(wanted, "gauge_column")
    found = [at for at in gauges(layout.headings, layout.options) if at not in layout.roles]
    layout.roles |= dict.fromkeys(found, "strain")
    if not found:
        others = [f"${letters(at)}" for at in range(len(layout.headings)) if at not in layout.roles]
        layout.ask(
            "gauge_column",
            "No column is headed like 'Strain at 2.5 m'. Set gauge_column to each gauge.",
            others,
        )


def _assign_role(layout: Layout, role: ReadingsRole) -> None:
    options = layout.options
    assert isinstance(options, ReadingsOptions)
    if stated := role.stated(options):
        found = [layout.named(wanted, role.parameter) for wanted in stated]
        if several := next((own for own in found if len(own) > 1), None):
            _ask(layout, role, several)
        chosen = [own[0] for own in found]
    else:
        candidates = [
            at for at in role.candidates(layout.headings, options) if at not in layout.roles
        ]
        chosen = _choose(layout, role, candidates)
    for at in chosen:
        if layout.roles.setdefault(at, role.name) != role.name:
            layout.ask(
                role.parameter,
                f"{layout.title(at)} is the {layout.roles[at]} already. Choose another.",
            )


def _choose(layout: Layout, role: ReadingsRole, candidates: list[int]) -> list[int]:
    headings = layout.headings
    if not candidates and role.required:
        numeric = [
            at
            for at, own in layout.evidence(range(len(headings))).items()
            if np.isfinite(own).any()
        ]
        seen = listing([f"'{h.text}'" for h in headings if h.text]) or "none"
        layout.ask(
            role.parameter,
            f"No column is known to be the {role.name}. It needs columns such as load, movement, "
            "with units: "
            f"'Load (kN)'. The headings are {seen}. Set {role.parameter} to a heading or a "
            "letter, and unit if need be.",
            [f"${letters(at)}" for at in numeric if at not in layout.roles],
        )
    if len(candidates) > 1:
        return _among(layout, role, candidates)
    if candidates and role.by_unit and re.search(_ELSEWHERE, headings[candidates[0]].name):
        message = (
            f"{layout.title(candidates[0])} seems not to be at the pile's head. Set "
            f"{role.parameter} to the one that is."
        )
        layout.ask(role.parameter, message, [f"${letters(candidates[0])}"], candidates[0])
    return candidates


def _among(layout: Layout, role: ReadingsRole, candidates: list[int]) -> list[int]:
    headings = layout.headings
    values = {at: from_zero(own) for at, own in layout.evidence(candidates).items()}
    left = [at for at in candidates if np.nan_to_num(np.abs(values[at])).max() > 0] or candidates
    left = [at for at in left if at not in layout.grid.hidden_columns] or left
    if role.by_unit:
        left = [at for at in left if not re.search(_BESIDE, headings[at].name)] or left
    chosen = _told_apart(layout, role, {at: values[at] for at in left})
    if chosen is None:
        _ask(layout, role, left)
        return left[:1]
    titles = listing([layout.title(at) for at in chosen])
    how = f"the mean of {titles}" if len(chosen) > 1 else titles
    layout.warn(
        Code.INFERRED_LAYOUT, f"The {role.name} is {how}. Set {role.parameter} to choose otherwise."
    )
    return chosen


def _told_apart(layout: Layout, role: ReadingsRole, values: dict[int, Array]) -> list[int] | None:
    """The columns that play the role, or None if only the caller can say."""
    headings, left = layout.headings, list(values)
    if len(left) == 1:
        return left
    units = {
        at: unit
        for at in left
        if (unit := headings[at].unit) and not unit.is_ton and not headings[at].doubt
    }
    if len(units) == len(left) <= 30:
        return _by_numbers(layout, role, {at: values[at] * units[at].size for at in left})
    if _are_dials([headings[at] for at in left]) and alike(list(values.values())):
        return left
    if len(units) == 1 and all(in_proportion(values[at], values[min(units)]) for at in left):
        return list(units)
    return None


def _by_numbers(layout: Layout, role: ReadingsRole, values: dict[int, Array]) -> list[int] | None:
    headings = layout.headings
    raw = layout.evidence(list(values))
    steps = {a for a, b in permutations(values, 2) if is_step_of(raw[a], raw[b])}
    left = [at for at in values if at not in steps] or list(values)
    named = [at for at in left if re.search(role.words, headings[at].name)]
    are_dials = _are_dials([headings[at] for at in left])
    if not are_dials and all(close(values[at], values[left[0]], 0.01) for at in left):
        return (named or left)[:1]
    if role.dimension == "length":
        if are_dials:
            return left if alike([values[at] for at in left]) else None
        dials = [at for at in left if re.search(DIAL_WORDS, headings[at].name)]
        means = [at for at in left if any(is_mean(at, own, values) for own in (left, dials))]
        if len(means) == 1 or (
            means and all(close(values[at], values[means[0]], 0.01) for at in means)
        ):
            return [next((at for at in means if at in named), means[-1])]
    if len(named) != 1:
        return None
    # Nothing moves further, or carries more, than the head: not a step, the toe or an anchor.
    reach = {at: float(np.nanmax(np.abs(values[at]))) for at in left}
    beside = [at for at in left if at not in named and re.search(DIAL_WORDS, headings[at].name)]
    rivals = [reach[at] for at in left if at not in named and at not in beside]
    if beside:
        rivals.append(float(np.mean([reach[at] for at in beside])))
    return named if reach[named[0]] >= 0.95 * max(rivals) else None


def _ask(layout: Layout, role: ReadingsRole, candidates: list[int]) -> None:
    titles = listing([layout.title(at) for at in candidates])
    several = ", or repeat it for the mean of several" if role.dimension == "length" else ""
    message = f"The {role.name} could be {titles}. Set {role.parameter} to one{several}."
    layout.ask(role.parameter, message, [f"${letters(at)}" for at in candidates])


def _are_dials(headings: list[Heading]) -> bool:
    """The same words, but for a number, a letter or a point of the compass."""
    place = (
        r"\d+|(?<![^_])([a-h]|[nsew]{1,2}|i{1,3}|iv|north|south|east|west|left|right|front|"
        r"back)(?![^_])"
    )
    stems = {re.sub(place, "", heading.name).replace("_", "") for heading in headings}
    names = [heading.name for heading in headings]
    return (
        len(stems) == 1
        and len(set(names)) == len(names)
        and all(
            re.search(rf"{DIAL_WORDS}|{MOVEMENT_WORDS}|{UP}|{DOWN}|^[sw]_?\d|head", name)
            for name in names
        )
        and not any(re.search(_OTHER_PILE_OR_TIME, name) for name in names)
    )
