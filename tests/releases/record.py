"""Record what this version promises to later ones: `python -m tests.releases.record`."""

import contextlib
import json
import sqlite3
import tempfile
from pathlib import Path

from fastapi.testclient import TestClient

from pilecal import __version__
from pilecal.running.plan import Plan
from pilecal.store import Store
from service.app import create_app
from service.settings import Settings
from tests.helpers import EXAMPLES, KIM, ROOT, SIDE_TESTS, stored
from tests.releases.interface import interface
from tests.soil.ground import ON_LAYERS
from tests.specimens import specimens
from worker.runner import Runner

RICH_TABLE = """pile;soil;measured (kip);predicted (kN)
P1;clay;410,5;1500
P2;clay;>520;1900
P3;sand;300;1650
P4;sand;655;2100
P5;clay;280;
P6;sand;480;2400
"""
CORES = "side_measured_kpa,qu_mpa,gsi\n1400,20,50\n2100,45,60\n900,12,40\n1900,30,55\n"


def _upload(http, kind, path):
    files, key = {"file": (path.name, path.read_bytes())}, {"Idempotency-Key": path.name}
    return http.post(f"/v1/{kind}", files=files, headers=key).raise_for_status().json()


def _fill(http):
    for name, table in (("Kim", SIDE_TESTS.read_bytes()), ("점토 φ", RICH_TABLE), (None, CORES)):
        http.post("/v1/datasets", content=table, params=name and {"name": name}).raise_for_status()
    for name, (calculation, request) in specimens().items():
        stored(http, calculation, request, name=name)
    piles = _upload(http, "datasets", EXAMPLES / "driven-piles.xlsx")
    left_out = [{"test": piles["content"]["rows"][0], "reason": "The jack leaked"}]
    ranking = {"dataset": piles["id"], "cluster_by": "Site", "left_out": left_out, "target_beta": 3}
    stored(http, "factors/ranking", ranking | {"equations": ["cpt_unified", "api_alpha"]})
    sounding = _upload(http, "soundings", ROOT / "tests" / "data" / "soil-synthetic-cpt.csv")
    stored(http, "soil/resistance", ON_LAYERS | {"cpt": sounding["id"], "toe_depth_m": 17})


def _add_jobs(store):
    """One in each of the other statuses. The running one has a tally of either kind."""
    request = KIM | {"phi": 0.4, "samples": 5_000_000, "seed": 1}
    plan = Plan("reliability/single", request | {"sweep": {"method": ["form", "monte_carlo"]}})

    def add(name):
        jobs = store.calibrations
        return jobs.add("reliability/single", name, plan.inputs, chunks_total=plan.chunks)["id"]

    error = {"code": "chunk_crashed", "message": "Chunk 0 never finished."}
    store.calibrations.end(add("failed"), "failed", error=error)
    store.calibrations.end(add("cancelled"), "cancelled")
    add("running")
    for _ in range(plan.chunks - 1):
        Runner(store).run_next_chunk()
    add("queued")


def main():
    folder = Path(__file__).with_name(__version__)
    folder.mkdir()  # a release's record is never rewritten
    with tempfile.TemporaryDirectory() as scratch:
        settings = Settings(database_url=f"sqlite:///{scratch}/db")
        with TestClient(create_app(settings), "http://localhost") as http:
            schema = http.get("/openapi.json").json()
            _fill(http)
        _add_jobs(Store(settings.database_url))
        with contextlib.closing(sqlite3.connect(f"{scratch}/db")) as database:
            dump = list(database.iterdump())
    for name, lines in (
        ("openapi.json", [json.dumps(schema, indent=1, ensure_ascii=False)]),
        ("interface.txt", interface()),
        ("database.sql", dump),
    ):
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
