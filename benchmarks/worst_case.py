"""The methods for a pile in random clay, side by side. Each part takes a few minutes.

`python -m benchmarks worst_case` times a row of Naghibi & Fenton's table 2.
`python -m benchmarks.worst_case` prints that table, and with `sites` compares on random sites.
"""

import sys
from functools import partial
from itertools import groupby

import numpy as np

from benchmarks.timing import race, versus
from pilecal import calculate
from pilecal.random_field import moments
from tests.helpers import published, site
from tests.random_field.sites import random_site

SITES = 60


def factors(request: dict[str, object], method: str) -> list:
    return calculate("factors/random-field", request | {"method": method, "seed": 1}).results


def main() -> None:
    request = site(4.5, 0.3, "worst_case", target_pf=[1e-2, 1e-3, 1e-4, 1e-5])

    def conditional() -> None:
        moments.cell_covariances.cache_clear()  # as for a site that is new to the process
        factors(request, "conditional")

    ours, theirs = race(conditional, partial(factors, request, "cholesky"), rounds=1)
    versus("A worst-case row by `conditional`, against `cholesky`", ours, theirs, "30")


def table() -> None:
    print("| r (m) | V | p_f = 1e-2 | 1e-3 | 1e-4 | 1e-5 |\n|---|---|---|---|---|---|")
    errors = []
    printed = published("naghibi-fenton-worst-case")
    for (distance, cov), group in groupby(printed, lambda row: (row["distance_m"], row["cov"])):
        rows = list(group)
        request = site(distance, cov, "worst_case", target_pf=[row["target_pf"] for row in rows])
        theory, simulated = factors(request, "theory"), factors(request, "cholesky")
        errors += [result.standard_error for result in simulated]
        cells = [
            f"{row['published_phi']:.2f} / {ours.phi:.2f} / **{sampled.phi:.2f}**"
            for row, ours, sampled in zip(rows, theory, simulated, strict=True)
        ]
        print(f"| {distance:g} | {cov:g} | {' | '.join(cells)} |", flush=True)
    print(f"The largest standard error is {max(errors):.4f}.")


def sites() -> None:
    """How far each direct method's φ lies from the simulation's."""
    print(
        "| Sites | `conditional`, p_f = 1e-3 | 1e-5 | `theory`, 1e-3 | 1e-5 |"
        + "\n"
        + "|---" * 5
        + "|"
    )
    errors = []
    for name, kind in (
        ("r ≥ θ/2", {}),
        ("r ≥ θ/2, with errors", {"errors": True}),
        ("Nearer", {"near": True}),
    ):
        gaps = []
        for seed in range(SITES):
            request = random_site(seed, **kind)
            simulated = factors(request, "cholesky")
            direct = factors(request, "conditional") + factors(request, "theory")
            gaps.append([a.phi / b.phi - 1 for a, b in zip(direct, simulated * 2, strict=True)])
            errors += [result.standard_error / result.phi for result in simulated]
        cells = [f"{own.min():+.1%} to {own.max():+.1%}" for own in np.array(gaps).T]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"The largest standard error is {max(errors):.2%}.")


if __name__ == "__main__":
    if sys.argv[1:] == ["sites"]:
        sites()
    else:
        table()
