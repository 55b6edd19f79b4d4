"""Kim's 21 side tests by Carter and Kulhawy's equation, and his loads."""

import numpy as np

from pilecal.bias.fits import Sample
from pilecal.factors.loads import Loads
from tests.helpers import KIM_LOADS, SIDE_TESTS

LOADS = Loads.model_validate(KIM_LOADS)


def failures(values):
    return Sample(np.asarray(values, float), np.zeros(len(values), bool))


def loads(distribution, dead_cov=0.1, live_cov=0.2, ratio=1.72):
    dead = {
        "cov": dead_cov,
        "distribution": "lognormal" if distribution == "lognormal" else "normal",
    }
    live = {"cov": live_cov, "distribution": distribution}
    return Loads.model_validate(KIM_LOADS | {"dead": dead, "live": live, "dead_to_live": ratio})


_measured, _predicted = np.loadtxt(SIDE_TESTS, delimiter=",", skiprows=1, usecols=(3, 4)).T
_biases = _measured / _predicted
TESTS = failures(_biases[np.abs(_biases - _biases.mean()) < 2 * _biases.std(ddof=1)])
