"""tandelta resonance"""

from typing import Any, cast

from ...options import Coupling, FileOptions, Files, OutputOptions, ResonanceType, Thru


def resonance(
    files: Files,
    how: FileOptions,
    output: OutputOptions,
    kind: ResonanceType = None,
    thru: Thru = None,
    coupling: Coupling = None,
) -> None:
    """Frequency, loaded Q and unloaded Q of each resonance in a sweep.

    The sweep may hold magnitudes alone. Transmission is taken as equally coupled at both ports.

    Example: tandelta resonance cavity.s2p --type transmission --thru 0.874 --plot fit.png
    """
    from ....analysis.resonance import fit_resonances
    from ...files import check_destinations
    from ...settings import thru_from
    from .reading import read_sweeps
    from .text import show_resonances

    sweeps, remarks = read_sweeps(files, how)
    check_destinations([output.csv], [output.plot], inputs=files)
    kind_of, coupled = (cast(Any, word and word.casefold()) for word in (kind, coupling))
    fitted = [
        (sweep, fit_resonances(sweep, kind_of, thru=thru_from(thru), coupling=coupled))
        for sweep in sweeps
    ]
    show_resonances(fitted, remarks, output)
