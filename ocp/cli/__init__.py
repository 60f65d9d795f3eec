"""The `ocp` command. Each subcommand is a file here, listed in app.py."""

import gc
import sys

from ocp.cli.shared.interrupts import exit_on_interrupt
from ocp.errors import OcpError


def main() -> None:
    exit_on_interrupt()
    gc.set_threshold(100_000)  # loading makes many objects and no garbage, and searching them takes 0.2 s
    try:
        # Imported only now, so that Ctrl-C is already handled while it loads.
        from ocp.cli.app import run
    except OcpError as error:  # on Windows
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(2) from None

    status = run()
    gc.freeze()  # nor is there any need to search them on the way out
    raise SystemExit(status)
