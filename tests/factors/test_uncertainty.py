"""What an answer says beside φ: which to design with, the clusters, and the checks."""

import json
import re

import pytest

from pilecal import calculate, read_dataset
from pilecal.reports.document import Document
from tests.helpers import KIM, KIM_LOADS, SIDE_TESTS, codes, near, one, refusal

DATASET = read_dataset(SIDE_TESTS).dataset


def kims(**resistance):
    tests = {"dataset": DATASET, "equation": "carter_kulhawy"} | resistance
    return {"resistance": tests, "loads": KIM_LOADS, "target_beta": 3}


def of_table(text, **resistance):
    tests = {"dataset": read_dataset(text.encode()).dataset} | resistance
    return {"resistance": tests, "target_beta": 3}


def table(heading, labels):
    biases = [1.1, 0.9, 1.3, 0.8, 1.0, 1.25, 0.95, 1.4]
    return f"{heading},bias\n" + "".join(f"{a},{b}\n" for a, b in zip(labels, biases, strict=True))


def view(request):
    answer = calculate("factors/single", request).model_dump(mode="json")
    return Document("factors/single", answer).view()


def test_phi_lies_inside_the_interval_of_its_own_fit():
    answer = calculate("factors/single", kims(trim_sigma=2))
    (result,) = answer.results
    assert result.phi_fit_interval == pytest.approx((0.110, 0.506), rel=0.06)
    assert result.phi_interval[0] < result.phi_median == near(0.1593, 2e-4)
    assert result.eurocode.characteristic_bias == near(0.342, 5e-4)
    assert result.eurocode.design_bias == near(0.0765, 1e-4)
    assert list(result.distribution_shares.values()) == near([0.09, 0.39, 0.47, 0.05], 0.006)
    assert "phi_outside_interval" not in codes(answer)


def test_a_likelihood_fit_has_the_interval_of_the_logarithms():
    result = one("factors/single", kims(fit="likelihood"))
    assert result.phi_fit_interval == result.phi_interval


def test_the_conclusion_recommends_the_predictive_factor_and_says_why():
    conclusion = view(kims(trim_sigma=2)).conclusion
    assert conclusion.startswith("Design with the predictive φ = 0.11 for β = 3")
    assert "0.33" in conclusion
    assert "21 tests" in conclusion
    assert "lowest tests" in conclusion


def test_the_conclusion_does_not_recommend_a_factor_of_nothing():
    assert "too few" in view({"resistance": {"values": [0.6, 1, 1.7]}, "target_beta": 3}).conclusion


def test_a_normal_bias_with_no_factor_answers_null():
    answer = calculate("factors/single", KIM | {"target_beta": 3})
    others = json.loads(answer.model_dump_json())["results"][0]["phi_by_distribution"]
    assert others == {"gamma": near(0.0984, 1e-4), "weibull": near(0.0395, 1e-4), "normal": None}


def test_a_sweep_leaves_out_the_fit_interval_unless_asked():
    request = kims() | {"sweep": {"loads.dead_to_live": [1, 2]}}
    assert calculate("factors/single", request).results[0].phi_fit_interval is None
    assert calculate("factors/single", request | {"fit_interval": True}).results[0].phi_fit_interval


def test_the_eurocode_model_factor_and_its_caution():
    loads = {"preset": "aashto-2010", "dead": {"factor": 1.35}, "live": {"factor": 1.5}}
    request = kims(trim_sigma=2) | {"loads": loads}
    assert "eurocode_shortfall" not in codes(calculate("factors/single", request))
    options = {"partial_factor": 1.1, "correlation_factor": 1.4}
    answer = calculate("factors/single", request | {"eurocode": options})
    (result,) = answer.results
    assert result.eurocode.model_factor == near(1 / (0.0765 * 1.54), 0.01)
    assert result.eurocode.calibrated_model_factor == pytest.approx(1 / (result.phi * 1.54))
    assert "eurocode_shortfall" in codes(answer)


