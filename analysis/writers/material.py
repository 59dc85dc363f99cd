"""A measured material against frequency, as the tables that field solvers import."""

from collections.abc import Sequence

from ...models.material import Material
from .table import Sheet

Spectrum = Sequence[tuple[float, Material]]
"""The material at each frequency (Hz), rising."""


def material_sheet(spectrum: Spectrum) -> Sheet:
    """With headings, and the loss both as a tangent and as a positive imaginary part."""
    header = ["frequency_hz", "eps", "tan_delta", "eps_imaginary"]
    rows = [[f, m.eps, m.tan_delta, m.eps * m.tan_delta] for f, m in spectrum]
    if is_magnetic(spectrum):
        header += ["mu", "mu_tan_delta", "mu_imaginary"]
        for row, (_, m) in zip(rows, spectrum, strict=True):
            row += [m.mu, m.mu_tan_delta, m.mu * m.mu_tan_delta]
    return header, rows


def is_magnetic(spectrum: Spectrum) -> bool:
    return any((material.mu, material.mu_tan_delta) != (1, 0) for _, material in spectrum)


def hfss_text(spectrum: Spectrum, *, mu: bool = False) -> str:
    """Hz, ε′ and tan δ, with no header: the .tab file of HFSS's Multipole Debye Model Input."""
    return _lines(_parts(spectrum, mu))


def cst_text(spectrum: Spectrum, *, mu: bool = False) -> str:
    """GHz, ε′ and a positive ε″, with no header: the columns of CST's Dispersion List."""
    return _lines([(f / 1e9, real, real * tangent) for f, real, tangent in _parts(spectrum, mu)])


def _parts(spectrum: Spectrum, mu: bool) -> list[tuple[float, float, float]]:
    return [(f, m.mu, m.mu_tan_delta) if mu else (f, m.eps, m.tan_delta) for f, m in spectrum]


def _lines(rows: Sequence[Sequence[float]]) -> str:
    # Both programs mostly run on Windows.
    return "".join("\t".join(f"{value:.12g}" for value in row) + "\r\n" for row in rows)
