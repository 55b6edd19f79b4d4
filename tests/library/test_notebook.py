import io
import pydoc
import typing

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pilecal
from pilecal import calculate, read_dataset
from pilecal.running.registry import CALCULATIONS
from tests.helpers import KIM, SIDE_TESTS, one, refusal

TEXT = SIDE_TESTS.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "table",
    [
        lambda: io.BytesIO(TEXT.encode()),
        lambda: io.StringIO(TEXT),
        lambda: pd.read_csv(SIDE_TESTS),
        lambda: pd.read_csv(SIDE_TESTS, index_col=0),
        lambda: pl.read_csv(SIDE_TESTS),
    ],
)
def test_a_table_may_be_an_open_file_or_a_frame(table):
    found, expected = read_dataset(table()).dataset, read_dataset(SIDE_TESTS).dataset
    assert (found.rows, found.equations) == (expected.rows, expected.equations)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frames_numbers_keep_their_value_and_nan_is_blank(frame):
    columns = {"measured": [1.234, 2.345, np.nan, 1.125], "predicted": [1.111, 2.222, 3.333, 1.001]}
    assert read_dataset(frame(columns)).dataset.equations["predicted"].measured == [
        1.234,
        2.345,
        None,
        1.125,
    ]
    assert one("factors/single", resistance={"dataset": frame(columns)}, target_beta=3).count == 3


@pytest.mark.parametrize("column", [np.array, pd.Series, pl.Series, pd.Index, tuple])
def test_arrays_and_numpy_numbers_stand_for_lists_and_numbers(column):
    values, ratios = [0.8, 1.1, 1.3, 0.95], [1, 2]

    def answer(values, ratios, beta):
        request = {"resistance": {"values": values}, "target_beta": beta}
        return calculate("factors/single", request | {"sweep": {"loads.dead_to_live": ratios}})

    assert answer(column(values), column(ratios), np.int64(3)) == answer(values, ratios, 3)


def test_a_nan_is_never_taken_for_a_default():
    assert refusal(
        "factors/single", KIM, target_beta=3, loads={"dead_to_live": np.float64("nan")}
    ).startswith("/loads/dead_to_live")
    sweep = {"loads.dead_to_live": np.array([1, np.nan])}
    assert "holds a NaN" in refusal("factors/single", KIM, target_beta=3, sweep=sweep)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("rock-sockets/resistance", "layers"),
        ("load-tests/bidirectional", "upward"),
        ("load-tests/load-transfer", "steps"),
    ],
)
def test_a_frame_stands_for_rows_or_for_columns(frame, name, key):
    example = CALCULATIONS[name].example
    assert calculate(name, example | {key: frame(example[key])}) == calculate(name, example)


def test_records_are_the_table_that_one_would_expect():
    request = {"resistance": {"values": [0.8, 1.1, 1.3]}, "target_beta": [2, 3]}
    answer = calculate("factors/single", request | {"sweep": {"loads.dead_to_live": [1, 2]}})
    frame = pd.DataFrame(answer.records())
    assert frame["loads.dead_to_live"].tolist() == [1, 1, 2, 2]
    assert frame["phi"].tolist() == [result.phi for result in answer.results]
    assert frame["phi_interval_low"].tolist() == [r.phi_interval[0] for r in answer.results]


@pytest.mark.parametrize("name", CALCULATIONS)
def test_every_answer_gives_flat_rows_and_shows_its_view(name):
    answer = calculate(name, CALCULATIONS[name].example)
    assert isinstance(answer, pilecal.Answer)
    assert {type(value) for row in answer.records() for value in row.values()} <= {
        int,
        float,
        str,
        bool,
        type(None),
    }
    assert (
        str(answer).split()[:3]
        == answer._repr_html_().split('conclusion">')[1].replace("&#39;", "'").split()[:3]
    )


def test_help_lists_every_calculation_and_an_editor_knows_its_results():
    manual, typed = pydoc.render_doc(pilecal), {}
    for overload in typing.get_overloads(calculate):
        hints = typing.get_type_hints(overload)
        for name in typing.get_args(hints["calculation"]):
            (typed[name],) = hints["return"].__pydantic_generic_metadata__["args"]
    assert typed == {name: calculation.result for name, calculation in CALCULATIONS.items()}
    assert [name for name in CALCULATIONS if name not in manual] == []
