"""A route for each calculation in the table. All answer, store and queue in the same way."""

import hashlib
import json
import logging
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from pydantic import create_model

from pilecal.core.calculation import Answer, Calculation
from pilecal.core.errors import InputError
from pilecal.core.schema import Model, field
from pilecal.load_tests.readings import ReadingsOptions
from pilecal.reports.document import Document
from pilecal.running.plan import Plan
from pilecal.running.registry import CALCULATIONS
from pilecal.store.calibrations import Idempotency
from pilecal.store.database import Record
from service import openapi
from service.context import Context, context
from service.parsing import (
    File,
    Name,
    as_fields,
    is_table,
    parse_json,
    parse_parameters,
    query,
    read_body,
    read_file,
    with_datasets,
)
from service.problems import documented
from service.routes.calibrations import Calibration, present


class _PlainRoute(APIRoute):
    """For endpoints that parse for themselves. Looking for dependencies costs them a tenth."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        return self.endpoint


router = APIRouter(tags=["Calculations"], route_class=_PlainRoute)
log = logging.getLogger("pilecal.service")
QUICK_SECONDS = 0.002
"""Below this, handing over to a thread would cost much of what the work does."""

IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "A retry with the same key answers with the same calibration.",
    "schema": {"type": "string", "maxLength": 200},
}


class StoreQuery(Model):
    store: bool = field("Store a fast calculation too. A job is always stored.", False)
    name: Name | None = field("A name to store it under. Alone, it stores nothing.", None)


_NO_OPTIONS = StoreQuery()


def _json(model: Model, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return Response(model.model_dump_json(), status, headers, "application/json")


def _stored(record: Record) -> Response:
    location = {"Location": f"/v1/calibrations/{record['id']}"}
    return _json(present(record), 202 if record["chunks_total"] else 201, location)


def _idempotency(key: str | None, *submission: Any) -> Idempotency | None:
    if not key:
        return None
    if len(key) > 200 or not key.isprintable():
        raise InputError("Use at most 200 printable characters.", "/Idempotency-Key")
    digest = hashlib.sha256(json.dumps(submission, default=bytes.hex).encode()).hexdigest()
    return Idempotency(key, digest)


def _respond(
    parts: Context,
    name: str,
    body: bytes,
    options: StoreQuery,
    key: str | None,
    fields: dict[str, Any] | None = None,
) -> Response:
    """With `fields`, the body is a table."""
    calibrations = parts.store.calibrations
    raw, table = (parse_json(body), None) if fields is None else (fields, body)
    idempotency = _idempotency(key, name, options.name, raw, table or b"")
    if idempotency and (earlier := calibrations.submitted(idempotency)):
        return _stored(earlier)
    plan = Plan(name, with_datasets(raw, parts.store), table)
    if plan.is_job:
        if sum(calibrations.unfinished().values()) >= (most := parts.settings.max_waiting_jobs):
            detail = f"{most} jobs are waiting already. Try again later, or cancel some."
            raise HTTPException(429, detail, {"Retry-After": "30"})
        record = calibrations.add(
            name, options.name, plan.inputs, chunks_total=plan.chunks, idempotency=idempotency
        )
        log.info("Queued job=%s, of %d chunks.", record["id"], plan.chunks)
        parts.dispatcher.nudge()
        return _stored(record)
    answer = plan.answer()
    if not options.store:
        return _json(answer)
    result = answer.model_dump(mode="json")
    return _stored(
        calibrations.add(name, options.name, plan.inputs, result=result, idempotency=idempotency)
    )


def _quick_answer(name: str, body: bytes) -> Response | None:
    """Answer on the event loop what is plainly small and needs no database."""
    if len(body) > 2000 or any(word in body for word in (b"dataset", b"sweep", b"\\")):
        return None
    plan = Plan(name, parse_json(body))
    return None if plan.is_job or plan.seconds > QUICK_SECONDS else _json(plan.answer())


def _picture(name: str, body: bytes) -> Response:
    from pilecal.reports.canvas import image

    answer = Plan(name, parse_json(body)).answer()
    png = image(
        Document(name, answer.model_dump()).view().plots[str(CALCULATIONS[name].picture)], "png"
    )
    # A picture has no room for warnings, and they must not be lost.
    headers = {"Pilecal-Warnings": ", ".join(notice.code for notice in answer.warnings)}
    return Response(png, headers=headers if answer.warnings else None, media_type="image/png")


async def _from_table(
    request: Request, calculation: Calculation, file: File, key: str | None
) -> Response:
    storing = [pair for pair in file.parameters if pair[0] in StoreQuery.model_fields]
    fields = as_fields(calculation.request, (p for p in file.parameters if p not in storing))
    options = parse_parameters(StoreQuery, storing)
    return await run_in_threadpool(
        _respond, context(request), calculation.name, file.data, options, key, fields
    )


def _add_route(calculation: Calculation) -> None:
    async def endpoint(request: Request) -> Response:
        body = await read_body(request)
        key = request.headers.get("idempotency-key")
        if calculation.reader and is_table(request, body):
            return await _from_table(request, calculation, await read_file(request, body), key)
        options = query(request, StoreQuery) if request.scope["query_string"] else _NO_OPTIONS
        accepted = request.headers.get("accept", "")
        if calculation.picture and "image/png" in accepted and not options.store:
            return await run_in_threadpool(_picture, calculation.name, body)
        if not (options.store or key) and (response := _quick_answer(calculation.name, body)):
            return response
        return await run_in_threadpool(
            _respond, context(request), calculation.name, body, options, key
        )

    body = openapi.json_body(calculation.request, calculation.example)
    if calculation.reader:
        body["content"] |= openapi.form(calculation.request, ReadingsOptions)
    answer = Answer[calculation.result]  # type: ignore[name-defined]
    router.add_api_route(
        f"/{calculation.name}",
        endpoint,
        methods=["POST"],
        name=calculation.name.replace("/", "_").replace("-", "_"),
        summary=calculation.title,
        description=calculation.request.__doc__,
        response_model=create_model(f"{calculation.result.__name__}Answer", __base__=answer),
        responses={
            200: {"content": {"image/png": {}}} if calculation.picture else {},
            201: {"model": Calibration, "description": "Stored, as `store=true` asked."},
            202: {"model": Calibration, "description": "A job. Poll its `Location`."},
            **documented(
                too_many_requests="Too many jobs are waiting. See Retry-After.",
                bad_request="The body is malformed.",
                request_entity_too_large="The body is too large.",
            ),
        },
        openapi_extra={
            "parameters": [*openapi.parameters(StoreQuery), IDEMPOTENCY_KEY],
            "requestBody": body,
        },
    )


for _calculation in CALCULATIONS.values():
    _add_route(_calculation)
