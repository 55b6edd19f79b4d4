import re

import jsonschema
import pytest

from tests.helpers import SIDE_TESTS, simulation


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
    if path.startswith("/v1/datasets"):
        return client.post("/v1/datasets", content=SIDE_TESTS.read_bytes()).json()["id"]
    request = simulation(10**9) if path.endswith("cancel") else simulation(None, method="form")
    return client.post("/v1/factors/single?store=true", json=request).json()["id"]


def test_every_route_runs_its_example_and_answers_as_documented(client, schema):
    for path, method, operation in operations(schema):
        content = operation.get("requestBody", {}).get("content", {})
        body = {}
        if content:
            example = next(iter(content.values()))["example"]
            body = {"content": example} if isinstance(example, str) else {"json": example}
        url = path.format(id="{id}" in path and stored_id(client, path), name="phi-beta")
        response = client.request(method, url, **body)
        assert response.is_success, (path, response.text)
        if response.headers.get("content-type") == "application/json":
            promised = operation["responses"][str(response.status_code)]["content"]
            rules = promised["application/json"]["schema"] | {"components": schema["components"]}
            jsonschema.validate(response.json(), rules)
