from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate

from pilecal import calculate
from pilecal.random_field.covariance import Correlation, variance_function
from pilecal.random_field.las import Subdivision
from tests.helpers import codes, near, one, refusal

SIDE = 128


@pytest.mark.parametrize(("theta", "k", "size"), [(4.5, 1, 0.1), (0.3, 1, 0.8), (1, 8, 0.5)])
@pytest.mark.parametrize("lag", [(0, 0), (0, 1), (1, 1), (0.4, 2)])
def test_cell_covariances_match_adaptive_quadrature(theta, k, size, lag):
    def integrand(z, x):
        apart = size * np.hypot((x + lag[0]) / k, z + lag[1])
        return (1 - abs(x)) * (1 - abs(z)) * np.exp(-2 * apart / theta)

    corners = [(x, x + 1, z, z + 1) for x in (-1, 0) for z in (-1, 0)]
    expected = sum(integrate.dblquad(integrand, *c, epsabs=1e-9)[0] for c in corners)
    found = Correlation(theta, k).of_cells(size, [lag[0] * size], [lag[1] * size])
    assert found[0, 0] == near(expected, 1e-7)


def test_each_stage_keeps_every_parents_average():
    las = Subdivision(Correlation(2), 0.1, 64, SIDE)
    levels = [las.draw(3, np.random.default_rng(1), stages) for stages in range(4)]
    assert [len(level) for level in levels] == [128, 512, 2048, 8192]
    for stage, (parents, children) in enumerate(pairwise(levels)):
        families = children.reshape(8 << stage, 2, 16 << stage, 2, 3)
        assert families.mean(axis=(1, 3)).reshape(-1, 3) == near(parents, 1e-13)


@pytest.fixture(scope="module", params=[(4.5, 0.95, 1.03), (0.5, 0.80, 1.12)])
def case(request):
    """A field, 600 realizations of it, and the known range of its cells' variance."""
    theta, *known = request.param
    las, rng = Subdivision(Correlation(theta), 0.1, SIDE, SIDE), np.random.default_rng(2)
    drawn = np.hstack([las.draw(50, rng) for _ in range(12)]).reshape(SIDE, SIDE, -1)
    return Correlation(theta), las, drawn, known


def sampled(products):
    """A mean over the field and the realizations, and its standard error."""
    each = products.reshape(-1, products.shape[-1]).mean(axis=0)
    return each.mean(), each.std() / np.sqrt(len(each))


def variance_of(las, rows, column):
    weights = np.zeros((SIDE, SIDE))
    weights[rows, column] = 1
    weights = weights.ravel() / weights.sum()
    return weights @ las.covary(weights)


def test_cell_variance_is_within_the_known_error(case):
    correlation, las, drawn, (low, high) = case
    target = correlation.of_cells(0.1, [0], [0])[0, 0]
    places = [
        (i, j) for start in (0, 64) for i in range(start, start + 8) for j in range(i + 1)[-8:]
    ]
    ratios = [variance_of(las, *place) / target for place in places]
    assert low - 0.005 < min(ratios) < max(ratios) < high + 0.005
    assert (drawn**2).mean() / target == near(1, 0.03)


@pytest.mark.parametrize("lag", [1, 2, 5, 16, 45])
def test_covariance_by_lag(case, lag):
    correlation, _, drawn, (low, _) = case
    variance, target = correlation.of_cells(0.1, [0], [0, 0.1 * lag])[0]
    for field in (drawn, drawn.swapaxes(0, 1)):
        assert (field[lag:] * field[:-lag]).mean() == near(target, (1 - low) * variance)


@pytest.mark.parametrize("rows", [10, 30, SIDE])
def test_variance_of_column_averages(case, rows):
    correlation, las, drawn, (low, high) = case
    (by_lag,) = correlation.of_cells(0.1, [0], 0.1 * np.arange(rows))
    target = by_lag[np.abs(np.subtract.outer(range(rows), range(rows)))].mean()
    line = variance_function(np.asarray(0.1 * rows), np.asarray(correlation.length))
    assert 0.9 * line < target < line
    exact = np.mean([variance_of(las, slice(rows), column) for column in range(SIDE)])
    assert low < exact / target < high
    mean, error = sampled(drawn[:rows].mean(axis=0) ** 2)
    assert mean == near(exact, 3 * error)


def test_making_only_two_columns_changes_nothing_about_them():
    rows, columns = np.divmod(np.arange(60 * 46), 46)
    wanted = (columns == 0) | (columns == 45)
    weights = np.random.default_rng(3).standard_normal(len(rows)) * wanted
    whole = Subdivision(Correlation(3), 0.1, 60, 46).covary(weights)
    part = Subdivision(Correlation(3), 0.1, 60, 46, (rows[wanted], columns[wanted]))
    assert part.covary(weights[wanted]) == near(whole[wanted], 1e-10)


@pytest.mark.parametrize("shape", [(1, 1), (1, 700), (700, 1), (3, 333), (17, 16), (101, 77)])
@pytest.mark.parametrize(("theta", "k"), [(1, 1), (1000, 100), (0.01, 0.01)])
def test_any_grid(shape, theta, k):
    request = {"rows": shape[0], "columns": shape[1], "correlation_length_m": theta, "seed": 1}
    values = np.array(one("fields", request, anisotropy=k).values)
    assert values.shape == shape
    assert 0 < np.abs(values).max() < 5.5


def test_a_lognormal_field_and_its_warnings():
    request = {"rows": 200, "columns": 200, "correlation_length_m": 1.0, "seed": 4}
    answer = calculate("fields", request | {"mean": 50, "cov": 0.3})
    values = np.array(answer.results[0].values)
    assert (values.mean(), values.std() / 50) == (near(50, 2), near(0.29, 0.03))
    assert codes(answer) == set()
    poor = calculate("fields", request | {"correlation_length_m": 0.3, "anisotropy": 10})
    assert codes(poor) == {"las_short_correlation", "las_anisotropy"}
    assert refusal("fields", request, rows=2000, columns=2000).startswith("/rows: A field may have")


def test_a_field_as_a_picture(client):
    request = {"rows": 40, "columns": 60, "correlation_length_m": 0.3}
    response = client.post("/v1/fields", json=request, headers={"Accept": "image/png"})
    assert response.content.startswith(b"\x89PNG")
    assert response.headers["pilecal-warnings"] == "las_short_correlation"
