"""Connecting to SQLite or PostgreSQL, and the few queries that all tables share."""

import contextlib
import re
import sqlite3
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from pilecal.core.errors import InputError, PilecalError

Record = dict[str, Any]
UNAVAILABLE = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)
"""What is raised when the database cannot be reached, is too busy, or cannot write."""


class NotFoundError(PilecalError):
    pass


def connect(address: str) -> sa.Engine:
    url = _read_url(address)
    if file := sqlite_file(address):
        file.parent.mkdir(parents=True, exist_ok=True)
        engine = sa.create_engine(url, hide_parameters=True, connect_args={"timeout": 20})
        sa.event.listen(engine, "connect", _prepare_sqlite)
        return engine
    engine = sa.create_engine(
        url.set(drivername="postgresql+psycopg"),
        pool_pre_ping=True,
        pool_timeout=5,
        hide_parameters=True,
        connect_args={
            "connect_timeout": 3,
            # Notice a host that has vanished, even while waiting for its answer.
            "tcp_user_timeout": 10_000,
            "keepalives_idle": 5,
            "keepalives_interval": 2,
            # Behind PgBouncer each transaction may get another session, so keep nothing in one.
            "prepare_threshold": None,
        },
    )
    sa.event.listen(engine, "begin", _begin_postgresql)
    sa.event.listen(engine, "handle_error", _as_unavailable, retval=True)
    return engine


def sqlite_file(address: str) -> Path | None:
    """None for PostgreSQL."""
    url = _read_url(address)
    if url.get_backend_name() != "sqlite":
        return None
    return Path(str(url.database).removeprefix("file:" if "uri" in url.query else ""))


def _read_url(address: str) -> sa.URL:
    advice = "PILECAL_DATABASE_URL must be sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME."
    try:
        url = sa.make_url(address)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(advice) from None
    if "@" in (url.host or ""):  # the rest of the password, which errors would quote
        raise InputError(f"{advice} Write an @ in the password as %40.")
    in_a_file = url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:")
    if not in_a_file and url.get_backend_name() not in ("postgres", "postgresql"):
        raise InputError(advice)
    return url


def _begin_postgresql(connection: sa.Connection) -> None:
    # A worker frozen in mid-transaction must not hold its job's row for ever.
    connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '15s'")


def _as_unavailable(context: sa.engine.ExceptionContext) -> Exception | None:
    """psycopg files these with the faults of programs, but they are the database's state."""
    error = context.original_exception
    read_only, idle_too_long, no_right, no_table = "25006", "25P03", "42501", "42P01"
    if getattr(error, "sqlstate", None) in (read_only, idle_too_long, no_right, no_table):
        return sa.exc.OperationalError(context.statement, None, error)
    return None


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    # Some builds write zeros over all that is deleted, which a nearly full disk has no room for.
    connection.execute("PRAGMA secure_delete = FAST")
    connection.execute("PRAGMA journal_size_limit = 8388608")  # or the log never shrinks
    # The mode is kept in the file. This fails only while another process is setting it too.
    with contextlib.suppress(sqlite3.OperationalError):
        connection.execute("PRAGMA journal_mode = WAL")


def clock(engine: sa.Engine) -> sa.ColumnElement[float]:
    """The database's time in seconds, so that workers need not agree on theirs."""
    if engine.dialect.name == "sqlite":
        return sa.type_coerce((sa.func.julianday("now") - 2440587.5) * 86400.0, sa.Double)
    return sa.cast(sa.extract("epoch", sa.func.clock_timestamp()), sa.Double)


class Collection:
    """Rows that have an id, listed newest first."""

    table: sa.Table
    noun: str
    listed: Sequence[str]
    """The columns that are small enough for a list."""

    def __init__(self, engine: sa.Engine) -> None:
        self.engine = engine

    def _insert(self, **values: Any) -> Record:
        record = {"id": uuid.uuid4().hex, "created_at": datetime.now(UTC)} | values
        with self.engine.begin() as connection:
            connection.execute(self.table.insert(), record)
        return record

    def _has_id(self, id: str) -> sa.ColumnElement[bool]:
        return self.table.c.id == id if re.fullmatch("[0-9a-f]{32}", id) else sa.false()

    def _missing(self, id: str) -> NotFoundError:
        return NotFoundError(
            f"There is no {self.noun} {id!r:.50}. GET /v1/{self.table.name} lists them."
        )

    def get(self, id: str, *columns: str) -> Record:
        query = sa.select(*(self.table.c[columns] if columns else self.table.c))
        with self.engine.connect() as connection:
            row = connection.execute(query.where(self._has_id(id))).mappings().first()
        if row is None:
            raise self._missing(id)
        return dict(row)

    def rename(self, id: str, name: str | None) -> Record:
        """Gives its entry in the list."""
        with self.engine.begin() as connection:
            connection.execute(self.table.update().where(self._has_id(id)).values(name=name))
        return self.get(id, *self.listed)

    def delete(self, id: str) -> None:
        with self.engine.begin() as connection:
            if not connection.execute(self.table.delete().where(self._has_id(id))).rowcount:
                raise self._missing(id)

    def page(
        self, limit: int, before: int | None, **filters: str | None
    ) -> tuple[list[Record], int | None]:
        """Up to `limit` rows, and the `before` of the next page."""
        c = self.table.c
        query = sa.select(c.position, *c[tuple(self.listed)]).order_by(c.position.desc())
        query = query.where(
            *(c[key] == value for key, value in filters.items() if value is not None)
        )
        if before is not None:
            query = query.where(c.position < before)
        with self.engine.connect() as connection:
            rows = [dict(row) for row in connection.execute(query.limit(limit + 1)).mappings()]
        return rows[:limit], rows[limit - 1]["position"] if len(rows) > limit else None
