"""The models of answers and of stored calibrations, each typed by its calculation."""

import re
from datetime import datetime
from functools import cache
from typing import Any, Literal

from pydantic import create_model

from pilecal.core.calculation import Answer, Calculation, Result
from pilecal.core.schema import Model, field
from pilecal.store.metadata import Status
from service.views import Shown

_CALCULATION = "The route that made it, less /v1/."
_RESULT = "Once it has succeeded, what an inline call would answer."


class Failure(Model):
    code: str = field("A stable name for the cause.")
    message: str = field("What went wrong, and what to do.")


class CalibrationEntry(Model):
    id: str = field("Its id.")
    name: str | None = field("The name that it was stored under.")
    calculation: str = field(_CALCULATION)
    status: Status = field("Where it stands. The last three are final.")
    progress: float = field("The share of its chunks that are stored, from 0 to 1.")
    error: Failure | None = field("Why it failed.")
    created_at: datetime = field("When it was submitted.")
    finished_at: datetime | None = field("When it ended.")


class Calibration(CalibrationEntry):
    request: dict[str, Any] = field("The request, in canonical form.")
    result: Any = field(_RESULT)


@cache
def answer_model(result: type[Result]) -> Any:
    base = Answer[result]  # type: ignore[valid-type]
    view = field("What the parameter `view` asked for.", None)
    return create_model(f"{result.__name__}Answer", __base__=base, view=(Shown | None, view))


def calibration_model(calculation: Calculation) -> type[Calibration]:
    """That of factors/single is FactorsSingleCalibration."""
    return _calibration_model(calculation.name, calculation.result)


@cache
def _calibration_model(name: str, result: type[Result]) -> type[Calibration]:
    words = "".join(word.title() for word in re.split(r"[\W_]", name))
    only: Any = Literal[name]
    return create_model(
        f"{words}Calibration",
        __base__=Calibration,
        calculation=(only, field(_CALCULATION)),
        result=(answer_model(result) | None, field(_RESULT)),
    )
