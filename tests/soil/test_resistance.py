import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from pilecal import calculate
from pilecal.running.registry import CALCULATIONS
from pilecal.soil.cells import Cells
from pilecal.soil.inputs import DrivenPile
from pilecal.soil.methods import METHODS, unified
from pilecal.soil.minimum_path import MinimumPath
from tests.helpers import codes, one, published, refusal
from tests.soil.ground import CPT, LAYERS, ON_CPT, ON_LAYERS, PIPE, SQUARE, smooth

SOIL = "soil/resistance"


@pytest.mark.parametrize("case", published("soil-check-cases"), ids=lambda case: case["equation"])
def test_the_check_cases(case):
    options = dict(word.partition("=")[::2] for word in (case["options"] or "").split())
    request = {"water_table_m": 1, "tension": "tension" in options}
    request["pile"] = {key: case[key] for key in ("shape", "material", "width_m", "wall_m")}
    request |= {key: float(options[key]) for key in ("nk", "adhesion") if key in options}
    if case["profile"] == "layers":
        request["layers"] = LAYERS
    else:
        request["cpt"] = CPT | ({"u2_kpa": None} if "no_u2" in options else {})
        if "unit_weight" in options:
            request["cpt"]["unit_weight_kn_m3"] = float(options["unit_weight"])
    found = one(SOIL, request, toe_depth_m=case["toe_m"], equations=case["equation"])
    expected = (case["shaft_kn"], case["base_kn"])
    assert (found.shaft_kn, found.base_kn) == pytest.approx(expected, rel=0.002)


def test_the_unified_example_of_the_opensees_manual():
    pile = {"shape": "round", "material": "steel", "width_m": 2.44, "wall_m": 0.0445}
    radial, dilation = unified.sand_terms(DrivenPile(**pile), np.array(39_928), np.array(203.8))
    assert radial * (40 / 2.44) ** -0.4 + dilation == pytest.approx(84.3, abs=0.05)
    cpt = {"depth_m": [*range(71)], "qc_mpa": [50] * 71, "fs_kpa": [300] * 71}
    sand = {"pile": pile, "cpt": cpt, "water_table_m": 0, "toe_depth_m": 60}
    pushed, pulled = (one(SOIL, sand, equations="cpt_unified", tension=t) for t in (False, True))
    assert pushed.base_kn / DrivenPile(**pile).area == pytest.approx(7629.5, abs=1)
    assert pulled.total_kn / pushed.shaft_kn == pytest.approx(63.2 / 84.3, abs=1e-3)


@given(st.integers(0, 10_000))
def test_the_minimum_path_is_that_of_trying_every_bottom(seed):
    """On cells of 10 cm and a pile 1 m wide, so that all zones end on edges."""
    rng = np.random.default_rng(seed)
    qc, toe = rng.integers(1, 12, 150).astype(float), int(rng.integers(1, 110))
    tried = []
    for bottom in range(toe + 7, toe + 41):
        path = np.minimum.accumulate(qc[:bottom][::-1])
        below = (qc[toe:bottom].mean() + path[: bottom - toe].mean()) / 2
        tried.append((below, (below + path[bottom - toe :][:80].mean()) / 2))
    least = min(tried)[0]
    found = MinimumPath(Cells(np.arange(151) / 10), qc).at(toe / 10, 1.0)
    assert any(found == pytest.approx(both) for below, both in tried if below < least + 1e-9)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.floats(8, 25), st.sampled_from([SQUARE, PIPE]))
def test_a_finer_sounding_changes_little(seed, toe, pile):
    request = {"pile": pile, "water_table_m": 1, "toe_depth_m": toe}
    coarse, fine = (
        [r.total_kn for r in calculate(SOIL, request | {"cpt": smooth(n, seed)}).results]
        for n in (1500, 6000)
    )
    assert coarse == pytest.approx(fine, rel=0.01)


@pytest.mark.parametrize("toe", [0.5, 3.333, 17])
def test_layers_are_integrated_to_a_thousandth(toe):
    def friction(z):
        ratio = 60 / (18 * z - 9.81 * max(z - 1, 0))
        return 60 * min(0.5 * ratio ** (-0.5 if ratio <= 1 else -0.25), 1)

    clay = [{"bottom_m": 20, "soil": "clay", "unit_weight_kn_m3": 18, "su_kpa": 60}]
    found = one(SOIL, ON_LAYERS, layers=clay, toe_depth_m=toe)
    assert found.shaft_kn == pytest.approx(1.4 * quad(friction, 0, toe, limit=200)[0], rel=1e-3)


def test_a_toe_on_a_boundary_bears_on_the_layer_below():
    found = one(SOIL, ON_LAYERS, toe_depth_m=6, equations="api_alpha")
    assert found.base_kn == pytest.approx(9 * 120 * 0.35**2)


