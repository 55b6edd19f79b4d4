"""The ranking of a dataset's equations, and tests that are left out."""

import json
from statistics import fmean

import pytest
from typer.testing import CliRunner

from pilecal import InputError, calculate, read_dataset
from pilecal.datasets.ranking import EXAMPLE
from pilecal.reports.document import Document
from service.cli import app
from tests.helpers import SIDE_TESTS

DATASET = EXAMPLE["dataset"]
BROKEN = [{"test": "row 4 (TP3)", "reason": "The toe was damaged"}]
VALUES = [1.0, 1.1, 9.0, 0.9, 1.05, 0.95, 1.02, 0.98, 1.6]


def ranked(**changes):
    return calculate("factors/ranking", EXAMPLE | changes)


def single(**resistance):
    return calculate("factors/single", {"resistance": resistance, "target_beta": [2.33, 3]})


def view(name, answer):
    return Document(name, answer.model_dump(mode="json")).view()


def said(answer, code):
    return [notice.message for notice in answer.warnings if notice.code == code]


def test_each_case_is_what_it_would_be_alone():
    tests = {"group_by": "soil", "fit": "likelihood", "left_out": BROKEN}
    results = ranked(**tests).results
    assert len(results) == 8
    for pair in zip(results[::2], results[1::2], strict=True):
        alone = single(dataset=DATASET, equation=pair[0].equation, group=pair[0].group, **tests)
        own = [one.model_dump(exclude={"equation", "group", "rank"}) for one in pair]
        assert own == [one.model_dump() for one in alone.results]


def test_the_order_is_by_efficiency_and_ranks_are_within_groups():
    series = DATASET["equations"]
    doubled = series["cone"] | {"predicted": [2 * p for p in series["cone"]["predicted"]]}
    dataset = DATASET | {"equations": {"static": series["static"], "twice": doubled} | series}
    results = ranked(dataset=dataset, group_by="soil", target_beta=[3, 2]).results[::2]
    assert [r.efficiency for r in results] == sorted((r.efficiency for r in results), reverse=True)
    assert {(r.equation, r.rank) for r in results} == {("cone", 1), ("twice", 1), ("static", 3)}


def test_inputs_repeat_the_answer():
    answer = ranked(group_by="soil", left_out=BROKEN, equations=["static"])
    assert answer.inputs["left_out"] == BROKEN
    again = calculate("factors/ranking", json.loads(json.dumps(answer.inputs)))
    assert again.model_dump() == answer.model_dump()


def test_a_group_with_no_factor_is_left_out_with_a_caution():
    answer = ranked(
        dataset=DATASET | {"labels": {"soil": ["clay"] * 10 + [""] * 2}}, group_by="soil"
    )
    assert {r.group for r in answer.results} == {"clay"}
    assert [text.split(" gives")[0] for text in said(answer, "no_factor")] == [
        "cone, (blank)",
        "static, (blank)",
    ]
    assert len(said(answer, "small_sample")) == len(said(answer, "blank_labels")) == 1


def test_the_command_and_a_table_agree():
    answer = calculate("factors/ranking", {"target_beta": 3}, table=SIDE_TESTS)
    command = ["calibrate", str(SIDE_TESTS), "--target-beta", "3", "--json"]
    printed = json.loads(CliRunner().invoke(app, command).stdout)["equations"]
    assert [(r.equation, r.phi) for r in answer.results] == [
        (one["name"], one["results"][0]["phi"]) for one in printed
    ]
    assert view("factors/ranking", answer).basis["File"].startswith(SIDE_TESTS.name)


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"equations": ["cone", "statc"]}, "/equations/1", "'static'"),
        ({"group_by": "rock"}, "/group_by", "soil"),
        ({"cluster_by": "site"}, "/cluster_by", "soil"),
        ({"method": "monte_carlo"}, "/method", "exact"),
        ({"lower_bound": "least"}, "/lower_bound", "No equation gives"),
        ({"lower_bound": 0.3, "method": "form"}, "/lower_bound", "takes no lower bound"),
        ({"dataset": "abc"}, "/dataset", "ids"),
        ({"target_beta": None}, "/target_beta", "either"),
        ({"left_out": [{"test": "TP3", "reason": "x"}]}, "/left_out/0/test", r"'row 4 \(TP3\)'"),
        ({"left_out": [{"test": "row 4 (TP3)"}]}, "/left_out/0/reason", "required"),
        ({"left_out": [{"test": "row 4 (TP3)", "reason": " "}]}, "/left_out/0/reason", "why"),
        ({"left_out": BROKEN * 2}, "/left_out/1/test", "twice"),
    ],
)
def test_refusals_name_the_field(changes, pointer, words):
    with pytest.raises(InputError, match=words) as caught:
        ranked(**changes)
    assert caught.value.faults[0][0] == pointer


