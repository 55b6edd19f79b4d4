"""Storing a thing once, however often its request is retried."""

from typing import Any, NamedTuple

import sqlalchemy as sa

from pilecal.core.errors import InputError
from pilecal.store.database import Collection, Record


class Idempotency(NamedTuple):
    key: str
    fingerprint: str
    """A digest of the submission, to tell a retry from a key used twice."""


class KeyedCollection(Collection):
    def submitted(self, idempotency: Idempotency | None) -> Record | None:
        """What an earlier request with this key stored."""
        if idempotency is None:
            return None
        query = self.table.select().where(self.table.c.idempotency_key == idempotency.key)
        with self.engine.connect() as connection:
            row = connection.execute(query).mappings().first()
        if row and row["fingerprint"] != idempotency.fingerprint:
            raise InputError(
                "This key was used for a different request. Send a new key with each new request.",
                "/Idempotency-Key",
            )
        return dict(row) if row else None

    def _insert_once(self, idempotency: Idempotency | None, **values: Any) -> Record:
        key, fingerprint = idempotency or (None, None)
        try:
            return self._insert(idempotency_key=key, fingerprint=fingerprint, **values)
        except sa.exc.IntegrityError:  # a retry overtook its first attempt
            if earlier := self.submitted(idempotency):
                return earlier
            raise
