"""One LAS field."""

from typing import Self

import numpy as np
from pydantic import model_validator

from pilecal.core import limits
from pilecal.core.calculation import Outcome, Request, Result
from pilecal.core.errors import InputError
from pilecal.core.schema import field, number
from pilecal.factors.requests import Seed, new_seed, seed_field
from pilecal.random_field.covariance import Correlation
from pilecal.random_field.las import Subdivision, known_errors
from pilecal.random_field.site import ANISOTROPY
from pilecal.reliability.variables import Lognormal


class FieldRequest(Request):
    """Each cell is the local average of a standard normal field. With `mean` and `cov`, that
    field is the logarithm of a lognormal one. Send `Accept: image/png` for a picture."""

    columns: int = number("Cells across.", 1, limits.FIELD_SIDE)
    rows: int = number("Cells down.", 1, limits.FIELD_SIDE)
    cell_m: float = number("Side of a cell in m.", 0.001, 100, 0.1)
    correlation_length_m: float = number("θ, the vertical correlation length in m.", 0.01, 1000)
    anisotropy: float = number(ANISOTROPY, 0.01, 100, 1.0)
    mean: float | None = number("Mean at a point, in any unit.", 1e-9, 1e12, None)
    cov: float | None = number("Coefficient of variation at a point, as a fraction.", 0.01, 2, None)
    seed: Seed | None = seed_field()

    @model_validator(mode="after")
    def _whole_field(self) -> Self:
        if self.rows * self.columns > limits.FIELD_CELLS:
            raise InputError(
                f"A field may have {limits.FIELD_CELLS:,} cells. Ask for fewer.", "/rows"
            )
        if (self.mean is None) != (self.cov is None):
            raise InputError(
                "Give both mean and cov, or neither.", "/cov" if self.mean else "/mean"
            )
        self._settle(seed=new_seed() if self.seed is None else self.seed)
        return self

    def seconds(self) -> float:
        return 0.03 + 1e-6 * self.rows * self.columns


class RandomField(Result):
    values: list[list[float]] = field("values[row][column], with row 0 at the surface.")


def random_field(request: FieldRequest) -> Outcome:
    correlation = Correlation(request.correlation_length_m, request.anisotropy)
    las = Subdivision(correlation, request.cell_m, request.rows, request.columns)
    values = las.draw(1, np.random.default_rng(request.seed)).reshape(request.rows, request.columns)
    if request.mean and request.cov:
        values = Lognormal(request.mean, request.cov).value(values)
    return Outcome([RandomField(values=values.tolist())], known_errors(correlation, request.cell_m))


EXAMPLE = {"columns": 12, "rows": 8, "cell_m": 0.25, "correlation_length_m": 4.5, "seed": 1}
