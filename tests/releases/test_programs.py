"""A program written against any release keeps working."""

import copy
import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from pilecal import __version__
from pilecal.core.notices import Code
from tests.releases.breaks import breaks
from tests.releases.interface import documented_warnings, interface

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/openapi.json"))


def recorded(release):
    return json.loads((HERE / release / "openapi.json").read_text(encoding="utf-8"))


def test_this_version_is_recorded():
    assert __version__ in RELEASES, "Run python -m tests.releases.record"


@pytest.mark.parametrize("release", RELEASES)
def test_the_http_interface_holds(client, release):
    assert breaks(recorded(release), client.get("/openapi.json").json()) == []


@pytest.mark.parametrize("release", RELEASES)
def test_functions_flags_settings_and_names_hold(release):
    promised = (HERE / release / "interface.txt").read_text(encoding="utf-8").splitlines()
    assert set(promised) - set(interface()) == set()


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("Loads properties span_m", None, "loads.span_m is gone"),
        ("Loads required", ["preset"], "loads.preset is now required"),
        ("Loads properties importance_factor default", 1.1, "another default"),
        ("Load properties cov maximum", 0.5, "body.loads.dead.cov has a narrower range"),
        ("Load properties distribution enum", ["lognormal"], "other choices"),
        ("SingleFactorRequest properties seed anyOf", [{"type": "integer"}], "another type"),
        ("SingleFactor properties phi type", "string", "200.results.items.phi has another type"),
        ("SingleFactor properties count", None, "count is gone"),
        ("SingleFactor required", [], "phi may be absent"),
        ("Calibration properties status enum", ["queued", "paused"], "other choices"),
        ("Loads properties snow", {"type": "number"}, None),
        ("Soil properties cov maximum", 100, None),
        ("SingleFactor properties note", {"type": "string"}, None),
    ],
)
def test_the_check_tells_a_break_from_an_addition(path, value, expected):
    old = recorded("1.0.0")
    new = copy.deepcopy(old)
    *way, last = path.split()
    node = reduce(getitem, way, new["components"]["schemas"])
    node.pop(last) if value is None else node.update({last: value})
    found = "\n".join(breaks(old, new))
    assert expected in found if expected else not found


def test_the_check_sees_a_lost_route_or_parameter():
    old, new = recorded("1.0.0"), recorded("1.0.0")
    del new["paths"]["/ready"], new["paths"]["/v1/datasets"]["get"]["parameters"][0]
    assert breaks(old, new) == [
        "GET /v1/datasets parameters.query:limit is gone",
        "GET /ready is gone",
    ]


def test_the_documented_warnings_are_those_of_the_table():
    assert documented_warnings() == {code.name.lower(): code.severity for code in Code}
