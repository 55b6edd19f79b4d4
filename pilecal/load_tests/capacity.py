"""The capacity that a load–settlement curve shows, by each criterion."""

from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from pilecal.core import limits
from pilecal.core.calculation import Outcome, Request, Result
from pilecal.core.errors import InputError
from pilecal.core.geometry import geometry_doubts
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import field, number, within
from pilecal.load_tests import slips
from pilecal.load_tests.curve import Curve, Extrapolation, Reached
from pilecal.load_tests.envelope import envelope

Criterion = Literal["asce_20_96", "davisson", "chin", "settlement_limit"]
Kilonewtons = Annotated[float, within(-1e7, 1e7)]
Millimetres = Annotated[float, within(-1e4, 1e4)]
STIFFNESS = ("EA, the pile's modulus times its area, in kN.", 1e3, 1e11)
LEAST_LIMIT_MM = 3


def readings(description: str, default: Any = ...) -> Any:
    return field(description, default, min_length=2, max_length=limits.TABLE_ROWS)


class Criteria(Request):
    diameter_m: float = number("Diameter or width of the pile in m.", 0.05, 20)
    settlement_limit_mm: float | None = number(
        "The settlement in mm that counts as failure. By default a tenth of the diameter.",
        0.1,
        2000,
        None,
    )
    fit_from_kn: float | None = number(
        "The least load in kN that the hyperbola is fitted to. By default half the largest. "
        "The last three points are always used.",
        0,
        1e7,
        None,
    )

    @model_validator(mode="after")
    def _default_limit(self) -> Self:
        self._settle(settlement_limit_mm=self.settlement_limit_mm or 100 * self.diameter_m)
        return self

    def size_doubts(
        self, length_m: float | None, stiffness_kn: float | None, largest_kn: float
    ) -> list[Notice]:
        notices = geometry_doubts(self.diameter_m, length_m)
        cure = "Give axial_stiffness_kn in kN, not MN or N, and diameter_m in m."
        notices += slips.stiffness_doubts(stiffness_kn, self.diameter_m, cure)
        notices += slips.load_doubts(largest_kn, self.diameter_m, stiffness_kn)
        if self.settlement_limit_mm and self.settlement_limit_mm < LEAST_LIMIT_MM:
            message = (
                f"A settlement of {self.settlement_limit_mm:g} mm is no failure. Is "
                "settlement_limit_mm in m or inches, or a share of the diameter? Give it in mm."
            )
            notices.append(Code.DOUBTFUL_MOVEMENT.notice(message))
        return notices

    def lines(self, mm_per_kn: float | None) -> dict[Criterion, tuple[float, float]]:
        """Offset and slope: Q L/(EA) + 3.81 mm + D/100 (ASCE 20-96) or + D/120 (Davisson)."""
        found: dict[Criterion, tuple[float, float]] = {}
        if mm_per_kn is not None:
            found["asce_20_96"] = (3.81 + 1000 * self.diameter_m / 100, mm_per_kn)
            found["davisson"] = (3.81 + 1000 * self.diameter_m / 120, mm_per_kn)
        return found | {"settlement_limit": (self.settlement_limit_mm or 0, 0.0)}


class CapacityRequest(Criteria):
    """Send JSON, or a table with a load and a settlement column and the other fields as
    parameters."""

    load_kn: list[Kilonewtons] = readings("Each reading's load in kN, in the order taken.")
    settlement_mm: list[Millimetres] = readings("Each reading's settlement in mm, of either sign.")
    length_m: float | None = number("Length of the pile in m.", 0.5, 500, None)
    axial_stiffness_kn: float | None = number(*STIFFNESS, None)

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        if len(self.load_kn) != len(self.settlement_mm):
            raise InputError("Give one settlement for each load.", "/settlement_mm")
        return self

    def seconds(self) -> float:
        return 0.005

    @property
    def mm_per_kn(self) -> float | None:
        if self.length_m is None or self.axial_stiffness_kn is None:
            return None
        return 1000 * self.length_m / self.axial_stiffness_kn


class _Named(Result):
    criterion: Criterion = field("The criterion.")
    capacity_kn: float | None = field("The capacity in kN, or null where the curve gives none.")
    at_least_kn: float | None = field("In that case, the largest load in kN.", None)
    settlement_mm: float | None = field("The settlement in mm at the capacity.", None)


class Capacity(Extrapolation, _Named):
    def doubts(self, moved_mm: float, test_mm: float) -> list[Notice]:
        if self.capacity_kn is not None:
            return self.warnings(
                f"The {self.criterion} capacity", self.settlement_mm, moved_mm, test_mm
            )
        message = (
            f"The curve gives no {self.criterion} capacity: it is at least the largest load, "
            f"{self.at_least_kn:.5g} kN."
        )
        return [Code.NO_CAPACITY.notice(message)]


def capacities(curve: Curve, lines: dict[Criterion, tuple[float, float]]) -> list[Capacity]:
    found = {criterion: curve.crossing(*line) for criterion, line in lines.items()}
    asymptote = 1 / curve.hyperbola.b if curve.hyperbola else None
    found["chin"] = Reached(asymptote, None, bool(asymptote))
    return [
        Capacity(
            criterion=criterion,
            capacity_kn=reached.load,
            at_least_kn=curve.largest if reached.load is None else None,
            settlement_mm=reached.movement,
            **dict(curve.extrapolation(reached)),
        )
        for criterion, reached in sorted(
            found.items(), key=lambda pair: pair[0] == "settlement_limit"
        )
    ]


def capacity(request: CapacityRequest) -> Outcome:
    curve, warnings = envelope(
        request.load_kn, request.settlement_mm, "/load_kn", request.fit_from_kn
    )
    moved = float(curve.movement[-1])
    warnings += request.size_doubts(request.length_m, request.axial_stiffness_kn, curve.largest)
    warnings += slips.travel_doubts(moved, request.diameter_m, "settlement_mm")
    if request.mm_per_kn is None:
        message = "asce_20_96 and davisson are left out. They need length_m and axial_stiffness_kn."
        warnings.append(Code.MISSING_INPUT.notice(message))
    elif request.mm_per_kn * curve.largest > 10 * moved:
        message = (
            f"As a free column the pile would shorten {request.mm_per_kn * curve.largest:.3g} mm, "
            "over ten times its settlement. Check axial_stiffness_kn, and that settlement_mm is "
            "not in inches."
        )
        warnings.append(Code.DOUBTFUL_STIFFNESS.notice(message))
    results = capacities(curve, request.lines(request.mm_per_kn))
    return Outcome(
        results, warnings + [notice for r in results for notice in r.doubts(moved, moved)]
    )


EXAMPLE = {
    "load_kn": [0, 500, 1000, 1500, 2000, 2400, 2700, 2900, 1500, 0],
    "settlement_mm": [0, 1.3, 3.1, 5.7, 10.1, 16.2, 24.5, 34.2, 31.0, 26.3],
    "diameter_m": 0.6,
    "length_m": 18,
    "axial_stiffness_kn": 8.5e6,
}
