"""The OpenAPI schema of the bodies and parameters that the routes parse for themselves."""

from collections.abc import Iterable
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from pilecal.core.schema import Model

REFERENCE = "#/components/schemas/{model}"
Schema = dict[str, Any]


def parameters(model: type[Model]) -> list[Schema]:
    schema = model.model_json_schema()
    found = []
    for name, rules in schema["properties"].items():
        rules = {key: value for key, value in rules.items() if value is not None}
        rules |= rules.pop("anyOf", [{}])[0]  # a query cannot say null
        required = name in schema.get("required", [])
        parameter = {"name": name, "in": "query", "required": required, "schema": rules}
        found.append(parameter | {"description": rules["description"]})
    return found


def json_body(model: type[Model], example: Schema) -> Schema:
    schema = {"$ref": REFERENCE.format(model=model.__name__)}
    return {
        "required": True,
        "content": {"application/json": {"schema": schema, "example": example}},
    }


def form(*models: type[Model]) -> Schema:
    """A table as the field `file`, beside the models' numbers and words."""
    fields = [
        p
        for model in models
        for p in parameters(model)
        if p["schema"].get("type") in ("number", "string")
    ]
    file = {"type": "string", "format": "binary", "description": "CSV, TSV, xlsx or xls."}
    schema = {
        "type": "object",
        "properties": {"file": file} | {p["name"]: p["schema"] for p in fields},
        "required": ["file", *(p["name"] for p in fields if p["required"])],
    }
    return {"multipart/form-data": {"schema": schema}}


def file_body(example: str) -> Schema:
    raw = {"text/csv": {"schema": {"type": "string"}, "example": example}}
    return {"required": True, "content": raw | form()}


def _tidy(node: Any) -> None:
    """Drop null defaults: Swagger UI would offer them as values."""
    if isinstance(node, dict):
        if node.get("default", ...) is None:
            del node["default"]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            _tidy(child)


def install(app: FastAPI, models: Iterable[type[Model]]) -> None:
    def build() -> Schema:
        if app.openapi_schema is None:
            schema = get_openapi(
                title=app.title,
                version=app.version,
                description=app.description,
                routes=app.routes,
                separate_input_output_schemas=False,
            )
            _, own = models_json_schema([(m, "validation") for m in models], ref_template=REFERENCE)
            schema["components"]["schemas"] |= own["$defs"]
            schema["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
            for path, operations in schema["paths"].items():
                for operation in operations.values():
                    if path.startswith("/v1/"):
                        operation["security"] = [{"key": []}, {}]  # needed only where keys are set
            _tidy(schema)
            app.openapi_schema = schema
        return app.openapi_schema

    app.openapi = build  # type: ignore[method-assign]
