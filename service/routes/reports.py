"""A calibration as a report, as plots and as spreadsheets.

The modules that draw and write are imported on first use: they would double the server's start.
"""

import re
from difflib import get_close_matches
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Path, Request, Response

from pilecal.core.schema import Model, Text, field, suggestion
from pilecal.reports.document import Document, ReportOptions
from pilecal.reports.html import POLICY, report
from pilecal.store.database import NotFoundError
from service import openapi
from service.context import context
from service.parsing import parse_parameters, query
from service.problems import documented
from service.routes.paging import Id, Page

router = APIRouter(
    prefix="/calibrations/{id}",
    tags=["Reports"],
    responses=documented(not_found="There is no such thing.", conflict="It has no result."),
)
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class PlotEntry(Model):
    name: str = field("Its name in /plots/{name}.svg.")
    title: str = field("What it shows.")


class ExportQuery(Model):
    table: Text | None = field("Another table than the main one, such as warnings.", None)


def _gives(media_type: str) -> dict[str, Any]:
    return {"response_class": Response, "responses": openapi.gives_file(media_type)}


def _document(request: Request, id: str) -> Document:
    columns = ("calculation", "result", "name", "id", "created_at", "status")
    record = context(request).store.calibrations.get(id, *columns)
    if record["status"] != "succeeded":
        raise HTTPException(409, f"This calibration is {record['status']}, and has no result.")
    return Document(*(record[column] for column in columns[:-1]))


def _file(document: Document, content: str | bytes, media_type: str, suffix: str) -> Response:
    stem = re.sub(r"[^\w.-]+", "-", document.name or "").strip("-.")[:80] or str(document.id)
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", stem)
    way = "inline" if suffix.endswith((".html", ".svg")) else "attachment"
    names = f"filename=\"{plain}{suffix}\"; filename*=UTF-8''{quote(stem)}{suffix}"
    headers = {
        "Content-Disposition": f"{way}; {names}",
        "Content-Security-Policy": POLICY,
        "X-Content-Type-Options": "nosniff",
    }
    return Response(content, headers=headers, media_type=media_type)


@router.get(
    "/report",
    summary="The calculation report, as one page",
    openapi_extra={"parameters": openapi.parameters(ReportOptions)},
    **_gives("text/html"),
)
def get_report(request: Request, id: Id) -> Response:
    given = [(name, value) for name, value in request.query_params.multi_items() if value]
    # Version 1.0 took no parameters here, and passed over any that a link carried.
    known = [pair for pair in given if get_close_matches(pair[0], ReportOptions.model_fields)]
    options, document = parse_parameters(ReportOptions, known), _document(request, id)
    return _file(document, report(document.page(options)), "text/html", ".html")


@router.get(
    "/export.csv",
    summary="The results as CSV",
    openapi_extra={"parameters": openapi.parameters(ExportQuery)},
    **_gives("text/csv"),
)
def export_csv(request: Request, id: Id) -> Response:
    from pilecal.reports.exports import to_csv

    table, document = query(request, ExportQuery).table, _document(request, id)
    return _file(document, to_csv(document, table), "text/csv", ".csv")


@router.get("/export.xlsx", summary="Results, warnings and inputs as a workbook", **_gives(XLSX))
def export_xlsx(request: Request, id: Id) -> Response:
    from pilecal.reports.exports import to_xlsx

    document = _document(request, id)
    return _file(document, to_xlsx(document), XLSX, ".xlsx")


@router.get("/plots", summary="List its plots")
def list_plots(request: Request, id: Id) -> Page[PlotEntry]:
    found = _document(request, id).view().plots
    return Page(items=[PlotEntry(name=name, title=p.title) for name, p in found.items()], next=None)


@router.get("/plots/{name}.svg", summary="One plot", **_gives("image/svg+xml"))
def get_plot(
    request: Request,
    id: Id,
    name: Annotated[str, Path(description="As /plots lists it.", examples=["phi-beta"])],
) -> Response:
    from pilecal.reports.canvas import svg

    document = _document(request, id)
    found = document.view().plots
    if name not in found:
        raise NotFoundError(f"This calibration has no such plot. {suggestion(name, list(found))}")
    return _file(document, svg(found[name]), "image/svg+xml", f"-{name}.svg")
