import json

import pytest

from pilecal import calculate
from pilecal.core.calculation import Sweepable
from pilecal.running.registry import CALCULATIONS
from tests.helpers import KIM, SIDE_TESTS, one, refusal, simulation
from tests.soil.ground import LAYERS, ON_LAYERS

ROUTE = "/v1/factors/single"
FAST = KIM | {"target_beta": 3}


def test_every_combination_last_key_fastest_each_as_if_asked_alone():
    sweep = {"loads.dead_to_live": [1, 2, 3], "method": ["fosm", "form"]}
    answer = calculate("factors/single", FAST | {"sweep": sweep})
    expected = [(ratio, method) for ratio in (1, 2, 3) for method in ("fosm", "form")]
    assert [tuple(result.at.values()) for result in answer.results] == expected
    alone = [
        one("factors/single", FAST, loads={"dead_to_live": r}, method=m).phi for r, m in expected
    ]
    assert [result.phi for result in answer.results] == alone
    (summary,) = answer.summary
    assert (summary.mean["phi"], summary.least["phi"]) == (
        pytest.approx(sum(alone) / 6),
        min(alone),
    )
    assert answer.inputs["loads"]["dead"]["factor"] == 1.25


@pytest.mark.parametrize(
    ("base", "sweep"),
    [
        ({"loads": {}}, {"loads.preset": ["nbcc", "iran-nbr"]}),
        ({"loads": {}}, {"loads.span_m": [10, 50]}),
        ({"loads": {}}, {"loads.live.cov": [0.1, 0.3]}),
        ({}, {"loads.live.distribution": ["gumbel", "lognormal"]}),
        ({"resistance": {}}, {"resistance.name": ["luo-base", "luo-shaft"]}),
        ({}, {"resistance": [{"bias": 1, "cov": 0.3}, {"values": [1, 2, 1.4]}]}),
        ({}, {"resistance.lower_bound": [0, 0.4]}),
        ({}, {"target_beta": [2, 3]}),
        ({}, {"loads.dead_to_live": [1, 2.5], "resistance.cov": [0.2, 0.3]}),
        ({"loads": {"preset": "nbcc"}}, {"loads.live": [{"cov": 0.1}, {"cov": 0.3}]}),
        ({"samples": 2000}, {"method": ["exact", "monte_carlo"]}),
        ({"method": "monte_carlo", "samples": 2000}, {"seed": [1, 2]}),
    ],
)
def test_any_field_can_be_swept_and_the_inputs_repeat_it(base, sweep):
    answer = calculate("factors/single", FAST | base | {"sweep": sweep})
    assert answer.results[0].phi != answer.results[1].phi
    assert calculate("factors/single", answer.inputs) == answer


def test_a_sweep_over_equations_outlives_its_dataset(client):
    dataset = client.post("/v1/datasets", content=SIDE_TESTS.read_bytes()).json()["id"]
    sweep = {"resistance.dataset": [dataset], "resistance.equation": ["fhwa", "rowe_armitage"]}
    answer = client.post(ROUTE, json={"target_beta": 3, "sweep": sweep}).json()
    assert answer["results"][1]["at"] == {
        "resistance.dataset": dataset,
        "resistance.equation": "rowe_armitage",
    }
    client.delete(f"/v1/datasets/{dataset}")
    assert client.post(ROUTE, json=answer["inputs"]).json() == answer


@pytest.mark.parametrize(
    ("route", "request_"),
    [
        (ROUTE, FAST),
        (ROUTE, FAST | {"resistance": {"name": "kim-side-fhwa"}}),
        (
            "/v1/factors/shaft-base",
            {"shaft": {"name": "luo-shaft"}, "base": {"name": "luo-base"}}
            | {"base_to_shaft": 1, "target_beta": 3},
        ),
    ],
)
def test_a_thousand_form_points_answer_inline(client, route, request_):
    sweep = {"loads.dead_to_live": [n / 100 for n in range(1000)]}
    response = client.post(route, json=request_ | {"method": "form", "sweep": sweep})
    assert (response.status_code, len(response.json()["results"])) == (200, 1000)


@pytest.mark.parametrize(
    "request_",
    [
        simulation(5000, sweep={"method": ["form", "monte_carlo", "fosm"], "target_beta": [2, 3]}),
        FAST
        | {"loads": {"preset": "nbcc", "live": {"distribution": "gumbel"}}}
        | {"sweep": {"loads.dead_to_live": [n / 100 for n in range(400)]}},
    ],
)
def test_a_sweep_that_simulates_or_is_heavy_is_one_job(client, request_):
    response = client.post(ROUTE, json=request_)
    assert response.status_code == 202
    done = client.get(response.headers["location"], params={"wait": 100}).json()
    assert done["result"] == calculate("factors/single", request_).model_dump(mode="json")


def test_warnings_stay_few_and_each_point_keeps_its_codes():
    sweep = {"resistance.lower_bound": [n / 100 for n in range(100)]}
    answer = calculate("factors/single", FAST | {"sweep": sweep})
    resting = [n.message for n in answer.warnings if n.code == "rests_on_bound"]
    assert len(resting) == 4
    assert resting[0].startswith("At resistance.lower_bound = 0.")
    assert answer.results[0].warning_codes is None
    assert "rests_on_bound" in answer.results[-1].warning_codes


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        (
            {"loads.dead_to_lve": [1]},
            "/sweep/loads.dead_to_lve: There is no field 'dead_to_lve'. Did",
        ),
        ({"method.x": [1]}, "/sweep/method.x: 'method' has no parts"),
        ({"sweep": [1]}, "/sweep/sweep: There is no field"),
        ({"resistance.cov": [0.3, 35]}, "/sweep/resistance.cov/1: A coefficient of variation is"),
        ({"resistance.cov": []}, "/sweep/resistance.cov: Give a list"),
        (
            {"resistance.cov": [0.3] * 101, "target_beta": [3] * 100},
            "/sweep: This sweep has 10,100",
        ),
        ({}, "/sweep: Map paths"),
        (
            {"method": ["form"], "resistance.lower_bound": [0, 0.3]},
            "/sweep/resistance.lower_bound/1",
        ),
    ],
)
def test_refusals(sweep, expected):
    assert refusal("factors/single", FAST, sweep=sweep).startswith(expected)


@pytest.mark.parametrize(
    "name", [name for name, c in CALCULATIONS.items() if issubclass(c.request, Sweepable)]
)
def test_any_sweeps_inputs_are_json_that_repeats_it(name):
    example = CALCULATIONS[name].example | ({"layers": LAYERS} if "soil/" in name else {})
    path = "water_table_m" if "soil/" in name else "loads.importance_factor"
    answer = calculate(name, example | {"sweep": {path: [1, 1.1]}})
    assert calculate(name, json.loads(json.dumps(answer.inputs))) == answer
    assert "2" in str(answer)


def test_a_sweep_may_not_repeat_many_layers_at_many_points():
    layers = [LAYERS[2] | {"bottom_m": at / 10} for at in range(1, 1001)]
    request = ON_LAYERS | {"layers": layers, "toe_depth_m": 9, "equations": "api_alpha"}
    sweep = {"water_table_m": [at / 100 for at in range(5000)]}
    assert "repeats long lists" in refusal("soil/resistance", request, sweep=sweep)
