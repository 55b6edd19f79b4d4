import copy

import numpy as np
import pytest

from pilecal import calculate
from tests.helpers import codes, one, refusal
from tests.load_tests.forward_pile import Pile, hyperbola

TRANSFER, BIDIRECTIONAL = "load-tests/load-transfer", "load-tests/bidirectional"


def topsoil(w):
    return 30 * min(w, 1)


FRICTION = [hyperbola(120, 2), hyperbola(260, 3), hyperbola(420, 3)]
PILE = Pile(1.0, [(1, topsoil), *zip((6, 11, 15), FRICTION, strict=True)], hyperbola(9000, 40))
DEPTHS = [1, 6, 11, 15]
TRUTH = [law(10) for law in FRICTION] + [PILE.base(50)]


@pytest.fixture(scope="module")
def clean_test():
    steps = PILE.head_down_steps(np.linspace(0, 14_800, 21)[1:], DEPTHS)
    return {"diameter_m": 1.0, "length_m": 15, "gauge_depths_m": DEPTHS, "steps": steps}


@pytest.fixture
def test(clean_test):
    return copy.deepcopy(clean_test)


def measured(result):
    return [segment.measured_kpa for segment in result.segments[1:]] + [result.base.measured_kpa]


def test_a_pile_with_a_softening_modulus_is_recovered(test):
    answer = calculate(TRANSFER, test)
    (found,) = answer.results
    assert (found.modulus.slope_mpa, found.modulus.intercept_mpa) == pytest.approx(
        (-8, 32_000), rel=0.02
    )
    assert measured(found) == pytest.approx(TRUTH, rel=0.02)
    for segment, law in zip(found.segments[1:], FRICTION, strict=True):
        assert segment.unit_kpa == pytest.approx(
            [law(w) for w in segment.movement_mm], abs=0.02 * law(10)
        )
    assert codes(answer) == {"assumed_free_length"}


@pytest.mark.parametrize("seed", range(20))
def test_and_under_gauge_noise(test, seed):
    """Each reading has an error of 2 microstrain, and of 0.02 mm."""
    rng = np.random.default_rng(seed)
    for step in test["steps"]:
        noisy = rng.normal(step["strains_microstrain"], 2)
        step |= {
            "strains_microstrain": noisy.tolist(),
            "movement_mm": step["movement_mm"] + rng.normal(0, 0.02),
        }
    assert measured(one(TRANSFER, test)) == pytest.approx(TRUTH, rel=0.1)


def test_a_short_test_is_extended_and_flagged(test):
    answer = calculate(TRANSFER, test | {"steps": test["steps"][:16]})
    base = answer.results[0].base
    assert (base.extrapolated, base.measured_kpa) == (True, pytest.approx(TRUTH[-1], rel=0.02))
    assert "far_extrapolation" in codes(answer)


def test_signs_zero_readings_and_cycles_change_nothing(test):
    expected, steps = measured(one(TRANSFER, test)), test["steps"]
    zero = {"load_kn": 0, "movement_mm": 0, "strains_microstrain": [0] * 4}
    test["steps"] = [
        step
        | {"movement_mm": 3 - step["movement_mm"]}
        | {"strains_microstrain": [2500 - e for e in step["strains_microstrain"]]}
        for step in [zero, *steps[:9], steps[4], steps[0], steps[6], *steps[9:], steps[3]]
    ]
    assert measured(one(TRANSFER, test)) == pytest.approx(expected)


@pytest.mark.parametrize("reading", [None, 0])
def test_a_dead_gauge_is_a_gap(test, reading):
    for step in test["steps"]:
        step["strains_microstrain"][1] = reading
    answer = calculate(TRANSFER, test)
    spanning = answer.results[0].segments[1]
    assert (spanning.top_m, spanning.bottom_m) == (1, 11)
    assert spanning.measured_kpa == pytest.approx(np.mean(TRUTH[:2]), rel=0.02)
    assert codes(answer) == {"dead_gauge", "assumed_free_length"}


