import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

from pilecal import calculate
from pilecal.core.numerics import quick_normals
from tests.factors import strategies
from tests.helpers import KIM, codes, near, one, refusal, simulation


@pytest.mark.parametrize("estimator", ["count", "importance"])
@pytest.mark.parametrize(
    ("calculation", "question", "name"),
    [("factors/single", {"target_beta": 2.33}, "phi"), ("reliability/single", {"phi": 0.5}, "pf")],
)
def test_standard_errors_match_the_scatter_between_seeds(estimator, calculation, question, name):
    truth = getattr(one(calculation, KIM | question), name)
    request = KIM | question | {"method": "monte_carlo", "samples": 20_000, "estimator": estimator}
    runs = [one(calculation, request, seed=seed) for seed in range(100)]
    scores = np.array([(getattr(run, name) - truth) / run.standard_error for run in runs])
    assert scores.mean() == near(0, 0.35)
    assert scores.std() == near(1, 0.22)


@settings(max_examples=60)
@given(strategies.loads, strategies.resistance, strategies.beta)
def test_importance_sampling_agrees_with_exact(loads, resistance, beta):
    request = {"loads": loads, "resistance": resistance, "target_beta": beta}
    found = one("factors/single", request, method="monte_carlo", samples=50_000, seed=3)
    assert found.phi == near(one("factors/single", request).phi, 4 * found.standard_error)
    assert found.achieved_beta == near(beta, 0.03)


def test_counting_says_how_many_samples_it_needs():
    fault = refusal("factors/single", simulation(1000, estimator="count"))
    assert fault.startswith("/samples")
    assert "at least 7,500 samples" in fault


def test_a_thin_count_warns():
    assert "noisy_estimate" in codes(
        calculate("factors/single", simulation(20_000, estimator="count"))
    )


def test_a_drawn_seed_is_reported_and_repeats_the_run():
    first = calculate("factors/single", simulation(10_000, seed=None))
    assert calculate("factors/single", first.inputs) == first
    assert calculate("factors/single", simulation(10_000, seed=None)).results != first.results


def test_memory_does_not_grow_with_samples():
    def peak(samples):
        tracemalloc.start()
        calculate("factors/single", simulation(samples, estimator="count"))
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(40_000_000) < 1.2 * peak(100_000)


def test_quick_normals_are_normal_and_independent_into_the_tail():
    u = quick_normals(np.random.default_rng(1), (3, 3_000_001))
    assert np.corrcoef(np.vstack([u, u * u])) == near(np.eye(6), 0.002)
    edges = np.r_[-np.inf, np.linspace(-4.5, 4.5, 37), np.inf]
    expected = u.size * np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(np.histogram(u, edges)[0], expected).pvalue > 0.01


def test_counting_agrees_with_exact_far_into_the_tail():
    found = one("factors/single", simulation(60_000_000, estimator="count", target_beta=4.5))
    assert found.phi == near(
        one("factors/single", KIM, target_beta=4.5).phi, 3 * found.standard_error
    )
