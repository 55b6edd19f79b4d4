"""The files that the commands read and write, and the options that name them."""

import sys
from pathlib import Path
from typing import IO, Annotated

import typer

from pilecal.core.errors import InputError

Report = Annotated[Path | None, typer.Option(dir_okay=False, help="Write an HTML report.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]


def source(path: Path) -> Path | IO[bytes]:
    return sys.stdin.buffer if str(path) == "-" else path


def check_report(report: Path | None, *inputs: Path | None) -> None:
    """Before the work, which may be long."""
    if report is None:
        return
    if not report.absolute().parent.is_dir():
        raise InputError(f"There is no folder {report.parent}.", "--report")
    for path in inputs:
        if path and path.exists() and report.exists() and report.samefile(path):
            what = "request" if path.suffix == ".json" else "table"
            raise InputError(f"That is the {what} itself. Name another file.", "--report")
