"""An answer as flat tables, at full precision. Programs rely on their names and columns."""

import json
from collections import defaultdict
from itertools import zip_longest
from typing import Any, NamedTuple

from pilecal.core.calculation import Json
from pilecal.reports.document import Document

MOST_NESTED = 2000
_PLACES = {"result": -3, "segment": -2, "top_m": -1, "bottom_m": -1, "warnings": 1}


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[Any]]

    @classmethod
    def of(cls, records: list[Json]) -> "Table":
        headings = list(dict.fromkeys(key for record in records for key in record))
        headings.sort(key=lambda name: _PLACES.get(name, 0))
        return cls(headings, [[record.get(key) for key in headings] for record in records])


class _Flattener:
    """An object's plain fields make a row. A list of objects, or lists side by side, a table."""

    def __init__(self) -> None:
        self.records: dict[str, list[Json]] = defaultdict(list)

    def add(self, table: str, items: list[Json], lead: Json, prefix: str = "") -> None:
        self.records.setdefault(table, [])  # a table comes before those inside it
        for number, item in enumerate(items, 1):
            own = {table.split(".")[-1].removesuffix("s"): number} if len(items) > 1 else {}
            before = sum(map(len, self.records.values()))
            row = self._row(item, prefix, "", lead | own)
            has_parts = sum(map(len, self.records.values())) > before
            self.records[table].append(lead | (own if has_parts else {}) | row)

    def _row(self, item: Json, table: str, path: str, lead: Json) -> Json:
        row: Json = {}
        columns = {}
        for key, value in item.items():
            if isinstance(value, dict):
                row |= self._row(value, table, f"{path}{key}.", lead)
            elif not isinstance(value, list):
                row[path + key] = value
            elif value and isinstance(value[0], dict):
                self.add(table + path + key, value, lead, f"{table}{path}{key}.")
            elif value:
                columns[key] = value
        if columns:
            lines = (
                dict(zip(columns, line, strict=True)) for line in zip_longest(*columns.values())
            )
            self.records[f"{table}{path}series"] += [lead | line for line in lines]
        return row

    @property
    def tables(self) -> dict[str, Table]:
        return {name: Table.of(records) for name, records in self.records.items() if any(records)}


def _plain(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value


def _arranged(document: Document, result: Json) -> Json:
    """Lists that belong in their row are spread along it."""
    found = {path: _plain(value) for path, value in result.get("at", {}).items()}
    for key, value in document.export.result(document.answer["inputs"], result).items():
        if key.endswith("_interval"):
            found[f"{key}_low"], found[f"{key}_high"] = value
        elif key == "warning_codes":
            found["warnings"] = " ".join(value)
        elif key != "at":
            found[key] = value
    return found


def is_whole(document: Document) -> bool:
    """Whether it has few enough results for a workbook to hold their curves and steps."""
    return len(document.answer["results"]) <= MOST_NESTED


def result_tables(document: Document, nested: bool = True) -> dict[str, Table]:
    results = [_arranged(document, result) for result in document.answer["results"]]
    if not nested:
        results = [{k: v for k, v in r.items() if not isinstance(v, list)} for r in results]
    flat = _Flattener()
    flat.add("results", results, {})
    flat.add("summary", document.answer.get("summary", []), {})
    return flat.tables


def main_table(document: Document) -> Table:
    tables = result_tables(document, is_whole(document))
    return tables.get(document.export.main_table) or tables["results"]


def input_tables(document: Document) -> dict[str, Table]:
    inputs = dict(document.export.inputs(document.answer["inputs"]))
    sweep = {f"sweep.{path}": values for path, values in inputs.pop("sweep", {}).items()}
    for key in set(document.export.one_cell) & set(inputs):
        inputs[key] = ", ".join(f"{value:g}" for value in inputs[key])
    flat = _Flattener()
    flat.add("inputs", [inputs], {})
    tables = flat.tables
    headings, (row,) = tables["inputs"]
    fields = [
        [path, value]
        for path, value in zip(headings, row, strict=True)
        if not any(f"sweep.{path}.".startswith(f"{swept}.") for swept in sweep)
    ]
    fields += [[path, ", ".join(str(_plain(v)) for v in values)] for path, values in sweep.items()]
    return tables | {"inputs": Table(["field", "value"], fields)}
