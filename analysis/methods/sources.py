"""What to say of each source of error: when it is far too large, and how to shrink it."""

from typing import NamedTuple


class Advice(NamedTuple):
    """`cause` may name the `{piece}`, the `{size}` of the error, and whether `{too}` little or much
    was stated; with none, the source is never called a flaw. `remedy` is for a flaw, and `step`
    would take the source out of an ordinary budget."""

    cause: str
    remedy: str
    step: str


ADVICE = {
    "short": Advice(
        "the short makes poor contact, with a resistance of {size}",
        "Clean or lap the short and its flange, and tighten the screws evenly.",
        "lap the short, and state its contact with `u_short`",
    ),
    "mismatch": Advice(
        "the line or its flange reflects, by {size}",
        "Reseat the flange, or read the bare short at five backings to measure the line.",
        "read the bare short at five backings, which measures the line's mismatch",
    ),
    "gap": Advice(
        "the air gap beside {piece} is {size} more than assumed",
        "Measure the samples and the holder, and give `gap`; or fit the samples more tightly.",
        "measure the air gap closely, and give `gap` and `u_gap`",
    ),
    "standoff": Advice(
        "there is {size} of air between {piece} and the short",
        "Lap the samples' faces, clear the corners, and press each one home.",
        "lap the faces, press each sample home, and give `u_standoff`",
    ),
    "length": Advice(
        "the length of {piece} is off by {size}",
        "Measure it again, or state a larger `u_length`.",
        "measure the lengths more finely and give `u_length`, or add a longer sample",
    ),
    "drift": Advice(
        "the source drifts from one load to the next, by {size}",
        "Let it warm up or lock it, and read the short again before each sample.",
        "lock the source, read the short before each sample, and give `u_drift`",
    ),
    "linearity": Advice(
        "the detector departs from its law, by {size} in |Γ|",
        "Lower the power, filter the source's harmonics, or read with an attenuator.",
        "check the detector against an attenuator, and give `u_linearity`",
    ),
    "scatter": Advice(
        "the readings scatter by up to {size}, from no cause that they single out",
        "Check how the samples seat, the lengths, and the source's stability.",
        "measure more samples or frequencies",
    ),
    "calibration": Advice(
        "the analyser's calibration leaves errors of {size}",
        "Calibrate again, tighten the connections, and keep the cables still.",
        "verify the calibration on a known line, and give `u_s`",
    ),
    "diameter": Advice(
        "the diameter of {piece} is off by {size}",
        "Measure it again at several places, or state a larger `u_diameter`.",
        "measure the rod at several places and give `u_diameter`, or use a thicker one",
    ),
    "detuning": Advice(
        "the resonator drifts between the empty and the loaded reading, by {size}",
        "Let its temperature settle, and read it empty before and after each sample.",
        "hold the resonator's temperature, and give `u_frequency`",
    ),
    "Q": Advice(
        "the Q readings are off by {size}",
        "Correct each Q for its own coupling, and keep other modes away from the resonance.",
        "repeat the readings of Q, and give `u_q`",
    ),
    "flatness": Advice(
        "there is {size} of air under {piece}",
        "Clean the mirror, and lap the slab or lay its hollow side up.",
        "use a flatter slab, or one of whole half waves, and give `u_gap`",
    ),
    "incidence": Advice(
        "the angle of incidence is off by {size}",
        "Find the angle's zero from a plate's reflection, or read on both sides of it.",
        "find the angle's zero from a plate's reflection, and give `u_incidence`",
    ),
    "beam": Advice(
        "the beam's plane waves spread by {size}",
        "Give its radius as `waist`, or focus it less.",
        "give the beam's radius as `waist`, or widen the beam and give `u_beam`",
    ),
    "level": Advice(
        "the signal's level is off by {size}",
        "Read the reference just before the sample, and square the sheet to the beam.",
        "read the reference just before the sample, and give `u_level`",
    ),
    "reflection": Advice(
        "the reflection departs by {size} from what the transmission allows, so it counts for less",
        "Divide it by a metal plate's, as `plate`, or leave it out with `use=s21`.",
        "divide the reflection by a metal plate's, as `plate`",
    ),
    "footprint": Advice(
        "the beam spills past {piece} at wide angles, by {size} at 60°",
        "Use a larger sheet, or leave out the widest angles.",
        "use a larger sheet, or leave out the widest angles",
    ),
    "leakage": Advice(
        "a stray signal of {size} passes from horn to horn",
        "Screen the sheet's edges with absorber, and align the horns' polarisation.",
        "screen the sheet's edges with absorber, and align the horns' polarisation",
    ),
    "echoes": Advice(
        "echoes leave errors of {size}",
        "Give `empty_holder` as well as `plate`, and a `gate` that shuts them out.",
        "damp the echoes with absorber, or in a sweep with `gate`, and give `u_mismatch`",
    ),
    "gate": Advice("", "", "lengthen `gate`, or sweep a wider band"),
    "holes": Advice("", "", "give the diameter of the holes in the lids as `holes`, or 0mm"),
    "spacing": Advice("", "", "read the empty resonator at two neighbouring orders"),
    "misfit": Advice("", "", "calibrate again, and see that the sample is uniform and square"),
    "source match": Advice(
        "", "", "put an isolator or a pad before the sample, and give `u_mismatch`"
    ),
    "power scale": Advice("", "", "read the incident power again for each sample, and give `u_s`"),
    "cable": Advice("", "", "clamp the cables after calibrating, and give `u_cable`"),
    "offset": Advice(
        "the offset of {piece} is about {size} too {too}",
        "Measure it with the bare short at the sample's face, and give it as `offsets`.",
        "measure the offset with the bare short, and give `u_offset`",
    ),
    "offsets": Advice(
        "the offsets add up to about {size} too {too}",
        "Measure the empty holder, and give it as `empty_holder`.",
        "measure the empty holder, and give it as `empty_holder`",
    ),
    "sample position": Advice(
        "the sample sits {size} from its stated place",
        "Correct `offsets`, or fit all four S-parameters.",
        "fit all four S-parameters",
    ),
    "noise": Advice("", "", "take more readings, or raise the signal"),
    "guide size": Advice("", "", "measure the guide's width, and give it with `u_guide`"),
    "walls": Advice("", "", "measure the walls' conductivity, and give it as `walls`"),
    "frequency": Advice(
        "the frequency is off by {size}",
        "Check it with a counter or a wavemeter.",
        "count the frequency, and give `u_frequency`",
    ),
    "backing": Advice("", "", "measure the backing more finely, and give `u_backing`"),
    "seating": Advice("", "", "remount each sample, and read it again"),
    "detector law": Advice("", "", "measure the detector's law, and give `u_detector`"),
    "pieces": Advice("", "", "measure more pieces"),
}
