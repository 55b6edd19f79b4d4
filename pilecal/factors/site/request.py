"""What the requests about a site share: the database, the tests, and any group of piles."""

import math
from collections.abc import Hashable
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import model_validator

from pilecal.bias import site, site_integral
from pilecal.bias.fitted import Bias
from pilecal.bias.nodes import Nodes
from pilecal.bias.site import Evidence
from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.schema import Model, Text, field, number, within
from pilecal.factors.design import MOST_KN
from pilecal.factors.requests import Loaded
from pilecal.factors.resistance import Resistance
from pilecal.reliability.variables import Lognormal

CLASSES = {"low": 0.15, "medium": 0.25, "high": 0.35}
WITHIN_DOF = 10.0
LEAST_BIAS, MOST_BIAS = 0.02, 50


class SiteTest(Model):
    load_kn: float = number("The failure load, or else the proof load, in kN.", 0.001, MOST_KN)
    predicted_kn: float = number(
        "This pile's nominal resistance in kN, by the database's own method.", 0.001, MOST_KN
    )
    outcome: Literal["failed", "held", "failed_below", "dynamic"] = field(
        "'failed' at this load; 'held' it; 'failed_below' it, at a load that is not known; or "
        "'dynamic', a capacity from a dynamic test."
    )
    name: Text | None = field("The pile's name.", None)

    @model_validator(mode="after")
    def _in_one_unit(self) -> Self:
        if not LEAST_BIAS <= self.bias <= MOST_BIAS:
            message = f"The load is {self.bias:.3g} times the prediction. Give both in kN."
            raise InputError(message, "/load_kn")
        return self

    @property
    def bias(self) -> float:
        return self.load_kn / self.predicted_kn


class DynamicError(Model):
    """Static over dynamic capacity, from piles that had both tests."""

    bias: float = number("Its mean.", 0.2, 5)
    cov: float = number("Its coefficient of variation, as a fraction.", 0.01, 2)
    shared: float = number("The share of its variance that is common to a site.", 0, 1, 0.5)


class Group(Model):
    """Like piles under a rigid cap."""

    piles: int = number("How many.", 1, 400)
    correlation: float = number("κ, of their scatter, beyond sharing the site.", 0, 1, 0.0)
    efficiency: float = number("η, the group's capacity over the sum of its piles'.", 0.1, 2, 1.0)
    brittle: bool = field("Whether the group fails with its weakest pile.", False)


