"""However much a result has to say, its screen fits and tells what it left out."""

import re
from dataclasses import replace

import pytest

from tandelta.analysis import Result
from tandelta.analysis.findings import note, warning
from tandelta.analysis.groups import gathered
from tandelta.analysis.prediction.measured_material import AmbiguousResultError
from tandelta.analysis.result import Candidate, Point, with_findings
from tandelta.app.results.screen import screen
from tandelta.app.results.text import print_details, require_single_answer

FIGURES = {"eps": 4.4, "u_eps": 0.02, "tan_delta": 0.02, "u_tan_delta": 0.001}
MU = {"mu": 1.5, "u_mu": 0.01, "mu_tan_delta": 0.1, "u_mu_tan_delta": 0.01}
POINTS = tuple(Point(**FIGURES, sample="A", frequency=1e9 * ghz) for ghz in range(8, 41))
PLAIN = Result(**FIGURES, method="two-port", points=POINTS)
BRANCHES = tuple(
    Candidate(**FIGURES | {"eps": 2.0 + i}, chi_squared=1, probability=(i + 1) / 465)
    for i in range(30)
)
ADVICE = note("gap-effect", "A gap would add 0.1."), note("next-step", "Lap the short.")
RESULTS = {
    "plain": with_findings(PLAIN, *ADVICE),
    "magnetic and dispersive": with_findings(replace(PLAIN, **MU, dispersive=True), *ADVICE),
    "ambiguous": with_findings(
        replace(PLAIN, eps=None, candidates=BRANCHES), warning("several-branches", "Cut another.")
    ),
}
HEADING = "\n".join(f"Run {run}: {'a long set-up, ' * 8}" for run in range(9))


def remarks(kind, count, words):
    return [
        kind("x", f"Flaw {i} {'is here ' * words}now. Mend {'it ' * words}.") for i in range(count)
    ]


def counted(text, name):
    return sum(map(int, re.findall(rf"(\d+) more {name}", text)))


@pytest.mark.parametrize("kind", RESULTS)
@pytest.mark.parametrize(("count", "words"), [(0, 0), (2, 8), (5, 8), (30, 1), (3, 400)])
def test_it_fits_and_every_finding_is_shown_or_counted(kind, count, words):
    said = (*remarks(warning, count, words), *remarks(note, count, words))
    result = with_findings(RESULTS[kind], *said)
    lines = screen(HEADING, result, "add --details")
    assert len(lines) <= (21 if result.ambiguous else 23)
    assert max(map(len, lines)) < 80
    text = "\n".join(lines)
    assert text.count("Warning:") + counted(text, "warning") == len(result.warnings)
    notes = sum(map(text.count, ("Note:", "Gap:", "Next:")))
    assert notes + counted(text, "note") == len(result.notes)
    assert ("[…]" in text) == ("the warnings in full" in text)
    assert ("Cut another." if result.ambiguous else "Next: Lap the short.") in text
    assert result.ambiguous or "4.400 ± 0.020" in text


def test_notes_give_way_before_a_warning_is_cut():
    result = with_findings(RESULTS["plain"], *remarks(note, 9, 8), *remarks(warning, 4, 8))
    text = "\n".join(screen("A set-up", result, "add --details"))
    assert (text.count("Warning:"), "[…]" in text, "Gap:" in text) == (4, False, True)
    assert text.index("4.400") < text.index("Warning:") < text.index("Note:") < text.index("Next:")


def test_of_many_branches_the_likeliest_are_shown():
    lines = screen("A set-up", RESULTS["ambiguous"], "add --details")
    shown = [float(line.split()[0]) for line in lines if "±" in line]
    assert shown == [31 - i for i in range(len(shown))]
    assert f"Branches that fit ({len(shown)} of 30)" in lines


def test_many_groups_are_shown_from_end_to_end_and_all_in_the_details(capsys):
    groups = [replace(RESULTS["plain"], temperature_c=degrees) for degrees in range(20, 60)]
    groups[7] = with_findings(groups[7], warning("x", "It cracked."))
    lines = screen("A set-up", gathered(groups), "add --details")
    assert len(lines) <= 23
    text = "\n".join(lines)
    assert all(part in text for part in (" of 40", "20 °C", "59 °C", "For 27 °C: It cracked."))
    print_details(gathered(groups), "A set-up")
    assert capsys.readouterr().out.count("By sample and frequency") == 40


def test_a_tie_under_a_doubted_set_up_sends_the_user_to_the_doubt_first():
    tie = RESULTS["ambiguous"]
    with pytest.raises(AmbiguousResultError, match=r"readings\. Measure"):
        require_single_answer(tie)
    with pytest.raises(AmbiguousResultError, match="other warnings first"):
        require_single_answer(with_findings(tie, warning("x", "The mount looks wrong.")))
