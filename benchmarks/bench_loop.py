"""The closed loop's speed and memory, alone and beside the release.

    python benchmarks/bench_loop.py [first] [fast] [spice] [long]

The release and this checkout take turns, so that a busy spell of the machine slows both.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import wfdb
from harness import (
    AS_INSTALLED,
    NANOAFE,
    Cost,
    Row,
    best_time,
    cost_of,
    data_folder,
    print_table,
    rows_of,
    versions,
)

from nanoafe import Design, Recording, cosim, read_recording


def first() -> Iterator[Row]:
    """The first run after an install: neither compiled code nor a bench is in a cache."""
    costs = []
    for nanoafe in versions():
        with tempfile.TemporaryDirectory() as folder:
            empty = {"NANOAFE_CACHE": folder, "NUMBA_CACHE_DIR": folder, **AS_INSTALLED}
            costs.append(cost_of(*nanoafe, "cosim", env=empty))
    yield _against_release("The first `cosim`", *costs)


def fast() -> Iterator[Row]:
    record = data_folder() / "mitdb" / "103"
    recording = read_recording(record)
    samples = len(cosim(recording).samples()[0])
    rng = np.random.default_rng(0)
    draw_s = best_time(lambda: rng.standard_normal(samples), 7)
    ratio = _loop_s(recording, Design()) / draw_s
    yield Row("Fast loop over numpy's normal draws", f"{ratio:.1f}×", "at most 8×", ratio <= 8)
    turns = [[_reported_loop_s(record, nanoafe) for nanoafe in versions()] for _ in range(4)]
    now_s, then_s = np.min(turns, axis=0).tolist()
    measured = f"{now_s:.2f} s, {now_s / then_s:.2f}× the release's"
    yield Row("Fast loop for 30 minutes", measured, "at most 1×", now_s <= then_s)
    dtw_s = _loop_s(recording, Design().set({"dtw.enabled": True}))
    yield Row("30 minutes with DTW, in the loop", f"{dtw_s:.2f} s", "under 3 s", dtw_s < 3)
    help_s = min(cost_of(NANOAFE, "--help").wall_s for _ in range(3))
    yield Row("`nanoafe --help`", f"{help_s:.2f} s", "under 0.5 s", help_s < 0.5)


def spice() -> Iterator[Row]:
    """The two versions take turns, so that a busy spell of the machine slows both."""
    turns = [[_simulated_second("macro", 3, each) for each in versions()] for _ in range(3)]
    middles = (sorted(costs)[1] for costs in zip(*turns, strict=True))
    yield _against_release("A second at the macro level", *middles)
    yield Row(
        "A second at the transistor level", str(_simulated_second("transistor", 0.1, [NANOAFE]))
    )


def long() -> Iterator[Row]:
    record = data_folder() / "mitdb" / "103"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        whole = min(cost_of(NANOAFE, "cosim", record, "--out", folder) for _ in range(2))
        tenth = cost_of(NANOAFE, "cosim", _repeated(record, 2.4, folder), "--out", folder)
        day = cost_of(NANOAFE, "cosim", _repeated(record, 24, folder), "--out", folder)
        size, peak = (folder / "report.html").stat().st_size, day.peak_bytes
    yield Row("30 minutes with the report", str(whole), "under 8 s", whole.wall_s < 8)
    yield Row("24 hours with the report", str(day), "under 60 s", day.wall_s < 60)
    yield Row("24 hours: peak memory", f"{peak / 1e9:.2f} GB", "under 1.5 GB", peak < 1.5e9)
    yield Row("24 hours: the report's size", f"{size / 1e6:.2f} MB", "under 5 MB", size < 5e6)
    growth = day.wall_s / tenth.wall_s
    yield Row("24 hours over 2.4 hours", f"{growth:.1f}×", "at most 10×", growth <= 10)


def _against_release(what: str, now: Cost, then: Cost) -> Row:
    wall, cpu = now.wall_s / then.wall_s, now.cpu_s / then.cpu_s
    measured = f"{now}: {wall:.2f}× and {cpu:.2f}× the release's"
    return Row(what, measured, "at most 0.5× its wall time", wall <= 0.5)


def _loop_s(recording: Recording, design: Design) -> float:
    return min(cosim(recording, design).to_dict()["timing"]["loop_s"] for _ in range(5))


def _reported_loop_s(record: Path, nanoafe: list[str]) -> float:
    printed = subprocess.check_output([*nanoafe, "cosim", record, "--json"])
    return json.loads(printed)["timing"]["loop_s"]


def _simulated_second(level: str, span_s: float, nanoafe: list[str]) -> Cost:
    """From what a longer span adds, once a first run has filled the caches."""
    command = *nanoafe, "cosim", "--level", level, "--start", "20", "--duration"
    _, short, whole = (cost_of(*command, f"{0.02 + s}") for s in (0, 0, span_s))
    added_s = whole.wall_s - short.wall_s, whole.cpu_s - short.cpu_s
    return Cost(added_s[0] / span_s, added_s[1] / span_s, whole.peak_bytes)


def _repeated(record: Path, hours: float, folder: Path) -> Path:
    """Both leads of a record, over and over, as WFDB."""
    source = wfdb.rdrecord(str(record), physical=False, return_res=16)
    count = round(hours * 3600 * source.fs)
    np.resize(source.d_signal.astype("<i2"), (count, 2)).tofile(folder / "long.dat")
    leads = [f"long.dat 16 200(1024)/mV 16 0 0 0 0 {name}\n" for name in source.sig_name]
    (folder / "long.hea").write_text(f"long 2 {source.fs} {count}\n{''.join(leads)}")
    return folder / "long"


PARTS = {part.__name__: part for part in (first, fast, spice, long)}


def rows() -> Iterator[Row]:
    return rows_of(PARTS)


if __name__ == "__main__":
    print_table(rows_of(PARTS, sys.argv[1:]))
