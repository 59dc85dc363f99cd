"""Leaving the bench safe: RF off, then motion stopped, whichever instrument is dead."""

import threading
from collections.abc import Callable

from .manual import Manual
from .roles import Carriage, Source
from .station import Station

_ATTEMPTS = 3

# A source that has not obeyed by now must not keep the carriage moving.
_SOURCE_HEAD_START_SECONDS = 0.5


def make_safe(source: Station[Source], carriage: Station[Carriage]) -> list[str]:
    """Switch off and stop, and say what is left for a person to do. Never raises or prompts."""
    stopped: list[bool] = []

    def stop() -> None:
        stopped.append(_insist(carriage, carriage.driver.stop))

    # Only a stuck source brings in the second thread, as some vendor libraries allow just one.
    stand_in = threading.Timer(_SOURCE_HEAD_START_SECONDS, stop)
    stand_in.daemon = True
    stand_in.start()
    switched_off = _insist(source, source.driver.rf_off)
    stand_in.cancel()
    stand_in.join()
    if not stopped:
        stop()
    left = [] if switched_off else ["RF MAY STILL BE ON: switch the source off by hand."]
    return left if stopped[0] else [*left, "The carriage may still be moving: stop it by hand."]


def _insist(station: Station, command: Callable[[], None]) -> bool:
    """Whether `command` went through, on the link as it is or else on a new one."""
    # An instrument that never identified itself was never driven, and may be someone else's.
    if station.identity is None or isinstance(station.driver, Manual):
        return True
    for attempt in range(_ATTEMPTS):
        try:
            if attempt:
                station.open()
            command()
        except BaseException:
            continue
        return True
    return False
