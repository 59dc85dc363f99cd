"""tandelta rect"""

from ...options import MagneticMaterialOptions, OutputOptions
from .options import RectOptions


def rect(material: MagneticMaterialOptions, options: RectOptions, output: OutputOptions) -> None:
    """Predict the modes of a rectangular dielectric guide.

    Example: tandelta rect --material KRS-5 --width 1mm --height 0.5mm --frequency 94GHz
    """
    from ...prediction.delivery import deliver
    from .solution import RectSolution
    from .text import print_rect

    deliver(RectSolution(material, options, output), print_rect)
