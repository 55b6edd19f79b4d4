"""Using the factors: a pile's factored resistance, checked against its factored load."""

from typing import Self

from pydantic import model_validator

from pilecal.core.calculation import Outcome, Request, Result
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, notices_of
from pilecal.core.schema import field, number
from pilecal.factors.loads import Loads
from pilecal.factors.solve import given_above_one

MOST_KN = 1e7


class FactoredResistanceRequest(Request):
    shaft_kn: float = number("Nominal shaft resistance in kN.", 0, MOST_KN)
    base_kn: float = number("Nominal base resistance in kN.", 0, MOST_KN)
    phi_shaft: float = number("The factor on the shaft.", 0, 5)
    phi_base: float = number("The factor on the base.", 0, 5)
    phi: float | None = number("A single factor to compare with.", 0.001, 5, None)
    dead_kn: float | None = number("Nominal dead load in kN, to check.", 0, MOST_KN, None)
    live_kn: float | None = number("Nominal live load in kN, to check.", 0, MOST_KN, None)
    loads: Loads | None = field(
        "Gives the load and importance factors for those. aashto-2010 by default.", None
    )
    factored_load_kn: float | None = number(
        "The factored load in kN, in place of dead_kn and live_kn.", 0, MOST_KN, None
    )

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        if self.factored_kn < 1e-6:
            raise InputError("The factored resistance is zero. Give a resistance.", "/shaft_kn")
        if self.dead_kn is None and self.live_kn is None and self.loads is None:
            return self
        if self.factored_load_kn is not None:
            raise InputError("Give this, or dead_kn and live_kn, not both.", "/factored_load_kn")
        for name in ("dead_kn", "live_kn"):
            if getattr(self, name) is None:
                raise InputError("Give both dead_kn and live_kn. Either may be 0.", f"/{name}")
        self._settle(loads=self.loads or Loads())
        return self

    @property
    def factored_kn(self) -> float:
        return self.phi_shaft * self.shaft_kn + self.phi_base * self.base_kn

    @property
    def load_kn(self) -> float | None:
        if self.loads is None:
            return self.factored_load_kn
        return self.loads.factored_kn(self.dead_kn or 0, self.live_kn or 0)


class FactoredResistance(Result):
    factored_kn: float = field("φ_s R_s + φ_b R_b, in kN.")
    single_factored_kn: float | None = field("φ (R_s + R_b), in kN.", None)
    change_percent: float | None = field("What separate factors gain over the single one.", None)
    factored_load_kn: float | None = field("I (γ_D D + γ_L L), in kN.", None)
    utilisation: float | None = field("Factored load over factored resistance.", None)
    single_utilisation: float | None = field("The same with the single factor.", None)
    adequate: bool | None = field("Whether the utilisation is 1 or less.", None)


def factored_resistance(request: FactoredResistanceRequest) -> Outcome:
    factored, load = request.factored_kn, request.load_kn
    single = change = single_utilisation = None
    if request.phi is not None:
        single = request.phi * (request.shaft_kn + request.base_kn)
        change = 100 * (factored / single - 1)
        single_utilisation = None if load is None else load / single
    result = FactoredResistance(
        factored_kn=factored,
        single_factored_kn=single,
        change_percent=change,
        factored_load_kn=load,
        utilisation=None if load is None else load / factored,
        single_utilisation=single_utilisation,
        adequate=None if load is None else load <= factored * (1 + 1e-12),
    )
    found: dict[Code, str] = {}
    if result.adequate is False:
        found[Code.OVERLOADED] = f"The factored load is {result.utilisation:.1%} of the resistance."
    found |= given_above_one(request.phi_shaft, request.phi_base, request.phi or 0)
    return Outcome([result], notices_of(found))


EXAMPLE = {"shaft_kn": 1520, "base_kn": 740, "phi_shaft": 0.36, "phi_base": 0.42, "phi": 0.3} | {
    "dead_kn": 450,
    "live_kn": 150,
    "loads": {"preset": "iran-nbr"},
}
