"""Stored soundings. Only their names ever change."""

from pilecal.soil.files.soundings import Sounding
from pilecal.soil.inputs import Cpt
from pilecal.store import metadata
from pilecal.store.database import Record
from pilecal.store.idempotency import Idempotency, KeyedCollection


class Soundings(KeyedCollection):
    table = metadata.soundings
    noun = "sounding"
    listed = ("id", "name", "created_at", "location")

    def add(
        self, name: str | None, sounding: Sounding, idempotency: Idempotency | None = None
    ) -> Record:
        return self._insert_once(
            idempotency,
            name=name,
            location=sounding.location,
            content=sounding.cpt.model_dump(mode="json"),
            reading=sounding.reading.model_dump(mode="json"),
            warnings=[notice.model_dump() for notice in sounding.warnings],
        )

    def content(self, id: str) -> Cpt:
        return self.opened(self.get(id, "id", "content"))

    @staticmethod
    def opened(record: Record) -> Cpt:
        return Cpt(id=record["id"], **record["content"])
