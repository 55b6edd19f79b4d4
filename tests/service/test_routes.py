import pytest

from pilecal.running.plan import Plan
from service.routes import calculations
from tests.helpers import KIM, simulation

QUICK = KIM | {"target_beta": 3}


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
