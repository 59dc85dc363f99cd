import re

import numpy as np
import pytest

from support.data import ROOT
from support.viewed import WR90, add_run, pictures_in, result, text_of, version_in
from tandelta.analysis import Fixture, Load, Options, read_records
from tandelta.app.view import listing
from tandelta.db import RawSweep

HAND = read_records(ROOT / "examples" / "synthetic-hand-readings.csv")


def listed(response):
    return [int(run) for run in re.findall(r'name="run" value="(\d+)"', response.text)]


def test_the_list_gives_the_answer_that_counts_with_its_expanded_uncertainty(log, get):
    add_run(log, "adopted", result(4.4), records=HAND)
    log.add_analysis(1, WR90, Options(), result(9.9))
    assert "9.900 ± 0.020 0.0200 ± 0.0020" in text_of(get("/"))
    log.amend(1, adopt=1)
    add_run(log, "bound", result(2.1, loss="upper-bound", warnings=("The line's loss.",)))
    add_run(log, "two", result(None, None))
    add_run(log, "new", None)
    text = text_of(get("/"))
    assert re.search(r"no stored analysis.*several fit.*1 warning.*< 0.022.*4.400 ± 0.020", text)
    assert not re.search("9.900|stale", text)
    log.amend(1, exclude=["plug 2"])
    assert "adopted stale" in text_of(get("/"))
    assert "Analysis 1 is stale" in text_of(get("/runs/1"))


def test_search_takes_every_word_from_the_list_or_the_history(log, get):
    add_run(log, "first", None, "PTFE", 23, note="cracked edge")
    add_run(log, "second 100%", None, "PTFE", 80)
    add_run(log, "third", None, "Alumina")
    searches = {"ptfe": [2, 1], "CRACKED ptfe": [1], "80 °C wr90 ptfe": [2], "%25": [2], "'": []}
    assert {words: listed(get(f"/?search={words}")) for words in searches} == searches


def test_a_long_list_comes_in_pages(log, get, monkeypatch):
    monkeypatch.setattr(listing, "PAGE_ROWS", 2)
    for name in "abc":
        add_run(log, name, None)
    assert [listed(get(f"/?page={page}")) for page in (1, 2, 9, "x")] == [[3, 2], [1], [1], [3, 2]]


def test_a_run_with_no_analysis_is_analysed_in_memory(log, get):
    log.import_run(HAND, Fixture(WR90.guide, mount="insert"))
    text = text_of(get("/runs/1"))
    assert re.search(r"ε′ 2\.54\d* ±.*This analysis is not stored.*Branches.*budget", text)
    assert log.analyses(1) == []


def test_a_run_that_cannot_be_analysed_shows_its_readings_and_why(log, get):
    add_run(log, "only the short", None, records=[x for x in HAND if x.load.is_reference])
    assert re.search("It cannot be analysed.*As read by hand", text_of(get("/runs/1")))


def test_an_earlier_analysis_can_be_opened_and_says_that_it_does_not_count(log, get):
    add_run(log, "one", result(4.4))
    log.add_analysis(1, WR90, Options(), result(9.9))
    assert "ε′ 9.900 ± 0.020" in text_of(get("/runs/1"))
    assert re.search("ε′ 4.400 ± 0.020.*go by analysis 2", text_of(get("/runs/1?analysis=1")))


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/runs/2", 404, "no run 2"),
        (f"/runs/{10**30}", 404, "no run"),
        ("/runs/1?analysis=7", 404, "no analysis 7"),
        ("/runs/1/none.svg", 404, "no such picture"),
        ("/compare", 400, "Tick"),
        ("/compare?run=x", 400, "its number"),
        ("/compare?run=1&against=time", 400, "temperature"),
    ],
)
def test_a_wrong_address_is_explained(log, get, path, status, cause):
    add_run(log, "one", result(4.4))
    assert (get(path).status_code, cause in text_of(get(path))) == (status, True)


def test_a_page_is_sent_again_only_after_a_change(log, get):
    add_run(log, "one", result(4.4))
    for change in (
        lambda: log.amend(1, name="renamed"),
        lambda: log.add_analysis(1, WR90, Options(), result(9.9)),
    ):
        seen = {path: version_in(get(path)) for path in ("/", "/runs/1", "/compare?run=1")}
        assert {get(*each).status_code for each in seen.items()} == {204}
        change()
        assert {get(*each).status_code for each in seen.items()} == {200}


def test_a_live_page_follows_readings_and_retractions_and_redraws_one_scan(log, get):
    loads = [Load(sample="short", frequency=each) for each in (9e9, 11e9)]
    with log.start_run(WR90) as recorder:
        assert "0 readings so far" in text_of(get("/runs/1"))
        for load in loads:
            recorder.add_reading(load, 0.01, 1e-3)
        before = get("/runs/1")
        slip = recorder.add_reading(loads[1], 0.012, 7.654e-3)
        after = get("/runs/1", version_in(before))
        assert re.search("3 readings so far.* 12 7.654 ", text_of(after))
        (redrawn,) = set(pictures_in(after)) - set(pictures_in(before))
        assert "/latest.svg" in redrawn
        recorder.retract(slip, "mistyped")
        last = get("/runs/1", version_in(after))
        assert "7.654" not in last.text
    ended = get("/runs/1", version_in(last))
    assert re.search("interrupted.*Analysing 2 readings…", text_of(ended))
    assert "It cannot be analysed" in get("/runs/1", version_in(ended)).text


def test_minima_by_hand_and_raw_sweeps_are_followed_too(log, get):
    with log.start_run(WR90) as recorder:
        recorder.add_minimum(Load(sample="A", frequency=9e9, length=0.01), 0.0456, vswr=12.5)
        assert "A 9 GHz 45.6 12.5" in text_of(get("/runs/1"))
    with log.start_run(WR90) as recorder:
        band, s = np.array([8e9, 12e9]), np.full((2, 2, 2), 0.5 + 0j)
        for number in range(12):
            recorder.add_raw_sweep(
                RawSweep(purpose="standard", name=f"s{number}", frequency=band, s=s)
            )
        page = get("/runs/2")
        assert re.findall(r"s(\d+) 8–12 GHz", text_of(page)) == [str(x) for x in range(11, 1, -1)]
        assert get(pictures_in(page)[0]).mimetype == "image/svg+xml"


def test_a_run_whose_process_died_stops_being_shown_as_live(log, get):
    recorder = log.start_run(WR90)
    seen = version_in(get("/"))
    recorder._lock.release()  # As the system does.
    assert "interrupted" in text_of(get("/", seen))
