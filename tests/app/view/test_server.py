import re
import shutil
import socket
import urllib.request
from queue import Queue
from urllib.parse import urlsplit

import pytest

from support.cli import tandelta
from support.data import DATA
from support.viewed import add_run, result, text_of
from tandelta.app.view.routes import application
from tandelta.app.view.server import guarded

PATHS = ("/", "/runs/1", "/runs/1/eps.svg", "/compare", "/style.css", "/static/view.js", "/none")


@pytest.mark.parametrize("query", ["", "?token=", "?token=secre", "?token=sécret"])
def test_without_the_token_every_address_gives_the_same_refusal(log, client, get, query):
    add_run(log, "private", result(4.4))
    assert "private" in get("/").text
    replies = [client.get(path + query) for path in PATHS]
    assert {(reply.status_code, reply.text) for reply in replies} == {(403, replies[0].text)}
    assert not re.search("private|secret|lab.sqlite", replies[0].text)


def test_a_foreign_host_is_refused_even_with_the_token(client):
    def status(host):
        return client.get("/?token=secret", headers={"Host": host}).status_code

    assert {status(host) for host in ("127.0.0.1:8000", "localhost:9")} == {200}
    assert {status(x) for x in ("lab.example", "localhost.example:80", "127.0.0.1.example")} == {
        403
    }


def test_pages_name_only_their_own_server_and_may_load_from_no_other(log, client, get):
    add_run(log, "one", result(4.4))
    for page in map(get, ("/", "/runs/1", "/compare?run=1", "/none")):
        links = set(re.findall(r'(?:src|href|action)="([^"#]+)"', page.text)) - {"data:,"}
        assert links
        assert all(re.match(r"/(?!/).*token=secret", link) for link in links)
        assert "default-src 'none'" in page.headers["Content-Security-Policy"]
        assert page.headers["Referrer-Policy"] == "no-referrer"
    assert client.post("/?token=secret").status_code == 405


def test_a_log_of_an_older_format_is_shown_and_left_as_it_was(tmp_path):
    stored = DATA / "formats" / "0001" / "lab.sqlite"
    shutil.copy(stored, db := tmp_path / "old.sqlite")
    client = guarded(application(db), "t").test_client()
    assert "4 runs" in text_of(client.get("/?token=t"))
    assert "Uncertainty budget" in text_of(client.get("/runs/1?token=t"))
    assert list(tmp_path.iterdir()) == [db]
    assert db.read_bytes() == stored.read_bytes()
    db.unlink()
    gone = client.get("/?token=t")
    assert (gone.status_code, "There is no log" in gone.text, db.exists()) == (503, True, False)


def test_a_missing_log_or_an_unusable_port_is_bad_input(log, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for db, port, cause in (
            (tmp_path / "none.sqlite", 0, "There is no log"),
            (log.path, taken.getsockname()[1], "is in use"),
            (log.path, 70000, "ports run from"),
        ):
            outcome = tandelta("view", "--db", db, "--port", port, "--no-browser")
            assert (outcome.status, outcome.out) == (2, "")
            assert cause in outcome.err


def test_the_command_prints_its_address_first_and_opens_a_browser_there(log, monkeypatch):
    add_run(log, "one", result(4.4, warnings=("Raise `eps_max`.",)))
    visits, direct = Queue(), urllib.request.build_opener(urllib.request.ProxyHandler({}))
    monkeypatch.setattr("webbrowser.open", visits.put)
    pages = {}

    def visit_then_stop(_):
        address = visits.get(timeout=60)
        with direct.open(address.replace("/?", "/runs/1?")) as reply:
            pages[address] = reply.read().decode()
        raise KeyboardInterrupt

    monkeypatch.setattr("time.sleep", visit_then_stop)
    outcome = tandelta("view", "--db", log.path)
    address = outcome.out.splitlines()[0]
    assert (outcome.status, outcome.err, urlsplit(address).hostname) == (0, "", "127.0.0.1")
    assert "Raise --eps-max." in pages[address]
