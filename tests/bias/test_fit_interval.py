import math

import numpy as np
import pytest

from pilecal.bias.fit_interval import MOST_RANKS, _Factors, _matching_moments, _Truths, fit_interval
from pilecal.reliability import exact
from pilecal.reliability.variables import Lognormal
from tests.bias.kim import LOADS, TESTS, failures, loads


def interval(fitted, count, fit="moments", bound=0.0, fraction=None):
    state = LOADS.against(Lognormal(fitted.mean, fitted.cov, bound))
    return fit_interval(state, fitted, count, fit, fraction, [3])[0]


def phi(bias, beta=3, given=LOADS):
    return given.factored / exact.resistance(given.against(bias), beta)


def coverage(fit, count, cov, databases, bound=0.0, fraction=None):
    truth, rng = Lognormal(1.2, cov, bound), np.random.default_rng(1)
    true_phi, held = phi(truth), 0
    for values in rng.lognormal(truth.mu, truth.sigma, (databases, count)):
        low, high = interval(failures(values).fitted(fit, fraction), count, fit, bound, fraction)
        held += low < true_phi < high
    return held / databases


def test_kims_interval():
    assert interval(TESTS.fitted("moments"), 21) == pytest.approx((0.110, 0.506), rel=0.06)


@pytest.mark.parametrize("fit", ["moments", "tail"])
def test_it_covers_nine_lognormal_databases_in_ten(fit):
    assert 0.87 <= coverage(fit, 12, 0.5, 600) <= 0.93


@pytest.mark.parametrize("fit", ["moments", "tail"])
@pytest.mark.parametrize("cov", [0.3, 0.6, 1])
def test_the_large_sample_form_meets_the_full_one(fit, cov):
    full, thinned = (interval(Lognormal(1, cov), n, fit) for n in (MOST_RANKS, MOST_RANKS + 1))
    assert thinned == pytest.approx(full, rel=0.03)


def test_a_million_tests_give_the_delta_methods_interval():
    bias, n = Lognormal(1, 0.4), 10**6
    # Influence of one test on ln φ, through the mean and V.
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    error = bias.value(z) - 1
    by_cov = math.log(phi(Lognormal(1, 0.401)) / phi(Lognormal(1, 0.399))) / 0.002
    influence = error + by_cov * ((error**2 - 0.16) / 0.8 - 0.4 * error)
    half = 1.645 * math.sqrt(weights @ influence**2 / weights.sum() / n)
    low, high = interval(bias, n)
    assert math.log(high / low) / 2 == pytest.approx(half, rel=0.05)
    assert math.sqrt(low * high) == pytest.approx(phi(bias), rel=0.001)


@pytest.mark.parametrize("distribution", ["lognormal", "gumbel"])
@pytest.mark.parametrize(
    ("cov", "bound"), [(0.01, 0), (0.6, 0), (0.6, 0.25), (0.3, 0.9), (1.5, 0.05)]
)
def test_the_ends_are_those_of_the_exact_factor_of_each_truth(distribution, cov, bound):
    given, bias = loads(distribution), Lognormal(1, cov, bound)
    mus, sigmas = (each[:21] for each in _matching_moments(bias, 15))
    truths = [Lognormal.of_logarithm(mu, sigma) for mu, sigma in zip(mus, sigmas, strict=True)]
    factors = _Factors(given.against(bias), _Truths(mus, sigmas))
    for beta in (1, 4.5):
        each = sorted(phi(Lognormal(t.mean, t.cov, bound), beta, given) for t in truths)
        assert factors.interval(beta) == pytest.approx((each[1], each[-2]), rel=0.001)


def test_a_bound_lifts_the_low_end():
    fitted = TESTS.fitted("moments")
    assert interval(fitted, 21, bound=0.3)[0] > 2 * interval(fitted, 21)[0]


@pytest.mark.parametrize("fit", ["moments", "tail"])
@pytest.mark.parametrize("cov", [0.01, 0.5, 1.7, 2])
@pytest.mark.parametrize("bound", [0, 0.5])
def test_three_tests_give_finite_ends_in_order(fit, cov, bound):
    bias = Lognormal(1, cov, bound)
    for low, high in fit_interval(LOADS.against(bias), bias, 3, fit, None, [0.5, 3, 6]):
        assert 0 <= low <= high < math.inf
