"""What someone at the web page waits for after changing a setting."""

import itertools
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import duration, race, row
from tests import stack

ROUTE = "/v1/factors/ranking"


def _table() -> str:
    """Sixty tests in three soils, by two equations."""
    rng, lines = np.random.default_rng(1), ["pile,soil,measured_kn,predicted_a_kn,predicted_b_kn"]
    for at in range(60):
        measured = rng.lognormal(7.5, 0.4)
        a, b = measured / rng.lognormal(0, [0.25, 0.35])
        lines.append(f"P{at},{('clay', 'sand', 'mixed')[at % 3]},{measured:.0f},{a:.0f},{b:.0f}")
    return "\n".join(lines)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, stack.Deployment(Path(folder)) as deployment:
        http, changes = deployment.start().http, itertools.count()
        dataset = http.post("/v1/datasets", content=_table()).raise_for_status().json()["id"]

        def changed(**query: Any) -> Any:
            """Each request has other loads, so that no cache can answer it."""
            request = {
                "dataset": dataset,
                "group_by": "soil",
                "target_beta": [2.33, 3],
                "loads": {"dead_to_live": 1 + next(changes) / 1000},
            }
            return http.post(ROUTE, json=request, params=query).raise_for_status().json()

        def report() -> None:
            http.get(f"/v1/calibrations/{changed(store=True)['id']}/report").raise_for_status()

        numbers, whole = race(lambda: changed(view="numbers")["view"]["html"], report)
        row(
            "A changed setting's numbers, over its full report: 3 soils by 2 equations",
            f"{duration(numbers)} against {duration(whole)}",
            numbers / whole,
            "< 0.25",
        )
