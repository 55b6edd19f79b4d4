"""A set of load tests by name, and the reasons to doubt them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pilecal.bias import chance, repeats, trend
from pilecal.bias.fits import Sample
from pilecal.bias.statistics import A2_AT_1_PERCENT, anderson_darling, critical_a2
from pilecal.core.notices import Code
from pilecal.core.schema import listing
from pilecal.core.wording import figures

ENOUGH_TESTS = 20
TREND_LEVEL, REPEAT_LEVEL = 0.02, 0.01
LEAST_TREND = 1.2
"""The ratio of the biases at the two ends of the predictions that is worth a word."""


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
    clusters: list[str] | None = None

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
        elif test := anderson_darling(sample.values):
            critical = critical_a2(len(kept), A2_AT_1_PERCENT)
            if test.lognormal > critical:
                found[Code.LOGNORMAL_REJECTED] = (
                    f"The lognormal is rejected: A² is {test.lognormal:.2f}, above "
                    f"{critical:.2f}. Try the fit 'tail', or use groups."
                )
        return found | self._repeated(kept) | self._trend(kept)

    def _repeated(self, kept: Sequence[int]) -> dict[Code, str]:
        first: dict[tuple[float, float, bool], int] = {}
        pairs = []
        for at in kept:
            test = (self.values[at], self.predicted[at] if self.predicted else 0, self.censored[at])
            if (original := first.setdefault(test, at)) != at:
                pairs.append((original, at))
        # Proof tests stop at like loads by design, and rounded figures coincide by chance.
        failed = [pair for pair in pairs if not self.censored[pair[0]]]
        if failed and self._chance_of_repeats(len(failed), kept) >= REPEAT_LEVEL:
            failed = []
        doubted = set(failed) | {pair for pair in pairs if self._of_one_pile(*pair)}
        if not doubted:
            return {}
        rows = listing([f"{self.row(a)} and {self.row(b)}" for a, b in sorted(doubted)])
        message = f"A test entered twice overstates what is known. The same are: {rows}."
        return {Code.REPEATED_ROWS: message}

    def _chance_of_repeats(self, count: int, kept: Sequence[int]) -> float:
        failed = [at for at in kept if not self.censored[at]]
        predicted = np.array(self.predicted)[failed] if self.predicted else None
        return repeats.chance_of(count, np.array(self.values)[failed], predicted)

    def _of_one_pile(self, first: int, second: int) -> bool:
        """By the name that a table's rows carry, as in 'row 2 (TP1)'."""
        name, other = (self.row(at).partition(" (")[2] for at in (first, second))
        return bool(name) and name == other

    def _trend(self, kept: Sequence[int]) -> dict[Code, str]:
        if not self.predicted or self._chance_of_trend(kept) >= TREND_LEVEL:
            return {}
        # A slip in one prediction moves its bias the other way, and so looks like a trend.
        sample, predicted = self.sample(kept), np.array(self.predicted)[list(kept)]
        if self._chance_of_trend(np.delete(kept, chance.strays(sample)).tolist()) >= TREND_LEVEL:
            return {}
        first, last = trend.ends(sample, predicted)
        if max(first / last, last / first) < LEAST_TREND:
            return {}
        way, unsafe = ("falls", "large") if last < first else ("rises", "small")
        span = f"{figures(predicted.min())} to {figures(predicted.max())} {self.unit or ''}".strip()
        message = (
            f"The bias {way} from {first:.2f} to {last:.2f} as the prediction grows from {span}, "
            f"so one φ is unsafe for {unsafe} predictions. Calibrate in groups by size."
        )
        return {Code.BIAS_TREND: message}

    def _chance_of_trend(self, kept: Sequence[int]) -> float:
        clusters = [self.clusters[at] for at in kept] if self.clusters else None
        return trend.chance_of(self.sample(kept), np.array(self.predicted)[list(kept)], clusters)

    def below(self, bound: float, own: Sequence[float | None] | None) -> dict[Code, str]:
        floors = [max(ratio or 0, bound) for ratio in own or [0] * len(self.values)]
        low = [
            at
            for at, value in enumerate(self.values)
            if value < floors[at] and not self.censored[at]
        ]
        message = f"The bound is no floor. Below {bound:.3g}, or below a bound of its own, lies "
        return {Code.TEST_BELOW_BOUND: f"{message}{self.describe(low)}."} if low else {}
