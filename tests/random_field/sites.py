"""Random sites, on which to compare the methods."""

import math

import numpy as np

from tests.helpers import site


def random_site(seed, *, near=False, errors=False):
    """The sounding is θ/2 to 3θ away, in horizontal correlation lengths, or else nearer."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    theta, anisotropy = between(0.5, 20), between(1, 10)
    apart = rng.uniform(0, 0.5) if near else between(0.5, 3)
    return site(
        apart * theta * anisotropy,
        rng.uniform(0.1, 0.5),
        theta,
        soil={"anisotropy": anisotropy},
        sounding={"depth_m": between(1, 15), "measurement_cov": errors * rng.uniform(0, 0.5)},
        pile={"model_cov": errors * rng.uniform(0, 0.3)},
        loads={"preset": str(rng.choice(["nbcc", "aashto-2010", "iran-nbr"]))},
        mean_load_kn=between(40, 400),
        target_pf=[1e-3, 1e-5],
    )
