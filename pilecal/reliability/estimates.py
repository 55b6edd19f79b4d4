"""From the sums of a simulation to probabilities and quantiles, with their standard errors."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pilecal.core.errors import CalculationError, InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array

FEWEST_FAILURES = 10
NOISY = 0.1
"""The relative standard error of p_f above which a result carries a warning."""


class Estimate(NamedTuple):
    value: float
    standard_error: float
    noise: float
    """The standard error of p_f, over p_f."""

    @classmethod
    def from_rows(cls, rows: Array) -> list["Estimate"]:
        return [cls(*row) for row in rows.tolist()]

    def warnings(self, samples: int) -> list[Notice]:
        if self.noise <= NOISY:
            return []
        needed = _round_up(samples * (self.noise / NOISY) ** 2)
        message = (
            f"The simulated failure probability has a standard error of {self.noise:.0%}. "
            f"About {needed:,} samples would bring it to {NOISY:.0%}."
        )
        return [Code.NOISY_ESTIMATE.notice(message)]


def _round_up(count: float) -> int:
    unit = 10 ** max(int(math.log10(count)) - 1, 0)
    return int(math.ceil(count / unit - 1e-9) * unit)


def require_failures(samples: int, pf: float) -> None:
    """Refuse to count failures that the samples would hardly contain."""
    if samples * pf >= FEWEST_FAILURES * (1 - 1e-9):
        return
    if pf < 1e-12:
        raise InputError(
            "No feasible count resolves a p_f below 1e-12. Use 'importance'.", "/estimator"
        )
    raise InputError(
        f"Counting at a p_f of {pf:.2g} needs at least {_round_up(FEWEST_FAILURES / pf):,} samples "
        f"to see {FEWEST_FAILURES} failures, and {_round_up(1 / (NOISY**2 * pf)):,} for an error "
        f"of {NOISY:.0%}. Raise samples, or use the estimator 'importance'.",
        "/samples",
    )


@dataclass(frozen=True)
class TailCurve:
    """An estimated p_f that falls along ascending stations."""

    stations: Array
    pf: Array
    error: Array

    @classmethod
    def of(cls, stations: Array, sums: Array, samples: int) -> "TailCurve":
        """From the sums of each sample's contribution to p_f, and of its square."""
        mean, square = sums / samples
        return cls(stations, mean, np.sqrt(np.maximum(square - mean**2, 0) / (samples - 1)))

    def probability(self, station: int) -> Estimate:
        pf, error = float(self.pf[station]), float(self.error[station])
        if not 1e-150 < pf < 1 - 1e-12:
            raise CalculationError(
                f"{'Every' if pf > 0.5 else 'No'} sample failed, so the simulation has no β. "
                "Raise samples, or use a method that does not simulate."
            )
        return Estimate(pf, error, error / pf)

    def crossing(self, pf: float) -> Estimate:
        """The station at which the curve reaches p_f.

        Its standard error is Woodruff's: that of p_f, carried across the curve.
        """
        if not self.pf[-1] < pf < self.pf[0]:
            raise CalculationError(f"The samples do not resolve a p_f of {pf:.2g}. Raise samples.")
        rising = np.log(np.maximum(self.pf[::-1], 1e-3 * pf))
        noise = float(np.interp(math.log(pf), rising, self.error[::-1])) / pf
        levels = math.log(pf) + noise * np.array([0, -2, 2])
        value, high, low = np.exp(np.interp(levels, rising, np.log(self.stations[::-1])))
        return Estimate(float(value), float(high - low) / 4, noise)
