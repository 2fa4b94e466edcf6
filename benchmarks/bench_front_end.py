"""The whole front end: its datasheet's time, its levels against each other, and its corners."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Row, datasheet_times, print_table, rows_of

from nanoafe import Design, Electrode, FrontEndDatasheet, measure, netlist, sweep

DEFAULT = Design()
BUFFERED = DEFAULT.set({"front_end.buffer_current": "20n"})


def time_rows() -> Iterator[Row]:
    return datasheet_times("front_end", "transistor", first_s=300)


def level_rows(level: str = "transistor", design: Design = DEFAULT) -> Iterator[Row]:
    sheet, what = measure("front_end", design, level=level), f"Front end, {level} codes"
    gain, bandwidth_hz, enob = _fast_figures(design, level, sheet)
    for name, ratio, most in (
        ("gain", gain / 10 ** (sheet.gain_db / 20), 0.03),
        ("bandwidth", bandwidth_hz / sheet.bandwidth_hz, 0.1),
    ):
        shown = f"{ratio - 1:+.1%}", f"{most:.0%}"
        yield Row(f"{what}: the fast level's {name}", *shown, abs(ratio - 1) <= most)
    shown = f"{enob - sheet.enob:+.2f} bit", "0.3 bit"
    yield Row(f"{what}: the fast level's ENOB", *shown, abs(enob - sheet.enob) <= 0.3)


def _fast_figures(design: Design, level: str, sheet: FrontEndDatasheet) -> tuple[float, ...]:
    """From two seconds of the datasheet's two tones, with the upper one at its bandwidth."""
    rate, edge_hz = design.adc.sample_rate, round(sheet.bandwidth_hz)
    fs = 8 * rate
    time, peaks_v = np.arange(3 * fs) / fs, sheet.input_range_v * np.array([0.5, 0.1])
    tones = peaks_v @ np.cos(2 * np.pi * np.outer([10, edge_hz], time))
    tones[0] = 0  # on which the amplifier starts settled
    parts = {"lna": design.lna, "adc": design.adc, "electrode": Electrode(mains=0)}
    codes = design.front_end.simulate(tones, fs, source=level, process=design.process, **parts)
    volts = design.adc.to_volts(codes, process=design.process)[round(rate) :]
    spectrum, bins = np.abs(np.fft.rfft(volts)) / rate, [20, 2 * edge_hz]
    gain, edge_gain = spectrum[bins] / peaks_v
    error_v = np.sqrt(np.sum(np.delete(spectrum, [0, *bins]) ** 2) / 2)
    full_scale_v = np.ptp(design.adc.to_volts([0, 1], process=design.process)) * 2**design.adc.bits
    # As if by one pole, which overstates any difference.
    bandwidth_hz = edge_hz / np.sqrt((gain / edge_gain) ** 2 - 1)
    return gain, bandwidth_hz, np.log2(full_scale_v / error_v / np.sqrt(12))


def export_rows() -> Iterator[Row]:
    sheet = measure("front_end", BUFFERED, level="transistor")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "chain.cir").write_text(netlist("front_end", BUFFERED, level="transistor"))
        done = subprocess.run(["ngspice", "-b", "chain.cir"], cwd=folder, capture_output=True)
    printed = dict(re.findall(r"^(\w+) = (\S+)$", done.stdout.decode(), re.MULTILINE))
    ratio = (float(printed["supply_power_w"]) + sheet.assumed_power_w) / sheet.power_w
    what = "Front end in plain ngspice: power with the allowance, against the datasheet"
    yield Row(what, f"{ratio - 1:+.1%}", "3%", abs(ratio - 1) <= 0.03)


def corner_rows() -> Iterator[Row]:
    corners = {"process.corner": ["tt", "ff", "ss", "fs", "sf"]}
    specs = {"bandwidth_hz": 150, "input_range_v": 5e-3, "standard_cmrr_db": 60}
    swept = sweep("front_end", design=BUFFERED, level="transistor", over=corners, minimum=specs)
    for name, least in specs.items():
        values = swept.to_pandas()[name]
        shown = f"{values.min():.3g} to {values.max():.3g}", f"at least {least:g}"
        yield Row(f"Front end at five corners: `{name}`", *shown, bool((values >= least).all()))


PARTS = {"time": time_rows, "levels": level_rows, "export": export_rows, "corners": corner_rows}


def rows() -> Iterator[Row]:
    return rows_of(PARTS)


if __name__ == "__main__":
    print_table(rows_of(PARTS, sys.argv[1:]))
