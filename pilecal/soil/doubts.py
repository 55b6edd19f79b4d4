"""Reasons to doubt a prediction. The thresholds are our choice."""

from collections.abc import Iterable

import numpy as np

from pilecal.core.notices import Code, Notice, notices_of
from pilecal.core.numerics import Array
from pilecal.core.wording import in_words
from pilecal.soil.cells import HAIR_M
from pilecal.soil.cone import AREA_RATIO, Cone
from pilecal.soil.methods.method import ConeMethod, LayerMethod, Method

WIDEST_GAP_M, LEAST_SLENDERNESS = 0.5, 8
LEAST_CLAY_SHARE = 0.05
USUAL_FRICTION_RATIO = (0.05, 15)


def depths(values: Iterable[float]) -> str:
    """As '4 and 5 m', or as '12 depths from 4 to 9.5 m'."""
    found = sorted(set(values))
    if len(found) <= 4:
        return f"{in_words([f'{depth:g}' for depth in found])} m"
    return f"{len(found):,} depths from {found[0]:g} to {found[-1]:g} m"


def of_sounding(cone: Cone, deepest: float) -> list[Notice]:
    """Of the part down to a depth."""
    origin, used = cone.given.origin, cone.cells.zone(0, deepest)
    found = _gaps(cone, deepest)
    if cone.u2 is None and used.mean(cone.is_clay.astype(float)) > LEAST_CLAY_SHARE:
        found[Code.NO_PORE_PRESSURE] = (
            "The sounding has clay, but no u₂. So q_t is too low there, which lowers the Unified "
            "method, and q_E too high, which raises Eslami–Fellenius."
        )
    assumed = []
    if cone.u2 is not None and cone.given.area_ratio is None:
        assumed.append(f"The cone's area_ratio is taken as {AREA_RATIO}.")
    if cone.given.unit_weight_kn_m3 is None:
        assumed.append("Unit weights are estimated from the readings, as Robertson does.")
    if assumed:
        found[Code.ASSUMED_CONE_INPUT] = " ".join(assumed)
    ratio, (low, high) = np.median(100 * cone.fs / cone.qc), USUAL_FRICTION_RATIO
    if not low <= ratio <= high:
        found[Code.DOUBTFUL_SOUNDING] = (
            f"The median of f_s/q_c is {ratio:.2g}%, and soils have 0.2 to 10%. Check that q_c is "
            "in MPa and f_s in kPa."
        )
    elif cone.u2 is not None and np.mean(cone.u2 > 1.5 * cone.qt) > 0.5:
        found[Code.DOUBTFUL_SOUNDING] = "u₂ is mostly above q_t. Check that it is in kPa."
    of_the_file = origin.warnings if origin and origin.warnings else []
    return of_the_file + notices_of(found)


def _gaps(cone: Cone, deepest: float) -> dict[Code, str]:
    found, gaps = {}, []
    if len(dropped := cone.dropped[cone.dropped <= deepest]):
        found[Code.DROPPED_READINGS] = f"Readings lack q_c or f_s at {depths(dropped)}."
    if cone.depth[0] > WIDEST_GAP_M:
        gaps.append(f"The first reading is at {cone.depth[0]:g} m. No friction is counted above.")
    steps = np.diff(cone.depth) * (cone.depth[:-1] < deepest)
    if count := int((steps > WIDEST_GAP_M + HAIR_M).sum()):
        at = steps.argmax()
        others = f", and in {count - 1} other gaps" if count > 1 else ""
        gaps.append(
            f"There is no reading from {cone.depth[at]:g} to {cone.depth[at + 1]:g} m{others}. "
            "The nearest reading stands in, so a weak layer there would be missed."
        )
    if gaps:
        found[Code.GAP_IN_SOUNDING] = " ".join(gaps)
    return found


def of_method(method: Method, toes: Array) -> list[Notice]:
    own = method.doubts(toes)
    if method.unconfirmed:
        own.append(Code.UNCONFIRMED_METHOD.notice(method.unconfirmed))
    if method.pile.bore and not method.has_open_pipes:
        message = "Its source does not cover open pipes. The base follows API's rule for a plug."
        own.append(Code.OPEN_PIPE.notice(message))
    return [notice.about(method.title) for notice in own]


def of_toes(methods: Iterable[Method], toes: Array) -> list[Notice]:
    """What holds whichever method is used."""
    notices, by_ground = [], {isinstance(method, ConeMethod): method for method in methods}
    for method in by_ground.values():
        if not method.options.tension:
            notices += _change_of_soil(method, toes)
        if len(short := toes[toes < LEAST_SLENDERNESS * method.width - HAIR_M]):
            message = (
                f"At {depths(short)}, the pile is under {LEAST_SLENDERNESS} widths long. The "
                "methods were fitted to longer piles."
            )
            notices.append(Code.SHORT_PILE.notice(message))
    return notices


def _change_of_soil(method: Method, toes: Array) -> list[Notice]:
    width, cells = method.width, method.cells
    if isinstance(method, ConeMethod):
        near = [
            toe
            for toe in toes[(toes > cells.top + HAIR_M) & (toes + width <= cells.bottom)].tolist()
            if 2 * method.cone.minimum_path.at(toe, width)
            < cells.zone(toe - 1.5 * width, toe + 1.5 * width).mean(method.cone.qc)
        ]
        what = "much weaker soil"
    else:
        assert isinstance(method, LayerMethod)
        layers = method.strata.layers
        # A log of blow counts has a layer for each, so only a new kind of soil or the end counts.
        changes = [
            upper.bottom_m
            for upper, lower in zip(layers, [*layers[1:], None], strict=True)
            if lower is None or upper.differs_from(lower)
        ]
        near = [toe for toe in toes.tolist() if np.abs(np.subtract(changes, toe)).min() < 3 * width]
        what = "a change of soil or the end of the layers"
    if not near:
        return []
    message = (
        f"At {depths(near)}, the toe is near {what}. The base there depends much on the method "
        "and on the exact depth."
    )
    return [Code.TOE_NEAR_CHANGE.notice(message)]
