"""Uploading, reading and deleting tables of load tests."""

import contextlib
from datetime import datetime

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from pilecal.bias.dataset import Dataset
from pilecal.core.cases import said_once
from pilecal.core.errors import InputError
from pilecal.core.notices import Notice
from pilecal.core.reading import Reading
from pilecal.core.schema import Model, field
from pilecal.datasets.piles.sources import Lookup
from pilecal.datasets.reader import read_dataset
from pilecal.datasets.roles import DatasetOptions
from pilecal.datasets.summary import EquationSummary, SummaryOptions, summarise
from pilecal.soil.inputs import Cpt
from pilecal.store.database import NotFoundError, Record
from pilecal.store.datasets import Datasets
from service import openapi
from service.context import context
from service.parsing import Name, parse_parameters, query, read_body, read_file
from service.problems import documented
from service.routes import renaming, retrying
from service.routes.paging import Id, Page, PageQuery, link

router = APIRouter(prefix="/datasets", tags=["Datasets"])
MISSING = documented(not_found="There is no such dataset.")
EXAMPLE = """pile,measured_kn,predicted_kn
P1,2450,2100
P2,1830,1950
P3,3120,2400
P4,1540,1710
P5,2760,1980
P6,2050,2230
"""


class UploadQuery(SummaryOptions, DatasetOptions):
    name: Name | None = field("A name for the dataset. By default the file's.", None)


class DatasetEntry(Model):
    id: str = field("Give this as `dataset` in a resistance.")
    name: str | None = field("The name that it was stored under.")
    created_at: datetime = field("When it was stored.")


class StoredDataset(DatasetEntry):
    equations: list[EquationSummary] = field("The statistics of each equation.")
    warnings: list[Notice] = field("Reasons to doubt the table or its statistics.")
    reading: Reading = field("How the file was read.")
    content: Dataset = field("The tests, as they were read.")


def stored_soundings(request: Request) -> Lookup:
    soundings = context(request).store.soundings

    def find(wanted: str) -> Cpt | None:
        with contextlib.suppress(NotFoundError):
            return soundings.content(wanted)
        named = soundings.page(2, None, name=wanted)[0] if wanted.isprintable() else []
        if len(named) > 1:
            raise InputError(f"Several stored soundings are named '{wanted:.60}'. Give one's id.")
        return soundings.content(named[0]["id"]) if named else None

    return find


def _present(
    record: Record, equations: list[EquationSummary], content: Dataset, group_by: str | None
) -> StoredDataset:
    doubts = said_once({equation.name: equation.warnings for equation in equations})
    if group_by:
        doubts += content.ungrouped(group_by)
    return StoredDataset(
        **{key: record[key] for key in (*DatasetEntry.model_fields, "reading")},
        equations=equations,
        warnings=record["warnings"] + doubts,
        content=content.model_copy(update={"id": record["id"]}),
    )


def _summarised(record: Record, options: SummaryOptions) -> StoredDataset:
    content = Datasets.opened(record)
    return _present(record, summarise(content, options), content, options.group_by)


@router.post(
    "",
    status_code=201,
    summary="Upload a table of load tests",
    responses=documented(
        bad_request="The form is malformed.", request_entity_too_large="Too large."
    ),
    openapi_extra={
        "parameters": [*openapi.parameters(UploadQuery), retrying.parameter("dataset")],
        "requestBody": openapi.file_body(EXAMPLE),
    },
)
async def upload_dataset(request: Request, response: Response) -> StoredDataset:
    """The table needs a `measured` column and one or more `predicted` or `predicted_<equation>`
    columns, each with an optional unit, or else `bias` columns. Other columns are kept as labels.
    A workbook of driven piles may name their soundings, layers and load-test curves instead.
    Every row is stored: trimming, fits and groups change only the statistics shown here."""
    file = await read_file(request, await read_body(request))
    options = parse_parameters(UploadQuery, file.parameters)
    datasets, key = context(request).store.datasets, request.headers.get(retrying.HEADER)

    def store() -> StoredDataset:
        idempotency = retrying.of_upload(key, file, options)
        if earlier := datasets.submitted(idempotency):
            return _summarised(earlier, options)
        upload = read_dataset(
            file.data,
            file.name,
            options.model_dump(include=set(DatasetOptions.model_fields)),
            stored_soundings(request),
        )
        equations = summarise(upload.dataset, options)  # first: a refusal must store nothing
        record = datasets.add(options.name or file.name, upload, idempotency)
        return _present(record, equations, upload.dataset, options.group_by)

    stored = await run_in_threadpool(store)
    response.headers["Location"] = f"{request.url.path}/{stored.id}"
    return stored


@router.get(
    "", summary="List datasets", openapi_extra={"parameters": openapi.parameters(PageQuery)}
)
def list_datasets(request: Request) -> Page[DatasetEntry]:
    records, before = context(request).store.datasets.page(**dict(query(request, PageQuery)))
    items = [DatasetEntry.model_validate(record, extra="ignore") for record in records]
    return Page(items=items, next=link(request, before))


@router.get(
    "/{id}",
    summary="Read a dataset",
    responses=MISSING,
    openapi_extra={"parameters": openapi.parameters(SummaryOptions)},
)
def get_dataset(request: Request, id: Id) -> StoredDataset:
    options, record = query(request, SummaryOptions), context(request).store.datasets.get(id)
    return _summarised(record, options)


@router.patch(
    "/{id}",
    summary="Rename a dataset",
    responses=MISSING | renaming.TOO_LARGE,
    openapi_extra=renaming.BODY,
)
async def rename_dataset(request: Request, id: Id) -> DatasetEntry:
    record = await renaming.renamed(request, context(request).store.datasets, id)
    return DatasetEntry.model_validate(record, extra="ignore")


@router.delete(
    "/{id}", status_code=204, response_class=Response, summary="Delete a dataset", responses=MISSING
)
def delete_dataset(request: Request, id: Id) -> None:
    """Its calibrations stay whole: each holds the values that it used."""
    context(request).store.datasets.delete(id)
