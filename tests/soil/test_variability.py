import numpy as np
import pytest
from scipy.linalg import block_diag

from pilecal import calculate
from pilecal.soil.variability.markov import Likelihood, Series
from tests.helpers import codes, near, one, refusal, site
from tests.soil.records import sounding, study

NAME = "soil/variability"
DEPTH = 0.2 * np.arange(1, 101)


def reference():
    x = np.random.RandomState(1).randn(100)
    for at in range(1, 100):
        x[at] = 0.6 * x[at - 1] + 0.8 * x[at]
    return np.exp(4 + 0.3 * x)


def record(values, depth=DEPTH):
    return {"soundings": [{"depth_m": depth, "values": values}]}


def cone(net_kpa, **more):
    cpt = {"depth_m": DEPTH, "qc_mpa": (net_kpa + 18 * DEPTH) / 1000} | more
    return {"cpt": cpt, "top_m": 0, "bottom_m": 20}


def test_the_reference_record():
    answer = calculate(NAME, record(reference()))
    (found,) = answer.results
    assert (found.correlation_length_m, found.cov) == near((0.559, 0.270), 6e-4)
    assert found.correlation_length_interval_m == near([0.268, 1.196], 6e-4)
    assert (found.count, codes(answer)) == (100, set())
    assert found.mean == pytest.approx(reference().mean())


@pytest.mark.parametrize("terms", [1, 2])
def test_the_likelihood_is_that_of_dense_matrices(terms):
    rng = np.random.default_rng(2)
    soundings = [Series(rng.uniform(0.2, 0.7, n).cumsum(), rng.normal(4, 1, n)) for n in (25, 1, 9)]
    depth, y = (np.concatenate(part) for part in zip(*soundings, strict=True))
    x, offsets = np.vander(depth, terms, increasing=True), []
    for theta, u in ((0.1, 0), (0.7, -3), (3, 1), (50, -3), (50, 8)):
        fit = Likelihood(soundings, linear=terms == 2).at(theta, u)
        blocks = [np.exp(-2 * abs(z[:, None] - z) / theta) for z, _ in soundings]
        inverse = np.linalg.inv(block_diag(*blocks) + fit.nugget * np.eye(len(y)))
        trend = np.linalg.solve(x.T @ inverse @ x, x.T @ inverse @ y)
        squares, freedom = (y - x @ trend) @ inverse @ (y - x @ trend), len(y) - terms
        assert (*fit.trend, fit.variance) == pytest.approx((*trend, squares / freedom))
        logs = np.linalg.slogdet(x.T @ inverse @ x)[1] - np.linalg.slogdet(inverse)[1]
        offsets.append(freedom * np.log(squares) + logs - fit.deviance)
    assert np.ptp(offsets) < 1e-7


def test_the_interval_covers_nine_times_in_ten():
    held, ratio, cov = study(80, length=20, theta=1, window=10)
    assert 0.8 <= held <= 0.98
    assert (ratio, cov) == pytest.approx((1, 0.3), rel=0.15)


def test_the_error_of_the_readings_is_told_from_the_soil():
    rng = np.random.default_rng(3)
    soundings = [sounding(rng, 40, 2) for _ in range(80)]
    for each in soundings:
        each["values"] *= rng.lognormal(0, 0.15, 2000)
    found = one(NAME, soundings=soundings)
    assert (found.correlation_length_m, found.cov, found.measurement_cov) == pytest.approx(
        (2, 0.3, 0.15), rel=0.15
    )


def test_the_answer_feeds_the_random_field():
    found = one(NAME, record(reference()))
    pairs = zip(found.correlation_length_interval_m, found.cov_at_interval, strict=True)
    for theta, cov in pairs:
        request = site(cov=cov, theta=theta, sounding={"measurement_cov": found.measurement_cov})
        assert 0.5 < one("factors/random-field", request, target_pf=0.001).phi < 1.2


