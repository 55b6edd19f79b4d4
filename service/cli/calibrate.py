"""`pilecal calibrate`: from a table of load tests to a table of factors, with no server."""

import re
from itertools import product
from pathlib import Path
from typing import Annotated, Any, get_args

import typer
from rich.console import Console
from rich.progress import Progress

from pilecal import Answer, InputError, read_dataset
from pilecal.bias.fits import Fit
from pilecal.datasets.reader import Upload
from pilecal.factors.requests import new_seed
from pilecal.running.plan import Plan
from service.cli.printing import Calibrated


def _option(panel: str, text: str) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, show_default=False)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (None, [])}


def _number_or_word(text: str | None) -> float | str | None:
    try:
        return float(text or "")
    except ValueError:
        return text


def calibrate(
    file: Annotated[
        Path, typer.Argument(exists=True, dir_okay=False, help="CSV, TSV, xlsx or xls.")
    ],
    target_beta: Annotated[
        list[float] | None, _option("Method", "Repeatable. Default: 2.33 and 3.")
    ] = None,
    target_pf: Annotated[
        list[float] | None, _option("Method", "In place of --target-beta.")
    ] = None,
    method: Annotated[
        str | None,
        _option("Method", "exact (default), form, modified_fosm, fosm, bilinear, monte_carlo."),
    ] = None,
    samples: Annotated[int | None, _option("Method", "For monte_carlo. Default: 1000000.")] = None,
    seed: Annotated[int | None, _option("Method", "For monte_carlo.")] = None,
    estimator: Annotated[str | None, _option("Method", "importance (default) or count.")] = None,
    preset: Annotated[
        str | None, _option("Loads", "aashto-2010 (default), aashto-2007, iran-nbr or nbcc.")
    ] = None,
    dead_to_live: Annotated[float | None, _option("Loads", "Dead over live load.")] = None,
    span_m: Annotated[float | None, _option("Loads", "Bridge span, in place of that.")] = None,
    importance_factor: Annotated[float | None, _option("Loads", "Default: 1.")] = None,
    trim_sigma: Annotated[
        float | None, _option("Tests", "Drop tests this many standard deviations out.")
    ] = None,
    lower_bound: Annotated[
        str | None, _option("Tests", "A fraction of the prediction, or least, or mean.")
    ] = None,
    fit: Annotated[str | None, _option("Tests", "moments (default), likelihood or tail.")] = None,
    tail_fraction: Annotated[float | None, _option("Tests", "For tail. Default: 0.5.")] = None,
    group_by: Annotated[str | None, _option("Tests", "A label column, such as soil.")] = None,
    equation: Annotated[
        list[str] | None, _option("Tests", "Only this equation. Repeatable.")
    ] = None,
    measured: Annotated[str | None, _option("File", "Heading of the measured column.")] = None,
    predicted: Annotated[
        list[str] | None, _option("File", "Heading of a predicted column. Repeatable.")
    ] = None,
    censored: Annotated[str | None, _option("File", "Heading that marks stopped tests.")] = None,
    sheet: Annotated[str | None, _option("File", "The workbook's sheet.")] = None,
    decimal: Annotated[str | None, _option("File", "point or comma.")] = None,
    encoding: Annotated[str | None, _option("File", "Such as cp1251.")] = None,
    ton: Annotated[str | None, _option("File", "metric, short or long.")] = None,
    component: Annotated[str | None, _option("File", "With qu_mpa: side or base.")] = None,
    mi: Annotated[float | None, _option("File", "With qu_mpa: Hoek–Brown m_i.")] = None,
    report: Annotated[
        Path | None, typer.Option(dir_okay=False, help="Write an HTML report.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")] = False,
) -> None:
    """Calibrate every equation in a table of load tests. No server is needed."""
    if report and report.exists() and report.samefile(file):
        raise InputError("That is the table itself. Name another file.", "--report")
    request = _given(
        target_beta=target_beta or (None if target_pf else [2.33, 3.0]),
        target_pf=target_pf,
        method=method,
        samples=samples,
        seed=new_seed() if seed is None else seed,
        estimator=estimator,
        loads=_given(
            preset=preset,
            dead_to_live=dead_to_live,
            span_m=span_m,
            importance_factor=importance_factor,
        ),
    )
    tests = _given(
        trim_sigma=trim_sigma,
        fit=fit,
        tail_fraction=tail_fraction,
        group_by=group_by,
        lower_bound=_number_or_word(lower_bound),
    )
    reading = _given(
        measured=measured,
        predicted=predicted,
        censored=censored,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        ton=ton,
        component=component,
        mi=mi,
    )
    try:
        upload = read_dataset(file, **reading)
        plans, refused = _plans(upload, equation or list(upload.dataset.equations), tests, request)
    except InputError as error:
        raise _in_flags(error) from None
    ranked = sorted(_run(plans).items(), key=lambda pair: -pair[1].results[-1].efficiency)
    done = Calibrated(upload, dict(ranked), refused)
    if report:
        done.write_report(report, file.name)
    if as_json:
        done.print_json()
    else:
        done.print_table()
    raise typer.Exit(1 if refused else 0)


def _plans(
    upload: Upload, names: list[str], tests: dict[str, Any], request: dict[str, Any]
) -> tuple[dict[str, Plan], dict[str, str]]:
    """An equation whose own tests are unusable is reported, and does not stop the others."""
    plans, refused = {}, {}
    groups = [*upload.dataset.groups(tests["group_by"])] if "group_by" in tests else [None]
    of_the_tests = ["/resistance/dataset"] + ["/resistance/fit"] * (
        tests.get("fit") in get_args(Fit)
    )
    of_the_tests += ["/resistance/lower_bound"] * (tests.get("lower_bound") in ("least", "mean"))
    for equation, group in product(names, groups):
        name = equation if group is None else f"{equation}, {group or '(blank)'}"
        resistance = {"dataset": upload.dataset, "equation": equation, "group": group} | tests
        try:
            plans[name] = Plan("factors/single", request | {"resistance": resistance})
        except InputError as error:
            if any(pointer not in of_the_tests for pointer, _ in error.faults):
                raise
            refused[name] = error.faults[0][1]
    return plans, refused


def _in_flags(error: InputError) -> InputError:
    """The same faults, naming flags where the service names fields."""

    def flag(pointer: str) -> str:
        name = re.sub(r"/\d+$", "", pointer).split("/")[-1]
        return "" if name in ("", "file") else "--" + name.replace("_", "-")

    return InputError.of(
        [(flag(at), re.sub(r"\b(decimal|ton)=", r"--\1 ", why)) for at, why in error.faults]
    )


def _run(plans: dict[str, Plan]) -> dict[str, Answer[Any]]:
    chunks = sum(plan.chunks for plan in plans.values() if plan.is_job)
    console = Console(stderr=True)
    with Progress(
        console=console, transient=True, disable=not (chunks and console.is_terminal)
    ) as bar:
        task = bar.add_task("Simulating", total=chunks)
        return {name: plan.answer(lambda: bar.advance(task)) for name, plan in plans.items()}
