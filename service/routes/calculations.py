"""A route for each calculation in the table. All answer, store and queue in the same way."""

import logging
from collections.abc import Callable, Coroutine
from typing import Any, NamedTuple

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from pydantic_core import to_json

from pilecal.core.calculation import Calculation, Files
from pilecal.core.schema import Model, field
from pilecal.reports import screen
from pilecal.reports.document import Document
from pilecal.running.plan import Plan
from pilecal.running.registry import CALCULATIONS
from pilecal.store.database import Record
from pilecal.store.idempotency import Idempotency
from service import openapi
from service.context import Context, context
from service.parsing import (
    Name,
    as_fields,
    is_self_contained,
    is_table,
    parse_json,
    parse_parameters,
    query,
    read_body,
    read_file,
    with_datasets,
)
from service.problems import documented
from service.routes import retrying
from service.routes.calibrations import present
from service.typed import answer_model, calibration_model
from service.views import Part, shown, view_field

_Endpoint = Callable[[Request], Coroutine[Any, Any, Response]]


class _PlainRoute(APIRoute):
    """For endpoints that parse for themselves. Looking for dependencies costs them a tenth."""

    def get_route_handler(self) -> _Endpoint:
        return self.endpoint


log = logging.getLogger("pilecal.service")
QUICK_SECONDS = 0.002
"""Below this, handing over to a thread would cost much of what the work does."""
SMALL_BYTES = 2000
"""A longer body is read in a thread."""


class StoreQuery(Model):
    store: bool = field("Store a fast calculation too. A job is always stored.", False)
    name: Name | None = field("A name to store it under. Alone, it stores nothing.", None)
    view: Part | None = view_field("an answer that is neither stored nor a job")


_NO_OPTIONS = StoreQuery()


class _Submission(NamedTuple):
    calculation: str
    fields: Any
    files: Files | None
    options: StoreQuery
    key: str | None


def _json(model: Model) -> Response:
    return Response(model.model_dump_json(), media_type="application/json")


def _stored(parts: Context, record: Record) -> Response:
    location = {"Location": f"{parts.settings.root_path}/v1/calibrations/{record['id']}"}
    return present(record, 202 if record["chunks_total"] else 201, location)


def _idempotency(submission: _Submission) -> Idempotency | None:
    name, fields, files, options, key = submission
    tables = (files or {"": b""}).values()
    return retrying.idempotency(key, [name, options.name, fields], tables)


def _queue(parts: Context, plan: Plan, name: str | None, idempotency: Idempotency | None) -> Record:
    calibrations = parts.store.calibrations
    if sum(calibrations.unfinished().values()) >= (most := parts.settings.max_waiting_jobs):
        detail = f"{most} jobs are waiting already. Try again later, or cancel some."
        raise HTTPException(429, detail, {"Retry-After": "30"})
    record = calibrations.add(
        plan.calculation.name, name, plan.inputs, chunks_total=plan.chunks, idempotency=idempotency
    )
    log.info("Queued job=%s, of %d chunks.", record["id"], plan.chunks)
    parts.dispatcher.nudge()
    return record


def _respond(parts: Context, submission: _Submission, plan: Plan | None = None) -> Response:
    """This waits on the database and on the work, so it belongs in a thread."""
    name, fields, files, options, _ = submission
    calibrations = parts.store.calibrations
    idempotency = _idempotency(submission)
    if earlier := calibrations.submitted(idempotency):
        return _stored(parts, earlier)
    if plan is None:
        plan = Plan(name, with_datasets(fields, parts.store), files)
    if plan.is_job:
        return _stored(parts, _queue(parts, plan, options.name, idempotency))
    answer = plan.answer()
    if not (options.store or options.view):
        return _json(answer)
    result = answer.model_dump(mode="json")
    if options.view and not options.store:
        view = shown(screen.fresh(plan, result), options.view)
        return Response(to_json(result | {"view": view}), media_type="application/json")
    kept = calibrations.add(name, options.name, plan.inputs, result=result, idempotency=idempotency)
    return _stored(parts, kept)


