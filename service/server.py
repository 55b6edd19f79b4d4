"""Running the app under uvicorn."""

import gc
import logging
import socket
from types import FrameType

import uvicorn

from pilecal import PilecalError
from service.access import is_loopback
from service.app import create_app
from service.protocol import Protocol
from service.settings import Settings
from worker.startup import prepare_server

log = logging.getLogger("pilecal.service")


def serve(settings: Settings, host: str, port: int) -> None:
    if not (settings.keys or settings.allow_no_keys or is_loopback(host)):
        raise PilecalError(
            f"Anyone who can reach {host or 'this machine'} could read and delete calibrations. "
            "Set PILECAL_API_KEYS, or pass --allow-no-keys."
        )
    prepare_server(settings.database_url, settings.broker_url)
    app = create_app(settings)
    # Or a large sweep spends much of its time having the libraries and its own points scanned.
    gc.freeze()
    gc.set_threshold(50_000)

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            # Answer those who are waiting on a job, and do not raise the signal again afterwards.
            app.state.context.stopping.set()
            self.force_exit, self.should_exit = self.should_exit, True

        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            try:
                await super().startup(sockets)
            except SystemExit:
                log.error("Cannot start. If port %d is taken, choose another with --port.", port)
                raise
            log.info("Open http://%s:%d%s/", host, port, settings.root_path)

    jobs = "Celery workers" if settings.broker_url else "a local pool"
    log.info(
        "Storing in %s, with jobs on %s.",
        app.state.context.store.engine.url.set(query={}).render_as_string(hide_password=True),
        jobs,
    )
    Server(
        uvicorn.Config(
            app,
            host,
            port,
            http=Protocol,
            log_config=None,
            access_log=False,
            timeout_graceful_shutdown=8,
        )
    ).run()