def test_a_cone_test_gives_its_net_resistance():
    net, u2 = 10 * reference(), 30 * DEPTH
    plain = one(NAME, record(net[24:], DEPTH[24:]))
    bare = cone(net)
    full = cone(net - 0.3 * u2, u2_kpa=u2, area_ratio=0.7, unit_weight_kn_m3=18)
    for request, assumes in ((bare, True), (full, False)):
        answer = calculate(NAME, request | {"top_m": 5})
        (found,) = answer.results
        assert (found.correlation_length_m, found.cov, found.mean) == pytest.approx(
            (plain.correlation_length_m, plain.cov, plain.mean), rel=1e-3
        )
        assert ("assumed_net_resistance" in codes(answer)) == assumes


def test_missing_and_dead_readings_are_left_out_and_said():
    request = cone(10 * reference(), fs_kpa=[None, *[20.0] * 99])
    request["cpt"]["qc_mpa"] = [0.0, None, *request["cpt"]["qc_mpa"][2:]]
    answer = calculate(NAME, request)
    assert answer.results[0].count == 98
    assert {"blank_cells", "no_net_resistance"} <= codes(answer)


def test_doubtful_records_are_cautioned():
    rng = np.random.default_rng(4)
    short = calculate(NAME, {"soundings": [sounding(rng, 6, 20)]})
    assert short.results[0].correlation_length_interval_m[1] is None
    assert short.results[0].cov_at_interval[1] is None
    assert {"open_interval", "short_record"} <= codes(short)
    smooth = {"soundings": [sounding(rng, 60, 1, window=20)]}
    assert "smoothed_readings" in codes(calculate(NAME, smooth | {"spacing_m": 0.1}))
    assert "smoothed_readings" not in codes(calculate(NAME, smooth | {"spacing_m": 0.8}))
    noisy = sounding(rng, 100, 3, cov=0.15)
    noisy["values"] *= rng.lognormal(0, 0.3, 5000)
    assert "mostly_noise" in codes(calculate(NAME, {"soundings": [noisy]}))
    assert "unusual_scatter" in codes(calculate(NAME, record(reference() ** 4)))


@pytest.mark.parametrize("spacing", [0.2, 2])
def test_the_scatter_of_independent_readings_is_found_or_cautioned(spacing):
    rng = np.random.default_rng(5)
    drawn = [
        record(values, spacing * np.arange(100)) for values in rng.lognormal(4, 0.3, (15, 100))
    ]
    for request in drawn:
        answer = calculate(NAME, request)
        (found,) = answer.results
        if "smoothed_readings" not in codes(answer):
            cov = found.total_cov if "mostly_noise" in codes(answer) else found.cov
            assert cov == near(0.3, 0.1)


@pytest.mark.parametrize(
    ("request_", "fault"),
    [
        ({}, "/soundings: Give either"),
        (record(reference()[:19], DEPTH[:19]), "the layer has 19 readings"),
        (record(reference(), DEPTH / 10), "the layer has 10 readings"),
        (record(reference()[:50]), "/soundings/0/values: Give 100"),
        (record(reference(), DEPTH[::-1]), "/soundings/0/depth_m/1: Depths must rise"),
        (record([0.0, *reference()[1:]]), "/soundings/0/values/0: A value must be above 0"),
        (record(np.exp(DEPTH / 10)), "do not vary"),
        ({"soundings": record([1, 2], [1, 1.1])["soundings"] * 20}, "/spacing_m: No sounding"),
        ({"cpt": cone(reference())["cpt"]}, "/top_m: θ and V belong to one layer"),
        (cone(reference()) | {"top_m": 20}, "/bottom_m: The bottom must be deeper"),
        (cone(reference()) | {"top_m": 30, "bottom_m": 40}, "the layer has 0 readings"),
    ],
)
def test_refusals(request_, fault):
    assert fault in refusal(NAME, request_)
