import math

import numpy as np
import pytest
from scipy import stats

from pilecal import calculate
from pilecal.core.errors import InputError
from pilecal.reports.document import Document, ReportOptions
from pilecal.reports.html import report
from pilecal.running.registry import CALCULATIONS

VALUES = [0.8, 1.3, 1.1, 0.95, 1.6, 1.2, 0.7, 1.05, 0.9, 1.4, 0.85, 1.25]


def document(name, request=None):
    answer = calculate(name, request or CALCULATIONS[name].example)
    return Document(name, answer.model_dump(mode="json"))


def compared(done, phi):
    verdict, table = done.page(ReportOptions(compare_phi=phi)).comparison
    return verdict, [dict(zip(table.headings, row, strict=True)) for row in table.rows]


def test_the_predictive_beta_is_that_of_students_t():
    logs, phi = np.log(VALUES), 0.55
    z, weights = np.polynomial.hermite_e.hermegauss(40)

    def load(mean, cov):
        return mean * np.exp(math.sqrt(math.log1p(cov**2)) * z) / math.sqrt(1 + cov**2)

    needed = np.log((load(2 * 1.05, 0.1)[:, None] + load(1.15, 0.2)) * phi / (2 * 1.25 + 1.75))
    chance = stats.t.cdf(needed, 11, logs.mean(), logs.std(ddof=1) * math.sqrt(1 + 1 / 12))
    expected = -stats.norm.ppf(weights @ chance @ weights / (2 * math.pi))
    request = {"resistance": {"values": VALUES}, "target_beta": [2.33, 3.5]}
    verdict, (row,) = compared(document("factors/single", request), phi)
    assert row["Predictive β"] == f"{expected:.2f}"
    assert float(row["Fitted β"]) > 3.5 > expected
    assert verdict.endswith("meets the target of 2.33. It falls short of the target of 3.5.")


@pytest.mark.parametrize("more", [{}, {"lower_bound": 0.4}, {"clusters": [*"aabbccddeeff"]}])
def test_a_calibrated_factor_achieves_its_own_target(more):
    done = document("factors/single", {"resistance": {"values": VALUES} | more, "target_beta": 3})
    (result,) = done.answer["results"]
    assert compared(done, result["phi"])[1][0]["Fitted β"] == "3.00"
    (row,) = compared(done, result["phi_predictive"])[1]
    assert (row["Predictive β"], row["Meets 3"]) == ("3.00", "yes")
    assert compared(done, 1.02 * result["phi_predictive"])[1][0]["Meets 3"] == "no"
    assert compared(done, 0.01)[1][0]["Fitted β"] == "at least 6"


def test_each_equation_and_group_of_a_ranking_has_its_own_beta():
    request = CALCULATIONS["factors/ranking"].example | {"group_by": "soil", "target_beta": 2}
    done = document("factors/ranking", request)
    for result in done.answer["results"]:
        rows = compared(done, result["phi_predictive"])[1]
        by_case = {(row["Soil"], row["Equation"]): row["Predictive β"] for row in rows}
        assert len(by_case) == 4
        assert by_case[result["group"], result["equation"]] == "2.00"


def test_a_sweep_is_compared_point_by_point():
    request = {"resistance": {"bias": 1, "cov": 0.3}, "sweep": {"resistance.cov": [0.2, 0.5]}}
    verdict, rows = compared(document("factors/single", request | {"target_beta": 3}), 0.5)
    direct = calculate("reliability/single", request | {"phi": 0.5}).results
    assert [row["Fitted β"] for row in rows] == [f"{one.beta:.2f}" for one in direct]
    assert "meets the target of 3 in only 1 of the 2 cases" in verdict


@pytest.mark.parametrize("name", [name for name in CALCULATIONS if "shaft-base" in name])
def test_one_factor_on_shaft_and_base_agrees_with_their_reliability(name):
    parts = {key: CALCULATIONS[name].example[key] for key in ("shaft", "base", "loads")}
    for row in compared(document(name), 0.45)[1]:
        design = parts | {"phi": 0.45, "base_to_shaft": float(row["Base/shaft"])}
        (direct,) = calculate("reliability/shaft-base", design).results
        assert row["Fitted β"] == f"{direct.beta:.2f}"


def test_a_sites_factors_achieve_their_targets():
    done = document("factors/site", CALCULATIONS["factors/site"].example | {"group": {"piles": 4}})
    result = done.answer["results"][-1]
    assert compared(done, result["phi"])[1][0]["Site's β"] == "3.00"
    assert compared(done, result["phi_prior"])[1][0]["Database's β"] == "3.00"


def test_a_reliability_has_no_target_and_a_capacity_no_factor():
    assert "has no target" in compared(document("reliability/single"), 0.5)[0]
    with pytest.raises(InputError, match="/compare_phi: load-tests/capacity cannot be compared"):
        compared(document("load-tests/capacity"), 0.5)


def test_a_rankings_appendix_keeps_apart_tests_that_share_a_name():
    measured = [100, 220, 290, 410, 480]
    equations = {
        "q_c": {"measured": measured, "predicted": [None, 200, 300, 400, 500]},
        "b": {"measured": measured, "predicted": [125, 110, 290, 500, 400]},
    }
    dataset = {"rows": ["P", "P", "Q", "R", "S"], "equations": equations}
    left_out = [{"test": "S", "reason": "The jack leaked"}]
    done = document("factors/ranking", {"dataset": dataset, "target_beta": 2, "left_out": left_out})
    (table,) = done.view().appendix
    rows = [dict(zip(table.headings, row, strict=True)) for row in table.rows]
    assert [(row["Bias, q_c"], row["Bias, b"]) for row in rows[:2]] == [
        ("–", "0.80"),
        ("1.10", "2.00"),
    ]
    assert rows[4]["Remark"] == "Left out: The jack leaked"
    html = report(done.page())
    assert "γ<sub>D</sub>" in html
    assert "q<sub>c</sub>" not in html
