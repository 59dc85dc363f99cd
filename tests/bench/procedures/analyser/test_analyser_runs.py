"""Calibrating and measuring on a virtual analyser, whose physics is scikit-rf's and not ours."""

from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.analyser import Heard, analyser, bench_of, largest_error, measure
from support.wire import opened
from tandelta.analysis import Fixture, Options, Uncertainties
from tandelta.bench import InstrumentError, ManualChanger, Operator
from tandelta.bench.drivers import SimulatedChanger
from tandelta.bench.procedures.analyser import acquisition
from tandelta.bench.procedures.analyser.acquisition import recalibrate
from tandelta.bench.procedures.analyser.analyser_plan import (
    AnalyserPlan,
    Calibration,
    HeldSample,
    Sweeps,
)
from tandelta.models import Guide, InputError
from tandelta.simulators import Fault, Flaws

QUIET = {"noise": 0, "drift": 0}


class Stopping(Heard):
    def noted(self, text):
        if ": sweep" in text:
            raise KeyboardInterrupt


def changer_that(sim, alter):
    """Connects what `alter` makes of each assembly."""

    class Changer(SimulatedChanger):
        def connect(self, assembly):
            super().connect(alter(assembly))

    return Changer(resource=sim.resources["changer"])


def with_kit(plan, **changes):
    return replace(plan, calibration=replace(plan.calibration, **changes))


def isolator_for_sample(assembly):
    kinds = {"sample": "turned-isolator" if "Turn" in assembly.instruction else "isolator"}
    return assembly._replace(sections=[(kinds.get(k, k), size) for k, size in assembly.sections])


@pytest.mark.parametrize(
    ("model", "method"),
    [
        ("librevna", "trl"),
        ("nanovna-v2", "one-path"),
        ("nanovna-h", "instrument"),
        ("hp8720", "sol"),
    ],
)
def test_each_method_recovers_what_was_mounted(model, method, log):
    with analyser(model, method, **QUIET) as (sim, plan):
        place = {"backing" if method == "sol" else "offset": 4e-3}
        plan = replace(plan, samples=(replace(plan.samples[0], **place),))
        before = sim.panel
        records = log.records(measure(sim, plan, log))
        assert sim.panel == before
        assert largest_error(sim, plan, records) < 5e-4
    stated = log.run(1).options.uncertainties
    assert stated.mismatch < 5e-4 and (stated.cable is None) == (method == "sol")
    assert [record.empty for record in records] == ([False] if method == "sol" else [True, False])


@pytest.mark.parametrize(
    ("model", "method"),
    [("zna", "trl"), ("ena", "solt"), ("nanovna-v2", "one-path"), ("nanovna-h", "instrument")],
)
def test_a_calibration_keeps_s21_and_s12_apart(model, method, log):
    with analyser(model, method, points=5, **QUIET) as (sim, plan):
        plan = replace(plan, samples=plan.samples[:1])
        run = measure(sim, plan, log, changer=changer_that(sim, isolator_for_sample))
        record = log.records(run)[-1]
        sim.mount(f"THROUGH,ISOLATOR {record.length},AIR {record.offsets[1]}")
        assert abs(record.s - sim.true_s(record.frequency)).max() < 5e-4
    assert abs(record.s[:, 1, 0]) == pytest.approx(0.9, abs=0.01)


def test_repeats_are_averaged_and_remounts_kept_apart(log):
    with analyser("pna", "instrument", noise=1e-3, drift=0, points=201) as (sim, plan):
        plan = replace(plan, sweep=replace(plan.sweep, repeats=4, remounts=1))
        run = measure(sim, plan, log)
    _, first, again, *others = log.records(run)
    assert [record.sample for record in (first, again, *others)] == ["thin"] * 2 + ["thick"] * 2
    assert (first.s - again.s).real.std() == pytest.approx(1e-3 / 2 * 2**0.5, rel=0.1)
    assert len(log.raw_sweeps(run)) == 4 * (3 + 4)


