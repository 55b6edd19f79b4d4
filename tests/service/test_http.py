"""What HTTP itself asks of the server, on a real connection."""

import json
import re
import socket

import pytest

from service.routes import datasets
from tests import stack
from tests.helpers import KIM, stored


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with stack.Deployment(tmp_path_factory.mktemp("http")) as deployment:
        yield deployment.start()


def exchange(service, line):
    """The head and the body, as they came."""
    with socket.create_connection(("127.0.0.1", service.port), 30) as connection:
        connection.sendall(line + b" HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        head, _, body = connection.makefile("rb").read().partition(b"\r\n\r\n")
    return head.decode(), body


def test_head_is_get_without_the_body(service):
    place = stored(service.http, "factors/single", KIM | {"target_beta": 3})
    paths = ["/", "/docs", "/health", "/ready", "/static-offline-docs/favicon.png", "/v1/nothing"]
    paths += ["/v1/datasets", "/v1/datasets?limit=0", f"{place}?wait=5", f"{place}/export.csv"]
    for path in paths:
        (got, content), (headed, nothing) = (
            exchange(service, f"{method} {path}".encode()) for method in ("GET", "HEAD")
        )
        varying = r"(date|x-request-id): .*"
        assert re.sub(varying, "", headed) == re.sub(varying, "", got)
        assert f"content-length: {len(content)}\r\n" in headed
        assert nothing == b""
    assert "HEAD '/health' 200" in service.log


def test_allow_names_every_method_of_the_path(service):
    paths = service.http.get("/openapi.json").json()["paths"]
    for path, operations in (paths | {"/": ["get"], "/static-offline-docs/a": ["get"]}).items():
        assert "head" not in operations
        expected = {*map(str.upper, operations), *(["HEAD"] if "get" in operations else [])}
        response = service.http.put(re.sub("{.*?}", "x", path))
        assert response.status_code == 405
        assert set(response.headers["allow"].split(", ")) == expected, path
    assert service.http.head("/v1/factors/single").headers["allow"] == "POST"


@pytest.mark.parametrize(
    ("line", "status"),
    [
        (b"GET /v1/datasets?a=".ljust(4 + 65_535, b"a"), 422),
        (b"GET /v1/datasets?a=".ljust(4 + 65_536, b"a"), 414),
        (b"GET /v1/datasets?a=".ljust(240_000, b"a"), 414),
        (b"GET /v1/datasets?name=two words", 400),
        (b"\x16\x03\x01", 400),
    ],
    ids=["longest", "too long", "far too long", "space", "TLS"],
)
def test_what_the_parser_refuses_is_a_problem_too(service, line, status):
    head, body = exchange(service, line)
    assert head.startswith(f"HTTP/1.1 {status} ")
    assert "content-type: application/problem+json" in head
    assert json.loads(body)["status"] == status


def test_an_unread_body_does_not_spoil_a_kept_connection(service):
    assert service.http.post("/v1/nothing", content=b"\xff\xd8\xff" * 100_000).status_code == 404
    assert service.http.post("/v1/datasets", content=datasets.EXAMPLE).status_code == 201
