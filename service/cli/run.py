"""`pilecal run`: any calculation in the table, with no server."""

import contextlib
import json
from pathlib import Path
from typing import Annotated, Any

import typer

from pilecal.core.errors import InputError
from service.cli.files import (
    AsJson,
    Checker,
    ComparePhi,
    Engineer,
    Project,
    Report,
    check_report,
    report_options,
    source,
)


def run(
    calculation: Annotated[
        str | None, typer.Argument(help="Such as factors/single. Leave it out to list them.")
    ] = None,
    request: Annotated[
        Path | None,
        typer.Argument(
            exists=True,
            dir_okay=False,
            allow_dash=True,
            help="A JSON file, or - for standard input.",
        ),
    ] = None,
    table: Annotated[
        Path | None,
        typer.Option(
            exists=True,
            dir_okay=False,
            allow_dash=True,
            help="A load test's readings, a sounding, soil layers, or the tests behind a factor.",
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="PATH=VALUE", help="Sets a field, as loads.dead_to_live=2. Repeatable."
        ),
    ] = None,
    as_json: AsJson = False,
    report: Report = None,
    project: Project = None,
    engineer: Engineer = None,
    checker: Checker = None,
    compare_phi: ComparePhi = None,
    example: Annotated[
        bool, typer.Option("--example", help="Print a request to start from.")
    ] = False,
) -> None:
    """Run any calculation. No server is needed."""
    from pilecal.library.calculating import plan_of
    from pilecal.reports.document import Document
    from pilecal.running.comparing import require_comparable
    from pilecal.running.registry import find_calculation, listed
    from service.cli import printing

    if calculation is None:
        print("\n".join(listed()))
        return
    found = find_calculation(calculation.removeprefix("/").removeprefix("v1/"))
    if example:
        if request or table or report:
            raise InputError(
                "This only prints a request. Pipe it to `pilecal run … -`.", "--example"
            )
        printing.print_json(_changed(found.example, settings or []))
        return
    if not (request or table or settings):
        raise InputError(f"Give a request. `pilecal run {found.name} --example` prints one.")
    if str(request) == str(table) == "-":
        raise InputError("Only one of the request and the table can be standard input.", "--table")
    check_report(report, request, table)
    options = report_options(
        report,
        as_json,
        project=project,
        engineer=engineer,
        checker=checker,
        compare_phi=compare_phi,
    )
    if compare_phi is not None:
        require_comparable(found, "--compare-phi")
    fields = _changed(_read(request) if request else {}, settings or [])
    (answer,) = printing.answers([plan_of(found.name, fields, source(table) if table else None)])
    document = Document(found.name, answer.model_dump(mode="json"))
    if report:
        printing.write_report(document.page(options), report)
    if as_json:
        printing.print_json(document.answer)
    else:
        printing.print_page(document.page(options))


def _read(path: Path) -> dict[str, Any]:
    from pilecal.library.inputs import contents

    try:
        fields = json.loads(contents(source(path)))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"The request is not valid JSON: {error}. A table goes after --table."
        ) from None
    if not isinstance(fields, dict):
        raise InputError("The request must be a JSON object. --example prints one.")
    return fields


def _changed(request: dict[str, Any], settings: list[str]) -> dict[str, Any]:
    for setting in settings:
        path, equals, text = setting.partition("=")
        if not (path and equals):
            raise InputError(f"Write '{setting}' as PATH=VALUE, such as target_beta=3.", "--set")
        value: Any = text
        with contextlib.suppress(ValueError, RecursionError):  # what is not JSON is a word
            value = json.loads(text)
        keys = path.split(".", 1) if path.startswith("sweep.") else path.split(".")
        request = _with(request, keys, value, path)
    return request


def _with(node: Any, keys: list[str], value: Any, path: str) -> Any:
    if not keys:
        return value
    key, rest = keys[0], keys[1:]
    if isinstance(node, list) and key.isdecimal() and int(key) < len(node):
        return [
            _with(item, rest, value, path) if at == int(key) else item
            for at, item in enumerate(node)
        ]
    if node is not None and not isinstance(node, dict):
        raise InputError(f"In {path}, there is no part '{key}'.", "--set")
    fields = node or {}
    return fields | {key: _with(fields.get(key), rest, value, path)}
