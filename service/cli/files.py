"""The files that the commands read and write, and the options that name them."""

import sys
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any

import typer

from pilecal.core.errors import InputError

if TYPE_CHECKING:
    from pilecal.reports.document import ReportOptions

Report = Annotated[Path | None, typer.Option(dir_okay=False, help="Write an HTML report.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Project = Annotated[str | None, typer.Option(help="For the report's title block.")]
Engineer = Annotated[str | None, typer.Option(help="Who made it, for the title block.")]
Checker = Annotated[str | None, typer.Option(help="Who checks it, for the title block.")]
ComparePhi = Annotated[
    float | None, typer.Option(help="Show the β that this factor, such as a code's, achieves.")
]


def source(path: Path) -> Path | IO[bytes]:
    return sys.stdin.buffer if str(path) == "-" else path


def report_options(report: Path | None, as_json: bool, **given: Any) -> "ReportOptions":
    """An option that nothing would show is refused."""
    from pilecal.core.schema import validate
    from pilecal.reports.document import ReportOptions

    def flag(name: str) -> str:
        return "--" + name.lstrip("/").replace("_", "-")

    for name, value in given.items():
        if value is not None and report is None and (as_json or name != "compare_phi"):
            raise InputError("This goes in a report. Add --report out.html.", flag(name))
    try:
        return validate(ReportOptions, given)
    except InputError as error:
        raise InputError.of([(flag(at), why) for at, why in error.faults]) from None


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
