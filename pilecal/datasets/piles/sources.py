"""The soundings, layers and curves that a table of piles names, each read once."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.notices import Notice
from pilecal.core.schema import suggestion, validate
from pilecal.datasets.piles.gathering import gathered
from pilecal.datasets.piles.rows import TestedPile
from pilecal.load_tests.curve import Curve
from pilecal.load_tests.envelope import envelope
from pilecal.load_tests.readings import read_curve
from pilecal.soil.cone import Cone
from pilecal.soil.files.layers import read_layers
from pilecal.soil.files.soundings import read_sounding
from pilecal.soil.inputs import Cpt, SoilLayer
from pilecal.soil.predicting import Ground
from pilecal.soil.strata import Strata
from pilecal.tables.grid import file_error
from pilecal.tables.layout import Layout
from pilecal.tables.opened import Opened

Lookup = Callable[[str], Cpt | None]
"""A stored sounding by its id or name. It raises `InputError` for a name that several share."""
_SHARED = {"decimal", "ton"}
"""The options that hold for every sheet. The rest speak of the table of piles alone."""
_OTHER_OPTION = re.compile(r"(?<=[.?] )[^.?]*\b[Ss]et (?!decimal|ton)[a-z].*?\.(?= [A-Z]|$)")
_HEADINGS = {
    "cpt": "Depth (m), qc (MPa), fs (kPa), u2 (kPa)",
    "layers": "Bottom (m), Soil, Unit weight (kN/m3), su (kPa), Friction angle (deg), N60",
    "curve": "Load (kN), Settlement (mm)",
}
_OF_THE_CONE = {"area_ratio": "area_ratio", "unit_weight": "unit_weight_kn_m3"}


def _without_options(message: str) -> str:
    """Advice to set an option that would not reach the sheet."""
    return " ".join(_OTHER_OPTION.sub("", message).split())


@contextmanager
def _naming(sheet: str, role: str, cell: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        pointer, why = error.faults[0]
        message = f"Sheet '{sheet}': {_without_options(why)}"
        if pointer.strip("/") in _SHARED:
            raise InputError(message, pointer) from None
        cure = f"{cell} names this sheet, whose headings should be like: {_HEADINGS[role]}."
        raise file_error(f"{message} {cure}") from None


class Sources:
    def __init__(self, layout: Layout, book: Opened, stored: Lookup | None) -> None:
        self._book, self._stored = book, stored
        self._options = layout.options.model_dump(include=_SHARED)
        self._sheets = {" ".join(name.split()).casefold(): name for name in layout.grid.sheets}
        self._cpts: dict[str, Cpt] = {}
        self._layers: dict[str, list[SoilLayer]] = {}
        self._curves: dict[str, Curve] = {}
        self._cones: dict[tuple[object, ...], Cone] = {}
        self._warnings: list[tuple[str, Notice]] = []

    def read(self, piles: list[TestedPile]) -> None:
        """Finds every name and counts the readings, so that a refusal comes before the work."""
        named = {name for one in piles for name in one.sources.values()}
        if len(named) > limits.PILE_SHEETS:
            raise InputError(
                f"The piles name over {limits.PILE_SHEETS} sheets and soundings. Set rows to "
                "fewer.",
                "/rows",
            )
        for one in piles:
            for role in one.sources:
                if role != "cpt" or not self._stored:
                    self._sheet(one, role)
        self._book.hold(
            {self._sheets[key] for key in map(str.casefold, named) if key in self._sheets}
        )
        readings = 0
        for one in piles:
            readings += len(cpt.depth_m) if (cpt := self._cpt(one)) else 0
            readings += limits.READINGS_A_LAYER * len(self._layers_of(one) or [])
            if readings > limits.PILE_READINGS:
                raise InputError(
                    f"By {one.name}, the piles have over {limits.PILE_READINGS:,} readings among "
                    "them. Set rows to fewer, or thin the soundings and the layers.",
                    "/rows",
                )

    def warnings(self) -> list[Notice]:
        return gathered(self._warnings)

    def _sheet(self, one: TestedPile, role: str) -> str:
        name = one.sources[role]
        if sheet := self._sheets.get(name.casefold()):
            return sheet
        nor = ", nor a stored sounding of that id or name" if role == "cpt" and self._stored else ""
        cure = (
            suggestion(name, list(self._sheets.values()))
            if self._sheets
            else "Send a workbook that has it."
        )
        raise file_error(f"{one.cells[role]}: there is no sheet '{name:.60}'{nor}. {cure}")

    def _keep(self, subject: str, notices: list[Notice]) -> None:
        self._warnings += [
            (subject, notice.model_copy(update={"message": _without_options(notice.message)}))
            for notice in notices
        ]

    def _cpt(self, one: TestedPile) -> Cpt | None:
        name = one.sources.get("cpt")
        if name and name not in self._cpts:
            self._cpts[name] = self._from_store(one) or self._from_sheet(one)
        return self._cpts[name] if name else None

    def _from_store(self, one: TestedPile) -> Cpt | None:
        """A sheet goes before a stored sounding of the same name."""
        name = one.sources["cpt"]
        if self._stored is None or name.casefold() in self._sheets:
            return None
        try:
            cpt = self._stored(name)
        except InputError as error:
            raise file_error(f"{one.cells['cpt']}: {error.faults[0][1]}") from None
        if cpt and cpt.origin:
            self._keep(f"sounding '{name}'", cpt.origin.warnings or [])
        return cpt

    def _from_sheet(self, one: TestedPile) -> Cpt:
        sheet = self._sheet(one, "cpt")
        with _naming(sheet, "cpt", one.cells["cpt"]):
            found = read_sounding(self._book, None, self._options | {"sheet": sheet})
        self._keep(f"sheet '{sheet}'", found.warnings)
        return found.cpt

    def _layers_of(self, one: TestedPile) -> list[SoilLayer] | None:
        if "layers" not in one.sources:
            return None
        if (sheet := self._sheet(one, "layers")) not in self._layers:
            with _naming(sheet, "layers", one.cells["layers"]):
                found = read_layers(self._book, None, self._options | {"sheet": sheet})
            self._keep(f"sheet '{sheet}'", found.warnings)
            self._layers[sheet] = [validate(SoilLayer, layer) for layer in found.layers]
        return self._layers[sheet]

    def curve(self, one: TestedPile) -> Curve:
        if (sheet := self._sheet(one, "curve")) not in self._curves:
            with _naming(sheet, "curve", one.cells["curve"]):
                found = read_curve(self._book, self._options | {"sheet": sheet})
                load, settlement = found.request["load_kn"], found.request["settlement_mm"]
                self._curves[sheet], doubts = envelope(load, settlement, "/load")
            self._keep(f"sheet '{sheet}'", found.warnings + doubts)
        return self._curves[sheet]

    def ground(self, one: TestedPile) -> tuple[Ground, str | None]:
        """With the reason, if its sounding is one that no method can use."""
        water, layers = one.numbers["water_table"], self._layers_of(one)
        try:
            strata = Strata(layers, water) if layers else None
        except InputError as error:
            pointer, why = error.faults[0]
            place = f"Sheet '{self._sheet(one, 'layers')}', layer {int(pointer.split('/')[2]) + 1}"
            raise file_error(f"{place}: {why} {one.cells['layers']} names this sheet.") from None
        try:
            return Ground(self._cone(one, water), strata), None
        except InputError as error:
            return Ground(None, strata), error.faults[0][1]

    def _cone(self, one: TestedPile, water_m: float) -> Cone | None:
        """Piles that share a sounding and its water table share its interpretation."""
        if (cpt := self._cpt(one)) is None:
            return None
        stated = {key: one.numbers[own] for own, key in _OF_THE_CONE.items() if own in one.numbers}
        key = (one.sources["cpt"], water_m, *stated.items())
        if key not in self._cones:
            # The warnings of its origin were kept under its own name, and not each pile's.
            self._cones[key] = Cone(cpt.model_copy(update={**stated, "origin": None}), water_m)
        return self._cones[key]
