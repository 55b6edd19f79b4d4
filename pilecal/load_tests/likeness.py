"""Whether columns of readings tell the same: as copies, steps, means, or dials on one head."""

from itertools import combinations

import numpy as np

from pilecal.core.numerics import Array


def from_zero(values: Array) -> Array:
    """From the first reading, and positive where it is largest."""
    known = values[np.isfinite(values)]
    if not len(known):
        return np.zeros_like(values)
    moved = values - known[0]
    return np.asarray(-moved if moved[np.nanargmax(np.abs(moved))] < 0 else moved)


def close(a: Array, b: Array, share: float) -> bool:
    both = np.isfinite(a) & np.isfinite(b)
    return bool(both.sum() > 1 and np.abs(a - b)[both].max() <= share * np.abs(b[both]).max())


def in_proportion(a: Array, b: Array) -> bool:
    return close(a / (np.nanmax(a) or 1), b / (np.nanmax(b) or 1), 0.01)


def is_step_of(step: Array, total: Array) -> bool:
    both = np.isfinite(step) & np.isfinite(total)
    rises = np.abs(np.diff(total[both]))
    return bool(both.sum() > 3 and close(np.abs(step[both][1:]), rises, 0.03))


def is_mean(at: int, columns: list[int], values: dict[int, Array]) -> bool:
    others = [values[other] for other in columns if other != at]
    distinct = [own for own in others if not close(own, values[at], 0.002)]
    return any(
        len(group) > 1 and close(np.mean(group, axis=0), values[at], 0.004)
        for group in (others, distinct)
    )


def alike(dials: list[Array]) -> bool:
    """A tilting head sets its dials apart, but a dead dial or another pile sets them further."""
    return all(
        close(a, b, 0.5) and close(b, a, 1.0)
        for a, b in combinations(sorted(dials, key=np.nanmax), 2)
    )
