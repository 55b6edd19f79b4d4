"""However a table is laid out, it gives the true answer or a question. `-s` prints the shares."""

import pytest

from pilecal import InputError, calculate, read_dataset
from tests.tables import layouts

PILE = {"diameter_m": 0.3, "length_m": 15, "axial_stiffness_kn": 2.5e6}
SEEDS = range(250)


def davisson(seed):
    assert calculate("load-tests/capacity", PILE, table=layouts.curve(seed)).results[
        1
    ].capacity_kn == pytest.approx(1664.4, rel=1e-3), seed


def biases(seed):
    data, true, stopped = layouts.dataset(seed)
    found = read_dataset(data).dataset.tests(None)
    assert found["values"] == pytest.approx(true, rel=1e-5), seed
    assert (found["censored"] or [False] * len(true)) == stopped, seed


@pytest.mark.parametrize("check", [davisson, biases])
def test_the_true_answer_or_a_question(check):
    asked = []
    for seed in SEEDS:
        try:
            check(seed)
        except InputError as error:
            asked.append((seed, *error.faults[0]))
    print(
        f"{check.__name__}: {1 - len(asked) / len(SEEDS):.0%} right, "
        f"{len(asked) / len(SEEDS):.0%} asked"
    )
    parameters = {
        "/unit",
        "/rows",
        "/where",
        "/missing",
        "/movement_column",
        "/load_column",
        "/measured",
        "/predicted",
        "/decimal",
    }
    assert [question for question in asked if question[1] not in parameters] == []
    assert len(asked) < len(SEEDS) / 2
