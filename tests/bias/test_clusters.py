import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from pilecal import InputError
from pilecal.bias.censored_likelihood import Likelihood
from pilecal.bias.clusters import fit_clusters, seconds
from pilecal.bias.fits import Sample
from pilecal.bias.small_sample import SmallSample
from pilecal.reliability import exact
from pilecal.reliability.limit_state import LimitState
from pilecal.reliability.variables import Gumbel, Lognormal
from tests.helpers import SIDE_TESTS, near

TRUTH = Lognormal.of_logarithm(0, 0.5)
STATE = LimitState(Lognormal(1.05 * 1.72, 0.1), Lognormal(1.15, 0.2), 1.25 * 1.72 + 1.75, (TRUTH,))
STATES = {
    "lognormal": STATE,
    "gumbel": replace(STATE, live=Gumbel(1.15, 0.2)),
    "bounded": replace(STATE, components=(replace(TRUTH, bound=0.12),)),
}
LAYOUTS = {"kim": [4, 3, 5, 1, 5, 1, 3], "5 of 8": [8] * 5, "30 of 3": [3] * 30}

with SIDE_TESTS.open() as file:
    ROWS = list(csv.DictReader(file))
PILES = [row["pile"] for row in ROWS]
BIASES = np.array(
    [float(row["measured_kpa"]) / float(row["predicted_carter_kulhawy_kpa"]) for row in ROWS]
)


def sample(values, stop=np.inf):
    return Sample(np.minimum(values, stop), np.asarray(values) > stop)


def answers(moments, state=STATE):
    few = SmallSample(state, moments, 3)
    low, high = few.interval()
    return low, few.median(), high, few.predictive()


def database(rng, sizes, share):
    cluster = np.repeat(np.arange(len(sizes)), sizes)
    logs = share**0.5 * rng.normal(size=len(sizes))[cluster]
    logs += (1 - share) ** 0.5 * rng.normal(size=len(cluster))
    return np.exp(TRUTH.sigma * logs), [str(at) for at in cluster]


def test_kims_piles():
    fit = fit_clusters(sample(BIASES), PILES)
    assert (fit.count, fit.share, fit.effective_count) == (7, near(0.4196, 1e-4), near(10.77, 0.01))
    assert (fit.between_cov, fit.within_cov) == near((0.593, 0.719), 1e-3)
    assert answers(fit) == pytest.approx((0.0360, 0.1429, 0.2945, 0.0634), rel=1e-3, abs=1e-4)


def test_kims_piles_stopped_at_two_and_a_half():
    fit = fit_clusters(sample(BIASES, 2.5), PILES)
    assert answers(fit) == pytest.approx((0.0133, 0.1046, 0.2651, 0.0257), rel=0.02)


def test_the_median_of_kims_21():
    assert answers(sample(BIASES[1:]).log_moments())[1] == pytest.approx(0.1593, rel=1e-3)


def test_dyestuff_gives_lme4s_fit():
    """Davies's yields. lme4 gives variances 1764.05 and 2451.25, and a mean of 1527.5 ± 19.38."""
    yields = [
        [1545, 1440, 1440, 1520, 1580],
        [1540, 1555, 1490, 1560, 1495],
        [1595, 1550, 1605, 1510, 1560],
        [1445, 1440, 1595, 1465, 1545],
        [1595, 1630, 1515, 1635, 1625],
        [1520, 1455, 1450, 1480, 1445],
    ]
    fit = fit_clusters(sample(np.exp(np.ravel(yields) / 1000)), sorted("ABCDEF" * 5))
    variances = 1e6 * np.log1p(np.square([fit.between_cov, fit.within_cov]))
    assert variances == near([1764.05, 2451.25], 0.05)
    assert 1000 * fit.posterior.estimate.mu == pytest.approx(1527.5)
    assert (variances.sum() / fit.effective_count) ** 0.5 == near(19.38, 0.005)


@pytest.mark.parametrize("state", STATES.values(), ids=STATES)
@pytest.mark.parametrize("stop", [np.inf, 2.5])
def test_every_test_its_own_cluster_is_no_clustering(state, stop):
    tests = sample(BIASES, stop)
    fit = fit_clusters(tests, [str(at) for at in range(22)])
    assert (fit.share, fit.between_cov, fit.within_cov) == (None, None, None)
    assert fit.effective_count == 22
    assert answers(fit, state) == answers(tests.log_moments(), state)


@pytest.mark.parametrize("state", STATES.values(), ids=STATES)
def test_a_test_stopped_at_almost_no_load_changes_nothing(state):
    """So the censored quadrature must give what the closed form does."""
    plain = fit_clusters(sample(BIASES), PILES)
    fit = fit_clusters(Sample(np.append(BIASES, 1e-12), np.arange(23) == 22), [*PILES, "TP1"])
    for name in ("share", "effective_count", "between_cov", "within_cov"):
        assert getattr(fit, name) == pytest.approx(getattr(plain, name), rel=0.005)
    assert answers(fit, state) == pytest.approx(answers(plain, state), rel=0.005)


