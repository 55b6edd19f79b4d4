import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from pilecal.bias.distributions import likelihood_shares, other_factors
from pilecal.reliability.variables import Lognormal
from tests.bias.kim import LOADS, TESTS, failures, loads
from tests.helpers import near


def frozen(load, nominal):
    mean, cov = load.bias * nominal, load.cov
    if load.distribution == "lognormal":
        return stats.lognorm(math.sqrt(math.log1p(cov**2)), scale=mean / math.hypot(1, cov))
    if load.distribution == "normal":
        return stats.norm(mean, cov * mean)
    scale = cov * mean * math.sqrt(6) / math.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def resistances(mean, cov):
    k = optimize.brentq(
        lambda k: stats.weibull_min.std(k) / special.gamma(1 + 1 / k) - cov, 0.3, 200
    )
    return (
        stats.gamma(cov**-2, scale=mean * cov**2),
        stats.weibull_min(k, scale=mean / special.gamma(1 + 1 / k)),
        stats.norm(mean, mean * cov),
    )


def failure_chance(given, resistance, phi, points=241):
    """By a plain grid over both loads, and SciPy's distributions."""
    z = np.linspace(-6, 8.5, points)
    weights = stats.norm.pdf(z) * (z[1] - z[0])
    dead = frozen(given.dead, given.dead_to_live).isf(stats.norm.sf(z))
    live = frozen(given.live, 1).isf(stats.norm.sf(z))
    return weights @ resistance.cdf(np.add.outer(dead, live) * phi / given.factored) @ weights


def test_reference_factors():
    found = other_factors(LOADS.against(Lognormal(1.8, 0.65)), 3)
    assert found == (near(0.0984, 0.0001), near(0.0395, 0.00005), None)


@pytest.mark.parametrize("distribution", ["lognormal", "normal", "gumbel"])
@pytest.mark.parametrize("cov", [0.01, 0.06, 0.16, 0.33, 0.65, 2])
def test_factors_are_within_a_thousandth_of_a_plain_integral(distribution, cov):
    given = loads(distribution)
    for beta in (0.5, 3, 6):
        found = other_factors(given.against(Lognormal(1.3, cov)), beta)
        assert (found.normal is None) == (cov * beta >= 1)
        for phi, resistance in zip(found, resistances(1.3, cov), strict=True):
            if phi is not None:
                with np.errstate(over="ignore"):
                    low, high = (failure_chance(given, resistance, phi * f) for f in (0.999, 1.001))
                assert low < stats.norm.sf(beta) < high


def test_a_lower_bound_is_ignored():
    free, bounded = (LOADS.against(Lognormal(1.2, 0.3, bound)) for bound in (0, 0.6))
    assert other_factors(bounded, 3) == other_factors(free, 3)


def test_the_normal_factor_falls_to_nothing_as_v_reaches_its_limit():
    def normal(cov):
        return other_factors(LOADS.against(Lognormal(1, cov)), 4).normal

    assert 0 < normal(0.25 - 1e-8) < 1e-6
    assert normal(0.25) is None


def test_kims_shares():
    expected = {"lognormal": 0.09, "gamma": 0.39, "weibull": 0.47, "normal": 0.05}
    assert likelihood_shares(TESTS) == near(expected, 0.005)


@pytest.mark.parametrize(
    ("count", "sigma"), [(3, 0.3), (10, 0.02), (30, 0.5), (200, 0.2), (8, 1.5)]
)
def test_shares_match_scipys_fits(count, sigma):
    values = np.random.default_rng(count).lognormal(0.4, sigma, count)
    fits = [d(*d.fit(values, floc=0)) for d in (stats.lognorm, stats.gamma, stats.weibull_min)]
    fits.append(stats.norm(*stats.norm.fit(values)))
    expected = special.softmax([fit.logpdf(values).sum() for fit in fits])
    assert list(likelihood_shares(failures(values)).values()) == near(expected, 1e-4)


@pytest.mark.parametrize("values", [[1e-6, 1, 1e6], [1] * 20_000 + [1e3], [1] * 20_000 + [1e-6]])
def test_wild_samples_have_shares(values):
    assert sum(likelihood_shares(failures(values)).values()) == pytest.approx(1)


def test_stopped_or_equal_tests_have_no_shares():
    assert likelihood_shares(TESTS._replace(censored=TESTS.values > 2.5)) == {}
    assert likelihood_shares(failures([1.1, 1.1, 1.1])) == {}
