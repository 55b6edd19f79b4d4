"""A file that is opened once, so that many of its sheets can be read."""

import hashlib
from collections.abc import Callable, Iterable
from functools import cached_property

from pilecal.core import limits
from pilecal.tables.cells import Grid
from pilecal.tables.grid import grids
from pilecal.tables.options import ReadOptions
from pilecal.tables.sheets import is_workbook, read_sheets


class Opened:
    """It stands for a file's bytes wherever a table is proposed."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._held: dict[str, Callable[[], Grid]] = {}

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @cached_property
    def _visible(self) -> list[str]:
        if not is_workbook(self.data) or len(self.data) > limits.BODY_BYTES:
            return []
        found = read_sheets(self.data, None, limits.WORKBOOK_CELLS)
        self._held |= found
        return list(found)

    @property
    def sheets(self) -> tuple[str, ...]:
        return next((self._held[name]().sheets for name in self._visible), ())

    def hold(self, names: Iterable[str]) -> None:
        """Reads in one go the sheets of these exact names, hidden or not."""
        if wanted := [name for name in names if name not in self._held]:
            self._held |= read_sheets(self.data, wanted, limits.WORKBOOK_CELLS)

    def grids(self, options: ReadOptions) -> list[Grid]:
        if options.sheet in self._held:
            return [self._held[options.sheet]()]
        wanted = (options.sheet or "").strip().lower()
        names = [name for name in self._visible if wanted in ("", name.strip().lower())]
        # Failing those, it is text, or a sheet that is hidden or is given by number.
        return [self._held[name]() for name in names] or grids(self.data, options)


Source = bytes | Opened


def bytes_of(source: Source) -> bytes:
    return source.data if isinstance(source, Opened) else source
