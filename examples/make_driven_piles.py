"""Writes driven-piles.xlsx. Every number in it is made up: never design from it.

Each site has soft clay over sand. A pile's "measured" resistance is a simple rule on the cone
resistance, times a random factor for its site and another for itself.
"""

import math
import sys
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill

SITES = ("Alder", "Birch", "Cedar", "Elm", "Hazel", "Larch", "Maple", "Oak", "Rowan", "Willow")
PILES_AT = (3, 2, 3, 2, 2, 3, 2, 3, 2, 2)
CURVES = {2: 1.0, 7: 1.0, 12: 1.0, 17: 0.85, 21: 1.0}
"""By the pile's number: the share of its resistance that the test reached."""
MODULUS_GPA, AREA_RATIO = 35, 0.8
DEPTHS = np.arange(1, 301) / 10
NOTE = "MADE-UP DATA: a template to copy. No pile here was tested, so never design from it."
HINT = (
    "One row for each pile. CPT, Layers and Curve name other sheets. Give Measured or Curve. "
    "Length and Modulus serve only to read a curve."
)
HEADINGS = [
    *("Pile", "Site", "Shape", "Material", "Width (mm)", "Toe depth (m)", "Water table (m)"),
    *("CPT", "Area ratio", "Layers", "Measured (kN)", "Curve", "Length (m)", "Modulus (GPa)"),
]


class Site(NamedTuple):
    water_m: float
    clay_m: float
    su_kpa: float
    sand_mpa: float


def add_sheet(book: Workbook, name: str, headings: list[str], rows: list, *notes: str) -> None:
    sheet = book.create_sheet(name)
    for row in [*([note] for note in notes), [], headings, *rows]:
        sheet.append(row)
    head = len(notes) + 2
    sheet["A1"].font = Font(bold=True, color="B00020")
    for cell in sheet[head]:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
        sheet.column_dimensions[cell.column_letter].width = max(len(cell.value) + 3, 14)
    for row in sheet.iter_rows(min_row=head):
        for cell in row:
            cell.alignment = Alignment(horizontal="center")
    sheet.freeze_panes = f"A{head + 1}"


def sounding(site: Site, random: np.random.Generator) -> np.ndarray:
    """Columns of depth in m, q_c in MPa, and f_s and u₂ in kPa."""
    in_clay, still = site.clay_m >= DEPTHS, 9.81 * np.maximum(DEPTHS - site.water_m, 0)
    ripple = np.convolve(random.normal(0, 0.2, len(DEPTHS)), np.ones(5) / 5, "same")
    su = site.su_kpa * (0.7 + 0.6 * DEPTHS / site.clay_m)
    clay, sand = (14 * su + 17 * DEPTHS) / 1000, site.sand_mpa * np.sqrt(DEPTHS / 15)
    qc = np.where(in_clay, clay, sand) * np.exp(ripple)
    fs = 1000 * qc * np.where(in_clay, 0.04, 0.007)
    u2 = still + np.where(in_clay, 3 * su, 0)
    return np.column_stack([DEPTHS, qc.round(2), fs.round(1), u2.round()])


def layers(site: Site) -> list:
    angle, blows = round(28 + 0.5 * site.sand_mpa), round(2 * site.sand_mpa)
    return [
        [site.clay_m, "clay", 17, site.su_kpa, 25, round(site.su_kpa / 6), None, None],
        [30, "sand", 19.5, None, angle, blows, 3 if site.sand_mpa < 12 else 4, 2 * blows],
    ]


def resistance_kn(site: Site, cpt: np.ndarray, shape: str, width: float, toe: float) -> float:
    qc, sides = 1000 * cpt[:, 1], 4 if shape == "square" else math.pi
    friction = qc / np.where(site.clay_m >= DEPTHS, 25, 190)
    base = 0.45 * qc[abs(DEPTHS - toe) <= 1.5 * width].mean()
    return float(sides * width * (0.1 * friction[toe >= DEPTHS].sum() + base * width / 4))


def curve(kn: float, reached: float, width: float, mm_per_kn: float) -> list:
    """A hyperbola above the elastic line, which meets Davisson's offset at `kn`."""
    offset, limit = 3.81 + 1000 * width / 120, 1.15 * kn
    loads = np.round(np.linspace(0, (1.08 if reached == 1 else reached) * kn, 13), -1)
    settlements = mm_per_kn * loads + offset * (limit - kn) / kn * loads / (limit - loads)
    return np.column_stack([loads, settlements.round(2)]).tolist()


def workbook(seed: int = 1) -> Workbook:
    random, book = np.random.default_rng(seed), Workbook()
    book.remove(book.active)
    piles, grounds, curves = [], [], []
    for name, count in zip(SITES, PILES_AT, strict=True):
        site = Site(*random.uniform((1, 6, 25, 8), (3, 12, 45, 16)).round(1).tolist())
        cpt, of_site = sounding(site, random), random.lognormal(0, 0.15)
        cone = ["Depth (m)", "qc (MPa)", "fs (kPa)", "u2 (kPa)"]
        soil = ["Bottom (m)", "Soil", "Unit weight (kN/m3)", "su (kPa)", "Friction angle (deg)"]
        grounds.append((f"CPT {name}", cone, cpt.tolist()))
        grounds.append((f"Layers {name}", [*soil, "N60", "API class", "Nt"], layers(site)))
        for _ in range(count):
            number, shape = len(piles) + 1, str(random.choice(["square", "round"]))
            width = float(random.choice([0.3, 0.35, 0.4, 0.45, 0.5]))
            toe = round(site.clay_m + random.uniform(4, 11), 1)
            kn = resistance_kn(site, cpt, shape, width, toe) * of_site * random.lognormal(0, 0.12)
            row = [f"P{number}", name, shape, "concrete", round(1000 * width), toe, site.water_m]
            row += [f"CPT {name}", AREA_RATIO, f"Layers {name}"]
            if number in CURVES:
                length = round(toe + 0.5, 1)
                area = width**2 * (1 if shape == "square" else math.pi / 4)
                readings = curve(kn, CURVES[number], width, length / (1e3 * MODULUS_GPA * area))
                curves.append((f"Curve P{number}", ["Load (kN)", "Settlement (mm)"], readings))
                piles.append([*row, None, f"Curve P{number}", length, MODULUS_GPA])
            else:
                piles.append([*row, round(kn, -1)])
    add_sheet(book, "Piles", HEADINGS, piles, NOTE, HINT)
    for sheet in curves + grounds:
        add_sheet(book, *sheet, "Made-up data")
    book.properties.creator, book.properties.created = "pilecal", datetime(2026, 1, 1)
    return book


if __name__ == "__main__":
    workbook().save(sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("driven-piles.xlsx"))
