"""The `pilecal` command."""

import sys
from typing import Annotated

import typer
from pydantic import ValidationError

from pilecal import PilecalError, __version__
from service.cli.calibrate import calibrate
from service.cli.run import run
from service.settings import Settings
from worker import logs

# Each command imports the libraries that it needs, so that --help and --version answer at once.
app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(calibrate)
app.command()(run)


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _pilecal(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Calibrate LRFD resistance factors for piles and drilled shafts."""


def _settings() -> Settings:
    try:
        settings = Settings()
    except ValidationError as error:
        cures = {"broker_url": "Write it as redis://HOST:PORT/0", "api_keys": "It holds no key"}
        found = {str(fault["loc"][0]): fault["msg"] for fault in error.errors()}
        faults = [f"PILECAL_{name.upper()}: {cures.get(name, why)}." for name, why in found.items()]
        raise PilecalError(" ".join(faults)) from None
    logs.configure(settings.log_level)
    return settings


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    allow_no_keys: Annotated[
        bool, typer.Option("--allow-no-keys", help="Listen beyond loopback with no API keys.")
    ] = False,
) -> None:
    """Run the service. It brings the schema up to date first."""
    from service import server

    chosen = {"allow_no_keys": True} if allow_no_keys else {}
    server.serve(_settings().model_copy(update=chosen), host, port)


@app.command()
def worker(
    concurrency: Annotated[
        int | None, typer.Option(min=1, help="Processes. By default one per core, up to 8.")
    ] = None,
) -> None:
    """Run a Celery worker."""
    from worker.celery_app import run_worker
    from worker.startup import prepare_worker

    settings = _settings()
    if not settings.broker_url:
        raise PilecalError("Set PILECAL_BROKER_URL. Without one, `pilecal serve` runs the jobs.")
    prepare_worker(settings.database_url, settings.broker_url)
    processes = concurrency or settings.concurrency
    run_worker(settings.broker_url, settings.database_url, processes, settings.log_level)


@app.command()
def migrate() -> None:
    """Bring the database's schema up to date."""
    from worker.startup import migrate_database

    migrate_database(_settings().database_url)
    print("The schema is up to date.")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # a Windows pipe cannot carry φ in its own code page
        stream.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    try:
        app()
    except (PilecalError, OSError) as error:
        sys.exit(f"Error: {error}")
