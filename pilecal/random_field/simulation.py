"""Sample the clay, design the pile from the sounding, and see whether it carries the load.

One realization serves every nominal resistance R, since R only sets the pile's length. `count`
draws a load and counts. `importance` integrates the load out, and shifts the normals towards a
strong sounding beside a weak pile.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtr

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.numerics import Array
from pilecal.random_field.covariance import Correlation, variance_function
from pilecal.random_field.layout import MEMORY, Layout, cell_source, deeper
from pilecal.random_field.shifts import Search, Shifts, readings
from pilecal.random_field.site import Site
from pilecal.reliability import exact
from pilecal.reliability.estimates import TailCurve

BATCH_CELLS = 250_000
MOST_AIMS = 6


@dataclass(frozen=True, eq=False)
class PileSampler:
    site: Site
    theta: float
    stations: Array
    """Nominal resistances, ascending, at which to estimate p_f."""
    aims: Sequence[float]
    """Those that the request is about."""
    betas: Sequence[float] = ()
    """Where the aims are only the theory's guesses: the indices that they should reach."""

    def __post_init__(self) -> None:
        layout, cell = self.layout, self.site.cell_m
        excess = max(
            layout.size / limits.COLUMN_CELLS,
            self._length(self.stations[-1], 3) / cell / limits.LONGEST_PILE_CELLS,
            (self.site.method == "las") * layout.field_columns / limits.FIELD_SIDE,
        )
        if excess > 1:
            raise InputError(
                f"The site needs too many cells: its pile is {self._length(max(self.aims), 0):.3g}"
                f" m long at the mean cohesion, and longer in weak clay. Raise cell_m to "
                f"{1.1 * excess * cell:.2g}, or use the method 'conditional'.",
                "/cell_m",
            )

    def _length(self, resistance: float, sigmas: float) -> float:
        """Of the pile, when the sounding reads so many standard deviations low."""
        site = self.site
        gamma = variance_function(np.asarray(site.sounding.depth_m), np.asarray(self.theta))
        spread = site.cohesion.sigma * math.sqrt(gamma)
        return resistance * site.metres_per_unit * math.exp(sigmas * spread)

    @cached_property
    def layout(self) -> Layout:
        site, read = self.site, len(self.site.reading_weights())
        distance = site.sounding.distance_m
        if site.method == "las":
            distance = round(distance / site.cell_m) * site.cell_m
        usual, long = (self._length(max(self.aims), sigmas) / site.cell_m for sigmas in (1.5, 4))
        # Beside its sounding a pile can also fail by outgrowing it, so long piles matter there.
        deep = min(long, limits.COLUMN_CELLS - read) if site.is_beside(self.theta) else 0
        rows = math.ceil(max(usual, deep, read + MEMORY))
        correlation = Correlation(self.theta, site.soil.anisotropy)
        return Layout(correlation, site.cell_m, distance, rows, read)

    @property
    def _chunk_size(self) -> int:
        size = self.layout.size
        nanoseconds = 6000 + (150 * size if self.site.method == "las" else size * (40 + size / 25))
        nanoseconds += 60 * self._length(self.stations[-1], 1) / self.site.cell_m
        return int(1.5e9 / nanoseconds)

    @property
    def chunks(self) -> int:
        return math.ceil((self.site.samples or 0) / self._chunk_size)

    @property
    def tally_size(self) -> int:
        return 2 * len(self.stations)

    def run(self, index: int, rng: np.random.Generator) -> Array:
        """Per station, the sum of the contributions to p_f and of their squares."""
        site, layout = self.site, self.layout
        source = cell_source(site.method, layout)
        size = min(self._chunk_size, (site.samples or 0) - index * self._chunk_size)
        shifts = _shifts(self) if site.estimator == "importance" else None
        dead, live = site.loads.variables()
        tally, batch = np.zeros((2, len(self.stations))), BATCH_CELLS // (layout.size + 100)
        for done in range(0, size, batch):
            count = min(batch, size - done)
            errors = rng.standard_normal((layout.sounding_rows + 1, count))
            x = np.vstack([source.draw(count, rng), errors])
            if shifts is None:
                u = rng.standard_normal((2, count))
                failing = 1.0 * (dead.value(u[0]) + live.value(u[1]) > self._resistances(x, rng))
            else:
                weight = shifts.apply(x, rng)
                score = exact.total_load(dead, live, exact.FAR).score
                y = np.log(self._resistances(x, rng)).clip(score.x[0], score.x[-1])
                failing = weight * ndtr(-score(y))
            tally += failing.sum(axis=1), (failing * failing).sum(axis=1)
        return tally

    def condense(self, tally: Array) -> Array:
        return tally  # it is small already

    def curve(self, tally: Array) -> TailCurve:
        return TailCurve.of(self.stations, tally, self.site.samples or 0)

    def _resistances(self, x: Array, rng: np.random.Generator) -> Array:
        """The real resistance of the pile designed for each station: [station, realization]."""
        site, layout = self.site, self.layout
        per_unit = site.metres_per_unit / site.cell_m
        left = self.stations[:, None] * per_unit / readings(site, layout, x).sum(axis=0)  # in cells
        total, going = np.zeros_like(left), np.arange(x.shape[1])
        block = x[: layout.pile_rows]
        while True:
            cohesion = site.relative_cohesion.value(block)
            reach = left.clip(0, len(block))
            last, each = np.minimum(reach.astype(int), len(block) - 1), np.arange(len(going))
            unused = (last + 1 - reach) * cohesion[last, each]
            total[:, going] += (np.cumsum(cohesion, axis=0)[last, each] - unused) * (reach > 0)
            longer = left[-1] > len(block)
            if not longer.any():
                return np.asarray(total / per_unit * site.model_error.value(x[-1]))
            left, going = left[:, longer] - len(block), going[longer]
            block = deeper(layout, block[-MEMORY:, longer], rng)


@lru_cache(maxsize=4)
def _shifts(sampler: PileSampler) -> Shifts:
    site, layout, stations, aims = sampler.site, sampler.layout, sampler.stations, sampler.aims
    search = Search(site, layout, cell_source(site.method, layout))
    if betas := sorted(set(sampler.betas)):
        if len(betas) > MOST_AIMS:
            betas = np.linspace(betas[0], betas[-1], MOST_AIMS).tolist()
        aims = [search.reaching(beta, stations[0], stations[-1]) for beta in betas]
    return search.shifts(aims, stations[0])
