"""A cone test in the XML of the Dutch register of the subsurface (BRO)."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from pilecal.core import limits
from pilecal.soil.files.logs import (
    Log,
    ask_location,
    cell_of,
    chosen_location,
    heading_of,
    layout_of,
    number_in,
)
from pilecal.soil.files.roles import SoundingOptions
from pilecal.tables.grid import Grid, Row, file_error
from pilecal.tables.units import find_unit

_VOID, _WIDTH = -999999, 25
# The register fixes each field's place and unit.
_FIELDS = {
    "length": (0, "penetrationLength", "m"),
    "depth": (1, "depth", "m"),
    "qc": (3, "coneResistance", "MPa"),
    "fs": (18, "localFriction", "MPa"),
    "u2": (22, "porePressureU2", "MPa"),
}


def read_bro(text: str, encoding: str, options: SoundingOptions) -> Log:
    surveys = _surveys(_parsed(text))
    names = list(surveys)
    location = chosen_location(names, options.location)
    survey = surveys[location or names[0]]
    headings = [heading_of("", "")] * _WIDTH
    for at, name, unit in _FIELDS.values():
        headings[at] = heading_of(name, unit)
    roles = {role: at for role, (at, _, _) in _FIELDS.items()}
    layout = layout_of(Grid(_rows(survey), "bro-xml", encoding=encoding), headings, roles, options)
    if location is None:
        ask_location(layout, names, options.location)
    ratio = _number(survey, "coneSurfaceQuotient")
    ratios = {"": ratio} if ratio else {}
    return Log(layout, location, names, _predrilled(survey), ratios, is_unordered=True)


def _parsed(text: str) -> Element:
    if text.count("<") > limits.TABLE_CELLS:
        raise file_error(f"The XML has over {limits.TABLE_CELLS:,} tags. Send fewer soundings.")
    try:
        root: Element = fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise file_error(
            "The XML has a DTD or entities, which are not read. Remove them."
        ) from None
    except (ParseError, ValueError) as error:
        raise file_error(f"The XML is damaged: {error}. Send the whole file.") from None
    return root


def _name(element: Element) -> str:
    """Without the namespace, which changes with the register's version."""
    return element.tag.rpartition("}")[2]


def _first(parent: Element | None, name: str) -> Element | None:
    below = () if parent is None else parent.iter()
    return next((element for element in below if _name(element) == name), None)


def _surveys(root: Element) -> dict[str, Element]:
    """By the register's id, or by number where there is none."""
    found: dict[str, Element] = {}
    for parent in root.iter():
        own = {_name(child): child for child in parent}
        if (survey := own.get("conePenetrometerSurvey")) is not None:
            ids = [
                own[key].text or "" for key in ("broId", "objectIdAccountableParty") if key in own
            ]
            name = "".join(ids[:1]).strip()[:190] or str(len(found) + 1)
            found[f"{name} ({len(found) + 1})" if name in found else name] = survey
    if not found:
        raise file_error(
            "The XML holds no conePenetrometerSurvey. Send a cone test as BRO-XML, GEF, AGS4 or "
            "a table."
        )
    return found


def _rows(survey: Element) -> Iterator[Row]:
    test = _first(survey, "conePenetrationTest")  # a dissipation test has values too
    values, encoding = _first(test, "values"), _first(test, "TextEncoding")
    if values is None or not (values.text or "").strip():
        raise file_error("Its conePenetrationTest holds no values. Send the whole file.")
    marks = {} if encoding is None else encoding.attrib
    records = (values.text or "").split(marks.get("blockSeparator") or ";")
    for number, record in enumerate(filter(str.strip, records), 1):
        cells = record.split(marks.get("tokenSeparator") or ",")
        if len(cells) != _WIDTH:
            raise file_error(
                f"Row {number} of the values has {len(cells)} fields, and BRO-XML has {_WIDTH}. "
                "Fetch the file again."
            )
        point = marks.get("decimalSeparator") or "."
        yield Row(number, [cell_of(cell.replace(point, "."), _VOID) for cell in cells])


def _number(survey: Element, name: str) -> float | None:
    element = _first(survey, name)
    text = "" if element is None else (element.text or "").strip()
    if text and number_in(text) is None:
        raise file_error(f"{name} is '{text:.40}'. Give a number with a point.")
    return None if number_in(text) == _VOID else number_in(text)


def _predrilled(survey: Element) -> float:
    element, depth = _first(survey, "predrilledDepth"), _number(survey, "predrilledDepth")
    if element is None or not depth:
        return 0.0
    unit = find_unit(element.get("uom", "m"))
    if unit is None or unit.dimension != "length":
        raise file_error("The uom of predrilledDepth is not a length. Give it in m.")
    return abs(depth) * unit.size
