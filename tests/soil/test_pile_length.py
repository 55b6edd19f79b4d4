import numpy as np
import pytest

from pilecal import calculate
from tests.helpers import codes, one, refusal
from tests.soil.ground import LAYERS, ON_CPT, ON_LAYERS

LENGTH = "designs/pile-length"
DESIGN = {"dead_kn": 400, "live_kn": 100, "phi": 0.5}


def test_the_length_in_one_sand_is_the_root_of_a_quadratic():
    sand = {"bottom_m": 40, "soil": "sand", "unit_weight_kn_m3": 19.81, "beta": 0.4, "nt": 40}
    request = ON_LAYERS | {"layers": [sand], "water_table_m": 0, "equation": "burland_beta"}
    found = one(LENGTH, request | DESIGN, phi=None, phi_shaft=0.4, phi_base=0.6)
    exact = np.roots([0.4 * 1.4 * 0.4 * 10 / 2, 0.6 * 0.35**2 * 40 * 10, -675]).max()
    assert 0 <= found.toe_depth_m - exact < 0.01
    assert (found.failing_ranges, found.safe_below_m) == ([], found.toe_depth_m)


def test_a_weak_layer_below_is_reported():
    soft = LAYERS[0] | {"bottom_m": 18}
    layers = [*LAYERS[:2], LAYERS[2] | {"bottom_m": 16}, soft, LAYERS[2]]
    request = ON_LAYERS | DESIGN | {"layers": layers, "equation": "api_alpha", "dead_kn": 390}
    answer = calculate(LENGTH, request)
    (found,), (failing,) = answer.results, answer.results[0].failing_ranges
    assert (found.toe_depth_m, failing.top_m, failing.bottom_m) == (14, 16, 17.99)
    assert "deeper_toes_fail" in codes(answer)
    assert "all from 18.00 m do" in " ".join(str(answer).split())
    assert one(LENGTH, request, least_depth_m=17).toe_depth_m == 18


@pytest.mark.parametrize("equation", ["cpt_dutch", "cpt_unified"])
def test_it_agrees_with_the_resistance_at_every_depth(equation):
    found = one(LENGTH, ON_CPT | DESIGN, equation=equation, dead_kn=850)
    toes = {"toe_depth_m": np.arange(10, 245) / 10, "equations": equation}
    for r in calculate("soil/resistance", ON_CPT | toes).results:
        is_short = r.toe_depth_m < found.toe_depth_m
        is_weak = any(x.top_m <= r.toe_depth_m <= x.bottom_m for x in found.failing_ranges)
        assert (0.5 * r.total_kn < found.factored_load_kn) == (is_short or is_weak)


def test_no_length_is_said_plainly():
    answer = calculate(LENGTH, ON_LAYERS | DESIGN | {"equation": "api_alpha", "dead_kn": 9000})
    assert answer.results[0].toe_depth_m is None
    assert "overloaded" in codes(answer)
    assert "no toe down to 29.99 m" in str(answer)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"phi": None}, "/phi"),
        ({"phi_base": 0.5}, "/phi"),
        ({"dead_kn": 0, "live_kn": 0}, "/dead_kn"),
        ({"least_depth_m": 30}, "/least_depth_m"),
        ({"equation": "cpt_lcpc"}, "/cpt"),
    ],
)
def test_refusals(change, expected):
    assert expected in refusal(LENGTH, ON_LAYERS | DESIGN | {"equation": "api_alpha"} | change)
