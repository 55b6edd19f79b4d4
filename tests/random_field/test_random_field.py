import math
import tracemalloc

import numpy as np
import pytest
from scipy import integrate

from pilecal import calculate
from pilecal.random_field.covariance import between_lines
from pilecal.random_field.simulation import PileSampler
from tests.helpers import codes, near, one, published, refusal, site

FACTOR, RELIABILITY = "factors/random-field", "reliability/random-field"
LAS_BIAS = 0.08
"""On p_f. LAS drops some covariance across its parents' borders; docs/random-field.md says so."""


def test_the_worst_case_table_in_one_sweep(client):
    sweep = {"sounding.distance_m": [0, 4.5, 9], "soil.cov": [0.1, 0.2, 0.3, 0.5]}
    request = site(theta="worst_case", target_pf=[1e-2, 1e-3, 1e-4, 1e-5], sweep=sweep)
    answer = client.post(f"/v1/{FACTOR}", json=request).json()
    for row, found in zip(published("naghibi-fenton-worst-case"), answer["results"], strict=True):
        cell = (row["distance_m"], row["cov"], row["target_pf"])
        assert (*found["at"].values(), found["target_pf"]) == cell
        assert found["phi"] == near(row["theory_phi"], 6e-4)
        assert (found["phi"] == near(row["published_phi"], 0.05)) == (cell != (0, 0.5, 0.01))
        assert found["pile_length_m"] == pytest.approx(130.8 / (found["phi"] * 80))
    assert "first_order_theory" in {notice["code"] for notice in answer["warnings"]}


@pytest.mark.parametrize(("length", "distance", "theta"), [(7, 4.5, 4.5), (1, 0.2, 0.3), (9, 0, 2)])
def test_the_correlation_between_pile_and_sounding(length, distance, theta):
    def rho(a, b):
        return math.exp(-2 * math.hypot(distance, a - b) / theta)

    expected = integrate.dblquad(rho, 0, length, 0, 3, epsabs=1e-7)[0] / (3 * length)
    assert between_lines(np.asarray(length), 3, distance, np.asarray(theta)) == near(expected, 1e-6)


@pytest.mark.parametrize("row", published("random-field-pf"))
def test_failure_probabilities(row):
    request = site(row["distance_m"], row["cov"], row["correlation_length_m"], phi=row["phi"])
    assert one(RELIABILITY, request).pf == pytest.approx(row["theory_pf"], rel=5e-4)
    for method, bias in (("cholesky", 0), ("las", LAS_BIAS)):
        found = one(RELIABILITY, request, method=method, seed=1)
        error = math.hypot(found.standard_error, row["standard_error"])
        assert found.pf == near(row["simulated_pf"], 3 * error + bias * row["simulated_pf"])
        assert found.standard_error < 0.03 * found.pf


EXTRAS = [
    {},
    {"soil": {"anisotropy": 2}},
    {"sounding": {"measurement_cov": 0.6, "depth_m": 0.45}},
    {"pile": {"model_cov": 0.3}},
    {"distance": 0, "theta": 1, "cov": 0.8},
    {"loads": {"preset": "nbcc", "live": {"distribution": "gumbel", "cov": 0.8}}},
]


@pytest.mark.parametrize("method", ["las", "cholesky"])
@pytest.mark.parametrize("extra", EXTRAS)
def test_counting_agrees_with_importance_sampling(method, extra):
    request = site(**extra, method=method, target_pf=0.01)
    counted = one(FACTOR, request, estimator="count", samples=60_000, seed=1)
    weighed = one(FACTOR, request, seed=2)
    assert counted.phi == near(
        weighed.phi, 3 * math.hypot(counted.standard_error, weighed.standard_error)
    )


@pytest.mark.parametrize("extra", EXTRAS[1:4])
def test_all_methods_agree_on_what_the_paper_leaves_out(extra):
    plain = site(cov=0.15, sounding={"depth_m": 0.45} if "sounding" in extra else {}, target_beta=2)
    for method in ("las", "cholesky"):
        theory, simulated = (
            one(FACTOR, site(cov=0.15, target_beta=2, **extra), method=m, seed=1).phi
            / one(FACTOR, plain, method=m, seed=1).phi
            for m in ("theory", method)
        )
        assert abs(theory - 1) > 0.02
        assert simulated - 1 == pytest.approx(theory - 1, rel=0.15)