def test_many_toes_give_what_each_gives_alone():
    both = ON_CPT | ON_LAYERS
    answer = calculate(SOIL, both | {"toe_depth_m": [20.5, 10.5]})
    assert [r.equation for r in answer.results[::2]] == list(METHODS)
    assert answer.results[1::2] == calculate(SOIL, both | {"toe_depth_m": 10.5}).results
    assert calculate(SOIL, answer.inputs) == answer


def test_what_is_refused_is_left_out_with_its_reason():
    layers = [LAYERS[0], LAYERS[1] | {"n60": None}, LAYERS[2]]
    answer = calculate(SOIL, ON_LAYERS | {"layers": layers, "toe_depth_m": [4, 5, 31]})
    assert [(r.equation, r.toe_depth_m) for r in answer.results][-2:] == [
        ("burland_beta", 5),
        ("spt_decourt", 4),
    ]
    said = " ".join(notice.message for notice in answer.warnings)
    assert "Décourt is left out at 5 m. The layer from 6 to 14 m needs n60." in said
    assert "α-API is left out at 31 m" in said


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"cpt": None}, "/cpt: Give a cone test"),
        ({"cpt": "abc"}, "/cpt: Only the service"),
        ({"cpt": CPT | {"fs_kpa": None}}, "/cpt/fs_kpa"),
        ({"cpt": CPT | {"fs_kpa": [1]}}, "/cpt/fs_kpa: Give 260 values"),
        ({"cpt": CPT | {"depth_m": CPT["depth_m"][::-1]}}, "/cpt/depth_m/1: Depths must rise"),
        ({"cpt": CPT | {"qc_mpa": [1000 * q for q in CPT["qc_mpa"]]}}, "Is q_c in kPa?"),
        ({"cpt": CPT | {"qc_mpa": [q / 1000 for q in CPT["qc_mpa"]]}}, "Check its unit"),
        ({"toe_depth_m": 0.1}, "below the first reading"),
        ({"toe_depth_m": 25.9}, "known to 26 m"),
        ({"toe_depth_m": 25, "equations": "cpt_dutch"}, "1.4 m below the toe"),
        ({"pile": PIPE, "toe_depth_m": 3, "equations": "cpt_unified"}, "over 5 widths"),
        ({"pile": PIPE | {"wall_m": 0.305}}, "/pile/wall_m"),
        ({"pile": SQUARE | {"wall_m": 0.01}}, "/pile/wall_m"),
        ({"tension": True, "equations": "cpt_lcpc"}, "/tension"),
        ({"equations": "api_alpha"}, "/layers: α-API: It needs layers"),
        ({"layers": LAYERS[::-1]}, "/layers/1/bottom_m"),
        ({"layers": [LAYERS[2] | {"unit_weight_kn_m3": 9}]}, "/layers/0/unit_weight_kn_m3"),
    ],
)
def test_refusals(change, expected):
    assert expected in refusal(SOIL, ON_CPT | {"toe_depth_m": 17} | change)


def gapped():
    return CPT | {"fs_kpa": [None if 50 < at < 60 else fs for at, fs in enumerate(CPT["fs_kpa"])]}


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"cpt": CPT | {"u2_kpa": None}}, "no_pore_pressure"),
        ({"cpt": gapped()}, "gap_in_sounding"),
        ({"cpt": gapped()}, "dropped_readings"),
        ({"cpt": CPT | {"fs_kpa": [fs / 1000 for fs in CPT["fs_kpa"]]}}, "doubtful_sounding"),
        ({"toe_depth_m": 2}, "short_pile"),
        ({"pile": PIPE}, "open_pipe"),
        ({"toe_depth_m": 20.5, "layers": None}, "toe_near_change"),
        ({"toe_depth_m": 14.5, "cpt": None}, "toe_near_change"),
        ({"layers": [LAYERS[2]]}, "assumed_bearing_factor"),
        ({"layers": [LAYERS[2] | {"n60": 80}]}, "capped_blows"),
        ({"layers": [LAYERS[1] | {"bottom_m": 30, "su_kpa": 300}]}, "outside_data"),
    ],
)
def test_warnings(change, code):
    usual = ON_CPT | {"layers": [*LAYERS[:2], LAYERS[2] | {"nt": 40}], "toe_depth_m": 17}
    assert code not in codes(calculate(SOIL, usual))
    assert code in codes(calculate(SOIL, usual | change))


def test_sensitive_clay_is_told():
    assert "sensitive_clay" in codes(calculate(SOIL, ON_CPT | {"toe_depth_m": 17}))
    assert "sensitive_clay" not in codes(calculate(SOIL, CALCULATIONS[SOIL].example))


def test_a_sweep_over_widths():
    request = ON_CPT | {"toe_depth_m": 17, "equations": "cpt_lcpc"}
    answer = calculate(SOIL, request | {"sweep": {"pile.width_m": [0.35, 0.7]}})
    assert answer.results[1].shaft_kn == pytest.approx(2 * one(SOIL, request).shaft_kn)
    assert "0.7" in str(answer)
