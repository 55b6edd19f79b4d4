import numpy as np
import pytest
from hypothesis import given, settings
from scipy import optimize

from pilecal import calculate
from tests.factors import oracle, strategies
from tests.helpers import KIM, KIM_LOADS, codes, near, one, published, refusal


def statistics(row):
    return {"bias": row["bias"], "cov": row["cov"]}


@pytest.mark.parametrize(
    ("method", "phi"), [("fosm", 0.30510), ("form", 0.33092), ("exact", 0.32894)]
)
def test_worked_example(method, phi):
    assert one("factors/single", KIM, target_beta=3, method=method).phi == near(phi, 6e-6)


@pytest.mark.parametrize("row", published("kim-factors"))
def test_kim_factors(row):
    request = {"resistance": statistics(row), "loads": KIM_LOADS, "target_beta": row["target_beta"]}
    form = one("factors/single", request, method="form").phi
    assert form == near(row["form_phi"], 6e-5)
    assert one("factors/single", request).phi == near(row["exact_phi"], 6e-5)
    misprinted = row["component"] == "base" and row["target_beta"] == 3.5 and row["cov"] > 0.6
    assert (form == near(row["published_phi"], 0.017)) != misprinted


@pytest.mark.parametrize("row", published("kim-reliability"))
@pytest.mark.parametrize("method", ["form", "fosm"])
def test_kim_reliability(row, method):
    request = {"resistance": statistics(row), "loads": KIM_LOADS, "method": method}
    beta = one("reliability/single", request, factor_of_safety=row["factor_of_safety"]).beta
    assert beta == near(row[f"{method}_beta"], 6e-4)
    printed = row[f"published_{method}_beta"]
    misprinted = row["factor_of_safety"] == 3 and printed in (1.92, 2.23, 1.41)
    assert (beta == near(printed, 0.025)) != misprinted


@pytest.mark.parametrize("row", published("asghari-pari-single"))
def test_asghari_pari_single(row):
    request = {"resistance": statistics(row), "loads": {"preset": "iran-nbr"}}
    phi = one("factors/single", request, target_beta=row["target_beta"]).phi
    assert phi == near(row["exact_phi"], 6e-5)
    assert phi == near(row["published_phi"], 0.025)


@pytest.mark.parametrize("method", ["modified_fosm", "form", "exact"])
def test_one_lognormal_load_has_a_closed_form(method):
    q, r = 1 + 0.2**2, 1 + 0.65**2
    expected = 1.75 * 1.8 / 1.15 * np.sqrt(q / r) * np.exp(-4 * np.sqrt(np.log(q * r)))
    found = one("factors/single", KIM, loads={"dead_to_live": 0}, target_beta=4, method=method)
    assert found.phi == pytest.approx(expected, rel=1e-7)


@settings(max_examples=80)
@given(strategies.loads, strategies.resistance, strategies.beta)
def test_exact_is_within_its_stated_accuracy(loads, resistance, beta):
    phi = one("factors/single", resistance=resistance, loads=loads, target_beta=beta).phi
    nominal = 1.5 * (loads["dead_to_live"] + 1) / phi
    low, high = (
        oracle.exact_beta(loads, [resistance], [nominal * k], step=0.2)
        for k in (1 - 1e-4, 1 + 1e-4)
    )
    assert low < beta < high


@settings(max_examples=40)
@given(strategies.loads, strategies.resistance, strategies.beta)
def test_form_finds_the_highest_demand_on_the_sphere(loads, resistance, beta):
    def demand(v):
        u = beta * v / np.linalg.norm(v, axis=0)
        load = loads["dead_to_live"] * oracle.quantile(loads["dead"], u[0])
        return (load + oracle.quantile(loads["live"], u[1])) / oracle.quantile(resistance, u[2])

    rays = np.random.default_rng(0).standard_normal((3, 20_000))
    start = rays[:, demand(rays).argmax()]
    best = optimize.minimize(
        lambda v: -np.log(abs(demand(v))), start, method="Nelder-Mead", tol=1e-10
    )
    found = one(
        "factors/single", resistance=resistance, loads=loads, target_beta=beta, method="form"
    )
    assert 1.5 * (loads["dead_to_live"] + 1) / found.phi == pytest.approx(demand(best.x), rel=1e-6)


