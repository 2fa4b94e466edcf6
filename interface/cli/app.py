"""The entry point: the list of commands, and how errors end them."""

import atexit
import gc
import io
import sys
from importlib import import_module

import click

from nanoafe.analysis.reports.terminal import printable
from nanoafe.common.errors import InputError, NanoafeError

_COMMANDS = (
    *("cosim", "measure", "sweep", "size", "tradeoff", "netlist", "periodic"),
    *("mcu", "sample", "a2f", "approx", "compare", "reproduce", "info", "doctor"),
)


class _Commands(click.Group):
    """Imports only the command that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            raise click.NoSuchCommand(cmd_name, possibilities=_COMMANDS, ctx=ctx)
        return import_module(f".commands.{cmd_name}", __package__).command


@click.group(cls=_Commands)
@click.version_option(package_name="nanoafe", message="%(prog)s %(version)s")
def _nanoafe() -> None:
    """Simulate nanowatt biosignal front ends from the transistor to the battery."""


def main() -> None:
    """Run the command that the arguments name."""
    # Importing and compiling make millions of lasting objects, which the default rescans often.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # and again as the interpreter ends
    if isinstance(sys.stdout, io.TextIOWrapper):  # not every code page has µ, Ω and ×
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _nanoafe(prog_name="nanoafe")
    except NanoafeError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(error.exit_code)
    except OSError as error:  # a name that is too long, a closed folder, a full disk
        where = f": {error.filename!r}" if error.filename else ""
        print(f"error: {error.strerror or error}{where}.", file=sys.stderr)
        sys.exit(InputError.exit_code)