@pytest.mark.parametrize(
    ("model", "kind", "command"),
    [
        *(("pna", kind, None) for kind in ("zeros", "unfinished", "overload", "retuned", "reject")),
        ("pna", "half", "RDATA"),
        ("librevna", "overload", None),
        ("hp8720", "late", "OUTPDATA"),
        ("nanovna-v2", "unfinished", None),
    ],
)
def test_a_spoilt_sweep_is_taken_again(model, kind, command, log):
    with analyser(model, "sol", **QUIET) as (sim, plan):
        before, heard = sim.panel, Heard()
        sim.inject(Fault("analyser", kind, after=5, command=command, seconds=0.4))
        run = measure(sim, plan, log, observer=heard, timeout=0.3)
        assert sim.panel == before
        assert largest_error(sim, plan, log.records(run)) < 5e-4
    assert any("Reconnecting" in line for line in heard.lines)
    assert len(log.raw_sweeps(run)) == 6


def test_a_correction_that_goes_off_stops_the_run_until_it_is_back(log):
    with analyser("fieldfox", "instrument", **QUIET) as (sim, plan):
        sim.inject(Fault("analyser", "uncorrected", after=4))
        with pytest.raises(InstrumentError, match="is now off"):
            measure(sim, plan, log)
        measure(sim, plan, log, resume=1)
        assert largest_error(sim, plan, log.records(1)) < 5e-4


def test_a_sweep_beyond_the_analysers_own_calibration_is_refused(log):
    with analyser("pna", "instrument") as (sim, plan):
        before = sim.panel
        with pytest.raises(InputError, match="correction is off"):
            measure(sim, replace(plan, sweep=replace(plan.sweep, stop=13e9)), log)
        assert sim.panel == before
    assert not log.raw_sweeps(1)


def test_a_run_stopped_after_every_sweep_loses_and_repeats_none(log):
    with analyser("nanovna-h", "instrument", **QUIET) as (sim, plan):
        plan = replace(plan, samples=plan.samples[:1], sweep=replace(plan.sweep, repeats=2))
        before = sim.panel
        for count in range(1, 2 * 5 + 1):
            with pytest.raises(KeyboardInterrupt):
                measure(sim, plan, log, resume=1 if count > 1 else None, observer=Stopping())
            assert (len(log.raw_sweeps(1)), sim.panel) == (count, before)
        measure(sim, plan, log, resume=1)
        assert (log.run(1).status, len(log.records(1))) == ("complete", 2)
        assert largest_error(sim, plan, log.records(1)) < 5e-4


def test_a_resume_puts_back_what_a_dead_link_could_not(log):
    with analyser("ena", "sol") as (sim, plan):
        before = sim.panel
        sim.inject(Fault("analyser", "dead", after=3))
        with pytest.raises(InstrumentError) as failure:
            measure(sim, replace(plan, retries=0), log, timeout=0.1)
        assert "could not be put back" in " ".join(failure.value.__notes__)
        assert sim.panel != before
        sim.heal()
        measure(sim, plan, log, resume=1)
        assert sim.panel == before


@pytest.mark.parametrize("method", ["sol", "trl"])
def test_a_wrong_standard_fails_before_any_sample_and_is_taken_afresh(method, log):
    def forget_a_shim(assembly):
        is_shim = "offset short" in assembly.instruction or "the line" in assembly.instruction
        return assembly._replace(sections=()) if is_shim else assembly

    with analyser("pna", method, **QUIET) as (sim, plan):
        with pytest.raises(InstrumentError, match="a standard was wrong"):
            measure(sim, plan, log, changer=changer_that(sim, forget_a_shim))
        assert not log.records(1)
        measure(sim, plan, log, resume=1, changer=changer_that(sim, lambda assembly: assembly))
        assert largest_error(sim, plan, log.records(1)) < 5e-4


