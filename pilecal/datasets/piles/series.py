"""Every method's predictions for a table of piles, beside what was measured."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pilecal.bias.dataset import Series
from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import listing
from pilecal.datasets.piles.curves import measure
from pilecal.datasets.piles.gathering import gathered
from pilecal.datasets.piles.rows import TestedPile, read_piles
from pilecal.datasets.piles.sources import Sources
from pilecal.load_tests.capacity import Criterion
from pilecal.soil import doubts
from pilecal.soil.methods import METHODS
from pilecal.soil.methods.method import ConeMethod
from pilecal.soil.predicting import Ground, Options, Prediction, predict
from pilecal.tables.columns import Table
from pilecal.tables.grid import file_error
from pilecal.tables.layout import Layout


class Loads(NamedTuple):
    """What was measured of one part of the piles, by row."""

    kn: list[float | None]
    stopped: list[bool]


@dataclass
class _Method:
    parts: dict[int, dict[str, float]] = field(default_factory=dict)
    """In kN, by row."""
    warnings: list[tuple[str, Notice]] = field(default_factory=list)
    refusals: dict[str, str] = field(default_factory=dict)

    def left_out(self, equation: str) -> list[Notice]:
        return gathered(
            (name, Code.LEFT_OUT.notice(f"Left out of {equation}. {why}"))
            for name, why in self.refusals.items()
        )


def _from_curves(
    layout: Layout, total: Loads, piles: list[TestedPile], sources: Sources, criterion: Criterion
) -> None:
    """A number that the table gives goes before its curve."""
    curved = [one for one in piles if "curve" in one.sources]
    if both := [one.name for one in curved if total.kn[one.index]]:
        message = f"The measured value was used, and not the curve, for {listing(both)}."
        layout.warn(Code.INFERRED_LAYOUT, message)
    curved = [one for one in curved if not total.kn[one.index]]
    warnings = []
    for one in curved:
        found = measure(sources.curve(one), one, criterion)
        total.kn[one.index], total.stopped[one.index] = found.kn, found.stopped
        warnings += [(one.name, notice) for notice in found.warnings]
    if curved:
        message = f"Curves were read by the criterion {criterion}."
        if short := [one.name for one in curved if total.stopped[one.index]]:
            message += f" These stop short of it, and count as stopped tests: {listing(short)}."
        layout.warn(Code.READ_FROM_CURVES, message)
    layout.warnings += gathered(warnings)


def _doubts(one: TestedPile, ground: Ground, predictions: list[Prediction]) -> list[Notice]:
    """Those that hold for every method, of the ground that this pile reaches."""
    toe = one.numbers["toe_depth"]
    used = [found.method for found in predictions if found.method and len(found.toes)]
    notices = doubts.of_toes(used, np.array([toe]))
    if ground.cone and toe > ground.cone.cells.top:
        deepest = min(toe + 4 * one.pile.width_m, ground.cone.cells.bottom)
        notices += doubts.of_sounding(ground.cone, deepest)
    return notices


def _predictions(layout: Layout, piles: list[TestedPile], sources: Sources) -> dict[str, _Method]:
    methods: dict[str, _Method] = {}
    of_grounds = []
    for one in piles:
        ground, fault = sources.ground(one)
        if fault:
            message = f"The sounding was not used. {fault}"
            of_grounds.append((one.name, Code.LEFT_OUT.notice(message)))
        toes, options = [one.numbers["toe_depth"]], Options(tension=one.tension)
        predictions = predict(ground, one.pile, toes, options)
        of_grounds += [(one.name, notice) for notice in _doubts(one, ground, predictions)]
        for found in predictions:
            method = methods.setdefault(found.equation, _Method())
            if not len(found.toes):
                method.refusals[one.name] = " ".join(found.refusals)
                continue
            shaft, base = float(found.shaft[0]), float(found.base[0])
            if shaft + base <= 0:
                method.refusals[one.name] = "It predicts no resistance."
                continue
            method.parts[one.index] = {"shaft": shaft, "base": base, "total": shaft + base}
            method.warnings += [(one.name, notice) for notice in found.warnings]
    for equation, method in methods.items():
        needed = "a sounding" if issubclass(METHODS[equation], ConeMethod) else "layers"
        for one in piles:
            if one.index not in method.parts:
                method.refusals.setdefault(one.name, f"It needs {needed}.")
    layout.warnings += gathered(of_grounds, len(piles))
    return methods


def equations(
    table: Table,
    columns: dict[int, str],
    rows: list[str],
    measured: dict[str, Loads],
    sources: Sources,
) -> dict[str, Series]:
    """`measured` is by part: total, shaft or base."""
    layout = table.layout
    if len(rows) > limits.PILES:
        raise InputError(
            f"At most {limits.PILES:,} piles can be predicted at once. Set rows to fewer.", "/rows"
        )
    piles = read_piles(table, columns, rows)
    sources.read(piles)
    if "curve" in columns.values():
        blank = Loads([None] * len(rows), [False] * len(rows))
        criterion: Criterion = getattr(layout.options, "criterion", None) or "davisson"
        _from_curves(layout, measured.setdefault("total", blank), piles, sources, criterion)
    untested = [one for one in piles if not any(own.kn[one.index] for own in measured.values())]
    if untested:
        names = listing([one.name for one in untested])
        layout.warn(Code.BLANK_CELLS, f"With no measured value or curve, {names} is left out.")
    piles = [one for one in piles if any(own.kn[one.index] for own in measured.values())]
    if not piles:
        raise file_error(
            "No row has all of a shape, a material, a width, a toe depth, a water table, a cpt or "
            "layers, and a measured value or a curve. Fill them in."
        )
    methods = _predictions(layout, piles, sources)
    found = {}
    for equation, method in methods.items():
        if not method.parts:
            layout.warnings += method.left_out(equation)
        warnings = gathered(method.warnings, len(method.parts)) + method.left_out(equation)
        for part, loads in measured.items():
            predicted = [method.parts.get(at, {}).get(part) or None for at in range(len(loads.kn))]
            if any(m and p for m, p in zip(loads.kn, predicted, strict=True)):
                found[equation if part == "total" else f"{part}_{equation}"] = Series(
                    measured=loads.kn,
                    predicted=predicted,
                    censored=loads.stopped if any(loads.stopped) else None,
                    unit="kN",
                    warnings=warnings or None,
                )
    if not found:
        reasons = [notice.message for notice in layout.warnings if notice.is_a(Code.LEFT_OUT)]
        raise file_error(f"No method can predict any pile. {' '.join(reasons[:8])}")
    layout.warnings += sources.warnings()
    return found
