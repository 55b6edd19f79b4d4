import pytest

from pilecal import calculate
from tests.helpers import near, one, published

ITERATION = "factors/shaft-base/iteration"
JARDINE = {
    "shaft": {"name": "jardine-shaft"},
    "base": {"name": "jardine-base"},
    "loads": {"preset": "aashto-2007"},
    "target_beta": 3,
}
AS_BIAN = {"method": "fosm", "split": "bias", "base_to_shaft": 1}


@pytest.mark.parametrize("row", published("bian-factors"))
def test_bian_factors(row):
    def group(name, *keys):
        return {key: row[f"{name}_{key}"] for key in keys}

    loads = {name: group(name, "bias", "cov", "factor") for name in ("dead", "live")}
    request = {name: group(name, "bias", "cov") for name in ("shaft", "base")} | {
        "loads": loads | {"dead_to_live": row["dead_to_live"]},
        "target_beta": row["target_beta"],
    }
    iterated = one(ITERATION, request, shaft_to_load=1, base_to_load=0.5)
    for found in (iterated, iterated.steps[-1], one("factors/shaft-base", request | AS_BIAN)):
        for name in ("phi_shaft", "phi_base"):
            assert getattr(found, name) == near(row[name], 8e-5)
            assert getattr(found, name) == near(row[f"published_{name}"], 0.007)


def test_the_convergence_pattern_of_table_3():
    grid = {"base_to_load": [0, 0.5, 1, 2, 3, 4], "shaft_to_load": [0.5, 1, 2, 3]}
    results = calculate(ITERATION, JARDINE | {"sweep": grid}).results
    assert "".join(".x"[not r.converged] for r in results) == "...........x..xx.xxxxxxx"
    assert {(round(r.phi_shaft, 4), round(r.phi_base, 4)) for r in results} == {(0.3911, 0.3678)}


def test_divergence_is_explained():
    answer = calculate(ITERATION, JARDINE | {"shaft_to_load": 2, "base_to_load": 2})
    (why,) = [notice.message for notice in answer.warnings if notice.code == "not_converged"]
    assert "4.222 is not below K = 3.825" in why


def test_table_5_and_its_means_in_one_sweep():
    request = JARDINE | AS_BIAN | {"shaft": {"name": "luo-shaft"}, "base": {"name": "luo-base"}}
    request |= {"target_beta": [2, 2.5, 3, 3.5], "sweep": {"loads.dead_to_live": [1, 2, 3, 4]}}
    answer = calculate("factors/shaft-base", request)
    found = {(r.at["loads.dead_to_live"], r.target_beta): r for r in answer.results}
    rows = [row for row in published("bian-factors") if row["table"] == 5]
    assert len(rows) == len(found) == 16
    for row in rows:
        result = found[row["dead_to_live"], row["target_beta"]]
        assert (result.phi_shaft, result.phi_base) == near(
            (row["phi_shaft"], row["phi_base"]), 6e-5
        )
    assert answer.summary[0].mean == near({"phi_shaft": 0.601, "phi_base": 0.586}, 6e-4)
    assert answer.summary[0].least["phi_base"] == found[4, 2].phi_base


@pytest.mark.parametrize(("ratio", "beta"), [(0.1, 4.6), (4, 6.3)])
def test_adding_the_variances_overshoots_the_target(ratio, beta):
    found = one("factors/shaft-base", JARDINE | AS_BIAN, base_to_shaft=ratio)
    assert found.achieved_beta == near(beta, 0.05)
