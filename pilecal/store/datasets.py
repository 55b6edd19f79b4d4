"""Stored datasets. Only their names ever change."""

from pilecal.bias.dataset import Dataset
from pilecal.datasets.reader import Upload
from pilecal.store import metadata
from pilecal.store.database import Record
from pilecal.store.idempotency import Idempotency, KeyedCollection


class Datasets(KeyedCollection):
    table = metadata.datasets
    noun = "dataset"
    listed = ("id", "name", "created_at")

    def add(
        self, name: str | None, upload: Upload, idempotency: Idempotency | None = None
    ) -> Record:
        return self._insert_once(
            idempotency,
            name=name,
            content=upload.dataset.model_dump(mode="json"),
            reading=upload.reading.model_dump(mode="json"),
            warnings=[notice.model_dump() for notice in upload.warnings],
        )

    def content(self, id: str) -> Dataset:
        return self.opened(self.get(id, "id", "name", "reading", "warnings", "content"))

    def rename(self, id: str, name: str | None) -> Record:
        record = self.get(id)
        if "origin" not in record["content"]:  # format 1 knows its file only by the old name
            content = self.opened(record).model_dump(mode="json", exclude={"id"})
            with self.engine.begin() as connection:
                connection.execute(
                    self.table.update().where(self._has_id(id)).values(content=content)
                )
        return super().rename(id, name)

    @staticmethod
    def opened(record: Record) -> Dataset:
        content = record["content"]
        if "origin" not in content:  # format 1 kept these beside the tests
            origin = {"file": record["name"], "sheet": record["reading"].get("sheet")}
            content = content | {"origin": origin | {"warnings": record["warnings"] or None}}
        return Dataset(id=record["id"], **content)
