"""The one place that wires the service together."""

import contextlib
import threading
from collections.abc import AsyncIterator

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from pilecal import __version__
from pilecal.running.registry import CALCULATIONS
from pilecal.store import Store
from pilecal.store.migrate import migrate
from service import openapi, page, problems
from service.access import Access
from service.context import Context
from service.cors import NamedOrigins
from service.gate import Gate
from service.metrics import Metrics
from service.monitor import Monitor
from service.routes import (
    calculations,
    calibrations,
    catalogue,
    datasets,
    operation,
    reports,
    soundings,
    tables,
)
from service.settings import Settings
from service.waiting import Waiting
from worker.celery_app import CeleryWorkers
from worker.dispatcher import Dispatcher, Workers
from worker.pool import LocalPool

DESCRIPTION = """
Calibrates LRFD resistance factors (φ) for piles and drilled shafts.

Upload load tests to **/v1/datasets**, then ask **/v1/factors/single** for φ. A fast calculation
answers 200. A simulation answers 202 with a calibration to poll. Always read `warnings`.

A number has no unit unless its name ends in one: `_m`, `_mm`, `_kn`, `_kpa`, `_mpa`.
"""

V1_PROBLEMS = problems.documented(
    unauthorized="The service has keys, and none of them was sent.",
    forbidden="The service has no keys, and this call may come from a foreign web page.",
    request_uri_too_long="The path and query are too long.",
    unprocessable_entity="A field or parameter is wrong. `errors` names each, with the cure.",
    service_unavailable="The database is unavailable.",
)


def _workers(settings: Settings) -> Workers:
    if settings.broker_url:
        return CeleryWorkers(settings.broker_url)
    return LocalPool(settings.database_url, settings.concurrency, settings.log_level)


def create_app(settings: Settings) -> FastAPI:
    """Brings the schema up to date first."""
    store = Store(settings.database_url)
    migrate(store.engine)
    dispatcher = Dispatcher(store, _workers(settings))

    @contextlib.asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        dispatcher.start()
        yield
        dispatcher.stop()
        store.engine.dispose()

    app: FastAPI = FastAPIOffline(
        title="pilecal",
        version=__version__,
        description=DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        servers=[{"url": settings.root_path}] if settings.root_path else None,
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
        generate_unique_id_function=lambda route: route.name,
    )
    metrics, monitor = Metrics(), Monitor(store, dispatcher)
    stopping = threading.Event()
    waiting = Waiting(store.calibrations, stopping)
    app.state.context = Context(settings, store, dispatcher, metrics, monitor, waiting, stopping)
    app.add_middleware(Gate, access=Access(settings), metrics=metrics, root=settings.root_path)
    if settings.origins:  # outside the gate: a preflight has no key, and refusals need the headers
        app.add_middleware(NamedOrigins, origins=settings.origins)
    app.include_router(calculations.router(), prefix="/v1", responses=V1_PROBLEMS)
    for routes in (datasets, soundings, calibrations, reports, catalogue, tables):
        app.include_router(routes.router, prefix="/v1", responses=V1_PROBLEMS)
    app.include_router(operation.router)
    app.include_router(page.router)
    problems.install(app)
    openapi.install(app, list(CALCULATIONS.values()))
    return app
