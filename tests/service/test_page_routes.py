"""What the web page asks of the service: views, names, filters, and the names of files."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from fastapi.testclient import TestClient

from pilecal import calculate
from pilecal.datasets.ranking import EXAMPLE
from pilecal.reports.document import Document
from pilecal.running.registry import CALCULATIONS
from service.app import create_app
from service.routes import datasets, soundings
from service.settings import Settings
from tests.helpers import SIDE_TESTS, simulation
from tests.releases.test_databases import restore

NUMBERS, PLOTS = {"view": "numbers"}, {"view": "plots"}
CURVE = "load_kn,settlement_mm\n0,0\n500,1\n1000,2.5\n1500,5\n2000,10\n2300,20\n2450,40\n"
CPT = "depth_m,qc_mpa,fs_kpa\n" + "".join(f"{n / 10},{8 + n * n % 7},60\n" for n in range(1, 150))
LAYERS = "top_m,bottom_m,soil,su_kpa,unit_weight_kn_m3\n0,30,clay,60,18\n"
SITE = "pile,load_kn,predicted_kn,outcome\nA,2000,1900,failed\nB,2100,2000,held\n"
SHAFT = {
    k: v for k, v in CALCULATIONS["load-tests/bidirectional"].example.items() if "ward" not in k
}
PILE = {"pile": CALCULATIONS["soil/resistance"].example["pile"], "toe_depth_m": [8]}


@pytest.mark.parametrize("name", CALCULATIONS)
def test_numbers_are_added_and_are_those_of_the_stored_answer(client, name):
    route, request = f"/v1/{name}", CALCULATIONS[name].example
    answer = client.post(route, json=request, params=NUMBERS).json()
    html = answer.pop("view")["html"]
    assert html.startswith('<div class="pilecal">')
    assert html.count('<div class="plots"></div>') == 1
    assert not re.search("<style|style=|<script|<svg", html)
    stored = client.post(route, json=answer["inputs"], params=NUMBERS | {"store": True})
    assert stored.json()["result"] == answer
    later = client.get(stored.headers["location"], params=NUMBERS).json()
    assert later["result"]["view"] == {"html": html}


def test_a_users_text_stays_text_and_plots_follow_the_warnings(client):
    left_out = [{"test": "row 4 (TP3)", "reason": "<b>bent</b>"}]
    request = EXAMPLE | {"left_out": left_out}
    html = client.post("/v1/factors/ranking", json=request, params=NUMBERS).json()["view"]["html"]
    assert "<b>bent" not in html
    assert "Left out: &lt;b&gt;bent" in html.partition("<details>")[2]
    assert re.search(r'</ul>\s*<div class="plots"></div>', html)


def test_numbers_do_not_load_matplotlib(tmp_path):
    program = f"""
import sys
from fastapi.testclient import TestClient
from pilecal.running.registry import CALCULATIONS
from service.app import create_app, Settings
client = TestClient(create_app(Settings(database_url="sqlite:///{tmp_path}/db")), "http://localhost")
for name, one in CALCULATIONS.items():
    assert client.post(f"/v1/{{name}}?view=numbers", json=one.example).json()["view"]
assert "matplotlib" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_plots_of_a_stored_dataset(client):
    id = client.post("/v1/datasets", content=SIDE_TESTS.read_bytes()).json()["id"]
    request = {"dataset": id, "target_beta": 3, "equations": ["fhwa"]}
    answer = client.post("/v1/factors/ranking", json=request, params=PLOTS).json()
    assert answer["inputs"]["dataset"]["rows"]
    plots = answer["view"]["plots"]
    assert [plot["name"] for plot in plots] == ["measured-predicted", "probability", "phi-beta"]
    for plot in plots:
        assert plot["title"] in "".join(ElementTree.fromstring(plot["svg"]).itertext())


