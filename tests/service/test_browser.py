import pytest

from tests.helpers import SIDE_TESTS, stored
from tests.specimens import specimens


@pytest.fixture
def page(browser, embedded):
    """A page on which any request beyond the server, or any script error, fails the test."""
    faults = []

    def only_ours(route):
        if route.request.url.startswith(embedded.url):
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    page = browser.new_page(base_url=embedded.url)
    page.route("**/*", only_ours)
    page.on("pageerror", faults.append)
    yield page
    page.close()
    assert faults == []


def test_docs_run_an_example_offline_with_a_key(page, embedded):
    embedded.use_key("open-sesame")
    embedded.start()
    page.goto("/docs")
    page.get_by_role("button", name="Authorize").first.click()
    page.locator(".auth-container input").fill("open-sesame")
    page.locator(".auth-btn-wrapper .authorize").click()
    page.locator(".btn-done").click()
    page.locator("[data-path='/v1/factors/single']").click()
    page.get_by_role("button", name="Execute").click()
    assert '"phi": 0.3289' in page.locator(".live-responses-table").inner_text()


def blank_upload_form(page, path):
    page.goto("/docs")
    operation = page.locator(".opblock-post", has=page.locator(f"[data-path='{path}']"))
    operation.locator("[data-path]").click()
    operation.locator("input[type=file]").first.wait_for()
    boxes = operation.locator(".parameters input[type=text], .parameters select").all()
    assert len(boxes) > 10
    assert {box.input_value() for box in boxes} == {""}
    return operation


def execute(page, operation):
    with page.expect_response(lambda response: response.request.method == "POST") as answered:
        operation.get_by_role("button", name="Execute").click()
    assert answered.value.ok, answered.value.text()
    return answered.value.json()


def test_docs_upload_a_file_and_send_only_what_was_typed(page, embedded, tmp_path):
    http = embedded.start().http
    for name in ("load-transfer", "bidirectional"):
        blank_upload_form(page, f"/v1/load-tests/{name}")

    curve = tmp_path / "curve.csv"
    curve.write_text("load (kN),settlement (mm)\n0,0\n500,2\n1000,6\n1500,15\n1800,40\n1900,70\n")
    operation = blank_upload_form(page, "/v1/load-tests/capacity")
    operation.locator("input[type=file]").set_input_files(curve)
    operation.locator("[data-property-name=diameter_m] input[type=text]").fill("0.6")
    page.wait_for_timeout(1000)  # Swagger UI takes a typed value after a pause
    plain = http.post(
        "/v1/load-tests/capacity?diameter_m=0.6", files={"file": ("curve.csv", curve.read_bytes())}
    )
    assert execute(page, operation) == plain.json()

    operation = blank_upload_form(page, "/v1/datasets")
    operation.locator("input[type=file]").set_input_files(SIDE_TESTS)
    plain = http.post("/v1/datasets", content=SIDE_TESTS.read_bytes())
    assert execute(page, operation)["equations"] == plain.json()["equations"]


def test_every_report_shows_offline_and_fits_a_printed_page(page, embedded):
    embedded.start()
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 673, "height": 1000})  # A4, less its margins
    page.on("dialog", lambda _: pytest.fail("A name ran as a script."))
    title = "<img src=x onerror=alert(1)> Bridge 7"
    for name, (calculation, request) in specimens().items():
        page.goto(f"{stored(embedded.http, calculation, request, name=title)}/report")
        assert page.locator("h1").inner_text() == title
        assert page.locator("figure svg").first.bounding_box()["height"] > 200
        assert page.evaluate("document.documentElement.scrollWidth") <= 673, name


def test_a_page_of_another_origin_cannot_write(browser, embedded):
    """localhost and 127.0.0.1 are two origins."""
    page = browser.new_page()
    send = "url => fetch(url, {method: 'POST', mode: 'no-cors', body: 'measured,predicted\\n1,2'})"
    for origin, count in (
        (embedded.start().url.replace("127.0.0.1", "localhost"), 0),
        (embedded.url, 1),
    ):
        page.goto(f"{origin}/health")
        page.evaluate(send, f"{embedded.url}/v1/datasets")
        assert len(embedded.http.get("/v1/datasets").json()["items"]) == count
    page.close()
