"""Web pages on other origins."""

import functools
import http.server
import threading

import pytest
from pydantic import ValidationError
from typer.testing import CliRunner

from service import cli
from service.routes.datasets import EXAMPLE
from service.settings import Settings
from tests.helpers import KIM
from tests.service.test_access import app_with

NAMED = "https://app.example"
CALL = """async ([url, options]) => {
  const response = await fetch(url, options).catch(() => null);
  return response && { status: response.status, ...Object.fromEntries(response.headers) };
}"""


def preflight(client, origin):
    asked = {"Access-Control-Request-Method": "DELETE", "Origin": origin}
    asked["Access-Control-Request-Headers"] = "authorization,idempotency-key"
    return client.options("/v1/datasets/x", headers=asked)


@pytest.fixture
def other_port(tmp_path):
    """Of a server that has only a page."""
    (tmp_path / "index.html").write_text("<title>Another page</title>")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield server.server_port
        server.shutdown()


@pytest.mark.parametrize("key", [None, "open-sesame"])
def test_in_a_browser_only_the_named_origin_reads_and_writes(browser, embedded, other_port, key):
    named, unnamed = f"http://localhost:{other_port}", f"http://127.0.0.1:{other_port}"
    embedded.env["PILECAL_CORS_ORIGINS"] = f"{NAMED}, {named}"
    headers = {"Idempotency-Key": "k", "Content-Type": "text/csv"}
    if key:
        embedded.use_key(key)
        headers["Authorization"] = f"Bearer {key}"
    embedded.start()
    page = browser.new_page()

    def call(method, path, headers=headers, **options):
        options |= {"method": method, "headers": headers}
        return page.evaluate(CALL, [embedded.url + path, options])

    page.goto(unnamed)
    assert call("GET", "/health", {}) is None
    assert call("POST", "/v1/datasets", body=EXAMPLE) is None
    assert call("POST", "/v1/datasets", {}, body=EXAMPLE) is None  # this one has no preflight
    assert embedded.http.get("/v1/datasets").json()["items"] == []

    page.goto(named)
    stored = call("POST", "/v1/datasets", body=EXAMPLE)
    assert (stored["status"], len(stored["x-request-id"])) == (201, 16)
    assert call("PUT", "/v1/datasets")["allow"] == "GET, HEAD, POST"
    assert [call("DELETE", stored["location"])["status"] for _ in range(2)] == [204, 404]
    assert call("GET", "/v1/datasets/", {})["status"] == (401 if key else 200)
    page.close()


def test_no_origin_is_allowed_by_default(client):
    for response in (preflight(client, NAMED), client.get("/health", headers={"Origin": NAMED})):
        assert "access-control-allow-origin" not in response.headers


def test_a_crash_has_the_headers_and_a_refused_preflight_has_its_cure(tmp_path, monkeypatch):
    client = app_with(tmp_path, cors_origins=NAMED)
    monkeypatch.setattr("pilecal.running.plan.Plan.answer", lambda _: 1 / 0)
    request = KIM | {"target_beta": 3}
    crash = client.post("/v1/factors/single", json=request, headers={"Origin": NAMED})
    assert (crash.status_code, crash.headers["access-control-allow-origin"]) == (500, NAMED)
    assert "PILECAL_CORS_ORIGINS" in preflight(client, f"{NAMED}.org").json()["detail"]


def test_origins_are_compared_as_a_browser_writes_them():
    written = "HTTPS://App.Example:443, http://[::1]:8080, http://a:80,https://a:80,"
    expected = [NAMED, "http://[::1]:8080", "http://a", "https://a:80"]
    assert Settings(cors_origins=written).origins == expected


@pytest.mark.parametrize(
    "origin",
    [
        *("*", "null", "app.example", "https://*.example", "https://", "ftp://a", f"{NAMED}/"),
        *(f"{NAMED}/app", f"{NAMED}:99999", "https://me@app.example", f"{NAMED} {NAMED}"),
    ],
)
def test_what_is_not_an_origin_is_refused(origin):
    with pytest.raises(ValidationError, match="is not an origin"):
        Settings(cors_origins=f"{NAMED},{origin}")


def test_a_wildcard_stops_the_server():
    refused = CliRunner().invoke(cli.app, ["serve"], env={"PILECAL_CORS_ORIGINS": "*"})
    assert str(refused.exception).startswith("PILECAL_CORS_ORIGINS: '*' is not an origin")
