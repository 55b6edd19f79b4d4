"""The results of a sweep, against what was swept."""

from collections import defaultdict
from statistics import median
from typing import TYPE_CHECKING, Any

from pilecal.core.calculation import Json
from pilecal.core.plot import MOST_SERIES, logarithmic
from pilecal.core.wording import label, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def value_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{label(key)} {value_text(inner)}" for key, inner in value.items())
    if isinstance(value, list):
        return ", ".join(map(value_text, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def draw_sweep(
    results: list[Json], headings: dict[str, str], names: list[str], axis: str, axes: "Axes"
) -> None:
    """Against the numeric field that has the most values, with a line for each of the rest."""
    values = {path: [result["at"][path] for result in results] for path in headings}
    numeric = {p: all(isinstance(v, int | float) for v in own) for p, own in values.items()}
    counts = {path: len(set(map(value_text, own))) for path, own in values.items()}
    along = max(values, key=lambda path: (numeric[path], counts[path]))
    targets = len({result.get("target_beta") for result in results}) > 1
    series = defaultdict(list)
    for result, x in zip(results, values[along], strict=True):
        others = [
            f"{headings[path]} {value_text(value)}"
            if numeric[path]
            else short(value_text(value), 24)
            for path, value in result["at"].items()
            if path != along and counts[path] > 1
        ]
        if targets and not {"target_beta", "target_pf"} & set(values):
            others.append(f"β {result['target_beta']:.3g}")
        for name in names:
            key = ", ".join([*others, label(name)] if len(names) > 1 else others)
            series[key].append((x if numeric[along] else short(value_text(x), 22), result[name]))
    for key, points in list(series.items())[:MOST_SERIES]:
        if numeric[along]:
            points, style = sorted(points), "o-" if len(points) <= 30 else "-"
        else:
            points, style = points[:30], "o"
        axes.plot(*zip(*points, strict=True), style, label=short(key, 60) or None)
    if not numeric[along]:
        axes.tick_params("x", labelrotation=20)
        axes.margins(0.15, 0.3)
    elif min(values[along]) > 0 and max(values[along]) > 5 * median(values[along]):
        logarithmic(axes, "x")
    more = f"; the first {MOST_SERIES} of {len(series)} lines" if len(series) > MOST_SERIES else ""
    axes.set(xlabel=short(headings[along]) + more, ylabel=axis)
