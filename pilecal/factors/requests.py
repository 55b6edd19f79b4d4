"""The parts that requests share: targets, sampling options, and the choice of method."""

import re
import secrets
from abc import abstractmethod
from collections.abc import Hashable, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, model_validator
from scipy.special import ndtr, ndtri

from pilecal.bias.fitted import Bias
from pilecal.core import limits
from pilecal.core.calculation import Request, Sweepable
from pilecal.core.errors import InputError
from pilecal.core.schema import field, number, one_or_more, within
from pilecal.core.wording import capitalised
from pilecal.factors.loads import DEFAULT_PRESET, Loads
from pilecal.reliability import exact
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.log_sums import has_mixture

Beta = Annotated[float, within(0.5, 6)]
Probability = Annotated[float, within(9.8e-10, 0.31)]
_WHOLE = BeforeValidator(lambda n: int(n) if isinstance(n, float) and n.is_integer() else n)
Samples = Annotated[int, within(100, limits.SAMPLES), _WHOLE]
Seed = Annotated[int, within(0, 2**53), _WHOLE]


_HEADINGS = {
    "loads.dead_to_live": "Dead/live",
    "loads.preset": "Loads",
    "resistance.name": "Statistics",
    "base_to_shaft": "Base/shaft",
    "soil.correlation_length_m": "θ (m)",
}


class Target(NamedTuple):
    beta: float
    pf: float


class Targets(Request):
    target_beta: Annotated[list[Beta] | None, one_or_more(Beta)] = field(
        "Target reliability index, or several. From 0.5 to 6.",
        None,
        min_length=1,
        max_length=limits.TARGETS,
    )
    target_pf: Annotated[list[Probability] | None, one_or_more(Probability)] = field(
        "Target failure probability, or several, in place of target_beta. From 1e-9 to 0.3.",
        None,
        min_length=1,
        max_length=limits.TARGETS,
    )

    @model_validator(mode="after")
    def _one_kind_of_target(self) -> Self:
        if (self.target_beta is None) == (self.target_pf is None):
            raise InputError("Give either target_beta (such as 3) or target_pf.", "/target_beta")
        return self

    @property
    def targets(self) -> list[Target]:
        if self.target_beta:
            return [Target(beta, float(ndtr(-beta))) for beta in self.target_beta]
        return [Target(-float(ndtri(pf)), pf) for pf in self.target_pf or []]

    def result_count(self) -> int:
        return len(self.target_beta or self.target_pf or [])


class Targeted(Targets, Sweepable):
    pass


def new_seed() -> int:
    return secrets.randbelow(2**32)


def seed_field() -> Any:
    text = "Seed of the random numbers, from 0 to 2⁵³. Drawn afresh by default, and reported."
    return field(text, None)


class Sampled(Sweepable):
    """Options of the methods that simulate. The other methods drop them."""

    samples: Samples | None = field(
        "Number of samples or realizations, from 100 to 1e10. By default 1,000,000, or 20,000 "
        "for a random field.",
        None,
    )
    seed: Seed | None = seed_field()
    estimator: Literal["importance", "count"] | None = field(
        "'importance', the default, spends the samples in the tail. 'count' counts failures.", None
    )

    @classmethod
    def pinned(cls, request: dict[str, Any], paths: Sequence[str]) -> dict[str, Any]:
        seed = request.get("seed")
        return super().pinned(request, paths) | {"seed": new_seed() if seed is None else seed}

    @property
    def simulates(self) -> bool:
        return self.samples is not None

    def _settle_sampling(self, default_samples: int | None) -> None:
        if default_samples is None:
            self._settle(samples=None, seed=None, estimator=None)
        else:
            self._settle(
                samples=self.samples or default_samples,
                seed=new_seed() if self.seed is None else self.seed,
                estimator=self.estimator or "importance",
            )


class Loaded(Sweepable):
    loads: Loads = field("The loads. The preset aashto-2010 by default.", Loads())

    @classmethod
    def pinned(cls, request: dict[str, Any], paths: Sequence[str]) -> dict[str, Any]:
        """A part of a load can be swept only beside a named preset."""
        loads = request.get("loads", {})
        parts = {path.split(".")[1] for path in paths if path.count(".") == 2}
        if isinstance(loads, dict) and (parts & {"dead", "live"}) - set(loads):
            request = request | {"loads": loads | {"preset": loads.get("preset") or DEFAULT_PRESET}}
        return super().pinned(request, paths)

    @classmethod
    def heading(cls, path: str, inputs: dict[str, Any]) -> str:
        part, _, name = path.rpartition(".")
        if name == "group" and (column := inputs.get(part, {}).get("group_by")):
            return capitalised(column)
        return _HEADINGS.get(path) or super().heading(
            re.sub(r"^(resistance|loads)\.", "", path), inputs
        )


class Designed(Sweepable):
    """A design by one factor."""

    phi: float | None = number("The design's resistance factor.", 0.001, 50, None)
    factor_of_safety: float | None = number(
        "Nominal resistance over nominal load, in place of phi.", 0.1, 100, None
    )

    @model_validator(mode="after")
    def _one_design(self) -> Self:
        if (self.phi is None) == (self.factor_of_safety is None):
            raise InputError("Give either phi or factor_of_safety.", "/phi")
        return self


class Solved(Sampled, Loaded):
    """A request that the limit state answers."""

    method: Literal["exact", "form", "modified_fosm", "fosm", "bilinear", "monte_carlo"] = field(
        "How to solve the limit state. 'exact' integrates it, and 'monte_carlo' makes a job. "
        "'bilinear' approximates the lower bound of a single resistance.",
        "exact",
    )

    @property
    @abstractmethod
    def biases(self) -> dict[str, Bias]:
        """By the name of their field."""

    @property
    @abstractmethod
    def states(self) -> list[LimitState]: ...

    @property
    def names_a_bound(self) -> bool:
        return any(bias.is_bounded for bias in self.biases.values())

    @model_validator(mode="after")
    def _suit_the_method(self) -> Self:
        self._settle_sampling(1_000_000 if self.method == "monte_carlo" else None)
        if self.method in ("fosm", "modified_fosm", "bilinear"):
            self.loads.require_lognormal(f"'{self.method}'", "Use the method 'exact'")
        if self.method in ("fosm", "modified_fosm", "form"):
            refuse_bounds(self.biases, f"'{self.method}'", "Use the method 'exact'")
        return self

    def seconds(self) -> float:
        state = self.states[0]
        each = 0.00015 * len(state.components) ** 2 * (1 if has_mixture(state) else 6)
        refits = 2 * sum(bias.fitted is not None for bias in self.biases.values())
        return 0.0001 + each * (self.size() * len(self.states) + refits)

    def shared_seconds(self) -> dict[Hashable, float]:
        return {key: s for state in self.states for key, s in exact.tables(state).items()}


def refuse_bounds(biases: dict[str, Bias], subject: str, cure: str) -> None:
    for name, bias in biases.items():
        if bias.bound:
            raise InputError(
                f"{subject} takes no lower bound. {cure}, or remove it.", f"/{name}/lower_bound"
            )
