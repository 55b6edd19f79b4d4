"""Which column of a load test's table is the load, which the movement, and which are gauges."""

import re
from collections.abc import Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from pilecal.core.notices import Code
from pilecal.core.numerics import Array
from pilecal.core.schema import Text, field, listing
from pilecal.tables.grid import letters
from pilecal.tables.headings import Heading, select
from pilecal.tables.layout import Layout
from pilecal.tables.options import ReadOptions, Words

LOAD_WORDS = (
    r"load|force|^[qpf](_[^\W\d]{1,2})?$|last$|kraft|charge|carga|carico|belasting|нагруз|"
    r"усили|荷载|荷載|荷重|载荷|하중|yük"
)
MOVEMENT_WORDS = (
    r"settle|movement|displacement|deflection|^[swδ](_[^\W\d]{1,2})?$|setzung|verschieb|tassement|enfoncement|d[eé]placement|"
    r"asentamiento|asiento|recalque|desloca|desplaza|cediment|zakking|осадк|перемещ|沉降|沉陷|位移|沈下|変位|침하|변위"
)
DIAL_WORDS = (
    r"dial|gau?ge|lvdt|lvwdt|transducer|sensor|indicator|pot|(^|_)(set|dg|d|dt)_?\d|messuhr|uhr|wegauf|comparat|"
    r"extens[oô]m|deflect[oó]m|rel[oó]|прогибом|индикатор|прибор|表|ダイヤル|게이지"
)
UP = r"(^|_)(up|upward|upwards|upper|uplift)(_|$)|top_(of_)?(o_)?(cell|plate)|向上|вверх"
DOWN = r"(^|_)(down|downward|downwards|lower)(_|$)|bottom_(of_)?(o_)?(cell|plate)|向下|вниз"
SHORTENING = r"compression|shortening"
STEP = (
    r"increment|delta|(^|_)δ[sw]|(per|this|each)_(step|stage)|本级|本次|за_ступень|приращ|zuwachs"
)
_DERIVED = rf"residual|permanent|rebound|elastic|creep|kriech|(^|_)net(_|$)|{STEP}"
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
_STRAIN = r"strain|^sg|^vwsg|^eps|^ε|dehnung|d[eé]forma[tcç]|деформац|应变|ひずみ|변형률"
_NO_STRAIN = r"temp|therm|freq|stress|force|температ|温度"


class ReadingsOptions(ReadOptions):
    load_column: Text | None = field(
        "The load's column, by its heading or as $B, if it is unclear.", None
    )
    movement_column: Words = field(
        "Likewise the settlement's. Repeat it for the mean of several dials.", []
    )
    upward_column: Words = field("Likewise the upward movement's.", [])
    downward_column: Words = field("Likewise the downward movement's.", [])
    upward_load_column: Text | None = field("Likewise the upward load's, if it has its own.", None)
    downward_load_column: Text | None = field("Likewise the downward load's.", None)
    compression_column: Text | None = field("Likewise the compression's above the cell.", None)
    gauge_column: Words = field("Likewise each strain gauge's. Repeatable.", [])


class Role(NamedTuple):
    name: str
    dimension: str
    words: str
    parameter: str
    required: bool = True
    by_unit: bool = False
    """Whether any column in such a unit may be it, whatever its words."""

    def stated(self, options: ReadingsOptions) -> list[str]:
        given: str | list[str] | None = getattr(options, self.parameter)
        return [given] if isinstance(given, str) else given or []

    def candidates(self, headings: Sequence[Heading], options: ReadingsOptions) -> list[int]:
        if stated := self.stated(options):
            return [at for wanted in stated for at in select(headings, wanted)]
        free = {at: h for at, h in enumerate(headings) if not is_gauge(h)}
        fitting = [at for at, h in free.items() if h.dimension == self.dimension]
        whole = [at for at in fitting if not re.search(_DERIVED, free[at].name)]
        named = [
            at
            for at, h in free.items()
            if re.search(self.words, h.name) and not re.search(_DERIVED, h.name)
        ]
        both = [at for at in named if at in fitting]
        if not self.required:
            return both
        bare = [at for at in named if free[at].could_be() and at not in fitting]
        bare = [
            at for at in bare if not re.search(r"step|stage|cycle|(^|_)no$|number", free[at].name)
        ]
        if not self.by_unit:
            return both or bare
        steps = [
            at for at in fitting if self.dimension == "length" and re.search(STEP, free[at].name)
        ]
        dials = [
            at
            for at, h in free.items()
            if self.dimension == "length" and not h.unit and re.search(r"dial|lvdt", h.name)
        ]
        return whole if both else sorted(whole + bare) or steps or dials


LOAD = Role("load", "force", LOAD_WORDS, "load_column", by_unit=True)
MOVEMENT = Role("movement", "length", MOVEMENT_WORDS, "movement_column", by_unit=True)
UPWARD = Role("upward", "length", rf"^(?!.*({SHORTENING})).*({UP})", "upward_column")
DOWNWARD = Role("downward", "length", DOWN, "downward_column")


def is_gauge(heading: Heading) -> bool:
    if heading.dimension == "strain":
        return True
    # 'Dial gauge (mm)' is a movement, while the m of 'gauge 2.5 m' is its depth.
    is_depth = heading.dimension == "length" and re.search(r"\d[ _]?(m|ft|м)\W*$", heading.text)
    if re.search(_NO_STRAIN, heading.name) or re.search(r"dial|pressure|jack", heading.name):
        return False
    if re.search(_STRAIN, heading.name):
        return bool(is_depth) or heading.dimension in (None, "percent")
    return bool(re.search(r"gau?ge", heading.name) and (is_depth or not heading.unit))


