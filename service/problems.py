"""Every error as RFC 9457 problem details."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from pilecal.core.errors import CalculationError, InputError
from pilecal.core.schema import Model, field
from pilecal.store.database import UNAVAILABLE, NotFoundError
from pilecal.store.health import is_refused_write
from service.context import context
from worker.outages import cause

MEDIA_TYPE = "application/problem+json"
UNAVAILABLE_DETAIL = "The database is unavailable. Try again shortly."
RETRY_SOON = {"Retry-After": "5"}
log = logging.getLogger("pilecal.service")


class Fault(Model):
    pointer: str = field("A JSON pointer to the field, or a slash and the parameter's name.")
    detail: str = field("What is wrong there, and the cure.")


class Problem(Model):
    type: str = field("Always about:blank: the status tells the kind.", "about:blank")
    title: str = field("The status, in words.")
    status: int = field("The HTTP status.")
    detail: str = field("What went wrong, and what to do.")
    errors: list[Fault] | None = field("With a 422, each bad field.", None)


def problem(
    status: int,
    detail: str,
    faults: list[tuple[str, str]] | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response:
    errors = [Fault(pointer=pointer, detail=why) for pointer, why in faults] if faults else None
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=errors)
    return Response(body.model_dump_json(), status, headers, MEDIA_TYPE)


def documented(**descriptions: str) -> dict[int | str, dict[str, Any]]:
    """OpenAPI responses, from keywords such as `not_found="No such dataset."`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {
        HTTPStatus[name.upper()].value: {"description": text, "content": content}
        for name, text in descriptions.items()
    }


async def _answer(request: Request, error: Exception) -> Response:
    match error:
        case InputError():
            return problem(422, str(error), error.faults)
        case CalculationError():
            return problem(422, str(error), [("", str(error))])
        case NotFoundError():
            return problem(404, str(error))
        case HTTPException(status_code=404):
            return problem(404, "There is no such route. /docs lists them.")
        case HTTPException():
            return problem(error.status_code, error.detail, headers=error.headers)
        case ClientDisconnect():
            return problem(400, "The request ended early. Send it again.")
    if is_refused_write(error):
        log.warning("The database takes no writes (%s).", cause(error))
        context(request).monitor.write_refused()
        detail = "The database could not store this. It may be full or read-only."
        return problem(503, detail, headers=RETRY_SOON)
    log.warning("The database is unavailable (%s).", cause(error))
    return problem(503, UNAVAILABLE_DETAIL, headers=RETRY_SOON)


def install(app: FastAPI) -> None:
    known = (InputError, CalculationError, NotFoundError, HTTPException, ClientDisconnect)
    for kind in (*known, *UNAVAILABLE):
        app.add_exception_handler(kind, _answer)
