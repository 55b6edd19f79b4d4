"""Soil layers from a table, one a row from the ground down."""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple, get_args

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.reading import Origin, Reading
from pilecal.core.schema import Text, field, listing, validate
from pilecal.soil.files.depths import below_ground, check_sizes
from pilecal.soil.files.roles import ELEVATION
from pilecal.soil.inputs import Soil, SoilLayer
from pilecal.tables.columns import Numbers, read_columns
from pilecal.tables.grid import file_error
from pilecal.tables.headings import Heading, slug
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import looks_numeric
from pilecal.tables.opened import Source
from pilecal.tables.options import ReadOptions
from pilecal.tables.preview import origin
from pilecal.tables.proposing import Purpose, propose
from pilecal.tables.roles import Role, word

JOINT_M = 0.011
"""How far a layer's top may lie from the bottom above it, for rounding."""


class LayerOptions(ReadOptions):
    bottom_column: Text | None = field(
        "The column of each layer's bottom, by its heading or as $B, if it is unclear.", None
    )
    soil_column: Text | None = field("Likewise that of its kind of soil.", None)
    unit_weight_column: Text | None = field("Likewise its total unit weight's.", None)
    su_column: Text | None = field("Likewise its undrained strength's.", None)
    friction_angle_column: Text | None = field("Likewise its friction angle's.", None)
    n60_column: Text | None = field("Likewise its blow count's.", None)


class Layers(NamedTuple):
    layers: list[dict[str, Any]]
    reading: Reading
    warnings: list[Notice]
    origin: Origin


_BOTTOM = Role("bottom", "length", (word("bottom|base|to|bot"),), ELEVATION)
_TOP = Role("top", "length", (word("top|from"),), ELEVATION)
_THICKNESS = Role("thickness", "length", ("thick",))
_SOIL = Role(
    "soil", None, (r"^soil(_type|_kind)?$", r"^(type|kind|material)$", r"^(soil_)?description$")
)
_WEIGHT = Role(
    "unit_weight",
    "unit weight",
    (r"unit_w(eigh)?t|density|^(gamma|γ)",),
    word(r"dry|d|γd|eff\w*|sub\w*|buoyant|relative|water|w|γw|prime"),
)
_OPTIONAL = {
    "su_kpa": Role("su", "stress", (word("s_?u|c_?u"), "undrained"), r"remou?ld|residual|ratio"),
    "friction_angle_deg": Role(
        "friction_angle", None, (r"friction_angle|angle_of|^(phi|φ)",), r"interface|wall|residual"
    ),
    "n60": Role("n60", None, (word("n_?60"), r"^(spt|n|spt_n|n_spt)(_value)?$|blow"), "n_?1"),
    "api_class": Role("api_class", None, (r"^api(_class)?$",)),
    "ocr": Role("ocr", None, (r"^ocr$|overconsolidation",)),
    "beta": Role("beta", None, (r"^(beta|β)$",)),
    "nt": Role("nt", None, (r"^n_?t$",)),
}


def _candidates(headings: Sequence[Heading], options: ReadOptions) -> list[int]:
    ends = _BOTTOM.candidates(headings, options) or _THICKNESS.candidates(headings, options)
    if not (ends and _SOIL.candidates(headings, options)):
        return []
    others = (role.candidates(headings, options) for role in (_WEIGHT, *_OPTIONAL.values()))
    return sorted({*ends, *(at for found in others for at in found)})


def has_soils(layout: Layout) -> bool:
    return bool(_SOIL.candidates(layout.headings, layout.options))


def _assign(layout: Layout) -> None:
    headings, options = layout.headings, layout.options
    if (at := _SOIL.choose(layout, "Soil")) is not None:
        layout.label_roles[at] = "soil"
    by_thickness = _THICKNESS.candidates(headings, options) and not _BOTTOM.candidates(
        headings, options
    )
    required = {_THICKNESS if by_thickness else _BOTTOM: "Bottom (m)", _WEIGHT: "γ (kN/m3)"}
    for role in (*required, _TOP, *_OPTIONAL.values()):
        if (at := role.choose(layout, required.get(role))) is not None:
            layout.roles[at] = role.name


LAYER_TABLE = Purpose(_candidates, _assign, in_order=True)


def read_layers(
    data: Source, name: str | None = None, options: dict[str, Any] | None = None
) -> Layers:
    """To read many sheets of one workbook, give it as `Opened(data)`."""
    return layers_of(propose(data, validate(LayerOptions, options or {}), LAYER_TABLE), data, name)


