"""`nanoafe sweep`."""

import os
import sys

from click import Argument

from nanoafe.analog.blocks import BLOCKS

from ..call import Call
from ..options import CLOCKED, DESIGN, OUTPUT, READING, RUNNING, Texts, option, takes, whole_number

_EARLY_WORKERS = 2  # a short sweep needs no more, and a long one starts the others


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
def command(
    call: Call, target: str, over: Texts, full: bool, jobs: int | None, scheduler: str | None
) -> None:
    """Sweep a block, the closed loop or your own netlist."""
    if scheduler is None:
        _warm_up(target, jobs)
    axes = [*(over or []), *call.more_axes]
    result = call.run_over("sweep", axes, ("points.csv", "points.nc"), full=full or None)
    if result.passed not in (None, result.points):
        sys.exit(1)


def _warm_up(target: str, jobs: int | None) -> None:
    """If the target is a netlist, have workers load ngspice while the rest is imported."""
    if os.path.isfile(target) and not target.lower().endswith(".toml"):  # noqa: PTH113
        from nanoafe.analog.spice.pool import start_early

        start_early(min(jobs or _EARLY_WORKERS, _EARLY_WORKERS))
