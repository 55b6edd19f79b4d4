import numpy as np
import pytest

from pilecal.bias.eurocode import CHARACTERISTIC, DESIGN, fractile, k
from tests.bias.kim import TESTS
from tests.helpers import near

# EN 1990's rows for an unknown V, as public transcriptions give them.
D1 = {3: 3.37, 4: 2.63, 5: 2.33, 6: 2.18, 8: 2.00, 10: 1.92, 20: 1.76, 30: 1.73, None: 1.64}
D2 = {4: 11.40, 5: 7.85, 6: 6.36, 8: 5.07, 10: 4.51, 20: 3.64, 30: 3.44}


@pytest.mark.parametrize(("p", "table", "within"), [(CHARACTERISTIC, D1, 0.02), (DESIGN, D2, 0.03)])
def test_k_matches_the_tables(p, table, within):
    assert {count: k(count, p) for count in table} == near(table, within)


def test_a_known_design_value_is_a_little_below_the_tables_last_column():
    assert k(None, DESIGN) == near(3.090, 0.001)  # the table has 0.8 × 3.8 = 3.04
    assert k(1e9, DESIGN) == pytest.approx(k(None, DESIGN))


def test_kims_fractiles():
    mu, sigma, count = TESTS.log_moments()
    assert count == 21
    assert fractile(mu, sigma, count, CHARACTERISTIC) == near(0.342, 0.0005)
    assert fractile(mu, sigma, count, DESIGN) == near(0.0765, 0.00005)


def test_a_count_need_not_be_whole():
    assert k(2, DESIGN) > k(2.5, DESIGN) > k(3, DESIGN)
    assert 0 <= fractile(0, 3, 2, DESIGN) < 1e-100


def test_the_next_pile_falls_below_the_fractile_with_its_chance():
    logs = np.random.default_rng(1).normal(0.2, 0.5, (6, 20_000))
    fits = zip(logs[1:].mean(axis=0), logs[1:].std(axis=0, ddof=1), strict=True)
    fractiles = [fractile(mu, sigma, 5, CHARACTERISTIC) for mu, sigma in fits]
    assert np.mean(np.exp(logs[0]) < fractiles) == near(0.05, 0.005)
