"""What the benchmarks share. Each `bench_*.py` has `rows()`, and prints them when it is run."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nanoafe import CosimResult, Design, cosim
from nanoafe.analysis.scoring import BeatScore

NANOAFE = str(Path(sys.executable).with_name("nanoafe"))
RELEASE = "fd1f2f6"  # the commit that speed is compared with
AS_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}  # pip compiles what it installs
_CHECKOUT = Path(__file__).parents[1]
# A child's peak memory starts at its parent's, so a small process of its own starts the command.
_METER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


@dataclass(frozen=True)
class Row:
    """One measured figure beside its target."""

    what: str
    measured: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "yes", False: "no", None: ""}[self.met]
        return f"| {self.what} | {self.measured} | {self.target} | {verdict} |"


def data_folder() -> Path:
    """The public recordings."""
    if "NANOAFE_DATA" not in os.environ:
        sys.exit("This benchmark needs the public recordings: set NANOAFE_DATA to their folder.")
    return Path(os.environ["NANOAFE_DATA"]).resolve()


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The least wall time of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


class Cost(NamedTuple):
    """What a command took."""

    wall_s: float
    cpu_s: float  # of all its processes
    peak_bytes: int  # of its largest process

    def __str__(self) -> str:
        return f"{self.wall_s:.1f} s, and {self.cpu_s:.1f} s of CPU"


def cost_of(*command: str | Path, env: Mapping[str, str] = {}) -> Cost:
    """Run a command."""
    quiet = {**os.environ, "NANOAFE_PROGRESS": "0", **env}
    printed = subprocess.check_output([sys.executable, "-c", _METER, *command], env=quiet)
    wall_s, cpu_s, peak = printed.split()
    return Cost(float(wall_s), float(cpu_s), int(peak) * (1 if sys.platform == "darwin" else 1024))


def run_command(*command: str | Path, env: Mapping[str, str] = {}) -> tuple[float, int]:
    """A command's wall time in seconds and the peak memory of its largest process in bytes."""
    cost = cost_of(*command, env=env)
    return cost.wall_s, cost.peak_bytes


def versions() -> tuple[list[str], list[str]]:
    """This checkout's command, and the release's, which is installed from git's history."""
    installed = _CHECKOUT / "build" / f"release-{RELEASE}"
    if not installed.exists():
        with tempfile.TemporaryDirectory() as folder:
            source = f"{folder}/release.tar.gz"
            archive = ["git", "archive", "--prefix=release/", "--output", source, RELEASE]
            subprocess.run(archive, cwd=_CHECKOUT, check=True)
            install = ["-m", "pip", "install", "-q", "--no-deps", "--target", installed, source]
            subprocess.run([sys.executable, *install], check=True)
    return [NANOAFE], ["env", f"PYTHONPATH={installed}", str(installed / "bin" / "nanoafe")]


def datasheet_times(block: str, level: str, first_s: float = 120) -> Iterator[Row]:
    """The time of `measure` from an empty cache, and again."""
    command = "measure", block, "--level", level
    with tempfile.TemporaryDirectory() as cache:
        for run, most_s in (("first", first_s), ("repeated", 2)):
            cost = cost_of(NANOAFE, *command, env={"NANOAFE_CACHE": cache})
            what = f"`{' '.join(command)}`, {run}"
            yield Row(what, str(cost), f"under {most_s} s", cost.wall_s < most_s)


def pooled(design: Design) -> tuple[float, float, BeatScore]:
    """The fixed and the adaptive power, and the score, over all of MIT-BIH."""
    score, energies_j = BeatScore(), np.zeros(3)
    for record in sorted((data_folder() / "mitdb").glob("*.hea")):
        run = cosim(record, design)
        score += run.score
        watts = np.array([run.fixed_power_w, run.afe_power_w, 1])
        energies_j += run.recording["duration_s"] * watts
    return *(energies_j[:2] / energies_j[2]), score


def error_between(fast: CosimResult, spice: CosimResult) -> tuple[float, float]:
    """The rms difference of the samples that both runs took, and the rms of those of `fast`."""
    (fast_s, fast_v), (spice_s, spice_v) = fast.samples(), spice.samples()
    _, in_fast, in_spice = np.intersect1d(fast_s, spice_s, return_indices=True)
    error_v = fast_v[in_fast] - spice_v[in_spice]
    return float(np.sqrt(np.mean(error_v**2))), float(fast_v[in_fast].std())


def rows_of(
    parts: Mapping[str, Callable[[], Iterable[Row]]], names: Sequence[str] = ()
) -> Iterator[Row]:
    """The rows of the named parts of a benchmark, or of all its parts."""
    if unknown := set(names) - set(parts):
        sys.exit(f"No part {', '.join(sorted(unknown))}. There are: {', '.join(parts)}.")
    return (row for name in names or parts for row in parts[name]())


def print_table(rows: Iterable[Row]) -> None:
    """Print rows as Markdown, each as soon as it is measured."""
    os.environ["NANOAFE_PROGRESS"] = "0"
    print("| What | Measured | Target | Met |\n|---|---|---|---|")
    for row in rows:
        print(row, flush=True)
