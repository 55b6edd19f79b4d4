import pytest

from pilecal import InputError, calculate, read_dataset
from tests.helpers import EXAMPLES, codes
from tests.tables import writing

ROWS = [["pile", "measured", "predicted"], ["A", 1200.5, 1000], ["B", 900, 1000]]


def biases(data, equation=None, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_dataset(data, **options).dataset.tests(equation)["values"]


def test_the_response_says_how_the_file_was_read(client):
    table = "Site 4\n\nPile;Measured;Predicted\n;kN/m²;MPa\nÉ1;1.200,5;1\nÉ2;900;1\nMean;1050;1\n"
    found = client.post("/v1/datasets", content=table.encode("cp1252")).json()
    assert found["reading"] == {
        "format": "text",
        "encoding": "cp1252",
        "delimiter": "semicolon",
        "decimal": "comma",
        "heading_rows": [3, 4],
        "skipped_rows": [1, 7],
        "units": {"Measured (kN/m²)": "kN/m²", "Predicted (MPa)": "MPa"},
    }
    assert found["equations"][0]["bias"] == pytest.approx(1.05025)
    assert {"assumed_encoding", "skipped_rows"} < {notice["code"] for notice in found["warnings"]}


@pytest.mark.parametrize(
    ("table", "place", "option", "expected"),
    [
        ("measured;predicted\n1,234;2\n", "Cell A2", {"decimal": "comma"}, 0.617),
        ('measured,predicted\n"1,234",1000\n', "Cell A2", {"decimal": "point"}, 1.234),
        ("measured,predicted\n1.200,960\n", "Cell A2", {"decimal": "comma"}, 1.25),
        ("measured (ton),predicted (kip)\n100,200\n", "Column A", {"ton": "short"}, 1),
    ],
)
def test_an_ambiguity_names_its_place_and_the_parameter(table, place, option, expected):
    with pytest.raises(InputError, match=f"/{next(iter(option))}: {place}"):
        biases(table)
    assert biases(table, **option) == pytest.approx([expected])


@pytest.mark.parametrize("write", [writing.xlsx, writing.xls])
def test_the_choice_of_sheet(write):
    data = write(North=ROWS, South=ROWS[:2])
    with pytest.raises(InputError, match="Several sheets hold such a table: North, South"):
        biases(data)
    assert biases(data, sheet="south") == biases(data, sheet="2") == [1.2005]


def test_merged_headings():
    rows = [
        ["Pile", "Measured", "Predicted (MN)", ""],
        ["", "(kN)", "FHWA", "Rowe"],
        ["A", 1200, 1, 2],
    ]
    data = writing.xlsx(merged=["A1:A2", "C1:D1"], Tests=rows)
    assert (biases(data, "fhwa"), biases(data, "rowe")) == ([1.2], [0.6])


def test_a_blank_prediction_leaves_the_pile_out_of_that_equation_only():
    upload = read_dataset(b"pile,measured,predicted_a,predicted_b\nA,10,8,\nB,12,10,6\n")
    assert [len(upload.dataset.tests(name)["values"]) for name in "ab"] == [2, 1]
    assert codes(upload) == {"blank_cells"}
    assert "row 2 (A)" in upload.warnings[0].message


@pytest.mark.parametrize(
    "table",
    [
        "```csv\nmeasured,predicted\n1.5,1\n```\n",
        "measured,predicted\n１．５,１\n",
        "sep=;\nmeasured;predicted\n1,5;1\n",
        "measured,predicted,measured/predicted\n1.5,1,1.5\n",
        "measured,predicted\n1500 N,1 kN\n",
    ],
)
def test_odd_but_clear_files(table):
    assert biases(table) == [1.5]


def test_another_code_page():
    data = "свая,measured,predicted\nС1,3,2\n".encode("cp1251")
    assert read_dataset(data, encoding="cp1251").dataset.labels == {"свая": ["С1"]}


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b'pile,measured,predicted\n"A,1,2\nB,3,4\nC,5,6\n', "never closes"),
        (b"measured,predicted\n1,>2\n", "only a measured resistance"),
        (b"measured (kN),predicted (kPa)\n1,2\n", "is a force and"),
        (b"measured;predicted\n1,5;2\n1,5;2.5\n", "Cell B3"),
        (b"measured,predicted\n1,2\n3\x00,4\n", "Line 3 holds a NUL"),
        (b"measured,predicted\n1e9,1\n", "In row 2"),
        (b"%PDF-1.4 ,", "not a table"),
        (writing.xlsx(Tests=ROWS)[:900], "damaged"),
        (writing.xls(Tests=ROWS)[:900], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, expected):
    with pytest.raises(InputError, match=expected):
        read_dataset(data)


@pytest.mark.parametrize(
    "headings",
    [
        '"Measured (MN, Davisson)","Predicted (kN, alpha)"',
        "measured_mn_davisson,predicted_kn_alpha",
    ],
)
def test_a_unit_among_other_words(headings):
    assert biases(f"{headings}\n1.5,1000\n", "alpha") == [1.5]


@pytest.mark.parametrize("last", [",60,30", ",20,10", "Mean value,20,10", "Std. deviation,10,2"])
def test_a_summary_row_is_no_test(last):
    upload = read_dataset(f"pile,measured,predicted\nA,10,8\nB,20,10\nC,30,12\n{last}\n".encode())
    assert (len(upload.dataset.rows), codes(upload)) == (3, {"skipped_rows"})


