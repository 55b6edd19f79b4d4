"""The use of each row below the headings: data, or why not."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from pilecal.core.notices import Code
from pilecal.core.reading import Use
from pilecal.core.schema import listing
from pilecal.tables.grid import Row, letters
from pilecal.tables.head import is_units
from pilecal.tables.headings import parse_heading, slug
from pilecal.tables.numbers import is_blank, is_error, looks_numeric, parse_number, text_of
from pilecal.tables.options import as_ranges, column_and_value, no_such_column
from pilecal.tables.summaries import find_summaries
from pilecal.tables.units import scaled_unit

if TYPE_CHECKING:
    from pilecal.tables.layout import Layout

_NOTE = re.compile(
    r"[*#`†‡¹²³]|\(?\w\)|(foot)?notes?\b|sources?\b|remarks?\b|\S+ \S+ \S|.*:$|\w+: ", re.I
)
_LEFT_OUT: dict[Use, tuple[Code, str]] = {
    "hidden": (Code.HIDDEN_ROWS, "hidden or filtered out in the workbook"),
    "struck": (Code.HIDDEN_ROWS, "struck through"),
    "other table": (Code.DOUBTFUL_ROWS, "another table"),
    "numbering": (Code.SKIPPED_ROWS, "the columns' numbers"),
    "statistic": (Code.SKIPPED_ROWS, "statistics of other rows"),
    "summary": (Code.DOUBTFUL_ROWS, "taken for totals or statistics"),
    "note": (Code.SKIPPED_ROWS, "notes"),
}


def sort_rows(layout: "Layout", rows: Sequence[Row], chosen: list[int], in_order: bool) -> None:
    """Give each row its use. `chosen` are the columns that may be wanted as numbers."""
    ranges, wanted = layout.options.row_ranges(), _filter(layout)
    uses = layout.uses
    if ranges is not None:
        stated = np.zeros((1 << 20) + 2, dtype=bool)
        for numbers in ranges:
            stated[numbers.start : numbers.stop] = True
        for row in rows:
            uses[row.number] = "data" if stated[row.number] else "excluded"
    else:
        _by_shape(layout, rows, chosen)
        _summaries(layout, [row for row in rows if uses[row.number] == "data"], chosen, in_order)
        for row in rows:
            if uses[row.number] == "data" and (row.hidden or row.struck):
                uses[row.number] = "hidden" if row.hidden else "struck"
    _apply_filter(layout, rows, wanted)
    layout.data = [row for row in rows if uses[row.number] == "data"]
    _say_what_is_left_out(layout, rows)


def _by_shape(layout: "Layout", rows: Sequence[Row], chosen: list[int]) -> None:
    uses, head = (
        layout.uses,
        [row for row in layout.rows if layout.uses.get(row.number) == "heading"],
    )
    is_ags = bool(head) and head[0].cell(0) == "HEADING"
    numbering, ended = _numbering(rows, chosen), False
    for at, row in enumerate(rows):
        cells = [cell for c in chosen if not is_blank(cell := row.cell(c))]
        words = [c for c in cells if not (looks_numeric(c) or is_error(c) or layout.is_missing(c))]
        ended = ended or (is_ags and row.cell(0) == "GROUP")
        if ended:
            uses[row.number] = "other group" if is_ags else "other table"
        elif numbering is not None and row.cells == numbering.cells:
            uses[row.number] = "numbering"
        elif not cells:
            uses[row.number] = "no readings"
        elif len(cells) > 1 and all(isinstance(cell, float) for cell in cells):
            uses[row.number] = "data"  # the usual row, spared the tests below
        elif _repeats(layout, row, head, chosen):
            uses[row.number] = "heading"
        elif len(words) == len(cells) and _heads_a_table(rows[at : at + 10], words):
            ended = True
            uses[row.number] = "other table"
            _doubt_other_table(layout, row, chosen)
        elif len(words) == len(cells) and not any(
            re.match(r"[>\d]\S*$", str(word)) for word in words
        ):
            uses[row.number] = "label"
        else:
            uses[row.number] = "note" if _is_note(row, cells, chosen, layout) else "data"


def _is_note(row: Row, cells: list[str | float], chosen: list[int], layout: "Layout") -> bool:
    """A note's commas can spill words and dates into the numeric columns."""
    if sum(isinstance(c, str) and " " in c and not looks_numeric(c) for c in cells) > 1:
        return True
    filled = [cell for cell in row.cells if cell != ""]
    first = filled[0]
    if (
        not isinstance(first, str)
        or looks_numeric(first)
        or is_error(first)
        or not _NOTE.match(first)
    ):
        return False
    numbers, width = sum(map(looks_numeric, cells)), sum(bool(h.text) for h in layout.headings)
    if layout.grid.format != "text" or len(row.cells) == len(layout.headings):
        marked = not re.fullmatch(r"[\w -]+", first) or first.lower().startswith(("note", "source"))
        if not marked and len(first) < 40:
            return False
    return numbers < min(2, len(chosen)) and (len(filled) < width or not numbers)