def test_a_poor_kit_needs_a_wider_tolerance_and_sets_the_allowances(log):
    with analyser("pna", "sol", flaws=Flaws(directivity=0.06), **QUIET) as (sim, plan):
        plan = replace(plan, options=Options(uncertainties=Uncertainties(cable=0.01)))
        with pytest.raises(InstrumentError, match=r"raise `calibration\.tolerance`"):
            measure(sim, plan, log)
        measure(sim, with_kit(plan, tolerance=0.3), log, resume=1)
    stated = log.run(1).options.uncertainties
    assert 0.06 < stated.mismatch < 4 * 0.06
    assert stated.cable == 0.01
    assert {raw.details["attempt"] for raw in log.raw_sweeps(1)} == {0}


def test_a_holder_of_another_length_is_warned_of(log):
    with analyser("pna", "solt") as (sim, plan):

        def longer(assembly):
            extra = [("air", 5e-4)] if "empty holder" in assembly.instruction else []
            return assembly._replace(sections=[*assembly.sections, *extra])

        run = measure(sim, plan, log, changer=changer_that(sim, longer))
    (warning,) = [note.text for note in log.notes(run) if note.warning]
    assert "0.5 mm longer" in warning
    # The guide wavelength at 12.4 GHz is 28.49 mm.
    assert log.run(run).options.uncertainties.cable == pytest.approx(6.283 * 0.5 / 28.49, rel=0.01)


def test_a_later_run_reuses_the_standards_and_verifies_them_again(log):
    with analyser("pna", **QUIET) as (sim, plan):
        first, asked = measure(sim, plan, log), []
        changer = changer_that(sim, lambda a: asked.append(a.instruction) or a)
        second = measure(sim, with_kit(plan, reuse=first), log, changer=changer)
        assert largest_error(sim, plan, log.records(second)) < 5e-4
        assert len(asked) == 5 and "empty holder" in asked[0]
        other_axis = replace(plan, sweep=replace(plan.sweep, points=11))
        with pytest.raises(InputError, match="earlier sweeps have 21 points"):
            measure(sim, with_kit(other_axis, reuse=first), log)
    with analyser("zna") as (sim, plan), pytest.raises(InputError, match="another analyser"):
        measure(sim, with_kit(plan, reuse=first), log)


def test_a_mistyped_kit_is_mended_afterwards(log):
    with analyser("pna", "sol", **QUIET) as (sim, plan):
        true = plan.calibration.offset_short

        def as_it_is(assembly):
            is_shim = "offset short" in assembly.instruction
            return assembly._replace(sections=[("air", true)]) if is_shim else assembly

        mistyped = with_kit(plan, offset_short=true + 5e-5)
        run = measure(sim, mistyped, log, changer=changer_that(sim, as_it_is))
        mended = recalibrate(plan, log, run)
        assert largest_error(sim, plan, log.records(run)) > 0.01
        assert largest_error(sim, plan, log.records(mended)) < 5e-4


def test_recalibrating_refuses_other_sweeps_and_keeps_the_warning_of_a_pause(log, monkeypatch):
    monkeypatch.setattr(acquisition, "_LONGEST_PAUSE", timedelta(0))
    with analyser("pna", "sol") as (sim, plan):
        with pytest.raises(KeyboardInterrupt):
            measure(sim, plan, log, observer=Stopping())
        measure(sim, plan, log, resume=1)
    assert any("long pause" in n.text for n in log.notes(recalibrate(plan, log, 1)) if n.warning)
    with pytest.raises(InputError, match=r"has 21 points .* not evenly 51"):
        recalibrate(replace(plan, sweep=replace(plan.sweep, points=51)), log, 1)
    with log.start_run(plan.fixture, plan.options) as other_kind:
        other_kind.add_raw_sweep(replace(log.raw_sweeps(1)[0], details={}))
    with pytest.raises(InputError, match="has no 1-port sweep"):
        recalibrate(plan, log, other_kind.id)


