"""The calculation report: one HTML page that needs nothing else."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Sequence
from importlib.resources import files
from typing import Any, NamedTuple

import jinja2
import numpy as np

from pilecal import catalogue
from pilecal.reports.document import Document, Json, label, printable, shown
from pilecal.reports.flat import Table, input_tables, result_tables
from pilecal.reports.plots import plots
from pilecal.rock.equations import BASE, SIDE
from pilecal.running.registry import CALCULATIONS

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
MOST_ROWS, MOST_COLUMNS = 300, 11
_HERE = files(__package__)
_METHODS = tomllib.loads(_HERE.joinpath("methods.toml").read_text(encoding="utf-8"))
_TEMPLATE = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(
    _HERE.joinpath("report.html").read_text(encoding="utf-8")
)
_PLOTTED = re.compile(r"line|curve|(modulus|segments|base)\.series")
"""Tables that the plots show better. The exports have them."""
_MAIN = re.compile(r"results|summary|series|layers|segments|.*capacities")
_TITLES = {"results": "", "series": "by ratio", "resistance.series": "load tests"}


class Shown(NamedTuple):
    headings: list[str]
    rows: list[list[str]]
    note: str = ""


def _shown(table: Table, digits: int = 4) -> Shown:
    """A wide table is turned on its side if it is short, and loses its constant columns if not."""
    names, rows, notes = [label(name) for name in table.headings], table.rows[:MOST_ROWS], []
    if names[0] and (len(rows) <= 6 < len(names) or len(rows) == 1):
        lines = [[name, *(shown(row[at], digits) for row in rows)] for at, name in enumerate(names)]
        return Shown([], lines[:MOST_ROWS])
    columns = list(range(len(names)))
    if len(names) > 8:
        same = [at for at in columns if all(row[at] == rows[0][at] for row in table.rows)]
        columns = [at for at in columns if at not in same]
        if same:
            fixed = "; ".join(f"{names[at]} {shown(rows[0][at], digits)}" for at in same)
            notes.append(f"In every row: {fixed}.")
    if len(table.rows) > MOST_ROWS or len(columns) > MOST_COLUMNS:
        size = f"{len(table.rows):,} rows and {len(names)} columns"
        notes.append(f"This is a part of {size}. The xlsx export has them all.")
    columns = columns[:MOST_COLUMNS]
    cells = [[shown(row[at], digits)[:200] for at in columns] for row in rows]
    return Shown([names[at] for at in columns], cells, " ".join(notes))


def _title(name: str) -> str:
    text = _TITLES.get(name, label(name.removesuffix(".series")))
    return text[:1].upper() + text[1:]


def _inputs(document: Document) -> dict[str, Shown]:
    tables = input_tables(document)
    groups = defaultdict(list)
    for path, value in tables.pop("inputs").rows:
        group, _, rest = path.partition(".")
        groups[_title(group) if rest else "General"].append(
            [label(rest or path), shown(value, 6)[:300]]
        )
    found = {name: Shown([], rows) for name, rows in groups.items()}
    for name, table in tables.items():
        if "values" in table.headings:  # the tests read best with their names first
            records = [dict(zip(table.headings, row, strict=True)) for row in table.rows]
            table = Table.of([_test(number, record) for number, record in enumerate(records, 1)])
        title = "Readings" if name == "series" else _title(name)
        found[f"{title}: data" if title in found else title] = _shown(table, 5)
    return found


def _test(number: int, record: Json) -> Json:
    found = {"test": record.pop("rows", number)}
    if "predicted" in record:
        found |= {
            "measured": record["values"] * record["predicted"],
            "predicted": record.pop("predicted"),
        }
    return found | {"bias": record.pop("values")} | record


def _method(document: Document) -> list[dict[str, Any]]:
    inputs, first = document.inputs, document.results[0]
    used = inputs.get("sweep", {}).get("method") or [inputs.get("method")]
    if any("unbounded" in key for result in document.results for key in result):
        used = [*used, "lower_bound"]
    keys = [
        *_METHODS["calculations"][document.calculation],
        *used,
        *({"phi_interval"} & set(first)),
    ]
    return [
        _METHODS["paragraphs"][key] for key in dict.fromkeys(keys) if key in _METHODS["paragraphs"]
    ]


def _results(document: Document) -> dict[str, Table]:
    if document.calculation == "fields":
        values = np.array(document.results[0]["values"])
        statistics = (values.mean(), values.std(), values.min(), values.max())
        return {
            "results": Table(
                ["mean", "standard_deviation", "least", "greatest"], [[*map(float, statistics)]]
            )
        }
    tables = result_tables(document, nested="sweep" not in document.inputs)
    tables = {name: table for name, table in tables.items() if not _PLOTTED.fullmatch(name)}
    headings, rows = tables["results"]
    if document.calculation == "rock-sockets/resistance":
        tables["results"] = _by_equation(headings, rows[0])
    elif len(rows) > 6 and "target_pf" in headings:  # the target β says the same, in less room
        kept = [at for at, name in enumerate(headings) if name != "target_pf"]
        tables["results"] = Table(
            [headings[at] for at in kept], [[row[at] for at in kept] for row in rows]
        )
    return tables


def _by_equation(paths: list[str], values: list[Any]) -> Table:
    records: dict[str, Json] = {}
    for path, value in zip(paths, values, strict=True):
        quantity, _, equation = path.rpartition(".")
        if equation in SIDE + BASE:
            records.setdefault(quantity, {"": label(quantity)})[equation] = value
    return Table.of(list(records.values()))


def _part(document: Document) -> dict[str, Any]:
    title, method = CALCULATIONS[document.calculation].title, _method(document)
    meta = [title] * bool(document.name) + [
        document.calculation,
        f"pilecal {document.answer['version']}",
    ]
    meta += [f"seed {document.inputs['seed']}"] if "seed" in document.inputs else []
    meta += [f"{document.created_at:%Y-%m-%d %H:%M} UTC"] if document.created_at else []
    meta += [document.id] if document.id else []
    tables = _results(document)
    sources = dict.fromkeys(key for paragraph in method for key in paragraph.get("sources", []))
    return {
        "title": printable(document.name or title),
        "meta": meta,
        "main": {_title(n): _shown(t) for n, t in tables.items() if _MAIN.fullmatch(n)},
        "details": {_title(n): _shown(t) for n, t in tables.items() if not _MAIN.fullmatch(n)},
        "warnings": document.answer["warnings"],
        "plots": [plot.svg() for plot in plots(document).values()],
        "inputs": _inputs(document),
        "method": [paragraph["text"] for paragraph in method],
        "references": [catalogue.source(key) for key in sources],
    }


def report(document: Document) -> str:
    part = _part(document)
    return _TEMPLATE.render(title=part["title"], parts=[part], policy=POLICY)


def comparison(title: str, documents: Sequence[Document], notes: Sequence[str]) -> str:
    """The single factors of several equations, side by side and then one by one."""
    keys = ("count", "bias", "cov", "target_beta", "phi", "efficiency", "phi_predictive")
    rows = [
        [shown(d.name), *(shown(r[key], 3) for key in keys)] for d in documents for r in d.results
    ]
    overview = Shown(["equation", *map(label, keys)], rows)
    parts = [_part(document) for document in documents]
    return _TEMPLATE.render(
        title=printable(title), overview=overview, notes=notes, parts=parts, policy=POLICY
    )
