"""The view of one random field."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from pilecal.core.calculation import Export, Json
from pilecal.core.numerics import Array
from pilecal.core.plot import Plot
from pilecal.core.view import Paragraph, Table, View
from pilecal.core.wording import figures
from pilecal.random_field.fields import FieldRequest, RandomField

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHOD = Paragraph(
    "Each cell is the local average of a Gaussian field with correlation exp(−2|t|/θ), by Local "
    "Average Subdivision (Fenton and Vanmarcke 1990). With a mean and V, the field is "
    "the logarithm of the values.",
    ("naghibi_fenton",),
)


def view(request: FieldRequest, results: Sequence[RandomField]) -> View:
    values = np.array(results[0].values)
    width, depth = request.columns * request.cell_m, request.rows * request.cell_m
    kind = "Standard normal"
    if request.mean:
        kind = f"Lognormal, with a mean of {request.mean:g} and a V of {request.cov:g}"
    statistics = {
        "Mean": values.mean(),
        "Standard deviation": values.std(),
        "Least": values.min(),
        "Greatest": values.max(),
    }
    return View(
        f"This is one realization of a field {width:g} m wide and {depth:g} m deep. Its values "
        f"run from {figures(values.min())} to {figures(values.max())}.",
        Table("The cells", list(statistics), [[figures(value) for value in statistics.values()]]),
        {
            "Cells": f"{request.columns:,} across and {request.rows:,} down, each "
            f"{request.cell_m:g} m.",
            "At a point": f"{kind}.",
            "Correlation": f"θ {request.correlation_length_m:g} m, anisotropy "
            f"{request.anisotropy:g}.",
            "Seed": str(request.seed),
        },
        plots={"field": Plot("The field", partial(_draw, values, width, depth))},
        method=[METHOD],
    )


def _draw(values: Array, width: float, depth: float, axes: "Axes") -> None:
    aspect: Literal["equal", "auto"] = "equal" if 0.1 < depth / width < 10 else "auto"
    image = axes.imshow(values, "YlOrBr", aspect=aspect, extent=(0, width, depth, 0))
    axes.figure.colorbar(image, shrink=0.8)
    axes.grid(False)
    axes.set(xlabel="Distance (m)", ylabel="Depth (m)")


def _as_rows(_: Json, result: Json) -> Json:
    headings = [f"column_{n}" for n in range(len(result["values"][0]))]
    return {"values": [dict(zip(headings, row, strict=True)) for row in result["values"]]}


EXPORT = Export("values", _as_rows, marks_warnings=False)
