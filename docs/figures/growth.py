"""Redraws growth.png: the CPU time of whole commands, against the size of their job."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

HERE = Path(__file__).parent
NANOAFE = Path(sys.executable).with_name("nanoafe")
DECK = HERE.parents[1] / "examples/sweeps/common_source.cir"
# Each panel's title, what grows, the command up to that size, and the sizes.
PANELS = (
    ("cosim", "Seconds of ECG", ["cosim", "--duration={}"], (60, 600, 6000, 60_000)),
    (
        "cosim --level macro",
        "Seconds in ngspice",
        ["cosim", "--level=macro", "--duration={}"],
        (0.1, 0.4, 2, 8),
    ),
    ("sweep", "Points", ["sweep", str(DECK), "--over=ibias=50n:500n:{}"], (20, 200, 2000, 20_000)),
)


def cpu_s(arguments: list[str], size: float, cache: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [NANOAFE, *arguments[:-1], arguments[-1].format(size)]
    subprocess.run(
        command, env=os.environ | {"NANOAFE_CACHE": cache}, capture_output=True, check=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def growth(cache: str) -> Figure:
    figure = Figure(figsize=(9, 3), layout="constrained")
    panels = figure.subplots(1, len(PANELS), sharey=True)
    for axes, (title, label, arguments, sizes) in zip(panels, PANELS, strict=True):
        cpu_s(arguments, 2, cache)  # compiles the loop and measures the netlists
        axes.loglog(sizes, [cpu_s(arguments, size, cache) for size in sizes], "o-")
        axes.set(title=title, xlabel=label)
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("CPU time (s)")
    panels[0].set_yticks([1, 2, 5, 10, 20], ["1", "2", "5", "10", "20"])
    return figure


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        growth(folder).savefig(HERE / "growth.png", dpi=90)
