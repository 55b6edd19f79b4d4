"""Numbers as people type them, under a decimal point or a decimal comma."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from pilecal.tables.grid import Cell, Formatted
from pilecal.tables.units import Unit, find_unit

FOOTNOTE = r"[*†‡#]{1,3}|[¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈ]\)?|\([a-z1-9]\)|[a-e]\)?"
_BLANKS = {"", "-", "--", "---", "–", "—", "/", "n/a", "n.a.", "na", "nan", "null", "none"}
_DITTO = {'"', "''", "〃", "-//-", '-"-', "do.", "ditto", "同上"}
_PARTS = re.compile(
    r"(?P<least>>=?|≥|⩾)?\s*(?P<sign>[-+−–]?)\s*(?P<digits>[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?[.,]?)"
    rf"(?P<power>[eE][-+]?[0-9]{{1,3}})?\s*(?:(?P<plus>\+)|(?P<note>{FOOTNOTE})|(?P<unit>[^\W\d].*|%))?"
)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}'’ ][0-9]{{3}})+"
    lakh = rf"[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    return re.compile(rf"(?P<whole>{whole}|{lakh})(?:[{decimal}](?P<fraction>[0-9]*))?")


_DIGITS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


class Number(NamedTuple):
    readings: dict[str, float]
    """Its value under each decimal mark that could have written it."""
    at_least: bool = False
    unit: Unit | None = None
    footnote: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1

    def value(self, mark: str) -> float:
        """Under that mark if it can be, which is good enough as evidence."""
        return self.readings.get(mark, next(iter(self.readings.values())))


def text_of(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else cell


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell.lower() in _BLANKS or cell.lower() in _DITTO)


def is_error(cell: Cell) -> bool:
    """A spreadsheet's #N/A or #DIV/0!, in any language, or a formula with no value."""
    return (
        isinstance(cell, str)
        and bool(re.fullmatch(r"#[^\W\d_][^\s]{1,14}|#{3,}", cell))
        and cell == cell.upper()
    )


def looks_numeric(cell: Cell) -> bool:
    return math.isfinite(cell) if isinstance(cell, float) else parse_number(cell) is not None


def parse_number(cell: Cell) -> Number | None:
    if isinstance(cell, str):
        return _parse_text(cell) if 0 < len(cell) < 60 else None
    if not math.isfinite(cell):
        return None
    readings = {"point": float(cell), "comma": float(cell)}
    if not isinstance(cell, Formatted):
        return Number(readings)
    footnote = cell.suffix if re.fullmatch(FOOTNOTE, cell.suffix) else ""
    return Number(readings, cell.at_least, None if footnote else find_unit(cell.suffix), footnote)


@lru_cache(maxsize=1 << 16)
def _parse_text(text: str) -> Number | None:
    parts = _PARTS.fullmatch(text.removeprefix("'"))
    if parts is None:
        return None
    unit = find_unit(parts["unit"]) if parts["unit"] else None
    if parts["unit"] and (unit is None or unit.dimension == "other"):
        return None
    sign = "" if parts["sign"] in ("", "+") else "-"
    readings = {}
    for mark, pattern in _DIGITS.items():
        if digits := pattern.fullmatch(parts["digits"]):
            whole = re.sub(r"\D", "", digits["whole"])
            value = float(f"{sign}0{whole}.{digits['fraction'] or 0}{parts['power'] or ''}")
            if math.isfinite(value):
                readings[mark] = value
    at_least = bool(parts["least"] or parts["plus"])
    return Number(readings, at_least, unit, parts["note"] or "") if readings else None
