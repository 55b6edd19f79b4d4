import numpy as np
import pytest
from scipy import linalg

from pilecal import calculate
from pilecal.random_field.calibration import FACTOR_EXAMPLE, RandomFieldFactorRequest
from pilecal.random_field.covariance import Correlation
from pilecal.random_field.moments import Moments
from pilecal.running.plan import Plan
from tests.helpers import codes, near, one, site
from tests.random_field.sites import random_site

FACTOR, RELIABILITY = "factors/random-field", "reliability/random-field"
GUMBEL = {"preset": "nbcc", "dead": {"distribution": "normal"}, "live": {"distribution": "gumbel"}}


def message(answer, code):
    (found,) = (notice.message for notice in answer.warnings if notice.code == code)
    return found


@pytest.mark.parametrize("seed", range(8))
def test_it_is_close_to_the_simulation_on_random_sites(seed):
    request = random_site(seed, errors=seed >= 6)
    ours = calculate(FACTOR, request | {"method": "conditional"})
    simulated = calculate(FACTOR, request | {"method": "cholesky", "samples": 8000, "seed": 1})
    for found, true, allowed in zip(ours.results, simulated.results, (0.01, 0.03), strict=True):
        assert found.phi == near(true.phi, allowed * true.phi + 2 * true.standard_error)
    assert "theory_near_sounding" not in codes(ours)


@pytest.mark.parametrize(("distance", "theta"), [(0, 2), (1.5, 0.7), (4.5, 30)])
@pytest.mark.parametrize("cells", [0.4, 12.3, 250])
def test_the_moments_are_those_of_the_cells(distance, theta, cells):
    sounding = {"depth_m": 2.04, "measurement_cov": 0.3}
    request = site(distance, 0.5, theta, soil={"anisotropy": 3}, sounding=sounding, target_beta=3)
    by_lag = Correlation(theta, 3).of_cells(0.1, [0, distance], 0.1 * np.arange(250))
    own, other = (linalg.toeplitz(1.25**c - 1) for c in by_lag)
    pile, read = ((n - np.arange(250)).clip(0, 1) / n for n in (cells, 20.4))
    errors = np.diag(0.09 * (1 + own.diagonal()))
    expected = np.log1p([read @ (own + errors) @ read, pile @ own @ pile, pile @ other @ read])
    moments = Moments(RandomFieldFactorRequest(**request), theta)
    found = [moments.sounding, *moments.pile(np.asarray(0.1 * cells))]
    assert found == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("model_cov", [0.02, 0.15, 0.8])
@pytest.mark.parametrize(
    "loads", [{"preset": "nbcc"}, GUMBEL, {"preset": "nbcc", "live": {"cov": 1}}]
)
def test_in_uniform_clay_it_is_the_exact_single_factor(loads, model_cov):
    request = site(0, 0.01, 1000, pile={"model_cov": model_cov}, loads=loads, method="conditional")
    single = {"resistance": {"bias": 1, "cov": model_cov}, "loads": loads}
    for beta in (1, 3, 6):
        exact = one("factors/single", single, target_beta=beta).phi
        assert one(FACTOR, request, target_beta=beta).phi == pytest.approx(exact, rel=1e-3)
    for phi in (0.1, 10):
        exact = one("reliability/single", single, phi=phi).beta
        assert one(RELIABILITY, request, phi=phi).beta == pytest.approx(exact, rel=2e-3)


def test_the_worst_case_is_the_least_and_inverts():
    request = site(theta="worst_case", method="conditional", loads=GUMBEL)
    found = one(FACTOR, request, target_pf=1e-4)
    sweep = {"soil.correlation_length_m": np.geomspace(0.1, 50, 80).tolist()}
    scan = calculate(FACTOR, request | {"target_pf": 1e-4, "sweep": sweep})
    assert found.phi == pytest.approx(min(result.phi for result in scan.results), rel=2e-4)
    assert one(RELIABILITY, request, phi=found.phi).pf == pytest.approx(1e-4, rel=1e-3)
    phi, pf = np.array([(point.phi, point.pf) for point in found.curve]).T
    assert np.interp(found.phi, phi, np.log10(pf)) == near(-4, 0.01)


def test_an_endless_pile_has_the_mean_cohesion():
    request = site(1000, theta=1, method="conditional", target_beta=3)
    long = one(FACTOR, request, mean_load_kn=1e4)
    endless = one(FACTOR, request, mean_load_kn=1e6, pile={"perimeter_m": 0.1, "adhesion": 0.05})
    assert endless.pile_length_m > 1e6
    assert long.phi < endless.phi < 1.005 * long.phi


