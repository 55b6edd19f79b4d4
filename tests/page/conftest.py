import pytest

from tests import stack
from tests.page.user import User


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with stack.Deployment(tmp_path_factory.mktemp("page")) as deployment:
        yield deployment.start()


@pytest.fixture
def user(browser, service):
    """At an empty service."""
    for kind in ("calibrations", "datasets", "soundings"):
        for item in service.http.get(f"/v1/{kind}").json()["items"]:
            service.http.delete(f"/v1/{kind}/{item['id']}")
    someone = User(browser, service.url)
    yield someone
    someone.leave()
