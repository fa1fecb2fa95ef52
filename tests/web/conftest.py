import pytest

from tests.sites import build
from tests.web.hosting import hosting


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("site")
    build(made)
    return made


@pytest.fixture(scope="session")
def client(folder):
    with hosting(folder / "ledger.db", "--allow-host", "audit.example") as opened:
        yield opened


@pytest.fixture(scope="session")
def site(client):
    return str(client.base_url).rstrip("/")
