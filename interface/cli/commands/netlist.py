"""`nanoafe netlist`."""

import shutil
import sys
import warnings
from pathlib import Path

from click import Argument

from nanoafe.analog.blocks import BLOCKS
from nanoafe.analysis.reports.terminal import printable

from ..call import Call
from ..options import BLOCK_LEVEL, DESIGN, RECORDING, SPAN, option, takes


@takes(
    Argument(["block"], help=f"{', '.join(BLOCKS)} or detector."),
    RECORDING,
    BLOCK_LEVEL,
    option(
        "--out DIR",
        "Write the detector here, with a testbench and the recording's vectors.",
        type=Path,
    ),
    *DESIGN,
    *SPAN,
    "channel",
    "fs",
    "unit",
    "seed",
)
def command(call: Call, block: str, level: str, out: Path | None) -> None:
    """Print a block's deck, which plain `ngspice -b` runs, or the detector's Verilog."""
    from nanoafe.analysis.studies.netlist.run import keys_read

    with warnings.catch_warnings(record=True) as caught:
        text = call.compute("netlist", keys_read(block, call.design, level), out=out)
    notes = [f"warning: {warning.message}" for warning in caught]
    if out is None:
        print(text, end="")
    else:
        notes.append(f"In {out}, run: iverilog -o detector testbench.v detector.v && vvp detector")
        if not shutil.which("iverilog"):
            notes.append("Icarus Verilog is missing. On Debian, run: apt-get install iverilog")
    for note in notes:
        print(printable(note), file=sys.stderr)
