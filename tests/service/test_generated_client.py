"""A program on a client that openapi-python-client writes from the running service's schema."""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import openpyxl

from pilecal import read_dataset
from tests.helpers import SIDE_TESTS, one

CONFIG = {"post_hooks": []}


def generate(url, folder):
    (folder / "config.json").write_text(json.dumps(CONFIG))
    command = [Path(sys.executable).with_name("openapi-python-client"), "generate"]
    command += ["--url", f"{url}/openapi.json", "--output-path", folder / "generated"]
    command += ["--config", folder / "config.json", "--meta", "none"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    # It has no way to send text/csv, which the uploads take beside the form.
    said = done.stdout + done.stderr
    assert said.count("WARNING parsing") == said.count("Unsupported content type text/csv"), said


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(SIDE_TESTS.read_text(encoding="utf-8").splitlines()):
        book.active.append(row)
    book.save(file)
    return io.BytesIO(file.getvalue())


def test_it_uploads_polls_reads_phi_and_downloads(embedded, tmp_path, monkeypatch):
    generate(embedded.start().url, tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    from generated import Client, models, types
    from generated.api.calculations import factors_single
    from generated.api.calibrations import get_calibration
    from generated.api.datasets import upload_dataset
    from generated.api.reports import export_csv, export_xlsx, get_plot, get_report

    with Client(embedded.url, raise_on_unexpected_status=True) as client:
        form = models.UploadDatasetFilesBody(file=types.File(workbook(), "tests.xlsx"))
        dataset = upload_dataset.sync(client=client, body=form)
        assert dataset.name == "tests.xlsx"

        gumbel = models.LoadPart(distribution=models.LoadPartDistribution.GUMBEL)
        request = models.SingleFactorRequest(
            resistance=models.Resistance(dataset=dataset.id, equation="fhwa"),
            loads=models.Loads(preset="nbcc", live=gumbel),
            target_beta=3,
            method=models.SingleFactorRequestMethod.MONTE_CARLO,
            samples=20_000,
            seed=1,
        )
        job = factors_single.sync_detailed(client=client, body=request)
        assert job.status_code == 202
        done = get_calibration.sync(job.parsed.id, client=client, wait=100)
        assert isinstance(done, models.FactorsSingleCalibration)
        assert isinstance(done.result, models.SingleFactorAnswer)
        phi = done.result.results[0].phi
        tests = {"dataset": read_dataset(SIDE_TESTS).dataset, "equation": "fhwa"}
        assert phi == one("factors/single", request.to_dict(), resistance=tests).phi

        assert "<h1" in get_report.sync(done.id, client=client)
        assert b"<svg" in get_plot.sync(done.id, "phi-beta", client=client).payload.read()
        (row,) = csv.DictReader(io.StringIO(export_csv.sync(done.id, client=client)))
        assert float(row["phi"]) == phi
        book = openpyxl.load_workbook(export_xlsx.sync(done.id, client=client).payload)
        assert "phi" in next(book.worksheets[0].values)
