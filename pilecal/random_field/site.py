"""The soil, the pile and the sounding of a request."""

import math
from collections.abc import Hashable
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from pilecal.core.numerics import Array
from pilecal.core.schema import Model, field, number, within
from pilecal.factors.requests import Loaded, Sampled
from pilecal.reliability.variables import Lognormal

WORST_CASE_M = (0.1, 50.0)
ANISOTROPY = "k, the horizontal over the vertical correlation length."


class Soil(Model):
    mean_cohesion_kpa: float = number("Mean undrained cohesion in kPa.", 1, 5000)
    cov: float = number("Its coefficient of variation at a point, as a fraction.", 0.01, 2)
    correlation_length_m: Annotated[float, within(0.01, 1000)] | Literal["worst_case"] = field(
        "θ, the vertical correlation length in m, from 0.01 to 1000: at two points t apart in "
        "depth, ln c has the correlation exp(−2|t|/θ). 'worst_case' searches from 0.1 to 50."
    )
    anisotropy: float = number(ANISOTROPY, 0.01, 100, 1.0)


class Pile(Model):
    perimeter_m: float = number("Perimeter in m.", 0.1, 50)
    adhesion: float = number("α, side resistance over cohesion.", 0.05, 2)
    model_cov: float = number("Coefficient of variation of the adhesion model's error.", 0, 1, 0.0)


class Sounding(Model):
    distance_m: float = number("Distance from the pile in m.", 0, 1000)
    depth_m: float = number("Depth in m over which its readings are averaged.", 0.05, 200)
    measurement_cov: float = number("Coefficient of variation of each reading's error.", 0, 1, 0.0)


class Site(Sampled, Loaded):
    soil: Soil = field("The clay.")
    pile: Pile = field("The pile. Its length follows from the design.")
    sounding: Sounding = field("The sounding that the design is based on.")
    mean_load_kn: float = number("Mean of dead plus live load, in kN.", 1, 1e6)
    method: Literal["theory", "las", "cholesky", "conditional"] = field(
        "'conditional' answers at once, and is close to the simulations unless the sounding is "
        "within θ/2. 'theory' is first-order, and less safe. 'las' and 'cholesky' simulate, and "
        "make a job.",
        "theory",
    )
    cell_m: float = number("Side of a cell in m. The sounding reads each cell once.", 0.01, 5, 0.1)

    @model_validator(mode="after")
    def _suit_the_method(self) -> Self:
        self._settle_sampling(20_000 if self.method in ("las", "cholesky") else None)
        if self.method == "theory":
            self.loads.require_lognormal("'theory'", "Use the method 'conditional'")
        return self

    def seconds(self) -> float:
        return (0.0025 if self.soil.correlation_length_m == "worst_case" else 0.0004) * self.size()

    def shared_seconds(self) -> dict[Hashable, float]:
        """The table of the load's distribution."""
        return {self.loads.variables(): 0.005} if self.method == "conditional" else {}

    @property
    def cohesion(self) -> Lognormal:
        return Lognormal(self.soil.mean_cohesion_kpa, self.soil.cov)

    @property
    def relative_cohesion(self) -> Lognormal:
        return Lognormal(1.0, self.soil.cov)

    @property
    def model_error(self) -> Lognormal:
        return Lognormal(1.0, self.pile.model_cov)

    @property
    def live_kn(self) -> float:
        """The nominal live load, which is the limit state's unit."""
        return self.mean_load_kn / sum(load.mean for load in self.loads.variables())

    @property
    def metres_per_unit(self) -> float:
        """The length of pile that has a unit of resistance, at the mean cohesion."""
        return self.live_kn / (self.pile.perimeter_m * self.pile.adhesion * self.cohesion.mean)

    def is_beside(self, theta: float) -> bool:
        """Whether the sounding reads much the same clay as the pile stands in."""
        return self.sounding.distance_m / self.soil.anisotropy < theta / 4

    def is_near(self, theta: float) -> bool:
        """Whether the two share too much clay for the ratio of their means to be lognormal."""
        return self.sounding.distance_m / self.soil.anisotropy < theta / 2

    def reading_weights(self) -> Array:
        """Each cell's share in the sounding's average. The last cell counts by fraction."""
        cells = self.sounding.depth_m / self.cell_m
        ends: Array = np.arange(math.ceil(cells - 1e-9) + 1.0).clip(max=cells)
        return np.diff(ends) / cells
