"""Is a flaw named? Synthetic 3×3 slotted lines with one flaw at a time, far past the ordinary."""

from collections import Counter
from dataclasses import replace

from tandelta.analysis import HandReadings, Result
from tandelta.simulators import Flaws

from .coverage import Trial, benches, tried
from .harness import Row

# Each flaw, and the source that should be blamed for it.
FLAWS = {
    "short_loss": "short",
    "mismatch": "mismatch",
    "flange": "mismatch",
    "gap": "gap",
    "standoff": "standoff",
    "frequency_drift": "drift",
    "length": "length",
    "reading": "reading",
}
OUTCOMES = ("named rightly", "named wrongly", "unnamed but covered", "silently wrong", "no answer")
_OTHER_CAUSES = {
    "length-mistyped": "length",
    "stray-reading": "reading",
    "stray-piece": "piece",
    "pieces-differ": "pieces",
    "dispersive": "dispersion",
    "perhaps-dispersive": "dispersion",
}
# An answer is wrong once it is so many standard uncertainties off.
_WRONG = 3.0


def run(count: int = 18) -> list[Row]:
    rows, total = [], Counter()
    for flaw in FLAWS:
        for times in (3, 10):
            found = Counter(outcome(flaw, trial(flaw, times, seed)) for seed in range(count))
            total += found
            counts = " / ".join(str(found[each]) for each in OUTCOMES)
            rows.append(Row(f"{flaw.replace('_', ' ')} × {times}", counts))
    heading = Row(f"One flaw, {count} benches each", " / ".join(OUTCOMES))
    shares = {each: total[each] / total.total() for each in ("silently wrong", "named wrongly")}
    return [
        heading,
        *rows,
        *(Row(f"… {k}", f"{100 * x:.1f} %", "< 5 %", x < 0.05) for k, x in shares.items()),
    ]


def trial(flaw: str, times: float, seed: int) -> Trial:
    """An ordinary error of a length or of a minimum's place is twice its default uncertainty."""
    if flaw not in ("length", "reading"):
        return tried(benches.slotted_line(seed, flaws=benches.only(flaw, times), shape=(3, 3)))
    by_hand = True if flaw == "reading" else None
    case = benches.slotted_line(seed, flaws=Flaws(), shape=(3, 3), by_hand=by_hand)
    records, sign = list(case.records), (-1) ** (seed // 2)
    for i, each in enumerate(records):
        if flaw == "length" and each.load.sample == f"s{1 + seed % 3}":
            length = each.load.length + sign * times * max(4e-6, 1e-3 * each.load.length)
            records[i] = replace(each, load=replace(each.load, length=length))
        if isinstance(each, HandReadings) and flaw == "reading" and i == 5 + seed % 3:
            slip = sign * times * case.fixture.guide.wavelength(each.load.frequency) / 500
            records[i] = replace(each, minima=[place + slip for place in each.minima])
    return tried(case._replace(records=records))


def blamed(result: Result) -> set[str]:
    """The causes that the findings name."""
    codes = [each.code for each in result.findings]
    flawed = {code.removesuffix("-out-of-tolerance") for code in codes if "tolerance" in code}
    return flawed | {_OTHER_CAUSES[code] for code in codes if code in _OTHER_CAUSES}


def outcome(flaw: str, found: Trial) -> str:
    result, truth = found.result, found.truth
    if result is None or result.eps is None:
        return "no answer"
    if causes := blamed(result):
        return "named rightly" if FLAWS[flaw] in causes else "named wrongly"
    z_eps = (result.eps - truth.eps) / result.u_eps
    z_loss = (result.tan_delta - truth.tan_delta) / result.u_tan_delta
    return "silently wrong" if max(abs(z_eps), abs(z_loss)) > _WRONG else "unnamed but covered"
