"""A request for every kind of calibration, and for the main ways in which each can differ."""

from pilecal import read_dataset
from pilecal.running.registry import CALCULATIONS
from tests.helpers import KIM_LOADS, SIDE_TESTS, simulation, site


def specimens():
    """name: (calculation, request)"""
    found = {name.replace("/", "-"): (name, c.example) for name, c in CALCULATIONS.items()}
    dataset = read_dataset(SIDE_TESTS).dataset.model_dump(mode="json")
    tests = {"dataset": dataset, "equation": "carter_kulhawy", "trim_sigma": 2}
    kim = {"resistance": tests, "loads": KIM_LOADS, "target_beta": [2.33, 3]}
    stopped = {"values": [0.8, 1.3, 1.1, 0.95, 1.6, 1.2, 0.7, 1.05], "lower_bound": 0.6}
    stopped |= {"censored": [False, True] + [False] * 6, "predicted": [*range(1000, 3400, 300)]}
    pair = CALCULATIONS["factors/shaft-base"].example
    ratios = {"loads.dead_to_live": [0.5, 1, 2, 3, 4]}
    theta = {"soil.correlation_length_m": [0.1, 0.5, 2, 5, 15, 50], "sounding.distance_m": [4.5, 9]}
    return found | {
        "tests": ("factors/single", kim),
        "bounded": ("factors/single", kim | {"resistance": stopped}),
        "simulated": ("factors/single", simulation(20_000)),
        "sweep": ("factors/single", kim | {"sweep": ratios | {"method": ["fosm", "exact"]}}),
        "equations": (
            "factors/single",
            kim | {"sweep": {"resistance.equation": [*dataset["equations"]]}},
        ),
        "pair-tests": ("factors/shaft-base", pair | {"shaft": tests, "target_beta": [2.33, 3]}),
        "pair-sweep": ("factors/shaft-base", pair | {"sweep": ratios}),
        "las": (
            "factors/random-field",
            site(theta="worst_case", method="las", samples=2000, seed=1, target_pf=[1e-2, 1e-4]),
        ),
        "theta": ("factors/random-field", site(target_pf=1e-3, sweep=theta)),
    }
