"""A release's stored requests give its numbers today, and its answers the same exports."""

import csv
import hashlib
import io
import json

import openpyxl
import pytest

from pilecal import calculate
from pilecal.reports.document import Document
from pilecal.reports.exports import to_csv, to_xlsx
from tests.releases.test_databases import HERE, restore

EXPORTS = json.loads((HERE / "exports" / "1.0.0.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def calibrations(tmp_path_factory):
    rows = restore("1.0.0", tmp_path_factory.mktemp("dump") / "db")["calibrations"]
    return {row["name"]: row for row in rows}


def differences(now, then, path=""):
    """The last bits vary with the processor."""
    if isinstance(then, dict):
        return [
            d
            for key in set(then) - {"warning_codes"}
            for d in differences(now.get(key), then[key], f"{path}.{key}")
        ]
    if isinstance(then, list) and len(now) == len(then):
        return [d for pair in zip(now, then, strict=True) for d in differences(*pair, path)]
    same = now == (pytest.approx(then, rel=1e-6, abs=1e-12) if isinstance(then, float) else then)
    return [] if same else [f"{path}: {now} for {then}"]


@pytest.mark.parametrize("name", EXPORTS)
def test_a_specimen_gives_the_numbers_that_it_gave(name, calibrations):
    row = calibrations[name]
    answer = calculate(row["calculation"], row["request"]).model_dump(mode="json")
    assert differences(answer["results"], row["result"]["results"]) == []
    assert differences(answer["inputs"], row["result"]["inputs"]) == []


def summary(rows):
    headings, *body = map(list, rows)
    return {
        "columns": headings,
        "digest": hashlib.sha256(json.dumps(body).encode()).hexdigest()[:16],
    }


@pytest.mark.parametrize("name", EXPORTS)
def test_a_stored_answer_keeps_its_tables_columns_values_and_plots(name, calibrations):
    row, then = calibrations[name], EXPORTS[name]
    document = Document(row["calculation"], row["result"], name, row["id"])
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx(document)))
    assert {sheet.title: summary(sheet.values) for sheet in book} == then["sheets"]
    assert summary(csv.reader(io.StringIO(to_csv(document).decode("utf-8-sig")))) == then["csv"]
    view = document.view()
    assert set(then["plots"]) <= set(view.plots)
    assert view.conclusion.endswith(".")
    assert view.table.rows
