"""An uploaded sounding or table of layers, as the fields of a request."""

from collections.abc import Sequence
from functools import partial

from pilecal.core.calculation import Files, Json, Reader, TableFields, only_file, split_options
from pilecal.core.errors import InputError
from pilecal.core.reading import Preview
from pilecal.core.schema import validate
from pilecal.soil.files.layers import LAYER_TABLE, LayerOptions, has_soils, layers_of
from pilecal.soil.files.logs import Log
from pilecal.soil.files.roles import SOUNDING_TABLE, SoundingOptions
from pilecal.soil.files.soundings import exchange_log, sounding_of, table_log
from pilecal.tables.headings import Heading
from pilecal.tables.layout import Layout
from pilecal.tables.options import ReadOptions
from pilecal.tables.preview import preview
from pilecal.tables.proposing import Purpose, propose

_BESIDE_A_FILE = {"area_ratio", "unit_weight_kn_m3"}
"""The fields of `cpt` that a request may add to those of its file."""


class GroundOptions(SoundingOptions, LayerOptions):
    pass


def _candidates(headings: Sequence[Heading], options: ReadOptions) -> list[int]:
    return LAYER_TABLE.candidates(headings, options) or SOUNDING_TABLE.candidates(headings, options)


def _assign(layout: Layout) -> None:
    is_layers = LAYER_TABLE.candidates(layout.headings, layout.options) or (
        has_soils(layout) and not SOUNDING_TABLE.candidates(layout.headings, layout.options)
    )
    (LAYER_TABLE if is_layers else SOUNDING_TABLE).assign(layout)


def _opened(
    model: type[SoundingOptions], purpose: Purpose, data: bytes, parameters: Json
) -> tuple[Log, Json]:
    """The file's rows, and the request's own fields."""
    stated, request = split_options(model, parameters)
    options = validate(model, stated)
    return exchange_log(data, options) or table_log(propose(data, options, purpose)), request


def _fields(log: Log, data: bytes, request: Json) -> TableFields:
    log.layout.settle()
    if "soil" in log.layout.label_roles.values():
        if request.get("layers") is not None:
            raise InputError("The file gives the layers. Leave this out.", "/layers")
        layers, reading, warnings, origin = layers_of(log.layout, data, None)
        source = origin.model_copy(update={"warnings": None})
        return TableFields(request | {"layers": layers}, reading, warnings, [source])
    given = request.get("cpt") or {}
    if not isinstance(given, dict) or set(given) - _BESIDE_A_FILE:
        raise InputError("The file gives the sounding. Leave out its readings or its id.", "/cpt")
    cpt, reading, warnings, *_ = sounding_of(log, data, None)
    if "qt" in log.layout.roles.values():  # it is corrected already
        given = given | {"area_ratio": cpt.area_ratio}
    assert cpt.origin
    source = cpt.origin.model_copy(update={"warnings": None})
    fields = request | {"cpt": cpt.model_dump(mode="json") | given}
    return TableFields(fields, reading, warnings, [source])


def _read(
    model: type[SoundingOptions], purpose: Purpose, files: Files, parameters: Json
) -> TableFields:
    data = only_file(files)
    log, request = _opened(model, purpose, data, parameters)
    return _fields(log, data, request)


def _preview(
    model: type[SoundingOptions], purpose: Purpose, data: bytes, parameters: Json
) -> Preview:
    log, request = _opened(model, purpose, data, parameters)
    return preview(log.layout, lambda _: _fields(log, data, request))


def _reader(model: type[SoundingOptions], purpose: Purpose) -> Reader:
    return Reader(partial(_read, model, purpose), partial(_preview, model, purpose), model)


SOUNDING = _reader(SoundingOptions, SOUNDING_TABLE)
"""Fills `cpt`."""
GROUND = _reader(GroundOptions, Purpose(_candidates, _assign, in_order=True))
"""Fills `cpt` or `layers`, as the headings tell."""