def test_each_part_goes_with_its_own_measurement_and_marks():
    table = (
        b"measured_total,measured_side,measured_tip,predicted_total,predicted_shaft,predicted_base,"
    )
    found = read_dataset(table + b"censored_toe\n9,6,3,9,3,6,yes\n").dataset
    assert {name: found.tests(name)["values"] for name in found.equations} == {
        "total": [1],
        "shaft": [2],
        "base": [0.5],
    }
    assert [series.censored for series in found.equations.values()] == [None, None, [True]]
    for measured in ("measured", "measured_shaft"):
        with pytest.raises(InputError, match="No one measured column belongs"):
            biases(f"{measured},predicted_shaft,predicted_base\n1,2,3\n")


def test_a_mapped_column_of_failures_keeps_its_sense_and_an_unclear_one_warns():
    table = b"measured,predicted,Failure achieved,Remarks\n1,2,Y,wet\n2,3,N,jack stopped\n"
    assert read_dataset(table, censored="Failure achieved").dataset.tests(None)["censored"] == [
        False,
        True,
    ]
    assert codes(read_dataset(table)) == {"unused_column"}


def test_biases_alone_as_a_paper_prints_them():
    table = b"test,site,bias_api,bias_icp\nA,X,0.85,1.1\nB,X,>1.2,\nC,Y,0.85,0.9\nD,Y,1,1\n"
    tests = read_dataset(table).dataset.tests("api")
    assert (tests["values"], tests["censored"][1], tests["predicted"]) == (
        [0.85, 1.2, 0.85, 1],
        True,
        None,
    )
    assert biases(table, "icp") == [1.1, 0.9, 1]
    assert biases("pile,Qp/Qm\nA,0.5\nB,2\n") == [2, 0.5]
    assert (
        biases("pile,Gates\nA,0.5\nB,2\n", bias="$B") == biases("bias (%)\n50\n200\n") == [0.5, 2]
    )


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("pile,measured,predicted\nA,10*,8\nB,12,9\n* Not loaded to failure\n", {}),
        ("pile,measured,predicted\nA*,10,8\nB,12,9\n* Test stopped early\n", {}),
        ("pile,measured,predicted\nA,10*,8\nB,12,9\n", {"footnotes": "stopped"}),
        ("pile,,measured,predicted\nA,>,10,8\nB,,12,9\n", {}),
        ("measured,predicted,Remarks\n10,8,jack full\n12,9,wet\n", {"censored": "$C:jack full"}),
        ("measured,predicted,Разрушение\n10,8,не достигнуто\n12,9,достигнуто\n", {}),
    ],
)
def test_a_stopped_test_however_it_is_marked(table, options):
    assert read_dataset(table.encode(), **options).dataset.tests(None)["censored"] == [True, False]


@pytest.mark.parametrize(
    ("table", "parameter"),
    [
        ("pile,measured,predicted\nA,10*,8\nB,12,9\n", "footnotes"),
        ("measured,predicted,stopped\n10,8,#N/A\n12,9,no\n", "censored"),
        ("measured (kp),predicted (Mp)\n10,8\n", "unit"),
        ("measured,predicted (kip)\n4400,1000\n", "unit"),
        ("measured,predicted\n1200,1000\n9999,900\n1300,1400\n", "missing"),
        ("measured,predicted\n1,2\n2,3\n3,3\n\nQ test,Q calc\n5,6\n", "rows"),
    ],
)
def test_what_is_open_is_asked(table, parameter):
    with pytest.raises(InputError, match=f"^/{parameter}: "):
        biases(table)


def test_group_averages_in_mid_table_and_labels_written_once():
    table = b"soil,pile,measured,predicted\nclay,P1,10,8\n,P2,14,9\nClay average,,12,8.5\n"
    table += b"sand,P3,21,17\n,P4,30,26\n"
    assert read_dataset(table).dataset.groups("soil") == {"clay": [0, 1], "sand": [2, 3]}


def test_a_test_with_no_group_is_warned_of():
    rows = "".join(
        f"{m},10,{soil}\n" for m, soil in ((9, "clay"), (11, "clay"), (14, "clay"), (3, ""))
    )
    resistance = {"dataset": read_dataset(f"measured,predicted,soil\n{rows}".encode()).dataset}
    answer = calculate(
        "factors/single",
        {"resistance": resistance | {"group_by": "soil", "group": "clay"}, "target_beta": 3},
    )
    assert "blank_labels" in codes(answer)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.csv")), ids=lambda path: path.name)
def test_our_own_tables_draw_no_caution_about_their_reading(path):
    assert [n.message for n in read_dataset(path).warnings if n.severity == "caution"] == []


def test_round_numbers_that_happen_to_be_a_mean_are_a_test():
    rows = zip(
        ["A1", "A2", "A3", "B", "B2", "B3", "B4"], [100, 200, 300, 200, 250, 150, 400], strict=True
    )
    assert (
        len(biases("pile,measured,predicted\n" + "".join(f"{p},{q},{q}\n" for p, q in rows))) == 7
    )


@pytest.mark.parametrize(
    "table",
    [
        "Pile,Predicted/measured\nA,0.8\nB,1.25\n",
        "Pile,Predicted/measured (%)\nA,80\nB,125\n",
        "Pile,Predicted/measured\nA,80%\nB,125%\n",
    ],
)
def test_predicted_over_measured_is_inverted_as_a_fraction(table):
    assert biases(table) == pytest.approx([1.25, 0.8])