def test_the_table_and_the_largest_sweeps_of_the_theory_are_inline():
    sweep = {"sounding.distance_m": [0, 4.5, 9], "soil.cov": [0.1, 0.2, 0.3, 0.5]}
    request = FACTOR_EXAMPLE | {"target_pf": [1e-2, 1e-3, 1e-4, 1e-5], "sweep": sweep}
    assert not Plan(FACTOR, request).is_job
    for theta, count in ((4.5, 749), ("worst_case", 119)):
        sweep = {"loads.dead_to_live": np.linspace(1, 4, count).tolist()}
        assert not Plan(FACTOR, site(theta=theta, target_beta=3, sweep=sweep)).is_job


@pytest.mark.parametrize("theta", [4.5, "worst_case"])
@pytest.mark.parametrize(("cov", "unsafe"), [(0.2, False), (0.5, True)])
def test_the_theory_gives_the_conditional_figure_where_it_is_over_3_percent_off(theta, cov, unsafe):
    request = site(9, cov, theta)
    factor = calculate(FACTOR, request | {"target_pf": 1e-4})
    phi = factor.results[0].phi
    reliability = calculate(RELIABILITY, request | {"phi": phi})
    closer = one(FACTOR, request, method="conditional", target_pf=1e-4).phi
    assert (closer < 0.97 * phi) == unsafe
    assert ("theory_unsafe" in codes(factor)) == ("theory_unsafe" in codes(reliability)) == unsafe
    if unsafe:
        beta = one(RELIABILITY, request, method="conditional", phi=phi).beta
        assert f"φ = {closer:.3g}" in message(factor, "theory_unsafe")
        assert f"β = {beta:.2f}" in message(reliability, "theory_unsafe")


@pytest.mark.parametrize("method", ["theory", "conditional"])
@pytest.mark.parametrize(
    ("request_", "is_near"),
    [
        (site(2.2), True),
        (site(2.25), False),
        (site(4.4, soil={"anisotropy": 2}), True),
        (site(0, theta="worst_case"), True),
        (site(4.5, theta="worst_case"), False),
    ],
)
def test_both_caution_within_half_of_the_governing_theta(method, request_, is_near):
    answer = calculate(FACTOR, request_ | {"method": method, "target_pf": 1e-3})
    assert ("theory_near_sounding" in codes(answer)) == is_near
    if is_near:
        assert "'cholesky'" in message(answer, "theory_near_sounding")


def test_the_example_has_no_warning_and_very_variable_clay_has():
    assert not calculate(FACTOR, FACTOR_EXAMPLE).warnings
    request = site(cov=0.8, method="conditional", target_beta=3)
    assert codes(calculate(FACTOR, request)) == {"skewed_means"}


WORST = {"theta": "worst_case"}
FAR_OFF = site(200, **WORST, sounding={"depth_m": 20}, mean_load_kn=800, cell_m=4)
ONE_READING = site(0, 0.5, **WORST, sounding={"depth_m": 0.05}, mean_load_kn=1, cell_m=0.01)


@pytest.mark.parametrize("method", ["theory", "conditional"])
@pytest.mark.parametrize(
    ("request_", "limit"), [(FAR_OFF, "50 m"), (ONE_READING, "0.1 m"), (site(**WORST), None)]
)
def test_a_search_that_ends_at_its_limit_says_so(method, request_, limit):
    factor = calculate(FACTOR, request_ | {"method": method, "target_pf": 1e-2})
    phi = factor.results[0].phi
    for answer in (factor, calculate(RELIABILITY, request_ | {"method": method, "phi": phi})):
        assert ("worst_case_at_limit" in codes(answer)) == bool(limit)
        if limit:
            assert f"θ = {limit}" in message(answer, "worst_case_at_limit")


@pytest.mark.parametrize(
    ("calculation", "request_", "at_limit"),
    [
        (RELIABILITY, FAR_OFF | {"method": "las", "phi": 0.6}, True),
        (FACTOR, ONE_READING | {"method": "cholesky", "target_pf": 0.01}, True),
        (RELIABILITY, site(**WORST, cell_m=0.5, method="cholesky", phi=0.7), False),
    ],
)
def test_so_does_a_simulated_search(calculation, request_, at_limit):
    answer = calculate(calculation, request_ | {"samples": 500, "seed": 1})
    assert ("worst_case_at_limit" in codes(answer)) == at_limit


def test_a_given_theta_at_the_limit_is_no_search():
    assert "worst_case_at_limit" not in codes(calculate(FACTOR, site(theta=50, target_beta=3)))
