"""Before a server or a worker starts: a bad setting stops it, and an outage is waited out."""

import contextlib
import logging
import signal
import sys
import time
from collections.abc import Callable, Iterator

import sqlalchemy as sa

from pilecal.core.errors import PilecalError
from pilecal.store import health
from pilecal.store.database import connect, sqlite_file
from pilecal.store.migrate import SchemaError, migrate, require_current
from worker.celery_app import CeleryWorkers
from worker.outages import OutageLog, cause, is_outage

SCHEMA_SECONDS = 30.0
"""How long a worker gives a server that started beside it to make the tables."""

log = logging.getLogger("pilecal.startup")


class OutageError(PilecalError):
    """The settings may be right, and the database or the broker is down."""


def prepare_server(database_url: str, broker_url: str | None) -> None:
    if broker_url:
        try:
            _try_broker(broker_url)
        except OutageError as error:
            log.warning("%s Jobs wait until it is back.", error)
    _wait_for(lambda: migrate_database(database_url))


def prepare_worker(database_url: str, broker_url: str) -> None:
    _wait_for(lambda: _try_broker(broker_url))
    _wait_for(lambda: _try_schema(database_url))


def migrate_database(url: str) -> None:
    with _database(url) as engine:
        migrate(engine)
        health.try_tables(engine)


def _try_schema(url: str) -> None:
    if (file := sqlite_file(url)) and not file.exists():  # connecting would create it
        raise SchemaError(
            f"PILECAL_DATABASE_URL names {file.absolute()}, which does not exist. "
            "Give the worker the same database as the server.",
            behind=True,
        )
    with _database(url) as engine:
        require_current(engine)
        health.try_tables(engine)
        health.try_right_to_write(engine)


@contextlib.contextmanager
def _database(url: str) -> Iterator[sa.Engine]:
    engine = connect(url)
    try:
        engine.connect().close()
        yield engine
    except sa.exc.DBAPIError as error:
        raise _failure("the database of PILECAL_DATABASE_URL", error) from None
    finally:
        engine.dispose()


def _try_broker(url: str) -> None:
    with contextlib.closing(CeleryWorkers(url)) as workers:
        try:
            workers.check()
        except Exception as error:  # Kombu passes on those of redis-py and ssl, and its own
            advice = ""
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                advice = (
                    " Use the host name that is on the certificate, "
                    "and name a private authority with ?ssl_ca_certs=FILE."
                )
            raise _failure("the broker of PILECAL_BROKER_URL", error, advice) from None


def _failure(part: str, error: Exception, advice: str = "") -> PilecalError:
    kind = OutageError if is_outage(error) else PilecalError
    return kind(f"Cannot use {part}: {cause(error)}.{advice}")


def _wait_for(attempt: Callable[[], None]) -> None:
    outage = OutageLog(log, "%s. Waiting.", "The wait is over.")
    patience = SCHEMA_SECONDS
    # A container's first process ignores SIGTERM unless it has a handler.
    earlier = signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        while True:
            try:
                attempt()
            except OutageError as error:
                outage.failed(error)
            except SchemaError as error:
                if not error.behind or patience <= 0:
                    raise
                patience -= 0.5
                outage.failed(error)
            else:
                outage.worked()
                return
            time.sleep(0.5)
    finally:
        signal.signal(signal.SIGTERM, earlier)