def _picture(name: str, plot: str, body: bytes) -> Response:
    from pilecal.reports.canvas import image

    answer = Plan(name, parse_json(body)).answer()
    png = image(Document(name, answer.model_dump()).view().plots[plot], "png")
    # A picture has no room for warnings, and they must not be lost.
    headers = {"Pilecal-Warnings": ", ".join(notice.code for notice in answer.warnings)}
    return Response(png, headers=headers if answer.warnings else None, media_type="image/png")


async def _from_table(
    request: Request, calculation: Calculation, body: bytes, key: str | None
) -> Response:
    assert calculation.reader
    file = await read_file(request, body, calculation.reader.files)
    storing = [pair for pair in file.parameters if pair[0] in StoreQuery.model_fields]
    fields = as_fields(
        calculation.request,
        calculation.reader.options,
        (p for p in file.parameters if p not in storing),
    )
    options = parse_parameters(StoreQuery, storing)
    submission = _Submission(calculation.name, fields, file.files, options, key)
    return await run_in_threadpool(_respond, context(request), submission)


async def _from_json(
    request: Request, name: str, body: bytes, options: StoreQuery, key: str | None
) -> Response:
    """Work that is small, quick and needs no database is answered on the event loop."""
    small = len(body) <= SMALL_BYTES
    fields = parse_json(body) if small else await run_in_threadpool(parse_json, body)
    plan = None
    if small and not (options.store or options.view or key) and is_self_contained(fields):
        plan = Plan(name, fields)
        if not plan.is_job and plan.seconds <= QUICK_SECONDS:
            return _json(plan.answer())
    submission = _Submission(name, fields, None, options, key)
    return await run_in_threadpool(_respond, context(request), submission, plan)


def _endpoint(calculation: Calculation) -> _Endpoint:
    async def endpoint(request: Request) -> Response:
        body = await read_body(request)
        key = request.headers.get("idempotency-key")
        if calculation.reader and is_table(request, body):
            return await _from_table(request, calculation, body, key)
        options = query(request, StoreQuery) if request.scope["query_string"] else _NO_OPTIONS
        accepted = request.headers.get("accept", "")
        if calculation.picture and "image/png" in accepted and not options.store:
            return await run_in_threadpool(_picture, calculation.name, calculation.picture, body)
        return await _from_json(request, calculation.name, body, options, key)

    return endpoint


def _add_route(router: APIRouter, calculation: Calculation) -> None:
    content = openapi.json_content(calculation.request, calculation.example)
    if calculation.reader:
        content = (
            openapi.form(
                calculation.request, calculation.reader.options, files=calculation.reader.files
            )
            | content
        )
    stored = calibration_model(calculation)
    router.add_api_route(
        f"/{calculation.name}",
        _endpoint(calculation),
        methods=["POST"],
        name=calculation.name.replace("/", "_").replace("-", "_"),
        summary=calculation.title,
        description=calculation.request.__doc__,
        response_model=answer_model(calculation.result),
        responses={
            200: {"content": {"image/png": {"schema": openapi.BYTES}}}
            if calculation.picture
            else {},
            201: {"model": stored, "description": "Stored, as `store=true` asked."},
            202: {"model": stored, "description": "A job. Poll its `Location`."},
            **documented(
                too_many_requests="Too many jobs are waiting. See Retry-After.",
                bad_request="The body is malformed.",
                request_entity_too_large="The body is too large.",
            ),
        },
        openapi_extra={
            "parameters": [*openapi.parameters(StoreQuery), retrying.parameter("calibration")],
            "requestBody": {"required": True, "content": content},
        },
    )


def router() -> APIRouter:
    """From the table as it stands now."""
    routes = APIRouter(tags=["Calculations"], route_class=_PlainRoute)
    for calculation in CALCULATIONS.values():
        _add_route(routes, calculation)
    return routes
