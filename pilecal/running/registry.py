"""The table of calculations. A row gets a route, a command, storage, jobs, a report and exports."""

from pilecal.core.calculation import Calculation
from pilecal.core.errors import InputError
from pilecal.core.schema import suggestion
from pilecal.datasets import ranking, ranking_view
from pilecal.factors import (
    comparing,
    design,
    design_view,
    iteration,
    iteration_view,
    pair,
    pair_view,
    pile_length,
    pile_length_view,
    single,
    single_view,
    solve,
    uniform,
    uniform_view,
)
from pilecal.factors.site import planning, planning_view, updating
from pilecal.factors.site import reading as site_reading
from pilecal.factors.site import view as site_view
from pilecal.load_tests import (
    bidirectional,
    bidirectional_view,
    capacity,
    capacity_view,
    gauges,
    readings,
    transfer,
    transfer_view,
)
from pilecal.random_field import calibration, calibration_view, fields, fields_view, results
from pilecal.rock import socket, socket_view
from pilecal.soil import example, resistance, resistance_view
from pilecal.soil.files.readers import GROUND, SOUNDING
from pilecal.soil.variability import estimating as variability
from pilecal.soil.variability import request as variability_request
from pilecal.soil.variability import view as variability_view

_ROWS = (
    Calculation(
        "factors/single",
        "Resistance factor for a target reliability",
        single.SingleFactorRequest,
        single.SingleFactor,
        single.single_factor,
        single_view.factor,
        single.FACTOR_EXAMPLE,
        compare=comparing.single,
    ),
    Calculation(
        "factors/ranking",
        "Resistance factors of a dataset's equations, ranked",
        ranking.RankingRequest,
        ranking.RankedFactor,
        ranking.ranking,
        ranking_view.view,
        ranking.EXAMPLE,
        export=ranking_view.EXPORT,
        compare=ranking_view.compare,
    ),
    Calculation(
        "factors/shaft-base",
        "Separate factors on shaft and base",
        pair.ShaftBaseFactorsRequest,
        pair.ShaftBaseFactors,
        pair.shaft_base_factors,
        pair_view.factors,
        pair.FACTORS_EXAMPLE,
        compare=comparing.pair,
    ),
    Calculation(
        "factors/shaft-base/uniform",
        "One pair of factors for piles of many proportions",
        uniform.UniformFactorsRequest,
        uniform.UniformFactors,
        uniform.uniform_factors,
        uniform_view.view,
        uniform.EXAMPLE,
        export=uniform_view.EXPORT,
        compare=comparing.uniform,
    ),
    Calculation(
        "factors/shaft-base/iteration",
        "The iteration of Bian et al., step by step",
        iteration.IterationRequest,
        iteration.Iteration,
        iteration.iteration,
        iteration_view.view,
        iteration.EXAMPLE,
        compare=comparing.iteration,
    ),
    Calculation(
        "factors/site",
        "Resistance factor after a site's own load tests",
        updating.SiteFactorRequest,
        updating.SiteFactor,
        updating.site_factor,
        site_view.factor_view,
        updating.FACTOR_EXAMPLE,
        compare=comparing.site,
        reader=site_reading.TESTS,
    ),
    Calculation(
        "factors/random-field",
        "Resistance factor of a pile in spatially random clay",
        calibration.RandomFieldFactorRequest,
        results.RandomFieldFactor,
        calibration.random_field_factor,
        calibration_view.factor,
        calibration.FACTOR_EXAMPLE,
    ),
    Calculation(
        "reliability/single",
        "Reliability of a resistance factor or a factor of safety",
        single.SingleReliabilityRequest,
        solve.Reliability,
        single.single_reliability,
        single_view.reliability,
        single.RELIABILITY_EXAMPLE,
        compare=comparing.single,
    ),
    Calculation(
        "reliability/shaft-base",
        "Reliability of separate factors on shaft and base",
        pair.ShaftBaseReliabilityRequest,
        solve.Reliability,
        pair.shaft_base_reliability,
        pair_view.reliability,
        pair.RELIABILITY_EXAMPLE,
        compare=comparing.pair,
    ),
    Calculation(
        "reliability/site",
        "Reliability of a pile or a group after a site's own load tests",
        updating.SiteReliabilityRequest,
        updating.SiteReliability,
        updating.site_reliability,
        site_view.reliability_view,
        updating.RELIABILITY_EXAMPLE,
        reader=site_reading.TESTS,
    ),
    Calculation(
        "reliability/random-field",
        "Reliability of a pile in spatially random clay",
        calibration.RandomFieldReliabilityRequest,
        results.RandomFieldReliability,
        calibration.random_field_reliability,
        calibration_view.reliability,
        calibration.RELIABILITY_EXAMPLE,
    ),
    Calculation(
        "fields",
        "One random field, by Local Average Subdivision",
        fields.FieldRequest,
        fields.RandomField,
        fields.random_field,
        fields_view.view,
        fields.EXAMPLE,
        export=fields_view.EXPORT,
        picture="field",
    ),
    Calculation(
        "soil/variability",
        "Correlation length and variability of a layer, from soundings",
        variability_request.VariabilityRequest,
        variability.Variability,
        variability.variability,
        variability_view.view,
        variability.EXAMPLE,
        reader=SOUNDING,
    ),
    Calculation(
        "designs/factored-resistance",
        "Factored resistance of a pile, and its check",
        design.FactoredResistanceRequest,
        design.FactoredResistance,
        design.factored_resistance,
        design_view.view,
        design.EXAMPLE,
    ),
    Calculation(
        "designs/proof-tests",
        "What a programme of proof tests is worth",
        planning.ProofTestsRequest,
        planning.ProofOutcome,
        planning.proof_tests,
        planning_view.view,
        planning.EXAMPLE,
        reader=site_reading.TESTS,
        sweep_view=planning_view.of_sweep,
    ),
    Calculation(
        "designs/pile-length",
        "The shortest driven pile that carries a load",
        pile_length.PileLengthRequest,
        pile_length.PileLength,
        pile_length.pile_length,
        pile_length_view.view,
        pile_length.EXAMPLE,
        GROUND,
    ),
    Calculation(
        "soil/resistance",
        "Predicted resistance of a driven pile in soil",
        resistance.SoilResistanceRequest,
        resistance.SoilResistance,
        resistance.soil_resistance,
        resistance_view.view,
        example.RESISTANCE,
        GROUND,
    ),
    Calculation(
        "rock-sockets/resistance",
        "Predicted resistance of a rock socket, with lower bounds",
        socket.SocketRequest,
        socket.SocketResistance,
        socket.socket_resistance,
        socket_view.view,
        socket.EXAMPLE,
    ),
    Calculation(
        "load-tests/capacity",
        "Capacity from a load–settlement curve",
        capacity.CapacityRequest,
        capacity.Capacity,
        capacity.capacity,
        capacity_view.view,
        capacity.EXAMPLE,
        reader=readings.CURVE,
    ),
    Calculation(
        "load-tests/load-transfer",
        "Load transfer from strain gauges",
        gauges.TransferRequest,
        transfer.LoadTransfer,
        transfer.load_transfer,
        transfer_view.view,
        transfer.EXAMPLE,
        reader=readings.STEPS,
        export=transfer_view.EXPORT,
    ),
    Calculation(
        "load-tests/bidirectional",
        "Equivalent head-down curve of a bi-directional test",
        bidirectional.BidirectionalRequest,
        bidirectional.Bidirectional,
        bidirectional.bidirectional,
        bidirectional_view.view,
        bidirectional.EXAMPLE,
        reader=readings.BRANCHES,
        export=bidirectional_view.EXPORT,
    ),
)
CALCULATIONS = {calculation.name: calculation for calculation in _ROWS}


def find_calculation(name: str, pointer: str = "") -> Calculation:
    if name not in CALCULATIONS:
        raise InputError(f"Unknown calculation. {suggestion(name, list(CALCULATIONS))}", pointer)
    return CALCULATIONS[name]


def listed() -> list[str]:
    """A line for each calculation."""
    width = max(map(len, CALCULATIONS))
    return [f"{name:{width}}  {calculation.title}" for name, calculation in CALCULATIONS.items()]
