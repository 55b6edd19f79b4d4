import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from pilecal import InputError, calculate
from tests.bias.test_clusters import BIASES, PILES
from tests.helpers import KIM_LOADS, codes, near, one, refusal
from tests.site import brute_force

FACTOR, BETA, PLAN = "factors/site", "reliability/site", "designs/proof-tests"
DATABASE = {"resistance": {"bias": 1, "cov": 0.45}, "loads": KIM_LOADS}
SITE = DATABASE | {"within_cov": 0.2, "within_dof": "known"}
AT_3 = SITE | {"target_beta": 3}
DYNAMIC = {"bias": 1.16, "cov": 0.34, "shared": 0.5}
PLANNED = AT_3 | {"count": 3, "load_multiple": 2, "design_phi": 0.5}
CLUSTERED = {"values": BIASES.tolist(), "clusters": PILES}


def made(**by_outcome):
    return [
        {"load_kn": 3000 * bias, "predicted_kn": 3000, "outcome": outcome}
        for outcome, biases in by_outcome.items()
        for bias in biases
    ]


any_tests = st.lists(
    st.builds(
        lambda outcome, bias: made(**{outcome: [bias]})[0],
        st.sampled_from(["failed", "held", "failed_below", "dynamic"]),
        st.floats(0.3, 2.5),
    ),
    max_size=6,
)


@pytest.mark.parametrize(
    ("tests", "known", "uncertain"),
    [
        ([], 0.3223, 0.3060),
        (made(failed=[0.9, 1.1, 1.3]), 0.6769, 0.5875),
        (made(held=[0.8] * 3), 0.6619, 0.5998),
        (made(held=[0.8] * 2, failed=[0.6]), 0.5114, 0.4260),
        (made(held=[0.8] * 2, failed_below=[0.8]), 0.5355, 0.4439),
        (made(dynamic=[0.8, 0.9, 1, 1.1]), 0.5089, 0.4823),
    ],
)
def test_reference_values(tests, known, uncertain):
    request = AT_3 | {"tests": tests, "dynamic": DYNAMIC}
    found = [one(FACTOR, request, within_dof=dof) for dof in ("known", None)]
    assert [r.phi for r in found] == pytest.approx([known, uncertain], rel=1e-3)
    assert [r.phi_prior for r in found] == pytest.approx([0.3223, 0.3060], rel=1e-3)
    assert one(BETA, request, target_beta=None, phi=found[0].phi).beta == near(3, 1e-3)


def test_a_database_of_thirty():
    known = {"bias": 1, "cov": 0.45, "count": 30}
    found = one(FACTOR, AT_3, resistance=known, within_dof=10, tests=made(held=[0.8] * 3))
    assert found.phi == pytest.approx(0.6018, rel=1e-3)


@pytest.mark.parametrize("live", ["lognormal", "gumbel", "normal"])
@pytest.mark.parametrize("cov", [0.05, 0.45, 1.5])
def test_with_no_tests_it_is_exact(cov, live):
    request = {"resistance": {"bias": 1.3, "cov": cov}, "target_beta": [1, 3, 5]}
    request["loads"] = KIM_LOADS | {"live": {"distribution": live}}
    site = calculate(FACTOR, request | {"within_cov": cov / 2, "within_dof": "known"})
    exact = calculate("factors/single", request)
    assert [r.phi for r in site.results] == pytest.approx([r.phi for r in exact.results], rel=1e-4)


def test_sites_with_no_tests_give_the_predictive_factor():
    request = DATABASE | {"resistance": CLUSTERED, "target_beta": 3}
    found = one(FACTOR, request, clusters_are_sites=True)
    assert found.phi == pytest.approx(one("factors/single", request).phi_predictive, rel=1e-3)
    assert one(FACTOR, request, clusters_are_sites=True, tests=made(held=[1.5])).phi > found.phi


def test_the_plan_of_reference():
    results = calculate(PLAN, PLANNED).results
    assert [r.failures for r in results] == [0, 1, 2, 3]
    found = [x for r in results[::3] for x in (r.probability, r.phi)]
    assert found == pytest.approx([0.5978, 0.5969, 0.1431, 0.2530], rel=1e-3)
    assert [r.confirms_design for r in results] == [True, False, False, False]


