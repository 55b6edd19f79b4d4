"""Random requests seldom pass validation. These start from a good one, and push a few numbers."""

import copy
import json
import random

import pytest

from pilecal import PilecalError, calculate
from pilecal.reports.document import Document
from pilecal.reports.html import report
from tests.specimens import specimens

EXTREMES = [
    0,
    1e-300,
    1e-9,
    0.001,
    0.01,
    0.05,
    0.1,
    0.5,
    1,
    2,
    3,
    6,
    20,
    50,
    100,
    500,
    1000,
    1e7,
    -1,
]


def numbers(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(value, dict | list):
            yield from numbers(value)
        elif isinstance(value, int | float) and key not in ("samples", "rows", "columns"):
            yield node, key


def answers(name, seed, count):
    calculation, request = specimens()[name]
    rng, good = random.Random(seed), calculate(calculation, request).inputs
    for _ in range(count):
        pushed = copy.deepcopy(good)
        node, key = rng.choice(list(numbers(pushed)))
        if isinstance(node, list) and rng.random() < 0.2:
            node[:] = [rng.choice(EXTREMES)] * len(node)
        else:
            node[key] = rng.choice(EXTREMES)
        try:
            answer = calculate(calculation, pushed)
        except PilecalError:
            continue
        good = pushed
        yield Document(calculation, json.loads(json.dumps(answer.model_dump(), allow_nan=False)))


@pytest.mark.parametrize("name", [name for name in specimens() if name != "las"])
def test_an_answer_is_finite_or_a_refusal_and_can_be_reported(name):
    *_, last = answers(name, seed=1, count=60)
    assert "<svg" in report(last.page())
