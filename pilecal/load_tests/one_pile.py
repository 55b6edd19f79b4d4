"""Whether a table of readings holds one test, or several that would be spliced."""

import re
from itertools import pairwise

import numpy as np

from pilecal.core.numerics import Array
from pilecal.core.schema import listing
from pilecal.load_tests.envelope import compressive
from pilecal.tables.grid import letters
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import looks_numeric
from pilecal.tables.options import as_ranges

_PILE = (
    r"((test_)?pile|pfahl|pieu|pilote|estaca|paal|свая|桩号|杭)(_no|_nr|_id|_name|_number|"
    r"_ref)?|loca_id"
)
_STAGE = r"cycl|zykl|ciclo|stage|step|phase|load|hold|day|date|time|цикл|ступ|этап|循环|加载|卸载"


def check(layout: Layout, load_at: int, movement_at: int) -> None:
    """The caller who states `rows` has settled this."""
    if layout.options.rows:
        return
    evidence = layout.evidence([load_at, movement_at])
    load, movement = evidence[load_at], evidence[movement_at]
    if not (np.isfinite(load) & np.isfinite(movement)).any():
        return
    filled = np.maximum.accumulate(np.where(np.isfinite(load), np.arange(len(load)), 0))
    load = compressive(np.nan_to_num(load[filled]))
    movement = compressive(movement - movement[np.isfinite(movement)][0])
    for at, heading in enumerate(layout.headings):
        if at in layout.roles:
            continue
        labels = layout.labels_of(layout.data, at)
        names = list(dict.fromkeys(filter(None, labels)))
        is_pile = re.fullmatch(_PILE, heading.name) and len({name.casefold() for name in names}) > 1
        of_stages = re.search(_STAGE, " ".join([heading.name, *names[:20]]).lower()) or heading.unit
        if is_pile or (
            1 < len(names) <= 200 and not of_stages and _each_a_test(labels, names, load)
        ):
            choices = [f"${letters(at)}:{name}" for name in names[:20]]
            message = (
                f"{layout.title(at)} names {listing(names)}. Read one pile at a time: set "
                f"where={choices[0]}."
            )
            layout.ask("where", message, choices, at)
            return
    if starts := _restarts(layout, load, movement):
        numbers = [row.number for row in layout.data]
        parts = [
            as_ranges(numbers[a:b]) for a, b in zip([0, *starts], [*starts, None], strict=True)
        ]
        message = (
            f"At row {numbers[starts[0]]} load and movement start again, as for another pile or a "
            "reset dial. "
            f"Read one pile at a time: set rows={parts[0]}, or to all the rows if they "
            "are one test."
        )
        layout.ask("rows", message, [*parts[:20], as_ranges(numbers)])


def _each_a_test(labels: list[str], names: list[str], load: Array) -> bool:
    """Whether the load rises from low to high under each name."""
    runs = 1 + sum(a != b for a, b in pairwise(labels))
    like_ids = all(re.fullmatch(r"[^\W\d]+[ -]?\d+\w?", name) for name in names)
    if "" in labels or (runs > len(names) and (not like_ids or any(map(looks_numeric, names)))):
        return False
    column = np.array(labels)
    own = [load[column == name] for name in names]
    return all(len(loads) >= 3 and loads[0] < 0.5 * loads.max() for loads in own)


def _restarts(layout: Layout, load: Array, movement: Array) -> list[int]:
    """A cycle leaves some settlement behind. Another test starts with none."""
    read = np.flatnonzero(np.isfinite(movement))
    q, w = load[read], movement[read]
    most_q, most_w = np.maximum.accumulate(q), np.maximum.accumulate(w)
    later = np.maximum.accumulate(q[::-1])[::-1]
    found = []
    for at in range(3, len(read) - 2):
        rises_again = (
            q[at] <= q[at - 1] and q[at] < 0.5 * later[at] and later[at] > 0.3 * most_q[at]
        )
        if not rises_again or w[at] >= w[at - 1] or q[at + 1] < q[at]:
            continue
        fresh = w[at] <= 0.002 * most_w[at] and w[at - 1] > 0.02 * most_w[at]
        fresh = fresh and not _retraces(q, w, at)
        jumps = q[at - 1] > 0.7 * most_q[at] and q[0] > 0 and 0 < q[at] < 0.4 * most_q[at]
        jumps = jumps and w[at] < 0.08 * most_w[at]
        if fresh or jumps or _under_a_new_title(layout, int(read[at - 1]), int(read[at])):
            found.append(int(read[at]))
    return found


def _retraces(load: Array, movement: Array, start: int) -> bool:
    """An elastic pile goes back up its own curve, and on beyond it."""
    peak = int(load[:start].argmax())
    beyond = np.flatnonzero(load[start:] > load[peak])
    if not len(beyond):
        return False
    again = slice(start, start + int(beyond[0]) + 1)
    reached = np.interp(load[peak], load[again], movement[again])
    return bool(abs(reached - movement[peak]) < 0.05 * movement[peak])


def _under_a_new_title(layout: Layout, before: int, at: int) -> bool:
    between = range(layout.data[before].number + 1, layout.data[at].number)
    texts = (
        [str(cell) for row in layout.rows if row.number in between for cell in row.cells]
        if between
        else []
    )
    return any(
        re.search(r"(?i)\bpile\b|\bT?P[- ]?\d", text) and not re.search(_STAGE, text.lower())
        for text in texts
    )
