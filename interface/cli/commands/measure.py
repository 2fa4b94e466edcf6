"""`nanoafe measure`."""

from ..call import Call
from ..options import BLOCK, BLOCK_LEVEL, DESIGN, OUTPUT, option, takes


@takes(BLOCK, BLOCK_LEVEL, option("--full", "Add the slow benches."), *DESIGN, "seed", *OUTPUT)
def command(call: Call, block: str, level: str) -> None:
    """Measure a block's datasheet in ngspice."""
    from nanoafe.analysis.studies.measure.run import keys_read

    call.run("measure", keys_read(block, call.design, level))
