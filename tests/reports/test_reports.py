import csv
import io
from xml.etree import ElementTree

import openpyxl
import pytest

from tests.helpers import KIM, simulation, stored
from tests.specimens import specimens

HOSTILE = '=1+1 $x^{2$ <script>alert(1)</script> "é"'


@pytest.mark.parametrize("name", specimens())
def test_every_kind_of_calibration_can_be_filed(client, name):
    place = stored(client, *specimens()[name])
    answer = client.get(place).json()["result"]
    report = client.get(f"{place}/report").text
    assert f"pilecal {answer['version']}" in report
    assert report.count("<li ") == len({notice["code"] for notice in answer["warnings"]})
    plots = client.get(f"{place}/plots").json()["items"]
    assert report.count("<svg") == len(plots) > 0
    svg = ElementTree.fromstring(client.get(f"{place}/plots/{plots[-1]['name']}.svg").content)
    assert plots[-1]["title"] in svg.itertext()

    rows = list(csv.DictReader(io.StringIO(client.get(f"{place}/export.csv").text)))
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{place}/export.xlsx").content))
    assert rows
    assert book["warnings"].max_row == 1 + len(answer["warnings"])
    for key in {"phi", "phi_shaft", "beta", "capacity_kn"} & set(answer["results"][0]):
        expected = [result[key] for result in answer["results"]]
        assert [float(row[key]) for row in rows] == expected
        columns = {heading: cells for heading, *cells in zip(*book["results"].values, strict=True)}
        assert columns[key] == pytest.approx(expected, rel=1e-14)


def test_the_plots_that_a_checker_looks_for(client):
    def names(specimen):
        place = stored(client, *specimens()[specimen])
        return [plot["name"] for plot in client.get(f"{place}/plots").json()["items"]]

    assert names("tests") == ["measured-predicted", "probability", "phi-beta"]
    assert names("factors-shaft-base") == ["shaft-base", "phi-beta"]
    assert names("factors-random-field") == ["phi-theta", "pf-phi"]


def test_a_users_text_stays_text(client):
    tests = {"values": [1, 1.3, 0.8], "predicted": [1, 2, 3], "unit": "$\\x$<b>"}
    tests |= {"rows": [HOSTILE, "@SUM(A1)", "\x07bell"]}
    request = {"resistance": tests, "target_beta": 3}
    alone = stored(client, "factors/single", request, name=HOSTILE)
    swept = stored(
        client, "factors/single", request | {"sweep": {"resistance.equation": [HOSTILE, "-2"]}}
    )

    for place in (alone, swept):
        assert "<script" not in client.get(f"{place}/report").text
        book = openpyxl.load_workbook(io.BytesIO(client.get(f"{place}/export.xlsx").content))
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        assert {cell.data_type for cell in cells if cell.value == HOSTILE} == {"s"}
    svg = ElementTree.fromstring(client.get(f"{alone}/plots/measured-predicted.svg").content)
    assert "Measured ($\\x$<b>)" in svg.itertext()
    rows = list(
        csv.reader(io.StringIO(client.get(f"{swept}/export.csv").content.decode("utf-8-sig")))
    )
    assert [row[0] for row in rows] == ["resistance.equation", f"'{HOSTILE}", "'-2"]
    disposition = client.get(f"{alone}/export.csv").headers["content-disposition"]
    assert disposition.startswith('attachment; filename="1-1-x-2-script-alert-1-script-_.csv"; ')


def test_what_cannot_be_filed_says_why(client):
    place = stored(client, "factors/single", KIM | {"target_beta": 3})
    assert "Choose from: phi-beta" in client.get(f"{place}/plots/x.svg").json()["detail"]
    assert client.get(f"{place}/export.csv?table=x").json()["errors"][0]["pointer"] == "/table"
    job = client.post("/v1/factors/single", json=simulation(10**9)).headers["location"]
    client.post(f"{job}/cancel")
    assert client.get(f"{job}/report").status_code == 409
