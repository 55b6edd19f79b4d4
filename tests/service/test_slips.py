"""Slips that a new user makes get a warning, or an error with the cure."""

import pytest

from pilecal import calculate, read_dataset
from pilecal.running.registry import CALCULATIONS
from tests.helpers import SIDE_TESTS, codes

KIMS = {"dataset": read_dataset(SIDE_TESTS).dataset, "equation": "fhwa"}


def example(name, **changes):
    return calculate(name, CALCULATIONS[name].example | changes)


@pytest.mark.parametrize("name", [n for n in CALCULATIONS if "single" in n or "shaft-base" in n])
def test_every_calculation_says_when_the_fit_matters(name):
    assert "fits_disagree" in codes(
        example(name, **{"resistance" if "single" in name else "shaft": KIMS})
    )


def test_swapped_shaft_and_base():
    shaft, base = {"name": "jardine-shaft"}, {"name": "jardine-base"}
    assert "wrong_component" in codes(example("factors/shaft-base", shaft=base, base=shaft))
    assert "wrong_component" not in codes(example("factors/shaft-base", shaft=shaft, base=base))
    labelled = {"bias": 1, "cov": 0.3, "equation": "base_fhwa"}
    assert "wrong_component" in codes(example("factors/shaft-base", shaft=labelled))


@pytest.mark.parametrize("name", ["load-tests/capacity", "load-tests/bidirectional"])
def test_a_stiffness_in_newtons(name):
    newtons = 1000 * CALCULATIONS[name].example["axial_stiffness_kn"]
    assert "doubtful_stiffness" not in codes(example(name))
    assert "doubtful_stiffness" in codes(example(name, axial_stiffness_kn=newtons))


def test_equations_that_differ_by_a_constant_tie(client):
    equations = client.post("/v1/datasets", content=SIDE_TESTS.read_bytes()).json()["equations"]
    assert [equation["rank"] for equation in equations] == [1] * 4


def test_shaft_is_another_word_for_side():
    table = b"measured_kpa,qu_mpa\n1400,20\n2100,45\n900,12\n"
    assert read_dataset(table, component="shaft") == read_dataset(table, component="side")


@pytest.mark.parametrize(
    ("path", "cure"),
    [
        ("catalogue/bias-statistics?component=base", "Unknown field"),
        ("calibrations?calculation=single", "factors/single"),
    ],
)
def test_a_filter_is_never_ignored(client, path, cure):
    response = client.get(f"/v1/{path}")
    assert (response.status_code, cure in response.text) == (422, True)


def test_a_table_that_curl_stripped_of_its_line_ends(client):
    stripped = SIDE_TESTS.read_bytes().replace(b"\n", b"")
    assert "-F file=@" in client.post("/v1/datasets", content=stripped).text