@settings(max_examples=15)
@given(any_tests, st.integers(1, 5), st.floats(1, 3), st.sampled_from(["known", 10]))
def test_a_plans_outcomes_sum_to_one_and_average_back(tests, count, multiple, dof):
    site = SITE | {"tests": tests, "dynamic": DYNAMIC, "within_dof": dof}
    plan = {"target_beta": 3, "count": count, "load_multiple": multiple, "design_phi": 0.5}
    level, total, mean = multiple * 2.72 * 0.5 / 3.9, 0, 0
    for outcome in calculate(PLAN, site | plan).results:
        failed = outcome.failures
        more = made(held=[level] * (count - failed), failed_below=[level] * failed)
        total += outcome.probability
        mean += outcome.probability * one(BETA, site, tests=tests + more, phi=0.5).pf
    assert total == near(1, 1e-6)
    assert mean == pytest.approx(one(BETA, site, phi=0.5).pf, rel=1e-4)


@settings(max_examples=40)
@given(any_tests, st.floats(0.05, 3))
def test_order_does_not_matter_and_a_held_test_never_hurts(tests, bias):
    request = AT_3 | {"dynamic": DYNAMIC}
    phi = one(FACTOR, request, tests=tests).phi
    assert one(FACTOR, request, tests=tests[::-1]).phi == phi
    assert one(FACTOR, request, tests=tests + made(held=[bias])).phi >= phi * (1 - 1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_a_simulation_agrees(seed):
    rng = np.random.default_rng(seed)
    bias, cov = rng.uniform([0.8, 0.3], [1.5, 0.7])
    outcomes = rng.choice(["failed", "held", "held", "failed_below", "dynamic"], 1 + seed % 4)
    request = {
        "resistance": {"bias": bias, "cov": cov, "count": [None, 15, 60][seed % 3]},
        "within_cov": rng.uniform(0.1, 0.25),
        "within_dof": ["known", 10][seed % 2],
        "loads": {"dead_to_live": rng.uniform(0.5, 4)},
        "tests": [made(**{str(kind): [bias * rng.uniform(0.7, 1.2)]})[0] for kind in outcomes],
        "dynamic": DYNAMIC,
        "group": {"piles": 4 if seed % 4 == 0 else 1},
    }
    phi = one(FACTOR, request, target_beta=2).phi
    pf, error = brute_force.failure_probability(request, phi, 1_500_000, seed)
    assert error < 0.025 * pf
    assert pf == near(ndtr(-2), 3.5 * error)


@pytest.mark.parametrize(
    ("within", "betas"),
    [
        (0.2, [2.48, 2.58, 2.62, 2.64]),
        (0.35, [2.84, 3.34, 3.55, 3.74]),
        (0.449, [3.28, 4.89, 6.04, 7.72]),
    ],
)
def test_groups_of_piles_that_each_have_2_33(within, betas):
    phi = one("factors/single", DATABASE, target_beta=2.33).phi
    request = SITE | {"phi": phi, "within_cov": within, "group": {"piles": 2}}
    results = calculate(BETA, request | {"sweep": {"group.piles": [2, 5, 9, 25]}}).results
    assert [r.beta for r in results] == near(betas, 0.006)
    assert [r.beta_single_pile for r in results] == near([2.33] * 4, 1e-4)


def test_a_groups_factor_and_its_options():
    def phi(**group):
        return one(FACTOR, AT_3, group={"piles": 5} | group).phi

    assert phi() == pytest.approx(0.3658, rel=1e-3)
    assert phi(efficiency=0.8) == pytest.approx(0.8 * phi(), rel=1e-5)
    assert [phi(correlation=1), phi(piles=1, brittle=True)] == pytest.approx([0.3223] * 2, rel=1e-3)
    each = one("factors/single", DATABASE, target_beta=2.33).phi
    assert one(BETA, SITE, phi=each, group={"piles": 5, "brittle": True}).beta == near(1.91, 0.006)


def test_proof_tests_alone_show_each_class():
    answer = calculate(FACTOR, AT_3 | {"tests": made(held=[0.8] * 3)})
    by_class = answer.results[0].phi_by_variability
    assert by_class == near({"low": 0.74, "medium": 0.58, "high": 0.44}, 0.006)
    assert codes(answer) == {"rests_on_proof_tests", "site_assumptions"}
    assert "3 static tests per site" in str(answer)
    assert calculate(FACTOR, answer.inputs) == answer


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"tests": made(failed=[3, 3.1, 3.2])}, "unusual_site"),
        ({"tests": made(failed=[0.6, 1, 1.6])}, "site_scatter"),
        ({"resistance": {"values": [0.5, 0.9, 1.7, 1.2]}}, "test_in_database"),
        (
            {"tests": made(dynamic=[1, 1]), "dynamic": DYNAMIC | {"shared": 0}},
            "independent_dynamic_errors",
        ),
        ({"group": {"piles": 25}, "target_beta": 2.33}, "weak_single_pile"),
        ({"group": {"piles": 2}}, "group_assumptions"),
    ],
)
def test_warnings(change, code):
    usual = AT_3 | {"tests": made(failed=[0.9, 1.1, 1.3])}
    assert codes(calculate(FACTOR, usual)) == {"site_assumptions"}
    assert code in codes(calculate(FACTOR, usual | change))