def test_a_job_has_its_view_once_it_has_succeeded(client):
    job = client.post("/v1/factors/single", json=simulation(2000), params=NUMBERS)
    assert (job.status_code, job.json()["result"]) == (202, None)
    done = client.get(job.headers["location"], params=NUMBERS | {"wait": 60}).json()
    assert "monte_carlo" in done["result"]["view"]["html"]
    assert client.get(job.headers["location"], params={"view": "all"}).status_code == 422


def test_an_upload_is_named_in_its_view(client):
    files, form = {"file": ("TP 7.csv", CURVE)}, {"diameter_m": 0.4} | NUMBERS
    answer = client.post("/v1/load-tests/capacity", files=files, data=form).json()
    assert answer["origins"][0]["file"] == "TP 7.csv"
    assert "TP 7.csv, rows" in answer["view"]["html"]
    files = {"upward_file": ("up.csv", CURVE), "downward_file": ("down.csv", CURVE)}
    answer = client.post("/v1/load-tests/bidirectional", files=files, data=SHAFT).json()
    assert [origin["file"] for origin in answer["origins"]] == ["up.csv", "down.csv"]


@pytest.mark.parametrize(
    ("name", "request_", "text"),
    [
        ("load-tests/capacity", {"diameter_m": 0.4}, CURVE),
        ("soil/resistance", PILE | {"water_table_m": 1}, CPT),
        ("soil/resistance", PILE | {"water_table_m": 1}, LAYERS),
        (
            "factors/site",
            {"resistance": {"bias": 1, "cov": 0.4}, "target_beta": 3, "within_cov": 0.2},
            SITE,
        ),
    ],
    ids=["curve", "sounding", "layers", "site"],
)
def test_the_library_names_a_table(tmp_path, name, request_, text):
    (path := tmp_path / "quay.csv").write_text(text)
    answer = calculate(name, request_, table=path).model_dump(mode="json")
    assert answer["origins"][0]["file"] == "quay.csv"
    assert Document(name, answer).view().basis["File"].startswith("quay.csv, rows")


@pytest.mark.parametrize(
    ("kind", "route", "body"),
    [
        ("calibrations", "factors/ranking?store=true", {"json": EXAMPLE}),
        ("datasets", "datasets", {"content": datasets.EXAMPLE}),
        ("soundings", "soundings", {"content": soundings.EXAMPLE}),
    ],
)
def test_renaming(client, kind, route, body):
    place = client.post(f"/v1/{route}", **body).headers["location"]
    for name in ("Kai Süd", None):
        entry = client.patch(place, json={"name": name}).json()
        assert entry["name"] == name == client.get(place).json()["name"]
        assert entry == client.get(f"/v1/{kind}").json()["items"][0]
    for bad in ({}, {"name": "a\0"}, {"name": "x" * 201}, {"name": "a", "id": "b"}, []):
        assert client.patch(place, json=bad).status_code == 422
    assert client.patch(f"/v1/{kind}/{'0' * 32}", json={"name": "a"}).status_code == 404


def test_renaming_a_dataset_of_the_first_release_keeps_its_files_name(tmp_path):
    place = f"/v1/datasets/{restore('1.0.0', tmp_path / 'db')['datasets'][0]['id']}"
    app = create_app(Settings(database_url=f"sqlite:///{tmp_path}/db", concurrency=1))
    with TestClient(app, "http://localhost") as client:
        before = client.get(place).json()
        client.patch(place, json={"name": "Other"})
        assert client.get(place).json() == before | {"name": "Other"}


def test_code_factors_are_filtered(client):
    route = "/v1/catalogue/code-factors"
    every = client.get(route, params={"code": "", "foundation": ""}).json()["items"]
    code, foundation = every[0]["code"], every[0]["foundation"]
    found = client.get(route, params={"code": code.swapcase(), "foundation": foundation.upper()})
    wanted = [one for one in every if (one["code"], one["foundation"]) == (code, foundation)]
    assert found.json()["items"] == wanted != every
    (error,) = client.get(route, params={"foundation": "raft"}).json()["errors"]
    assert error["pointer"] == "/foundation"
    assert all(one["foundation"] in error["detail"] for one in every)
