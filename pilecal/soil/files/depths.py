"""The depth of each reading, and the readings that make one sounding from the top down."""

from itertools import pairwise

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.notices import Code
from pilecal.core.numerics import Array
from pilecal.soil.files.logs import Log
from pilecal.tables.body import rows_named
from pilecal.tables.columns import Numbers
from pilecal.tables.grid import file_error
from pilecal.tables.layout import Layout

STEP_BACK_M = 0.2
"""The rods rebound by less when one is added. More is another test, or a slip."""
LARGEST = 1e12


def check_sizes(numbers: Numbers) -> None:
    for index, value in enumerate(numbers.values):
        if value and abs(value) > LARGEST:
            raise file_error(
                f"{numbers.cell(index)}: {value:g} is no reading. Correct it, or set missing to it."
            )


def below_ground(numbers: Numbers) -> Array:
    """In m and positive, with NaN for a void."""
    values = np.array(numbers.converted("length"), dtype=float)
    if (values < 0).any() and (values > 0).any():
        fewer = min(values < 0, values > 0, key=np.count_nonzero)
        raise file_error(
            f"{numbers.cell(int(fewer.argmax()))}: the depths have both signs, as levels do. "
            "Give depths below the ground."
        )
    if (values < 0).any():
        message = f"{numbers.title} is negative, and was read as depth below the ground."
        numbers.layout.warn(Code.INFERRED_LAYOUT, message)
    return np.asarray(np.abs(values))


def true_depths(depth: Array | None, length: Array | None) -> Array:
    """The depth corrected for slant. Where it is void, the rods' length less the slant nearby."""
    if depth is None or length is None:
        return np.asarray(length if depth is None else depth)
    both = np.flatnonzero(np.isfinite(depth) & np.isfinite(length))
    if not (depth > 0).any():
        return length
    if not len(both):
        return depth
    both = both[np.argsort(length[both])]
    slant = np.interp(length, length[both], (length - depth)[both])
    return np.where(np.isfinite(depth), depth, np.maximum(length - slant, 0))


def pushes_of(layout: Layout) -> list[str]:
    columns = [at for at, role in layout.label_roles.items() if role == "push"]
    return layout.texts(columns[0]) if columns else [""] * len(layout.data)


def leave_out(layout: Layout, indices: list[int], code: Code, why: str) -> None:
    numbers = sorted(layout.data[at].number for at in indices)
    for number in numbers:
        layout.uses[number] = "excluded"
    if numbers:
        layout.warn(code, f"{rows_named(numbers)} left out, {why}.")


def descending(log: Log, depth: Array, kept: list[int]) -> list[int]:
    """Those of the rows that each go deeper than the last, push by push."""
    layout, names = log.layout, pushes_of(log.layout)
    if log.is_unordered or (np.diff(depth[kept]) <= 0).all():
        kept = sorted(kept, key=depth.__getitem__)
    pushes: dict[str, list[int]] = {}
    for at in kept:
        pushes.setdefault(names[at], []).append(at)
    rising, repeated, overlapping = list[int](), list[int](), list[int]()
    for at in (at for push in pushes.values() for at in push):
        back = depth[rising[-1]] - depth[at] if rising else -1
        if back < 0:
            rising.append(at)
        elif back <= STEP_BACK_M:
            repeated.append(at)
        elif len(pushes) > 1:
            overlapping.append(at)
        else:
            raise InputError(
                f"Row {layout.data[at].number} is at {depth[at]:g} m, after "
                f"{depth[rising[-1]]:g} m in row {layout.data[rising[-1]].number}. Correct the "
                "depth, or set rows or where to one sounding.",
                "/rows",
            )
    code = Code.DOUBTFUL_ROWS if len(repeated) > len(rising) / 2 else Code.SKIPPED_ROWS
    leave_out(layout, repeated, code, "as no deeper than the reading before")
    why = "as another push had passed that depth. Set where=SCPG_TESN:… to choose the pushes"
    leave_out(layout, overlapping, Code.DOUBTFUL_ROWS, why)
    gaps = [(depth[b] - depth[a], depth[a]) for a, b in pairwise(rising) if names[a] != names[b]]
    if gaps:
        size, top = max(gaps)
        message = (
            f"{len(gaps) + 1} pushes were joined. The longest gap between them is {size:.2f} m, "
            f"below {top:g} m."
        )
        layout.warn(Code.JOINED_PUSHES, message)
    return rising
