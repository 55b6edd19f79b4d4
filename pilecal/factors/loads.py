"""The loads of a request: a preset, or explicit statistics."""

from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, model_validator

from pilecal import catalogue
from pilecal.core.errors import InputError
from pilecal.core.schema import Model, field, number, suggestion
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.variables import DISTRIBUTIONS, Lognormal, Variable
from pilecal.tables.units import FOOT_M

DEFAULT_PRESET = "aashto-2010"
RATIO_PER_METRE = 1.33 * 0.0132 / FOOT_M
"""ρ = 1.33 × 0.0132 × span in feet (Hansell and Viest 1971, as quoted by Bian et al.)."""


class Load(Model):
    bias: float = number("Mean of the real over the nominal load.", 0.05, 20)
    cov: float = number("Coefficient of variation, as a fraction.", 0.01, 1)
    factor: float = number("Load factor γ.", 0.1, 5)
    distribution: Literal["lognormal", "normal", "gumbel"] = field("Distribution.", "lognormal")


def _nothing_required(schema: dict[str, Any]) -> None:
    del schema["required"], schema["properties"]["distribution"]["default"]


class LoadPart(Load):
    """Beside a named preset, the fields of a load that differ from the preset's."""

    model_config = ConfigDict(json_schema_extra=_nothing_required)


# The schema describes loads as they are given, before the preset fills them in.
_GivenLoad = Annotated[
    Load, BeforeValidator(lambda load: load, json_schema_input_type=Load | LoadPart | None)
]


def _numbers_take_null(schema: dict[str, Any]) -> None:
    for rules in schema["properties"].values():
        if rules.get("type") == "number":
            within = {key: rules.pop(key) for key in ("type", "minimum", "maximum")}
            rules["anyOf"] = [within, {"type": "null"}]


@lru_cache(maxsize=256)
def _variable(distribution: str, mean: float, cov: float) -> Variable:
    return DISTRIBUTIONS[distribution](mean, cov)


class Loads(Model):
    """Dead and live load. Whatever is given overrides the preset."""

    model_config = ConfigDict(json_schema_extra=_numbers_take_null)

    preset: str | None = field(
        f"One of {', '.join(catalogue.entries('loads'))}. {DEFAULT_PRESET} by default.",
        None,
    )
    dead: _GivenLoad = field("The dead load. Beside a named preset, a part of it is enough.", None)
    live: _GivenLoad = field("The live load. Beside a named preset, a part of it is enough.", None)
    dead_to_live: float = number("ρ, nominal dead over nominal live load.", 0, 20, None)
    span_m: float | None = number("Bridge span in m, which sets ρ instead.", 0, 347, None)
    importance_factor: float = number("I, which multiplies the factored load.", 0.5, 2, 1.0)

    @model_validator(mode="before")
    @classmethod
    def _expand_preset(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = {key: value for key, value in data.items() if value is not None}
        presets = catalogue.entries("loads")
        named = data.pop("preset", None)
        name = DEFAULT_PRESET if named is None else str(named)
        if name not in presets:
            raise InputError(f"Unknown preset. {suggestion(name, list(presets))}", "/preset")
        if "span_m" in data and "dead_to_live" in data:
            raise InputError("Give span_m or dead_to_live, not both.", "/span_m")
        if "span_m" not in data and "dead_to_live" not in data:
            if not named and "dead" in data and "live" in data:
                raise InputError("Explicit loads need dead_to_live or span_m.", "/dead_to_live")
            data["dead_to_live"] = presets[name]["dead_to_live"]
        for key in ("dead", "live"):
            if key not in data or (named and isinstance(data[key], dict)):
                data[key] = presets[name][key] | data.get(key, {})
        return data

    @model_validator(mode="after")
    def _span_as_ratio(self) -> Self:
        if self.span_m is not None:
            self._settle(dead_to_live=RATIO_PER_METRE * self.span_m, span_m=None)
        return self

    @property
    def factored(self) -> float:
        """F = I (γ_D ρ + γ_L), per unit of nominal live load."""
        return self.importance_factor * (self.dead.factor * self.dead_to_live + self.live.factor)

    def factored_kn(self, dead_kn: float, live_kn: float) -> float:
        return self.importance_factor * (self.dead.factor * dead_kn + self.live.factor * live_kn)

    @property
    def nominal(self) -> float:
        return self.dead_to_live + 1

    def resistance(self, phi: float | None, factor_of_safety: float | None) -> float:
        """The nominal resistance of a design: R = F/φ, or R = FS (ρ + 1)."""
        return factor_of_safety * self.nominal if factor_of_safety else self.factored / (phi or 1)

    def variables(self) -> tuple[Variable, Variable]:
        dead, live = self.dead, self.live
        return (
            _variable(dead.distribution, dead.bias * self.dead_to_live, dead.cov),
            _variable(live.distribution, live.bias, live.cov),
        )

    def against(self, *components: Lognormal, correlation: float = 0.0) -> LimitState:
        return LimitState(*self.variables(), self.factored, components, correlation)

    @property
    def name(self) -> str | None:
        """The preset that has these statistics and load factors, which `inputs` does not keep."""
        own = [load.model_dump(exclude={"distribution"}) for load in (self.dead, self.live)]
        presets = catalogue.entries("loads").items()
        return next((name for name, p in presets if [p["dead"], p["live"]] == own), None)

    def require_lognormal(self, subject: str, cure: str) -> None:
        for key, load in (("dead", self.dead), ("live", self.live)):
            if load.distribution != "lognormal":
                raise InputError(
                    f"{subject} takes lognormal loads only. {cure}.",
                    f"/loads/{key}/distribution",
                )
