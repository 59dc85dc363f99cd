"""The view's addresses. A page's script asks for it again, with the version that it has seen."""

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request, send_from_directory, url_for
from werkzeug.exceptions import HTTPException

from ...db import LogError
from ...db.watched import WatchedLog
from ...models.errors import InputError
from ..parameters import for_user
from ..report.document import Picture
from ..report.html import TEMPLATES, environment
from .comparison import Comparison, chosen_runs
from .listing import listing
from .shelf import Shelf, version_of

SEEN = "Tandelta-Seen"
_HERE = Path(__file__).parent
_UNCHANGED = 204
# Ends of a version: of a run being measured, and of one that has ended but waits for its analysis.
_LIVE, _ENDED = "-live", "-ended"
_DRAWING = threading.Lock()  # Matplotlib's settings and fonts are shared by all threads.


def application(db: Path) -> Flask:
    app, pages = Flask(__name__, static_folder=_HERE / "static"), _Pages(db)
    for rule, answer in {
        "/": pages.runs,
        "/runs/<int:run>": pages.run,
        "/runs/<int:run>/<key>.svg": pages.run_picture,
        "/compare": pages.compare,
        "/compare/<key>.svg": pages.compare_picture,
        "/style.css": pages.style,
    }.items():
        app.add_url_rule(rule, view_func=answer)
    for kind in (HTTPException, InputError):
        app.register_error_handler(kind, pages.problem)
    return app


class _Pages:
    """The log is opened for each request, so that between them nothing holds the file."""

    def __init__(self, db: Path) -> None:
        self._db, self._shelf = db, Shelf()
        self._templates = environment(_HERE / "templates")
        self._templates.globals.update(url_for=url_for, log_name=db.name, SEEN=SEEN)

    def runs(self) -> Response:
        search, page = request.args.get("search", ""), request.args.get("page", 1, type=int)
        with WatchedLog(self._db) as log:
            version = version_of(log.revision(), search, page)
            _stop_if_seen(version)
            found = listing(log, search, page)
        return self._page("list", version, listing=found, search=search)

    def run(self, run: int) -> Response:
        with WatchedLog(self._db) as log:
            state = self._shelf.state(log, run, request.args.get("analysis", type=int))
            # The last readings must not wait for an analysis, so they go in a page of their own.
            just_ended = request.headers.get(SEEN, "").endswith(_LIVE)
            stage = _LIVE if state.live else _ENDED if just_ended else ""
            _stop_if_seen(state.version + stage)
            shown = self._shelf.page(log, state, analysed=not stage)

        def source(picture: Picture) -> str:
            how = {"analysis": state.analysis, "stage": stage or None}
            stamp = shown.stamps.get(picture.key, shown.stamp)
            return url_for("run_picture", run=run, key=picture.key, v=stamp, **how)

        values = {"shown": shown, "run": state.run, "source": source, "hurry": bool(stage)}
        return self._page("run", state.version + stage, **values)

    def run_picture(self, run: int, key: str) -> Response:
        with WatchedLog(self._db) as log:
            state = self._shelf.state(log, run, request.args.get("analysis", type=int))
            shown = self._shelf.page(log, state, analysed="stage" not in request.args)
        return _image(shown.page.pictures, key)

    def compare(self) -> Response:
        version, comparison = self._comparison()
        chosen = {"run": comparison.runs, "against": comparison.against}

        def source(picture: Picture) -> str:
            return url_for("compare_picture", key=picture.key, v=version, **chosen)

        return self._page("compare", version, comparison=comparison, source=source)

    def compare_picture(self, key: str) -> Response:
        return _image(self._comparison()[1].pictures, key)

    def style(self) -> Response:
        return send_from_directory(TEMPLATES, "style.css")

    def problem(self, error: Exception) -> Response:
        if isinstance(error, HTTPException):
            status, message = error.code or 500, error.description
        else:
            status, message = 503 if isinstance(error, LogError) else 400, str(error)
        response = self._page("problem", "", message=for_user(message or ""))
        response.status_code = status
        return response

    def _comparison(self) -> tuple[str, Comparison]:
        runs, against = chosen_runs(request.args.getlist("run")), request.args.get("against")
        with WatchedLog(self._db) as log:
            states = [self._shelf.state(log, run) for run in runs]
            version = version_of([state.live or state.version for state in states])
            _stop_if_seen(version)
            outcomes = [(state.run, self._shelf.outcome(log, state)) for state in states]
        return version, Comparison.of(outcomes, against)

    def _page(self, name: str, version: str, **values: Any) -> Response:
        template = self._templates.get_template(f"{name}.html.jinja")
        return Response(template.render(version=version, token=request.args["token"], **values))


def _stop_if_seen(version: str) -> None:
    if request.headers.get(SEEN) == version:
        abort(Response(status=_UNCHANGED))


def _image(pictures: Mapping[str, Picture], key: str) -> Response:
    if key not in pictures:
        abort(404, "This page has no such picture.")
    with _DRAWING:
        return Response(pictures[key].image(), mimetype="image/svg+xml")
