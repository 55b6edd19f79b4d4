"""The OpenAPI schema of the bodies and parameters that the routes parse for themselves."""

from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from pilecal.core.calculation import Calculation
from pilecal.core.schema import Model
from service.problems import Problem
from service.typed import calibration_model

REFERENCE = "#/components/schemas/{model}"
Schema = dict[str, Any]
BYTES = {"type": "string", "format": "binary"}
ANY_FILE = "application/octet-stream"
_BLANK = {"example": "", "examples": [""]}
"""Or Swagger UI fills a field with its default, its least value or its first choice."""
FORM_LISTS = ("gauge_depths_m", "gauges", "pile", "toe_depth_m", "equations", "loads")
"""The lists and objects that may be given beside a table. The table itself gives the others."""


def reference(model: str) -> Schema:
    return {"$ref": REFERENCE.format(model=model)}


def _set_defaults_apart(models: Schema) -> Schema:
    """A schema of its own for each field with a default, which its model then refers to.

    openapi-typescript makes a field required when the default stands in the model itself.
    """
    apart = {}
    for model_name, model in models.items():
        for name, rules in model.get("properties", {}).items():
            if rules.get("default") is None:
                continue
            if "$ref" in rules:
                models[rules["$ref"].rpartition("/")[2]]["default"] = rules.pop("default")
            else:
                own = model_name + name.title().replace("_", "")
                apart[own] = rules | {"title": own}
                model["properties"][name] = reference(own) | {"description": rules["description"]}
    return apart


def parameters(model: type[Model]) -> list[Schema]:
    schema = model.model_json_schema()
    found = []
    for name, rules in schema["properties"].items():
        rules = {key: value for key, value in rules.items() if value is not None}
        rules |= rules.pop("anyOf", [{}])[0]  # a query cannot say null
        required = name in schema.get("required", [])
        parameter = {"name": name, "in": "query", "required": required, "schema": rules}
        if rules.get("default") not in (None, []):
            parameter["example"] = ""  # or Swagger UI would fill it in
        found.append(parameter | {"description": rules["description"]})
    return found


def json_content(model: type[Model], example: Schema) -> Schema:
    return {"application/json": {"schema": reference(model.__name__), "example": example}}


def form(*models: type[Model], files: Sequence[str] = ()) -> Schema:
    """A table as the field `file`, beside the models' numbers and words."""
    properties = {"file": BYTES | {"description": "CSV, TSV, xlsx or xls."}}
    properties |= {
        name: BYTES | {"description": "In place of file: one of its parts."} for name in files
    }
    required = [] if files else ["file"]
    for parameter in (p for model in models for p in parameters(model)):
        name, rules = parameter["name"], parameter["schema"]
        if name in FORM_LISTS:
            properties[name] = {"type": "string", "description": f"{rules['description']} As JSON."}
        elif rules.get("items", {}).get("type") == "string":
            # A form repeats the field. In /docs and in generated clients, it is one text.
            properties[name] = {"type": "string", "description": rules["description"]}
        elif rules.get("type") in ("number", "integer", "boolean", "string"):
            properties[name] = rules
            if parameter["required"]:
                required.append(name)
    schema = {
        "type": "object",
        "properties": {name: rules | _BLANK for name, rules in properties.items()},
        "required": required,
    }
    return {"multipart/form-data": {"schema": schema}}


def file_body(example: str) -> Schema:
    raw = {"schema": BYTES | {"description": "The file itself, under any content type."}}
    text = {"schema": {"type": "string"}, "example": example}
    return {"required": True, "content": form() | {"text/csv": text, ANY_FILE: raw}}


def gives(media_type: str, schema: Schema) -> dict[int | str, Schema]:
    return {200: {"content": {media_type: {"schema": schema}}}}


def gives_file(media_type: str) -> dict[int | str, Schema]:
    if media_type.startswith("text/"):
        return gives(media_type, {"type": "string"})
    # A generator that does not know the file's own type takes the general one.
    return {200: {"content": {kind: {"schema": BYTES} for kind in (media_type, ANY_FILE)}}}


def _definitions(models: Sequence[type[Model]]) -> Schema:
    _, schema = models_json_schema([(m, "validation") for m in models], ref_template=REFERENCE)
    return dict(schema["$defs"])


def _components(calculations: Sequence[Calculation]) -> Schema:
    """Those that FastAPI cannot see: requests, problems, and a calibration of any calculation."""
    requests = _definitions([calculation.request for calculation in calculations])
    requests |= _set_defaults_apart(requests)
    members = {c.name: reference(calibration_model(c).__name__) for c in calculations}
    calibration = {
        "description": "A stored calculation or a job. `calculation` tells the type of `result`.",
        "anyOf": list(members.values()),
        "discriminator": {
            "propertyName": "calculation",
            "mapping": {name: member["$ref"] for name, member in members.items()},
        },
    }
    return requests | _definitions([Problem]) | {"Calibration": calibration}


def _tidy(node: Any) -> None:
    """Drop null defaults: Swagger UI would offer them as values."""
    if isinstance(node, dict):
        if node.get("default", ...) is None:
            del node["default"]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            _tidy(child)


def install(app: FastAPI, calculations: Sequence[Calculation]) -> None:
    def build() -> Schema:
        if app.openapi_schema is None:
            schema = get_openapi(
                title=app.title,
                version=app.version,
                description=app.description,
                routes=app.routes,
                servers=app.servers,
                separate_input_output_schemas=False,
            )
            schema["components"]["schemas"] |= _components(calculations)
            schema["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
            for path, operations in schema["paths"].items():
                for operation in operations.values():
                    if path.startswith("/v1/"):
                        operation["security"] = [{"key": []}, {}]  # needed only where keys are set
            _tidy(schema)
            app.openapi_schema = schema
        return app.openapi_schema

    app.openapi = build  # type: ignore[method-assign]