@pytest.mark.parametrize("stuck", [False, True])
def test_a_gauge_that_dies_ends_its_curves(test, stuck):
    for step in test["steps"][16:]:
        step["strains_microstrain"][1] = test["steps"][15]["strains_microstrain"][1] * stuck
    found = one(TRANSFER, test)
    assert found.steps[-1].force_kn[1] is None
    assert measured(found) == pytest.approx(TRUTH, rel=0.02)


def test_a_dead_toe_gauge_gives_no_base(test):
    for step in test["steps"]:
        step["strains_microstrain"][3] = None
    answer = calculate(TRANSFER, test)
    assert answer.results[0].base is None
    assert "no_base" in codes(answer)


def test_negative_friction_warns(test):
    for step in test["steps"]:
        step["strains_microstrain"][1] *= 1.25
    assert "negative_friction" in codes(calculate(TRANSFER, test))


def test_a_modulus_fitted_below_unmobilised_shaft_warns(test):
    deep = test | {"modulus_depth_m": 6, "steps": test["steps"][:10]}
    assert "modulus_unsettled" in codes(calculate(TRANSFER, deep))
    given = one(TRANSFER, test, modulus_mpa=30_000)
    strain = test["steps"][-1]["strains_microstrain"][2]
    assert given.steps[-1].force_kn[2] == pytest.approx(30 * strain * PILE.area)


def test_plain_strain_is_refused(test):
    for step in test["steps"]:
        step["strains_microstrain"] = [e * 1e-6 for e in step["strains_microstrain"]]
    assert "Give them in microstrain" in refusal(TRANSFER, test)


def test_gauges_on_both_sides_of_a_cell():
    depths, steps = [1, 6, 11, 15], []
    for load in np.linspace(0, 6300, 15)[1:].tolist():
        up, down = PILE.pushed_up(load, 12.0), PILE.pushed_down(load, 12.0)
        strains = [float(PILE.strain((up | down)[z][1])) for z in [*depths, 12]]
        movements = {"upward_mm": up[12][0], "downward_mm": -down[12][0]}
        steps.append({"load_kn": load, "strains_microstrain": strains} | movements)
    geometry = {
        "diameter_m": 1,
        "length_m": 15,
        "cell_depth_m": 12,
        "gauge_depths_m": [*depths, 12],
    }
    found = one(TRANSFER, geometry, steps=steps)
    assert [s.top_m for s in found.segments] == [0, 1, 6, 11, 12]
    assert measured(found) == pytest.approx([*TRUTH[:3], *TRUTH[2:]], rel=0.02)


def cell_test(pile, up_to, down_to, cell):
    ups, downs = (np.linspace(0, most, 13)[1:].tolist() for most in (up_to, down_to))
    profiles = [pile.pushed_up(load, cell) for load in ups]
    return {
        "upward": {"load_kn": ups, "movement_mm": [p[0][0] for p in profiles]},
        "downward": {
            "load_kn": downs,
            "movement_mm": [-pile.pushed_down(q, cell)[cell][0] for q in downs],
        },
        "diameter_m": pile.diameter,
        "length_m": pile.length,
        "cell_depth_m": cell,
        "axial_stiffness_kn": pile.modulus * 1000 * pile.area,
        "buoyant_weight_kn": 0,
    }, profiles


