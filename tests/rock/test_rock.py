"""Kim prints neither q_u nor GSI for these rows. Both were back-calculated from his tables."""

import math

import pytest

from pilecal import InputError, calculate, read_dataset
from tests.helpers import KIM_LOADS, SIDE_TESTS, codes, near, one, published, refusal

SOCKET = "rock-sockets/resistance"
LAYER = {"top_m": 30, "bottom_m": 33, "qu_mpa": 20, "gsi": 40}
BASE = {"qu_mpa": 40, "gsi": 50, "joint_spacing_m": 0.3, "joint_aperture_mm": 3}
WHOLE = {"diameter_m": 1.5, "mi": 28, "layers": [LAYER], "base": BASE}


@pytest.mark.parametrize("row", published("rock-socket-side-bounds"))
def test_kims_side_bounds(row):
    (found,) = one(SOCKET, WHOLE, layers=[{key: row[key] for key in LAYER}]).layers
    assert found.unit_kpa["carter_kulhawy"] == pytest.approx(row["carter_kulhawy_kpa"], rel=1e-4)
    if row["gsi"] is None:
        assert found.bound_kpa == {}
        return
    for name in ("carter_kulhawy", "rowe_armitage"):
        assert found.bound_kpa[name] == pytest.approx(row["bound_carter_kulhawy_kpa"], rel=0.002)
    assert found.bound_kpa["fhwa"] == pytest.approx(row["bound_fhwa_kpa"], rel=0.05)


@pytest.mark.parametrize("row", published("rock-socket-base-bounds"))
def test_kims_base_bounds(row):
    found = one(SOCKET, WHOLE, base=BASE | {"qu_mpa": row["qu_mpa"], "gsi": row["gsi"]}).base
    for name in ("carter_kulhawy", "zhang_einstein"):
        assert found.unit_mpa[name] == pytest.approx(row[f"{name}_mpa"], rel=0.002)
        assert found.bound_mpa[name] == pytest.approx(row[f"bound_{name}_mpa"], rel=0.002)
    assert found.bound_ratio["fhwa"] == near(row["bound_fhwa_mpa"] / row["fhwa_mpa"], 0.001)


def test_a_socket_worked_on_paper():
    """K_sp = 3.2/(10 × 2) = 0.16, the depth factor is 1.8, and so q = 3 × 0.16 × 1.8 × 40."""
    answer = calculate(SOCKET, WHOLE)
    (found,) = answer.results
    assert found.base.unit_mpa["fhwa"] == pytest.approx(34.56)
    expected = 34_560 * math.pi * 0.75**2 + 0.65 * math.sqrt(101 * 20_000) * math.pi * 1.5 * 3
    assert found.total_kn["fhwa"] == pytest.approx(expected)
    assert set(found.total_kn) == set(found.total_bound_kn) == {"carter_kulhawy", "fhwa"}
    assert answer.warnings == []


def test_the_reduction_is_the_callers_and_stops_at_zero():
    def bound(**options):
        return one(SOCKET, WHOLE | options).side_bound_kn["carter_kulhawy"]

    assert bound(side_gsi_reduction=0) > bound() > bound(reduce_a=True)
    assert bound(side_gsi_reduction=40) == bound(side_gsi_reduction=90) < bound()


def test_a_missing_input_leaves_out_only_what_needs_it():
    answer = calculate(SOCKET, WHOLE | {"base": {"qu_mpa": 40, "gsi": 50}})
    assert list(answer.results[0].total_kn) == ["carter_kulhawy"]
    assert "joint_spacing_m" in answer.warnings[0].message
    found = one(SOCKET, WHOLE, base=BASE | {"gsi": None})
    assert (list(found.base_kn), found.total_bound_kn) == (["fhwa", "zhang_einstein"], {})
    doubtful = calculate(SOCKET, WHOLE | {"mi": None, "layers": [LAYER | {"qu_mpa": 0.5}]})
    assert codes(doubtful) == {"assumed_mi", "outside_data"}


def test_refusals():
    overlap = [LAYER, LAYER | {"top_m": 32, "bottom_m": 35}]
    assert refusal(SOCKET, WHOLE, layers=overlap).startswith("/layers/1/top_m: This layer overlaps")
    fault = refusal(SOCKET, WHOLE, layers=[LAYER | {"qu_mpa": 20_000}])
    assert fault.startswith("/layers/0/qu_mpa: No rock has a strength of 20000 MPa. Is it in kPa")


