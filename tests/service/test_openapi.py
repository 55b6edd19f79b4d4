import json
import re

import jsonschema
import pytest

from pilecal import InputError
from pilecal.running.plan import Plan
from pilecal.running.registry import CALCULATIONS
from tests.helpers import KIM, ROOT, SIDE_TESTS, simulation
from tests.specimens import specimens


@pytest.fixture(scope="module")
def schema(client):
    return client.get("/openapi.json").json()


def operations(schema):
    return [(p, m, o) for p, methods in schema["paths"].items() for m, o in methods.items()]


def test_every_field_and_parameter_is_described(schema):
    bare = [
        f"{model}.{name}"
        for model, definition in schema["components"]["schemas"].items()
        for name, rules in definition.get("properties", {}).items()
        if not rules.get("description")
    ]
    bare += [
        f"{path}?{parameter['name']}"
        for path, _, operation in operations(schema)
        for parameter in operation.get("parameters", [])
        if not parameter.get("description")
    ]
    assert bare == []


def test_ranges_are_in_the_words_of_json_schema(client):
    assert not re.search(r'"(ge|le|gt|lt)":', client.get("/openapi.json").text)


def stored_id(client, path):
    if path.startswith("/v1/soundings"):
        return client.post("/v1/soundings", content="depth_m,qc_mpa\n1,2\n2,5").json()["id"]
    if path.startswith("/v1/datasets"):
        return client.post("/v1/datasets", content=SIDE_TESTS.read_bytes()).json()["id"]
    request = simulation(10**9) if path.endswith("cancel") else simulation(None, method="form")
    return client.post("/v1/factors/single?store=true", json=request).json()["id"]


def test_every_route_runs_its_example_and_answers_as_documented(client, schema):
    for path, method, operation in operations(schema):
        content = operation.get("requestBody", {}).get("content", {})
        body = {}
        if content:
            example = next(media["example"] for media in content.values() if "example" in media)
            body = {"content": example} if isinstance(example, str) else {"json": example}
        url = path.format(id="{id}" in path and stored_id(client, path), name="phi-beta")
        response = client.request(method, url, **body)
        assert response.is_success, (path, response.text)
        if response.headers.get("content-type") == "application/json":
            promised = operation["responses"][str(response.status_code)]["content"]
            rules = promised["application/json"]["schema"] | {"components": schema["components"]}
            jsonschema.validate(response.json(), rules)


def validator(schema, calculation):
    body = schema["paths"][f"/v1/{calculation}"]["post"]["requestBody"]
    rules = body["content"]["application/json"]["schema"] | {"components": schema["components"]}
    return jsonschema.Draft202012Validator(rules)


def documented_fields():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for block in re.findall(r"```jsonc?\n(.*?)```", manual, re.DOTALL):
        for fields in re.split(r'\n(?=")', re.sub(r"//.*", "", block)):
            yield json.loads(f"{{{fields}}}")


def test_the_schema_takes_every_documented_request_and_specimen(schema):
    documented = [("factors/single", KIM | fields) for fields in documented_fields()]
    assert len(documented) >= 10
    for calculation, request in [*documented, *specimens().values()]:
        validator(schema, calculation).validate(request)


def with_a_null(value, rules, models):
    """Copies of a request, each with one field null, whether it was given or not."""
    for option in rules.get("anyOf", [rules]):
        if "$ref" in option and isinstance(value, dict):
            for name, inner in models[option["$ref"].split("/")[-1]].get("properties", {}).items():
                yield value | {name: None}
                yield from (value | {name: v} for v in with_a_null(value.get(name), inner, models))


@pytest.mark.parametrize("name", CALCULATIONS)
def test_the_schema_takes_every_null_that_the_service_takes(schema, name):
    check, example = validator(schema, name), CALCULATIONS[name].example
    requests = list(with_a_null(example, check.schema, schema["components"]["schemas"]))
    assert requests
    for request in requests:
        try:
            Plan(name, request)
        except InputError:
            continue
        check.validate(request)


def test_a_default_is_stated_but_does_not_make_its_field_required_in_typescript(schema):
    models = schema["components"]["schemas"]
    for calculation in CALCULATIONS.values():
        fields = models[calculation.request.__name__]["properties"]
        assert [name for name, rules in fields.items() if "default" in rules] == []
    method = models["SingleFactorRequest"]["properties"]["method"]
    assert models[method["$ref"].split("/")[-1]]["default"] == "exact"


def test_a_blank_field_or_parameter_of_an_upload_is_absent(client):
    curve = b"load (kN),settlement (mm)\n0,0\n500,2\n1000,6\n1500,15\n1800,40\n"
    path = "/v1/load-tests/capacity"
    plain = client.post(
        f"{path}?diameter_m=0.6", content=curve, headers={"content-type": "text/csv"}
    )
    form = {"diameter_m": "0.6", "settlement_limit_mm": "", "ton": "", "sheet": ""}
    blank = client.post(f"{path}?store=&diameter_m=", files={"file": (None, curve)}, data=form)
    assert (blank.status_code, blank.json()) == (200, plain.json())
    missing = client.post(path, files={"file": curve}, data={"diameter_m": ""})
    assert missing.json()["errors"] == [
        {"pointer": "/diameter_m", "detail": "This field is required."}
    ]
