"""`nanoafe periodic`."""

from click import Argument

from ..call import Call
from ..options import OUTPUT, option, takes


@takes(
    Argument(["deck"], help="A netlist with a clock."),
    option("--clock HZ", "The frequency at which all its sources repeat.", required=True),
    option("--input SOURCE", "The source that carries the signal.", required=True),
    option("--output NODE[,NODE]", "The output, or its two sides.", required=True),
    "band",
    "sample_at",
    "compat",
    "seed",
    *OUTPUT,
)
def command(call: Call) -> None:
    """Find the gain and noise of a chopper or any other clocked circuit."""
    tables = ("spectrum", "held_spectrum", "noise_budget", "waveform")
    call.run("periodic", files=[f"{name}.csv" for name in tables])
