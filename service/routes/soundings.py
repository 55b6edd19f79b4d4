"""Uploading, reading and deleting cone tests."""

from datetime import datetime

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from pilecal.core.notices import Notice
from pilecal.core.reading import Reading
from pilecal.core.schema import Model, field
from pilecal.soil.files.roles import SoundingOptions
from pilecal.soil.files.soundings import read_sounding
from pilecal.soil.inputs import Cpt
from pilecal.store.database import Record
from pilecal.store.soundings import Soundings
from service import openapi
from service.context import context
from service.parsing import Name, parse_parameters, query, read_body, read_file
from service.problems import documented
from service.routes import renaming, retrying
from service.routes.paging import Id, Page, PageQuery, link

router = APIRouter(prefix="/soundings", tags=["Soundings"])
MISSING = documented(not_found="There is no such sounding.")
EXAMPLE = """depth_m,qc_mpa,fs_kpa
0.5,1.2,38
1.0,1.1,41
1.5,4.6,52
2.0,9.8,61
2.5,11.4,74
"""


class SoundingQuery(SoundingOptions):
    name: Name | None = field("A name for the sounding. By default the file's.", None)


class SoundingEntry(Model):
    id: str = field("Give this as `cpt` in a request.")
    name: str | None = field("The name that it was stored under.")
    created_at: datetime = field("When it was stored.")
    location: str | None = field("What its file calls it.")


class StoredSounding(SoundingEntry):
    warnings: list[Notice] = field("What was left out, and reasons to doubt the file.")
    reading: Reading = field("How the file was read.")
    cpt: Cpt = field("The readings, from the top down.")


def _present(record: Record) -> StoredSounding:
    kept = (*SoundingEntry.model_fields, "warnings", "reading")
    return StoredSounding(**{key: record[key] for key in kept}, cpt=Soundings.opened(record))


@router.post(
    "",
    status_code=201,
    summary="Upload a cone test",
    responses=documented(
        bad_request="The form is malformed.", request_entity_too_large="Too large."
    ),
    openapi_extra={
        "parameters": [*openapi.parameters(SoundingQuery), retrying.parameter("sounding")],
        "requestBody": openapi.file_body(EXAMPLE),
    },
)
async def upload_sounding(request: Request, response: Response) -> StoredSounding:
    """The file is GEF, BRO-XML or AGS4, or a table of depth, q_c and optionally f_s and u₂, with
    units in its headings. Where it holds several soundings, `location` picks one."""
    file = await read_file(request, await read_body(request))
    options = parse_parameters(SoundingQuery, file.parameters)
    soundings, key = context(request).store.soundings, request.headers.get(retrying.HEADER)

    def store() -> StoredSounding:
        idempotency = retrying.of_upload(key, file, options)
        if earlier := soundings.submitted(idempotency):
            return _present(earlier)
        sounding = read_sounding(file.data, file.name, options.model_dump(exclude={"name"}))
        return _present(soundings.add(options.name or file.name, sounding, idempotency))

    stored = await run_in_threadpool(store)
    response.headers["Location"] = f"{request.url.path}/{stored.id}"
    return stored


@router.get(
    "", summary="List soundings", openapi_extra={"parameters": openapi.parameters(PageQuery)}
)
def list_soundings(request: Request) -> Page[SoundingEntry]:
    records, before = context(request).store.soundings.page(**dict(query(request, PageQuery)))
    items = [SoundingEntry.model_validate(record, extra="ignore") for record in records]
    return Page(items=items, next=link(request, before))


@router.get("/{id}", summary="Read a sounding", responses=MISSING)
def get_sounding(request: Request, id: Id) -> StoredSounding:
    return _present(context(request).store.soundings.get(id))


@router.patch(
    "/{id}",
    summary="Rename a sounding",
    responses=MISSING | renaming.TOO_LARGE,
    openapi_extra=renaming.BODY,
)
async def rename_sounding(request: Request, id: Id) -> SoundingEntry:
    record = await renaming.renamed(request, context(request).store.soundings, id)
    return SoundingEntry.model_validate(record, extra="ignore")


@router.delete(
    "/{id}",
    status_code=204,
    response_class=Response,
    summary="Delete a sounding",
    responses=MISSING,
)
def delete_sounding(request: Request, id: Id) -> None:
    """Its calibrations stay whole: each holds the readings that it used."""
    context(request).store.soundings.delete(id)