def layers_of(layout: Layout, data: Source, name: str | None) -> Layers:
    layout.settle()
    if len(layout.data) > limits.LAYERS:
        raise file_error(f"Give at most {limits.LAYERS:,} layers.")
    table = read_columns(layout)
    by_role = {layout.roles[at]: numbers for at, numbers in table.numbers.items()}
    for numbers in by_role.values():
        check_sizes(numbers)
    sources = {
        "bottom_m": by_role.get("bottom") or by_role["thickness"],
        "unit_weight_kn_m3": by_role["unit_weight"],
    }
    for numbers in sources.values():
        if None in numbers.values:
            raise file_error(f"{numbers.cell(numbers.values.index(None))} is blank. Fill it in.")
    sources |= {key: by_role[role.name] for key, role in _OPTIONAL.items() if role.name in by_role}
    columns = {key: _values(key, numbers) for key, numbers in sources.items()}
    layout.settle()
    _check_order(sources["bottom_m"], columns["bottom_m"], by_role.get("top"))
    layers = []
    for index, soil in enumerate(_soils(layout)):
        fields = {key: own[index] for key, own in columns.items() if own[index] is not None}
        try:
            layers.append(validate(SoilLayer, fields | {"soil": soil}).model_dump())
        except InputError as error:
            pointer, why = error.faults[0]
            key = pointer.strip("/")
            raise file_error(f"{sources[key].cell(index)}, as {key}: {why}") from None
    _say_unused(layout)
    source = origin(layout, data, name).model_copy(update={"warnings": layout.warnings or None})
    return Layers(layers, table.reading, layout.warnings, source)


def _values(key: str, numbers: Numbers) -> list[Any]:
    layout, values = numbers.layout, numbers.plain()
    if key == "bottom_m":
        values = below_ground(numbers).tolist()
        if layout.roles[numbers.position] == "thickness":
            values = list(accumulate(value or 0.0 for value in values))
    elif key == "unit_weight_kn_m3":
        if re.search("['′’]", numbers.heading.text):
            raise file_error(f"{numbers.title} is an effective weight. Give the total one.")
        values = numbers.converted("unit weight")
    elif key == "su_kpa" and any(values):
        values = numbers.converted("stress")
    elif key == "api_class":
        return [int(value) if value and value.is_integer() else value for value in values]
    elif key == "n60" and "60" not in numbers.heading.text:
        message = f"{numbers.title} was taken as N60. If it is, put N60 in its heading."
        layout.warn(Code.ASSUMED_UNIT, message)
    return [None if value is None else float(f"{value:.10g}") for value in values]


def _check_order(numbers: Numbers, bottoms: list[float], top: Numbers | None) -> None:
    tops = below_ground(top).tolist() if top else []
    numbers.layout.settle()
    for index, (above, bottom) in enumerate(zip([0.0, *bottoms], bottoms, strict=False)):
        if bottom <= above:
            raise file_error(
                f"{numbers.cell(index)}: this layer ends at {bottom:g} m, which is not below "
                f"{above:g} m. List one profile from the ground down, or set where."
            )
        if top and abs(tops[index] - above) > JOINT_M:
            raise file_error(
                f"{top.cell(index)}: this layer must start at {above:g} m, and not at "
                f"{tops[index]:g} m. Layers run from the ground down, with no gap or overlap."
            )


def _soils(layout: Layout) -> list[str]:
    (at,) = layout.label_roles
    kinds, inferred = list[str](), dict[str, None]()
    for index, text in enumerate(layout.texts(at)):
        if (kind := _kind(text)) is None:
            raise file_error(
                f"{layout.place(at, index)}: '{text:.40}' is not a soil that the methods know. "
                f"Write one of: {listing(get_args(Soil))}."
            )
        if kind != slug(text):
            inferred[f"'{text:.40}' as {kind}"] = None
        kinds.append(kind)
    if inferred:
        layout.warn(Code.INFERRED_LAYOUT, f"Soils were read by their noun: {listing([*inferred])}.")
    return kinds


def _kind(text: str) -> str | None:
    """`Stiff sandy clay with gravel` is a clay. `Sand and clay` is neither."""
    words = slug(text).partition("_with_")[0].split("_")
    nouns = {"clay", "silt", "sand", "gravel", "peat", "rock", "chalk"} & set(words)
    if nouns == {"silt"}:
        nouns = {f"{own}_silt" for own in ("clayey", "sandy") if own in words}
    return nouns.pop() if len(nouns) == 1 and nouns <= set(get_args(Soil)) else None


def _say_unused(layout: Layout) -> None:
    """A strength under a heading that is not known would otherwise vanish unseen."""
    unused = [
        layout.title(at)
        for at, heading in enumerate(layout.headings)
        if at not in layout.roles
        and (heading.dimension == "stress" or re.search("strength|cohesion|n_?1_?60", heading.name))
        and any(map(looks_numeric, layout.cells(at)))
    ]
    if unused and "su" not in layout.roles.values():
        message = f"{listing(unused)} was not used. If it is s_u, set su_column to it."
        layout.warn(Code.UNUSED_COLUMN, message)
