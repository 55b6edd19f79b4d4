import json

import pytest
from typer.testing import CliRunner

from pilecal import calculate, read_sounding
from service import cli
from tests.soil.made_up import DEPTH, FS, LAYERS, QC, ags, bro, gef

LONG = gef(readings=[(z / 10, 4 + z / 20, 40 + z / 5, z) for z in range(1, 200)])
PILE = {"shape": "round", "material": "steel", "width_m": 0.4}
REQUEST = {"pile": PILE, "toe_depth_m": [10, 12], "water_table_m": 1}
ROUTE = "/v1/soil/resistance"


def totals(answer):
    return [result["total_kn"] for result in answer["results"]]


@pytest.fixture(scope="module")
def expected():
    answer = calculate("soil/resistance", REQUEST | {"cpt": read_sounding(LONG)})
    return [result.total_kn for result in answer.results]


@pytest.mark.parametrize("data", [gef(), bro(), ags()], ids=["gef", "bro", "ags"])
def test_a_sounding_is_stored_listed_and_deleted(client, data):
    response = client.post("/v1/soundings", files={"file": ("s.txt", data)})
    stored, path = response.json(), response.headers["location"]
    cpt = stored["cpt"]
    assert (response.status_code, stored["name"], stored["warnings"]) == (201, "s.txt", [])
    assert (cpt["depth_m"], cpt["qc_mpa"], cpt["fs_kpa"]) == (DEPTH, QC, FS)
    assert client.get(path).json() == stored
    assert client.get("/v1/soundings").json()["items"][0]["id"] == stored["id"]
    assert (client.delete(path).status_code, client.get(path).status_code) == (204, 404)


def test_an_id_stands_for_its_sounding_and_the_answer_outlives_it(client, expected):
    id = client.post("/v1/soundings", content=LONG).json()["id"]
    answer = client.post(ROUTE, json=REQUEST | {"cpt": id}).json()
    swept = client.post(ROUTE, json=REQUEST | {"sweep": {"cpt": [id]}}).json()
    assert totals(answer) == totals(swept) == expected
    assert swept["results"][0]["at"] == {"cpt": id}
    client.delete(f"/v1/soundings/{id}")
    for earlier in (answer, swept):
        assert totals(client.post(ROUTE, json=earlier["inputs"]).json()) == expected
    (error,) = client.post(ROUTE, json=REQUEST | {"cpt": id}).json()["errors"]
    assert (error["pointer"], "no sounding" in error["detail"]) == ("/cpt", True)


@pytest.mark.parametrize(
    "pile", [{"pile": json.dumps(PILE)}, {f"pile.{key}": value for key, value in PILE.items()}]
)
def test_a_file_fills_a_request(client, expected, pile):
    params = pile | {"toe_depth_m": "10,12", "water_table_m": 1}
    assert totals(client.post(ROUTE, params=params, content=LONG).json()) == expected
    params |= {"equations": "cpt_unified", "cpt.unit_weight_kn_m3": 18}
    inputs = client.post(ROUTE, data=params, files={"file": LONG}).json()["inputs"]
    assert (inputs["equations"], inputs["cpt"]["unit_weight_kn_m3"]) == (["cpt_unified"], 18)
    params = pile | {"toe_depth_m": 10, "water_table_m": 1}
    inputs = client.post(ROUTE, params=params, content=LAYERS).json()["inputs"]
    assert [layer["bottom_m"] for layer in inputs["layers"]] == [6, 14.5, 30]


def test_a_nested_field_given_twice_is_refused(client):
    params = {"pile": json.dumps(PILE), "pile.width_m": 0.5}
    assert "given twice" in client.post(ROUTE, params=params, content=LONG).text


def test_the_command_reads_a_sounding(tmp_path, expected):
    (tmp_path / "s.gef").write_bytes(LONG)
    arguments = ["run", "soil/resistance", "-", "--table", str(tmp_path / "s.gef"), "--json"]
    printed = CliRunner().invoke(cli.app, arguments, input=json.dumps(REQUEST)).stdout
    assert totals(json.loads(printed)) == expected


@pytest.mark.parametrize("route", ["soundings", "soil/resistance"])
def test_the_preview_shows_roles_and_rows(client, route):
    data = gef("#MEASUREMENTVAR= 13, 1.02, m, x")
    shown = client.post("/v1/tables/preview", params={"for": route}, content=data).json()
    assert (shown["format"], shown["questions"]) == ("gef", [])
    assert [column["role"] for column in shown["columns"]] == ["length", "fs", "qc", "u2", "depth"]
    assert [row["use"] for row in shown["rows"]] == ["excluded", *["data"] * 4]
