"""The error for an instrument that fails."""


class InstrumentError(Exception):
    """An instrument failed, or gave something that must not pass as data.

    `retry` is False where reconnecting cannot help, as with a wrong identity or a refused setting.
    """

    def __init__(self, instrument: str, command: str, cause: str, *, retry: bool = True) -> None:
        super().__init__(f"The {instrument} failed at {command!r}: {cause}")
        self.instrument = instrument
        self.command = command
        self.cause = cause
        self.retry = retry