def _repeats(layout: "Layout", row: Row, head: list[Row], chosen: list[int]) -> bool:
    """Whether it says again what the headings said, as at the top of a new page."""
    for at in chosen:
        text, heading = text_of(row.cell(at)), layout.headings[at]
        if not text:
            continue
        if looks_numeric(text) and not scaled_unit(text):
            return False
        own = parse_heading(text)
        same_name = own.name == heading.name and own.unit in (None, heading.unit) and not own.doubt
        same_unit = heading.unit is not None and scaled_unit(text) == heading.unit
        if not (
            same_name or same_unit or any(slug(text) == slug(text_of(h.cell(at))) for h in head)
        ):
            return False
    return True


def _heads_a_table(rows: Sequence[Row], words: list[str | float]) -> bool:
    """Words over the numeric columns, with numbers below. `not tested` twice is no heading."""
    has_units = is_units(rows[0]) or any(parse_heading(str(word)).unit for word in words)
    has_numbers = any(looks_numeric(cell) for row in rows[1:10] for cell in row.cells)
    return has_numbers and (has_units or len(set(words)) > 1)


def _doubt_other_table(layout: "Layout", row: Row, chosen: list[int]) -> None:
    """Unless its units show that it holds something else, it may hold more of the same."""
    for at in chosen:
        text = text_of(row.cell(at))
        theirs, ours = scaled_unit(text) or parse_heading(text).unit, layout.headings[at].unit
        if theirs and ours and theirs.dimension != ours.dimension:
            return
    above = [number for number, use in layout.uses.items() if use == "data"]
    layout.ask(
        "rows",
        f"Other headings begin at row {row.number}. Set rows to the rows of one table, and "
        f"header_row={row.number} if it is the lower one.",
        [as_ranges(above)] if above else [],
    )


def _numbering(rows: Sequence[Row], chosen: list[int]) -> Row | None:
    """The row `1, 2, 3` that some reports put under their headings."""
    if len(rows) < 2:
        return None
    first = rows[0]
    texts = {at: text_of(cell).strip("().") for at, cell in enumerate(first.cells) if cell != ""}
    small = {at: int(text) for at, text in texts.items() if re.fullmatch("[0-9]{1,2}", text)}
    rising = all(a < b for a, b in pairwise(small.values()))
    if len(small) < max(2, len(texts) - 2) or not rising or 0 in small.values():
        return None
    counts = len({number - at for at, number in small.items()}) == 1
    if counts and (len(small) >= 4 or any(text_of(first.cell(at)).startswith("(") for at in small)):
        return first
    others = [row for row in rows[1:30] if row.cells != first.cells]
    for at, number in small.items():
        below = [parse_number(row.cell(at)) for row in others if not is_blank(row.cell(at))]
        values = [abs(found.value("point")) for found in below if found]
        if counts and below and (not values or (at in chosen and values[0] == 0)):
            return first
        if (
            at in chosen
            and len(values) > 1
            and (counts or len(small) > 2)
            and 20 * number < min(values)
        ):
            return first
    return None


