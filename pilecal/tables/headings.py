"""A heading's name and unit, and the column that a caller means."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from pilecal.tables.units import ONLY_STATED, Unit, find_unit, scaled_unit

LONGEST = 200
_UNMISTAKABLE = ("kn", "mn", "kip", "kips", "lbf", "kpa", "mpa", "psi", "ksi", "psf", "ksf", "tsf")
"""Units that count in the middle of a heading too."""
_BRACKET = re.compile(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]")
_SCALE = re.compile(
    r"(?<![a-z])[x×*] ?(10+|1,000|0?[.,]0*1)(?!\^?[-−⁻] ?[6⁶])|(?<![\d.,])0[.,]00?1(?! ?[\dDB%])|"
    r"/ ?10+\b|['’]000|\b1e[-+]?\d|\b10 ?(\^|[⁻²³])(?![-−]?[6⁶])|thousand|hundred|\btenths|тыс|"
    r"(?-i:\bdiv(ision)?s?\b)|\b10+ ?[x×]",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    text: str
    name: str
    """In snake case, without the unit."""
    unit: Unit | None
    doubt: str = ""
    """Text that may be a unit or a scale, and was not understood."""
    letter: Unit | None = None
    """The unit that a lone last letter would be, as in `load_t` or `P_t`."""
    is_stated: bool = False
    """Whether the caller gave the unit."""

    @property
    def dimension(self) -> str | None:
        return self.unit.dimension if self.unit else None

    @property
    def has_bracket(self) -> bool:
        return bool(_BRACKET.search(self.text))

    def could_be(self, *dimensions: str) -> bool:
        return self.unit is None or self.letter is not None or self.dimension in dimensions


def slug(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return "_".join(re.findall(r"[^\W_]+", spaced.lower()))


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    text = " ".join(text[:LONGEST].split()).lstrip("# ")
    brackets = list(_BRACKET.finditer(text))
    stated = [found for bracket in brackets if (found := _in_bracket(text, bracket))]
    # In `Settlement (s) (mm)`, the first is a symbol.
    stated.sort(key=lambda found: (found[1].dimension == "other", len(found[1].symbol) == 1))
    if found := next(iter(stated), None) or _after_mark(text):
        rest, unit = found
        others = [u for _, u in stated[1:] if u.dimension == unit.dimension and u.size != unit.size]
        doubt = others[0].symbol if others else _scale_in(rest)
        return Heading(text, slug(rest), unit, doubt)
    heading = _among_words(text)
    unknown = [bracket[1] for bracket in brackets if not heading.unit and _is_unit_like(bracket[1])]
    return heading._replace(doubt=_scale_in(text) or next(iter(unknown), ""))


def _scale_in(text: str) -> str:
    found = _SCALE.search(text)
    return found[0] if found else ""


def _is_unit_like(text: str) -> bool:
    """`kp` or `кгс/м` may be a unit. `API`, `α`, `1996` and `Davisson` are names."""
    text = text.strip()
    if re.fullmatch(r"[A-Z]{3,}|[a-zA-Zα-ω]|[\d\W]*|[A-Z][a-z]{3,}|[QRP]_?\w{1,2}", text):
        return False
    return len(text) <= 4 or ("/" in text and len(text) <= 10)


def _in_bracket(text: str, bracket: re.Match[str]) -> tuple[str, Unit] | None:
    for part in (bracket[1], *re.split(r"[,;](?!\d)", bracket[1])):  # (kN, Davisson)
        if unit := scaled_unit(part):
            rest = bracket[1].replace(part, "", 1)
            return f"{text[: bracket.start()]} {rest} {text[bracket.end() :]}", unit
    return None


def _after_mark(text: str) -> tuple[str, Unit] | None:
    """As in `Load, t`, `Q/kN`, `Settlement in 0.01 mm` or `Settlement ×0.01 mm`."""
    for mark in re.finditer(r"[,;:](?!\d)|/| in | en |(?<= )(?=[x×] ?\d|0[.,]0|1/10)", text):
        before, after = text[: mark.start()], text[mark.end() :]
        unit = scaled_unit(after)
        if unit is None or not before:
            continue
        over_a_unit = mark[0] == "/" and (len(after.strip()) == 1 or parse_heading(before).unit)
        if not over_a_unit and (unit.dimension != "other" or len(after.strip()) > 1):
            return before, unit
    return None


def _among_words(text: str) -> Heading:
    words = slug(text).split("_")
    for start in range(max(1, len(words) - 4), len(words)):
        last = "".join(words[start:])
        unit = None if last in ONLY_STATED else find_unit(last)
        if unit is None:
            continue
        name = "_".join(words[:start]).removesuffix("_in")
        if len(last) > 1 or not (last.isascii() and last.isalpha()) or words[start - 1].isdecimal():
            return Heading(text, name, unit)
        if len(name) <= 2:  # a symbol and its subscript
            return Heading(text, "_".join(words), None, letter=unit)
        return Heading(text, name, unit, letter=unit)
    for at, word in enumerate(words[1:], 1):
        if word in _UNMISTAKABLE:
            return Heading(text, "_".join(words[:at] + words[at + 1 :]), find_unit(word))
    glued = re.fullmatch(r"(.*[^\x00-\x7f])([a-z]{2,3})", words[-1])  # 荷载kN
    if glued and glued[2] in (*_UNMISTAKABLE, "mm", "cm"):
        return Heading(text, "_".join([*words[:-1], glued[1]]), find_unit(glued[2]))
    return Heading(text, "_".join(words), None)


def is_letter(wanted: str) -> bool:
    return bool(re.fullmatch(r"\$[A-Za-z]{1,2}", wanted.strip()))


def select(headings: Sequence[Heading], wanted: str) -> list[int]:
    """The columns that `$C` or a heading names. An exact match wins over one by other case."""
    wanted = " ".join(wanted.split())
    if is_letter(wanted):
        position = -1
        for letter in wanted[1:].upper():
            position = 26 * (position + 1) + ord(letter) - ord("A")
        return [position] if position < len(headings) else []
    named = [(at, heading) for at, heading in enumerate(headings) if heading.text]
    return (
        [at for at, h in named if wanted == h.text]
        or [at for at, h in named if wanted == _BRACKET.sub("", h.text).strip()]
        or [at for at, h in named if slug(wanted) and slug(wanted) in (slug(h.text), h.name)]
    )
