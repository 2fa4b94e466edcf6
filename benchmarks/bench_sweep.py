"""Sweeps of one small deck: against spicelib and ngspice's own loop, and their memory.

The deck is `circuits/cs_amp.cir` beside NANOAFE_DATA if it is there, and else the example's.
"""

import logging
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from harness import AS_INSTALLED, NANOAFE, Row, best_time, print_table, run_command, versions

FIRST_A, LAST_A = 100e-9, 675e-9
FEW, MANY = 2000, 20_000
SPICELIB_POINTS = 128
EXAMPLE = Path(__file__).parents[1] / "examples/sweeps/common_source.cir"


def rows() -> Iterator[Row]:
    """Every sweep here starts from an empty cache."""
    deck = Path(os.environ.get("NANOAFE_DATA", ".")).resolve().parent / "circuits/cs_amp.cir"
    deck = deck if deck.is_file() else EXAMPLE
    rival, parallel = max((spicelib_rate(deck, count), count) for count in (2, 8, 64))
    yield Row(f"spicelib on {deck.name}, at its best ({parallel} at once)", f"{rival:.0f} points/s")
    yield against_spicelib("The whole `sweep` command", partial(sweep, deck, FEW), rival, 80)
    yield against_spicelib("With `--out` as well", partial(sweep, deck, FEW, saves=True), rival, 20)

    loop_s = best_time(lambda: control_loop(deck, MANY), repeats=1)
    ours_s = sweep(deck, MANY)
    yield Row("ngspice's own control loop, one core", f"{MANY / loop_s:,.0f} points/s")
    measured = f"{ours_s / loop_s:.2f}× that loop's time ({MANY / ours_s:,.0f} points/s)"
    yield Row(f"{MANY:,} points on two workers", measured, "at most 1.5×", ours_s <= 1.5 * loop_s)

    yield against_release(deck)
    yield from memory_rows(deck, "")

    with tempfile.TemporaryDirectory() as folder:
        scripted = Path(folder, deck.name)
        scripted.write_text(with_control_block(deck.read_text()))
        what = "The deck with its measures in a control block"
        yield against_spicelib(what, partial(sweep, scripted, FEW), rival, 30)
        yield from memory_rows(scripted, " with that block")


def against_spicelib(what: str, run: Callable[[], float], rival: float, least: int) -> Row:
    """At its best, as spicelib is taken, with the middle run beside it."""
    middle, rate = np.percentile([FEW / run() for _ in range(7)], [50, 100]).tolist()
    measured = f"{rate:,.0f} points/s, {rate / rival:.0f}× spicelib (median {middle / rival:.0f}×)"
    return Row(f"{what}, {FEW:,} points", measured, f"at least {least}×", rate >= least * rival)


def with_control_block(deck: str) -> str:
    """The deck with its analysis and its measures moved into a block."""
    moved = re.compile(r"(?m)^\.((?:ac|meas) .*\n)")
    block = f".control\n{''.join(moved.findall(deck))}.endc\n.end\n"
    return re.sub(r"(?m)^\.end\s*\Z", block, moved.sub("", deck))


def against_release(deck: Path) -> Row:
    """The two take turns, so that a busy spell of the machine slows both."""
    runs = [partial(sweep, deck, FEW, nanoafe=nanoafe) for nanoafe in versions()]
    now_s, then_s = np.min([[run() for run in runs] for _ in range(3)], axis=0)
    what = f"Time of {FEW:,} points, against the release"
    return Row(what, f"{now_s / then_s:.2f}×", "at most 1×", bool(now_s <= then_s))


def memory_rows(deck: Path, remark: str) -> Iterator[Row]:
    peaks = zip(("parent", "worker"), peak_memory(deck, FEW), peak_memory(deck, MANY), strict=True)
    for name, few, many in peaks:
        measured = f"{few / 1e6:.0f} and {many / 1e6:.0f} MB"
        what = f"Peak memory of the {name}{remark}, at {FEW:,} and {MANY:,} points"
        yield Row(what, measured, "within 15 %", many <= 1.15 * few)


def command(deck: Path, points: int, nanoafe: Sequence[str] = (NANOAFE,)) -> list[str]:
    over = f"ibias={FIRST_A}:{LAST_A}:{points}"
    return [*nanoafe, "sweep", str(deck), "--over", over, "--jobs", "2"]


def sweep(
    deck: Path, points: int, saves: bool = False, nanoafe: Sequence[str] = (NANOAFE,)
) -> float:
    """The wall time of the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        out = ["--out", f"{folder}/run"] if saves else []
        environment = {"NANOAFE_CACHE": folder, **AS_INSTALLED}
        return run_command(*command(deck, points, nanoafe), *out, env=environment)[0]


def peak_memory(deck: Path, points: int) -> tuple[int, int]:
    """Of the parent and of its largest worker, in bytes."""
    parent = worker = 0
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NANOAFE_CACHE": folder, "NANOAFE_PROGRESS": "0"}
        process = psutil.Popen(command(deck, points), env=environment, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                parent = max(parent, process.memory_info().rss)
                worker = max([worker, *(child.memory_info().rss for child in process.children())])
            time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"The sweep of {deck.name} failed.")
    return parent, worker


def control_loop(deck: Path, points: int) -> None:
    loop = f""".control
set no_mem_check
set norefvalue
set num_threads=1
let point = 0
while point < {points}
  let value = {FIRST_A} + point * {(LAST_A - FIRST_A) / (points - 1)}
  alterparam ibias = $&value
  reset
  run
  destroy all
  let point = point + 1
end
quit
.endc
.end
"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "loop.cir").write_text(re.sub(r"(?m)^\.end\s*\Z", loop, deck.read_text()))
        done = subprocess.run(["ngspice", "-b", "loop.cir"], cwd=folder, capture_output=True)
    if done.stdout.count(b"\ngain_db") != points:
        raise RuntimeError(f"The control loop fell short: {done.stderr[-300:]!r}")


def spicelib_rate(deck: Path, parallel: int) -> float:
    """Points a second, not counting its start-up or the reading of its results."""
    from spicelib import SimRunner, SpiceEditor
    from spicelib.simulators.ngspice_simulator import NGspiceSimulator

    logging.getLogger("spicelib").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        runner = SimRunner(simulator=NGspiceSimulator, parallel_sims=parallel, output_folder=folder)
        netlist = SpiceEditor(deck)
        began = time.perf_counter()
        for value in np.linspace(FIRST_A, LAST_A, SPICELIB_POINTS):
            netlist.set_parameter("ibias", float(value))
            runner.run(netlist, exe_log=True)
        while runner.active_threads():  # its own wait sleeps a second at a time
            time.sleep(0.005)
        seconds = time.perf_counter() - began
    if runner.okSim != SPICELIB_POINTS:
        raise RuntimeError(f"spicelib finished {runner.okSim} of {SPICELIB_POINTS} points.")
    return SPICELIB_POINTS / seconds


if __name__ == "__main__":
    print_table(rows())
