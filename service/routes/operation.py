"""Routes for those who run the service."""

from fastapi import APIRouter, HTTPException, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from pilecal import __version__
from pilecal.core.schema import Model, field
from service import openapi
from service.context import context
from service.problems import RETRY_SOON, UNAVAILABLE_DETAIL, documented
from worker import dispatcher

router = APIRouter(tags=["Operation"])


class Health(Model):
    status: str = field("'ok'. /ready says 'degraded' while jobs cannot run or writes fail.")
    version: str = field("The version of pilecal.")


class Readiness(Health):
    reasons: list[str] = field("Why it is degraded, in words. The log has the causes.")


@router.get("/health", summary="Whether the server is alive")
async def health() -> Health:
    return Health(status="ok", version=__version__)


@router.get(
    "/ready",
    summary="Whether it can take requests",
    responses=documented(service_unavailable="The database is unavailable."),
)
async def ready(request: Request) -> Readiness:
    """Answers within 5 s. A degraded service is still ready: it calculates, reads and deletes."""
    condition = await context(request).monitor.condition()
    if condition.backlog is None:
        raise HTTPException(503, UNAVAILABLE_DETAIL, RETRY_SOON)
    reasons = []
    if not condition.writable:
        reasons.append("Writes to the database fail. It may be full or read-only.")
    if not condition.broker_up:
        reasons.append("The broker is unavailable, so jobs wait.")
    if condition.unattended_seconds > dispatcher.UNATTENDED_SECONDS:
        reasons.append(
            f"Jobs wait, and no worker has taken any for {condition.unattended_seconds:.0f} s."
        )
    return Readiness(status="degraded" if reasons else "ok", version=__version__, reasons=reasons)


@router.get(
    "/metrics",
    summary="Prometheus metrics",
    response_class=Response,
    responses=openapi.gives_file("text/plain"),
)
async def metrics(request: Request) -> Response:
    parts = context(request)
    text = parts.metrics.text(await parts.monitor.condition())
    return Response(text, media_type=CONTENT_TYPE_LATEST)
