import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from pilecal import InputError, calculate, read_dataset
from pilecal.bias.fits import Sample
from tests.factors import strategies
from tests.helpers import KIM, KIM_LOADS, SIDE_TESTS, codes, near, one, refusal

SINGLE = "factors/single"
KIMS_TESTS = {
    "dataset": read_dataset(SIDE_TESTS).dataset,
    "equation": "carter_kulhawy",
    "trim_sigma": 2,
}
SMOOTH = np.exp(0.3 * stats.norm.ppf((np.arange(40) + 0.5) / 40)).tolist()


def run(**resistance):
    return calculate(SINGLE, {"resistance": resistance, "loads": KIM_LOADS, "target_beta": 3})


def message(answer, code):
    (found,) = [notice.message for notice in answer.warnings if notice.code == code]
    return found


def test_kims_tests_by_each_fit():
    by_moments, (by_likelihood,) = run(**KIMS_TESTS), run(**KIMS_TESTS, fit="likelihood").results
    assert (by_likelihood.phi, by_likelihood.bias, by_likelihood.cov) == near(
        (0.18, 1.91, 0.92), 0.005
    )
    for found in (by_moments.results[0], by_likelihood):
        assert (*found.phi_interval, found.phi_predictive) == near((0.07, 0.28, 0.11), 0.006)
    assert "phi_outside_interval" not in codes(by_moments)
    assert "by 'likelihood' (bias 1.91, V 0.92)" in message(by_moments, "fits_disagree")


@pytest.mark.parametrize(("count", "predictive"), [(21, 0.246), (6, 0.058)])
def test_from_statistics_and_a_count(count, predictive):
    answer = run(**KIM["resistance"], count=count)
    assert answer.results[0].phi_predictive == near(predictive, 6e-4)
    assert codes(answer) == {"approximate_interval"} | ({"small_sample"} if count < 20 else set())


@pytest.mark.parametrize("count", [8, 40])
def test_the_interval_covers_the_true_factor_nine_times_in_ten(count):
    truth = stats.lognorm(0.4, scale=1.1)
    phi = run(bias=truth.mean(), cov=truth.std() / truth.mean()).results[0].phi
    samples = truth.rvs((1500, count), random_state=count)
    request = {"loads": KIM_LOADS, "target_beta": 3, "fit_interval": False}
    found = (one(SINGLE, request, resistance={"values": x.tolist()}) for x in samples)
    low, high = np.array([result.phi_interval for result in found]).T
    assert ((phi < low).mean(), (phi > high).mean()) == near((0.05, 0.05), 0.017)


@pytest.mark.parametrize("bound", [None, 0.3])
@pytest.mark.parametrize("distribution", ["lognormal", "gumbel"])
def test_both_figures_match_plain_sampling(bound, distribution):
    n, sigma, rng = 9, np.sqrt(np.log(1.25)), np.random.default_rng(1)
    loads = {"preset": "aashto-2010", "dead_to_live": 0, "live": {"distribution": distribution}}
    request = {"loads": loads, "target_beta": 2.5}
    found = one(
        SINGLE, request, resistance={"bias": 1.5, "cov": 0.5, "count": n, "lower_bound": bound}
    )
    mu = np.log(1.5) - sigma**2 / 2
    sigmas = sigma * np.sqrt((n - 1) / rng.chisquare(n - 1, 2000))
    means = np.exp(rng.normal(mu, sigmas / np.sqrt(n)) + sigmas**2 / 2).clip(0.31, 20)
    drawn = [
        {"bias": mean, "cov": min(cov, 2), "lower_bound": bound}
        for mean, cov in zip(means.tolist(), np.sqrt(np.expm1(sigmas**2)).tolist(), strict=True)
    ]
    factors = np.array(
        [r.phi for r in calculate(SINGLE, request | {"sweep": {"resistance": drawn}}).results]
    )
    assert [(factors < end).mean() for end in found.phi_interval] == near([0.05, 0.95], 0.015)

    if distribution == "gumbel":
        scale = 0.23 * np.sqrt(6) / np.pi
        load = stats.gumbel_r(1.15 - np.euler_gamma * scale, scale)
    else:
        load = stats.lognorm(np.sqrt(np.log(1.04)), scale=1.15 / np.sqrt(1.04))
    bias, nominal = stats.t(n - 1, mu, sigma * np.sqrt(1 + 1 / n)), 1.75 / found.phi_predictive
    pf = load.expect(lambda q: bias.cdf(np.log(q / nominal)), lb=nominal * (bound or 1e-3), ub=20)
    assert pf == pytest.approx(stats.norm.sf(2.5), rel=0.002)


