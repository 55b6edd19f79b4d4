"""The single factor against OpenTURNS and Pystra, each set up as its expert would.

Their inputs are standard normals, the margin is written in logarithms, and each search starts
from the last design point. Building their functions is not timed.
"""

import math
from collections.abc import Callable
from itertools import cycle

import numpy as np
import openturns as ot
import pystra
from scipy.special import ndtr, ndtri

from benchmarks.timing import duration, race, row, versus
from pilecal.factors.loads import Loads
from pilecal.reliability import exact, form
from pilecal.reliability.fosm import MODIFIED_FOSM
from pilecal.reliability.monte_carlo import ResistanceSampler
from pilecal.reliability.variables import Lognormal

STATE = Loads(dead_to_live=1.72).against(Lognormal(1.8, 0.65))
DEAD, LIVE, BIAS = STATE.dead, STATE.live, STATE.components[0]
MU, SIGMA = MODIFIED_FOSM.log_demand(STATE)
LOG_DEMAND = ot.SymbolicFunction(
    ["d", "l", "r"],
    [
        f"ln({DEAD.median}*exp({DEAD.sigma}*d)+{LIVE.median}*exp({LIVE.sigma}*l))-({BIAS.mu})-{BIAS.sigma}*r"
    ],
)
DEMAND = ot.CompositeRandomVector(LOG_DEMAND, ot.RandomVector(ot.Normal(3)))
Analysis = Callable[[float, list[float]], tuple[float, list[float]]]


def openturns_form(log_resistance: float, start: list[float]) -> tuple[float, list[float]]:
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(start)
    analysis = ot.FORM(solver, ot.ThresholdEvent(DEMAND, ot.Greater(), log_resistance))
    analysis.run()
    result = analysis.getResult()
    return result.getHasoferReliabilityIndex(), list(result.getStandardSpaceDesignPoint())


def pystra_form(log_resistance: float, start: list[float]) -> tuple[float, list[float]]:
    model = pystra.StochasticModel()
    for name, value in zip(("dead", "live", "bias"), start, strict=True):
        model.addVariable(pystra.Normal(name, 0, 1, startpoint=value))

    def margin(dead, live, bias):
        return (
            log_resistance
            + BIAS.mu
            + BIAS.sigma * bias
            - np.log(DEAD.value(dead) + LIVE.value(live))
        )

    analysis = pystra.Form(model, pystra.LimitState(margin))
    analysis.run()
    return float(np.ravel(analysis.getBeta())[0]), np.ravel(analysis.getDesignPoint()).tolist()


def calibrated(analyse: Analysis, target: float) -> tuple[float, list[float]]:
    """ln R and its design point. From the second-moment guess and slope, two runs are enough."""
    x, point = MU + target * SIGMA, [0.0, 0.0, -target]
    while True:
        beta, point = analyse(x, point)
        x += (target - beta) * SIGMA
        if abs(target - beta) < 1e-4:
            return x, point


def openturns_simulation(
    x: float, experiment: ot.WeightedExperiment, block: int, blocks: int, cov: float
) -> float:
    analysis = ot.ProbabilitySimulationAlgorithm(
        ot.ThresholdEvent(DEMAND, ot.Greater(), x), experiment
    )
    analysis.setBlockSize(block)
    analysis.setMaximumOuterSampling(blocks)
    analysis.setMaximumCoefficientOfVariation(cov)
    analysis.run()
    return analysis.getResult().getProbabilityEstimate()


def openturns_importance(target: float) -> float:
    """FORM, then one run of importance sampling to 1% of p_f, which corrects its ln R."""
    x, point = calibrated(openturns_form, target)
    experiment = ot.ImportanceSamplingExperiment(ot.Normal(point, [1.0] * 3))
    return x + (target + ndtri(openturns_simulation(x, experiment, 5000, 1000, 0.01))) * SIGMA


def agree(theirs: float, ours: float, tolerance: float) -> None:
    if abs(theirs - math.log(ours)) > tolerance:
        raise SystemExit(f"The peer's resistance is {math.exp(theirs)}, and ours is {ours}.")


def main() -> None:
    ot.TBB.SetThreadsNumber(1)
    for analyse in (openturns_form, pystra_form):
        agree(calibrated(analyse, 3)[0], form.resistance(STATE, 3), 1e-4)
    ours, *theirs = race(
        lambda: form.resistance(STATE, 3),
        lambda: calibrated(openturns_form, 3),
        lambda: calibrated(pystra_form, 3),
    )
    for name, seconds in zip(("OpenTURNS", "Pystra"), theirs, strict=True):
        versus(f"FORM calibration, against {name}", ours, seconds, "≥ 30")

    rare = -float(ndtri(1e-5))
    agree(openturns_importance(rare), exact.resistance(STATE, rare), 0.01)
    # Loads that differ each time, so that no cache helps.
    states = cycle([Loads(dead_to_live=1.7 + n / 1e5).against(BIAS) for n in range(2000)])
    times = race(lambda: exact.resistance(next(states), rare), lambda: openturns_importance(rare))
    versus(
        "`exact` φ at p_f = 1e-5, against OpenTURNS's FORM and importance sampling", *times, "≥ 20"
    )

    count, rng, x = 2_000_000, np.random.default_rng(1), math.log(exact.resistance(STATE, 3))
    sampler = ResistanceSampler(STATE, count, True, [3.0])

    def counted() -> float:
        return openturns_simulation(x, ot.MonteCarloExperiment(), 20_000, count // 20_000, -1)

    agree(math.log(counted()), float(ndtr(-3)), 0.1)
    ours, openturns, normals = race(
        lambda: sampler.run(0, rng),
        counted,
        lambda: [rng.standard_normal((3, 20_000)).size for _ in range(count // 20_000)],
    )
    versus("Counting, per sample, against OpenTURNS", ours / count, openturns / count, "≥ 3")
    row(
        "Counting, over the cost of NumPy's normals",
        f"{duration(normals / count)} for those",
        ours / normals,
        "≤ 1.5",
    )