def _summaries(layout: "Layout", rows: list[Row], chosen: list[int], in_order: bool) -> None:
    if not rows or not chosen:
        return
    mark = layout.likely_mark(rows, chosen)
    summed = [] if in_order else chosen[:6]  # among readings, only words count
    values = np.array(
        [
            [n.value(mark) if (n := parse_number(row.cell(at))) else np.nan for at in summed]
            for row in rows
        ]
    )
    others = [at for at in range(len(layout.headings)) if at not in chosen][:8]
    labels = [[text_of(row.cell(at))[:60] for at in others] for row in rows]
    doubtful = []
    for at, verdict in find_summaries(values.clip(-1e100, 1e100), labels, in_order).items():
        layout.uses[rows[at].number] = "statistic" if verdict == "proven" else "summary"
        if verdict == "open":
            doubtful.append(rows[at].number)
    if doubtful:
        kept = [row.number for row in rows if layout.uses[row.number] == "data"]
        layout.ask(
            "rows",
            f"Is row {listing(doubtful)} a test, or a statistic of other rows? Set rows "
            "to the tests.",
            [as_ranges(kept), as_ranges(sorted(kept + doubtful))],
        )


def _filter(layout: "Layout") -> dict[int, set[str]]:
    wanted: dict[int, set[str]] = {}
    for text in layout.options.where:
        columns, value = column_and_value(layout.headings, text)
        if not columns:
            raise no_such_column(layout.headings, text.partition(":")[0], "where")
        wanted.setdefault(columns[0], set()).add(value.casefold())
    return wanted


def _apply_filter(layout: "Layout", rows: Sequence[Row], wanted: dict[int, set[str]]) -> None:
    """Several values of one column are alternatives, and several columns must all agree."""
    for at, values in wanted.items():
        data = [row for row in rows if layout.uses[row.number] in ("data", "excluded")]
        texts = layout.labels_of(data, at)
        if absent := values - {text.casefold() for text in texts}:
            known = list(dict.fromkeys(filter(None, texts)))
            message = (
                f"No row has '{min(absent)}' in column {letters(at)}. There are: {listing(known)}."
            )
            layout.ask("where", message, [f"${letters(at)}:{text}" for text in known[:20]], at)
        for row, text in zip(data, texts, strict=True):
            if text.casefold() not in values:
                layout.uses[row.number] = "excluded"


def _say_what_is_left_out(layout: "Layout", rows: Sequence[Row]) -> None:
    left: dict[Use, list[int]] = {}
    for row in rows:
        use = layout.uses[row.number]
        if use != "data" and any(looks_numeric(cell) for cell in row.cells):
            left.setdefault(use, []).append(row.number)
    for use, (code, why) in _LEFT_OUT.items():
        if use in left:
            layout.warn(
                code, f"{rows_named(left[use])} left out, as {why}. Set rows to choose otherwise."
            )
    if empty := sorted(left.get("no readings", []) + left.get("label", [])):
        layout.warn(Code.SKIPPED_ROWS, f"{rows_named(empty)} left out, for want of readings.")


def rows_named(numbers: Sequence[int]) -> str:
    runs = listing(as_ranges(numbers).split(","))
    return f"Row {runs} was" if len(numbers) == 1 else f"Rows {runs} were"


def check_widths(layout: "Layout", width: int) -> None:
    """A row longer than its fellows has been split at a comma or a space inside a cell."""
    if layout.grid.delimiter not in ("comma", "space") or not layout.data:
        return
    usual = max(width, Counter(len(row.cells) for row in layout.data).most_common(1)[0][0])
    for row in layout.data:
        if len(row.cells) > usual or (width and any(cell != "" for cell in row.cells[width:])):
            layout.ask(
                "rows",
                f"Row {row.number} has {len(row.cells)} cells under {width or usual} "
                "headings. Put quotes "
                f"around any cell that holds a {layout.grid.delimiter}, add the missing "
                "heading, or set rows to leave it out.",
            )
            return
