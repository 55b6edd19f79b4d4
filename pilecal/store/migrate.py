"""Bringing a database's schema up to date."""

from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError

from pilecal.core.errors import PilecalError

_LOCK = 0x70696C65


def _scripts() -> Path:
    """A wheel carries the migrations inside this package; a checkout has them at its top."""
    packaged = Path(__file__).with_name("migrations")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "migrations"


def _reach(engine: sa.Engine) -> sa.Connection:
    try:
        return engine.connect()
    except sa.exc.DBAPIError as error:
        raise PilecalError(
            f"Cannot open the database of PILECAL_DATABASE_URL: {error.orig}"
        ) from None


def migrate(engine: sa.Engine, revision: str = "head") -> None:
    """Upgrade in one transaction, under a lock, so that several servers may start at once."""
    config = Config()
    config.set_main_option("script_location", str(_scripts()).replace("%", "%%"))
    with _reach(engine) as connection, connection.begin():
        if engine.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))
        config.attributes["connection"] = connection
        try:
            command.upgrade(config, revision)
        except CommandError as error:
            raise PilecalError(
                f"The database is from a newer pilecal, or from another program ({error}). "
                "Upgrade pilecal, or set PILECAL_DATABASE_URL to another database."
            ) from None
