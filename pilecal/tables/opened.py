"""A file that is opened once, so that many of its sheets can be read."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.tables.cells import Grid, Row
from pilecal.tables.grid import grids
from pilecal.tables.options import ReadOptions
from pilecal.tables.sheets import is_workbook, sheet_grids


class Opened:
    """It stands for a file's bytes wherever a table is proposed."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._rows: dict[str, list[Row] | InputError] = {}

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @cached_property
    def _sheets(self) -> dict[str, Grid]:
        """Those that are read when no sheet is named."""
        if not is_workbook(self.data) or len(self.data) > limits.BODY_BYTES:
            return {}
        found = sheet_grids(self.data, None, limits.WORKBOOK_CELLS)
        return {str(grid.sheet): grid for grid in found}

    @property
    def sheets(self) -> tuple[str, ...]:
        return next((grid.sheets for grid in self._sheets.values()), ())

    def grids(self, options: ReadOptions) -> list[Grid]:
        wanted = (options.sheet or "").strip().lower()
        names = [name for name in self._sheets if wanted in ("", name.strip().lower())]
        if not names:  # text, or a sheet that is hidden or is given by number
            return grids(self.data, options)
        return [replace(self._sheets[name], rows=self._drawn(name)) for name in names]

    def _drawn(self, name: str) -> Iterator[Row]:
        """A grid's rows can be drawn only once, so they are kept, or else their refusal."""
        if name not in self._rows:
            try:
                self._rows[name] = list(self._sheets[name].rows)
            except InputError as error:
                self._rows[name] = error
        if isinstance(rows := self._rows[name], InputError):
            raise rows
        yield from rows


Source = bytes | Opened


def bytes_of(source: Source) -> bytes:
    return source.data if isinstance(source, Opened) else source
