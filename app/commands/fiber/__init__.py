"""tandelta fiber"""

from ...options import MagneticMaterialOptions, OutputOptions
from .options import FiberOptions


def fiber(material: MagneticMaterialOptions, options: FiberOptions, output: OutputOptions) -> None:
    """Predict every mode of a round fiber, and its loss.

    Example: tandelta fiber --eps 32 --tan-delta 0.02 --radius 0.21mm --frequency 94GHz
    """
    from ...prediction.delivery import deliver
    from .solution import FiberSolution
    from .text import print_fiber

    deliver(FiberSolution(material, options, output), print_fiber)