@pytest.mark.parametrize("method", ["fosm", "modified_fosm", "form", "exact"])
def test_reliability_inverts_calibration(method):
    factor = one("factors/single", KIM, target_pf=1e-4, method=method)
    found = one("reliability/single", KIM, phi=factor.phi, method=method)
    assert found.pf == pytest.approx(1e-4, rel=1e-6)
    assert found.achieved_beta == near(factor.achieved_beta, 1e-6)


@pytest.mark.parametrize("method", ["form", "exact"])
@pytest.mark.parametrize("safety", [0.2, 0.6, 1, 4, 12])
def test_indices_far_from_any_target(method, safety):
    sigma = np.sqrt(np.log(1.04 * 1.0025))
    expected = np.log(safety / 1.15 * np.sqrt(1.04 / 1.0025)) / sigma
    request = {
        "resistance": {"bias": 1, "cov": 0.05},
        "loads": {"dead_to_live": 0},
        "method": method,
    }
    assert one("reliability/single", request, factor_of_safety=safety).beta == near(expected, 1e-4)


@pytest.mark.parametrize("method", ["form", "exact", "fosm"])
def test_an_index_beyond_floating_point_is_flagged(method):
    request = {"resistance": {"bias": 20, "cov": 0.01}, "factor_of_safety": 100, "method": method}
    assert "beta_out_of_range" in codes(calculate("reliability/single", request))


def test_design_point_lies_on_the_limit_state():
    found = one("reliability/single", KIM, factor_of_safety=3, method="form")
    point = found.design_point
    assert point["resistance"] * 3 * 2.72 == pytest.approx(
        1.72 * point["dead"] + point["live"], rel=1e-6
    )
    assert sum(alpha**2 for alpha in found.sensitivity.values()) == pytest.approx(1)
    assert found.sensitivity["resistance"] < -0.9


def test_span_and_importance_factor():
    answer = calculate("factors/single", KIM | {"loads": {"span_m": 29.87}, "target_beta": 3})
    assert answer.inputs["loads"]["dead_to_live"] == near(1.72, 1e-3)
    raised = one(
        "factors/single", KIM, loads={"span_m": 29.87, "importance_factor": 1.1}, target_beta=3
    )
    assert raised.phi == pytest.approx(1.1 * answer.results[0].phi)


def test_a_method_that_misses_its_target_warns():
    request = {"resistance": {"bias": 1, "cov": 0.1}, "target_beta": 3}
    assert codes(calculate("factors/single", request)) == set()
    assert "above_target" in codes(calculate("factors/single", request | {"method": "fosm"}))
    wild = {"preset": "nbcc", "live": {"cov": 1}, "dead_to_live": 8}
    unsafe = calculate("factors/single", request | {"method": "modified_fosm", "loads": wild})
    assert "below_target" in codes(unsafe)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (
            {"resistance": {"bias": 1, "cov": 35}},
            "/resistance/cov: A coefficient of variation is a fraction",
        ),
        ({"resistance": {"bias": 1}}, "/resistance/cov: Give both"),
        (
            {"resistance": {"bias": True, "cov": 0.3}},
            "/resistance/bias: Input should be a valid number",
        ),
        ({"resistance": {"values": [1, 1, 1]}}, "/resistance/values: The tests have a coefficient"),
        ({"resistance": {"values": [1, 2, -1]}}, "/resistance/values/2: "),
        ({"resistance": {"values": [1, 2]}}, "/resistance/values: At least 3"),
        (
            {"loads": {"preset": "ashto-2010"}},
            "/loads/preset: Unknown preset. Did you mean 'aashto-2010'?",
        ),
        ({"loads": {"span_m": 30, "dead_to_live": 2}}, "/loads/span_m: Give span_m or"),
        ({"loads": {"dead": {"cov": 0.2}}}, "/loads/dead/bias: This field is required"),
        ({"target_beta": 7}, "/target_beta"),
        ({"target_pf": 0.001}, "/target_beta: Give either"),
        ({"metod": "form"}, "/metod: Unknown field"),
        (
            {"method": "fosm", "loads": {"preset": "nbcc", "live": {"distribution": "gumbel"}}},
            "/loads/live/distribution: 'fosm' takes lognormal loads only. Use the method 'exact'",
        ),
    ],
)
def test_refusals(change, expected):
    assert refusal("factors/single", KIM | {"target_beta": 3} | change).startswith(expected)
