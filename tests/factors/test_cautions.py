"""Cautions are rare on sound tests, and given when something is wrong."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from pilecal import calculate, read_dataset
from pilecal.bias import chance, tests, trend
from pilecal.bias.fits import Sample
from pilecal.core.notices import Code
from tests.factors.chance import cautions, clean, false_alarms, slips_named, stopped, trends_found
from tests.helpers import KIM_LOADS, SIDE_TESTS, near

KIMS = read_dataset(SIDE_TESTS).dataset.tests("carter_kulhawy")
SMOOTH = np.exp(0.3 * stats.norm.ppf(np.arange(1, 31) / 31)).tolist()


def sample_of(made):
    censored = made.get("censored") or [False] * len(made["values"])
    return Sample(np.array(made["values"]), np.array(censored))


def said(**resistance):
    request = {"resistance": resistance, "loads": KIM_LOADS, "target_beta": 3}
    answer = calculate("factors/single", request)
    assert calculate("factors/single", answer.inputs) == answer
    return {notice.code: notice.message for notice in answer.warnings}


@pytest.mark.parametrize("count", [10, 30, 100])
@pytest.mark.parametrize("kind", ["moments", "likelihood", "tail", "stopped"])
def test_clean_samples_seldom_draw_a_caution(kind, count):
    assert false_alarms(kind, count, 200)["any"] <= 0.15


def test_trimming_does_not_make_another_distribution_likelier():
    assert false_alarms("trimmed", 100, 100)["likelier_distribution"] <= 0.08


@pytest.mark.parametrize("slip", [10, 0.1])
def test_a_tenfold_slip_is_named(slip):
    assert slips_named(slip, 300) >= 0.95


def test_two_slips_do_not_hide_each_other():
    values = [*SMOOTH[:10], 0.1, 0.11, *SMOOTH[10:]]
    message = cautions({"values": values})["influential_test"]
    assert "value 11 with a bias of 0.1, value 12 with" in message


def test_a_stopped_test_can_be_too_high_but_not_too_low():
    censored = [False] * 30 + [True]
    assert "influential_test" not in cautions({"values": [*SMOOTH, 0.1], "censored": censored})
    assert "influential_test" in cautions({"values": [*SMOOTH, 10], "censored": censored})


def test_a_stray_that_leaves_phi_alone_is_not_told():
    values = [*np.exp(0.3 * stats.norm.ppf(np.arange(1, 2001) / 2001)), 0.2]
    assert chance.strays(sample_of({"values": values})) == [2000]
    assert cautions({"values": values}) == {}


def test_strays_are_found_at_their_level():
    samples = np.random.default_rng(1).lognormal(size=(3000, 20))
    found = [bool(chance.strays(sample_of({"values": values}))) for values in samples]
    assert np.mean(found) == near(0.032, 0.01)


@pytest.mark.parametrize("fit", ["moments", "likelihood", "tail"])
def test_the_table_of_chance_uses_the_real_fits(fit):
    sample = sample_of(KIMS)
    fitted = sample.fitted(fit, 0.4)
    (point,) = chance._design_points(np.sort(np.log(sample.values))[None], fit, 0.4)
    assert point == pytest.approx(fitted.mu - chance.DESIGN_SCORE * fitted.sigma)


def test_a_weak_group_of_piles_parts_the_fits():
    values = [*SMOOTH * 3, *np.linspace(0.25, 0.4, 8)]
    assert "by 'tail'" in cautions({"values": values})["fits_disagree"]


def test_kims_low_test_is_within_chance_but_the_moments_mislead():
    found = said(values=KIMS["values"], trim_sigma=2)
    assert "influential_test" not in found
    assert "-47% by 'likelihood'" in found["fits_disagree"]


def test_a_stopped_test_says_that_it_changed_the_fit():
    found = said(values=[*KIMS["values"], 1.5], censored=[False] * 22 + [True], trim_sigma=2)
    assert "a φ of 0.18" in found["fit_changed"]
    assert "21 failures alone give 0.18 by that fit, and 0.33 by" in found["fit_changed"]
    assert "fit_changed" not in said(values=[*SMOOTH, 0.8], censored=[False] * 30 + [True])


def test_the_trend_of_failures_is_that_of_least_squares():
    sample, predicted = sample_of(KIMS), np.array(KIMS["predicted"])
    line = stats.linregress(np.log(predicted), np.log(sample.values))
    assert trend.chance_of(sample, predicted) == pytest.approx(line.pvalue)
    first, last = trend.ends(sample, predicted)
    assert last / first == pytest.approx((2849.74 / 274.5) ** line.slope, rel=1e-4)
    message = said(**KIMS)["bias_trend"]
    assert f"falls from {first:.2f} to {last:.2f} as the prediction grows from 274 to" in message


def test_the_trend_with_stopped_tests_is_that_of_the_censored_regression():
    made = stopped(clean(np.random.default_rng(1), 60, 0.4, change=2))
    sample, predicted = sample_of(made), np.array(made["predicted"])
    logs, sizes = np.log(sample.values), np.log(predicted / predicted.min())

    def misfit(point):
        law = stats.norm(point[0] + point[1] * sizes, np.exp(point[2]))
        return -np.where(sample.censored, law.logsf(logs), law.logpdf(logs)).sum()

    slope = optimize.minimize(misfit, [0, 0, -1]).x[1]
    first, last = trend.ends(sample, predicted)
    assert np.log(last / first) == near(slope * sizes.max(), 1e-3)


def test_a_threefold_trend_is_mostly_found():
    assert trends_found(30, 1 / 3, 100) >= 0.85


def test_layers_of_one_pile_are_not_taken_as_independent():
    rng, piles = np.random.default_rng(1), np.repeat(np.arange(8), 4)
    alone = clustered = real = 0
    for _ in range(300):
        logs, sizes = 0.4 * rng.normal(size=(2, 8))[:, piles] + 0.15 * rng.normal(size=(2, 32))
        made = tests.Tests(np.exp(logs).tolist(), [False] * 32, predicted=np.exp(sizes).tolist())
        alone += Code.BIAS_TREND in made.doubts(range(32))
        made = made._replace(clusters=[f"P{pile}" for pile in piles])
        clustered += Code.BIAS_TREND in made.doubts(range(32))
        within = np.tile([0, 0.5, 1, 1.5], 8)
        made = made._replace(
            values=np.exp(logs - within).tolist(), predicted=np.exp(within).tolist()
        )
        real += Code.BIAS_TREND in made.doubts(range(32))
    assert (alone > 60, clustered < 9, real > 270) == (True, True, True)


def test_a_slip_in_a_prediction_is_not_a_trend():
    predicted = np.random.default_rng(1).uniform(900, 1100, 30).tolist()
    found = cautions({"values": [*SMOOTH, 0.1], "predicted": [*predicted, 10_000]})
    assert "influential_test" in found
    assert "bias_trend" not in found


def test_repeats_are_judged_by_the_rounding():
    made = clean(np.random.default_rng(1), 30, 0.3)
    predicted = np.round(made["predicted"])
    values = (np.round(made["values"] * predicted) / predicted).tolist()
    twice = {"values": [*values, values[3]], "predicted": [*predicted, predicted[3]]}
    assert cautions(twice)["repeated_rows"].endswith("value 4 and value 31.")
    assert "repeated_rows" not in cautions({"values": np.round(values, 1).tolist()})
    assert "repeated_rows" in cautions({"values": np.round(values * 2, 2).tolist()})
    assert false_alarms("rounded", 100, 100)["repeated_rows"] <= 0.03


def test_proof_tests_to_one_load_are_not_repeats():
    made = {"values": [*SMOOTH, 1.2, 1.2, 1.2], "censored": [False] * 30 + [True] * 3}
    assert "repeated_rows" not in cautions(made)


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([0.01, 0.5, 1, 1.0001, 1.2, 2, 30]),
            st.sampled_from([1e-6, 1, 1000, 1001, 1e9]),
            st.sampled_from([False, False, True]),
        ),
        min_size=3,
        max_size=14,
    )
)
def test_odd_samples_give_plain_messages(rows):
    made = dict(
        zip(("values", "predicted", "censored"), map(list, zip(*rows, strict=True)), strict=True)
    )
    assert not {"nan", "inf"} & set(" ".join(cautions(made).values()).split())