def test_a_dataset_of_cores_gives_kims_predictions_and_bounds():
    printed = read_dataset(SIDE_TESTS).dataset.equations
    rows = zip(published("rock-socket-side-bounds"), printed["fhwa"].measured, strict=True)
    lines = [f"{row['pile']},{m},{row['qu_mpa']},{row['gsi'] or ''}" for row, m in rows]
    upload = read_dataset("\n".join(["pile,measured_kpa,qu_mpa,gsi", *lines]).encode(), mi=28)
    assert codes(upload) == {"assumed_component", "missing_input"}
    for name, series in printed.items():
        assert upload.dataset.equations[name].predicted == pytest.approx(series.predicted, rel=1e-3)
    tests = {"dataset": upload.dataset, "equation": "carter_kulhawy", "trim_sigma": 2}
    request = {"loads": KIM_LOADS, "target_beta": 3}
    assert one("factors/single", request, resistance=tests, method="form").phi == near(0.334, 5e-4)
    answer = calculate("factors/single", request | {"resistance": tests | {"lower_bound": "least"}})
    assert answer.results[0].lower_bound == near(173.5 / 471.02, 1e-3)
    assert any(
        "(TP5) with a bias of 0.149" in n.message
        for n in answer.warnings
        if n.code == "test_below_bound"
    )


def test_a_dataset_of_base_tests_in_other_units():
    table = b"measured_base_ksf,UCS (psi),GSI,diameter_m,socket_length_m,"
    table += b"joint_spacing_m,joint_aperture_mm\n"
    upload = read_dataset(table + b"900,5801.51,50,1.5,3,0.3,3\n800,3000,,1.5,3,,\n", mi=28)
    fhwa = upload.dataset.equations["fhwa"]
    assert fhwa.predicted == [pytest.approx(34_560 / 47.88026, rel=1e-5), None]
    assert codes(upload) == {"missing_input"}


def test_a_table_can_bring_its_own_bounds():
    table = b"measured_kn,predicted_kn,bound_mn\n900,1000,0.3\n1300,1000,0.4\n1000,800,\n"
    resistance = {"dataset": read_dataset(table).dataset, "lower_bound": "mean"}
    assert one("factors/single", resistance=resistance, target_beta=3).lower_bound == pytest.approx(
        0.35
    )


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("measured_kpa,qu_mpa\n900,20000", "Cell B2 .* No rock has"),
        ("measured_kpa,qu\n900,20", "needs a unit of stress"),
        ("measured_kn,qu_mpa\n900,20", "needs a unit of stress"),
        ("measured_kpa,qu_mpa,gsi\n900,20,140", "Cell C2"),
        ("measured_mpa,qu_mpa\n6,20", "Set component"),
    ],
)
def test_bad_cores(table, expected):
    with pytest.raises(InputError, match=expected):
        read_dataset(table.encode())


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        ({"diameter_m": 6, "layers": [LAYER | {"bottom_m": 31.5}]}, "doubtful_geometry", "swapped"),
        ({"diameter_m": 18, "layers": []}, "doubtful_geometry", "inches"),
        ({"socket_length_m": 33}, "doubtful_geometry", "in rock alone"),
        ({"layers": [LAYER | {"gsi": 0.4}]}, "doubtful_rock", "gsi"),
        ({"base": BASE | {"joint_spacing_m": 30}}, "doubtful_rock", "joint_spacing_m"),
        ({"base": BASE | {"joint_aperture_mm": 0.003}}, "doubtful_rock", "joint_aperture_mm"),
    ],
)
def test_a_slip_gives_its_likely_cause(change, code, words):
    warnings = calculate(SOCKET, WHOLE | change).warnings
    assert any(notice.code == code and words in notice.message for notice in warnings)


@pytest.mark.parametrize("diameter", [1, 2, 3])
@pytest.mark.parametrize("length", [0.5, 2, 5])
@pytest.mark.parametrize(("spacing", "aperture"), [(0.06, 5), (0.6, 0.1), (3, 0)])
def test_short_sockets_and_tight_joints_are_no_slip(diameter, length, spacing, aperture):
    base = BASE | {"joint_spacing_m": spacing, "joint_aperture_mm": aperture}
    socket = {"diameter_m": diameter, "layers": [LAYER | {"bottom_m": 30 + length}], "base": base}
    assert calculate(SOCKET, WHOLE | socket).warnings == []
