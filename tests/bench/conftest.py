import pytest

from tandelta.db import Log


@pytest.fixture
def log(tmp_path):
    with Log(tmp_path / "lab.sqlite", create=True) as log:
        yield log
