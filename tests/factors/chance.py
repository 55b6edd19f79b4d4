"""Made-up load tests, and the cautions that they draw.

`python -m tests.factors.chance` measures the rates in docs/statistics.md.
"""

from collections import Counter

import numpy as np

from pilecal import InputError, calculate
from pilecal.reliability.variables import Lognormal

COVS = (0.2, 0.35, 0.5, 0.65)


def clean(rng, count, cov, change=1.0):
    """Predictions span a decade, over which the bias is multiplied by `change`."""
    along = rng.uniform(size=count)
    values = Lognormal(1, cov).value(rng.standard_normal(count)) * change**along
    return {"values": values.tolist(), "predicted": (500 * 10**along).tolist()}


def stopped(tests, share=0.25):
    """By a rig too weak for that share of the piles, which are mostly the large ones."""
    predicted = np.array(tests["predicted"])
    measured = tests["values"] * predicted
    rig = np.quantile(measured, 1 - share)
    values = np.minimum(measured, rig) / predicted
    return tests | {"values": values.tolist(), "censored": (measured > rig).tolist()}


def rounded(tests):
    """Loads to the nearest 50."""
    predicted = np.array(tests["predicted"])
    measured, predicted = (np.ceil(x / 50) * 50 for x in (tests["values"] * predicted, predicted))
    return {"values": (measured / predicted).tolist(), "predicted": predicted.tolist()}


def cautions(tests):
    try:
        answer = calculate("factors/single", {"resistance": tests, "target_beta": 3})
    except InputError as error:  # a fit to a few tests can pass the greatest V
        return {"refused": str(error)}
    found = {w.code: w.message for w in answer.warnings if w.severity == "caution"}
    found.pop("small_sample", None)
    return found


KINDS = {
    "moments": lambda tests: tests,
    "likelihood": lambda tests: tests | {"fit": "likelihood"},
    "tail": lambda tests: tests | {"fit": "tail"},
    "stopped": stopped,
    "rounded": rounded,
    "trimmed": lambda tests: tests | {"trim_sigma": 2},
}


def false_alarms(kind, count, draws):
    """The share of clean samples that draw each caution, and any."""
    rng, found = np.random.default_rng([1, count]), Counter()
    for draw in range(draws):
        tests = KINDS[kind](clean(rng, count, COVS[draw % len(COVS)]))
        said = cautions(tests)
        found.update([*said, "any"] if said else [])
    return Counter({code: times / draws for code, times in found.items()})


def slips_named(slip, draws, kind="moments"):
    rng, named = np.random.default_rng(2), 0
    for _ in range(draws):
        tests = KINDS[kind](clean(rng, 30, 0.4))
        at = tests["censored"].index(False) if "censored" in tests else 0
        tests["values"][at] *= slip
        said = cautions(tests)  # a slip that takes V past 2 is named in the refusal
        named += f"value {at + 1} with" in said.get("influential_test", said.get("refused", ""))
    return named / draws


def trends_found(count, change, draws, kind="moments"):
    rng = np.random.default_rng(3)
    samples = (KINDS[kind](clean(rng, count, 0.4, change)) for _ in range(draws))
    return sum("bias_trend" in cautions(tests) for tests in samples) / draws


if __name__ == "__main__":
    for kind in KINDS:
        for count in (10, 30, 100):
            rates = false_alarms(kind, count, 2000)
            print(kind, count, *(f"{code} {rate:.1%}" for code, rate in sorted(rates.items())))
    for kind in ("moments", "stopped"):
        print(kind, "slips", [slips_named(slip, 2000, kind) for slip in (10, 0.1)])
        for change in (1 / 2, 1 / 3):
            print(kind, change, [trends_found(n, change, 500, kind) for n in (10, 30, 100)])
