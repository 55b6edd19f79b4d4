"""Each likely slip draws a warning that names its field, and sound tests draw none of them."""

import copy
from pathlib import Path

import pytest

from pilecal import calculate
from pilecal.load_tests import bidirectional, capacity, transfer
from tests.helpers import EXAMPLES, codes
from tests.load_tests.realistic import case

CAPACITY, TRANSFER = "load-tests/capacity", "load-tests/load-transfer"
CELL = "load-tests/bidirectional"
SOUND = {CAPACITY: capacity.EXAMPLE, TRANSFER: transfer.EXAMPLE, CELL: bidirectional.EXAMPLE}
SLIPS = {"stray_reading", "gauge_order", "modulus_below_friction"} | {
    f"doubtful_{what}" for what in ("geometry", "load", "movement", "stiffness")
}
SOCKET = {"diameter_m": 1.5, "length_m": 10}


def scaled(data, name, factor, inside=False):
    """With every number under this name multiplied."""
    if isinstance(data, dict):
        return {key: scaled(v, name, factor, inside or key == name) for key, v in data.items()}
    if isinstance(data, list):
        return [scaled(value, name, factor, inside) for value in data]
    return data * factor if inside else data


def said(answer, code):
    return " ".join(notice.message for notice in answer.warnings if notice.code == code)


def test_inches_are_caught_by_how_far_the_movement_is_extrapolated():
    inches = {
        "load_kn": [0, 500, 1000, 1500, 2000, 2400, 2700, 2900],
        "settlement_mm": [0, 0.05, 0.12, 0.22, 0.40, 0.64, 0.96, 1.35],
    }
    answer = calculate(CAPACITY, capacity.EXAMPLE | inches)
    assert answer.results[1].capacity_kn == pytest.approx(3492, abs=1)
    message = said(answer, "far_extrapolation")
    assert "davisson capacity is extrapolated to 12 times the largest movement" in message
    assert "inches" in message
    mended = calculate(CAPACITY, capacity.EXAMPLE | scaled(inches, "settlement_mm", 25.4))
    assert mended.results[1].capacity_kn == pytest.approx(2220, abs=1)
    assert "largest movement" not in said(mended, "far_extrapolation")


@pytest.mark.parametrize(
    ("route", "name", "factor", "code"),
    [
        (CAPACITY, "load_kn", 1e-3, "doubtful_load"),
        (CAPACITY, "load_kn", 102, "doubtful_load"),
        (CAPACITY, "settlement_mm", 100, "doubtful_movement"),
        (CAPACITY, "axial_stiffness_kn", 1e-3, "doubtful_stiffness"),
        (CAPACITY, "axial_stiffness_kn", 1e3, "doubtful_stiffness"),
        (CAPACITY, "diameter_m", 3.28 * 10, "doubtful_geometry"),
        (TRANSFER, "load_kn", 1 / 9.81, "doubtful_stiffness"),
        (TRANSFER, "load_kn", 1 / 4.448, "doubtful_stiffness"),
        (TRANSFER, "movement_mm", 1 / 50, "doubtful_movement"),
        (TRANSFER, "diameter_m", 0.5, "doubtful_stiffness"),
        (CELL, "diameter_m", 0.5, "doubtful_stiffness"),
        (CELL, "axial_stiffness_kn", 1e-3, "doubtful_stiffness"),
        (CELL, "buoyant_weight_kn", 10, "doubtful_load"),
        (CELL, "movement_mm", 100, "doubtful_movement"),
    ],
)
def test_a_wrong_unit_names_its_field(route, name, factor, code):
    assert name in said(calculate(route, scaled(SOUND[route], name, factor)), code)


