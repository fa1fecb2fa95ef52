import pytest

from tests.sites import build, client_of, serving


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("site")
    build(made)
    return made


@pytest.fixture(scope="session")
def site(folder):
    with serving(folder, "--allow-host", "audit.example") as address:
        yield address


@pytest.fixture
def client(site):
    with client_of(site) as opened:
        yield opened
