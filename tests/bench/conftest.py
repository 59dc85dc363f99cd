import shutil

import pytest

from tandelta.db import Log


@pytest.fixture(scope="session")
def empty_log(tmp_path_factory):
    with Log(tmp_path_factory.mktemp("empty") / "lab.sqlite", create=True) as log:
        return log.path


@pytest.fixture
def log(tmp_path, empty_log):
    with Log(shutil.copyfile(empty_log, tmp_path / "lab.sqlite")) as log:
        yield log
