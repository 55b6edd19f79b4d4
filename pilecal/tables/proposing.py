"""From a file to the layout that pilecal proposes for it."""

import contextlib
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.schema import listing
from pilecal.tables.body import check_widths, sort_rows
from pilecal.tables.grid import UNSAVED, Grid, Row, file_error, grids, transposed
from pilecal.tables.head import SEARCHED_ROWS, Head, find_head, likely_head, stated_head
from pilecal.tables.headings import Heading, parse_heading
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import looks_numeric
from pilecal.tables.opened import Opened, Source, bytes_of
from pilecal.tables.options import ReadOptions, column_and_value, no_such_column
from pilecal.tables.units import scaled_unit


class Purpose(NamedTuple):
    """What a table is read for."""

    candidates: Callable[[Sequence[Heading], Any], list[int]]
    """By their words and the options, the columns that may be wanted. None unless they suffice."""
    assign: Callable[[Layout], None]
    """Gives columns their roles, by the numbers too, and asks where that stays open."""
    in_order: bool = False
    """Whether the rows are readings in the order taken."""


class _Found(NamedTuple):
    grid: Grid
    top: list[Row]
    head: Head
    wanted: int
    """How many of its columns were recognised."""


def propose(data: Source, options: ReadOptions, purpose: Purpose) -> Layout:
    """Raises `InputError` only for a file that does not open."""
    found = _locate(data, options, purpose)
    if options.transpose is None and not found[0].wanted and _is_wide(found[0]):
        with contextlib.suppress(InputError):
            turned = _locate(data, options.model_copy(update={"transpose": True}), purpose)
            found = (
                turned
                if turned[0].wanted
                and _numbers(turned[0]) > 5
                and turned[0].grid.delimiter == found[0].grid.delimiter
                else found
            )
    (grid, top, head, _), *others = found
    rows = top + list(grid.rows)
    width = max((len(row.cells) for row in rows[head.span.stop :]), default=0)
    unnamed = [parse_heading("")] * (width - len(head.headings))
    layout = Layout(grid, rows, head.headings + unnamed, options)
    for at, row in enumerate(rows[: head.span.stop]):
        layout.uses[row.number] = "heading" if at in head.span else "title"
    if others:
        sheets = [str(own.sheet) for own in (grid, *(other.grid for other in others))]
        layout.ask(
            "sheet",
            f"Several sheets hold such a table: {listing(sheets)}. Set sheet to one.",
            sheets,
        )
    _say_how_it_opened(layout, head)
    try:
        _read_body(layout, rows[head.span.stop :], purpose)
        check_widths(layout, len(head.headings))
        if layout.data:
            purpose.assign(layout)
        else:
            _ask_for_data(layout, data, purpose)
    except InputError as error:
        layout.refuse(error)
    return layout


def _read_body(layout: Layout, body: list[Row], purpose: Purpose) -> None:
    layout.headings = with_stated_units(layout.headings, layout.options, strict=True)
    chosen = purpose.candidates(layout.headings, layout.options) or [
        at
        for at in range(len(layout.headings))
        if 2 * sum(looks_numeric(row.cell(at)) for row in body[:50]) >= len(body[:50])
    ]
    sort_rows(layout, body, chosen, purpose.in_order)


def _ask_for_data(layout: Layout, data: Source, purpose: Purpose) -> None:
    if layout.questions:
        return
    if any(UNSAVED in row.cells for row in layout.rows):
        raise file_error("Its formulas have no saved value. Open it in a spreadsheet, and save it.")
    if layout.options.rows or layout.options.where or "hidden" in layout.uses.values():
        raise InputError("No row is left to read. Set rows or where so that some are.", "/rows")
    if not purpose.candidates(layout.headings, layout.options):
        purpose.assign(layout)
    curl = "" if b"\n" in bytes_of(data) else " With curl, use -F file=@…: -d drops the line ends."
    raise file_error(f"There are no numbers below the headings. Add the rows of data.{curl}")


