"""A workbook of piles, each with a sounding of its own, at two sizes."""

import io
from functools import partial

import numpy as np
import xlsxwriter

from benchmarks.timing import clocked, duration, row
from pilecal import read_dataset

READINGS = 1500


def workbook(piles: int) -> bytes:
    out, random = io.BytesIO(), np.random.default_rng(1)
    depth = np.arange(1, READINGS + 1) / 50
    with xlsxwriter.Workbook(out) as book:
        table = book.add_worksheet("Piles")
        headings = ["cpt", "shape", "material", "width_m", "toe_depth_m", "water_table_m"]
        table.write_row(0, 0, [*headings, "measured_kn"])
        for n in range(1, piles + 1):
            toe, kn = random.uniform((10, 1000), (25, 3000)).round(1)
            table.write_row(n, 0, [f"C{n}", "round", "concrete", 0.4, toe, 2, kn])
            qc = (2 + depth / 3) * random.lognormal(0, 0.1, READINGS)
            columns = {"depth_m": depth, "qc_mpa": qc, "fs_kpa": 9 * qc, "u2_kpa": 10 * depth}
            sheet = book.add_worksheet(f"C{n}")
            for at, (heading, values) in enumerate(columns.items()):
                sheet.write_column(0, at, [heading, *values.round(3)])
    return out.getvalue()


def main() -> None:
    ten, hundred = (partial(read_dataset, workbook(piles)) for piles in (10, 100))
    ten()
    small, large = clocked(ten, 3), clocked(hundred)
    work = f"Ten times 10 piles, each with a sheet of {READINGS:,} readings"
    row(work, duration(large), large / small, "about 10")
