import numpy as np
import pytest

from pilecal import calculate
from tests.helpers import codes, refusal

CAPACITY = "load-tests/capacity"
PILE = {"diameter_m": 0.6, "length_m": 20, "axial_stiffness_kn": 8e6}
LOADS = list(range(0, 3700, 200))


def settlement(load):
    """A hyperbola with an asymptote of 4000 kN."""
    return 0.002 * load / (1 - load / 4000)


def run(points, **more):
    load, moved = zip(*points, strict=True)
    return calculate(CAPACITY, PILE | {"load_kn": load, "settlement_mm": moved} | more)


def capacities(answer):
    return {result.criterion: result.capacity_kn for result in answer.results}


def closed_form(offset, slope):
    return max(np.roots([slope / 4000, 0.002 - slope + offset / 4000, -offset]))


CLEAN = [(load, settlement(load)) for load in LOADS]
EXPECTED = {
    "asce_20_96": closed_form(9.81, 0.0025),
    "davisson": closed_form(8.81, 0.0025),
    "chin": 4000,
    "settlement_limit": closed_form(60, 0),
}


def test_each_criterion_matches_its_closed_form():
    answer = run([(load, settlement(load)) for load in range(0, 3610, 10)])
    assert capacities(answer) == pytest.approx(EXPECTED, rel=1e-4)
    assert [result.extrapolated for result in answer.results] == [False, False, True, False]
    assert answer.warnings == []


@pytest.mark.parametrize(
    "points",
    [
        CLEAN[1:],
        [(load, -s) for load, s in CLEAN],
        [(-load, 25 - s) for load, s in CLEAN],
        [*CLEAN[:12], (1000, 8), (0, 5), (1000, 7), (2000, 10), (2200, 10.4), *CLEAN[12:], (0, 60)],
        [point for load, s in CLEAN for point in ((load, 0.9 * s), (load, s))][:-2] + CLEAN[-1:],
        [point for load, s in CLEAN for point in ((load, 0.9 * s), (0.99 * load, s))][:-2]
        + CLEAN[-1:],
        [*CLEAN[:3], (600, 0.8), *CLEAN[4:]],
    ],
    ids=["no zero", "negative", "dial", "cycle", "holds", "load dips", "dial dips"],
)
def test_real_curves_give_what_the_clean_one_does(points):
    assert capacities(run(points)) == pytest.approx(capacities(run(CLEAN)))


def test_a_short_test_is_extrapolated_and_says_how_far():
    answer = run(CLEAN[:10])
    assert capacities(answer) == pytest.approx(EXPECTED)
    davisson = answer.results[1]
    assert (davisson.extrapolated, davisson.r_squared) == (True, pytest.approx(1))
    assert davisson.extrapolation_ratio == pytest.approx(EXPECTED["davisson"] / 1800)
    assert codes(answer) == {"far_extrapolation"}


@pytest.mark.parametrize("power", [1, 0.8])
def test_a_curve_that_never_bends_gives_no_capacity(power):
    answer = run([(load, 0.002 * load**power) for load in LOADS])
    assert {(r.capacity_kn, r.at_least_kn) for r in answer.results} == {(None, 3600)}
    assert "no_capacity" in codes(answer)


def test_a_plunge_is_the_capacity_and_softening_warns():
    answer = run([(500, 1), (1000, 2.5), (1500, 6), (1400, 30), (1200, 70), (0, 66)])
    assert capacities(answer)["davisson"] == capacities(answer)["settlement_limit"] == 1500
    assert "softening" in codes(answer)


def test_the_caller_chooses_the_points_of_the_fit():
    bent = [(load, s + 3 * (0 < load < 3000)) for load, s in CLEAN]
    assert capacities(run(bent, fit_from_kn=3000))["chin"] == pytest.approx(4000)
    assert capacities(run(bent))["chin"] > 4100


def test_missing_and_bad_input():
    answer = run(CLEAN, length_m=None)
    assert (list(capacities(answer)), codes(answer)) == (
        ["chin", "settlement_limit"],
        {"missing_input"},
    )
    assert refusal(CAPACITY, PILE, load_kn=[1, 2, 3], settlement_mm=[1, 2]).startswith(
        "/settlement_mm"
    )
    assert "two rising loads" in refusal(CAPACITY, PILE, load_kn=[3, 2, 1], settlement_mm=[3, 2, 1])


def test_a_hold_outlasts_a_deep_dip():
    def davisson(dip):
        start = [(500, 1.3), (1000, 3.1), (1500, 5.7), (2000, 8)]
        return capacities(run([*start, (dip, 10), (2000, 20), (2500, 30)]))["davisson"]

    assert davisson(1800) == davisson(2000) < 2000


def test_a_seating_load_is_the_zero():
    seated = [(0.3, 10)] + [(load, s + 10) for load, s in CLEAN[1:]]
    assert capacities(run(seated)) == pytest.approx(capacities(run(CLEAN)))


def test_a_dial_with_no_zero_or_a_reset_one_is_noticed():
    assert "no_zero" in codes(run([(load, s + 10) for load, s in CLEAN[1:]]))
    reset = [*CLEAN[:12], (0, 0), *((load, s - 4) for load, s in CLEAN[11:])]
    assert "falling_movement" in codes(run(reset))
    counting_down = {"load_kn": [100, 200, 300], "settlement_mm": [79, 77, 72]}
    assert "Add a reading at no load" in refusal(CAPACITY, PILE | counting_down)
