"""The `ocp` command. Each subcommand is a file here, listed in app.py."""

from ocp.cli.shared.interrupts import exit_on_interrupt


def main() -> None:
    exit_on_interrupt()
    # Imported only now, so that Ctrl-C is already handled while it loads.
    from ocp.cli.app import run

    raise SystemExit(run())
