"""Instrument drivers. The fields of each are the keys of its table in a bench file."""

from .analysers import hp8720, nanovna, scpi_analyser
from .base import Driver
from .carriages.esp300 import ESP300
from .carriages.zaber import Zaber
from .changer import SimulatedChanger
from .readouts.lock_ins import SR830
from .readouts.multimeters import HP34401A
from .sources.generators import E8257D, SMA100B
from .sources.hp8350b import HP8350B

DRIVERS: dict[str, dict[str, type]] = {
    "source": {"e8257d": E8257D, "sma100b": SMA100B, "smb100a": SMA100B, "hp8350b": HP8350B},
    "carriage": {"esp300": ESP300, "esp301": ESP300, "zaber": Zaber},
    "readout": {"sr830": SR830, "34401a": HP34401A},
    "analyser": {
        "pna": scpi_analyser.PNA,
        "zna": scpi_analyser.ZNA,
        "ena": scpi_analyser.ENA,
        "cmt": scpi_analyser.CopperMountain,
        "fieldfox": scpi_analyser.FieldFox,
        "librevna": scpi_analyser.LibreVNA,
        "hp8720": hp8720.HP8720,
        "nanovna-h": nanovna.NanoVNAH,
        "nanovna-v2": nanovna.NanoVNAV2,
    },
    "changer": {"simulated": SimulatedChanger},
}

__all__ = [
    "DRIVERS",
    "E8257D",
    "ESP300",
    "HP8350B",
    "HP34401A",
    "SMA100B",
    "SR830",
    "Driver",
    "SimulatedChanger",
    "Zaber",
]
