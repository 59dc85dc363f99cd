"""A result in a log, for the prediction commands."""

from tandelta.analysis import Fixture, Options
from tandelta.db import Log
from tandelta.models import Guide


def logged(folder, result):
    """The flags that name `result` as a run's analysis."""
    path, fixture = folder / "lab.sqlite", Fixture(Guide.named("WR10"))
    with Log(path, create=True) as log:
        run = log.import_run([], fixture)
        log.add_analysis(run, fixture, Options(), result)
    return "--run", run, "--db", path
