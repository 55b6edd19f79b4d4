import re

from fastapi.testclient import TestClient
from typer.testing import CliRunner

from pilecal.running.registry import CALCULATIONS
from service import cli
from service.app import create_app
from service.settings import Settings
from tests.helpers import ROOT, stored
from tests.running.toy import ROW


def test_one_module_and_one_row_give_a_route_a_command_a_report_and_an_export(
    monkeypatch, tmp_path
):
    monkeypatch.setitem(CALCULATIONS, ROW.name, ROW)
    with TestClient(
        create_app(Settings(database_url=f"sqlite:///{tmp_path}/db")), "http://localhost"
    ) as http:
        place = stored(http, ROW.name, ROW.example)
        report = http.get(f"{place}/report").text
        assert ("The pile weighs 48 kN." in report, report.count("<svg")) == (True, 1)
        assert http.get(f"{place}/export.csv").text.split() == [
            "weight_kn,warnings",
            f"{24 * 2.01},",
        ]
        assert "PilesWeightCalibration" in http.get("/openapi.json").json()["components"]["schemas"]
        swept = stored(http, ROW.name, {"sweep": {"volume_m3": [1, 10]}})
        assert ">240</td>" in http.get(f"{swept}/report").text
    printed = CliRunner().invoke(cli.app, ["run", ROW.name, "--set", "volume_m3=3"]).stdout
    assert printed.startswith("The pile weighs 72 kN.")


def test_reports_name_no_calculation():
    files = [path for path in (ROOT / "pilecal" / "reports").rglob("*.*") if path.suffix != ".pyc"]
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    assert [name for name in CALCULATIONS if re.search(f"[\"']{name}[\"']", source)] == []
    assert not re.search(r"\bphi|shaft|socket|gauge", source)
