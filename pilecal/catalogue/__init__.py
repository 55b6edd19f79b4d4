"""Published figures, kept as data files, each with its citation."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


def source(key: str) -> str:
    return str(_read("sources")[key])


@cache
def rows(name: str) -> list[dict[str, Any]]:
    """The entries of one data file. Those in a table inherit the table's own fields."""
    content = _read(name)
    found = []
    for table in content.get("tables", [content]):
        for entry in table["entries"]:
            row = table | entry
            del row["entries"]
            row["citation"] = f"{source(row.pop('source'))}, {row.pop('location')}."
            found.append(row)
    return found


def place_of_loads(preset: str) -> tuple[str, str]:
    """The key of its source, and where in that source it stands."""
    (entry,) = (entry for entry in _read("loads")["entries"] if entry["name"] == preset)
    return entry["source"], entry["location"]


@cache
def entries(name: str) -> dict[str, dict[str, Any]]:
    return {row["name"]: row for row in rows(name)}
