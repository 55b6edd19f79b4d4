from tests.helpers import KIM_LOADS, near, one, published


def items(client, name):
    return client.get(f"/v1/catalogue/{name}").json()["items"]


def test_every_preset_and_every_statistic_works_by_name(client):
    for entry in items(client, "bias-statistics"):
        found = one("factors/single", resistance={"name": entry["name"]}, target_beta=3)
        assert (found.bias, found.cov, found.count) == (
            entry["bias"],
            entry["cov"],
            entry.get("count"),
        )
    resistance = {"name": "luo-base"}
    factors = {
        one("factors/single", resistance=resistance, loads={"preset": p["name"]}, target_beta=3).phi
        for p in items(client, "loads")
    }
    assert len(factors) == 4


def test_kims_statistics_give_his_factors():
    for row in published("kim-factors"):
        name = f"kim-{row['component']}-{row['equation']}".replace("_", "-")
        request = {"resistance": {"name": name}, "loads": KIM_LOADS}
        found = one("factors/single", request, target_beta=row["target_beta"])
        assert found.phi == near(row["exact_phi"], 6e-5)


def test_code_factors_say_their_edition_and_who_quotes_them(client):
    factors = items(client, "code-factors")
    tables = {factor["citation"].split("table ")[-1][:-1] for factor in factors}
    assert tables == {"3", *(f"2.{n}" for n in (1, 2, 3, 4, 5, 6, 7, 14, 15, 16, 17))}
    for factor in factors:
        assert factor["edition"]
        assert factor["citation"].startswith("As quoted in")
        assert ("phi" in factor) != ("phi_range" in factor)