def gauges(headings: Sequence[Heading], options: ReadingsOptions) -> list[int]:
    if options.gauge_column:
        return [at for wanted in options.gauge_column for at in select(headings, wanted)]
    found = [at for at, heading in enumerate(headings) if is_gauge(heading)]
    # Beside a gauge in microstrain, a column with no unit at the same depth is something else.
    depths = {at: re.findall(r"[\d.,]+(?=[ _]?(?:m|ft)\b)", headings[at].text) for at in found}
    taken = [depths[at] for at in found if headings[at].dimension == "strain" and depths[at]]
    return [
        at
        for at in found
        if headings[at].dimension == "strain"
        or re.search(_STRAIN, headings[at].name)
        or depths[at] not in taken
    ]


def assign(layout: Layout, role: Role) -> None:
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


def _choose(layout: Layout, role: Role, candidates: list[int]) -> list[int]:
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


def _among(layout: Layout, role: Role, candidates: list[int]) -> list[int]:
    headings = layout.headings
    values = {at: _from_zero(own) for at, own in layout.evidence(candidates).items()}
    left = [at for at in candidates if np.nan_to_num(np.abs(values[at])).max() > 0] or candidates
    left = [at for at in left if at not in layout.grid.hidden_columns] or left
    if role.by_unit:
        left = [at for at in left if not re.search(_BESIDE, headings[at].name)] or left
    units = {
        at: unit
        for at in left
        if (unit := headings[at].unit) and not unit.is_ton and not headings[at].doubt
    }
    chosen = left if len(left) == 1 else None
    if chosen is None and len(units) == len(left) <= 30:
        chosen = _by_numbers(layout, role, {at: values[at] * units[at].size for at in left})
    elif (
        chosen is None
        and _are_dials([headings[at] for at in left])
        and _alike([values[at] for at in left])
    ):
        chosen = left
    elif (
        chosen is None
        and len(units) == 1
        and all(_in_proportion(values[at], values[min(units)]) for at in left)
    ):
        chosen = list(units)
    if chosen is None:
        _ask(layout, role, left)
        return left[:1]
    titles = listing([layout.title(at) for at in chosen])
    how = f"the mean of {titles}" if len(chosen) > 1 else titles
    layout.warn(
        Code.INFERRED_LAYOUT, f"The {role.name} is {how}. Set {role.parameter} to choose otherwise."
    )
    return chosen


def _by_numbers(layout: Layout, role: Role, values: dict[int, Array]) -> list[int] | None:
    headings = layout.headings
    raw = layout.evidence(list(values))
    steps = {a for a, b in permutations(values, 2) if _is_step_of(raw[a], raw[b])}
    left = [at for at in values if at not in steps] or list(values)
    named = [at for at in left if re.search(role.words, headings[at].name)]
    if all(_close(values[at], values[left[0]], 0.01) for at in left) and not _are_dials(
        [headings[at] for at in left]
    ):
        return (named or left)[:1]
    if role.dimension == "length":
        if _are_dials([headings[at] for at in left]):
            return left if _alike([values[at] for at in left]) else None
        dials = [at for at in left if re.search(DIAL_WORDS, headings[at].name)]
        means = [at for at in left if any(_is_mean(at, own, values) for own in (left, dials))]
        if len(means) == 1 or (
            means and all(_close(values[at], values[means[0]], 0.01) for at in means)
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


def _ask(layout: Layout, role: Role, candidates: list[int]) -> None:
    titles = listing([layout.title(at) for at in candidates])
    several = ", or repeat it for the mean of several" if role.dimension == "length" else ""
    message = f"The {role.name} could be {titles}. Set {role.parameter} to one{several}."
    layout.ask(role.parameter, message, [f"${letters(at)}" for at in candidates])


def _from_zero(values: Array) -> Array:
    """From the first reading, and positive where it is largest."""
    known = values[np.isfinite(values)]
    if not len(known):
        return np.zeros_like(values)
    moved = values - known[0]
    return np.asarray(-moved if moved[np.nanargmax(np.abs(moved))] < 0 else moved)


def _close(a: Array, b: Array, share: float) -> bool:
    both = np.isfinite(a) & np.isfinite(b)
    return bool(both.sum() > 1 and np.abs(a - b)[both].max() <= share * np.abs(b[both]).max())


def _in_proportion(a: Array, b: Array) -> bool:
    return _close(a / (np.nanmax(a) or 1), b / (np.nanmax(b) or 1), 0.01)


def _is_step_of(step: Array, total: Array) -> bool:
    both = np.isfinite(step) & np.isfinite(total)
    rises = np.abs(np.diff(total[both]))
    return bool(both.sum() > 3 and _close(np.abs(step[both][1:]), rises, 0.03))


def _is_mean(at: int, columns: list[int], values: dict[int, Array]) -> bool:
    others = [values[other] for other in columns if other != at]
    distinct = [own for own in others if not _close(own, values[at], 0.002)]
    return any(
        len(group) > 1 and _close(np.mean(group, axis=0), values[at], 0.004)
        for group in (others, distinct)
    )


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


def _alike(dials: list[Array]) -> bool:
    """A tilting head sets its dials apart, but a dead dial or another pile sets them further."""
    return all(
        _close(a, b, 0.5) and _close(b, a, 1.0)
        for a, b in combinations(sorted(dials, key=np.nanmax), 2)
    )
