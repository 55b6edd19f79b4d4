"""Finding the rows of headings among titles and notes, and joining them."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from pilecal.tables.grid import Row
from pilecal.tables.headings import Heading, parse_heading
from pilecal.tables.numbers import is_blank, is_error, looks_numeric, parse_number, text_of
from pilecal.tables.units import scaled_unit

SEARCHED_ROWS = 100
TALLEST = 6
_UNITS_LABEL = re.compile(
    r"(units?|einheit(en)?|unit[eé]s?|unidad(es)?|ед\.? ?изм\.?|单位|単位|단위):?", re.I
)
_DEPTH_LABEL = re.compile(r"(gauge )?depths?\b.*", re.I)
_WORD = re.compile(r"[^\W\d_]{4}|[\u3040-\ud7af]")
_LOGGER_WORDS = {"smp", "avg", "min", "max", "tot", "std"}
Recogniser = Callable[[Sequence[Heading]], list[int]]
"""The positions of the columns that may be wanted, or none if these are not the headings."""


class Head(NamedTuple):
    headings: list[Heading]
    span: range
    """The positions of its rows."""
    rivals: tuple[int, ...] = ()
    """The numbers of rows above that head a shorter table of the same kind."""


def _texts(row: Row) -> list[str]:
    return [text_of(cell) for cell in row.cells]


def _filled(row: Row) -> list[str]:
    return [text for text in _texts(row) if not is_blank(text.strip("()[]"))]


def is_units(row: Row) -> bool:
    cells = _filled(row)
    if cells and _UNITS_LABEL.fullmatch(cells[0]):
        return True
    known = [unit for cell in cells if (unit := scaled_unit(cell))]
    # A row of symbols, such as `P, s, t`, is no row of units.
    sure = any(unit.dimension != "other" for unit in known)
    numbers = [c for c in cells if looks_numeric(c) and not scaled_unit(c)]
    return sure and not numbers and len(known) >= len(cells) / 2


def _depths(row: Row) -> list[str] | None:
    """A row that gives each gauge's depth below its name."""
    texts = _texts(row)
    label = next((text for text in texts if _DEPTH_LABEL.fullmatch(text)), "")
    of_row, found = parse_heading(label).unit, []
    for text in texts:
        number = parse_number(text)
        unit = (number.unit or of_row) if number else None
        if number and not (unit and unit.symbol in ("m", "ft")):
            return None
        found.append(f"at {number.value('point'):g} {unit.symbol}" if number and unit else "")
    return found if any(found) and not found[0] else None


