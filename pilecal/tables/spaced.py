"""Text whose columns are parted by spaces: lined up, or with one gap between neighbours."""

import io
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from pilecal.core import limits
from pilecal.tables.cells import TOO_LARGE, Cell, file_error

_BRACKETS = r"\([^()]{0,40}\)|\[[^\[\]]{0,40}\]"
# A bracketed unit sticks to the word before it, and a > to the number after it.
_WORD = re.compile(
    rf'"[^"]{{0,200}}"(?!\S)|(?:[>≥]=? (?=\d))?(?:{_BRACKETS}|\S)+'
    rf"(?:(?<![)\]]) (?:{_BRACKETS})(?!\S))?"
)
_NUMBER = re.compile(r"(?:[>≥]=? ?)?[-+−]?[.,]?\d(?:[\d.,]*\d)?\.?(?:[eE][-+]?\d+)?[*+]?")
_RULE = re.compile(r"(?=.*[-=_─═]{3})[-=_─═+ ]+")
_LONGEST_LINE = 20_000
Span = tuple[int, int]


class _Word(NamedTuple):
    start: int
    end: int
    text: str
    is_number: bool


Line = list[_Word]


def spaced_records(text: str) -> Iterator[list[Cell]]:
    lines = _lines(text)
    body = _body(lines)
    rows = [lines[at] for at in body]
    above = [at for at in lines if body and at < body[0]]
    headings = above[-1:]
    if headings and all(word.text[0] in "([-" for word in lines[headings[0]]):  # a row of units
        headings = above[-2:]
    columns = _columns(rows, [lines[at] for at in headings])
    width = _usual_width(rows or list(lines.values()))
    for at in range(max(lines, default=-1) + 1):
        line = lines.get(at)
        if not line:
            yield []
        elif columns:
            yield list(_by_position(line, columns, at in headings))
        else:
            yield list(_by_count(line, width, at + 1))


def _lines(text: str) -> dict[int, Line]:
    lines: dict[int, Line] = {}
    words = 0
    for at, raw in enumerate(io.StringIO(text, newline=None)):
        if at >= 1 << 20 or len(raw) > _LONGEST_LINE:
            raise file_error(TOO_LARGE)
        line = raw.rstrip().expandtabs()
        if not line or _RULE.fullmatch(line):
            continue
        lines[at] = [
            _Word(*word.span(), word[0].strip('"') or " ", bool(_NUMBER.fullmatch(word[0])))
            for word in _WORD.finditer(line)
        ]
        words += len(lines[at])
        if len(lines) > limits.TABLE_ROWS or words > limits.TABLE_CELLS:
            raise file_error(TOO_LARGE)
    return lines


def _phrases(line: Line) -> list[Line]:
    """The runs of words with single spaces between them."""
    phrases = [line[:1]]
    for left, right in pairwise(line):
        if right.start - left.end > 1:
            phrases.append([])
        phrases[-1].append(right)
    return phrases


def _joined(words: Line) -> str:
    return " ".join(word.text for word in words)


def _is_data(line: Line) -> bool:
    """Whether a number stands alone in it, as those of `Dial 1` and of a title do not."""
    return any(all(word.is_number for word in phrase) for phrase in _phrases(line))


def _body(lines: dict[int, Line]) -> list[int]:
    """The longest run of lines of data."""
    runs = [list(run) for is_data, run in groupby(lines, lambda at: _is_data(lines[at])) if is_data]
    return max(reversed(runs), key=len, default=[])


def _usual_width(lines: list[Line]) -> int:
    widths = Counter(len(line) for line in lines if any(word.is_number for word in line))
    return max(widths, key=lambda width: (widths[width], width), default=1)


def _columns(rows: list[Line], headings: list[Line]) -> list[Span]:
    """The stretches that the rows fill, or none if the rows are not lined up."""
    if not any(row[0].start or len(_phrases(row)) > 1 for row in rows):
        return []
    columns: list[Span] = []
    for start, end in sorted({(word.start, word.end) for row in rows for word in row}):
        if columns and start <= columns[-1][1]:
            columns[-1] = (columns[-1][0], max(end, columns[-1][1]))
        else:
            columns.append((start, end))
    starts = [start for start, _ in columns]
    parted, touching = set(), set()
    for row in rows:
        for left, right in pairwise(row):
            one, other = (bisect_right(starts, word.start) - 1 for word in (left, right))
            wide, numbers = right.start - left.end > 1, left.is_number and right.is_number
            thousands = len(left.text) <= 3 and re.fullmatch(r"\d{3}([.,]\d+)?", right.text)
            if one == other and (wide or numbers):
                return []
            if other == one + 1 and not wide and (thousands or not left.is_number):
                touching.add(other)
            elif other == one + 1:
                parted.add(other)
    if len(columns) > limits.TABLE_COLUMNS:
        raise file_error(TOO_LARGE)
    return _under_headings(columns, touching - parted, headings)


