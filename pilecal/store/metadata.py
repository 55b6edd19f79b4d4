"""The schema. Alembic creates it; a test holds the migrations to these definitions."""

from datetime import UTC, datetime
from typing import Literal

import sqlalchemy as sa

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED = ("queued", "running")

metadata = sa.MetaData(
    naming_convention={
        "ix": "ix_%(column_0_label)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC. SQLite forgets the zone, and PostgreSQL answers in the session's."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


datasets = sa.Table(
    "datasets",
    metadata,
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("id", sa.String(32), nullable=False, unique=True),
    sa.Column("name", sa.Text),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("reading", sa.JSON, nullable=False),
    sa.Column("warnings", sa.JSON, nullable=False),
    sa.Column("content", sa.JSON, nullable=False),
    sa.Column("idempotency_key", sa.Text, index=True, unique=True),
    sa.Column("fingerprint", sa.String(64)),
)

soundings = sa.Table(
    "soundings",
    metadata,
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("id", sa.String(32), nullable=False, unique=True),
    sa.Column("name", sa.Text),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("location", sa.Text),
    sa.Column("reading", sa.JSON, nullable=False),
    sa.Column("warnings", sa.JSON, nullable=False),
    sa.Column("content", sa.JSON, nullable=False),
    sa.Column("idempotency_key", sa.Text, index=True, unique=True),
    sa.Column("fingerprint", sa.String(64)),
)

# JSON, not JSONB: the order of a sweep's keys is the order of its results.
calibrations = sa.Table(
    "calibrations",
    metadata,
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("id", sa.String(32), nullable=False, unique=True),
    sa.Column("name", sa.Text, index=True),
    sa.Column("calculation", sa.Text, nullable=False),
    sa.Column("status", sa.String(16), nullable=False, index=True),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("finished_at", Moment),
    sa.Column("idempotency_key", sa.Text, unique=True),
    sa.Column("fingerprint", sa.String(64)),
    sa.Column("chunks_total", sa.Integer, nullable=False),
    sa.Column("chunks_started", sa.Integer, nullable=False),
    sa.Column("chunks_done", sa.Integer, nullable=False),
    sa.Column("served_at", sa.Double, nullable=False),
    sa.Column("error", sa.JSON(none_as_null=True)),
    sa.Column("request", sa.JSON, nullable=False),
    sa.Column("result", sa.JSON(none_as_null=True)),
    sa.Column("version", sa.Text),
    sa.Column("chunks_summed", sa.Integer, nullable=False, server_default="0"),
    sa.Column("chunks_ahead", sa.Integer, nullable=False, server_default="0"),
)

# A row exists from a chunk's first claim until the next chunk takes over its sum, or its job ends.
chunks = sa.Table(
    "chunks",
    metadata,
    sa.Column("job", sa.ForeignKey(calibrations.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("leased_until", sa.Double, index=True),
    sa.Column("tally", sa.LargeBinary),
)
