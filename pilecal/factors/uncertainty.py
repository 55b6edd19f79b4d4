"""What stands beside a single φ: how far the tests fix it, and what other assumptions give."""

from collections.abc import Sequence
from typing import Any, Literal

from pilecal.bias import eurocode
from pilecal.bias.distributions import likelihood_shares, other_factors
from pilecal.bias.fit_interval import fit_interval
from pilecal.bias.fitted import Bias
from pilecal.bias.small_sample import SmallSample
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import Model, field, number
from pilecal.factors.loads import Loads
from pilecal.reliability.limit_state import LimitState

Interval = tuple[float, float]
LIKELIER, LOWER = 4, 0.85
"""Another distribution matters when it is this much likelier, and its φ this much lower."""
EUROCODE_COV = 0.3
EUROCODE_FACTORS = (1.35, 1.5)


class ByDistribution(Model):
    """φ if the bias had the same mean and V, and no lower bound. A check, and not a design."""

    gamma: float | None = field("φ for a gamma bias.")
    weibull: float | None = field("φ for a Weibull bias.")
    normal: float | None = field("φ for a normal bias. Null where V is 1/β or more.")


class EurocodeOptions(Model):
    design_probability: float = number(
        "The chance that a pile's bias is below the design bias.", 1e-6, 0.05, eurocode.DESIGN
    )
    partial_factor: float = number("γ_t, which the national annex sets.", 0.5, 5, 1.0)
    correlation_factor: float = number("ξ, which the national annex sets.", 0.5, 5, 1.0)


class Eurocode(Model):
    """Fractiles of a lognormal bias, as in EN 1990, annex D."""

    characteristic_bias: float = field("λ_k, the 5% fractile.")
    design_bias: float = field("λ_d, the 0.1% fractile unless another is asked for.")
    model_factor: float | None = field("γ_Rd = 1/(λ_d γ_t ξ). Null where λ_d vanishes.")
    calibrated_model_factor: float | None = field(
        "γ_Rd = 1/(φ γ_t ξ), where the load factors are 1.35 and 1.5.", None
    )


def of_sampling(bias: Bias, state: LimitState, beta: float) -> dict[str, Any]:
    """The fields of a result that allow for the number of tests, and for their clusters."""
    known = bias.clusters or bias.log_moments
    if known is None:
        return {}
    few = SmallSample(state, known, beta)
    found = {
        "phi_interval": few.interval(),
        "phi_median": few.median(),
        "phi_predictive": few.predictive(),
    }
    if bias.clusters:
        found |= {
            "effective_count": bias.clusters.effective_count,
            "between_cov": bias.clusters.between_cov,
            "within_cov": bias.clusters.within_cov,
        }
    return found


def fit_intervals(bias: Bias, state: LimitState, betas: Sequence[float]) -> list[Interval | None]:
    """Of each target's φ. They hold for independent tests that all reached failure."""
    if bias.log_moments is None or bias.clusters or bias.has_stopped_tests:
        return [None] * len(betas)
    fit, fraction = (
        (bias.fitted.fit, bias.fitted.tail_fraction) if bias.fitted else ("moments", None)
    )
    if fit == "likelihood":
        return [SmallSample(state, bias.log_moments, beta).interval() for beta in betas]
    if bias.lognormal.cov**2 >= bias.log_moments.failures and fit == "moments":
        return [None] * len(betas)  # no sample of that size has such a V
    kind: Literal["moments", "tail"] = "tail" if fit == "tail" else "moments"
    return [*fit_interval(state, bias.lognormal, bias.log_moments.failures, kind, fraction, betas)]


def by_distribution(state: LimitState, beta: float) -> ByDistribution:
    return ByDistribution(**other_factors(state, beta)._asdict())


def eurocode_values(bias: Bias, options: EurocodeOptions, loads: Loads, phi: float) -> Eurocode:
    mu, sigma, count = bias.log_statistics
    design = eurocode.fractile(mu, sigma, count, options.design_probability)
    others = options.partial_factor * options.correlation_factor
    is_european = (loads.dead.factor, loads.live.factor) == EUROCODE_FACTORS
    return Eurocode(
        characteristic_bias=eurocode.fractile(mu, sigma, count, eurocode.CHARACTERISTIC),
        design_bias=design,
        model_factor=1 / (design * others) if design > 1e-12 else None,
        calibrated_model_factor=1 / (phi * others) if is_european else None,
    )


def eurocode_shortfall(bias: Bias) -> list[Notice]:
    if bias.lognormal.cov <= EUROCODE_COV:
        return []
    message = (
        f"V is {bias.lognormal.cov:.2f}. Above {EUROCODE_COV}, the resistance weighs more than the "
        "α_R = 0.8 of EN 1990, so the design bias falls short of β = 3.8. Calibrate φ with load "
        "factors of 1.35 and 1.5 instead."
    )
    return [Code.EUROCODE_SHORTFALL.notice(message)]


def untrimmed_shares(bias: Bias) -> dict[str, float]:
    """Trimming cuts off a lognormal's long tail, after which another would always look likelier."""
    if bias.fitted is None or not bias.fitted.dropped:
        return {}
    tests = bias.fitted.tests
    return likelihood_shares(tests.sample(range(len(tests.values))))


def likelier_distribution(
    shares: dict[str, float], others: ByDistribution, phi: float, beta: float
) -> list[Notice]:
    factors = {name: other or 0.0 for name, other in others}
    rivals = [
        name
        for name, other in factors.items()
        if shares and shares[name] > LIKELIER * shares["lognormal"] and other < LOWER * phi
    ]
    if not rivals:
        return []
    best = max(rivals, key=shares.__getitem__)
    gives = f"φ = {factors[best]:.2f}" if factors[best] >= 0.005 else "no usable φ"
    ratio = shares[best] / max(shares["lognormal"], 1e-12)
    times = f"{ratio:.0f}" if ratio < 1000 else "over 1,000"
    name = best.capitalize() if best == "weibull" else best
    message = (
        f"A {name} bias is {times} times as likely as the lognormal, and gives {gives} at "
        f"β = {beta:.3g}. No interval allows for that."
    )
    return [Code.LIKELIER_DISTRIBUTION.notice(message)]
