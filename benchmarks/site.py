"""A site's factor after three proof tests, against a simulation to 0.1% of it.

`python -m benchmarks.site FILE` instead repeats the leave-one-out trial of docs/validation.md, on
a table with a `site` column.
"""

import math
import sys

import numpy as np

from benchmarks.timing import race, versus
from pilecal import calculate, read_dataset
from pilecal.bias.clusters import fit_clusters
from pilecal.bias.fits import Sample
from pilecal.bias.site import Evidence, updated
from tests.helpers import KIM_LOADS
from tests.site.brute_force import log_moments

REQUEST = {
    "resistance": {"bias": 1, "cov": 0.45},
    "within_cov": 0.2,
    "loads": KIM_LOADS,
    "tests": [{"load_kn": 2400, "predicted_kn": 3000, "outcome": "held"}] * 3,
    "target_beta": 3,
}
PF, ERROR, PILOT = 0.0013499, 0.001, 500_000


def simulated(samples: int, rng: np.random.Generator) -> float:
    """Draws sites, keeps those where all three piles hold, and takes a quantile of the demand."""
    (mu, sigma), (_, within) = log_moments(1, 0.45), log_moments(1, 0.2)
    demands = []
    for _ in range(samples // PILOT):
        mean = rng.normal(mu, math.sqrt(sigma**2 - within**2), PILOT)
        scatter = within * np.sqrt(10 / rng.chisquare(10, PILOT))
        held = mean + scatter * rng.standard_normal((3, PILOT)).min(axis=0) > math.log(0.8)
        count = held.sum()
        load = 1.72 * rng.lognormal(*log_moments(1.05, 0.1), count)
        load += rng.lognormal(*log_moments(1.15, 0.2), count)
        demands.append(load / rng.lognormal(mean[held], scatter[held]))
    return 3.9 / np.quantile(np.concatenate(demands), 1 - PF)


def main() -> None:
    rng = np.random.default_rng(1)
    pilots = np.array([simulated(PILOT, rng) for _ in range(60)])
    samples = PILOT * math.ceil((pilots.std(ddof=1) / pilots.mean() / ERROR) ** 2)
    phi = calculate("factors/site", REQUEST).results[0].phi
    assert abs(pilots.mean() / phi - 1) < 4 * ERROR
    ours, theirs = race(
        lambda: calculate("factors/site", REQUEST), lambda: simulated(samples, rng), rounds=2
    )
    versus(f"A site's φ, against {samples:,} samples", ours, theirs, "100")


def leave_one_out(path: str) -> None:
    """Each pile that has a neighbour, from the other sites and then from its neighbours too."""
    dataset = read_dataset(path).dataset
    print("| Equation | Inside the 90% interval | Error of ln λ: database | With neighbours |")
    for equation in dataset.equations:
        tests = dataset.tests(equation, cluster_by="site")
        values, sites = np.array(tests["values"]), np.array(tests["clusters"])
        inside, errors = 0, []
        for at, (y, site) in enumerate(zip(np.log(values), sites, strict=True)):
            away = sites != site
            neighbours = np.log(values[~away & (np.arange(len(values)) != at)])
            if len(neighbours):
                others = Sample(values[away], np.zeros(away.sum(), dtype=bool))
                prior = fit_clusters(others, sites[away].tolist()).nodes()
                after, _ = updated(prior, Evidence(failed=tuple(neighbours)))
                inside += after.quantile(0.05) < y < after.quantile(0.95)
                errors.append([y - nodes.quantile(0.5) for nodes in (prior, after)])
        before, now = np.sqrt(np.mean(np.square(errors), axis=0))
        print(f"| {equation} | {inside} of {len(errors)} | {before:.2f} | {now:.2f} |")


if __name__ == "__main__":
    leave_one_out(sys.argv[1])
