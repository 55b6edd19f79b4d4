"""Stored calibrations: finished calculations, and jobs from submission to their end."""

from datetime import UTC, datetime
from functools import partial
from typing import Any

import sqlalchemy as sa

from pilecal.store.database import Record
from pilecal.store.idempotency import Idempotency, KeyedCollection
from pilecal.store.metadata import UNFINISHED, Status, calibrations, chunks
from pilecal.store.reserve import Reserve


class Calibrations(KeyedCollection):
    table = calibrations
    noun = "calibration"
    listed = (
        *("id", "name", "calculation", "status", "error"),
        *("created_at", "finished_at", "chunks_total", "chunks_done"),
    )

    def __init__(self, engine: sa.Engine, version: str) -> None:
        super().__init__(engine)
        self._version = version
        self._reserve = Reserve(engine)

    def add(
        self,
        calculation: str,
        name: str | None,
        request: dict[str, Any],
        *,
        result: dict[str, Any] | None = None,
        chunks_total: int = 0,
        idempotency: Idempotency | None = None,
    ) -> Record:
        """Store a result, or without one a job of so many chunks."""
        self._reserve.keep()
        now = datetime.now(UTC)
        return self._insert_once(
            idempotency,
            calculation=calculation,
            name=name,
            request=request,
            result=result,
            error=None,
            status="succeeded" if result else "queued",
            created_at=now,
            finished_at=now if result else None,
            chunks_total=chunks_total,
            chunks_started=0,
            chunks_done=0,
            served_at=0.0,
            version=self._version,
        )

    def end(self, id: str, status: Status, **outcome: dict[str, Any]) -> bool:
        """End an unfinished job with a `result` or an `error`. The first to try wins."""
        ending = calibrations.update().where(
            self._has_id(id), calibrations.c.status.in_(UNFINISHED)
        )
        ending = ending.values({"status": status, "finished_at": datetime.now(UTC)} | outcome)
        if status == "cancelled":
            return self._reserve.spend_on(partial(self._end, id, ending))
        # A worker has no say in a job that a later version took over.
        return self._end(id, ending.where(calibrations.c.version == self._version))

    def _end(self, id: str, ending: sa.Update) -> bool:
        with self.engine.begin() as connection:
            ended = bool(connection.execute(ending).rowcount)
            if ended:
                connection.execute(chunks.delete().where(chunks.c.job == id))
        return ended

    def delete(self, id: str) -> None:
        self._reserve.spend_on(partial(super().delete, id))

    def unfinished_ids(self) -> set[str]:
        query = sa.select(calibrations.c.id).where(calibrations.c.status.in_(UNFINISHED))
        with self.engine.connect() as connection:
            return set(connection.scalars(query))

    def unfinished(self) -> dict[str, int]:
        """The number of jobs in each unfinished status."""
        status = calibrations.c.status
        query = sa.select(status, sa.func.count()).where(status.in_(UNFINISHED)).group_by(status)
        with self.engine.connect() as connection:
            found = {row[0]: row[1] for row in connection.execute(query)}
        return dict.fromkeys(UNFINISHED, 0) | found
