"""An answer as flat tables, for the page and the spreadsheets alike."""

import json
from collections import defaultdict
from itertools import zip_longest
from typing import Any, NamedTuple

from pilecal.reports.document import Document, Json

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


def _by_gauge(step: Json, key: str, depths: list[float]) -> Json:
    gauges = enumerate(zip(depths, step[key], strict=True), 1)
    readings = {f"{key}.#{number} at {depth:g} m": value for number, (depth, value) in gauges}
    return {name: value for name, value in step.items() if name != key} | readings


def _arranged(document: Document, result: Json) -> Json:
    """Lists that belong in their row are spread along it."""
    found = {path: _plain(value) for path, value in result.get("at", {}).items()}
    for key, value in result.items():
        if key == "phi_interval":
            found["phi_interval_low"], found["phi_interval_high"] = value
        elif key == "warning_codes":
            found["warnings"] = " ".join(value)
        elif key == "betas":
            ratios = (document.inputs | result.get("at", {}))["base_to_shaft_ratios"]
            found |= {"ratio": ratios, key: value}
        elif key == "steps" and "depths_m" in result:
            found[key] = [_by_gauge(step, "force_kn", result["depths_m"]) for step in value]
        elif key not in ("at", "depths_m"):
            found[key] = value
    return found


def result_tables(document: Document, nested: bool = True) -> dict[str, Table]:
    if document.calculation == "fields":
        values = document.results[0]["values"]
        return {"values": Table([f"column_{n}" for n in range(len(values[0]))], values)}
    results = [_arranged(document, result) for result in document.results]
    if not nested:
        results = [{k: v for k, v in r.items() if not isinstance(v, list)} for r in results]
    flat = _Flattener()
    flat.add("results", results, {})
    flat.add("summary", document.answer.get("summary", []), {})
    return flat.tables


def input_tables(document: Document) -> dict[str, Table]:
    inputs = dict(document.inputs)
    sweep = {f"sweep.{path}": values for path, values in inputs.pop("sweep", {}).items()}
    if "steps" in inputs:
        depths = inputs.pop("gauge_depths_m")
        inputs["steps"] = [
            _by_gauge(step, "strains_microstrain", depths) for step in inputs["steps"]
        ]
    for key in ("target_beta", "target_pf", "base_to_shaft_ratios"):
        if key in inputs:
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
