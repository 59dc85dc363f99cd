import numpy as np
import pytest
from numpy import radians

from tandelta.models import InputError, Material
from tandelta.models.wedge import conducting_wedge, design_taper, diffraction

ABSORBER = Material(4, 0.5)


def test_the_least_echo_lies_between_two_reflections_and_beats_its_neighbours():
    # The face flashes at α = 50° and the corner at α = 90°.
    incidence, angles = radians([38, 40]), radians([56, 66, 76, 86])
    design = design_taper(ABSORBER, angles, incidence, frequency=[12e9, 8e9])
    near = design.angle + radians([[-0.1], [0], [0.1]])
    strongest = diffraction(ABSORBER, near, incidence).echo_width_db(8e9).max(axis=1)
    assert strongest.argmin() == 1
    assert design.echo_width_db == pytest.approx(strongest[1])
    assert (design.frequency, design.warnings) == (8e9, ())
    metal = conducting_wedge(design.angle, incidence).echo_width_db(8e9).max()
    assert design.metal_echo_width_db == pytest.approx(metal)
    assert design.metal_least_echo_width_db <= metal


def test_a_dispersive_material_is_judged_at_every_frequency_and_an_end_is_named():
    def material(frequency):
        return Material(1.1 if frequency < 9e9 else 9)

    design = design_taper(material, radians([5, 5.1]), radians(30), frequency=[8e9, 12e9])
    assert (design.angle, design.frequency) == (radians(5), 12e9)
    assert "thinnest" in design.warnings[0]


def test_a_reflection_between_the_directions_is_reported():
    design = design_taper(ABSORBER, radians([40, 40.1]), radians([30, 68]), frequency=1e10)
    assert "stronger echo, near an incidence of 49°" in design.warnings[-1]


@pytest.mark.parametrize(
    ("angles", "incidence", "message"),
    [([20], 30, "range of wedge angles"), ([10, 20], 90, "no bound"), ([10, 20], [], "at least")],
)
def test_a_question_without_an_answer_is_refused(angles, incidence, message):
    with pytest.raises(InputError, match=message):
        design_taper(ABSORBER, radians(angles), np.radians(incidence), frequency=1e10)
