"""Stored calculations and jobs: polling, listing, cancelling and deleting them."""

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool

from pilecal.core.schema import Model, field, number
from pilecal.reports.document import Document
from pilecal.running.registry import CALCULATIONS, find_calculation
from pilecal.store.database import Record
from pilecal.store.metadata import Status
from service import openapi
from service.context import context
from service.parsing import Name, query
from service.problems import documented
from service.routes import renaming
from service.routes.paging import Id, Page, PageQuery, link
from service.typed import Calibration, CalibrationEntry, calibration_model
from service.views import Part, shown, view_field

router = APIRouter(prefix="/calibrations", tags=["Calibrations"])
MISSING = documented(not_found="There is no such calibration.")
FOUND = openapi.gives("application/json", openapi.reference("Calibration"))


def _with_progress(record: Record) -> Record:
    steps = record["chunks_total"] + 1  # the last one merges the others
    done = steps if record["status"] == "succeeded" else record["chunks_done"]
    return record | {"progress": done / steps}


def _with_view(record: Record, part: Part | None) -> Record:
    if part is None or record["status"] != "succeeded":
        return record
    view = shown(Document(record["calculation"], record["result"]), part)
    return record | {"result": record["result"] | {"view": view}}


def present(record: Record, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """A result passes through its model, which fills in what an earlier release did not store."""
    calculation = CALCULATIONS.get(record["calculation"])
    model = calibration_model(calculation) if calculation else Calibration
    columns = _with_progress(record)
    found = model.model_validate({key: columns[key] for key in model.model_fields})
    return Response(found.model_dump_json(), status, headers, "application/json")


class ListQuery(PageQuery):
    status: Status | None = field("Only those in this status.", None)
    calculation: Name | None = field("Only this calculation, such as factors/single.", None)
    name: Name | None = field("Only those with exactly this name.", None)


class WaitQuery(Model):
    wait: float = number("Seconds to wait for the job to end before answering.", 0, 3600, 0)
    view: Part | None = view_field("the `result`, once there is one")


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
    responses=FOUND | MISSING,
    openapi_extra={"parameters": openapi.parameters(WaitQuery)},
)
async def get_calibration(request: Request, id: Id) -> Response:
    parts, asked = context(request), query(request, WaitQuery)

    def read() -> Response:
        return present(_with_view(parts.store.calibrations.get(id), asked.view))

    if asked.wait:
        return await parts.waiting.answer(request, id, asked.wait, read, asked.view)
    return await run_in_threadpool(read)


@router.post(
    "/{id}/cancel",
    summary="Cancel a job",
    responses=FOUND | MISSING | documented(conflict="It has already succeeded or failed."),
)
def cancel_calibration(request: Request, id: Id) -> Response:
    calibrations = context(request).store.calibrations
    calibrations.end(id, "cancelled")
    record = calibrations.get(id)
    if (status := record["status"]) != "cancelled":
        raise HTTPException(409, f"This calibration has already {status}. DELETE removes it.")
    return present(record)


@router.patch(
    "/{id}",
    summary="Rename a calibration",
    responses=MISSING | renaming.TOO_LARGE,
    openapi_extra=renaming.BODY,
)
async def rename_calibration(request: Request, id: Id) -> CalibrationEntry:
    record = await renaming.renamed(request, context(request).store.calibrations, id)
    return CalibrationEntry.model_validate(_with_progress(record), extra="ignore")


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