def _under_headings(columns: list[Span], touching: set[int], headings: list[Line]) -> list[Span]:
    """`touching` are the columns that one space always parts from the column before."""
    titles = [
        (one[0].start, one[-1].end) for one in max(map(_phrases, headings), key=len, default=[])
    ]
    bare = [title for title in titles if not _overlapped(*title, columns)]
    # `Pile 1` and `1 200` are one cell each, unless each half has a heading.
    for at in sorted(touching, reverse=True):
        halves = columns[at - 1 : at + 1]
        words = sum(bool(_overlapped(w.start, w.end, halves)) for line in headings for w in line)
        phrases = sum(bool(_overlapped(*title, halves)) for title in titles)
        spare = len(columns) > len(titles) - len(bare)
        if spare and phrases < 2 and (words < 2 or len(titles) > 1):
            columns[at - 1 : at + 1] = [(halves[0][0], halves[1][1])]
    # A column may be blank from top to bottom, and the first may have no heading.
    unnamed = bool(titles) and _overlapped(*titles[0], columns)[:1] == [1]
    blank = len(titles) + unnamed - len(columns)
    return sorted(columns + bare[::-1][: max(blank, 0)])


def _overlapped(start: int, end: int, columns: list[Span]) -> list[int]:
    return [at for at, (left, right) in enumerate(columns) if start < right and left < end]


def _nearest(start: int, end: int, columns: list[Span]) -> int:
    after = bisect_right(columns, (start, 1 << 30))
    near = range(max(after - 1, 0), min(after + 1, len(columns)))
    return max(near, key=lambda at: min(end, columns[at][1]) - max(start, columns[at][0]))


def _by_position(line: Line, columns: list[Span], is_heading: bool) -> list[str]:
    phrases = _phrases(line)
    is_data = _is_data(line)
    if not is_data:
        if len(phrases) == len(columns):
            return [_joined(phrase) for phrase in phrases]
        if len(phrases) == 1 and is_heading and len(line) == len(columns):
            return [word.text for word in line]
        spans = len(_overlapped(line[0].start, line[-1].end, columns)) > 1
        if len(phrases) == 1 and not is_heading and spans:  # a title or a note
            return [_joined(line)]
    cells: list[Line] = [[] for _ in columns]
    for phrase in phrases:
        start, end = phrase[0].start, phrase[-1].end
        if not is_data and len(_overlapped(start, end, columns)) < 2:
            cells[_nearest(start, end, columns)] += phrase
            continue
        least = 0
        for word in phrase:
            at = _nearest(word.start, word.end, columns)
            if not is_data:
                at = min(max(at, least), len(columns) - 1)
                # A heading ends with its unit, or flush with its numbers.
                least = at + 1 if word.text[-1] in ")]" or word.end == columns[at][1] else at
            cells[at].append(word)
    return [_joined(cell) for cell in cells]


def _by_count(line: Line, width: int, number: int) -> list[str]:
    """A line that is not lined up. Words that do not fit the columns stay in one cell."""
    if line[0].text == "#" and len(line) == width + 1:
        line = line[1:]
    if len(line) == width:
        return [word.text for word in line]
    phrases = _phrases(line)
    if len(phrases) == width:
        return [_joined(phrase) for phrase in phrases]
    numbers = sum(word.is_number for word in line)
    if len(line) < width and 2 * numbers > len(line):
        raise file_error(
            f"Line {number} has {len(line)} of {width} cells, and its spaces do not show which "
            "is blank. Write - for a blank cell, or line the columns up."
        )
    if len(line) > width > 1 and (_is_data(line) or numbers >= max(2, width - 1)):
        return [word.text for word in line]
    headings = re.split(r"(?<=[)\]]) ", _joined(line))
    return headings if len(headings) == width else [_joined(line)]
