"""The readings of a load test from a table, as the fields of a request."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pilecal.core.calculation import TableFields
from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.schema import Text, field, listing, validate
from pilecal.tables import Numbers, ReadOptions, Table, read_table
from pilecal.tables.cells import file_error
from pilecal.tables.headings import Heading
from pilecal.tables.units import FOOT_M

_LOAD = r"load|force|^q$|^p$"
_MOVEMENT = r"settle|movement|displacement|deflection|^s$|^w$"
_UP, _DOWN = r"(^|_)(up|upward|upwards|upper)(_|$)", r"(^|_)(down|downward|downwards|lower)(_|$)"
_DERIVED = r"residual|permanent|rebound|elastic|creep|increment|delta|(^|_)net(_|$)"
_STRAIN, _GAUGE = r"strain|^sg|^eps|^ε", r"gau?ge"
_DEPTH = re.compile(r"(?<![\d.,])(?<!\d_)(\d+(?:[.,]\d+)?)[ _]?(m|ft)(?![a-z])", re.IGNORECASE)


class ReadingsOptions(ReadOptions):
    load_column: Text | None = field("In a table, the heading of the load, if it is unclear.", None)
    movement_column: Text | None = field("Likewise of the settlement, or the movement.", None)
    upward_column: Text | None = field("Likewise of the upward movement.", None)
    downward_column: Text | None = field("Likewise of the downward movement.", None)


class _Role(NamedTuple):
    name: str
    dimension: str
    pattern: str
    parameter: str | None
    required: bool = True

    def find(self, headings: Sequence[Heading], options: ReadingsOptions) -> list[int]:
        if wanted := self.parameter and getattr(options, self.parameter):
            return [at for at, heading in enumerate(headings) if heading.answers_to(wanted)]
        free = {
            at: h
            for at, h in enumerate(headings)
            if not (_is_gauge(h) or re.search(_DERIVED, h.name))
        }
        fitting = [at for at, h in free.items() if h.unit and h.unit.dimension == self.dimension]
        named = [at for at, h in free.items() if re.search(self.pattern, h.name)]
        both = [at for at in named if at in fitting]
        if both or not self.required:
            return both
        return [at for at in named if free[at].unit is None] or (
            fitting if self.name in ("load", "movement") else []
        )


def _is_gauge(heading: Heading) -> bool:
    if (heading.unit and heading.unit.dimension == "strain") or re.search(_STRAIN, heading.name):
        return True
    # 'Dial gauge (mm)' is a movement, while the m of 'gauge 2.5 m' is its depth.
    could_be_depth = not heading.unit or re.search(r"\d[ _]?(m|ft)\b", heading.text)
    return bool(re.search(_GAUGE, heading.name) and could_be_depth)


class _Sheet:
    """The columns of a table, by role, in kN and mm."""

    def __init__(
        self, data: bytes, given: dict[str, Any], roles: Sequence[_Role], gauges: bool = False
    ) -> None:
        options = validate(ReadingsOptions, given)

        def choose(headings: Sequence[Heading]) -> list[int]:
            found = [role.find(headings, options) for role in roles]
            strains = [at for at, heading in enumerate(headings) if gauges and _is_gauge(heading)]
            whole = all(own or not role.required for role, own in zip(roles, found, strict=True))
            return (
                sorted({*strains, *(at for own in found for at in own)})
                if whole and (strains or not gauges)
                else []
            )

        needed = [role.name for role in roles if role.required] + ["'strain 2.5 m'"] * gauges
        expected = f"It needs columns such as {listing(needed)}, with units: 'load (kN)'."
        self.table: Table = read_table(data, options, choose, expected)
        self.warnings = list(self.table.warnings)
        self.columns: dict[str, list[float | None]] = {}
        headings = [column.heading for column in self.table.columns]
        for column in self.table.columns:
            piles = sorted(set(column.texts()) - {""})
            if (
                re.fullmatch(r"(test_)?pile(_no|_id|_name|_number)?", column.heading.name)
                and len(piles) > 1
            ):
                raise file_error(f"{column.title} names {listing(piles)}. Send one pile at a time.")
        for role in roles:
            found = [self.table.numbers[at] for at in role.find(headings, options)]
            if len(found) > 1:
                titles = listing([numbers.column.title for numbers in found])
                cure = f"Set {role.parameter} to one." if role.parameter else "Keep one."
                raise InputError(
                    f"The {role.name} could be {titles}. {cure}", f"/{role.parameter or 'file'}"
                )
            for numbers in found:
                per_base = 1000 if role.dimension == "length" else 1
                values = numbers.converted(role.dimension, options.ton)
                self.columns[role.name] = [value and value * per_base for value in values]

    def whole_rows(self, *names: str) -> list[int]:
        rows = self.table.columns[0].rows
        kept = [
            at for at in range(len(rows)) if all(self.columns[n][at] is not None for n in names)
        ]
        if len(kept) < 2:
            raise file_error(f"Fewer than two rows have all of: {listing(names)}. Fill them in.")
        if blank := sorted(set(rows) - {rows[at] for at in kept}):
            message = f"Rows {listing(blank)} lack one of {listing(names)}, and are left out there."
            self.warnings.append(Code.BLANK_CELLS.notice(message))
        return kept

    def lists(self, **names: str) -> dict[str, Any]:
        kept = self.whole_rows(*names.values())
        return {key: [self.columns[name][at] for at in kept] for key, name in names.items()}

    def fields(self, found: dict[str, Any]) -> TableFields:
        return TableFields(found, self.table.reading, self.warnings)


def _reader(
    read: Callable[[bytes, dict[str, Any], dict[str, Any]], TableFields],
) -> Callable[[bytes, dict[str, Any]], TableFields]:
    """Part the options of reading from the request's own fields."""

    def parted(data: bytes, parameters: dict[str, Any]) -> TableFields:
        options = {k: v for k, v in parameters.items() if k in ReadingsOptions.model_fields}
        request = {k: v for k, v in parameters.items() if k not in options}
        found = read(data, options, request)
        return found._replace(request=request | found.request)

    return parted


