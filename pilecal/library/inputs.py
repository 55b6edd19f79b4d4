"""Arrays, data frames and open files, made into the JSON and the bytes that the rest takes."""

import csv
import io
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any, get_args, get_origin

import narwhals as nw
import numpy as np
from narwhals.dependencies import is_into_dataframe, is_into_series, is_pandas_like_dataframe
from narwhals.typing import IntoDataFrame
from pydantic import BaseModel

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.reading import NamedFile
from pilecal.datasets import reader
from pilecal.datasets.reader import Upload
from pilecal.soil.files import soundings
from pilecal.soil.files.soundings import Sounding

TableLike = str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | IntoDataFrame
_SCALARS = (str, int, float, bool, type(None))


def read_dataset(file: TableLike, **options: Any) -> Upload:
    """Read a table of load tests from a path, bytes, an open file or a data frame.

    The options are those of `POST /v1/datasets`.
    """
    return reader.read_dataset(contents(file), name_of(file), plain(options))


def read_sounding(file: TableLike, **options: Any) -> Sounding:
    """Read a cone test from a GEF, BRO-XML or AGS4 file, a table or a data frame.

    The options are those of `POST /v1/soundings`. Give the result as a request's `cpt`.
    """
    return soundings.read_sounding(contents(file), name_of(file), plain(options))


def name_of(table: Any) -> str | None:
    path = table
    if not isinstance(table, str | os.PathLike):
        path = table.name if isinstance(table, io.IOBase) and hasattr(table, "name") else None
    if not isinstance(path, str | os.PathLike) or path == "<stdin>":
        return None
    return "".join(filter(str.isprintable, Path(path).name))[:200]


def named(table: Any) -> NamedFile:
    return NamedFile.of(contents(table), name_of(table))


def contents(table: Any) -> bytes:
    """No more of a file than shows that it is too large."""
    if isinstance(table, bytes | bytearray):
        return bytes(table)
    if isinstance(table, str | os.PathLike):
        with Path(table).open("rb") as stream:
            return contents(stream)
    if is_into_dataframe(table):
        columns, text = _columns(table), io.StringIO()
        rows = (map(_cell, row) for row in zip(*columns.values(), strict=True))
        csv.writer(text, delimiter="\t").writerows([columns, *rows])
        return text.getvalue().encode("utf-8-sig")
    if not hasattr(table, "read"):
        raise InputError("Give a path, bytes, an open file or a data frame.", "/file")
    data: str | bytes = table.read(limits.BODY_BYTES + 1)
    return data.removeprefix("\ufeff").encode("utf-8-sig") if isinstance(data, str) else data


def _cell(value: Any) -> Any:
    """In a text, 1.234 could be a thousand and more. 1.2340 could not."""
    if isinstance(value, float) and len(repr(value).partition(".")[2]) == 3 and abs(value) >= 1:
        return f"{value:.4f}"
    return value


def _columns(frame: Any) -> dict[str, list[Any]]:
    if is_pandas_like_dataframe(frame):
        frame = frame.reset_index(drop=not any(frame.index.names))  # a named index holds data
        names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
        if len(set(names)) < len(names):
            raise InputError("Two columns of the frame have one name. Rename one.", "/file")
        frame = frame.set_axis(names, axis=1)
    return {c.name: _entries(c) for c in nw.from_native(frame, eager_only=True).iter_columns()}


def _entries(series: Any) -> list[Any]:
    """Null and NaN both stand for a blank."""
    column = nw.from_native(series, series_only=True)
    pairs = zip(column.to_list(), column.is_null().to_list(), strict=True)
    return [None if blank else _without_nan(plain(value)) for value, blank in pairs]


def _without_nan(value: Any) -> Any:
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and math.isnan(value) else value


def _is_list(annotation: Any) -> bool:
    return list in (get_origin(kind) for kind in (annotation, *get_args(annotation)))


def plain(value: Any, model: type[BaseModel] | None = None) -> Any:
    """With only the types of JSON. The request's model tells which frames are lists of rows."""
    if type(value) in _SCALARS:  # not isinstance: NumPy's float is a float too
        return value
    if isinstance(value, Mapping):
        return {key: _field(key, inner, model) for key, inner in value.items()}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return _without_nan(plain(value.tolist())) if value.ndim else value.item()
    if isinstance(value, Upload):
        return value.dataset
    if isinstance(value, Sounding):
        return value.cpt
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, (*_SCALARS, BaseModel)):
        return value
    if is_into_series(value):
        return _entries(value)
    return plain(value.tolist()) if hasattr(value, "tolist") else value


def _field(key: str, value: Any, model: type[BaseModel] | None) -> Any:
    if key == "sweep" and isinstance(value, Mapping):
        return {path: _axis(path, values) for path, values in value.items()}
    if isinstance(value, (*_SCALARS, list, dict)) or not is_into_dataframe(value):
        return plain(value)
    if key == "dataset":
        return read_dataset(value).dataset
    columns, known = _columns(value), model.model_fields.get(key) if model else None
    if known and _is_list(known.annotation):
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return columns


def _axis(path: str, values: Any) -> Any:
    found = plain(values)
    if not isinstance(values, list | tuple) and isinstance(found, list) and None in found:
        raise InputError("This holds a NaN, which would stand for the default.", f"/sweep/{path}")
    return found
