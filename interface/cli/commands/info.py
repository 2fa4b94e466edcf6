"""`nanoafe info`."""

from click import Argument

from ..call import Call
from ..options import OUTPUT, READING, takes


@takes(Argument(["recording"], metavar="FILE", help="A file or WFDB record."), *READING, *OUTPUT)
def command(call: Call) -> None:
    """Show how a recording is read, and why."""
    call.run("info")
