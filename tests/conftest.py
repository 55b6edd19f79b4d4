import gc
import os

import service  # noqa: F401  (one BLAS thread, as in a worker, before NumPy loads)

# isort: split

import pytest
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, settings

from pilecal.store import Store
from pilecal.store.migrate import migrate
from service.app import create_app
from service.settings import Settings
from tests import stack

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The files that take longest go first, so that none is left running alone at the end."""
    order = {"worker": 0, "page": 1, "service": 2, "releases": 3}
    items.sort(key=lambda item: order.get(item.path.parent.name, len(order)))
    # As in the server: the libraries are not garbage, and scanning them is slow.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """The app in this process, on SQLite and the local pool."""
    url = f"sqlite:///{tmp_path_factory.mktemp('db')}/pilecal.sqlite"
    with TestClient(
        create_app(Settings(database_url=url, concurrency=1)), "http://localhost"
    ) as app:
        yield app


@pytest.fixture(scope="session")
def postgres():
    with stack.Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/pilecal.sqlite"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def store(database_url):
    store = Store(database_url)
    migrate(store.engine)
    yield store
    store.engine.dispose()


@pytest.fixture
def embedded(tmp_path):
    with stack.Deployment(tmp_path) as deployment:
        yield deployment


@pytest.fixture
def distributed(tmp_path, postgres):
    with stack.Redis(tmp_path) as redis, stack.Deployment(tmp_path, postgres, redis) as deployment:
        yield deployment


@pytest.fixture(params=["embedded", "distributed"])
def deployment(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    path = stack.program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
