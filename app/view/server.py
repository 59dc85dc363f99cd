"""Listening on this computer alone, for those who have the token."""

import re
import secrets
import socket
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from pathlib import Path
from typing import Any

from flask import Flask, Response, request
from werkzeug.serving import WSGIRequestHandler, make_server

from ...db.watched import WatchedLog
from ...models.errors import InputError
from .routes import application

_LOOPBACK = "127.0.0.1"
_LAST_PORT = 65535
# Any other name is a web site that has pointed its own here. A tunnel may change the port.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?", re.IGNORECASE)
_HEADERS = {
    # Matplotlib's SVG has its styles in line.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; "
        "style-src 'self' 'unsafe-inline'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_REFUSAL = "Open the whole address that 'tandelta view' printed. It is new at each start.\n"


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, *_: Any, **__: Any) -> None:
        """An open page asks several times a second, and each line would show the token."""


@contextmanager
def serving(db: Path, port: int = 0) -> Iterator[str]:
    """Serve the log `db` for the length of a `with` block, and give its address."""
    WatchedLog(db).close()
    token, context = secrets.token_urlsafe(24), copy_context()
    app = guarded(application(db), token)

    def answer(environ: Any, start: Any) -> Iterable[bytes]:
        # A new thread would not know how this command spells its flags.
        return context.copy().run(app, environ, start)

    with _listening(port) as listener:
        port, fd = listener.getsockname()[1], listener.fileno()
        server = make_server(_LOOPBACK, port, answer, True, request_handler=_QuietHandler, fd=fd)
    thread = threading.Thread(target=server.serve_forever, args=[0.1], daemon=True)
    thread.start()
    try:
        yield f"http://{_LOOPBACK}:{port}/?token={token}"
    finally:
        server.shutdown()
        thread.join()


def guarded(app: Flask, token: str) -> Flask:
    """Every link carries the `token`. A cookie would also go to other servers on this computer."""

    @app.url_defaults
    def carry_token(_: str, values: dict[str, Any]) -> None:
        values["token"] = token

    @app.before_request
    def refuse_strangers() -> Response | None:
        has_token = secrets.compare_digest(request.args.get("token", "").encode(), token.encode())
        if has_token and _OWN_HOST.fullmatch(request.headers.get("Host", "")):
            return None
        return Response(_REFUSAL, 403, mimetype="text/plain")

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    return app


def _listening(port: int) -> socket.socket:
    if not 0 <= port <= _LAST_PORT:
        raise InputError(f"--port is {port}, but ports run from 1 to {_LAST_PORT}.")
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Port {port} is in use, or not yours to use. Choose another --port, or leave it out."
        ) from error
