import numpy as np
import pytest
from scipy import stats

from pilecal import read_dataset
from pilecal.bias.statistics import anderson_darling
from pilecal.datasets.summary import SummaryOptions, summarise
from tests.helpers import EXAMPLES, SIDE_TESTS, near, published


def summaries(path, **options):
    found = summarise(read_dataset(path).dataset, SummaryOptions(**options))
    return {summary.name: summary for summary in found}


@pytest.mark.parametrize("row", [r for r in published("kim-factors") if r["target_beta"] == 3])
def test_kims_statistics_come_from_his_tests(row):
    path = EXAMPLES / f"rock-socket-{row['component']}-tests.csv"
    found = summaries(path, trim_sigma=2)[row["equation"]]
    assert (found.count, found.bias, found.cov) == (
        row["count"],
        near(row["bias"], 0.006),
        near(row["cov"], 0.006),
    )


def test_nothing_is_dropped_unless_asked_and_what_is_dropped_is_named():
    assert summaries(SIDE_TESTS)["fhwa"].count == 22
    assert [test.row for test in summaries(SIDE_TESTS, trim_sigma=2)["fhwa"].dropped] == [
        "row 2 (TP1)"
    ]


def test_anderson_darling_matches_scipy():
    values = np.random.default_rng(1).lognormal(0, 0.8, 60)
    found = anderson_darling(values)
    assert found.normal == pytest.approx(stats.anderson(values, method="interpolate").statistic)
    assert found.lognormal == pytest.approx(
        stats.anderson(np.log(values), method="interpolate").statistic
    )
    assert found.normal_rejected
    assert not found.lognormal_rejected


def test_a_true_lognormal_is_rejected_one_time_in_twenty():
    samples = np.random.default_rng(2).lognormal(0, 0.5, (4000, 12))
    assert np.mean([anderson_darling(x).lognormal_rejected for x in samples]) == near(0.05, 0.012)
