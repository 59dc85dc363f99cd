"""SCPI settings, verified by the error queue and by reading them back."""

import math

from ..transport.link import NUMBER, Link

_ERROR = r'([+-]?\d+), ?"([ -~]*)"'
# Some instruments report only nine digits.
_READBACK = 1e-8


def identify(link: Link, identity: str) -> str:
    """The reply to *IDN?, which must match the pattern `identity`."""
    return link.identify("*IDN?", identity, fence="*OPC?")


def require_no_error(link: Link, command: str, *, retry: bool = False) -> None:
    """Raise, blaming `command`, if the error queue holds anything."""
    code, text = link.query("SYST:ERR?", _ERROR).groups()
    if int(code):
        raise link.failure(command, f"it reports error {int(code)}, {text}.", retry=retry)


def apply(link: Link, header: str, value: bool | float | str, *, tolerance: float = 0.0) -> None:
    """Set `header`, and make sure that it took. Numbers may be rounded by `tolerance`."""
    command = f"{header} {_argument(value)}"
    link.write(command)
    require_no_error(link, command)
    if isinstance(value, str):
        found = link.query(f"{header}?", r'"?[A-Za-z0-9:,]+"?')[0]
        holds = found.upper().startswith(value)
    else:
        found = link.number(f"{header}?")
        holds = math.isclose(found, value, rel_tol=_READBACK, abs_tol=tolerance)
    if not holds:
        raise link.failure(command, f"the setting reads back as {found}.", retry=False)


def optional_number(link: Link, query: str) -> float | None:
    """The reply to a query that this model or firmware may not know; None if it does not."""
    # *OPC? ensures a reply, where the unknown query alone would be met with silence.
    reply = link.query(f"*OPC?;:{query}", rf"\+?1(?:;({NUMBER})?)?")[1]
    if reply is None:
        link.write("*CLS")
        return None
    return float(reply)


def _argument(value: bool | float | str) -> str:
    if isinstance(value, bool):
        return "ON" if value else "OFF"
    return value if isinstance(value, str) else f"{value:.15g}"
