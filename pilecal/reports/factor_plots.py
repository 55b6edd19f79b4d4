"""Plots of the tests behind a factor, and of the factor itself."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pilecal.core.schema import validate
from pilecal.factors.requests import Solved
from pilecal.factors.resistance import Resistance
from pilecal.factors.solve import direct
from pilecal.reports.canvas import GREY, Plot, logarithmic, short
from pilecal.reports.document import Document, Json, label, shown
from pilecal.running.registry import CALCULATIONS

MOST_SERIES = 10
MOST_POINTS = 2000


def _thinned(positions: Any) -> Any:
    """Evenly, with both ends, so that a large dataset stays a small picture."""
    count = min(len(positions), MOST_POINTS)
    return np.asarray(positions, dtype=int)[np.linspace(0, len(positions) - 1, count).astype(int)]


def _measured_predicted(resistance: Resistance, axes: Axes) -> None:
    tests, predicted = resistance.tests, np.array(resistance.predicted)
    measured = predicted * tests.values
    kinds: list[tuple[str, list[int], Json]] = [
        ("Failed", [at for at in resistance.kept if not tests.censored[at]], {"marker": "o"}),
        (
            "Stopped: at least",
            [at for at in resistance.kept if tests.censored[at]],
            {"marker": "^", "mfc": "w"},
        ),
        ("Trimmed", resistance.dropped, {"marker": "x", "color": "C3"}),
    ]
    for name, positions, style in kinds:
        if len(at := _thinned(positions)):
            axes.plot(predicted[at], measured[at], linestyle="", label=name, **style)
    axes.axline((0, 0), slope=1, color=GREY, linewidth=1, label="Equal")
    bias = resistance.fitted.mean
    axes.axline(
        (0, 0), slope=bias, color="C0", linestyle="--", linewidth=1, label=f"Bias {bias:.2f}"
    )
    if resistance.bound:
        axes.axline((0, 0), slope=resistance.bound, color="C3", linestyle=":", label="Lower bound")
    unit = f" ({short(resistance.unit, 12)})" if resistance.unit else ""
    most = 1.05 * max(predicted.max(), measured.max())
    axes.set(xlabel=f"Predicted{unit}", ylabel=f"Measured{unit}", xlim=(0, most), ylim=(0, most))


def _probability(resistance: Resistance, axes: Axes) -> None:
    values, scores = resistance.sample.scores()
    at, z = _thinned(range(len(values))), np.array([min(scores[0] - 0.5, -2.5), scores[-1] + 0.3])
    axes.plot(values[at], scores[at], "o", label="Tests to failure")
    fit = resistance.fitted
    axes.plot(
        fit.value(z),
        z,
        color="C0",
        label=f"{resistance.fit}: bias {fit.mean:.2f}, V {fit.cov:.2f} (used)",
    )
    for (name, other), style in zip(resistance.other_fits.items(), ("--", ":"), strict=False):
        text = f"{name}: bias {other.mean:.2f}, V {other.cov:.2f}"
        axes.plot(other.value(z), z, style, color=GREY, linewidth=1, label=text)
    if resistance.bound:
        axes.axvline(resistance.bound, color="C3", linestyle=":", label="Lower bound")
    axes.set(xlabel="Bias: measured over predicted", ylabel="Standard normal score")
    axes.set_ylim(top=z[1] + 0.35 * (z[1] - z[0]))  # room for the legend
    logarithmic(axes, "x")


def of_tests(document: Document) -> dict[str, Plot]:
    plots = {}
    swept = [path.split(".") for path in document.inputs.get("sweep", {})]
    for part in ("resistance", "shaft", "base"):
        given = document.inputs.get(part, {})
        if "values" in given and not any(p[0] == part and p[-1] != "lower_bound" for p in swept):
            resistance = validate(Resistance, given)
            name, title = ("", "") if part == "resistance" else (f"{part}-", f": {part}")
            if resistance.predicted:
                draw = partial(_measured_predicted, resistance)
                plots[f"{name}measured-predicted"] = Plot(
                    f"Measured against predicted{title}", draw
                )
            plots[f"{name}probability"] = Plot(
                f"Lognormal probability plot{title}", partial(_probability, resistance)
            )
    return plots


def phi_beta(document: Document, axes: Axes) -> None:
    request = validate(CALCULATIONS[document.calculation].request, document.inputs)
    assert isinstance(request, Solved)
    (state,), method, results = request.states, direct(request.method), document.results
    marked = [result.get("target_beta") or result["beta"] for result in results]
    betas = np.linspace(max(min(1.5, *marked), -3), min(max(4.5, *marked), 7), 25)
    name = "exact" if request.simulates else request.method
    curves = [(state, name, "-")] + [
        (state.unbounded(), f"{name}, without the bound", "--")
    ] * state.has_bound
    for own, text, style in curves:
        factors = [own.factored_load / method.resistance(own, beta) for beta in betas.tolist()]
        axes.plot(betas, factors, style, color="C0", label=text)
    if "target_beta" not in results[0]:
        phi = getattr(request, "overall_phi", document.inputs.get("phi"))
        found = [
            state.factored_load
            / request.loads.resistance(phi, document.inputs.get("factor_of_safety"))
        ]
    else:
        found = [r.get("phi") or r["line_constant"] / (1 + r["base_to_shaft"]) for r in results]
    if "phi_interval" in results[0]:
        low, high = zip(*(result["phi_interval"] for result in results), strict=True)
        axes.vlines(marked, low, high, "C1", linewidth=5, alpha=0.4, label="90% interval")
        axes.plot(
            marked, [r["phi_predictive"] for r in results], "v", color="C1", label="Predictive"
        )
    axes.plot(marked, found, "o", color="C3", label="Result")
    whole = "φ" if len(state.components) == 1 else "Overall φ: (φs + r φb)/(1 + r)"
    axes.set(xlabel="Reliability index β", ylabel=whole, ylim=(0, None))


def shaft_base(document: Document, axes: Axes) -> None:
    for result in document.results[:MOST_SERIES]:
        line = [(pair["phi_base"], pair["phi_shaft"]) for pair in result["line"]]
        pair = f"shaft {result['phi_shaft']:.2f}, base {result['phi_base']:.2f}"
        chosen = f"β {result['target_beta']:.3g}: {pair}"
        (drawn,) = axes.plot(*zip(*line, strict=True), label=chosen)
        axes.plot(
            result["phi_base"], result["phi_shaft"], "o", color=drawn.get_color(), markersize=7
        )
    axes.set(xlabel="φ base", ylabel="φ shaft", xlim=(0, None), ylim=(0, None))


def uniform(document: Document, axes: Axes) -> None:
    ratios = document.inputs["base_to_shaft_ratios"]
    for result in document.results[:MOST_SERIES]:
        points = sorted(zip(ratios, result["achieved_betas"], strict=True))
        pair = f"shaft {result['phi_shaft']:.2f}, base {result['phi_base']:.2f}"
        (drawn,) = axes.plot(*zip(*points, strict=True), "o-", label=pair)
        axes.axhline(result["target_beta"], color=drawn.get_color(), linestyle="--", linewidth=1)
    axes.set(xlabel="Base over shaft resistance", ylabel="Exact β (dashed: the target)")


def iteration(document: Document, axes: Axes) -> None:
    result = document.results[0]
    for name, colour in (("phi_shaft", "C0"), ("phi_base", "C1")):
        steps = [step[name] for step in result["steps"]]
        axes.plot(range(1, len(steps) + 1), steps, "o-", color=colour, label=label(name))
        axes.axhline(result[name], color=colour, linestyle="--", linewidth=1)
    axes.locator_params("x", integer=True)
    axes.set(
        xlabel=f"Step, at β = {result['target_beta']:.3g}", ylabel="φ (dashed: the fixed point)"
    )


def against_theta(document: Document, axes: Axes) -> None:
    name = "phi" if "target_pf" in document.results[0] else "pf"
    for result in document.results[:MOST_SERIES]:
        points = [(p["correlation_length_m"], p[name]) for p in result["by_correlation_length"]]
        text = f"Failure probability {result['target_pf']:.2g}" if name == "phi" else None
        (drawn,) = axes.plot(*zip(*points, strict=True), ".-", label=text)
        axes.plot(
            result["correlation_length_m"], result[name], "o", color=drawn.get_color(), markersize=8
        )
    axes.set(xlabel="Correlation length θ (m)", ylabel=label(name))
    logarithmic(axes, "x")


def pf_phi(document: Document, axes: Axes) -> None:
    for result in document.results[:MOST_SERIES]:
        curve, theta = result["curve"], result["correlation_length_m"]
        (drawn,) = axes.plot(
            [p["phi"] for p in curve], [p["pf"] for p in curve], label=f"θ = {theta:.3g} m"
        )
        if phi := result.get("phi", document.inputs.get("phi")):
            axes.plot(
                phi,
                result.get("target_pf") or result["pf"],
                "o",
                color=drawn.get_color(),
                markersize=7,
            )
    axes.set(xlabel="φ", ylabel="Failure probability")
    logarithmic(axes, "y")


def sweep(document: Document, axes: Axes) -> None:
    """Against the numeric field that has the most values, with a line for each of the rest."""
    results = document.results
    values = {path: [result["at"][path] for result in results] for path in results[0]["at"]}
    numeric = {p: all(isinstance(v, int | float) for v in own) for p, own in values.items()}
    along = max(values, key=lambda p: (numeric[p], len(document.inputs["sweep"][p])))
    names = [name for name in ("phi", "phi_shaft", "phi_base", "beta") if name in results[0]]
    targets = len({result.get("target_beta") for result in results}) > 1
    series = defaultdict(list)
    for result, x in zip(results, values[along], strict=True):
        others = [
            f"{label(path.split('.')[-1])} {shown(value)}" if numeric[path] else short(value, 24)
            for path, value in result["at"].items()
            if path != along and len(document.inputs["sweep"][path]) > 1
        ]
        if targets and not {"target_beta", "target_pf"} & set(values):
            others.append(f"β {result['target_beta']:.3g}")
        for name in names:
            key = ", ".join(others + [label(name)] * (len(names) > 1))
            series[key].append((x if numeric[along] else short(shown(x), 22), result[name]))
    for key, points in list(series.items())[:MOST_SERIES]:
        ordered = sorted(points) if numeric[along] else points[:30]
        style = "o" if not numeric[along] else "o-" if len(points) <= 30 else "-"
        axes.plot(*zip(*ordered, strict=True), style, label=short(key, 60) or None)
    if not numeric[along]:
        axes.tick_params("x", labelrotation=20)
        axes.margins(0.15, 0.3)
    elif min(values[along]) > 0 and max(values[along]) > 5 * np.median(values[along]):
        logarithmic(axes, "x")
    more = f"; the first {MOST_SERIES} of {len(series)} lines" if len(series) > MOST_SERIES else ""
    axes.set(xlabel=label(along) + more, ylabel="β" if names == ["beta"] else "φ")


def design(document: Document, axes: Axes) -> None:
    given, (result,) = document.inputs, document.results
    cases = {"Separate factors": (given["phi_shaft"], given["phi_base"])}
    cases |= {"Single factor": (given["phi"],) * 2} if "phi" in given else {}
    shaft, base = np.array(list(cases.values())).T * [[given["shaft_kn"]], [given["base_kn"]]]
    axes.bar(list(cases), shaft, 0.5, label="Shaft")
    axes.bar(list(cases), base, 0.5, bottom=shaft, label="Base")
    if "factored_load_kn" in result:
        axes.axhline(result["factored_load_kn"], color="C3", linestyle="--", label="Factored load")
    axes.margins(0.3)
    axes.set(ylabel="Factored resistance (kN)")
