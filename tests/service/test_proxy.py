"""The service at https://…/pilecal/, behind the nginx block of the manual."""

import pytest
from pydantic import ValidationError

from service.routes import datasets, soundings
from service.settings import Settings
from tests import stack
from tests.helpers import KIM, simulation
from tests.page.user import User
from tests.proxy import Nginx

KEY = {"Authorization": "Bearer open-sesame"}
FAST = KIM | {"target_beta": 3}
STRIPPING = {"8000;": "8000/;"}
BARE = {"location /pilecal/": "location /pilecal", "proxy_set_header Host $http_host;": ""}
"""It passes /pilecal on too, and does not say by which name it was called."""


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    with stack.Deployment(tmp_path_factory.mktemp("keyed")) as deployment:
        deployment.env["PILECAL_ROOT_PATH"] = "/pilecal"
        deployment.use_key("open-sesame")
        yield deployment.start()


@pytest.fixture(scope="module")
def keyless(tmp_path_factory):
    with stack.Deployment(tmp_path_factory.mktemp("keyless")) as deployment:
        deployment.env["PILECAL_ROOT_PATH"] = "/pilecal/"
        yield deployment.start()


@pytest.fixture(params=[{}, STRIPPING, BARE], ids=["manual", "stripping", "bare"])
def proxy(request, tmp_path, keyed):
    with Nginx(tmp_path, keyed.port, request.param) as nginx:
        yield nginx


@pytest.fixture
def trusting(browser):
    """A browser that accepts the test's own certificate."""

    class Browser:
        def new_page(self, **options):
            return browser.new_page(ignore_https_errors=True, **options)

    return Browser()


def test_links_lead_back_through_the_proxy(proxy):
    http = proxy.http
    http.headers.update(KEY)
    for route, sent in (
        ("datasets", {"content": datasets.EXAMPLE}),
        ("soundings", {"content": soundings.EXAMPLE}),
        ("factors/single?store=true", {"json": FAST}),
        ("factors/single", {"json": simulation(1000)}),
    ):
        stored = http.post(f"/v1/{route}", **sent)
        found = http.get(stored.url.join(stored.headers["location"]))
        assert found.json()["id"] == stored.json()["id"]
    first = http.get("/v1/calibrations?limit=1")
    second = http.get(first.url.join(first.json()["next"]))
    assert second.json()["items"][0]["id"] != first.json()["items"][0]["id"]
    assert http.put("/v1/datasets").headers["allow"] == "GET, HEAD, POST"

    for asked, reached in (
        ("", "/"),
        ("?a=1", "/?a=1"),
        ("/docs/", "/docs"),
        ("/v1/datasets/?limit=1", "/v1/datasets?limit=1"),
    ):
        response = http.get(proxy.url + asked, follow_redirects=True)
        assert (response.status_code, response.url) == (200, proxy.url + reached)


def test_only_the_public_paths_need_no_key(proxy, keyed):
    public = ["/", "/docs", "/docs/", "/openapi.json", "/health", "/ready", "/metrics"]
    for path in [*public, "/page/page.css", "/static-offline-docs/swagger-ui.css"]:
        assert proxy.http.head(path, follow_redirects=True).status_code == 200, path
    for path in ("/v1/datasets", "/v1/datasets/", "/pilecal/v1/datasets"):
        assert proxy.http.get(path).status_code == 401, path
    assert proxy.http.get("/openapi.json").json()["servers"] == [{"url": "/pilecal"}]
    assert keyed.http.get("/health").status_code == 200


def test_the_limit_on_a_body_is_the_services_own(keyed, tmp_path):
    with Nginx(tmp_path, keyed.port) as proxy:
        response = proxy.http.post("/v1/factors/single", content=b" " * 2**23, headers=KEY)
    assert response.json()["status"] == 422


def test_docs_run_an_example(trusting, keyed, tmp_path):
    with Nginx(tmp_path, keyed.port, STRIPPING) as proxy:
        user = User(trusting, proxy.url)
        user.page.goto(f"{proxy.url}/docs")
        user.page.get_by_role("button", name="Authorize").first.click()
        user.page.locator(".auth-container input").fill("open-sesame")
        user.page.locator(".auth-btn-wrapper .authorize").click()
        user.page.locator(".btn-done").click()
        user.page.locator("[data-path='/v1/factors/single']").click()
        user.press("Execute")
        assert '"phi": 0.3289' in user.page.locator(".live-responses-table").inner_text()
        user.addresses = [a for a in user.addresses if not a.startswith("data:")]
        user.leave()


@pytest.mark.parametrize("changes", [{}, BARE], ids=["manual", "bare"])
def test_with_no_keys_the_page_writes_and_a_foreign_one_cannot(
    trusting, keyless, tmp_path, changes
):
    with Nginx(tmp_path, keyless.port, changes) as proxy:
        user = User(trusting, proxy.url)
        user.page.goto(proxy.url)
        user.follow("Start: Calibrate")
        user.choose_file("tests.csv", datasets.EXAMPLE)
        user.reads("φ = ")
        user.sees_plots()
        assert "Bridge 7" in user.report(Project="Bridge 7")
        user.leave()
        for foreign in ({"Origin": "https://elsewhere.example"}, {"Sec-Fetch-Site": "same-site"}):
            refused = proxy.http.post("/v1/factors/single", json=FAST, headers=foreign)
            assert refused.status_code == 403


@pytest.mark.parametrize("root", ["https://a.example/p", "/a b", "/a//b", "/..", "/v1", "/docs/"])
def test_a_prefix_that_cannot_work_is_refused(root):
    with pytest.raises(ValidationError, match="such as /pilecal"):
        Settings(root_path=root)