def test_too_much_work_is_refused_before_it_starts():
    equations = {f"e{n}": DATASET["equations"]["cone"] for n in range(251)}
    with pytest.raises(InputError, match="502 equations and groups"):
        ranked(dataset=DATASET | {"equations": equations}, group_by="soil")
    with pytest.raises(InputError, match="too much work"):
        ranked(dataset=DATASET | {"equations": equations}, target_beta=[3] * 100)


def test_a_test_is_left_out_before_trimming_and_the_rest_keep_their_names():
    answer = single(values=VALUES, trim_sigma=2, left_out=[{"test": "value 3", "reason": "A slip"}])
    assert answer.results[0].bias == pytest.approx(fmean(VALUES[:2] + VALUES[3:-1]))
    assert "value 9" in said(answer, "trimmed")[0]
    assert said(answer, "tests_left_out") == ["Left out as asked: value 3: A slip."]
    shown = view("factors/single", answer)
    assert shown.basis["Left out"] == "value 3: A slip."
    remarks = {row[0]: row[-1] for row in shown.appendix[0].rows if row[-1] != "–"}
    assert remarks == {"value 3": "Left out: A slip", "value 9": "Left out by trimming"}


def test_a_test_left_out_gives_no_bound_and_no_cluster():
    columns = {
        "values": [0.2, *VALUES[3:]],
        "bound_ratios": [0.1, 0.5, 0.6, 0.5, 0.7, 0.6, 0.5],
        "clusters": list("zaabbcc"),
        "censored": [True] + [False] * 6,
    }
    answer = single(**columns, left_out=[{"test": "value 1", "reason": "Another pile type"}])
    without = single(**{name: column[1:] for name, column in columns.items()})
    assert answer.results == without.results
    assert {n.code for n in answer.warnings} - {n.code for n in without.warnings} == {
        "tests_left_out"
    }


@pytest.mark.parametrize(("group", "count"), [("clay", 5), ("sand", 6)])
def test_a_test_of_another_group_is_no_fault(group, count):
    answer = single(dataset=DATASET, equation="cone", group_by="soil", group=group, left_out=BROKEN)
    assert answer.results[0].count == count
    assert calculate("factors/single", answer.inputs).model_dump() == answer.model_dump()


@pytest.mark.parametrize(
    ("resistance", "words"),
    [
        ({"bias": 1, "cov": 0.3}, "needs the tests"),
        ({"values": VALUES[:3], "rows": ["a", "b", "c"]}, "No test has this name"),
        ({"values": VALUES[:4], "rows": ["value 3"] * 4}, "Several tests"),
        ({"values": VALUES[:3]}, "2 besides those left out"),
        ({"dataset": read_dataset(SIDE_TESTS).dataset, "equation": "fhwa"}, "No test has"),
    ],
)
def test_what_cannot_be_left_out(resistance, words):
    with pytest.raises(InputError, match=words):
        single(**resistance, left_out=[{"test": "value 3", "reason": "A slip"}])


def test_every_view_says_what_was_left_out():
    tests = {"dataset": DATASET, "equation": "cone", "left_out": BROKEN}
    sweep = {"resistance.group": ["sand", "clay"]}
    for name, request in [
        ("factors/ranking", EXAMPLE | {"group_by": "soil", "left_out": BROKEN}),
        ("factors/single", {"resistance": tests | {"group_by": "soil"}, "sweep": sweep}),
        (
            "factors/shaft-base",
            {"shaft": tests, "base": {"bias": 1, "cov": 0.3}, "base_to_shaft": 1},
        ),
        ("factors/site", {"resistance": tests, "within_cov": 0.08}),
    ]:
        shown = view(name, calculate(name, request | {"target_beta": 3}))
        assert "row 4 (TP3): The toe was damaged." in shown.basis["Left out"]
        rows = [row for table in shown.appendix for row in table.rows]
        assert "Left out: The toe was damaged" in [row[-1] for row in rows]
