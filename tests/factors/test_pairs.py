import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pilecal import calculate, read_dataset
from tests.factors import oracle, strategies
from tests.helpers import KIM, KIM_LOADS, ROOT, codes, near, one, published, refusal

PAIR = "factors/shaft-base"
UNIFORM = "factors/shaft-base/uniform"
PARTS = {
    "shaft": {"bias": 0.74, "cov": 0.4},
    "base": {"bias": 0.9, "cov": 0.42},
    "loads": {"preset": "iran-nbr"},
}
DECOURT = PARTS | {"base_to_shaft": 0.49, "target_beta": 3}
SPLITS = ["correlation_ratio", "bias", "equal", "design_point"]
DIRECT = ["fosm", "modified_fosm", "form", "exact"]


def parts(row):
    return {p: {"bias": row[f"{p}_bias"], "cov": row[f"{p}_cov"]} for p in ("shaft", "base")}


@pytest.mark.parametrize("row", published("asghari-pari-shaft-base"))
def test_asghari_pari_pairs(row):
    request = PARTS | parts(row) | {key: row[key] for key in ("base_to_shaft", "target_beta")}
    found = one(PAIR, request)
    for name in ("phi_shaft", "phi_base"):
        assert getattr(found, name) == near(row[f"exact_{name}"], 6e-5)
        agrees = getattr(found, name) == pytest.approx(row[f"published_{name}"], rel=0.05)
        assert agrees == (row["equation"] != "cpt_dutch")
    assert one(PAIR, request, method="form").achieved_beta == near(row["target_beta"], 0.25)


def test_the_published_dutch_pair_falls_far_short():
    named = {part: {"name": f"asghari-pari-{part}-cpt-dutch"} for part in ("shaft", "base")}
    request = PARTS | named | {"base_to_shaft": 0.59, "phi_shaft": 0.47, "phi_base": 0.24}
    assert one("reliability/shaft-base", request).beta == near(1.44, 0.005)


@pytest.mark.parametrize(("correlation", "constant"), [(0, 0.5671), (0.5, 0.4721)])
def test_correlation(correlation, constant):
    assert one(PAIR, DECOURT, correlation=correlation).line_constant == near(constant, 6e-5)


@pytest.mark.parametrize("method", DIRECT)
@pytest.mark.parametrize("split", SPLITS)
def test_every_split_and_every_pair_on_the_line_reaches_the_target(method, split):
    found = one(PAIR, DECOURT, method=method, split=split)
    for pair in (found, found.line[0], found.line[4], found.line[-1]):
        design = {"phi_shaft": pair.phi_shaft, "phi_base": pair.phi_base, "base_to_shaft": 0.49}
        assert one("reliability/shaft-base", PARTS | design, method=method).beta == near(3, 1e-6)


def test_the_design_point_split_is_the_ratio_of_the_biases_there():
    found = one(PAIR, DECOURT, method="form", split="design_point", correlation=0.3)
    design = {"phi_shaft": found.phi_shaft, "phi_base": found.phi_base, "base_to_shaft": 0.49}
    point = one("reliability/shaft-base", PARTS | design, method="form", correlation=0.3)
    ratio = point.design_point["shaft"] / point.design_point["base"]
    assert found.phi_shaft / found.phi_base == pytest.approx(ratio, rel=1e-5)


@pytest.mark.parametrize("ratio", [0, 1e-7])
@pytest.mark.parametrize(
    ("method", "bound"), [("modified_fosm", None), ("form", None), ("exact", None), ("exact", 0.42)]
)
def test_a_vanishing_base_leaves_the_single_factor(ratio, method, bound):
    resistance = KIM["resistance"] | {"lower_bound": bound}
    common = {"loads": KIM_LOADS, "target_beta": 3, "method": method}
    pair = one(PAIR, PARTS | common, shaft=resistance, base_to_shaft=ratio)
    single = one("factors/single", common, resistance=resistance)
    assert pair.phi_shaft == pytest.approx(single.phi, rel=1e-5)


pairs = st.fixed_dictionaries(
    {
        "shaft": strategies.maybe_bounded,
        "base": strategies.maybe_bounded,
        "loads": strategies.loads,
        "base_to_shaft": strategies.spread(0.01, 100),
        "correlation": st.sampled_from([0, -0.99, 0.99]) | st.floats(-0.99, 0.99),
        "target_beta": strategies.beta,
    }
)


