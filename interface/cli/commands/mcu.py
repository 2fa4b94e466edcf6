"""`nanoafe mcu`."""

from ..call import Call
from ..options import DESIGN, OUTPUT, option, takes, whole_number


@takes(
    option("--channels N", "Leads acquired.", 1, type=whole_number()),
    option("--fs HZ", "The sample rate of each.", "256"),
    option("--latency SECONDS", "Choose the best buffer within this delay."),
    *DESIGN,
    *OUTPUT,
)
def command(call: Call, latency: str | None) -> None:
    """Find the MCU clocks of least power for acquiring samples in bursts."""
    from nanoafe.analysis.studies.mcu.run import keys_read

    call.run("mcu", keys_read(call.design, latency))