def test_clusters_change_the_interval_and_the_predictive_factor_but_not_phi():
    plain, answer = (
        one("factors/single", kims()),
        calculate("factors/single", kims(cluster_by="Pile")),
    )
    (result,) = answer.results
    assert result.phi == plain.phi
    assert result.effective_count == near(10.77, 0.01)
    assert (result.between_cov, result.within_cov) == near((0.593, 0.719), 1e-3)
    assert result.phi_predictive == near(0.0634, 1e-4)
    assert result.phi_fit_interval is None
    assert result.eurocode.design_bias < plain.eurocode.design_bias
    assert "few_clusters" in codes(answer)
    assert "unclustered_tests" not in codes(answer)
    assert calculate("factors/single", answer.inputs).results == answer.results


def test_the_view_of_clusters_has_the_split_and_a_plot():
    shown = view(kims(cluster_by="pile"))
    assert shown.tables[0].rows == [["22", "10.8", "0.59", "0.72", "42%"]]
    assert "clusters" in shown.plots
    assert "count as 11" in shown.conclusion


def test_labels_are_matched_whatever_their_case_or_type():
    values = [1.1, 0.9, 1.3, 0.8, 1.0, 1.25]
    found = [
        one("factors/single", resistance={"values": values, "clusters": labels}, target_beta=3)
        for labels in (["A", "a ", "B", "b", "C", "C"], [1, 1, 2, "2", 3, 3])
    ]
    assert found[0].phi_predictive == found[1].phi_predictive


def test_tests_with_no_label_are_not_one_cluster():
    text = table("site", ["A", "A", "B", "B", "C", "C", "", ""])
    answer = calculate("factors/single", of_table(text, cluster_by="site"))
    named = one("factors/single", of_table(table("site", "AABBCCDE"), cluster_by="site"))
    assert answer.results[0].phi_predictive == pytest.approx(named.phi_predictive)
    assert "blank_labels" in codes(answer)


@pytest.mark.parametrize(
    ("heading", "labels", "suggested"),
    [
        ("Site", "AABBCCDD", True),
        ("Pile No.", "AABBCCDD", True),
        ("Test site", "AAAABBBB", True),
        ("Pile", "ABCDEFGH", False),
        ("Pile type", "AABBCCDD", False),
        ("Soil", "AABBCCDD", False),
    ],
)
def test_a_repeated_pile_or_site_is_pointed_out(heading, labels, suggested):
    answer = calculate("factors/single", of_table(table(heading, labels)))
    assert ("unclustered_tests" in codes(answer)) == suggested
    assert codes(calculate("factors/single", answer.inputs)) == codes(answer)


def test_clusters_are_not_suggested_where_they_would_change_nothing():
    request = of_table(table("site", "AAAABBBB"), group_by="site", group="A")
    assert "unclustered_tests" not in codes(calculate("factors/single", request))
    design = {"resistance": kims()["resistance"], "phi": 0.3}
    assert "unclustered_tests" not in codes(calculate("reliability/single", design))


@pytest.mark.parametrize(
    ("resistance", "fault"),
    [
        ({"dataset": DATASET, "equation": "fhwa", "cluster_by": "piles"}, "/cluster_by: .*'pile'"),
        ({"values": [1, 1.2, 0.9], "cluster_by": "site"}, "/cluster_by: .*give clusters"),
        ({"values": [1, 1.2, 0.9], "clusters": ["A", "B"]}, "/clusters: Give one entry"),
        ({"values": [1, 1.2, 0.9], "clusters": ["A", "B", "B"]}, "/clusters: .*3"),
        ({"bias": 1, "cov": 0.3, "clusters": ["A"]}, "/clusters: This needs the tests"),
    ],
)
def test_clusters_that_cannot_be_used_are_refused(resistance, fault):
    assert re.search(fault, refusal("factors/single", resistance=resistance, target_beta=3))


def test_a_dataset_is_summarised_by_cluster(client):
    stored = client.post("/v1/datasets", files={"file": SIDE_TESTS.read_bytes()}).json()
    assert [w["code"] for w in stored["warnings"]].count("unclustered_tests") == 1
    summary = client.get(f"/v1/datasets/{stored['id']}?cluster_by=pile&dead_to_live=1.72").json()
    assert summary["equations"][0]["phi_predictive"] == near(0.0634, 1e-4)
    assert summary["equations"][0]["effective_count"] == near(10.77, 0.01)
    assert client.get(f"/v1/datasets/{stored['id']}?cluster_by=soil").status_code == 422