def test_in_uniform_clay_the_model_error_is_a_resistance_bias():
    request = site(cov=0.01, theta=1000, pile={"model_cov": 0.4}, target_pf=1e-5)
    found = one(FACTOR, request, method="cholesky", seed=1)
    single = {"resistance": {"bias": 1, "cov": 0.4}, "loads": {"preset": "nbcc"}, "target_pf": 1e-5}
    assert found.phi == near(one("factors/single", single).phi, 3 * found.standard_error)


def test_standard_errors_match_the_scatter_between_seeds():
    request = site(method="cholesky", samples=2000, target_pf=1e-4)
    runs = [one(FACTOR, request, seed=seed) for seed in range(60)]
    scatter = np.std([run.phi for run in runs], ddof=1)
    assert scatter == pytest.approx(np.mean([run.standard_error for run in runs]), rel=0.3)


@pytest.mark.parametrize("method", ["las", "cholesky"])
def test_a_pile_below_the_field_is_continued(method, monkeypatch):
    request = site(9, 0.5, 5, sounding={"depth_m": 1}, phi=0.12, method=method, estimator="count")
    request |= {"pile": {"perimeter_m": 1.6, "adhesion": 1, "model_cov": 0.9}, "samples": 40_000}
    deep = one(RELIABILITY, request, seed=1)
    monkeypatch.setattr(PileSampler, "_length", lambda *_: 1.0)  # a 4 m field for a 14 m pile
    shallow = one(RELIABILITY, request, seed=2)
    assert shallow.pf == near(deep.pf, 3 * math.hypot(deep.standard_error, shallow.standard_error))


def test_the_simulated_worst_case_and_curve():
    request = site(theta="worst_case", target_pf=[1e-2, 1e-4], samples=5000, seed=1)
    theory = calculate(FACTOR, request).results[1]
    found = calculate(FACTOR, request | {"method": "cholesky"}).results[1]
    assert found.phi == min(point.phi for point in found.by_correlation_length)
    assert 0.9 * theory.phi < found.phi < theory.phi
    assert 0.5 < found.correlation_length_m / theory.correlation_length_m < 2
    for result in (theory, found):
        phi, pf = np.array([(point.phi, point.pf) for point in result.curve]).T
        assert np.interp(result.phi, phi, np.log10(pf)) == near(-4, 0.01)
    back = one(
        RELIABILITY,
        site(theta="worst_case"),
        phi=found.phi,
        method="cholesky",
        samples=5000,
        seed=2,
    )
    assert back.pf == pytest.approx(1e-4, rel=0.15)


def test_beside_the_sounding_the_theory_is_far_off_and_says_so():
    request = site(0, 0.5, 2, phi=0.72)
    theory = calculate(RELIABILITY, request)
    assert "theory_near_sounding" in codes(theory)
    counted = one(
        RELIABILITY, request, method="cholesky", estimator="count", samples=200_000, seed=1
    )
    weighed = one(RELIABILITY, request, method="cholesky", seed=1)
    assert weighed.pf == near(counted.pf, 3 * counted.standard_error)
    assert counted.pf > 1000 * theory.results[0].pf


def test_the_theory_inverts():
    found = one(FACTOR, site(theta="worst_case", target_beta=3.5))
    assert one(RELIABILITY, site(theta="worst_case", phi=found.phi)).beta == near(3.5, 1e-4)


def test_memory_does_not_grow_with_realizations():
    def peak(samples):
        tracemalloc.start()
        calculate(RELIABILITY, site(phi=0.6, method="las", samples=samples))
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    usual = peak(10_000)
    assert peak(100_000) < 1.2 * usual


def test_las_says_where_it_is_off():
    request = site(4.44, theta=0.5, phi=0.8, method="las", samples=2000)
    assert codes(calculate(RELIABILITY, request)) == {"las_short_correlation", "distance_rounded"}


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        (site(method="las", mean_load_kn=8000), "/cell_m: The site needs too many cells"),
        (site(method="las", estimator="count", target_beta=4), "/samples: Counting at"),
        (site(method="cholesky", samples=10**10), "/samples: This is"),
        (site(theta="worst"), "/soil/correlation_length_m"),
        (
            site(loads={"preset": "nbcc", "live": {"distribution": "gumbel"}}),
            "/loads/live/distribution",
        ),
    ],
)
def test_refusals(request_, expected):
    assert refusal(FACTOR, {"target_beta": 3} | request_).startswith(expected)
