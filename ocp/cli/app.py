"""The list of commands, and what their errors mean for the exit status."""

import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

import ocp
from ocp.cli.commands.compare import compare
from ocp.cli.commands.convert import convert
from ocp.cli.commands.evaluate import evaluate
from ocp.cli.commands.info import info
from ocp.cli.commands.plan import plan
from ocp.cli.commands.predict import predict
from ocp.cli.commands.push import push
from ocp.cli.commands.sweep import sweep
from ocp.cli.commands.synthesize import synthesize
from ocp.cli.commands.track import track
from ocp.cli.commands.train import train
from ocp.cli.commands.validate import validate
from ocp.cli.commands.view import view
from ocp.cli.shared.reading import printable
from ocp.errors import NoSolutionError, OcpError

NO_SOLUTION, BAD_INPUT = 1, 2

# Without Rich, help appears sooner and nothing that a user typed can be taken for markup.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    synthesize,
    sweep,
    info,
    convert,
    view,
    track,
    compare,
    predict,
    plan,
    push,
    train,
    evaluate,
    validate,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ocp {ocp.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Optimal control of human motion.

    Exit status: 0 done, 1 no solution or a missed tolerance, 2 bad input, 130 interrupted.
    """


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(*map(printable, f"Warning: {message}".split("\n")), sep="\n", file=sys.stderr)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            app(arguments, prog_name="ocp")
    except SystemExit as end:
        return int(end.code or 0)
    except NoSolutionError as error:
        print(error, file=sys.stderr)
        return NO_SOLUTION
    except OcpError as error:
        print(*map(printable, f"Error: {error}".split("\n")), sep="\n", file=sys.stderr)
        return BAD_INPUT
    return 0
