"""Uploads that are sent again with their Idempotency-Key."""

from concurrent.futures import ThreadPoolExecutor

from fastapi.testclient import TestClient

from service.app import create_app
from service.routes import datasets, soundings
from service.settings import Settings

UPLOADS = {"/v1/datasets": datasets.EXAMPLE, "/v1/soundings": soundings.EXAMPLE}


def check_retries(client, url, table):
    def upload(key, text=table, **parameters):
        files, headers = {"file": ("site.csv", text)}, {"Idempotency-Key": key}
        return client.post(url, files=files, params=parameters, headers=headers)

    assert upload("a", "no table").status_code == 422  # a refusal does not use the key up
    with ThreadPoolExecutor(4) as pool:
        first, *retries = *pool.map(upload, "aaaa"), upload("a")
    for retry in retries:
        assert (retry.status_code, retry.json()) == (201, first.json())
        assert retry.headers["location"] == first.headers["location"]
    assert len(client.get(url).json()["items"]) == 1

    for refused in (upload("a", table + "\n"), upload("a", name="other"), upload("a" * 201)):
        assert refused.status_code == 422
        assert refused.json()["errors"][0]["pointer"] == "/Idempotency-Key"
    assert len({upload(key).json()["id"] for key in ("a", "b", "", "")}) == 4
    client.delete(first.headers["location"])
    assert upload("a").json()["id"] != first.json()["id"]


def test_an_upload_is_stored_once(database_url):
    app = create_app(Settings(database_url=database_url, concurrency=1))
    with TestClient(app, "http://localhost") as client:
        for url, table in UPLOADS.items():
            check_retries(client, url, table)
