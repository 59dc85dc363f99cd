"""tandelta wedge"""

from ...options import MagneticMaterialOptions, OutputOptions
from .options import WedgeOptions


def wedge(material: MagneticMaterialOptions, options: WedgeOptions, output: OutputOptions) -> None:
    """Predict the echo width of a wedge on a ground plane.

    The frequency and each angle may be a range, such as 0deg:160deg:161, or a list. --plot draws
    one of them as a curve and two as a map.

    Example: tandelta wedge --material KRS-5 --frequency 94GHz --angle 20deg --incidence 30deg
    """
    from ...prediction.delivery import deliver
    from .solution import WedgeSolution
    from .text import print_wedge

    deliver(WedgeSolution(material, options, output), print_wedge)
