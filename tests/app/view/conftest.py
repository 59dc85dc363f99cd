import pytest

from tandelta.app.view.routes import application
from tandelta.app.view.server import guarded
from tandelta.db import Log


@pytest.fixture
def log(tmp_path):
    with Log(tmp_path / "lab.sqlite", create=True) as made:
        yield made


@pytest.fixture
def client(log):
    return guarded(application(log.path), "secret").test_client()


@pytest.fixture
def get(client):
    """A page, asked for with the token, and as its script does if a version was `seen`."""

    def page(path, seen=None):
        token = "" if "token=" in path else f"{'&' if '?' in path else '?'}token=secret"
        return client.get(path + token, headers={"Tandelta-Seen": seen} if seen else {})

    return page