@settings(max_examples=150)
@given(
    strategies.loads,
    strategies.maybe_bounded,
    strategies.beta,
    st.sampled_from([3, 4, 10, 100, 10**6]),
)
def test_over_the_whole_range_the_interval_holds_the_factor(loads, resistance, beta, count):
    found = one(SINGLE, loads=loads, resistance=resistance | {"count": count}, target_beta=beta)
    low, high = found.phi_interval
    assert 0.995 * low <= found.phi <= 1.005 * high
    assert 0 <= found.phi_predictive < high
    if count > 1000:
        assert (low, high, found.phi_predictive) == pytest.approx([found.phi] * 3, rel=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_the_censored_fit_matches_scipys(seed):
    rng = np.random.default_rng(seed)
    true, stop = rng.lognormal(0.1, 0.4, (2, 25))
    found = Sample(np.minimum(true, stop), stop < true).fitted("likelihood")
    data = stats.CensoredData.right_censored(np.log(np.minimum(true, stop)), stop < true)
    assert (found.mu, found.sigma) == near(stats.norm.fit(data), 2e-4)


@pytest.mark.parametrize("fit", ["likelihood", "tail"])
def test_stopped_tests_are_neither_dropped_nor_failures(fit):
    rng = np.random.default_rng(1)
    true, stop = rng.lognormal(0, 0.3, 5000), rng.uniform(0.6, 1.5, 5000)
    (found,) = run(
        values=np.minimum(true, stop).tolist(), censored=(stop < true).tolist(), fit=fit
    ).results
    assert (found.count, found.bias, found.cov) == (5000, near(1.046, 0.015), near(0.307, 0.015))


def test_the_tail_fit_ignores_the_upper_half():
    values = np.exp(0.3 * stats.norm.ppf(np.arange(1, 21) / 21))
    values[10:] *= 3
    (found,) = run(values=values.tolist(), fit="tail").results
    assert found.cov == pytest.approx(np.sqrt(np.expm1(0.09)))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        (None, ["", "", "", "", ""]),
        ("Censored", ["", "yes", "no", "X", "0"]),
        ("Failed?", ["Y", "N", "true", "FALSE", "1"]),
        ("Failed (Y/N)", ["Y", "N", "Y", "N", "Y"]),
        ("Censored (1=yes)", ["0", "1", "0", "1", "0"]),
        ("Result", ["plunged", "not failed", "failed", "did not fail", "failed"]),
        ("Status", ["failed", "Proof test", "Failure", "stopped", "failed"]),
    ],
)
def test_ways_to_mark_a_stopped_test(heading, cells):
    loads = (
        [900, ">2500", 1400, "> 1200", 1100] if heading is None else [900, 2500, 1400, 1200, 1100]
    )
    rows = [f"{load},1000,{cell}" for load, cell in zip(loads, cells, strict=True)]
    dataset = read_dataset(
        "\n".join([f"measured,predicted,{heading or 'note'}", *rows]).encode()
    ).dataset
    answer = run(dataset=dataset)
    assert answer.inputs["resistance"]["censored"] == [False, True, False, True, False]
    assert answer.inputs["resistance"]["fit"] == "likelihood"
    assert "row 3, row 5" in message(answer, "censored_tests")
    assert refusal(
        SINGLE, resistance={"dataset": dataset, "fit": "moments"}, target_beta=3
    ).startswith("/resistance/fit")


def test_an_unclear_mark_is_refused():
    with pytest.raises(InputError, match="Cell C3"):
        read_dataset(b"measured,predicted,failed\n1,2,yes\n2,3,\n")


def test_sound_data_have_no_warnings_and_a_slip_is_named():
    assert codes(run(values=SMOOTH)) == set()
    slipped = run(values=[*SMOOTH[:20], 10 * SMOOTH[20], *SMOOTH[21:]])
    assert "without value 21 with a bias of 10.1" in message(slipped, "influential_test")
    assert "lognormal_rejected" in codes(slipped)


def test_repeated_rows_are_named():
    table = b"pile,measured,predicted\nA,9,10\nB,12,10\nC,18,20\nA,9,10\nD,7,5\n"
    answer = run(dataset=read_dataset(table).dataset)
    assert message(answer, "repeated_rows").endswith("are: row 2 (A) and row 5 (A).")


def test_statistics_and_factors_by_group(client):
    rows = [
        f"{['Clay', 'clay', 'Sand'][n % 3]},{value * (1 + (n % 3 == 2))},1,{1 + n % 2}"
        for n, value in enumerate(SMOOTH)
    ]
    table = "\n".join(["Soil type,measured,predicted_good,predicted_poor", *rows, "peat,1,1,1"])
    stored = client.post("/v1/datasets?group_by=soil_type", content=table).json()
    good, poor = stored["equations"]
    assert (good["rank"], poor["rank"]) == (1, 2)
    assert [(g["name"], g["count"], "phi" in g) for g in good["groups"]] == [
        ("Clay", 27, True),
        ("Sand", 13, True),
        ("peat", 1, False),
    ]
    resistance = {"dataset": stored["id"], "equation": "good", "group_by": "Soil type"}
    request = {
        "resistance": resistance,
        "target_beta": 3,
        "sweep": {"resistance.group": ["clay", "sand"]},
    }
    swept = client.post("/v1/factors/single", json=request).json()
    assert [r["phi"] for r in swept["results"]] == [g["phi"] for g in good["groups"][:2]]
    assert client.post("/v1/factors/single", json=swept["inputs"]).json() == swept

    before = client.get("/v1/datasets").json()
    refused = client.post("/v1/datasets?group_by=sol", content=table).json()
    assert refused["errors"][0]["pointer"] == "/group_by"
    assert client.get("/v1/datasets").json() == before
