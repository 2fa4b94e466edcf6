"""`nanoafe sweep`."""

import re
import sys
from pathlib import Path

from click import Argument

from nanoafe.analog.blocks import BLOCKS

from ..call import Call
from ..options import CLOCKED, DESIGN, OUTPUT, READING, RUNNING, Texts, option, takes, whole_number


@takes(
    Argument(["target"], help=f"{', '.join(BLOCKS)}, cosim, a netlist or a study .toml."),
    option("--over KEY=VALUES...", "An axis: a,b,c or a:b:n or a:b:n:log.", multiple=True),
    option("--monte-carlo N", "Run each point with N seeds.", type=whole_number(0)),
    option(
        "--min MEASURE=VALUE", "A spec; exit 1 if a point is below.", name="minimum", multiple=True
    ),
    option(
        "--max MEASURE=VALUE", "A spec; exit 1 if a point is above.", name="maximum", multiple=True
    ),
    option("--level LEVEL", "fast (cosim only), macro or transistor."),
    option("--full", "Add a block's slow benches, or cosim's fair saving."),
    option("--keep VECTOR", "Keep a netlist's waveform; repeats.", multiple=True),
    option("--recording RECORDING", "What cosim plays."),
    option("--start SECONDS", "Where cosim's results begin."),
    option("--seed N", "The first seed; 0 if unset.", type=whole_number(0)),
    *DESIGN,
    *CLOCKED,
    "duration",
    *READING,
    *RUNNING,
    *OUTPUT,
    more_axes=True,
)
def command(call: Call, over: Texts, full: bool) -> None:
    """Sweep a block, the closed loop or your own netlist."""
    axes = [*(over or []), *call.more_axes]
    result = call.run_over("sweep", axes, ("points.csv", "points.nc"), full=full or None)
    if result.passed not in (None, result.points):
        sys.exit(1)


def warm_up(arguments: list[str]) -> None:
    """If these look like a netlist's sweep here, have workers load ngspice during the imports."""
    target, typed = "".join(arguments[:1]), " ".join(arguments)
    if Path(target).is_file() and not target.lower().endswith(".toml"):
        from nanoafe.analog.spice.pool import start_early

        if "--scheduler" not in typed:
            start_early(1 if re.search(r"--jobs[ =]1\b", typed) else 2)
