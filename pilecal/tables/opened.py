"""A file that is opened once, so that many of its sheets can be read."""

import hashlib
from dataclasses import replace
from functools import cached_property

from pilecal.core import limits
from pilecal.tables.cells import Grid, Row
from pilecal.tables.grid import grids
from pilecal.tables.options import ReadOptions
from pilecal.tables.sheets import is_workbook


class Opened:
    """It stands for a file's bytes wherever a table is proposed."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._rows: dict[str, list[Row]] = {}

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @cached_property
    def _sheets(self) -> dict[str, Grid]:
        """Those that are read when no sheet is named."""
        if not is_workbook(self.data) or len(self.data) > limits.BODY_BYTES:
            return {}
        return {str(grid.sheet): grid for grid in grids(self.data, ReadOptions())}

    @property
    def sheets(self) -> tuple[str, ...]:
        return next((grid.sheets for grid in self._sheets.values()), ())

    def grids(self, options: ReadOptions) -> list[Grid]:
        names = [name for name in self._sheets if options.sheet in (None, name)]
        if not names:  # text, or a sheet that is hidden or is not given by its exact name
            return grids(self.data, options)
        for name in names:
            if name not in self._rows:
                self._rows[name] = list(self._sheets[name].rows)
        return [replace(self._sheets[name], rows=iter(self._rows[name])) for name in names]


Source = bytes | Opened


def bytes_of(source: Source) -> bytes:
    return source.data if isinstance(source, Opened) else source