@pytest.mark.parametrize("instrumented", [False, True])
def test_the_elastic_curve_of_a_stiff_pile_is_that_of_a_head_down_test(instrumented):
    layers = [(6, hyperbola(120, 6)), (11, hyperbola(260, 7)), (15, hyperbola(420, 7))]
    pile = Pile(1.5, layers, PILE.base, softening=0)
    request, profiles = cell_test(pile, 12_000, 10_000, 14.0)
    if instrumented:
        request["upward"]["compression_mm"] = [p[14][0] - p[0][0] for p in profiles]
        request["gauges"] = [{"depth_m": z, "force_kn": profiles[-1][z][1]} for z in (1, 6, 11)]
    answer = calculate(BIDIRECTIONAL, request)
    (found,) = answer.results
    truth = [pile.pushed_down(load)[0][0] for load in found.elastic.load_kn[1:]]
    assert found.elastic.settlement_mm[1:] == pytest.approx(truth, rel=0.1)
    assert found.rigid.settlement_mm[-1] < found.elastic.settlement_mm[-1]
    assert (found.extended, found.elastic.extrapolated[1], found.elastic.extrapolated[-1]) == (
        "upward",
        False,
        True,
    )
    steps = pile.head_down_steps(np.linspace(1000, 25_000, 25), [])
    head_down = calculate(
        "load-tests/capacity",
        {key: request[key] for key in ("diameter_m", "length_m", "axial_stiffness_kn")}
        | {
            "load_kn": [s["load_kn"] for s in steps],
            "settlement_mm": [s["movement_mm"] for s in steps],
        },
    )
    assert found.elastic.capacities[1].capacity_kn == pytest.approx(
        head_down.results[1].capacity_kn, rel=0.02
    )
    assert "compressible_pile" not in codes(answer)


@pytest.mark.parametrize(("relative_length", "stiffness"), [(0.5, 0.96), (1, 0.86), (2, 0.62)])
def test_kwons_curve_is_too_soft_for_a_compressible_pile(relative_length, stiffness):
    """Even, linear friction has closed forms. The base is a spring half as stiff as the shaft."""
    ea, mu, w = 1e7, relative_length / 20, np.array([1.0, 2, 3])
    depths, base = np.linspace(0, 20, 41), relative_length / 2
    force = ea * mu * np.sinh(mu * depths) / 1000
    answer = calculate(
        BIDIRECTIONAL,
        {
            "upward": {
                "load_kn": (force[-1] * w).tolist(),
                "movement_mm": w.tolist(),
                "compression_mm": ((np.cosh(relative_length) - 1) * w).tolist(),
            },
            "downward": {
                "load_kn": (base * ea * mu * w / 1000).tolist(),
                "movement_mm": w.tolist(),
            },
            "gauges": [
                {"depth_m": z, "force_kn": 3 * n} for z, n in zip(depths, force, strict=True)
            ],
            "diameter_m": 1,
            "length_m": 20,
            "axial_stiffness_kn": ea,
        },
    )
    curve = answer.results[0].elastic
    tanh = np.tanh(relative_length)
    true = ea * mu * (base + tanh) / (1 + base * tanh) / 1000
    assert curve.load_kn[-1] / curve.settlement_mm[-1] / true == pytest.approx(stiffness, abs=0.006)
    assert ("compressible_pile" in codes(answer)) == (stiffness < 0.9)


def test_the_weight_is_taken_off_the_upward_load():
    request, _ = cell_test(PILE, 6000, 5000, 14.0)
    gross, net = (
        one(BIDIRECTIONAL, request, buoyant_weight_kn=w).rigid.load_kn[-1] for w in (0, 150)
    )
    assert gross - net == pytest.approx(150)


@pytest.mark.parametrize("since", [0, 16])
def test_a_gauge_that_reads_only_noise_is_a_gap(test, since):
    for number, step in enumerate(test["steps"]):
        toe = step["strains_microstrain"][3]
        step["strains_microstrain"].append(toe if number < since else 0.3 * (-1) ** number)
    answer = calculate(TRANSFER, test | {"gauge_depths_m": [*DEPTHS, 15]})
    assert measured(answer.results[0]) == pytest.approx(TRUTH, rel=0.02)
    assert codes(answer) == {"dead_gauge", "assumed_free_length"}


def test_slips_in_the_readings_warn(test):
    test["steps"][9]["movement_mm"] *= 10
    for step in test["steps"]:
        step["strains_microstrain"].append(0.5 * step["strains_microstrain"][3])
    test["steps"].insert(
        0, {"load_kn": 0, "movement_mm": 0, "strains_microstrain": [0, None, 0, 0, 0]}
    )
    found = codes(calculate(TRANSFER, test | {"gauge_depths_m": [*DEPTHS, 15]}))
    assert found >= {"falling_movement", "gauges_disagree", "no_zero"}
