"""The detector's Verilog, and the folder in which it can be checked."""

from pathlib import Path

from ....common.errors import InputError, warn
from ....digital.approximate.library import load_library
from ....digital.approximate.node import overflow_warnings
from ....digital.approximate.parameters import Approx
from ....digital.approximate.stages import run_stage
from ....digital.approximate.verilog import bench_files, detector_verilog
from ....recordings.excerpt import Excerpt
from ...output import write_folder
from ..approx.signals import digitise


def verilog(approx: Approx) -> str:
    """The five stages with a design's cells."""
    return detector_verilog(load_library(approx).choice(approx))


def export(folder: Path, approx: Approx, excerpt: Excerpt) -> None:
    """Write the Verilog, its testbench and the vectors of a span."""
    if (folder / "result.json").exists():
        raise InputError(f"{str(folder)!r} holds a run's results. Choose another folder.")
    choice, signal = load_library(approx).choice(approx), digitise(excerpt, approx.full_scale)
    files = {"detector.v": verilog(approx), **bench_files(choice, signal.samples[signal.span])}
    write_folder(folder, {name: text.encode() for name, text in files.items()})
    samples, counts = signal.samples, [signal.clipped]
    for index, cells in enumerate(choice):
        samples, count = run_stage(index, cells, samples)
        counts.append(count)
    warn(*excerpt.warnings, *overflow_warnings(counts))