@settings(max_examples=40)
@given(pairs)
def test_exact_and_monte_carlo_agree(request):
    found = one(PAIR, request, method="monte_carlo", samples=100_000, seed=5)
    assert found.line_constant == near(one(PAIR, request).line_constant, 4 * found.standard_error)


@settings(max_examples=12)
@given(pairs.filter(lambda request: request["correlation"] > -0.6))
def test_exact_is_within_its_stated_accuracy(request):
    shaft = 1.5 * (request["loads"]["dead_to_live"] + 1) / one(PAIR, request).line_constant
    nominal = shaft * np.array([1, request["base_to_shaft"]])
    model = (request["loads"], [request["shaft"], request["base"]])

    def is_bracketed(step):
        low, high = (
            oracle.exact_beta(*model, nominal * k, request["correlation"], step)
            for k in (1 - 1e-4, 1 + 1e-4)
        )
        return low < request["target_beta"] < high

    # The corner of a lower bound can need the oracle's finer grid, which is slow.
    assert is_bracketed(0.2) or is_bracketed(0.1)


def test_a_factor_above_one_warns():
    request = DECOURT | {"base": {"name": "asghari-pari-base-api-alpha"}, "base_to_shaft": 0.1}
    assert "factor_above_one" in codes(calculate(PAIR, request))


@pytest.mark.parametrize("method", DIRECT)
def test_no_nearby_pair_is_more_uniform(method):
    ratios = [0.1, 0.5, 1, 4]
    found = one(UNIFORM, PARTS, base_to_shaft_ratios=ratios, target_beta=3, method=method)

    def betas(shaft, base):
        design = {"phi_shaft": shaft * found.phi_shaft, "phi_base": base * found.phi_base}
        request = PARTS | design | {"method": method, "sweep": {"base_to_shaft": ratios}}
        return np.array([r.beta for r in calculate("reliability/shaft-base", request).results])

    assert found.betas == near(betas(1, 1), 1e-6)
    for shaft, base in [(1.002, 1), (0.998, 1), (1, 1.002), (1, 0.998), (1.002, 0.998)]:
        assert ((betas(shaft, base) - 3) ** 2).sum() > ((betas(1, 1) - 3) ** 2).sum()


def test_a_simulated_uniform_pair_scatters_as_its_errors_say():
    request = PARTS | {"base_to_shaft_ratios": [0.2, 1, 3], "target_beta": 3}
    truth = one(UNIFORM, request).phi_base
    runs = [one(UNIFORM, request, method="monte_carlo", samples=5000, seed=s) for s in range(30)]
    scores = np.array([(run.phi_base - truth) / run.standard_error_base for run in runs])
    assert (scores.mean(), scores.std()) == (near(0, 0.6), near(1, 0.4))


@pytest.mark.parametrize(
    "headings",
    [
        "measured_shaft_kn,predicted_shaft_kn,measured_base_mn,predicted_base_mn",
        "Side measured (kN),Side predicted (kN),Toe measured (MN),Toe predicted (MN)",
    ],
)
def test_a_dataset_supplies_statistics_correlation_and_ratio(headings):
    rng = np.random.default_rng(4)
    logs = rng.multivariate_normal([0, 0], [[0.1, 0.05], [0.05, 0.1]], 30)
    predicted = rng.uniform([800, 0.2], [1500, 0.9], (30, 2))
    measured = predicted * np.exp(logs)
    rows = [f"{m[0]},{p[0]},{m[1]},{p[1]}" for m, p in zip(measured, predicted, strict=True)]
    tests = {"dataset": read_dataset("\n".join([headings, *rows]).encode()).dataset}
    request = {"shaft": tests, "base": tests, "target_beta": 3}
    answer = calculate(PAIR, request)
    assert answer.inputs["correlation"] == pytest.approx(np.corrcoef(logs.T)[0, 1])
    ratios = 1000 * predicted[:, 1] / predicted[:, 0]
    assert answer.inputs["base_to_shaft"] == pytest.approx(ratios.mean())
    assert calculate(PAIR, answer.inputs) == answer

    swept = calculate(PAIR, request | {"sweep": {"shaft.trim_sigma": [1.5, 4]}})
    assert swept.results[0].correlation != swept.results[1].correlation
    assert calculate(PAIR, swept.inputs) == swept


