import pytest

from tests.tables import writing

ROUTE = "/v1/tables/preview"


def test_it_shows_each_columns_role_and_each_rows_use_and_stores_nothing(client):
    rows = [
        ["Quay 7"],
        ["Pile", "Measured (MN)", "Predicted (kN)"],
        ["P1", 1.2, 900],
        ["P2", 1.6, 1500],
        ["Mean", 1.4, 1200],
    ]
    found = client.post(ROUTE, content=writing.xlsx(Notes=[["Read me"]], Tests=rows)).json()
    assert (found["sheets"], found["sheet"], found["questions"]) == (
        ["Notes", "Tests"],
        "Tests",
        [],
    )
    assert [tuple(column.values()) for column in found["columns"]] == [
        ("A", "Pile", "label", None),
        ("B", "Measured (MN)", "measured", "MN"),
        ("C", "Predicted (kN)", "predicted", "kN"),
    ]
    assert [row["use"] for row in found["rows"]] == [
        "title",
        "heading",
        "data",
        "data",
        "statistic",
    ]
    assert client.get("/v1/datasets").json()["items"] == []


def test_its_questions_lead_to_a_file_that_reads(client):
    table = "Koe;Kuorma;Painuma\n" + "".join(
        f"{pile};{100 * n};{n * n}\n" for pile in "AB" for n in range(4)
    )
    params, asked = [("diameter_m", "0.3")], []
    for _ in range(8):
        questions = client.post(
            ROUTE, content=table, params=[("for", "load-tests/capacity"), *params]
        ).json()["questions"]
        if questions:
            asked.append(questions[0]["parameter"])
            params.append((asked[-1], questions[0]["choices"][0]))
    assert asked == ["load_column", "movement_column", "where", "unit", "unit"]
    inputs = client.post("/v1/load-tests/capacity", content=table, params=params).json()["inputs"]
    assert (inputs["load_kn"], inputs["settlement_mm"]) == (
        [0, 100, 200, 300],
        pytest.approx([0, 1, 4, 9]),
    )


@pytest.mark.parametrize(
    "table", ["only words", "a,b\n1,2\n", "measured,predicted\n", "measured,predicted\n-1,2\n"]
)
def test_any_file_that_opens_is_answered(client, table):
    response = client.post(ROUTE, content=table)
    assert response.status_code == 200
    assert response.json()["questions"]


@pytest.mark.parametrize(
    ("query", "pointer"),
    [
        ("for=fields", "/for"),
        ("mesured=x", "/mesured"),
        ("for=load-tests/capacity&load=x", "/load"),
    ],
)
def test_a_parameter_is_never_ignored(client, query, pointer):
    assert (
        client.post(f"{ROUTE}?{query}", content="a,b\n1,2\n").json()["errors"][0]["pointer"]
        == pointer
    )
