"""Past each limit the refusal is clear, from a server under a cap on memory and processor time."""

import io
import json
import zipfile

import openpyxl
import psutil
import pytest

from pilecal.core import limits
from pilecal.running.registry import CALCULATIONS
from tests import stack
from tests.helpers import KIM, ROOT, simulation, site
from tests.tables.writing import saved

FAST = KIM | {"target_beta": 3}
SINGLE, DATASETS = "/v1/factors/single", "/v1/datasets"
HEADINGS = b"measured,predicted\n"


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    with stack.Deployment(tmp_path_factory.mktemp("capped")) as deployment:
        server = psutil.Process(deployment.start().server.pid)
        server.rlimit(psutil.RLIMIT_DATA, (1 << 30, 1 << 30))
        server.rlimit(psutil.RLIMIT_CPU, (60, 60))
        yield deployment.http


def bomb():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings.xml", bytes(limits.WORKBOOK_BYTES + 1))
    return buffer.getvalue()


def far_corner():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    return saved(book)


def example(name, **changes):
    return f"/v1/{name}", lambda: CALCULATIONS[name].example | changes


CASES = {
    "body": (SINGLE, lambda: bytes(limits.BODY_BYTES + 1), "over the limit of 8 MiB"),
    "chunked": (DATASETS, lambda: (bytes(1 << 20) for _ in range(9)), "over the limit of 8 MiB"),
    "unpacked": (DATASETS, bomb, "unpacks to more than"),
    "far cell": (DATASETS, far_corner, "very far from A1"),
    "rows": (DATASETS, lambda: HEADINGS + b"1,2\n" * 2_000_000, "too large"),
    "columns": (DATASETS, lambda: HEADINGS + b"1," * 3_000_000, "too large"),
    "empty rows": (DATASETS, lambda: HEADINGS + b"\n" * 8_000_000, "too large"),
    "one cell": (DATASETS, lambda: HEADINGS + b"1," + b"9" * 8_000_000, "too long"),
    "depth": (SINGLE, lambda: b"[" * 1_000_000, "recursion limit"),
    "list": (SINGLE, lambda: FAST | {"resistance": {"values": [1] * 2_000_000}}, "at most 20000"),
    "bad list": (SINGLE, lambda: FAST | {"resistance": {"values": [""] * 2_000_000}}, "at most"),
    "keys": (SINGLE, lambda: dict.fromkeys(range(500_000), 0), "too many"),
    "targets": (SINGLE, lambda: FAST | {"target_beta": [3] * 101}, "at most 100"),
    "points": (
        SINGLE,
        lambda: FAST | {"sweep": {"seed": [1] * 10**4, "samples": [100] * 10**4}},
        "limit",
    ),
    "results": (
        SINGLE,
        lambda: KIM | {"target_beta": [3] * 100, "sweep": {"seed": [1] * 10**4}},
        "limit",
    ),
    "refits": (
        SINGLE,
        lambda: (
            FAST
            | {
                "resistance": {"values": [1, 2] * 10**4},
                "sweep": {"resistance.trim_sigma": [3] * 10**4},
            }
        ),
        "long lists",
    ),
    "simulations": (SINGLE, lambda: simulation(100, sweep={"seed": [1] * 501}), "may simulate"),
    "samples": (SINGLE, lambda: simulation(10**10 + 1), "less than or equal"),
    "chunks": (SINGLE, lambda: simulation(10**10, target_beta=[3] * 100), "chunks of work"),
    "field": (*example("fields", rows=4096, columns=4096), "may have"),
    "site": (
        "/v1/factors/random-field",
        lambda: site(method="las", cell_m=0.01, mean_load_kn=1e6, target_beta=3),
        "too many cells",
    ),
    "layers": (*example("rock-sockets/resistance", layers=[{}] * 10**6), "at most 1000"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_refusal(capped, name):
    path, make, expected = CASES[name]
    body = make()
    content = json.dumps(body, separators=(",", ":")) if isinstance(body, dict) else body
    response = capped.post(path, content=content)
    assert response.status_code == (413 if "8 MiB" in expected else 422)
    assert expected in response.json()["detail"]
    assert len(response.content) < 10_000


def test_the_largest_allowed_requests_fit_under_the_same_cap(capped):
    rows = "".join(f"{1000 + n % 977},1400\n" for n in range(limits.TABLE_ROWS - 1))
    assert capped.post(DATASETS, content=HEADINGS + rows.encode()).status_code == 201
    field = {"rows": 1024, "columns": 1024, "correlation_length_m": 5}
    assert capped.post("/v1/fields", json=field).status_code == 200


def test_the_manual_states_every_limit():
    manual = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    for name, value in vars(limits).items():
        if name.isupper():
            assert (f"{value >> 20} MiB" if name.endswith("BYTES") else f"{value:,}") in manual, (
                name
            )


@pytest.mark.parametrize(
    "name", ["unpacked", "far cell", "rows", "columns", "empty rows", "one cell"]
)
def test_the_preview_has_the_same_limits(capped, name):
    _, make, expected = CASES[name]
    assert expected in capped.post("/v1/tables/preview", content=make()).json()["detail"]


def test_the_preview_of_the_largest_table_is_small(capped):
    rows = "".join(f"P{n}{f',{1000 + n % 977}' * 23}\n" for n in range(limits.TABLE_ROWS - 1))
    headings = "pile,measured," + ",".join(f"predicted_{n}" for n in range(22))
    response = capped.post("/v1/tables/preview", content=f"{headings}\n{rows}")
    assert (response.json()["data_rows"], len(response.content) < 100_000) == ("2-20000", True)
