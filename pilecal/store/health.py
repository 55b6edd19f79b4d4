"""Trials of the database that leave nothing behind. Each raises what a real call would."""

import secrets
import sqlite3
import uuid
from datetime import UTC, datetime

import sqlalchemy as sa

from pilecal.store.database import clock
from pilecal.store.metadata import calibrations, chunks, datasets, metadata

# SQLite keeps the first 2 MB of a transaction in memory, and only the rest reaches the disk.
_TRIAL_BYTES = {"sqlite": 2_500_000, "postgresql": 250_000}
_SQLITE_REFUSALS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_IOERR)
_POSTGRESQL_REFUSALS = ("53100", "58030", "25006", "42501")  # full, I/O, read-only, no right


def try_tables(engine: sa.Engine) -> None:
    with engine.connect() as connection:
        for table in metadata.sorted_tables:
            connection.execute(table.select().limit(0))


def try_right_to_write(engine: sa.Engine) -> None:
    with engine.connect() as connection:
        connection.execute(calibrations.update().where(sa.false()).values(name=None))


def try_room_to_write(engine: sa.Engine) -> None:
    """Write a row that needs new space, and roll it back."""
    row = {
        "position": -1,  # so as not to use up the sequence
        "id": uuid.uuid4().hex,
        "created_at": datetime.now(UTC),
        "reading": {},
        "warnings": [],
        "content": secrets.token_hex(_TRIAL_BYTES[engine.dialect.name] // 2),
    }
    with engine.connect() as connection:
        connection.execute(datasets.insert(), row)


def is_refused_write(error: Exception) -> bool:
    """Whether the database was reached, and is full or read-only."""
    cause = getattr(error, "orig", None)
    return (
        getattr(cause, "sqlite_errorcode", 0) & 0xFF in _SQLITE_REFUSALS
        or getattr(cause, "sqlstate", None) in _POSTGRESQL_REFUSALS
    )


def any_chunk_is_held(engine: sa.Engine) -> bool:
    """Whether some live worker is running a chunk."""
    held = sa.exists().where(chunks.c.leased_until >= clock(engine))
    with engine.connect() as connection:
        return bool(connection.scalar(sa.select(held)))
