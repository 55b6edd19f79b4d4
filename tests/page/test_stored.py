"""Generated forms, jobs, and what is stored."""

import json
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from pilecal.running.registry import CALCULATIONS
from tests.helpers import SIDE_TESTS, stored
from tests.page.user import User
from tests.specimens import specimens

MARKUP = "<img src=x onerror=alert(1)>"


def sent_by(user, calculation):
    with user.page.expect_response(f"**/v1/{calculation}?view=numbers*") as answered:
        user.press("Calculate")
    assert answered.value.ok, answered.value.text()
    return answered.value.json()


@pytest.mark.parametrize("name", CALCULATIONS)
def test_every_form_runs_its_example(user, service, name):
    user.visit("run")
    user.follow(CALCULATIONS[name].title)
    direct = service.http.post(f"/v1/{name}", json=CALCULATIONS[name].example).json()
    assert sent_by(user, name)["results"] == direct["results"]
    user.sees_plots()
    if name in ("factors/single", "factors/site", "load-tests/load-transfer", "soil/resistance"):
        user.inspect(f"form-{name.replace('/', '-')}")


def test_a_stored_request_passes_through_its_form_unchanged(user, service):
    for calculation, request in specimens().values():
        if calculation == "factors/ranking" or "samples" in request:
            continue
        record = service.http.get(stored(service.http, calculation, request)).json()
        user.visit(f"run/{calculation}?from={record['id']}")
        user.sees("Press Calculate.")
        assert sent_by(user, calculation)["inputs"] == record["request"], calculation


def test_an_error_stands_beside_its_field(user):
    user.visit("run/rock-sockets/resistance")
    user.page.get_by_label("Bottom (m)").last.fill("31")
    user.press("Calculate")
    expect(user.page.get_by_label("Bottom (m)").last).to_have_attribute("aria-invalid", "true")
    user.sees("Row 2, Bottom (m): The bottom must be deeper than the top.")
    user.inspect("form-fault")


def test_a_job_shows_progress_outlasts_a_reload_and_can_be_cancelled(user):
    user.visit("run/factors/single")
    user.page.get_by_text("More settings").click()
    user.field("Method").select_option("Monte carlo")
    user.fill({"Samples": "1e9"})
    user.press("Calculate")
    user.sees("Cancel the job")
    user.page.reload()
    expect(user.page.get_by_role("progressbar")).not_to_have_attribute("value", "0")
    user.inspect("job")
    user.press("Cancel the job")
    user.sees("This job was cancelled.")
    user.follow("Run again with changes")
    user.fill({"Samples": 20_000})
    user.press("Calculate")
    user.reads("φ")
    user.sees_plots()


def test_stored_things_are_listed_named_opened_and_deleted(user, service):
    user.visit("stored")
    user.sees("None yet")
    user.inspect("stored-empty")
    table = SIDE_TESTS.read_text().replace("TP1", MARKUP).replace("pile", MARKUP, 1)
    service.http.post("/v1/datasets", params={"name": MARKUP}, content=table)
    service.http.post("/v1/soundings?name=CPT 1", content="depth_m,qc_mpa\n1,2\n2,3\n3,4\n")
    stored(service.http, "factors/single", CALCULATIONS["factors/single"].example)
    user.page.reload()
    user.sees("CPT 1")
    user.inspect("stored")
    user.follow(MARKUP)
    user.sees("22 tests")
    user.inspect("dataset")
    user.follow("Calibrate these tests")
    user.field("Tests are alike").select_option(MARKUP)
    user.reads("clusters")
    for name in ("Unnamed", MARKUP, "CPT 1"):
        user.follow("Stored")
        user.follow(name)
        expect(user.page.get_by_role("button", name="Rename")).to_have_count(1)
        user.press("Rename")
        user.page.get_by_role("dialog").get_by_label("Name").fill("Renamed")
        user.press("Save")
        expect(user.page.locator("h1")).to_have_text("Renamed")
        address = user.page.url
        user.press("Delete")
        user.press("Delete")
        expect(user.page.locator("h1")).to_have_text("Stored")
    user.page.goto(address)
    user.sees("This page cannot be shown")
    user.inspect("missing")


def test_the_code_of_a_request_runs(user, service):
    user.visit("run/factors/site")
    user.page.get_by_label("Name", exact=True).locator("visible=true").last.fill('O\'Neil "$(x)"')
    answer = sent_by(user, "factors/site")
    user.press("As code…")
    curl = subprocess.check_output(["sh", "-c", user.page.locator("pre").inner_text()])
    assert json.loads(curl)["inputs"] == answer["inputs"]
    user.field("Python").check()
    printed = subprocess.check_output([sys.executable, "-c", user.page.locator("pre").inner_text()])
    assert str(answer["results"]) in printed.decode()


def test_the_catalogue_is_filtered(user):
    user.visit("catalogue")
    user.page.get_by_label("Code", exact=True).select_option("NBCC")
    expect(user.page.locator("tbody")).not_to_contain_text("AASHTO")
    user.sees("Axial, static tests")
    user.inspect("catalogue")


def test_a_bad_file_and_a_dead_service_are_told(browser, embedded):
    user = User(browser, embedded.start().url)
    user.visit("calibrate")
    user.choose_file("scan.pdf", "%PDF-1.4\0\0\0")
    user.sees("This file cannot be read.")
    user.inspect("bad-file")
    user.press("Load an example")
    user.sees_plots()
    embedded.server.kill()
    user.fill({"Target β": 2.5})
    user.sees("The service does not answer.")
    expect(user.conclusion).to_have_count(0)
    user.inspect("dead-service")
    user.leave()