TABLE = {"dataset": read_dataset(ROOT / "tests" / "factors" / "shaft-and-base.csv").dataset}
OF_TABLE = {"shaft": TABLE, "base": TABLE, "target_beta": 3}


def test_a_pair_says_where_in_its_table_it_falls_short():
    answer = calculate(PAIR, OF_TABLE)
    (found,) = answer.results
    assert (found.phi_shaft, found.phi_base) == near((0.849, 0.435), 6e-4)
    assert (found.least_ratio, found.greatest_ratio) == pytest.approx((632 / 2640, 2400 / 1009))
    (warning,) = answer.warnings
    assert warning.code == "uneven_reliability"
    assert "2.63 at r = 0.239" in warning.message
    assert f"/v1/{UNIFORM}" in warning.message
    assert all(text in str(answer) for text in ("0.239 to 2.38", "2.63", "3.06"))


@pytest.mark.parametrize("correlation", [-0.5, 0, 0.9])
@pytest.mark.parametrize("split", SPLITS)
def test_beta_is_least_at_an_end_of_the_range(split, correlation):
    request = PARTS | {"correlation": correlation}
    found = one(PAIR, DECOURT | request, split=split, base_to_shaft_range=[8, 0])
    design = {"phi_shaft": found.phi_shaft, "phi_base": found.phi_base}
    sweep = {"sweep": {"base_to_shaft": [0, 0.1, 0.3, 1, 3, 8]}}
    betas = [r.beta for r in calculate("reliability/shaft-base", request | design | sweep).results]
    assert (found.beta_at_least_ratio, found.beta_at_greatest_ratio) == near(betas[::5], 1e-6)
    assert min(betas) == min(betas[::5])


def test_a_narrow_range_draws_no_warning():
    assert codes(calculate(PAIR, OF_TABLE | {"base_to_shaft_range": [0.8, 1]})) == set()


def test_without_a_range_the_view_says_that_the_pair_is_for_one_ratio():
    answer = calculate(PAIR, DECOURT)
    assert answer.results[0].ends() == []
    assert "at any other r their β differs" in " ".join(str(answer).split())


def test_a_table_that_gives_no_range_is_not_refused_for_it():
    same = {"dataset": TABLE["dataset"], "equation": next(iter(TABLE["dataset"].equations))}
    assert one(PAIR, DECOURT, shaft=same, base=same, correlation=0).ends() == []


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"method": "fosm", "correlation": 0.3}, "/correlation: 'fosm' takes no correlation"),
        ({"method": "bilinear"}, "/method: 'bilinear' is for a single"),
        ({"correlation": 1}, "/correlation"),
        (
            {"split": "design_point", "base": PARTS["base"] | {"lower_bound": 0.2}},
            "/base/lower_bound: The split 'design_point' takes no lower bound",
        ),
    ],
)
def test_refusals(change, expected):
    assert refusal(PAIR, DECOURT | change).startswith(expected)


@pytest.mark.parametrize(
    ("phi_base", "phi_shaft", "phi", "base", "shaft", "separate", "single", "change"),
    [  # Asghari Pari's table 6.
        (0.14, 0.72, 0.17, 194, 54, 66.07, 42.16, 56.72),
        (0.24, 0.47, 0.17, 84, 171, 100.53, 43.35, 131.90),
        (0.42, 0.36, 0.30, 74, 152, 85.80, 67.80, 26.55),
        (0.24, 0.47, 0.17, 65, 135, 79.05, 34.00, 132.49),
    ],
)
def test_factored_resistance(phi_base, phi_shaft, phi, base, shaft, separate, single, change):
    factors = {"phi_base": phi_base, "phi_shaft": phi_shaft, "phi": phi}
    found = one("designs/factored-resistance", factors, base_kn=base, shaft_kn=shaft)
    assert (found.factored_kn, found.single_factored_kn) == near((separate, single), 0.04)
    assert found.change_percent == near(change, 0.1)


def test_the_check_against_factored_loads():
    pile = {"shaft_kn": 1000, "base_kn": 500, "phi_shaft": 0.5, "phi_base": 0.4}
    answer = calculate("designs/factored-resistance", pile | {"dead_kn": 420, "live_kn": 140})
    assert answer.results[0].utilisation == pytest.approx(1.1)
    assert codes(answer) == {"overloaded"}
    assert one("designs/factored-resistance", pile, factored_load_kn=700).adequate
