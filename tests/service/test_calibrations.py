from pilecal import calculate
from tests.helpers import KIM, simulation

FAST = KIM | {"target_beta": 3}
ROUTE = "/v1/factors/single"


def test_a_fast_calculation_stores_nothing_unless_asked(client):
    before = client.get("/v1/calibrations").json()
    inline = client.post(ROUTE, json=FAST)
    assert inline.status_code == 200
    assert client.get("/v1/calibrations").json() == before
    stored = client.post(f"{ROUTE}?store=true&name=Bridge 7", json=FAST)
    assert stored.status_code == 201
    read = client.get(stored.headers["location"]).json()
    assert read == stored.json()
    assert (read["name"], read["status"], read["progress"]) == ("Bridge 7", "succeeded", 1)
    assert read["result"] == inline.json()


def test_a_job_answers_what_the_library_does(client):
    response = client.post(ROUTE, json=simulation(50_000))
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    done = client.get(response.headers["location"], params={"wait": 60}).json()
    assert done["result"] == calculate("factors/single", simulation(50_000)).model_dump(mode="json")
    assert done["finished_at"] > done["created_at"]
    assert client.post(f"{response.headers['location']}/cancel").status_code == 409


def test_cancel_and_delete(client):
    place = client.post(ROUTE, json=simulation(10**9)).headers["location"]
    assert client.get(place, params={"wait": 0.2}).json()["status"] in ("queued", "running")
    for _ in range(2):
        cancelled = client.post(f"{place}/cancel").json()
        assert (cancelled["status"], cancelled["result"]) == ("cancelled", None)
    assert client.delete(place).status_code == 204
    assert client.get(place).status_code == client.delete(place).status_code == 404


def test_paging_and_filters(client):
    made = [client.post(f"{ROUTE}?store=true&name=paged", json=FAST).json()["id"] for _ in range(5)]
    client.post("/v1/reliability/single?store=true&name=paged", json=KIM | {"phi": 0.4})
    seen, page = [], "/v1/calibrations?name=paged&calculation=factors/single&limit=2"
    while page:
        body = client.get(page).json()
        seen.append([item["id"] for item in body["items"]])
        page = body["next"]
    assert seen == [made[:2:-1], made[2:0:-1], made[:1]]
    assert client.get("/v1/calibrations?name=paged&status=failed").json()["items"] == []


def test_a_retried_submission_is_the_same_calibration(client):
    key = {"Idempotency-Key": "abc"}
    request = simulation(1000, seed=None)
    first, second = (client.post(ROUTE, json=request, headers=key) for _ in range(2))
    assert (second.status_code, second.json()["id"]) == (202, first.json()["id"])
    reused = client.post(ROUTE, json=simulation(2000), headers=key)
    assert reused.json()["errors"][0]["pointer"] == "/Idempotency-Key"
