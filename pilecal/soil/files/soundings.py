"""A cone test from a GEF, BRO-XML or AGS4 file, or from a table."""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.numerics import Array
from pilecal.core.reading import Preview, Reading
from pilecal.core.schema import listing, validate
from pilecal.soil.files import depths
from pilecal.soil.files.ags import read_ags
from pilecal.soil.files.bro import read_bro
from pilecal.soil.files.gef import read_gef
from pilecal.soil.files.logs import Log, ask_location, chosen_location
from pilecal.soil.files.roles import SOUNDING_TABLE, SoundingOptions
from pilecal.soil.inputs import Cpt
from pilecal.tables.columns import read_columns
from pilecal.tables.decoding import decode
from pilecal.tables.grid import file_error
from pilecal.tables.layout import Layout
from pilecal.tables.opened import Source, bytes_of
from pilecal.tables.preview import origin, preview
from pilecal.tables.proposing import propose
from pilecal.tables.sheets import is_workbook

USUAL_FRICTION_RATIOS = (0.0005, 0.2)
MOST_QT_ERROR = 0.02
_FORMATS = {
    r"(?im)^[ \t]*#[ \t]*(GEFID|COLUMNINFO)[ \t]*=": read_gef,
    r"\A\s*<[?!a-zA-Z]": read_bro,
    r'(?im)^"?GROUP"?, ?"?\w{4}"?,*[ \t]*\r*\n"?HEADING': read_ags,
    r'(?i)\A\s*"GROUP",': read_ags,
}


class Sounding(NamedTuple):
    cpt: Cpt
    reading: Reading
    warnings: list[Notice]
    location: str | None
    """The name that the file gives it."""
    locations: list[str]
    """All that the file holds."""


def read_sounding(
    data: Source, name: str | None = None, options: dict[str, Any] | None = None
) -> Sounding:
    """To read many sheets of one workbook, give it as `Opened(data)`."""
    return sounding_of(_log(data, validate(SoundingOptions, options or {})), data, name)


def preview_sounding(data: Source, options: dict[str, Any]) -> Preview:
    log = _log(data, validate(SoundingOptions, options))
    return preview(log.layout, lambda _: sounding_of(log, data, None))


def _log(data: Source, options: SoundingOptions) -> Log:
    return exchange_log(data, options) or table_log(propose(data, options, SOUNDING_TABLE))


def exchange_log(source: Source, options: SoundingOptions) -> Log | None:
    """None unless the content is that of GEF, XML or AGS."""
    data = bytes_of(source)
    if is_workbook(data) or len(data) > limits.BODY_BYTES:
        return None
    try:
        text, encoding = decode(data, options.encoding)
    except InputError:
        if options.encoding or b"\0" in data or not re.match(rb'\s*(#GEFID|"GROUP")', data):
            raise
        text, encoding = decode(data, "latin-1")  # a DOS code page, in remarks that are not read
    start = text[:20_000]
    if re.match(r'\s*"\*\*\w{4}"', start):
        raise file_error("This is AGS 3. Convert it to AGS4, or send its readings as a table.")
    readers = (read for pattern, read in _FORMATS.items() if re.search(pattern, start))
    return next((read(text, encoding, options) for read in readers), None)


def table_log(layout: Layout) -> Log:
    """Keeps the rows of one location, where a column names several."""
    assert isinstance(layout.options, SoundingOptions)
    wanted = layout.options.location
    columns = [at for at, role in layout.label_roles.items() if role == "location"]
    labels = layout.labels_of(layout.data, columns[0]) if columns else []
    names = list(dict.fromkeys(filter(None, labels)))
    if not wanted and (len(names) < 2 or len(names) == len(labels)):  # they number the readings
        return Log(layout, names[0], names) if len(names) == 1 else Log(layout)
    location = chosen_location(names, wanted)
    if location is None:
        ask_location(layout, names, wanted)
    elif len(names) > 1:
        if "" in labels:
            layout.ask("rows", f"{layout.place(columns[0], labels.index(''))} names no location.")
        for row, label in zip(layout.data, labels, strict=True):
            layout.uses[row.number] = "data" if label == location else "excluded"
        layout.data = [row for row in layout.data if layout.uses[row.number] == "data"]
    return Log(layout, location, names)


def sounding_of(log: Log, data: Source, name: str | None) -> Sounding:
    layout = log.layout
    layout.settle()
    _check_columns(layout)
    table = read_columns(layout)
    columns = {}
    for at, numbers in table.numbers.items():
        depths.check_sizes(numbers)
        if layout.roles[at] in ("depth", "length"):
            columns[layout.roles[at]] = depths.below_ground(numbers)
        elif any(value is not None for value in numbers.values):
            columns[layout.roles[at]] = np.array(numbers.converted("stress"), dtype=float)
    layout.settle()
    depth = depths.true_depths(columns.get("depth"), columns.get("length")).round(6)
    qc = columns.get("qc", columns.get("qt", np.full(len(depth), np.nan)))
    kept = _readings(log, depth, columns.get("length", depth), qc)
    fs, u2 = (columns.get(role, np.full(len(depth), np.nan))[kept] for role in ("fs", "u2"))
    _check_friction(layout, qc[kept], fs)
    fields = {
        "depth_m": depth[kept].tolist(),
        "qc_mpa": _listed(qc[kept] / 1000),
        "fs_kpa": _listed(fs),
        "u2_kpa": _listed(u2),
        "area_ratio": _area_ratio(log, kept, qc[kept], u2),
    }
    layout.data = [layout.data[at] for at in sorted(kept)]
    source = origin(layout, data, name).model_copy(update={"warnings": layout.warnings or None})
    try:
        cpt = validate(Cpt, fields | {"origin": source})
    except InputError as error:
        field, why = error.faults[0]
        raise InputError(
            f"As read, {field.split('/')[1]} cannot be right. {why} Set unit if the file's is "
            "wrong, or missing to a code for no reading.",
            "/file",
        ) from None
    return Sounding(cpt, table.reading, layout.warnings, log.location, log.locations)


