"""From raw readings, with their holds, cycles and signs, to the loading envelope."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.numerics import Array
from pilecal.load_tests.curve import Curve

SEATING, HELD, UNLOADED = 0.01, 0.97, 0.75
"""Shares of the largest load: as good as none; still held; no longer a dip."""


class Hold(NamedTuple):
    """The readings at one new load, by position."""

    first: int
    last: int
    """Of those at that load."""
    end: int
    """Of those before the pile is unloaded, dips included."""


def compressive(readings: Array) -> Array:
    """Made positive: downward movement and compression are often written as negative."""
    extreme = readings.flat[np.nanargmax(np.abs(readings))]
    return -readings if extreme < 0 else readings


def holds(load: Array, pointer: str) -> list[Hold]:
    """Unloading and reloading are left out."""
    found: list[Hold] = []
    largest, holding = 0.0, False
    for at, value in enumerate(load.tolist()):
        if value > largest:
            found.append(Hold(at, at, at))
            largest, holding = value, True
        elif holding := holding and value > UNLOADED * largest > 0:
            found[-1] = Hold(found[-1].first, at if value >= HELD * largest else found[-1].last, at)
    if len(found) < 2 or largest < 1e-3:
        raise InputError("Give at least two rising loads, in the order taken.", pointer)
    return found


def zero_reading(load: Array) -> int | None:
    """The last before loading starts, or a first one under a seating load."""
    if started := int((load > 0).argmax()):
        return started - 1
    return 0 if load[0] <= SEATING * load.max() else None


def zeroed(load: Array, readings: Array) -> Array:
    """Readings from their zero, and positive under load."""
    zero = zero_reading(load)
    return compressive(readings if zero is None else readings - np.nan_to_num(readings[zero]))


def flipped(readings: Array) -> bool:
    """Whether `compressive` took its sign from a stray reading, against most of the others."""
    return bool((readings < 0).sum() > max((readings > 0).sum(), 1)) and bool(
        (readings > 0.5 * np.nanmax(readings)).sum() <= max(readings.size // 10, 1)
    )


def _load_spike(load: Array, movement: Array) -> int | None:
    """The largest load, if it stands far above its neighbours and did not move the pile so."""
    at = int(load.argmax())
    if (load > 0).sum() < 5 or at == 0 or not 0 < 3 * load[at - 1] < load[at]:
        return None
    if 3 * np.delete(load, at).max() < load[at]:
        return at
    goes_on = at + 1 < len(load) and load[at - 1] < load[at + 1] < load[at] / 2
    return at if goes_on and movement[at + 1] > movement[at] else None


def movement_doubts(load: Array, movement: Array, steps: list[Hold], pointer: str) -> list[Notice]:
    """Signs of a slip of the pen, a dial with no zero, or one that was reset."""
    (first, second), found = (step.first for step in steps[:2]), {}
    if zero_reading(load) is None:
        if movement[steps[-1].last] < movement[first]:
            raise InputError(
                "The movement falls as the load rises. Add a reading at no load.", pointer
            )
        expected = load[first] * (movement[second] - movement[first]) / (load[second] - load[first])
        if movement[first] > 3 * max(expected, 0) + 0.05 * movement.max():
            found[Code.NO_ZERO] = (
                f"The first movement, {movement[first]:.3g} mm, is large for its load. If the dial "
                "did not start at zero, add a reading at no load."
            )
    loaded = np.flatnonzero(load >= HELD * np.maximum.accumulate(load))
    reached = np.maximum.accumulate(movement[loaded])
    fall = reached - movement[loaded] - 0.2 * reached - 0.01 * reached[-1]
    if (spike := _load_spike(load, movement)) is not None:
        found[Code.STRAY_READING] = (
            f"Reading {spike + 1} of {pointer[1:]} has a load of {load[spike]:.5g} kN, after "
            f"{load[spike - 1]:.5g}. Lower loads after it are left out. Correct it or remove it."
        )
    if flipped(movement[load > SEATING * load.max()]):
        stray = int(movement.argmax())
        found[Code.STRAY_READING] = (
            f"The movement of reading {stray + 1}, at {load[stray]:.5g} kN, is "
            f"{movement[stray]:.4g} mm the other way from the rest, and turns the whole curve "
            "over. Correct it or remove it."
        )
    elif fall.max() > 0 and load[loaded[fall.argmax()]] > SEATING * load.max():
        at = loaded[fall.argmax()]
        found[Code.FALLING_MOVEMENT] = (
            f"At {load[at]:.5g} kN the movement is {movement[at]:.3g} mm, after "
            f"{reached[fall.argmax()]:.3g} mm under no more load. Look for a slip or a reset dial."
        )
    if reached[-1] < 0.1:
        found[Code.SMALL_MOVEMENT] = (
            f"The largest movement is {reached[-1]:.2g} mm. Is it in m? Give it in mm."
        )
    return notices_of(found)


def envelope(
    loads: Sequence[float], movements: Sequence[float], pointer: str, fit_from: float | None = None
) -> tuple[Curve, list[Notice]]:
    """A held load counts with its greatest movement. The largest load keeps its first one too."""
    load = compressive(np.array(loads, dtype=float))
    movement = zeroed(load, np.array(movements, dtype=float))
    steps = holds(load, pointer)
    notices, peak = movement_doubts(load, movement, steps, pointer), steps[-1].first
    points = [(load[s.first], movement[s.first : s.end + 1].max()) for s in steps[:-1]]
    points.append((load[peak], movement[peak]))
    # Creep while unloading is no plunge: the pile must still carry half its load.
    if (plunge := movement[peak:][load[peak:] >= load[peak] / 2].max()) > movement[peak]:
        points.append((load[peak], plunge))
    furthest = peak + int(movement[peak:].argmax())
    if (
        load[furthest] < 0.9 * load[peak]
        and movement[furthest] > 1.2 * movement[steps[-1].last] > 0
    ):
        message = (
            f"After its peak of {load[peak]:.5g} kN the load fell to {load[furthest]:.5g} kN as "
            "the pile moved on. The peak is used, but the pile softens."
        )
        notices.append(Code.SOFTENING.notice(message))
    kept_loads, kept_movements = np.array(points).T
    return Curve.through(kept_loads, kept_movements, fit_from), notices
