"""Renaming a stored thing, which is alike for all of them."""

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from pilecal.core.schema import Model, field, validate
from pilecal.store.database import Collection, Record
from service.parsing import Name, parse_json, query, read_body
from service.problems import documented


class Renaming(Model):
    name: Name | None = field("The new name. Null clears it.")


TOO_LARGE = documented(request_entity_too_large="The body is too large.")
BODY = {
    "requestBody": {
        "required": True,
        "content": {
            "application/json": {
                "schema": Renaming.model_json_schema(),
                "example": {"name": "Harbour bridge"},
            }
        },
    }
}


async def renamed(request: Request, collection: Collection, id: str) -> Record:
    query(request, Model)
    body = await read_body(request)

    def rename() -> Record:
        return collection.rename(id, validate(Renaming, parse_json(body)).name)

    return await run_in_threadpool(rename)
