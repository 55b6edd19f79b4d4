import numpy as np
import pytest
from hypothesis import given, settings
from scipy import integrate, stats

from pilecal import calculate
from tests.factors import strategies
from tests.helpers import KIM, KIM_LOADS, codes, near, one, published, refusal


def bounded(bound, **more):
    return KIM | {"resistance": KIM["resistance"] | {"lower_bound": bound}} | more


@pytest.mark.parametrize("row", [row for row in published("kim-factors") if row["lower_bound"]])
def test_kims_bounded_factors(row):
    resistance = {key: row[key] for key in ("bias", "cov", "lower_bound")}
    request = {"resistance": resistance, "loads": KIM_LOADS, "target_beta": row["target_beta"]}
    found = one("factors/single", request)
    assert found.phi == near(row["exact_bounded_phi"], 6e-4)
    assert found.phi_unbounded == near(row["exact_phi"], 6e-5)


@settings(max_examples=60)
@given(strategies.bounded, strategies.spread(0.01, 1), strategies.beta)
def test_exact_matches_adaptive_quadrature_under_one_load(resistance, cov, beta):
    def lognormal(mean, cov):
        return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.hypot(1, cov))

    loads = {"preset": "aashto-2010", "live": {"cov": cov}, "dead_to_live": 0}
    phi = one("factors/single", resistance=resistance, loads=loads, target_beta=beta).phi
    load, strength = lognormal(1.15, cov), lognormal(resistance["bias"], resistance["cov"])

    def pf(nominal):
        start = max(np.log(nominal * resistance["lower_bound"] / load.median()) / load.args[0], -9)
        z = np.linspace(start, 12, 40_001)
        loads = load.median() * np.exp(load.args[0] * z)
        return integrate.simpson(stats.norm.pdf(z) * strength.cdf(loads / nominal), x=z)

    assert pf(1.75 / phi * 1.0001) < stats.norm.sf(beta) < pf(1.75 / phi * 0.9999)


@settings(max_examples=40)
@given(strategies.loads, strategies.bounded, strategies.beta)
def test_exact_and_monte_carlo_agree(loads, resistance, beta):
    request = {"loads": loads, "resistance": resistance, "target_beta": beta}
    found = one("factors/single", request, method="monte_carlo", samples=100_000, seed=2)
    assert found.phi == near(one("factors/single", request).phi, 4 * found.standard_error)


def test_bilinear_is_flat_then_straight():
    median, load, own = 1.8 / np.sqrt(1.4225), np.log(1.05), np.log(1.4225)
    margin = np.log(3 * 2.72 * median / (1.05 * 1.72 + 1.15) * np.sqrt(1.05))
    knee = np.exp(-own * margin / (load + own))
    ends = np.array([margin / np.sqrt(load + own), margin / np.sqrt(load)])
    for ratio, expected in [(0, ends[0]), (knee, ends[0]), ((knee + 1) / 2, ends.mean())]:
        request = bounded(float(ratio * median), method="bilinear", factor_of_safety=3)
        found = one("reliability/single", request)
        assert (found.beta, found.beta_unbounded) == pytest.approx((expected, ends[0]))


def test_bilinear_inverts_and_shows_fosm_as_its_unbounded_factor():
    found = one("factors/single", bounded(0.6, method="bilinear", target_beta=3))
    assert found.phi > found.phi_unbounded == near(0.30510, 6e-6)
    assert one("reliability/single", bounded(0.6, method="bilinear"), phi=found.phi).beta == near(
        3, 1e-7
    )


@pytest.mark.parametrize(("bound", "rests"), [(0.2, False), (0.42, True)])
def test_a_design_that_rests_on_its_bound_warns(bound, rests):
    answer = calculate("factors/single", bounded(bound, target_beta=3))
    checked = calculate("reliability/single", bounded(bound, phi=answer.results[0].phi))
    assert ("rests_on_bound" in codes(answer)) == ("rests_on_bound" in codes(checked)) == rests


def test_own_ratios_give_the_least_by_default_and_tests_below_are_named():
    tests = {"values": [1.5, 0.35, 2.0, 1.1], "bound_ratios": [0.2, 0.3, None, 0.7]}
    answer = calculate("factors/single", {"resistance": tests, "target_beta": 3})
    assert answer.results[0].lower_bound == 0.2
    assert {"test_below_bound", "missing_bounds"} & codes(answer) == {"missing_bounds"}
    mean = calculate(
        "factors/single", {"resistance": tests | {"lower_bound": "mean"}, "target_beta": 3}
    )
    assert mean.results[0].lower_bound == pytest.approx(0.4)
    assert any("value 2 with a bias of 0.35" in notice.message for notice in mean.warnings)


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        (bounded(0.4, method="form"), "'form' takes no lower bound. Use the method 'exact'"),
        (bounded(0.4, method="fosm"), "'fosm' takes no lower bound"),
        (bounded(1.6, method="bilinear"), "'bilinear' ends at the median"),
        (bounded(2), "A bound of 2 is not below the mean bias"),
        (bounded("least"), "These tests have no bounds of their own"),
    ],
)
def test_refusals(request_, expected):
    fault = refusal("factors/single", request_, target_beta=3)
    assert fault.startswith(f"/resistance/lower_bound: {expected}")
