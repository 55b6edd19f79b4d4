"""Bringing a database's schema up to date, and checking that it is."""

from functools import cache
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from alembic.util import CommandError

from pilecal.core.errors import PilecalError
from pilecal.version import __version__

_LOCK = 0x70696C65
_REVISION = sa.table("alembic_version", sa.column("version_num"))


class SchemaError(PilecalError):
    """The database's schema is not this version's."""

    def __init__(self, message: str, *, behind: bool) -> None:
        super().__init__(message)
        self.behind = behind
        """Whether migrating would cure it, as a server does when it starts."""


def _scripts() -> Path:
    """A wheel carries the migrations inside this package; a checkout has them at its top."""
    packaged = Path(__file__).with_name("migrations")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "migrations"


@cache
def _revisions() -> list[str]:
    """The newest first."""
    return [script.revision for script in ScriptDirectory(str(_scripts())).walk_revisions()]


def require_current(engine: sa.Engine) -> None:
    """Raises `SchemaError`, or the driver's own error if the database cannot be reached."""
    with engine.connect() as connection:
        try:
            found = connection.scalar(_REVISION.select())
        except sa.exc.DBAPIError:
            connection.rollback()
            if sa.inspect(connection).has_table(_REVISION.name):
                found = connection.scalar(_REVISION.select())
            else:
                found = None
    own, *earlier = _revisions()
    if found is None:
        raise SchemaError(
            "The database has none of pilecal's tables. Check PILECAL_DATABASE_URL. If it is "
            "right, start `pilecal serve` or run `pilecal migrate`.",
            behind=True,
        )
    if found != own:
        behind = found in earlier
        cure = (
            "Start this version's `pilecal serve`, or run `pilecal migrate`."
            if behind
            else "A newer pilecal has migrated it, so upgrade this one."
        )
        raise SchemaError(
            f"The database has schema {found}, and pilecal {__version__} needs {own}. {cure}",
            behind=behind,
        )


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
