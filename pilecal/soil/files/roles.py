"""Which column of a sounding's table is the depth, and which are the cone's readings."""

import re
from collections.abc import Sequence

from pilecal.core.schema import Text, field, number
from pilecal.tables.headings import Heading
from pilecal.tables.layout import Layout
from pilecal.tables.options import ReadOptions, Word
from pilecal.tables.proposing import Purpose
from pilecal.tables.roles import Role, word


class SoundingOptions(ReadOptions):
    location: Word | None = field("Which sounding to read, where the file holds several.", None)
    area_ratio: float | None = number(
        "The cone's net area ratio a, in place of the file's.", 0.3, 1, None
    )
    depth_column: Text | None = field(
        "The depth's column, by its heading or as $B, if it is unclear.", None
    )
    qc_column: Text | None = field("Likewise the cone resistance's.", None)
    fs_column: Text | None = field("Likewise the sleeve friction's.", None)
    u2_column: Text | None = field("Likewise that of the pore pressure behind the cone.", None)


ELEVATION = word("el|elev|elevation|level|rl|od|aod|ahd|nap|taw|ngf|nhn|msl|lat|cote|cota")
_DEPTH = r"depth|dpth|diepte|tiefe|profond|profund|глубин|深度|심도|^[zdh]$"
_DERIVED = word(r"net|netto|eff\w*|norm\w*|ratio|excess|delta|avg|average|mean|total|zero")
_CORRECTED = r"(?<!un)correct|(?<!on)gecorrigeerd"
DEPTH = Role(
    "depth",
    "length",
    (rf"^(?=.*({_CORRECTED}|true|vertical)).*({_DEPTH})", _DEPTH, r"penetration|sondeerlengte"),
    rf"{ELEVATION}|water|pre_?(drill|excav|bor)",
)
QC = Role(
    "qc",
    "stress",
    (word("q_?c|scpt_res"), r"(cone|tip)_(tip_)?(res|stress|bearing)|^(cone|tip)$|conus|spitzen"),
    rf"{_DERIVED}|{_CORRECTED}|{word('q_?t')}",
)
QT = Role("qt", "stress", (word("q_?t"), rf"({_CORRECTED}).*(cone|tip|conus|q_?c)"), _DERIVED)
FS = Role(
    "fs",
    "stress",
    (word("f_?s|scpt_fres"), r"sleeve|friction|wrijving|kleef|mantel"),
    rf"{_DERIVED}|angle|getal|{word('rf|fr')}",
)
U2 = Role(
    "u2",
    "stress",
    (word("u_?2|pwp_?2"), r"pore|waterspanning|poren|^u$|^pwp$"),
    rf"{_DERIVED}|static|equilib|δ|{word('u_?[013]|pwp_?[13]|in_?situ|bq')}",
)
_LOCATION = r"(loca|location|sounding|cpt|cptu|hole|borehole|point|test)(_?(id|no|name|number))?"


def _candidates(headings: Sequence[Heading], options: ReadOptions) -> list[int]:
    depth, qc, qt, fs, u2 = (r.candidates(headings, options) for r in (DEPTH, QC, QT, FS, U2))
    return sorted({*depth, *(qc or qt), *fs, *u2}) if depth and (qc or qt) else []


def _assign(layout: Layout) -> None:
    headings, options = layout.headings, layout.options
    only_qt = not QC.candidates(headings, options) and QT.candidates(headings, options)
    wanted = {DEPTH: "Depth (m)", QT if only_qt else QC: "qc (MPa)", FS: None, U2: None}
    for role, example in wanted.items():
        if (at := role.choose(layout, example)) is not None:
            layout.roles[at] = role.name
    for at, heading in enumerate(headings):
        if at not in layout.roles and re.fullmatch(_LOCATION, heading.name):
            layout.label_roles[at] = "location"
            break


SOUNDING_TABLE = Purpose(_candidates, _assign, in_order=True)
