"""`pilecal calibrate`: from a table of load tests to a table of factors, with no server."""

from pathlib import Path
from typing import Annotated, Any

import typer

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
        Path,
        typer.Argument(
            exists=True,
            dir_okay=False,
            allow_dash=True,
            help="CSV, TSV, xlsx, xls or ods, or - for standard input.",
        ),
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
    cluster_by: Annotated[
        str | None, _option("Tests", "A label column of tests that are alike, such as site.")
    ] = None,
    equation: Annotated[
        list[str] | None, _option("Tests", "Only this equation. Repeatable.")
    ] = None,
    measured: Annotated[str | None, _option("File", "Heading of the measured column.")] = None,
    predicted: Annotated[
        list[str] | None, _option("File", "Heading of a predicted column. Repeatable.")
    ] = None,
    bias: Annotated[
        list[str] | None, _option("File", "Heading of a column of biases. Repeatable.")
    ] = None,
    header_row: Annotated[int | None, _option("File", "The row of the headings.")] = None,
    rows: Annotated[str | None, _option("File", "The rows of data, as 5-30,33.")] = None,
    unit: Annotated[
        list[str] | None, _option("File", "A column's unit, as '$B:kN'. Repeatable.")
    ] = None,
    where: Annotated[
        list[str] | None, _option("File", "Only rows like 'soil:clay'. Repeatable.")
    ] = None,
    missing: Annotated[
        list[str] | None, _option("File", "A code for no value. Repeatable.")
    ] = None,
    footnotes: Annotated[
        str | None, _option("File", "What 2400* means: stopped or ignore.")
    ] = None,
    transpose: Annotated[bool | None, _option("File", "The table runs across the page.")] = None,
    censored: Annotated[str | None, _option("File", "Heading that marks stopped tests.")] = None,
    sheet: Annotated[str | None, _option("File", "The workbook's sheet.")] = None,
    decimal: Annotated[str | None, _option("File", "point or comma.")] = None,
    encoding: Annotated[str | None, _option("File", "Such as cp1251.")] = None,
    ton: Annotated[str | None, _option("File", "metric, short or long.")] = None,
    component: Annotated[str | None, _option("File", "With qu_mpa: side or base.")] = None,
    mi: Annotated[float | None, _option("File", "With qu_mpa: Hoek–Brown m_i.")] = None,
    criterion: Annotated[
        str | None,
        _option("File", "With curves: davisson (default), asce_20_96, chin or settlement_limit."),
    ] = None,
    report: Report = None,
    project: Project = None,
    engineer: Engineer = None,
    checker: Checker = None,
    compare_phi: ComparePhi = None,
    as_json: AsJson = False,
) -> None:
    """Calibrate every equation in a table of load tests. No server is needed."""
    from service.cli.equations import calibrate_all

    check_report(report, file)
    options = report_options(
        report,
        as_json,
        project=project,
        engineer=engineer,
        checker=checker,
        compare_phi=compare_phi,
    )
    request = _given(
        target_beta=target_beta or (None if target_pf else [2.33, 3.0]),
        target_pf=target_pf,
        method=method,
        samples=samples,
        seed=seed,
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
        cluster_by=cluster_by,
        lower_bound=_number_or_word(lower_bound),
    )
    reading = _given(
        measured=measured,
        predicted=predicted,
        censored=censored,
        bias=bias,
        header_row=header_row,
        rows=rows,
        unit=unit,
        where=where,
        missing=missing,
        footnotes=footnotes,
        transpose=transpose,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        ton=ton,
        component=component,
        mi=mi,
        criterion=criterion,
    )
    done = calibrate_all(source(file), reading, equation, tests, request)
    done.show("Load tests" if str(file) == "-" else file.name, report, as_json, options)
    raise typer.Exit(1 if done.refused else 0)
