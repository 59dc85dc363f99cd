"""Floats that name their SI unit, so that bench files and JSON can convert them at the edges."""

from typing import Annotated, TypeAlias

__all__ = ["Dbm", "Hertz", "Metres", "Seconds", "Volts"]

Metres: TypeAlias = Annotated[float, "length"]
Hertz: TypeAlias = Annotated[float, "frequency"]
Seconds: TypeAlias = Annotated[float, "time"]
Volts: TypeAlias = Annotated[float, "voltage"]
Dbm: TypeAlias = Annotated[float, "power"]
SiemensPerMetre: TypeAlias = Annotated[float, "conductivity"]
Radians: TypeAlias = Annotated[float, "angle"]