LOAD = _Role("load", "force", _LOAD, "load_column")
MOVEMENT = _Role("movement", "length", _MOVEMENT, "movement_column")
UPWARD = _Role("upward", "length", _UP, "upward_column")
DOWNWARD = _Role("downward", "length", _DOWN, "downward_column")


@_reader
def read_curve(data: bytes, options: dict[str, Any], _: dict[str, Any]) -> TableFields:
    sheet = _Sheet(data, options, [LOAD, MOVEMENT])
    return sheet.fields(sheet.lists(load_kn="load", settlement_mm="movement"))


@_reader
def read_branches(data: bytes, options: dict[str, Any], _: dict[str, Any]) -> TableFields:
    roles = [
        _Role("cell load", "force", rf"^(?!.*({_UP}|{_DOWN})).*({_LOAD})", "load_column", False),
        _Role("upward load", "force", _UP, None, False),
        _Role("downward load", "force", _DOWN, None, False),
        _Role("compression", "length", "compression|shortening", None, False),
        UPWARD._replace(pattern=rf"^(?!.*(compression|shortening)).*{_UP}"),
        DOWNWARD,
    ]
    sheet = _Sheet(data, options, roles)
    branches = {}
    for way in ("upward", "downward"):
        load = f"{way} load" if f"{way} load" in sheet.columns else "cell load"
        if load not in sheet.columns:
            raise file_error(f"There is no {way} load. Add a column such as 'load (kN)'.")
        more = (
            {"compression_mm": "compression"}
            if way == "upward" and "compression" in sheet.columns
            else {}
        )
        branches[way] = sheet.lists(load_kn=load, movement_mm=way, **more)
    return sheet.fields(branches)


def _depth(numbers: Numbers) -> float:
    found = _DEPTH.findall(numbers.column.heading.text)
    if len(found) != 1:
        raise InputError(
            f"{numbers.column.title} does not show its depth. Head it like 'strain 2.5 m', or "
            "give gauge_depths_m.",
            "/gauge_depths_m",
        )
    ((digits, unit),) = found
    return float(digits.replace(",", ".")) * (FOOT_M if unit.lower() == "ft" else 1)


@_reader
def read_steps(data: bytes, options: dict[str, Any], request: dict[str, Any]) -> TableFields:
    moving = [UPWARD, DOWNWARD] if request.get("cell_depth_m") else [MOVEMENT]
    sheet = _Sheet(data, options, [LOAD, *moving], gauges=True)
    gauges = [n for n in sheet.table.numbers.values() if _is_gauge(n.column.heading)]
    strains = [numbers.plain() for numbers in gauges]
    steps = [
        {"load_kn": sheet.columns["load"][at], "strains_microstrain": [own[at] for own in strains]}
        | {f"{role.name}_mm": sheet.columns[role.name][at] for role in moving}
        for at in sheet.whole_rows("load", *(role.name for role in moving))
    ]
    depths = request.get("gauge_depths_m") or [_depth(numbers) for numbers in gauges]
    return sheet.fields({"steps": steps, "gauge_depths_m": depths})
