"""Stored calculations and jobs: polling, listing, cancelling and deleting them."""

import asyncio
import time
from datetime import datetime
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool

from pilecal.core.schema import Model, field, number
from pilecal.running.registry import find_calculation
from pilecal.store.database import Record
from pilecal.store.metadata import UNFINISHED, Status
from service import openapi
from service.context import context
from service.parsing import Name, query
from service.problems import documented
from service.routes.paging import Id, Page, PageQuery, link

router = APIRouter(prefix="/calibrations", tags=["Calibrations"])
MISSING = documented(not_found="There is no such calibration.")


class Failure(Model):
    code: str = field("A stable name for the cause.")
    message: str = field("What went wrong, and what to do.")


class CalibrationEntry(Model):
    id: str = field("Its id.")
    name: str | None = field("The name that it was stored under.")
    calculation: str = field("The route that made it, less /v1/.")
    status: Status = field("Where it stands. The last three are final.")
    progress: float = field("The share of its chunks that are stored, from 0 to 1.")
    error: Failure | None = field("Why it failed.")
    created_at: datetime = field("When it was submitted.")
    finished_at: datetime | None = field("When it ended.")


class Calibration(CalibrationEntry):
    request: dict[str, Any] = field("The request, in canonical form.")
    result: dict[str, Any] | None = field(
        "Once it has succeeded, what an inline call would answer."
    )


def _with_progress(record: Record) -> Record:
    steps = record["chunks_total"] + 1  # the last one merges the others
    done = steps if record["status"] == "succeeded" else record["chunks_done"]
    return record | {"progress": done / steps}


def present(record: Record) -> Calibration:
    return Calibration.model_validate(_with_progress(record), extra="ignore")


class ListQuery(PageQuery):
    status: Status | None = field("Only those in this status.", None)
    calculation: Name | None = field("Only this calculation, such as factors/single.", None)
    name: Name | None = field("Only those with exactly this name.", None)


class WaitQuery(Model):
    wait: float = number("Seconds to wait for the job to end before answering.", 0, 3600, 0)


@router.get(
    "", summary="List calibrations", openapi_extra={"parameters": openapi.parameters(ListQuery)}
)
def list_calibrations(request: Request) -> Page[CalibrationEntry]:
    """The entries leave out `request` and `result`, which can be large."""
    asked = query(request, ListQuery)
    if asked.calculation is not None:
        find_calculation(asked.calculation, "/calculation")
    records, before = context(request).store.calibrations.page(**dict(asked))
    items = [CalibrationEntry.model_validate(_with_progress(r), extra="ignore") for r in records]
    return Page(items=items, next=link(request, before))


@router.get(
    "/{id}",
    summary="Read a calibration, or wait for it",
    responses=MISSING,
    openapi_extra={"parameters": openapi.parameters(WaitQuery)},
)
async def get_calibration(request: Request, id: Id) -> Calibration:
    parts = context(request)
    get = parts.store.calibrations.get
    deadline, pause = time.monotonic() + query(request, WaitQuery).wait, 0.02
    while (left := deadline - time.monotonic()) > 0 and not parts.stopping.is_set():
        status = (await run_in_threadpool(get, id, "status"))["status"]
        if status not in UNFINISHED or await request.is_disconnected():
            break
        await asyncio.sleep(min(pause := min(1.5 * pause, 0.25), left))
    return present(await run_in_threadpool(get, id))


@router.post(
    "/{id}/cancel",
    summary="Cancel a job",
    responses=MISSING | documented(conflict="It has already succeeded or failed."),
)
def cancel_calibration(request: Request, id: Id) -> Calibration:
    calibrations = context(request).store.calibrations
    calibrations.end(id, "cancelled")
    found = present(calibrations.get(id))
    if found.status != "cancelled":
        raise HTTPException(409, f"This calibration has already {found.status}. DELETE removes it.")
    return found


@router.delete(
    "/{id}",
    status_code=204,
    response_class=Response,
    summary="Delete a calibration",
    responses=MISSING,
)
def delete_calibration(request: Request, id: Id) -> None:
    """An unfinished job stops."""
    context(request).store.calibrations.delete(id)
