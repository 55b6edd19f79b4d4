"""How a file would be read, before anything is stored."""

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool

from pilecal.core.errors import InputError
from pilecal.core.reading import Preview
from pilecal.core.schema import suggestion
from pilecal.datasets.piles.sources import Lookup
from pilecal.datasets.reader import preview_dataset
from pilecal.datasets.roles import DatasetOptions
from pilecal.load_tests.roles import ReadingsOptions
from pilecal.running.registry import CALCULATIONS
from pilecal.soil.files.readers import GroundOptions
from pilecal.soil.files.soundings import preview_sounding
from service import openapi
from service.parsing import File, as_fields, parse_parameters, read_body, read_file
from service.problems import documented
from service.routes.calculations import StoreQuery
from service.routes.datasets import EXAMPLE, UploadQuery, stored_soundings
from service.routes.soundings import SoundingQuery

router = APIRouter(prefix="/tables", tags=["Tables"])
_FOR = {
    "name": "for",
    "in": "query",
    "description": "The route that would read it, less /v1/, such as load-tests/capacity.",
    "schema": {"type": "string", "default": "datasets"},
}
_OPTIONS = {
    p["name"]: p
    for m in (DatasetOptions, ReadingsOptions, GroundOptions)
    for p in openapi.parameters(m)
}


def _preview(file: File, stored: Lookup) -> Preview:
    route = dict(file.parameters).get("for", "datasets").removeprefix("/").removeprefix("v1/")
    pairs = [(key, value) for key, value in file.parameters if key != "for"]
    if route == "datasets":
        options = parse_parameters(UploadQuery, pairs)
        return preview_dataset(
            file.data, options.model_dump(include=set(DatasetOptions.model_fields)), stored
        )
    if route == "soundings":
        asked = parse_parameters(SoundingQuery, pairs)
        return preview_sounding(file.data, asked.model_dump(exclude={"name"}))
    calculation = CALCULATIONS.get(route)
    if calculation is None or calculation.reader is None:
        known = [
            "datasets",
            "soundings",
            *(name for name, row in CALCULATIONS.items() if row.reader),
        ]
        raise InputError(f"That route takes no table. {suggestion(route, known)}", "/for")
    model, reader = calculation.request, calculation.reader
    fields = as_fields(
        model, reader.options, (p for p in pairs if p[0] not in StoreQuery.model_fields)
    )
    for key in set(fields) - {*model.model_fields, *reader.options.model_fields}:
        raise InputError("Unknown field. Check its spelling against /docs.", f"/{key:.100}")
    return reader.preview(file.data, fields)


@router.post(
    "/preview",
    summary="See how a table would be read",
    responses=documented(
        bad_request="The form is malformed.", request_entity_too_large="Too large."
    ),
    openapi_extra={
        "parameters": [_FOR, *_OPTIONS.values()],
        "requestBody": openapi.file_body(EXAMPLE),
    },
)
async def preview_table(request: Request) -> Preview:
    """It takes the parameters of the route that `for` names, and stores nothing. Any file that
    opens gets an answer, with a question for whatever is still open."""
    file = await read_file(request, await read_body(request))
    return await run_in_threadpool(_preview, file, stored_soundings(request))