@pytest.mark.parametrize(
    ("route", "change", "code", "words"),
    [
        (CAPACITY, {"diameter_m": 18, "length_m": 0.6}, "doubtful_geometry", "swapped"),
        (CELL, {"diameter_m": 20, "length_m": 1.5}, "doubtful_geometry", "swapped"),
        (TRANSFER, {"diameter_m": 18, "modulus_mpa": 3e4}, "doubtful_geometry", "swapped"),
        (CAPACITY, {"length_m": 250}, "doubtful_geometry", "feet"),
        (CAPACITY, {"settlement_limit_mm": 0.1}, "doubtful_movement", "settlement_limit_mm"),
        (
            CAPACITY,
            {
                "load_kn": capacity.EXAMPLE["settlement_mm"],
                "settlement_mm": capacity.EXAMPLE["load_kn"],
            },
            "doubtful_movement",
            "swapped with the load",
        ),
        (TRANSFER, {"area_m2": 141, "modulus_mpa": 2e5}, "doubtful_geometry", "cm²"),
        (TRANSFER, {"modulus_mpa": 4350}, "doubtful_stiffness", "ksi"),
        (TRANSFER, {"modulus_mpa": 3e4, "area_m2": 0.1}, "doubtful_load", "area_m2"),
        (TRANSFER, {"modulus_mpa": 6e4}, "doubtful_load", "modulus_mpa"),
        (TRANSFER, {"gauge_depths_m": [12, 6, 0]}, "gauge_order", "elevations"),
        (TRANSFER, {"gauge_depths_m": [0, 12, 6]}, "negative_friction", "gauge_depths_m"),
        (TRANSFER, {"gauge_depths_m": [0, 0.06, 0.12]}, "doubtful_load", "any ground"),
        (
            CELL,
            {"gauges": [{"depth_m": 5, "force_kn": 7000}, {"depth_m": 15, "force_kn": 2000}]},
            "gauge_order",
            "depth_m",
        ),
        (
            CELL,
            {
                "upward": bidirectional.EXAMPLE["upward"]
                | {"compression_mm": [0.015, 0.03, 0.045, 0.055, 0.067]}
            },
            "doubtful_movement",
            "compression_mm",
        ),
    ],
)
def test_a_wrong_input_gives_its_likely_cause(route, change, code, words):
    assert words in said(calculate(route, SOUND[route] | change), code)


@pytest.mark.parametrize(
    ("name", "at", "value"),
    [("settlement_mm", 3, -99), ("load_kn", 4, 20_000), ("load_kn", 2, 5000)],
)
def test_a_stray_reading_is_named(name, at, value):
    request = copy.deepcopy(capacity.EXAMPLE)
    request[name][at] = value
    answer = calculate(CAPACITY, request)
    assert f"reading {at + 1}" in said(answer, "stray_reading").lower()
    assert "falling_movement" not in codes(answer)


def test_a_stray_strain_is_named():
    request = copy.deepcopy(transfer.EXAMPLE) | {"modulus_mpa": 3e4}
    request["steps"][2]["strains_microstrain"][1] = -999
    assert "At 5500 kN the strain at 6 m" in said(calculate(TRANSFER, request), "stray_reading")


def test_a_modulus_fitted_below_friction_says_which_way_it_errs():
    table = Path(__file__).with_name("no-gauge-near-head.csv")
    answer = calculate(TRANSFER, SOCKET, table=table)
    whole = calculate(TRANSFER, SOCKET, table=EXAMPLES / "sockets" / "P1.csv")
    assert "the base are too high" in said(answer, "modulus_below_friction")
    assert answer.results[0].base.measured_kpa > 1.25 * whole.results[0].base.measured_kpa
    assert not SLIPS & codes(calculate(TRANSFER, SOCKET | {"modulus_mpa": 3e4}, table=table))


@pytest.mark.parametrize("pile", ["P1", "P2", "P3"])
def test_our_sockets_are_doubted_only_for_a_base_that_moved_a_third_of_the_way(pile):
    answer = calculate(TRANSFER, SOCKET, table=EXAMPLES / "sockets" / f"{pile}.csv")
    (caution,) = [notice for notice in answer.warnings if notice.severity == "caution"]
    assert caution.message.startswith("The base resistance is extrapolated")
    assert "assumed_free_length" in codes(answer)


@pytest.mark.parametrize("route", SOUND)
def test_our_examples_show_no_slip(route):
    assert not SLIPS & codes(calculate(route, SOUND[route]))


@pytest.mark.parametrize("seed", range(35))
def test_sound_piles_show_no_slip(seed):
    pile = case(seed)
    for route, request in (
        (CAPACITY, pile.capacity),
        (TRANSFER, pile.transfer),
        (TRANSFER, pile.transfer | {"modulus_mpa": pile.modulus}),
        (CELL, pile.bidirectional),
    ):
        answer = calculate(route, request)
        assert not SLIPS & codes(answer)