def test_a_plan_that_bets_on_passing_is_told_so():
    answer = calculate(PLAN, PLANNED | {"design_phi": 1.24})
    assert answer.results[0].probability == near(0.02, 0.005)
    assert "unlikely_to_pass" in codes(answer) - codes(calculate(PLAN, PLANNED))
    assert "below_target" in codes(calculate(PLAN, PLANNED | {"load_multiple": 1}))
    assert "below_target" in codes(calculate(BETA, SITE | {"phi": 0.6, "group": {"piles": 5}}))


def test_a_sweep_of_plans_has_a_row_for_each_programme():
    answer = calculate(PLAN, PLANNED | {"sweep": {"count": [1, 3], "load_multiple": [1.5, 2, 2.5]}})
    assert len(answer.results) == 18
    assert "Of 6 programmes, the likeliest" in str(answer)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"within_cov": None}, "/within_cov: Give the V"),
        ({"within_cov": 0.45}, "/within_cov: A site cannot"),
        ({"resistance": {"bias": 1, "cov": 0.45, "lower_bound": 0.2}}, "/resistance/lower_bound"),
        ({"tests": made(dynamic=[1])}, "/dynamic"),
        ({"tests": made(held=[0.0008])}, "/tests/0/load_kn"),
        ({"tests": made(held=np.linspace(0.5, 1, 101))}, "/tests: The proof tests may"),
        ({"clusters_are_sites": True}, "/clusters_are_sites: The database has no"),
        ({"resistance": CLUSTERED, "within_cov": None}, "/clusters_are_sites: Is each cluster"),
        ({"resistance": CLUSTERED, "clusters_are_sites": True}, "/within_cov: The database's"),
    ],
)
def test_refusals(change, expected):
    assert refusal(FACTOR, AT_3 | change).startswith(expected)


@pytest.mark.parametrize("tests", [made(held=[40]), made(held=[3], failed_below=[0.1], failed=[9])])
@pytest.mark.parametrize("change", [{"within_cov": 0.02}, {"within_dof": 2, "target_beta": 6}])
def test_evidence_far_from_the_database_still_gives_a_number(tests, change):
    assert math.isfinite(one(FACTOR, AT_3 | change, tests=tests).phi)


TABLE = "Pile;Test load (MN);Predicted (kN);Result\nA;2,4;3000;Held\nB;{};3000;{}\n"


def test_tests_come_as_a_table():
    answer = calculate(FACTOR, AT_3, table=TABLE.format("1,8", "failed").encode())
    assert answer.results[0].phi == one(FACTOR, AT_3, tests=made(held=[0.8], failed=[0.6])).phi
    assert [test["name"] for test in answer.inputs["tests"]] == ["A", "B"]


@pytest.mark.parametrize(
    ("load", "outcome", "cell"),
    [
        ("1,8", "yes", "D3"),
        ("1,8", "", "D3"),
        ("", "held", "B3"),
        (">1,8", "failed", "B3"),
        ("1800", "held", "B3"),
    ],
)
def test_a_doubtful_row_is_refused_by_its_cell(load, outcome, cell):
    with pytest.raises(InputError, match=f"Cell {cell}"):
        calculate(FACTOR, AT_3, table=TABLE.format(load, outcome).encode())
