"""Which column of a load test's table is the load, which the movement, and which are gauges."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pilecal.core.schema import Text, field
from pilecal.tables.headings import Heading, select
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


class ReadingsRole(NamedTuple):
    """Unlike a `tables.roles.Role`, it may be found by its unit alone, and take several dials."""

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
        if both:
            return whole
        return sorted(whole + bare) or steps or dials


LOAD = ReadingsRole("load", "force", LOAD_WORDS, "load_column", by_unit=True)
MOVEMENT = ReadingsRole("movement", "length", MOVEMENT_WORDS, "movement_column", by_unit=True)
UPWARD = ReadingsRole("upward", "length", rf"^(?!.*({SHORTENING})).*({UP})", "upward_column")
DOWNWARD = ReadingsRole("downward", "length", DOWN, "downward_column")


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
