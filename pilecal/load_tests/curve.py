"""A load against its movement, and its extension by a hyperbola."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.numerics import Array
from pilecal.core.schema import Model, field

FARTHEST = 10
"""A hyperbola whose asymptote is this many times the largest load is a straight line."""
FAR = 1.25
FAR_MOVEMENT = 5
LEVEL, MAYBE_INCHES_MM = 1.1, 5
"""A curve that gains under a tenth is level, and may be carried far, unless it hardly moved."""


class Hyperbola(NamedTuple):
    """w/Q = a + b w (Chin). Its asymptote is 1/b."""

    a: float
    b: float
    r_squared: float

    def load(self, movement: float) -> float:
        return movement / (self.a + self.b * movement)


class Reached(NamedTuple):
    load: float | None
    """None where the curve gives none."""
    movement: float | None
    extrapolated: bool


class Extrapolation(Model):
    extrapolated: bool = field("Whether it lies beyond what was measured.")
    extrapolation_ratio: float | None = field("If so, its ratio to the largest measured.", None)
    r_squared: float | None = field("If so, R² of the hyperbola w/Q = a + b w.", None)

    def warnings(
        self, subject: str, read_at_mm: float | None, moved_mm: float, test_mm: float
    ) -> list[Notice]:
        """Its own curve reached `moved_mm`, and the largest movement of the test was `test_mm`."""
        found, ratio, how_far = {}, self.extrapolation_ratio or 0, []
        if ratio > FAR:
            how_far.append(f"{ratio:.2f} times the largest measured")
        cure = "Prefer to treat the test as stopped before failure."
        if self.extrapolated and read_at_mm and read_at_mm > FAR_MOVEMENT * moved_mm > 0:
            if ratio > LEVEL or test_mm < MAYBE_INCHES_MM:
                how_far.append(f"{read_at_mm / moved_mm:.3g} times the largest movement")
            if test_mm < MAYBE_INCHES_MM:
                cure += f" The test moved only {test_mm:.3g} mm: are its movements in inches?"
        if how_far:
            found[Code.FAR_EXTRAPOLATION] = (
                f"{subject} is extrapolated to {' and '.join(how_far)}. {cure}"
            )
        if self.r_squared is not None and self.r_squared < 0.9:
            found[Code.POOR_FIT] = f"{subject} rests on a hyperbola with R² = {self.r_squared:.2f}."
        return notices_of(found)


@dataclass(frozen=True)
class Curve:
    """It starts at zero, and its movement never falls."""

    load: Array
    movement: Array
    fit_from: float | None = None
    """The least load that the hyperbola is fitted to. By default half the largest."""

    @classmethod
    def through(cls, load: Array, movement: Array, fit_from: float | None = None) -> "Curve":
        return cls(np.append(0, load), np.maximum.accumulate(np.append(0, movement)), fit_from)

    @property
    def largest(self) -> float:
        return float(self.load.max())

    @cached_property
    def hyperbola(self) -> Hyperbola | None:
        """None where the points show no clear bend."""
        usable = np.flatnonzero((self.load > 0) & (self.movement > 0))
        least = self.largest / 2 if self.fit_from is None else self.fit_from
        chosen = usable[self.load[usable] >= least]
        chosen = chosen if len(chosen) >= 3 else usable[-3:]
        if len(chosen) < 3 or np.ptp(w := self.movement[chosen]) < 1e-6 * w[-1]:
            return None
        y = w / self.load[chosen]
        b = float((w - w.mean()) @ y / ((w - w.mean()) @ (w - w.mean())))
        a = float(y.mean() - b * w.mean())
        if b * FARTHEST * self.largest < 1 or a + b * self.movement[-1] <= 0:
            return None
        r_squared = min(b * b * float(w.var() / y.var()), 1.0)
        bends = r_squared * (len(w) - 2) > 4 * (1 - r_squared)  # b is two standard errors from 0
        return Hyperbola(a, b, r_squared) if bends else None

    def at(self, movement: float) -> Reached:
        """Beyond the last point, the hyperbola continues from it."""
        end = float(self.movement[-1])
        if movement <= end * (1 + 1e-12):
            return Reached(float(np.interp(movement, self.movement, self.load)), movement, False)
        if (fit := self.hyperbola) is None:
            return Reached(None, None, False)
        return Reached(float(self.load[-1]) + fit.load(movement) - fit.load(end), movement, True)

    def smoothed(self, movement: float) -> Reached:
        """As `at`, but where the nearby points zigzag, from a parabola through them in ln w."""
        near = (self.movement > movement / 2) & (self.movement < 2 * movement)
        w, load = self.movement[near], self.load[near]
        if len(w) < 5 or not w[0] < movement < w[-1] or np.diff(w).min() <= 0:
            return self.at(movement)
        bends = np.diff(np.diff(load) / np.diff(w))
        if not (bends > 0.002 * self.largest / movement).any():
            return self.at(movement)
        design = np.vander(np.log(w / movement), 3)
        return Reached(float(np.linalg.lstsq(design, load)[0][-1]), movement, False)

    def crossing(self, offset: float, slope: float) -> Reached:
        """Where the movement first reaches offset + slope × load."""
        excess = self.movement - offset - slope * self.load
        if (excess >= 0).any():
            past = int((excess >= 0).argmax())
            pair = slice(past - 1, past + 1)
            load = float(np.interp(0, excess[pair], self.load[pair]))
            return Reached(load, offset + slope * load, False)
        if self.hyperbola is None:
            return Reached(None, None, False)
        end, most = float(self.movement[-1]), self.largest + 1 / self.hyperbola.b
        beyond = 2 * (end + offset + slope * most)
        found = brentq(lambda w: w - offset - slope * (self.at(w).load or 0), end, beyond)
        return self.at(found)

    def extrapolation(self, reached: Reached) -> Extrapolation:
        if not (reached.extrapolated and reached.load and self.hyperbola):
            return Extrapolation(extrapolated=False)
        return Extrapolation(
            extrapolated=True,
            extrapolation_ratio=reached.load / self.largest,
            r_squared=self.hyperbola.r_squared,
        )
