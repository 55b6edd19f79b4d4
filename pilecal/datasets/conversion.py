"""Bringing two columns of resistances into one unit, or asking for their units."""

from statistics import median

from pilecal.core.notices import Code, Notice
from pilecal.tables.columns import Numbers

USUAL_BIAS = (1 / 3, 3)


def conversion(measured: Numbers, predicted: Numbers) -> tuple[float, list[Notice]]:
    """The factor that brings the predictions into the measured unit."""
    to, of = measured.unit, predicted.unit
    dimension = next((u.dimension for u in (to, of) if u and u.dimension == "stress"), "force")
    first, second = measured.heading, predicted.heading
    if (to, first.doubt) == (of, second.doubt):
        return 1.0, [] if to else _both_bare(measured, predicted, dimension)
    for own, other in ((measured, of), (predicted, to)):
        heading = own.heading
        # `Predicted (old)` may be a name, if nothing else is unknown and the numbers agree.
        is_name = heading.doubt.isalpha() and not (first.doubt and second.doubt) and not own.unit
        if heading.doubt and not (is_name and 0.6 < _typical(measured, predicted, 1.0) < 1.7):
            own.scale(dimension)
        elif (
            own.unit is None
            and other
            and heading.letter
            and heading.letter.dimension == dimension
            and heading.letter != other
        ):
            own.ask_unit(
                dimension, f"may be in the unit {heading.letter.symbol}, or that may be a subscript"
            )
    if to is None or of is None:
        bare, known = (measured, predicted) if to is None else (predicted, measured)
        if not _is_usual(measured, predicted, 1.0):
            bare.ask_unit(
                dimension, f"has no unit, and by its numbers is not in that of {known.title}"
            )
        message = (
            f"{bare.title} has no unit that pilecal knows. It was taken to be that of "
            f"{known.title}. If not, set unit."
        )
        return 1.0, [Code.ASSUMED_UNIT.notice(message)]
    if to.dimension != of.dimension:
        message = (
            f"{measured.title} is a {to.dimension} and {predicted.title} is a {of.dimension}. "
            "Choose two forces or two stresses, or set unit."
        )
        measured.layout.ask("unit", message)
    scale = predicted.size() / measured.size()
    warnings = []
    for own in (measured, predicted):
        if own.heading.letter and not _is_usual(measured, predicted, scale):
            message = (
                f"{own.title} was read in {own.heading.letter.symbol} by its last letter, "
                "which gives unlikely biases. If wrong, set unit."
            )
            warnings.append(Code.ASSUMED_UNIT.notice(message))
        else:
            own.say_guessed_unit()
    return scale, warnings


def _typical(measured: Numbers, predicted: Numbers, scale: float) -> float:
    pairs = zip(measured.values, predicted.values, strict=True)
    return median([m / p / scale for m, p in pairs if m and p and m > 0 and p > 0] or [1.0])


def _is_usual(measured: Numbers, predicted: Numbers, scale: float) -> bool:
    return USUAL_BIAS[0] <= _typical(measured, predicted, scale) <= USUAL_BIAS[1]


def _both_bare(measured: Numbers, predicted: Numbers, dimension: str) -> list[Notice]:
    """With no unit on either, they are taken to share one, as long as the numbers allow."""
    if _is_usual(measured, predicted, 1.0):
        return []
    if (
        not measured.heading.doubt
        and measured.heading.has_bracket
        and predicted.heading.has_bracket
    ):
        for own in (measured, predicted):
            own.ask_unit(dimension, "has no unit that pilecal knows, and the two seem to differ")
    message = (
        f"{measured.title} is typically {_typical(measured, predicted, 1.0):.2g} times "
        f"{predicted.title}. They were taken to be in one unit. If not, set unit for each."
    )
    return [Code.ASSUMED_UNIT.notice(message)]
