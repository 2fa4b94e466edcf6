"""`nanoafe compare`."""

from ..call import Call
from ..options import DESIGN, OUTPUT, READING, RECORDING, SPAN, option, takes


@takes(
    RECORDING,
    option("--converter FILE", "A converter that a2f saved, for the A2F nodes."),
    *DESIGN,
    *SPAN,
    *READING,
    "seed",
    *OUTPUT,
)
def command(call: Call, converter: str | None) -> None:
    """Compare node architectures on one recording and one battery."""
    from nanoafe.analysis.studies.compare.run import keys_read

    call.run("compare", keys_read(call.design, converter is not None))
