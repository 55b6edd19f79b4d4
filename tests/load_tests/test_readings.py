"""A load test's readings as a table give what the same readings give as JSON."""

import subprocess
import sys

import pytest

from pilecal import InputError, calculate
from pilecal.running.registry import CALCULATIONS
from tests.helpers import EXAMPLES

KIP, INCH = 4.4482216152605, 25.4


def example(name):
    return dict(CALCULATIONS[f"load-tests/{name}"].example)


def table(headings, *columns):
    return "\n".join([headings, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def test_a_curve_in_us_units_raw_and_as_a_form(client):
    request = example("capacity")
    expected = [r.capacity_kn for r in calculate("load-tests/capacity", request).results]
    loads, moved = request.pop("load_kn"), request.pop("settlement_mm")
    text = table(
        "Step,Load (kips),Settlement (in)",
        range(10),
        [q / KIP for q in loads],
        [-s / INCH for s in moved],
    )
    raw = client.post("/v1/load-tests/capacity", content=text, params=request).json()
    assert [result["capacity_kn"] for result in raw["results"]] == pytest.approx(expected)
    assert raw["reading"]["units"] == {"Load (kips)": "kip", "Settlement (in)": "in"}
    stored = client.post(
        "/v1/load-tests/capacity?store=true", files={"file": (None, text)}, data=request
    )
    assert stored.json()["result"] == raw
    assert (
        client.post("/v1/load-tests/capacity", json=raw["inputs"]).json()["results"]
        == raw["results"]
    )


@pytest.mark.parametrize(
    ("headings", "depths"),
    [
        ("strain_0m,SG2 at 6.0 m (µε),Gauge 3 @ 39.37008 ft", None),
        ("SG1,SG2,SG3", "0,6,12"),
    ],
)
def test_gauges(client, headings, depths):
    request = example("load-transfer")
    expected = calculate("load-tests/load-transfer", request).results[0].base.measured_kpa
    rows = [
        (s["load_kn"] / 1000, s["movement_mm"], *s["strains_microstrain"]) for s in request["steps"]
    ]
    text = table(f"load_mn,Head movement (mm),{headings}", *zip(*rows, strict=True))
    params = {"diameter_m": 1, "length_m": 12.001} | ({"gauge_depths_m": depths} if depths else {})
    (found,) = client.post("/v1/load-tests/load-transfer", content=text, params=params).json()[
        "results"
    ]
    assert found["depths_m"] == [0, 6, 12]
    assert found["base"]["measured_kpa"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("own_loads", [False, True])
def test_two_branches(own_loads):
    request = example("bidirectional")
    expected = calculate("load-tests/bidirectional", request).results
    up, down = request.pop("upward"), request.pop("downward")
    loads = "upward_load_kn,downward_load_kn" if own_loads else "Cell load (kN),Minutes"
    columns = (up["load_kn"], down["load_kn"], up["movement_mm"], down["movement_mm"])
    text = table(f"{loads},upward_mm,Downward movement (mm)", *columns)
    assert calculate("load-tests/bidirectional", request, table=text.encode()).results == expected


@pytest.mark.parametrize(
    ("route", "headings", "expected"),
    [
        ("capacity", "load,settlement_mm,x", "('load') needs a unit of force"),
        ("capacity", "load_ton,settlement_mm,x", "Set ton=metric"),
        ("capacity", "load_kn,settlement_tp1_mm,settlement_tp2_mm", "Set movement_column"),
        ("capacity", "load_kn,Settlement (mm × 100),x", "scales its unit"),
        ("capacity", "Load x10 (kN),settlement_mm,x", "scales its unit"),
        ("capacity", "load_kn,settlement_mm,Pile", "one pile at a time"),
        ("capacity", "a,b,c", "It needs columns such as load, movement"),
        ("load-transfer", "load_kn,settlement_mm,strain_1_5_m", "does not show its depth"),
    ],
)
def test_unclear_tables_name_the_cure(client, route, headings, expected):
    text = f"{headings}\n1,1,1\n2,3,4\n"
    response = client.post(f"/v1/load-tests/{route}?diameter_m=1", content=text)
    assert (response.status_code, expected in response.json()["detail"]) == (422, True)


def test_the_example_runs_from_readings_and_cores_to_a_factor():
    command = [sys.executable, EXAMPLES / "sockets" / "calibrate.py"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "12 tests, bias 1.14, V 0.27" in printed  # the forward model had 1.15 and 0.27
    assert "phi = 0.62" in printed


def test_increments_and_residuals_are_not_the_curve():
    text = (
        b"Load increment (kN),Total (kN),Dial 1 (mm),Residual settlement (mm)\n5,5,2,1\n5,10,7,3\n"
    )
    inputs = calculate("load-tests/capacity", {"diameter_m": 1}, table=text).inputs
    assert (inputs["load_kn"], inputs["settlement_mm"]) == ([5, 10], [2, 7])


def test_a_file_for_each_branch(client):
    request = example("bidirectional")
    expected = calculate("load-tests/bidirectional", request).model_dump(mode="json")["results"]
    files = {
        f"{way}_file": table("Load (kN),Movement (mm)", *request.pop(way).values())
        for way in ("upward", "downward")
    }
    found = client.post("/v1/load-tests/bidirectional", files=files, data=request).json()
    assert (found["results"], len(found["origins"])) == (expected, 2)
    del files["downward_file"]
    assert "both upward_file and" in client.post("/v1/load-tests/bidirectional", files=files).text


def readings(text, **options):
    inputs = calculate(
        "load-tests/capacity", {"diameter_m": 1} | options, table=text.encode()
    ).inputs
    return inputs["load_kn"], inputs["settlement_mm"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "0 0\n100 2\n200 5\n",
            {"load_column": "$A", "movement_column": "$B", "unit": ["$A:kN", "$B:mm"]},
        ),
        ("Load,Dial 1\n0,0\n100,200\n200,500\n", {"unit": ["Load:kN", "Dial 1:0.01 mm"]}),
        ("Load (kN),Settlement increment (mm)\n0,0\n100,2\n200,3\n", {}),
        ("Load (kN),Dial A (mm),Dial B (mm)\n0,-50,-50\n100,-47.5,-51.5\n200,-44,-54\n", {}),
        ("Load (kN),Settlement (mm)\n0,0\n100,2\n150,jammed\n200,5\n", {"missing": "jammed"}),
        (
            '"GROUP","SLT"\n"HEADING","LOCA_ID","SLT_LOAD","SLT_SET1"\n"UNIT","","kN","mm"\n"TYPE","ID","0DP","2DP"\n'
            '"DATA","T1","0","0"\n"DATA","T1","100","2"\n"DATA","T1","200","5"\n\n"GROUP","LOCA"\n"HEADING","LOCA_ID","X","Y"\n"DATA","T1","9","9"\n',
            {},
        ),
        ("Load,kN,0,100,200\nSettlement,mm,0,2,5\n", {"transpose": True}),
    ],
)
def test_a_curve_needs_no_editing(text, options):
    assert readings(text, **options) == ([0, 100, 200], pytest.approx([0, 2, 5]))


def test_cycles_are_one_test_and_an_elevation_is_no_depth():
    cycles = (
        "Cycle,Load (kN),Settlement "
        "(mm)\n1,0,0\n1,100,2\n1,200,5\n2,0,2\n2,200,5.5\n2,300,12\n2,400,30\n"
    )
    assert len(readings(cycles)[0]) == 7
    gauges = (
        b"Load (kN),Settlement (mm),Strain El. 10 m,Strain El. 4 m\n100,1,50,20\n200,3,100,45\n"
    )
    with pytest.raises(InputError, match="gives an elevation"):
        calculate("load-tests/load-transfer", {"diameter_m": 1}, table=gauges)


@pytest.mark.parametrize("residual", [0, 0.1])
def test_an_elastic_cycle_is_not_another_pile(residual):
    cycle = f"0,0\n100,1\n200,2\n300,3\n0,{residual}\n150,1.5\n300,3.1\n400,6\n500,15\n"
    assert len(readings(f"Load (kN),Settlement (mm)\n{cycle}")[0]) == 9
