"""The preset `ambulatory`, at the transistor level. Arguments name some of `PARTS`.

It needs SKY130's cards, and takes about 40 minutes of CPU.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Row, data_folder, error_between, pooled, print_table, rows_of

import nanoafe as afe
from nanoafe.analog.front_end.standard import LIMITS
from nanoafe.analysis.measures import measure_named

DESIGN = afe.Design.load("ambulatory")
CORNERS = {
    "process.corner": ["tt", "ff", "ss", "fs", "sf"],
    "process.temperature": [10, 45],
    "process.supply": [1.08, 1.32],
}


def datasheet_rows() -> Iterator[Row]:
    sheet = afe.measure("front_end", DESIGN, level="transistor")
    for name, target, met in (
        ("noise_vrms", "at most 2.6 µV", sheet.noise_vrms <= 2.6e-6),
        ("bandwidth_hz", "at least 200 Hz", sheet.bandwidth_hz >= 200),
        ("nef", "at most 2.5", sheet.nef <= 2.5),
        ("standard_margin", "at least 0", sheet.standard_margin >= 0),
    ):
        yield Row(f"`ambulatory`: {name}", _shown(name, getattr(sheet, name)), target, met)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "chain.cir").write_text(afe.netlist("front_end", DESIGN, level="transistor"))
        command = ["ngspice", "-b", "chain.cir"]
        printed = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    gain_db, power_w = (
        float(re.findall(rf"^{name} = (\S+)", printed, re.MULTILINE)[0])
        for name in ("gain_db", "supply_power_w")
    )
    ratios = (
        10 ** ((gain_db - sheet.gain_db) / 20),
        (power_w + sheet.assumed_power_w) / sheet.power_w,
    )
    met = np.allclose(ratios, 1, atol=0.03)
    yield Row("Plain ngspice over it: gain, power", "{:.3f}, {:.3f}".format(*ratios), "3 %", met)


def _swept(what: str, **axes: object) -> Iterator[Row]:
    """Every test of the standard. That of the noise has the ADC convert twice."""
    specs = {
        "minimum": {each.measure: each.value for each in LIMITS if each.is_minimum},
        "maximum": {each.measure: each.value for each in LIMITS if not each.is_minimum},
    }
    result = afe.sweep("front_end", DESIGN, level="transistor", **specs, **axes)
    met = result.passed == result.points
    yield Row(f"`ambulatory`, {what}: passed", f"{result.passed} of {result.points}", "all", met)
    table = result.to_pandas()
    others = "gain_db", "noise_vrms", "lna_noise_vrms", "nef", "lna_power_w", "buffer_power_w"
    for name in (*(each.measure for each in LIMITS), *others):
        span = (_shown(name, end) for end in (table[name].min(), table[name].max()))
        yield Row(f"The same: {name}", " to ".join(span))


def record_rows() -> Iterator[Row]:
    fixed_w, afe_w, score = pooled(DESIGN)
    what = "`ambulatory`, all MIT-BIH records"
    measured, met = f"{1e9 * afe_w:.0f} nW at {score.coverage:.1%}", score.coverage >= 0.95
    yield Row(f"{what}: power at coverage", measured, "307 nW at 95%", met and afe_w < 307e-9)
    yield Row(f"{what}: fair saving", f"{fixed_w / afe_w:.2f}, against {1e9 * fixed_w:.0f} nW")
    shares, least = f"{score.sensitivity:.2%}, {score.precision:.2%}", score.sensitivity
    yield Row(
        f"{what}: sensitivity, precision", shares, "99.5%", min(least, score.precision) >= 0.995
    )


def heartbeat_rows() -> Iterator[Row]:
    design = DESIGN.set({"lna.noise": False, "electrode.offset": 0.3})
    fast, spice = (
        afe.cosim(data_folder() / "mitdb/103", design, level=level, start=60, duration=1.8)
        for level in ("fast", "transistor")
    )
    error = np.divide(*error_between(fast, spice))
    what = "`ambulatory`, two beats at 300 mV of offset: transistors less the fast level, rms"
    yield Row(what, f"{error:.2%}", "at most 2%", error <= 0.02)


def _shown(name: str, value: float) -> str:
    return measure_named(name).show(value, 3)


PARTS = {
    "datasheet": datasheet_rows,
    "corners": lambda: _swept("20 corners", over=CORNERS),
    "chips": lambda: _swept("100 chips with mismatch", monte_carlo=100),
    "records": record_rows,
    "heartbeats": heartbeat_rows,
}


def rows() -> Iterator[Row]:
    return rows_of(PARTS)


if __name__ == "__main__":
    print_table(rows_of(PARTS, sys.argv[1:]))