def _check_columns(layout: Layout) -> None:
    roles = set(layout.roles.values())
    if not layout.data:
        raise file_error("There are no readings below the header. Send the whole file.")
    if not roles & {"depth", "length"}:
        raise InputError("No column holds depths. Set depth_column to one.", "/depth_column")
    if not roles & {"qc", "qt"}:
        raise InputError("No column holds a cone resistance. Set qc_column.", "/qc_column")


def _listed(values: Array) -> list[float | None] | None:
    """To ten figures, which drops the noise of converting a unit."""
    if np.isnan(values).all():
        return None
    return [None if np.isnan(value) else float(f"{value:.10g}") for value in values.tolist()]


def _readings(log: Log, depth: Array, length: Array, qc: Array) -> list[int]:
    """The rows that are kept, from the top down."""
    layout = log.layout
    drilled = np.where(np.isnan(length), depth, length) < log.predrilled_m - 1e-9
    void = ~drilled & (np.isnan(depth) | np.isnan(qc))
    if log.predrilled_m:
        message = (
            f"The hole was pre-drilled to {log.predrilled_m:g} m. Rows above that depth "
            f"({drilled.sum()}) were left out."
        )
        layout.warn(Code.PREDRILLED, message)
    for at in np.flatnonzero(drilled):
        layout.uses[layout.data[at].number] = "excluded"
    kept = np.flatnonzero(~drilled & ~void).tolist()
    code = Code.DOUBTFUL_ROWS if void.sum() > max(len(kept) / 2, 5) else Code.BLANK_CELLS
    depths.leave_out(layout, np.flatnonzero(void).tolist(), code, "for want of a depth or q_c")
    kept = depths.descending(log, depth, kept)
    if len(kept) < 2:
        below = f" below the pre-drilled {log.predrilled_m:g} m" if log.predrilled_m else ""
        raise file_error(f"Fewer than two depths{below} have a cone resistance. Send more.")
    return kept


def _check_friction(layout: Layout, qc: Array, fs: Array) -> None:
    if np.isnan(fs).all():
        message = "No sleeve friction was found, so the soil cannot be classified from this test."
        layout.warn(Code.MISSING_INPUT, message)
    elif (both := np.isfinite(fs) & (qc > 1e-6)).any():
        ratio = float(np.median(fs[both] / qc[both]))
        if not USUAL_FRICTION_RATIOS[0] <= ratio <= USUAL_FRICTION_RATIOS[1]:
            message = (
                f"The median f_s is {100 * ratio:.2g}% of q_c, which no soil gives. Check both "
                "units, and set unit if the file's is wrong."
            )
            layout.warn(Code.FRICTION_RATIO, message)


def _area_ratio(log: Log, kept: list[int], qc: Array, u2: Array) -> float | None:
    """One for the sounding: that of most readings of u₂, since q_t = q_c + (1 − a)·u₂."""
    layout, has_u2 = log.layout, np.isfinite(u2)
    assert isinstance(layout.options, SoundingOptions)
    if "qt" in layout.roles.values():
        message = (
            "There is no q_c, so q_t stands for it, with an area ratio of 1. In soft clay that "
            "overstates q_c."
        )
        layout.warn(Code.CONE_CORRECTION, message)
        return 1.0
    if layout.options.area_ratio:
        return layout.options.area_ratio
    pushes = depths.pushes_of(layout)
    own = np.array([log.area_ratios.get(pushes[at], np.nan) for at in kept])
    if (impossible := (own < 0.3) | (own > 1)).any():
        if (impossible & has_u2).any():
            raise InputError(
                f"The file's area ratio is {own[impossible][0]:g}. Set area_ratio, from 0.3 to 1.",
                "/area_ratio",
            )
        own[impossible] = np.nan
    used = np.isfinite(own) & (has_u2 if has_u2.any() else True)
    counts = Counter(own[used].tolist())
    if not counts:
        return None
    ratio = float(counts.most_common(1)[0][0])
    errors = np.abs((own - ratio) * u2) / np.maximum(qc + (1 - own) * u2, 1)
    if (wrong := errors > MOST_QT_ERROR).any():
        message = (
            f"The pushes have area ratios of {listing(sorted(counts))}, and {ratio:g} was taken "
            f"for all. That moves q_t by over {MOST_QT_ERROR:.0%} at {wrong.sum()} readings."
        )
        layout.warn(Code.CONE_CORRECTION, message)
    return ratio
