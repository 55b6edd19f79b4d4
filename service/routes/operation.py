"""Routes for those who run the service."""

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from pilecal import __version__
from pilecal.core.schema import Model, field
from service import openapi
from service.context import context
from service.problems import documented

router = APIRouter(tags=["Operation"])


class Health(Model):
    status: str = field("'ok'. /ready says 'degraded' while jobs wait for the broker.")
    version: str = field("The version of pilecal.")


@router.get("/health", summary="Whether the server is alive")
async def health() -> Health:
    return Health(status="ok", version=__version__)


@router.get(
    "/ready",
    summary="Whether it can take requests",
    responses=documented(service_unavailable="The database is unavailable."),
)
def ready(request: Request) -> Health:
    """It is ready without its broker: calculations answer, and jobs are kept for later."""
    parts = context(request)
    parts.store.calibrations.unfinished()
    return Health(
        status="ok" if parts.dispatcher.workers.reachable() else "degraded", version=__version__
    )


@router.get(
    "/metrics",
    summary="Prometheus metrics",
    response_class=Response,
    responses=openapi.gives_file("text/plain"),
)
def metrics(request: Request) -> Response:
    return Response(
        generate_latest(context(request).metrics.registry), media_type=CONTENT_TYPE_LATEST
    )
