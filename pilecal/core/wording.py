"""Numbers and names as a view writes them. A missing number is an empty text."""

import math
import re
from collections.abc import Sequence

_UNITS = {"m": "m", "m2": "m²", "mm": "mm", "kn": "kN", "kpa": "kPa", "mpa": "MPa"}
_WORDS = {"phi": "φ", "beta": "β", "pf": "failure probability", "cov": "V"}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LONG_WORD = re.compile(r"\S{9,}")
_BREAK = re.compile(r"_(?=.)|[^_]{14}(?=[^_]{2})")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def fixed(value: float | None, decimals: int = 2) -> str:
    if value is None:
        return ""
    return f"{value:z,.{decimals}f}".replace("-", "−")


def factor(phi: float | None) -> str:
    """A resistance factor, to the two decimals of a code."""
    if phi is not None and 0 <= phi < 0.005:
        return "<0.01"
    return fixed(phi)


def figures(value: float | None, digits: int = 3) -> str:
    """To so many significant figures, but never less than its whole part."""
    if value is None:
        return ""
    if abs(value) >= 10 ** (digits - 1):
        return fixed(value, 0)
    return f"{value:z.{digits}g}".replace("-", "−")


def probability(pf: float | None) -> str:
    """As 0.023 or 1.3 × 10⁻³."""
    if pf is None:
        return ""
    if pf >= 0.01 or pf <= 0:
        return f"{pf:.2g}"
    mantissa, exponent = f"{pf:.1e}".split("e")
    return f"{mantissa} × 10{str(int(exponent)).translate(_RAISED)}"


def error(standard_error: float | None) -> str:
    """A standard error, to its first figure."""
    if not standard_error:
        return ""
    decimals = max(-math.floor(math.log10(standard_error)), 0)
    return f"± {standard_error:.{decimals}f}"


def in_words(items: Sequence[str]) -> str:
    """As 'a, b and c'."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def capitalised(text: str) -> str:
    """Greek letters keep their case, which is their meaning."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def label(name: str) -> str:
    """`mean_load_kn` as 'mean load (kN)'."""
    words, unit = re.split("[_.]", name), ""
    if len(words) > 1 and words[-1] in _UNITS:
        unit = f" ({_UNITS[words.pop()]})"
    return " ".join(_WORDS.get(word, word) for word in words) + unit


def printable(text: str) -> str:
    """Without the characters that XML, terminals and spreadsheets cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def pieces(text: str) -> list[str]:
    """Cut where a long name may wrap: after an underscore, or else every 14 characters."""
    cut = _LONG_WORD.sub(lambda word: _BREAK.sub("\\g<0>\n", word[0]), printable(text))
    return cut.split("\n")


def least_width(text: str) -> int:
    """In characters, when it wraps wherever it may."""
    return max(map(len, " ".join(pieces(text)).split()), default=0)


def short(text: object, most: int = 40) -> str:
    """A user's text, fit for a label."""
    words = printable(str(text)).lstrip("_")  # matplotlib hides a label that starts with one
    return words if len(words) <= most else words[: most - 1] + "…"