def test_a_power_changed_by_hand_is_refused_until_it_is_back(log):
    def set_power(dbm):
        with opened(bench_of(sim).analyser) as panel:
            panel.link.query(f"SOUR1:POW {dbm};*OPC?", "1")

    with analyser("pna", "sol") as (sim, plan):
        with pytest.raises(KeyboardInterrupt):
            measure(sim, plan, log, observer=Stopping())
        set_power(-30)
        before = sim.panel
        with pytest.raises(InputError, match=r"power was -5\.0 in this run, and is now -30\.0"):
            measure(sim, plan, log, resume=1)
        assert sim.panel == before
        set_power(-5)
        assert log.run(measure(sim, plan, log, resume=1)).status == "complete"


def person_at(sim, answer, alter=lambda assembly: assembly):
    class Person(ManualChanger):
        def connect(self, assembly):
            super().connect(assembly)
            with opened(changer_that(sim, alter)) as hands:
                hands.connect(assembly)

    return Person(Operator(answer, print))


def test_a_wrong_standard_is_undone_at_the_next_prompt(log):
    answers = iter(["undo", "", "", "undo", "", "", "", "", "undo", ""])
    ends = iter(["short", "load"])

    def slip(assembly):
        return assembly._replace(end=next(ends, assembly.end))

    with analyser("pna", "sol", **QUIET) as (sim, plan):
        run = measure(sim, plan, log, changer=person_at(sim, lambda _: next(answers), slip))
        assert largest_error(sim, plan, log.records(recalibrate(plan, log, run))) < 5e-4
    names = [raw.name for raw in log.raw_sweeps(run)]
    assert names[:4] == ["short", "offset short", "offset short", "load"]
    assert names[-2:] == ["thin", "thick"]


@pytest.mark.parametrize("method", ["sol", "instrument"])
def test_an_amended_length_leaves_the_holder_as_long_as_it_was(method, log):
    with analyser("pna", method) as (sim, plan):
        run = measure(sim, plan, log)
    log.amend(run, lengths={"thick": 0.008})
    amended = log.records(run)[-1]
    (overridden,) = replace(plan.fixture, lengths=(0.009,)).place([amended])
    assert sum(amended.offsets) == pytest.approx(plan.holder - 0.008)
    assert sum(overridden.offsets) == pytest.approx(plan.holder - 0.009)


def test_an_operator_is_told_each_mounting_and_to_turn_the_holder(log):
    prompts = []
    with analyser("nanovna-h", "instrument") as (sim, plan):
        person = person_at(sim, lambda prompt: prompts.append(prompt) or "")
        measure(sim, replace(plan, samples=plan.samples[:1]), log, changer=person)
    assert [prompt.split()[0] for prompt in prompts] == [
        "Connect",
        "Connect",
        "Turn",
        "Mount",
        "Turn",
    ]
    assert "'thin' (18 mm long) flush with the holder's port 1 end" in prompts[3]


def wr90_plan(**changes):
    parts = {
        "fixture": Fixture(Guide.named("WR90")),
        "holder": 0.03,
        "samples": (HeldSample(name="a", length=0.002),),
        "sweep": Sweeps(start=8.2e9, stop=12.4e9, points=11),
        "calibration": Calibration(method="trl", line=0.0097),
    }
    return AnalyserPlan(**parts | changes)


@settings(derandomize=True, max_examples=40)
@given(st.floats(1e-4, 0.2))
def test_only_a_line_within_the_window_of_the_band_is_accepted(line):
    """20° at 8.2 GHz and 160° at 12.4 GHz, for guide wavelengths of 60.89 and 28.49 mm."""
    if 3.39e-3 < line < 12.65e-3:
        assert wr90_plan(calibration=Calibration(method="trl", line=line))
    elif not 3.37e-3 < line < 12.67e-3:
        with pytest.raises(InputError, match=r"3\.38 to 12\.7 mm, at best 9\.7 mm"):
            wr90_plan(calibration=Calibration(method="trl", line=line))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"holder": 0.001}, "does not fit"),
        ({"sweep": Sweeps()}, "To calibrate, give"),
        ({"sweep": Sweeps(start=5e9, stop=9e9, points=11)}, "cut"),
        ({"samples": (HeldSample(name="a", length=0.002, backing=0.001),)}, "no short"),
    ],
)
def test_a_plan_that_cannot_work_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        wr90_plan(**changes)
