"""The β that a given factor achieves on a request's own tests and loads.

Each is by quadrature, whatever the request's method.
"""

from pilecal.bias.small_sample import SmallSample
from pilecal.core.comparison import MOST_BETA, Trial
from pilecal.core.wording import figures
from pilecal.factors.iteration import IterationRequest
from pilecal.factors.pair import ShaftBaseFactorsRequest, ShaftBaseReliabilityRequest
from pilecal.factors.requests import Loaded, Targeted
from pilecal.factors.single import SingleFactorRequest, SingleReliabilityRequest
from pilecal.factors.site.updating import SiteFactorRequest
from pilecal.factors.uniform import UniformFactorsRequest
from pilecal.reliability import exact
from pilecal.reliability.limit_state import LimitState

FITTED, PREDICTIVE = "fitted β", "predictive β"
_LOADS = "The loads and their factors are this report's, which may not be the code's."
_OF_TESTS = (
    "The fitted β takes the bias and V as true, as codes do. The predictive β allows for the "
    f"number of tests, and for any clusters. {_LOADS}"
)
_OF_STATISTICS = (
    "The fitted β takes the bias and V as true. A predictive β would need the number of tests. "
    f"{_LOADS}"
)
_OF_PARTS = (
    "The one factor is on both shaft and base. The fitted β takes their biases and V as true, and "
    f"does not allow for the number of tests or for clusters. {_LOADS}"
)
_OF_SITE = (
    "Both are for untested piles, with the factor on their predicted resistance, and allow for "
    f"what the tests leave unknown. {_LOADS}"
)


def _targets(request: Loaded) -> list[float]:
    return sorted({t.beta for t in request.targets}) if isinstance(request, Targeted) else []


def single(
    request: SingleFactorRequest | SingleReliabilityRequest, _: object, phi: float
) -> list[Trial]:
    bias, (state,) = request.bias, request.states
    betas, note = {FITTED: exact.beta(state, state.factored_load / phi)}, _OF_STATISTICS
    if known := bias.clusters or bias.log_moments:
        betas[PREDICTIVE] = SmallSample(state, known, MOST_BETA).predictive_beta(phi)
        note = _OF_TESTS
    return [Trial({}, betas, _targets(request), note)]


def _piles(request: Loaded, states: dict[float, LimitState], phi: float) -> list[Trial]:
    return [
        Trial(
            {"Base/shaft": figures(ratio)},
            {FITTED: exact.beta(states[ratio], request.loads.factored / phi)},
            _targets(request),
            _OF_PARTS,
        )
        for ratio in sorted(states)
    ]


def pair(
    request: ShaftBaseFactorsRequest | ShaftBaseReliabilityRequest, _: object, phi: float
) -> list[Trial]:
    states = {request.base_to_shaft: request.states[0]}
    if isinstance(request, ShaftBaseFactorsRequest):
        states |= zip(request.base_to_shaft_range or [], request.end_states, strict=True)
    return _piles(request, states, phi)


def uniform(request: UniformFactorsRequest, _: object, phi: float) -> list[Trial]:
    states = dict(zip(request.base_to_shaft_ratios, request.states, strict=True))
    return _piles(request, states, phi)


def iteration(request: IterationRequest, _: object, phi: float) -> list[Trial]:
    return _piles(request, {request.base_to_load / request.shaft_to_load: request.state}, phi)


def site(request: SiteFactorRequest, _: object, phi: float) -> list[Trial]:
    known = {"database's β": request.prior, "site's β": request.after(request.evidence)[0]}
    betas = {
        name: request.beta_of(request.foundation(nodes), request.loads.factored / phi)
        for name, nodes in known.items()
    }
    return [Trial({}, betas, _targets(request), _OF_SITE)]
