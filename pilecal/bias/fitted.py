"""The bias of a resistance as the engineering takes it: a lognormal, and the tests behind it."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from pilecal.bias import chance, clusters
from pilecal.bias.clusters import ClusterFit
from pilecal.bias.dataset import Dataset
from pilecal.bias.fits import Fit, LogMoments, Sample
from pilecal.bias.left_out import LeftOut
from pilecal.bias.statistics import outliers
from pilecal.bias.tests import Tests
from pilecal.core.notices import Code, Notice
from pilecal.core.reading import Origin
from pilecal.reliability.variables import Lognormal

ENOUGH_CLUSTERS = 10


@dataclass(frozen=True)
class FittedTests:
    tests: Tests
    trim_sigma: float | None = None
    asked_fit: Fit | None = None
    tail_fraction: float | None = None
    left_out: tuple[LeftOut, ...] = ()
    """These are not among `tests`."""
    given: Tests | None = None
    """Where some are left out, all the tests."""

    @cached_property
    def dropped(self) -> list[int]:
        return outliers(self.tests.values, self.tests.censored, self.trim_sigma)

    @cached_property
    def kept(self) -> list[int]:
        return sorted(set(range(len(self.tests.values))) - set(self.dropped))

    @cached_property
    def sample(self) -> Sample:
        return self.tests.sample(self.kept)

    @property
    def fit(self) -> Fit:
        return self.asked_fit or self.sample.fits[0]

    @cached_property
    def lognormal(self) -> Lognormal:
        return self.sample.fitted(self.fit, self.tail_fraction)

    @cached_property
    def other_fits(self) -> dict[Fit, Lognormal]:
        return {fit: self.sample.fitted(fit) for fit in self.sample.fits if fit != self.fit}

    def parts_from(self, other: Fit) -> bool:
        """Whether another fit is farther from this one than chance explains."""
        fraction = self.tail_fraction if self.fit == "tail" and self.tail_fraction else 0.5
        found = (self.lognormal, self.other_fits[other])
        return chance.fits_part(self.sample, (self.fit, other), found, fraction)

    @cached_property
    def strays(self) -> list[int]:
        return [self.kept[at] for at in chance.strays(self.sample)]

    @cached_property
    def without_strays(self) -> Lognormal | None:
        if not self.strays:
            return None
        rest = self.tests.sample([at for at in self.kept if at not in self.strays])
        return rest.fitted(self.fit if self.fit in rest.fits else "likelihood", self.tail_fraction)

    @cached_property
    def of_failures(self) -> dict[str, Lognormal]:
        """Each fit, had the stopped tests been left out."""
        failures = self.tests.sample([at for at in self.kept if not self.tests.censored[at]])
        return {fit: failures.fitted(fit) for fit in failures.fits}


@dataclass(frozen=True)
class Bias:
    """Measured over predicted resistance."""

    lognormal: Lognormal
    bound: float
    """The least possible bias, or zero."""
    is_bounded: bool
    """Whether a bound was asked for, if only one of zero."""
    count: int | None
    log_moments: LogMoments | None
    """Where the number of tests is known."""
    equation: str | None
    warnings: list[Notice]
    fitted: FittedTests | None = None
    source: Dataset | None = None
    origin: Origin | None = None

    @property
    def cluster_labels(self) -> list[str] | None:
        """Of the tests that are used."""
        if self.fitted is None or self.fitted.tests.clusters is None:
            return None
        return [self.fitted.tests.clusters[at] for at in self.fitted.kept]

    @cached_property
    def clusters(self) -> ClusterFit | None:
        """Slow with stopped tests, so it waits until the work begins."""
        if self.fitted is None or self.cluster_labels is None:
            return None
        return clusters.fit_clusters(self.fitted.sample, self.cluster_labels)

    def cluster_seconds(self) -> dict[Hashable, float]:
        """What that fit costs, once for all the points of a sweep that share it."""
        if self.fitted is None or (labels := self.cluster_labels) is None:
            return {}
        stopped = len(labels) - self.fitted.sample.failures
        return {id(self): clusters.seconds(len(labels), len(set(labels)), stopped)}

    @property
    def file_warnings(self) -> list[Notice]:
        return [notice for notice in self._of_origin if not notice.is_a(Code.UNCLUSTERED_TESTS)]

    @property
    def cluster_warnings(self) -> list[Notice]:
        """For the results that allow for the number of tests. Clusters change no others."""
        if self.clusters is None:
            return [notice for notice in self._of_origin if notice.is_a(Code.UNCLUSTERED_TESTS)]
        if self.clusters.count >= ENOUGH_CLUSTERS:
            return []
        message = (
            f"With only {self.clusters.count} clusters, how much they differ is poorly known. "
            "More piles or sites would tell more than further tests on these."
        )
        return [Code.FEW_CLUSTERS.notice(message)]

    @property
    def _of_origin(self) -> list[Notice]:
        return (self.origin.warnings or []) if self.origin else []

    @property
    def has_stopped_tests(self) -> bool:
        return self.fitted is not None and bool(self.fitted.sample.censored.any())

    @property
    def log_statistics(self) -> tuple[float, float, float | None]:
        """The mean and standard deviation of ln λ, and how many independent tests fix them."""
        if self.clusters:
            mu, sigma, _ = self.clusters.posterior.estimate
            return mu, sigma, max(self.clusters.effective_count, 2)
        return self.log_moments or (self.lognormal.mu, self.lognormal.sigma, None)

    def variable(self, share: float = 1.0) -> Lognormal:
        if share == 1 and not self.bound:
            return self.lognormal
        return Lognormal(share * self.lognormal.mean, self.lognormal.cov, share * self.bound)
