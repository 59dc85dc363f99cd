"""Redo Section 6 of Schweig (1982), Part I, exactly: can a fiber replace metal guide at 94 GHz?"""

from tandelta.models import InputError, Material
from tandelta.models.fiber import design_fiber, fiber_mode, single_mode_band

FREQUENCY, BUDGET = 94e9, 3.0
KRS5, TEFLON = Material(32, 0.02), Material(2.1, 0.002)  # Table 2

for name, core in (("KRS-5", KRS5), ("Teflon", TEFLON)):
    design = design_fiber(core, FREQUENCY, BUDGET)
    print(f"{name} in air loses {BUDGET:g} dB/m at a radius of {design.radius * 1e3:.4f} mm.")
    print(f"  The core carries {design.mode.core_fraction:.3%} of the power.")
    print(f"  The field reaches {design.mode.reach * 1e3:.1f} mm outside it.")
    print(f"  A bend of about {design.equal_loss_bend:.2f} m radiates as much again.")

try:
    design_fiber(KRS5, FREQUENCY, BUDGET, cladding=TEFLON)
except InputError as refusal:
    print(f"KRS-5 in Teflon: {refusal}")

# The thickest single-mode core loses least of those that confine the wave closely.
_, radius = single_mode_band(KRS5).radii(FREQUENCY)
loss = fiber_mode(KRS5, radius, FREQUENCY).loss_db_per_m
print(f"Closely confined, at a radius of {radius * 1e3:.4f} mm, KRS-5 loses {loss:.0f} dB/m:")
print(f"  {loss / BUDGET:.0f} times the budget. It is no substitute for metal guide.")
