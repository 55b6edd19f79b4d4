"""Time and memory at ten times a large job's size. Neither should grow by much over ten."""

import tracemalloc
from collections.abc import Callable
from functools import cache, partial

from benchmarks.timing import clocked, duration, race, row
from pilecal import calculate, read_dataset
from pilecal.datasets.summary import SummaryOptions, summarise
from tests.helpers import KIM, simulation, site
from tests.soil.ground import SQUARE, smooth


def table(rows: int) -> None:
    lines = "".join(f"P{n},{1000 + n % 977},{1400 + n % 31}\n" for n in range(rows))
    summarise(read_dataset(f"pile,measured,predicted\n{lines}".encode()).dataset, SummaryOptions())


def sweep(points: int) -> None:
    ratios = {"loads.dead_to_live": [20 * n / points for n in range(points)]}
    calculate("factors/single", KIM | {"target_beta": 3, "sweep": ratios})


def curve(readings: int) -> None:
    loads = [3000 * n / readings for n in range(readings)]
    points = {"load_kn": loads, "settlement_mm": [0.002 * q / (1 - q / 4000) for q in loads]}
    calculate("load-tests/capacity", points | {"diameter_m": 0.6})


@cache
def _sounding(readings: int) -> dict[str, object]:
    return smooth(readings)


def soil(readings: int, toes: int) -> None:
    depths = [5 + 22 * n / toes for n in range(toes)]
    ground = {"water_table_m": 1, "cpt": _sounding(readings)}
    calculate("soil/resistance", ground | {"pile": SQUARE, "toe_depth_m": depths})


WORK: dict[str, tuple[Callable[[int], object], int]] = {
    "rows of a table": (table, 1900),
    "points of a sweep": (sweep, 1000),
    "readings of a curve": (curve, 2000),
    "readings of a sounding": (partial(soil, toes=100), 1500),
    "toes of a pile": (partial(soil, 1500), 100),
    "cells of a field": (
        lambda n: calculate(
            "fields", {"rows": n // 320, "columns": 320, "correlation_length_m": 4}
        ),
        96_000,
    ),
    "samples": (lambda n: calculate("factors/single", simulation(n)), 10**6),
    "LAS realizations": (
        lambda n: calculate("reliability/random-field", site(method="las", phi=0.6, samples=n)),
        20_000,
    ),
}


def peak(work: Callable[[int], object], size: int) -> int:
    tracemalloc.start()
    work(size)
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return most


def main() -> None:
    for name, (work, size) in WORK.items():
        # Runs of one length, or the shorter would more often miss the machine's slow spells.
        ten, large = race(
            partial(clocked, partial(work, size), 10), partial(work, 10 * size), rounds=3
        )
        memory = peak(work, 10 * size) / peak(work, size)
        row(
            f"Ten times {size:,} {name}",
            f"{duration(large)}; {memory:.1f} times the memory",
            10 * large / ten,
            "about 10",
        )