def _is_heading_row(row: Row) -> bool:
    if is_units(row) or _depths(row) or row.cell(0) == "TYPE":
        return True
    # `1850 (est.)` is a reading that needs a question, not a heading.
    return not any(
        is_error(text) or looks_numeric(text) or re.match(r"[>\d]\d\d", text)
        for text in _texts(row)
    )


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Join two heading rows. A merged upper cell spans the blanks to its right."""
    joined, span = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        span = above or (span if below else "")
        unit = scaled_unit(below)
        if unit and unit.dimension != "other":
            below = f"({below.strip('()[]')})"
        joined.append(below if span == below else f"{span} {below}".strip())
    return joined


def _continues(upper: list[str], row: Row) -> bool:
    """Whether a row is the lower half of headings with merged cells."""
    lower = _texts(row)
    if (
        not any(lower[1:])
        or row.cell(0) == "TYPE"
        or {t.lower() for t in lower if t} <= _LOGGER_WORDS
    ):
        return False
    named = [text for text in upper if text]
    under_blank = any(b and not a for a, b in zip_longest(upper, lower, fillvalue=""))
    return under_blank or len(set(named)) < len(named) or not lower[0]


def _with_units(texts: list[str], row: Row) -> list[str]:
    """What is not a unit is kept too, in a row of units, so that it is asked about."""
    whole, joined, span = is_units(row), list[str](), ""
    for text, cell in zip_longest(texts, _texts(row), fillvalue=""):
        own = parse_heading(cell)
        span = text or (span if cell else "")
        unit = cell.strip("()[]") if whole else ""
        if not whole and own.unit and not own.letter and own.dimension != "other":
            unit = own.unit.symbol
        elif (
            not whole
            and len(cell) > 1
            and (alone := scaled_unit(cell))
            and alone.dimension != "other"
        ):
            unit = cell.strip("()[]")
        known = scaled_unit(unit)
        is_label = not known and (not joined or _UNITS_LABEL.fullmatch(unit))
        if is_blank(unit) or is_label or not (span or known):
            joined.append(text)
        else:
            joined.append(f"{span} ({unit})".strip())
    return joined


def _joined(rows: Sequence[Row], first: int) -> Head:
    """The headings that start at a row, with the rows of units and symbols below it."""
    texts, end = _texts(rows[first]), first + 1
    while end < min(len(rows), first + TALLEST) and _is_heading_row(rows[end]):
        row = rows[end]
        if len(_filled(row)) == 1 and row.cell(0) != "" and not is_units(row):
            break  # a subtitle
        if depths := _depths(row):
            texts = [f"{a} {b}".strip() for a, b in zip_longest(texts, depths, fillvalue="")]
        elif not is_units(row) and _continues(texts, row):
            texts = _stacked(texts, _texts(row))
        elif row.cell(0) != "TYPE":
            texts = _with_units(texts, row)
        end += 1
    if first and end == first + 1 and is_units(rows[first - 1]):
        texts, first = _with_units(texts, rows[first - 1]), first - 1
    return Head([parse_heading(text) for text in texts], range(first, end))


def stated_head(rows: Sequence[Row], number: int) -> Head | None:
    if number == 0:
        return Head([], range(0))
    first = next((at for at, row in enumerate(rows) if row.number == number), None)
    return None if first is None else _joined(rows, first)


def _is_readings(row: Row) -> bool:
    return all(isinstance(cell, float) or not cell for cell in row.cells)


def _candidates(rows: Sequence[Row], recognise: Recogniser) -> Iterator[tuple[Head, list[int]]]:
    for first, row in enumerate(rows[:SEARCHED_ROWS]):
        if all(map(_is_readings, rows[first : first + 2])):
            continue
        alone = len(_filled(row)) == 1 and row.cell(0) != ""
        wider = any(len(_filled(below)) > 1 for below in rows[first + 1 : first + 3])
        if is_units(row) or (alone and wider):
            continue
        head = _joined(rows, first)
        chosen = recognise(head.headings)
        if chosen and not any(looks_numeric(row.cell(at)) for at in chosen):
            yield head, chosen


def _is_better(upper: Head, lower: Head, chosen: list[int], more: list[int]) -> bool:
    """A title can pass for headings, so the lower row wins, unless it needs the one above."""
    names = [lower.headings[at].text for at in chosen]
    repeats = len(set(names)) < len(names)
    if repeats and len({upper.headings[at].text for at in more}) == len(more) >= len(chosen):
        return True
    is_worded = (
        [any(_WORD.search(head.headings[at].name) for at in chosen) for head in (upper, lower)]
        if more == chosen
        else []
    )
    if is_worded == [True, False]:  # a row of symbols under the words
        return True
    bare = sum(not lower.headings[at].unit for at in chosen) > sum(
        not upper.headings[at].unit for at in more
    )
    under_blank = any(
        h.text and not g.text for h, g in zip(upper.headings, lower.headings, strict=False)
    )
    return (under_blank or bare) and len(more) >= len(chosen) and set(chosen) <= set(more)


def find_head(rows: Sequence[Row], recognise: Recogniser) -> Head | None:
    """The first headings that are recognised and have a table below them."""
    by_end: dict[int, tuple[Head, list[int]]] = {}
    for head, chosen in _candidates(rows, recognise):
        upper, more = by_end.get(head.span.stop, (None, []))
        if upper is None or not _is_better(upper, head, chosen, more):
            by_end[head.span.stop] = head, chosen
    found = list(by_end.values())
    counts = []
    for at, (head, chosen) in enumerate(found):
        others = [
            other.span.start for other, _ in found[at + 1 :] if other.headings != head.headings
        ]
        below = rows[head.span.stop : others[0] if others else SEARCHED_ROWS + 10]
        needed = min(2, len(chosen))
        counts.append(
            sum(sum(looks_numeric(row.cell(c)) for c in chosen) >= needed for row in below)
        )
    if not found:
        return None
    best = max(range(len(found)), key=lambda at: min(counts[at], 3))
    rivals = [rows[found[at][0].span.start].number for at in range(best) if counts[at] > 1]
    return found[best][0]._replace(rivals=tuple(rivals))


def likely_head(rows: Sequence[Row]) -> Head:
    """By shape alone: the fullest row of words above the longest run of rows with numbers."""
    top, runs = rows[: SEARCHED_ROWS + 10], dict[int, int]()
    start = 0
    for at, row in enumerate(top):
        if not _is_heading_row(row):
            runs[start] = runs.get(start, 0) + sum(map(looks_numeric, row.cells))
        elif len(_filled(row)) > 1 or not runs or len(row.cells) == 1:
            start = at + 1
    start = max(runs, key=runs.__getitem__, default=len(top))
    width = max((len(row.cells) for row in top[start : start + 5]), default=0)
    above = []
    for at in range(start - 1, max(start - TALLEST, -1), -1):
        if not _is_heading_row(top[at]):
            break
        if not is_units(top[at]) and not any(_texts(top[at])[width or None :] if width else []):
            above.append(at)
    if not above:
        return _joined(rows, start - 1) if start else Head([], range(0))
    fullest = max(reversed(above), key=lambda at: len(_filled(top[at])))
    upper = fullest - 1
    if (
        upper in above
        and len(_filled(top[upper])) > 1
        and _continues(_texts(top[upper]), top[fullest])
    ):
        return _joined(rows, upper)
    return _joined(rows, fullest)
