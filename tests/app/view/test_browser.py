"""The view, and the report with its templates, in headless Chromium."""

from dataclasses import replace

import pytest

from support.bench import read_bench, virtual
from support.browser import chromium
from support.cli import tandelta_json
from support.data import ROOT
from support.viewed import HOSTILE, add_run, result
from tandelta.app.view.server import serving
from tandelta.bench import Observer, acquire

DRAWN = "document.images.length && [...document.images].every(image => image.naturalWidth)"


@pytest.fixture(scope="module")
def tab():
    path, api = chromium(), pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        tab = browser.new_page()
        tab.set_default_timeout(120_000)  # For a busy computer.
        yield tab
        browser.close()


@pytest.fixture
def page(tab, log):
    """At the list. No script may fail or raise a dialog, and nothing be asked of another server."""
    surprises = []
    with serving(log.path) as address:
        origin = address.partition("?")[0]
        listeners = {
            "pageerror": lambda error: surprises.append(error),
            "dialog": lambda dialog: (surprises.append(dialog), dialog.dismiss()),
            "request": lambda request: request.url.startswith(origin) or surprises.append(request),
        }
        for event in listeners.items():
            tab.on(*event)
        tab.set_viewport_size({"width": 1280, "height": 800})
        tab.goto(address)
        yield tab
        for event in listeners.items():
            tab.remove_listener(*event)
    assert surprises == []


def wait_until_drawn(page):
    wait_until(page, DRAWN)


def wait_until(page, condition, old=None):
    """Older versions of `wait_for_function` evaluate text, which the page's own policy forbids."""
    for _ in range(600):
        if page.evaluate(f"old => {condition}", old):
            return
        page.wait_for_timeout(50)
    pytest.fail(f"The page never had {condition}")


def test_search_choose_compare_and_open(page, log):
    add_run(log, "cold", result(4.3, None), "FR4", 20)
    add_run(log, HOSTILE, result(4.5, None), "FR4", 80, note=HOSTILE)
    add_run(log, "other", result(2.1), "PTFE")
    page.get_by_text("3 runs").wait_for()
    for words, run in (("fr4 cold", "1"), ("<script>", "2")):
        page.get_by_role("searchbox").fill(words)
        page.locator(f"tbody tr:only-child [value='{run}']").check()
        assert "1 of 3 runs" in page.inner_text("caption")
    page.get_by_role("button", name="Compare 2").click()
    page.wait_for_url("**/compare?*")
    assert page.inner_text("[aria-current]") == "temperature"
    assert page.locator("[data-symbol='ε′']").all_inner_texts() == [
        "4.300 ± 0.020",
        "4.500 ± 0.020",
    ]
    wait_until_drawn(page)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("() => document.documentElement.scrollWidth") == 390
    page.get_by_role("link", name=HOSTILE).click()
    page.wait_for_url("**/runs/2?*")
    assert page.inner_text("h1") == HOSTILE
    assert "4.500 ± 0.020" in page.inner_text(".answer")
    assert page.locator("body script").count() == 0
    assert page.goto(page.url.partition("?")[0]).status == 403
    assert "FR4" not in page.content()


def test_a_simulated_run_grows_on_its_page(page, log, tmp_path):
    class Watcher(Observer):
        count = 0

        def started(self, run):
            page.locator("tr", has_text="running").get_by_role("link").click()
            page.wait_for_url("**/runs/1?*")
            page.evaluate("() => { window.sameDocument = true }")

        def read(self, progress):
            self.count += 1
            if self.count in (2, 6):
                page.get_by_text(f"{self.count} readings so far").wait_for()
                assert page.locator("#latest tbody tr").count() == self.count
                wait_until(page, "document.querySelector('#latest img').src != old", seen[-1])
                wait_until_drawn(page)
                seen.append(page.evaluate("() => document.querySelector('#latest img').src"))
            if self.count == 6:
                raise KeyboardInterrupt

    seen = [""]
    with virtual(path := tmp_path / "bench.toml"), pytest.raises(KeyboardInterrupt):
        plan, instruments = read_bench(path)
        acquire(replace(plan, name="growing"), instruments, log, observer=Watcher())
    page.get_by_text("It cannot be analysed.").wait_for()
    assert len(set(seen)) == 3
    assert page.evaluate("() => window.sameDocument")


def test_a_report_is_whole_at_desktop_and_phone_width(tab, log, tmp_path):
    sheet, report = tmp_path / "hand.csv", tmp_path / "report.html"
    readings = (ROOT / "examples" / "synthetic-hand-readings.csv").read_text(encoding="utf-8")
    sheet.write_text(readings.replace("plug 1", HOSTILE), encoding="utf-8")
    tandelta_json("import", sheet, "--db", log.path, "--guide", "WR90", "--mount", "insert")
    tandelta_json("report", 1, "--db", log.path, "--out", report, "--predict", "none")
    tab.goto(report.as_uri())
    wait_until_drawn(tab)
    assert tab.evaluate("() => performance.getEntriesByType('resource')") == []
    for width in (1280, 360):
        tab.set_viewport_size({"width": width, "height": 800})
        cut = "parts => parts.filter(part => part.scrollWidth > part.clientWidth).length"
        assert tab.locator("html, .table").evaluate_all(cut) == 0
        assert tab.locator("img").evaluate_all("all => all.every(image => image.width > 300)")