def _say_how_it_opened(layout: Layout, head: Head) -> None:
    encoding = layout.grid.encoding
    if encoding and not encoding.startswith("utf") and not layout.options.encoding:
        message = (
            f"The file is not UTF-8 and was read as {encoding}. If names look wrong, set encoding."
        )
        layout.warn(Code.ASSUMED_ENCODING, message)
    if layout.grid.is_transposed and not layout.options.transpose:
        message = "The table runs across the page, and was turned: its column A is now row 1."
        layout.warn(Code.INFERRED_LAYOUT, message)
    for doubt in layout.grid.doubts:
        layout.warn(Code.UNSEEN_FORMATTING, doubt)
    if head.rivals:
        message = (
            f"A short table at row {listing(head.rivals)} was passed over. Set "
            "header_row to read it."
        )
        layout.warn(Code.DOUBTFUL_ROWS, message)


def with_stated_units(
    headings: Sequence[Heading], options: ReadOptions, strict: bool = False
) -> list[Heading]:
    found = list(headings)
    for text in options.unit:
        columns, name = column_and_value(headings, text)
        unit = scaled_unit(name)
        if strict and not columns:
            raise no_such_column(headings, text.partition(":")[0], "unit")
        if strict and unit is None:
            raise InputError(
                f"'{name}' is not a unit that pilecal knows. Try kN or 0.01 mm.", "/unit"
            )
        for at in columns:
            found[at] = found[at]._replace(unit=unit, doubt="", letter=None, is_stated=True)
    return found


def _head_of(grid: Grid, options: ReadOptions, purpose: Purpose) -> _Found | None:
    top = list(islice(grid.rows, None if options.header_row else SEARCHED_ROWS + 10))

    def wanted(headings: Sequence[Heading], given: ReadOptions) -> list[int]:
        return purpose.candidates(with_stated_units(headings, given), given)

    head: Head | None
    if options.header_row is None:
        by_words = options.without_letters()
        head = find_head(top, lambda headings: wanted(headings, by_words)) or likely_head(top)
    else:
        head = stated_head(top, options.header_row)
    if head is None or not top:
        return None
    headings = head.headings or [parse_heading("")] * len(top[0].cells)
    return _Found(grid, top, head, len(wanted(headings, options)))


def _locate(data: Source, options: ReadOptions, purpose: Purpose) -> list[_Found]:
    """The delimiter or the sheets under which the table appears. Failing that, the likeliest."""
    found, faults = list[_Found](), []
    for grid in data.grids(options) if isinstance(data, Opened) else grids(data, options):
        if grid.delimiter == "space" and any(map(_is_table, found)):
            break
        try:
            if own := _head_of(transposed(grid) if options.transpose else grid, options, purpose):
                found.append(own)
        except InputError as fault:  # it may come of trying the wrong delimiter
            faults.append(fault)
    fitting = [one for one in found if one.wanted]
    if faults and not any(map(_is_table, found)):
        raise faults[0]
    if not found and options.header_row:
        raise InputError(
            f"Row {options.header_row} is empty. Give the row of the headings.", "/header_row"
        )
    if not found:
        raise file_error("The file is empty. Send a table with headings and rows.")
    if found[0].grid.sheet and (filled := [one for one in fitting if _numbers(one)]):
        return filled
    # The wrong delimiter leaves numbers stuck together, so fewer of its cells are numbers.
    best = max(map(_numeric_share, found))
    likely = [one for one in found if _numeric_share(one) >= 0.75 * best]
    return [max(likely, key=lambda one: (one.wanted > 0, _regular(one), _numeric_share(one)))]


def _numeric_share(found: _Found) -> float:
    if found.grid.sheet:
        return min(_numbers(found), 1)
    below = found.top[found.head.span.stop :][:30]
    return _numbers(found) / max(sum(cell != "" for row in below for cell in row.cells), 1)


def _is_table(found: _Found) -> bool:
    return _numbers(found) > 0 and (found.wanted > 0 or _regular(found))


def _numbers(found: _Found) -> int:
    below = found.top[found.head.span.stop :][:30]
    return sum(looks_numeric(cell) for row in below for cell in row.cells)


def _is_wide(found: _Found) -> bool:
    counts = [sum(map(looks_numeric, row.cells)) for row in found.top]
    return len(found.top) < SEARCHED_ROWS and sum(count > 4 for count in counts) > 1


def _regular(found: _Found) -> bool:
    """Under the right delimiter, the rows are as wide as their headings."""
    widths = [len(row.cells) for row in found.top[found.head.span.stop :][:30]]
    return len(found.head.headings) > 1 and 2 * widths.count(len(found.head.headings)) > len(widths)
