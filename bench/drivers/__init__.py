"""Instrument drivers. The fields of each are the keys of its table in a bench file."""

from .adapted import AdaptedCarriage, AdaptedReadout, AdaptedSource
from .analysers import hp8720, nanovna, scpi_analyser
from .base import Driver
from .carriages.esp300 import ESP300
from .carriages.zaber import Zaber
from .changer import SimulatedChanger
from .generic_scpi import ScpiReadout, ScpiSource
from .readouts.lock_ins import SR830, SR860
from .readouts.multimeters import HP34401A, Keithley2000, Keysight34461A
from .sources.generators import E8257D, SMA100B
from .sources.hp8350b import HP8350B

_LIBRARIES = ("pymeasure", "qcodes")

DRIVERS: dict[str, dict[str, type]] = {
    "source": {
        **dict.fromkeys(("e8257d", "e8267c", "n5173b", "n5183a", "n5183b"), E8257D),
        **dict.fromkeys(("sma100b", "smb100a", "smb100b"), SMA100B),
        "hp8350b": HP8350B,
        "scpi": ScpiSource,
        **dict.fromkeys(_LIBRARIES, AdaptedSource),
    },
    "carriage": {
        **dict.fromkeys(("esp100", "esp300", "esp301", "esp302"), ESP300),
        "zaber": Zaber,
        **dict.fromkeys(_LIBRARIES, AdaptedCarriage),
    },
    "readout": {
        **dict.fromkeys(("sr810", "sr830"), SR830),
        **dict.fromkeys(("sr860", "sr865", "sr865a"), SR860),
        "34401a": HP34401A,
        **dict.fromkeys(
            ("34410a", "34411a", "34460a", "34461a", "34465a", "34470a"), Keysight34461A
        ),
        "keithley2000": Keithley2000,
        "scpi": ScpiReadout,
        **dict.fromkeys(_LIBRARIES, AdaptedReadout),
    },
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
    "SR860",
    "AdaptedCarriage",
    "AdaptedReadout",
    "AdaptedSource",
    "Driver",
    "Keithley2000",
    "Keysight34461A",
    "ScpiReadout",
    "ScpiSource",
    "SimulatedChanger",
    "Zaber",
]
