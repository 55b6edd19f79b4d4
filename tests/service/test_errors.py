import pytest

ROUTE = "/v1/factors/single"
GOOD = '{"resistance": {"bias": 1, "cov": 0.3}, "target_beta": 3}'


@pytest.mark.parametrize(
    ("path", "body", "pointer"),
    [
        (ROUTE, "", ""),
        (ROUTE, "[1]", ""),
        (ROUTE, b"\xff\xfe", ""),
        (ROUTE, '{"a": "\\ud800"}', ""),
        (ROUTE, GOOD.replace("0.3", "NaN"), "/resistance/cov"),
        (ROUTE, GOOD.replace("0.3", "1e999"), "/resistance/cov"),
        (ROUTE, GOOD.replace("0.3", "9" * 400), "/resistance/cov"),
        (ROUTE, GOOD.replace(": 3", ": [3, null]"), "/target_beta/1"),
        (ROUTE, '{"target_beta": 3}', "/resistance"),
        (ROUTE, '{"target_beta": 3, "resistance": {"dataset": "\\u0000"}}', "/resistance/dataset"),
        (f"{ROUTE}?store=perhaps", GOOD, "/store"),
        (f"{ROUTE}?stor=true", GOOD, "/stor"),
        (f"{ROUTE}?store=true&name=%00", GOOD, "/name"),
    ],
)
def test_bad_input_is_a_problem_that_points_at_it(client, path, body, pointer):
    response = client.post(path, content=body)
    assert response.status_code == response.json()["status"] == 422
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["errors"][0]["pointer"] == pointer


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/v1/nothing", 404),
        ("/v1/calibrations/%00", 404),
        (ROUTE, 405),
        ("/v1/datasets?limit=0", 422),
    ],
)
def test_other_errors_are_problems_too(client, path, status):
    response = client.get(path)
    assert response.status_code == response.json()["status"] == status
    assert response.headers["content-type"] == "application/problem+json"
