import pytest

from support.cli import tandelta

FIBER = ("fiber", "--frequency", "94.75GHz", "--radius", "0.21mm")


@pytest.mark.parametrize(
    ("material", "cause"),
    [
        ((), "in one way"),
        (("--eps", 2, "--material", "Teflon"), "in one way"),
        (("--run", 1), "go together"),
        (("--material", "Teflom"), "Did you mean"),
        (("--eps", 2, "--tan-delta", -0.1), "gain"),
    ],
)
def test_a_material_must_be_given_in_exactly_one_way(material, cause):
    outcome = tandelta(*FIBER, *material)
    assert outcome.status == 2
    assert cause in outcome.err


def test_a_published_material_warns_outside_its_band():
    command = ("fiber", "--material", "krs5", "--radius", "2mm", "--frequency", "10GHz")
    assert "outside the measured band" in tandelta(*command).text
