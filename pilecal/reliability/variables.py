"""Random variables, each written as a function of one standard normal score."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
from scipy.special import log_ndtr

from pilecal.core.numerics import Array

_LN_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class Variable(ABC):
    mean: float
    cov: float
    bound: float = 0.0
    """Where positive, the mass below it moves onto it. `value` is the variable before that."""

    @abstractmethod
    def value(self, z: Array) -> Array:
        """The quantile at Φ(z). It is convex in z for every distribution here."""

    @abstractmethod
    def slope(self, z: Array, value: Array) -> Array:
        """The derivative of `value`, given its result."""

    def point(self, z: float) -> tuple[float, float]:
        """`value` and `slope` at one score."""
        at = np.asarray(z)
        value = self.value(at)
        return float(value), float(self.slope(at, value))

    def bounded(self, z: Array) -> Array:
        return np.maximum(self.value(z), self.bound) if self.bound else self.value(z)


@dataclass(frozen=True)
class Lognormal(Variable):
    """x = exp(μ + σ z), with σ² = ln(1 + V²) and μ = ln(mean) − σ²/2."""

    sigma: float = field(init=False, repr=False, compare=False)
    median: float = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "sigma", math.sqrt(math.log1p(self.cov**2)))
        object.__setattr__(self, "median", self.mean / math.sqrt(1 + self.cov**2))

    @classmethod
    def of_logarithm(cls, mu: float, sigma: float) -> "Lognormal":
        return cls(math.exp(mu + sigma**2 / 2), math.sqrt(math.expm1(sigma**2)))

    @property
    def mu(self) -> float:
        return math.log(self.median)

    def value(self, z: Array) -> Array:
        return self.median * np.exp(self.sigma * z)

    def slope(self, z: Array, value: Array) -> Array:
        return self.sigma * value

    def point(self, z: float) -> tuple[float, float]:
        value = self.median * math.exp(self.sigma * z)
        return value, self.sigma * value

    def score(self, x: Array) -> Array:
        return (np.log(np.maximum(x, 1e-300)) - self.mu) / self.sigma


class Normal(Variable):
    """x = mean (1 + V z)."""

    def value(self, z: Array) -> Array:
        return self.mean * (1 + self.cov * z)

    def slope(self, z: Array, value: Array) -> Array:
        return np.full_like(z, self.mean * self.cov)


class Gumbel(Variable):
    """x = mean + b (y − γ), with y = −ln(−ln Φ(z)), b = √6 V mean / π and Euler's γ."""

    @property
    def scale(self) -> float:
        return math.sqrt(6) / math.pi * self.cov * self.mean

    @staticmethod
    def _reduced(z: Array) -> Array:
        # Past z = 30, −ln Φ(z) is about to underflow, and y grows as z²/2 + ln z.
        far = np.maximum(z, 30.0)
        beyond = (far * far - 900) / 2 + np.log(far / 30)
        return np.asarray(beyond - np.log(-log_ndtr(np.minimum(z, 30.0))))

    def value(self, z: Array) -> Array:
        return self.mean + self.scale * (self._reduced(z) - np.euler_gamma)

    def slope(self, z: Array, value: Array) -> Array:
        return np.asarray(
            self.scale * np.exp(self._reduced(z) - z * z / 2 - _LN_ROOT_2PI - log_ndtr(z))
        )


DISTRIBUTIONS: dict[str, type[Variable]] = {
    "lognormal": Lognormal,
    "normal": Normal,
    "gumbel": Gumbel,
}
