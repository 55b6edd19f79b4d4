"""A set of load tests by name, and the reasons to doubt them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pilecal.bias.fits import Sample
from pilecal.bias.statistics import anderson_darling
from pilecal.core.notices import Code
from pilecal.core.schema import listing

ENOUGH_TESTS = 20


def sample_size(failures: int) -> dict[Code, str]:
    if failures >= ENOUGH_TESTS:
        return {}
    message = (
        f"Only {failures} tests reached failure, so the bias and V are uncertain, and φ more so."
    )
    return {Code.SMALL_SAMPLE: message}


class Tests(NamedTuple):
    values: list[float]
    censored: list[bool]
    rows: list[str] | None = None
    predicted: list[float] | None = None
    unit: str | None = None

    def row(self, position: int) -> str:
        return self.rows[position] if self.rows else f"value {position + 1}"

    def describe(self, positions: Sequence[int]) -> str:
        return listing([f"{self.row(at)} with a bias of {self.values[at]:.3g}" for at in positions])

    def sample(self, positions: Sequence[int]) -> Sample:
        chosen = np.array(positions, dtype=int)
        return Sample(np.array(self.values)[chosen], np.array(self.censored, dtype=bool)[chosen])

    def doubts(self, kept: Sequence[int]) -> dict[Code, str]:
        found, sample = {}, self.sample(kept)
        if stopped := [self.row(at) for at in kept if self.censored[at]]:
            found[Code.CENSORED_TESTS] = (
                f"Stopped early, and so counted as 'at least': {listing(stopped)}."
            )
        elif (test := anderson_darling(sample.values)) and test.lognormal_rejected:
            found[Code.LOGNORMAL_REJECTED] = (
                f"The lognormal is rejected: A² is {test.lognormal:.2f}, above "
                f"{test.critical:.2f}. Try the fit 'tail', or use groups."
            )
        if repeats := self._repeats(kept):
            found[Code.REPEATED_ROWS] = (
                f"A test entered twice overstates what is known. The same are: {listing(repeats)}."
            )
        return found

    def _repeats(self, kept: Sequence[int]) -> list[str]:
        first: dict[tuple[float, float], int] = {}
        repeats = []
        for at in kept:
            original = first.setdefault(
                (self.values[at], self.predicted[at] if self.predicted else 0), at
            )
            if original != at:
                repeats.append(f"{self.row(original)} and {self.row(at)}")
        # Rounded biases, with no predictions beside them, often coincide by chance.
        by_chance = not self.predicted and len(repeats) < len(kept) ** 2 / 100
        return [] if by_chance else repeats

    def below(self, bound: float, own: Sequence[float | None] | None) -> dict[Code, str]:
        floors = [max(ratio or 0, bound) for ratio in own or [0] * len(self.values)]
        low = [
            at
            for at, value in enumerate(self.values)
            if value < floors[at] and not self.censored[at]
        ]
        message = f"The bound is no floor. Below {bound:.3g}, or below a bound of its own, lies "
        return {Code.TEST_BELOW_BOUND: f"{message}{self.describe(low)}."} if low else {}