@pytest.mark.parametrize("sizes", [[6000] * 3, [200] * 4, [50] * 10, [5000, 2, 1], [2] * 500])
@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_nor_does_it_in_a_large_database(sizes, share):
    values, labels = database(np.random.default_rng(1), sizes, share)
    plain = fit_clusters(sample(values), labels)
    stopped = np.arange(len(values) + 1) == len(values)
    fit = fit_clusters(Sample(np.append(values, 1e-12), stopped), [*labels, "0"])
    assert fit.share == near(plain.share, 0.003)
    assert answers(fit) == pytest.approx(answers(plain), rel=0.005)


@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_a_whole_cluster_stopped_at_its_median_has_the_orthant_chance(share):
    """Three equally correlated normals all pass their mean with chance 1/8 + 3 asin(r)/4π."""
    likelihood = Likelihood(np.array([0.7, 0, 0, 0]), np.arange(4) > 0, np.array([0, 1, 1, 1]))
    found = likelihood(share / (1 - share), 0.0, 1.0) + 0.7**2 / 2
    assert np.exp(found) == pytest.approx(1 / 8 + 3 * np.arcsin(share) / (4 * np.pi), rel=1e-3)


@pytest.mark.parametrize("stop", [np.inf, 2.5])
def test_the_nodes_give_the_predictive_factor(stop):
    fit = fit_clusters(sample(BIASES, stop), PILES)
    w, m, t, s = fit.nodes()
    z, weights = np.polynomial.hermite_e.hermegauss(12)
    loads = np.add.outer(STATE.dead.value(z), STATE.live.value(z)).ravel()
    needed = np.log(loads * answers(fit)[3] / STATE.factored_load)
    pf = np.outer(weights, weights).ravel() @ ndtr((needed[:, None] - m) / np.hypot(t, s)) @ w
    assert w.sum() == pytest.approx(1)
    assert stats.norm.isf(pf / (2 * np.pi)) == near(3, 1e-4)


@pytest.mark.parametrize("state", STATES.values(), ids=STATES)
def test_many_clusters_find_the_truth(state):
    values, labels = database(np.random.default_rng(1), [2] * 10_000, 0.6)
    fit = fit_clusters(sample(values), labels)
    assert fit.share == near(0.6, 0.02)
    true = state.factored_load / exact.resistance(state, 3)
    assert answers(fit, state) == pytest.approx([true] * 4, rel=0.05)


def test_stopping_most_tests_leaves_the_estimates_right():
    values, labels = database(np.random.default_rng(1), [3] * 150, 0.6)
    fit = fit_clusters(sample(values, 0.95), labels)
    assert fit.share == near(0.6, 0.12)
    assert fit.posterior.estimate[:2] == near((0, 0.5), 0.08)


@pytest.mark.parametrize("stop", [np.inf, 1.5])
def test_almost_no_scatter_within_clusters_counts_each_once(stop):
    means = np.array([0.6, 0.8, 0.9, 1.1, 1.3, 1.4, 1.7])
    fit = fit_clusters(sample(np.outer(means, [1, 1.0001]).ravel(), stop), sorted("abcdefg" * 2))
    assert fit.share == near(1, 1e-6)
    assert 6 < fit.effective_count < 7.001


def test_clusters_that_agree_have_a_share_of_zero():
    fit = fit_clusters(sample([0.8, 1.2] * 3), list("aabbcc"))
    assert (fit.share, fit.between_cov, fit.effective_count) == (0, 0, 6)


@pytest.mark.parametrize(
    ("values", "labels", "stop", "message"),
    [
        ([1, 2, 3, 4], "aabb", np.inf, "at least 3 of them"),
        ([1, 2, 3, 4], "abc", np.inf, "one for each test"),
        ([1, 1, 2, 2, 3], "aabbc", np.inf, "keep one test"),
        ([1, 1, 2, 2, 9, 9], "aabbcc", 3, "keep one test"),
        ([1, 2, 9, 9], "aabc", 3, "must reach failure"),
    ],
)
def test_refusals(values, labels, stop, message):
    with pytest.raises(InputError, match=f"^/clusters: .*{message}"):
        fit_clusters(sample(values, stop), list(labels))


def test_only_many_stopped_tests_are_slow():
    assert seconds(20_000, 10_000, 0) < seconds(22, 7, 20) < 1 < seconds(20_000, 3, 10_000)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_interval_holds_the_true_factor_nine_times_in_ten(layout):
    """Over shares of 0, 0.5 and 0.8, which the analyst does not know."""
    rng, true = np.random.default_rng(1), STATE.factored_load / exact.resistance(STATE, 3)
    held = []
    for share in [0, 0.5, 0.8] * 300:
        values, labels = database(rng, LAYOUTS[layout], share)
        few = SmallSample(STATE, fit_clusters(sample(values), labels), 3)
        held.append(0.05 < few.chance_below(true) < 0.95)
    assert 0.87 <= np.mean(held) <= 0.93