class SiteRequest(Loaded):
    resistance: Resistance = field("The database: the bias of the method over many sites.")
    within_cov: Annotated[float, within(0.02, 1)] | Literal["low", "medium", "high"] | None = field(
        "V of the bias from pile to pile at this site, from 0.02 to 1. 'low', 'medium' and 'high' "
        "are 0.15, 0.25 and 0.35. It has no default, but clusters that are sites supply it.",
        None,
    )
    within_dof: Annotated[float, within(2, 1e6)] | Literal["known"] | None = field(
        "How well within_cov is known, in degrees of freedom from 2, or 'known'. 10 by default.",
        None,
    )
    clusters_are_sites: bool | None = field(
        "Whether each cluster of the database is a site, and each of its tests a whole pile.", None
    )
    tests: list[SiteTest] = field("Every load test at the site.", [], max_length=limits.SITE_TESTS)
    dynamic: DynamicError | None = field("The error of dynamic tests, if there are any.", None)
    group: Group | None = field("Design a group of piles, and not one alone.", None)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.bias.is_bounded:
            raise InputError("A site takes no lower bound. Remove it.", "/resistance/lower_bound")
        if self.dynamic is None and any(test.outcome == "dynamic" for test in self.tests):
            message = "Dynamic tests need the bias and cov of static over dynamic capacity."
            raise InputError(message, "/dynamic")
        if len(self.evidence.proofs) > limits.PROOF_LEVELS:
            raise InputError(
                f"The proof tests may have at most {limits.PROOF_LEVELS} different ratios of load "
                "to prediction. Round the loads that held down, so that more are alike.",
                "/tests",
            )
        if self.clusters_are_sites:
            self._check_sites()
        else:
            self._check_within_cov()
            self._settle(within_dof=self.within_dof or WITHIN_DOF)
        return self

    def _check_sites(self) -> None:
        labels = self.bias.cluster_labels
        if labels is None:
            message = "The database has no clusters. Give its cluster_by, or give within_cov."
            raise InputError(message, "/clusters_are_sites")
        for name in ("within_cov", "within_dof"):
            if getattr(self, name) is not None:
                raise InputError("The database's sites supply this. Remove it.", f"/{name}")
        if len(labels) - len(set(labels)) < 2:
            raise InputError(
                "Too few sites have a second test to tell the scatter within one. Give within_cov.",
                "/clusters_are_sites",
            )

    def _check_within_cov(self) -> None:
        if self.within_cov is None and self.bias.cluster_labels and self.clusters_are_sites is None:
            raise InputError(
                "Is each cluster a site, with whole piles as its tests? Then set this to true. If "
                "the clusters are piles and the tests their layers, give within_cov instead.",
                "/clusters_are_sites",
            )
        if self.within_cov is None:
            raise InputError(
                "Give the V from pile to pile at this site, or 'low', 'medium' or 'high'. φ rests "
                "on it, so it has no default.",
                "/within_cov",
            )
        if self.stated_within_cov >= (whole := self.bias.lognormal.cov):
            raise InputError(
                f"A site cannot vary as much as all sites together, whose V is {whole:.3g}. Give "
                "less, or use /v1/factors/single.",
                "/within_cov",
            )

    @property
    def bias(self) -> Bias:
        return self.resistance.resolved

    @property
    def stated_within_cov(self) -> float:
        if isinstance(self.within_cov, str):
            return CLASSES[self.within_cov]
        return self.within_cov or 0.0

    @property
    def used_within_cov(self) -> float:
        if self.clusters_are_sites and self.bias.clusters:
            return self.bias.clusters.within_cov or 0.0
        return self.stated_within_cov

    @cached_property
    def evidence(self) -> Evidence:
        def logs(outcome: str) -> tuple[float, ...]:
            return tuple(sorted(math.log(x.bias) for x in self.tests if x.outcome == outcome))

        error = None
        if self.dynamic:
            ratio = Lognormal(self.dynamic.bias, self.dynamic.cov)
            error = site.Dynamic(ratio.mu, ratio.sigma, self.dynamic.shared)
        return Evidence(logs("failed"), logs("held"), logs("failed_below"), logs("dynamic"), error)

    def prior_with(self, within_cov: float, dof: float | None) -> Nodes:
        return site.prior(*self.bias.log_statistics, Lognormal(1, within_cov).sigma, dof)

    @property
    def prior(self) -> Nodes:
        if self.clusters_are_sites and self.bias.clusters:
            return self.bias.clusters.nodes()
        dof = None if isinstance(self.within_dof, str) else self.within_dof
        return self.prior_with(self.stated_within_cov, dof)

    def after(self, evidence: Evidence, prior: Nodes | None = None) -> tuple[Nodes, float]:
        return site.updated(prior or self.prior, evidence, self.group.piles if self.group else 1)

    def by_class(self, evidence: Evidence) -> dict[str, Nodes]:
        """Had the scatter within the site been known to be of each class. Only for proof tests."""
        if not evidence.rests_on_proofs:
            return {}
        return {
            name: self.after(evidence, self.prior_with(cov, None))[0]
            for name, cov in CLASSES.items()
            if cov < self.bias.lognormal.cov
        }

    def foundation(self, nodes: Nodes) -> Nodes:
        """Of the group, if there is one."""
        if (group := self.group) is None:
            return nodes
        rule = site.brittle_group if group.brittle else site.ductile_group
        return rule(nodes, group.piles, group.correlation, group.efficiency)

    def phi_for(self, nodes: Nodes, beta: float) -> float:
        needed = site_integral.log_resistance(self.foundation(nodes), self.loads.variables(), beta)
        return self.loads.factored * math.exp(-needed)

    def beta_of(self, nodes: Nodes, resistance: float) -> float:
        return site_integral.beta(nodes, self.loads.variables(), resistance)

    def seconds_for(self, solutions: int, proofs: int) -> float:
        """From the number of points that each solution sums over."""
        count = self.bias.count
        points = (29.0 if count else 1.0) * (1 if self.within_dof == "known" else 29)
        if self.clusters_are_sites:
            points = 700
        if proofs:
            ratio = self.bias.lognormal.cov / (self.stated_within_cov or 0.15)
            piles = self.group.piles if self.group else 1
            each = 32 * ratio * math.sqrt(proofs + piles) * (1 + 20 / (count or math.inf))
            points = min(points * each, site.MOST_POINTS)
        if self.group and self.group.brittle:
            points *= 30
        is_plain = self.loads.dead.distribution == self.loads.live.distribution == "lognormal"
        each_point = (5e-7 if is_plain else 2e-6) * solutions + 3e-8 * len(self.evidence.proofs)
        return 0.002 * solutions + each_point * points

    def shared_seconds(self) -> dict[Hashable, float]:
        return self.bias.cluster_seconds()
