"""What a spreadsheet's number format, such as `">"#,##0`, shows beside a number."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from pilecal.tables.cells import Formatted

_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].|general|e[-+](?=[0#])|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *\]", re.I)
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class _Section(NamedTuple):
    condition: tuple[str, float] | None
    divisor: float
    at_least: bool
    text: str


def shown(value: float, code: str) -> float:
    """The number as it is shown, unrounded. A percentage stays a fraction."""
    sections = _sections(code)
    for at, section in enumerate(sections):
        if section.condition:
            applies = _COMPARE[section.condition[0]](value, section.condition[1])
        elif at == len(sections) - 1:
            applies = True
        elif at == 0:
            applies = value > 0 or (value == 0 and len(sections) == 2)
        else:
            applies = value < 0
        if not applies:
            continue
        if section.at_least or section.text:
            return Formatted(value / section.divisor, section.at_least, section.text)
        return value / section.divisor
    return value


def alters(code: str) -> bool:
    """Whether it shows any number as more than its plain value."""
    return any(one.at_least or one.text or one.divisor != 1 for one in _sections(code))


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(_section(tokens) for tokens in parts[:3] if "@" not in tokens)


def _section(tokens: list[str]) -> _Section:
    conditions = [(m[1], float(m[2])) for token in tokens if (m := _CONDITION.fullmatch(token))]
    digits = [at for at, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "general")]
    first, last = (digits[0], digits[-1]) if digits else (len(tokens), len(tokens))
    before = "".join(map(_literal, tokens[:first]))
    after = "".join(map(_literal, tokens[last + 1 :]))
    # Commas that end the whole part or the fraction each divide by 1,000.
    pattern = "".join(token if len(token) == 1 else " " for token in tokens)
    commas = sum(map(len, re.findall(r"(?<=[0#?.]),++(?![0#?])", pattern)))
    before, more = re.subn("[>＞]=?|[≥≧⩾]", "", before)
    after, plus = re.subn("[+＋]", "", after)
    if "(" in before and ")" in after:  # an accountant's minus sign
        before, after = before.replace("(", "", 1), after.replace(")", "", 1)
    text = " ".join(f"{before.strip(' +-−–—')} {after.strip(' -−–—')}".split())
    condition = conditions[0] if conditions else None
    return _Section(condition, 1000.0 ** min(commas, 10), bool(more or plus), text)


def _literal(token: str) -> str:
    if token.startswith('"'):
        return token.strip('"')
    if token.startswith("\\"):
        return token[1:]
    if token.startswith("[$"):  # a currency's sign, then a locale
        return token[2:].rstrip("]").partition("-")[0]
    if token[0] in "[_*.,%":  # colours, conditions, padding and the number's own marks
        return ""
    return token
