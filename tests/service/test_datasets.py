import pytest

from tests.helpers import KIM_LOADS, SIDE_TESTS, near


def upload(client, **params):
    return client.post("/v1/datasets", content=SIDE_TESTS.read_bytes(), params=params)


def test_from_a_table_to_a_factor_that_outlives_it(client):
    response = upload(client)
    assert response.status_code == 201
    dataset = response.json()["id"]
    resistance = {"dataset": dataset, "equation": "carter_kulhawy", "trim_sigma": 2}
    request = {"resistance": resistance, "loads": KIM_LOADS, "target_beta": 3, "method": "form"}
    answer = client.post("/v1/factors/single", json=request).json()
    (result,) = answer["results"]
    assert (result["count"], result["bias"], result["cov"]) == (
        21,
        near(1.80, 0.005),
        near(0.65, 0.005),
    )
    assert result["phi"] == near(0.334, 0.0005)
    stored = client.post("/v1/factors/single?store=true", json=request)

    assert client.delete(response.headers["location"]).status_code == 204
    assert client.get(f"/v1/datasets/{dataset}").status_code == 404
    assert client.post("/v1/factors/single", json=answer["inputs"]).json() == answer
    assert client.get(stored.headers["location"]).json()["result"] == answer
    gone = client.post("/v1/factors/single", json=request).json()
    assert gone["errors"][0]["pointer"] == "/resistance/dataset"


def test_multipart_and_raw_uploads_agree(client):
    raw = upload(client, trim_sigma=2).json()
    files = {"file": ("side.csv", SIDE_TESTS.read_bytes())}
    form = client.post("/v1/datasets", files=files, data={"trim_sigma": "2"}).json()
    assert form["equations"] == raw["equations"]
    assert form["name"] == "side.csv"
    assert client.get(f"/v1/datasets/{form['id']}?trim_sigma=2").json() == form
    assert client.get("/v1/datasets?limit=2").json()["items"][1]["id"] == raw["id"]


def test_other_headings_are_mapped(client):
    table = "No,Qm,Qp,Other\n1,10,8,9\n2,12,13,9\n3,9,7,9\n"
    found = client.post("/v1/datasets?measured=Qm&predicted=Qp", content=table).json()
    assert [equation["name"] for equation in found["equations"]] == ["Qp"]
    assert list(found["content"]["labels"]) == ["No", "Other"]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "'measured' column"),
        ("measured,predicted\n", "no numbers"),
        (
            "measured,predicted\n1,2\n3,x\n",
            "Cell B3 (row 3, column 'predicted'): 'x' is not a number",
        ),
        ("measured,predicted\n1,0\n", "Cell B2"),
        ("measured,predicted\n-1,2\n", "Cell A2"),
        ("measured,predicted\n1,2\ninf,2\n", "Cell A3"),
        ("measured,predicted\n1,2\n3,4\n1,200,3\n", "Row 4 has 3 cells under 2 headings"),
    ],
)
def test_a_bad_table_names_the_place(client, table, expected):
    response = client.post("/v1/datasets", content=table)
    assert response.status_code == 422
    assert expected in response.json()["detail"]


def test_an_unknown_equation_gets_a_suggestion(client):
    resistance = {"dataset": upload(client).json()["id"], "equation": "fwha"}
    response = client.post("/v1/factors/single", json={"resistance": resistance, "target_beta": 3})
    assert response.json()["errors"] == [
        {"pointer": "/resistance/equation", "detail": "Unknown equation. Did you mean 'fhwa'?"}
    ]
