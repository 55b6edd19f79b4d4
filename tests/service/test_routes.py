import dataclasses

import pytest
from fastapi.testclient import TestClient

from pilecal.running.plan import Plan
from pilecal.running.registry import CALCULATIONS
from service.app import create_app
from service.routes import calculations
from service.settings import Settings
from tests.helpers import KIM, simulation

QUICK = KIM | {"target_beta": 3}


def test_a_new_row_gets_a_route_and_a_typed_calibration(monkeypatch, tmp_path):
    row = dataclasses.replace(CALCULATIONS["factors/single"], name="toys/spinning-top")
    monkeypatch.setitem(CALCULATIONS, row.name, row)
    app = create_app(Settings(database_url=f"sqlite:///{tmp_path}/db", concurrency=1))
    with TestClient(app, "http://localhost") as http:
        stored = http.post("/v1/toys/spinning-top?store=true", json=QUICK)
        assert stored.json()["result"] == http.post("/v1/factors/single", json=QUICK).json()
        union = http.get("/openapi.json").json()["components"]["schemas"]["Calibration"]
        assert union["discriminator"]["mapping"][row.name].endswith("/ToysSpinningTopCalibration")
        monkeypatch.delitem(CALCULATIONS, row.name)
        assert http.get(stored.headers["location"]).json() == stored.json()


@pytest.mark.parametrize(
    ("request_", "threads"),
    [
        (QUICK, 0),
        (QUICK | {"resistance": KIM["resistance"] | {"equation": "dataset\\sweep"}}, 0),
        (QUICK | {"sweep": {"loads.dead_to_live": [1, 2]}}, 1),
        (simulation(1000), 1),
    ],
)
def test_a_request_is_planned_once_and_only_quick_work_stays_on_the_loop(
    client, monkeypatch, request_, threads
):
    calls = []

    def counted(function):
        return lambda *arguments: calls.append(function) or function(*arguments)

    in_thread = calculations.run_in_threadpool
    monkeypatch.setattr(calculations, "Plan", counted(Plan))
    monkeypatch.setattr(calculations, "run_in_threadpool", counted(in_thread))
    assert client.post("/v1/factors/single", json=request_).is_success
    assert (calls.count(Plan), calls.count(in_thread)) == (1, threads)
