"""tandelta view"""

from typing import Annotated

import typer

from ..options import Db, Json, option


def view(
    db: Db,
    port: Annotated[int, option("N", "The port to listen on; any free one by default.")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Show the log in a browser on this computer, until stopped.

    Search the runs, watch one being measured, and compare several. The log is only read.

    Example: tandelta view --db lab.sqlite
    """
    import sys
    import threading
    import time
    import webbrowser
    from contextlib import suppress

    from ...bench.signals import StopSignals
    from ..terminal.output import print_json, say
    from ..view.server import serving

    with suppress(KeyboardInterrupt), StopSignals(final=True), serving(db, port) as address:
        if as_json:
            print_json({"address": address})
        else:
            say(f"{address}\nShowing {db} at that address until Ctrl-C.")
        sys.stdout.flush()
        if not no_browser:
            # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        while True:
            time.sleep(0.2)  # Windows delivers Ctrl-Break only between sleeps.
