"""A file beside an SQLite database, given up when the disk is too full to cancel or delete.

Deleting is a write too, and a running job takes the last free byte.
"""

import contextlib
import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import sqlalchemy as sa

BYTES = 1 << 20
T = TypeVar("T")


class Reserve:
    def __init__(self, engine: sa.Engine) -> None:
        is_file = engine.dialect.name == "sqlite"
        self._path = Path(f"{engine.url.database}-reserve") if is_file else None

    def keep(self) -> None:
        """Set it aside, if there is room to spare."""
        if self._path is not None and not self._path.exists():
            with contextlib.suppress(OSError):
                if shutil.disk_usage(self._path.parent).free > 2 * BYTES:
                    self._path.write_bytes(os.urandom(BYTES))  # a disk may compress zeros away

    def spend_on(self, write: Callable[[], T]) -> T:
        try:
            return write()
        except sa.exc.OperationalError as error:
            if self._path is None or getattr(error.orig, "sqlite_errorname", "") != "SQLITE_FULL":
                raise
            self._path.unlink(missing_ok=True)
        return write()
