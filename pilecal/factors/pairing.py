"""What a dataset with shaft and base columns says about the two together."""

from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from pilecal import catalogue
from pilecal.bias.dataset import part_of
from pilecal.bias.fitted import Bias
from pilecal.bias.tests import Tests
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import Model
from pilecal.tables.units import find_unit

FEWEST_PAIRS = 5


def with_equation(part: str, resistance: Any) -> Any:
    """Name the equation of a dataset that has just one for this part, shaft or base."""
    if not isinstance(resistance, dict) or resistance.get("equation") is not None:
        return resistance
    dataset = resistance.get("dataset")
    equations = dict(dataset).get("equations") if isinstance(dataset, Model | dict) else None
    names = equations if isinstance(equations, dict) else {}
    found = [name for name in names if part_of(str(name)) == part]
    return resistance | {"equation": found[0]} if len(found) == 1 else resistance


def wrong_component(part: str, bias: Bias) -> list[Notice]:
    """By the catalogue's word, or else by the equation's name."""
    name = bias.equation or ""
    found = catalogue.entries("bias-statistics").get(name, {}).get("component") or part_of(name)
    if found in (None, part):
        return []
    message = f"'{name}' describes {found} resistance. Check that shaft and base are not swapped."
    return [Code.WRONG_COMPONENT.notice(message)]


class Pairing(NamedTuple):
    shaft: Tests
    base: Tests
    positions: list[tuple[int, int]]
    """Of each pile that both have kept."""

    @classmethod
    def of(cls, shaft: Bias, base: Bias) -> "Pairing | None":
        """None unless both come from one dataset."""
        if not (shaft.source and shaft.fitted and base.fitted):
            return None
        if shaft.source is not base.source and shaft.source != base.source:
            return None
        if shaft.equation == base.equation:
            raise InputError("Shaft and base name the same equation. Name two.", "/base/equation")
        of_shaft, of_base = shaft.fitted.tests, base.fitted.tests
        in_base = {of_base.row(at): at for at in base.fitted.kept}
        shared = [at for at in shaft.fitted.kept if of_shaft.row(at) in in_base]
        return cls(of_shaft, of_base, [(at, in_base[of_shaft.row(at)]) for at in shared])

    def correlation(self) -> float:
        """Pearson's, of ln λ_s and ln λ_b."""
        stopped = (self.shaft.censored, self.base.censored)
        failed = [(s, b) for s, b in self.positions if not (stopped[0][s] or stopped[1][b])]
        if len(failed) >= FEWEST_PAIRS:
            shaft, base = self.shaft.values, self.base.values
            logs = np.log([(shaft[s], base[b]) for s, b in failed]).T
            if logs.std(axis=1).min() > 1e-9:
                return float(np.corrcoef(logs)[0, 1].clip(-0.99, 0.99))
        raise InputError(
            f"A correlation needs {FEWEST_PAIRS} differing piles whose shaft and base both failed, "
            f"and there are {len(failed)}. Give it yourself.",
            "/correlation",
        )

    def base_to_shaft(self) -> float:
        """The mean ratio of the predictions."""
        return fmean(self.ratios())

    def ratios(self) -> list[float]:
        """Each pile's predicted base resistance over its predicted shaft resistance."""
        units = [find_unit(part.unit or "") for part in (self.shaft, self.base)]
        if not (self.positions and self.shaft.predicted) or any(
            unit and unit.dimension != "force" for unit in units
        ):
            raise InputError(
                "The dataset has no shaft and base forces of the same piles. Give this ratio.",
                "/base_to_shaft",
            )
        of_shaft, of_base = units
        scale = 1.0
        if of_shaft != of_base:
            if not of_shaft or not of_base or "ton" in (of_shaft.symbol, of_base.symbol):
                raise InputError("The two units do not convert. Give this ratio.", "/base_to_shaft")
            scale = of_base.size / of_shaft.size
        shaft, base = self.shaft.predicted or [], self.base.predicted or []
        return [scale * base[b] / shaft[s] for s, b in self.positions]


def range_of_ratios(shaft: Bias, base: Bias) -> list[float] | None:
    """The least and the greatest r of their dataset's piles, where it tells them."""
    try:
        pairing = Pairing.of(shaft, base)
        ratios = pairing.ratios() if pairing else None
    except InputError:  # the range is an extra, so a request that needs none is not refused
        return None
    return [min(ratios), max(ratios)] if ratios else None


def negative_correlation(correlation: float) -> list[Notice]:
    if correlation >= 0:
        return []
    message = (
        f"A correlation of {correlation:.2f} raises the factors, since one part makes up for the "
        "other. A few tests can show that by chance. Compare with a correlation of 0."
    )
    return [Code.NEGATIVE_CORRELATION.notice(message)]
