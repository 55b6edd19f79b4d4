"""What every request with a shaft and a base holds: the two biases, and their correlation."""

from typing import Any, Self

from pydantic import model_validator

from pilecal.bias.fitted import Bias
from pilecal.core.errors import InputError
from pilecal.core.notices import Notice
from pilecal.core.schema import field, number
from pilecal.factors.pairing import (
    Pairing,
    negative_correlation,
    with_equation,
    wrong_component,
)
from pilecal.factors.requests import Loaded, Solved
from pilecal.factors.resistance import Resistance
from pilecal.reliability.limit_state import LimitState


class Parts(Loaded):
    shaft: Resistance = field("The bias of the shaft resistance.")
    base: Resistance = field("The bias of the base resistance.")

    @model_validator(mode="before")
    @classmethod
    def _name_equations(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return data | {
            key: with_equation(key, data[key]) for key in ("shaft", "base") if key in data
        }

    @property
    def biases(self) -> dict[str, Bias]:
        return {"shaft": self.shaft.resolved, "base": self.base.resolved}

    def state_at(self, ratio: float, correlation: float) -> LimitState:
        ratio = max(ratio, 1e-12)  # a lognormal needs a mean
        shaft, base = (
            self.shaft.resolved.variable(1 / (1 + ratio)),
            self.base.resolved.variable(ratio / (1 + ratio)),
        )
        return self.loads.against(shaft, base, correlation=correlation)

    def data_warnings(self) -> list[Notice]:
        of_files = [notice for bias in self.biases.values() for notice in bias.file_warnings]
        return of_files + [
            notice.about(name.capitalize())
            for name, part in self.biases.items()
            for notice in wrong_component(name, part) + part.warnings
        ]


class Correlated(Parts, Solved):
    correlation: float = number(
        "Between the logarithms of the two biases. By default that of their dataset, or else 0.",
        -0.99,
        0.99,
        None,
    )

    @model_validator(mode="after")
    def _settle_correlation(self) -> Self:
        if self.method == "bilinear":
            raise InputError("'bilinear' is for a single resistance. Use 'exact'.", "/method")
        if self.correlation is None:
            pairing = Pairing.of(**self.biases)
            self._settle(correlation=pairing.correlation() if pairing else 0.0)
        if self.method == "fosm" and self.correlation:
            raise InputError(
                f"'fosm' takes no correlation, and here it is {self.correlation:.2g}. "
                "Use the method 'modified_fosm' or 'exact', or set it to 0.",
                "/correlation",
            )
        return self

    def data_warnings(self) -> list[Notice]:
        return super().data_warnings() + negative_correlation(self.correlation)
