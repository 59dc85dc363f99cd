"""tandelta plan"""

from ...options import MaterialOptions, OutputOptions, UncertaintyOptions
from .options import PlanFlags


def plan(
    material: MaterialOptions,
    flags: PlanFlags,
    uncertainties: UncertaintyOptions,
    output: OutputOptions,
) -> None:
    """Choose the best sample sizes for a material, and see which methods suit it.

    The lengths leave a single branch, keep within the bench's VSWR limits and give the smallest
    uncertainty, even if ε′ and the cuts are somewhat off.

    Example: tandelta plan --eps 31.6 --tan-delta 0.017 --frequency 94.75GHz --guide WR10
    """
    if flags.resonator is None:
        from .solution import run
    else:
        from .resonator import run

    run(material, flags, uncertainties, output)
