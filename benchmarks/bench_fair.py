"""The fair saving, and the preset `low_noise`. Arguments name some of `PARTS`."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import numpy as np
from harness import (
    NANOAFE,
    Row,
    data_folder,
    error_between,
    pooled,
    print_table,
    rows_of,
    run_command,
)

from nanoafe import Design, cosim, tradeoff

LOW_NOISE = Design.load("low_noise")
_TIME_THE_SEARCH = """
import sys, time
from nanoafe import Design
from nanoafe.analysis.studies.cosim.fair import with_fair_saving
from nanoafe.recordings.excerpt import open_excerpt
from nanoafe.analysis.studies.cosim.run import simulate
result = simulate(open_excerpt(None), Design.load(sys.argv[1]), 0)
began = time.perf_counter()
with_fair_saving(result)
print(time.perf_counter() - began)
"""


def record_rows() -> Iterator[Row]:
    saving = cosim(data_folder() / "mitdb/103").fair_saving
    yield Row("`default`, record 103: fair saving", f"{saving:.2f}", "under 1", saving < 1)
    for preset in ("low_noise", "default"):
        fixed_w, afe_w, score = pooled(design := Design.load(preset))
        what, saving = f"`{preset}`, all MIT-BIH records", fixed_w / afe_w
        is_ours = design == LOW_NOISE
        yield Row(f"{what}: fixed, adaptive", f"{1e9 * fixed_w:.0f} nW, {1e9 * afe_w:.0f} nW")
        target = ("1.5 at 95%", saving >= 1.5 and score.coverage >= 0.95) if is_ours else ()
        yield Row(f"{what}: fair saving", f"{saving:.3f} at {score.coverage:.1%}", *target)
        if is_ours:
            shares = f"{score.sensitivity:.2%}, {score.precision:.2%}"
            met = min(score.sensitivity, score.precision) >= 0.995
            yield Row(f"{what}: sensitivity, precision", shares, "99.5% each", met)


def circuit_rows() -> Iterator[Row]:
    run = cosim(design=LOW_NOISE, duration=20)
    noise_v, range_v = run.noise_vrms["high"], run.input_range_v
    met = 2.5e-6 <= noise_v <= 2.6e-6
    yield Row("`low_noise`: noise", f"{1e6 * noise_v:.3f} µV", "2.5 to 2.6 µV", met)
    yield Row("`low_noise`: range", f"±{1e3 * range_v:.2f} mV", "±5 mV", range_v >= 5e-3)
    waves = LOW_NOISE.set({"band.high": 40})
    low_v = cosim(design=waves, duration=20).noise_vrms["low"]
    yield Row("`low_noise`: low mode to 40 Hz", f"{1e6 * low_v:.1f} µV", "15 µV", low_v <= 15e-6)
    ratio = _noise_of_a_sine() / noise_v
    met = abs(ratio - 1) <= 0.15
    yield Row("`low_noise`: a sine's noise over the stated", f"{ratio:.3f}", "within 15%", met)
    for preset in ("default", "low_noise"):
        design = Design.load(preset)
        run = cosim(design=design, duration=20)
        specs = {
            "maximum": {"noise_vrms": run.noise_vrms["high"]},
            "minimum": {"input_range_v": run.input_range_v},
        }
        ratio = run.fixed_power_w / tradeoff(design=design, **specs).best["power_w"]
        what = f"`{preset}`: the fixed setting's power over `tradeoff`'s"
        yield Row(what, f"{ratio:.3f}", "within 3%", abs(ratio - 1) <= 0.03)


def _noise_of_a_sine() -> float:
    sine_v = 1e-3 * np.sin(2 * np.pi * 10 * np.arange(125_000) / 5000)
    held = LOW_NOISE.set({"controller.policy": "always_high", "electrode.mains": 0})
    time_s, volts = cosim(sine_v, held, fs=5000, unit="V", start=5).samples()
    hertz = np.fft.rfftfreq(len(volts), time_s[1] - time_s[0])
    counted = (hertz >= held.band.low) & (hertz <= held.band.high) & (np.abs(hertz - 10) > 0.1)
    return float(np.sqrt(2 * np.sum(np.abs(np.fft.rfft(volts)[counted]) ** 2)) / len(volts))


def level_rows() -> Iterator[Row]:
    record, design = data_folder() / "mitdb" / "103", LOW_NOISE.set({"lna.noise": False})
    fast, macro = (
        cosim(record, design, level=at, start=60, duration=5) for at in ("fast", "macro")
    )
    late_s = np.abs(macro.to_pandas()["time_s"] - fast.to_pandas()["time_s"]).max()
    met = macro.beats == fast.beats and late_s <= 2e-3
    yield Row("`low_noise`, macro against fast: beats", f"{1e3 * late_s:.1f} ms", "2 ms", met)
    error_v, _ = error_between(fast, macro)
    step_v = 1.6 / 2**design.adc.bits / 10 ** (design.lna.gain_db / 20)
    shown = (f"{1e6 * volts:.1f} µV" for volts in (error_v, step_v))
    yield Row("The same: samples, rms, against a step", *shown, error_v < step_v)


def speed_rows() -> Iterator[Row]:
    for preset in ("default", "low_noise"):
        with tempfile.TemporaryDirectory() as cache:
            command = [sys.executable, "-c", _TIME_THE_SEARCH, preset]
            env = os.environ | {"NANOAFE_CACHE": cache}
            for when, most_s in (("the first", 10), ("a later", 1)):
                added_s = float(subprocess.check_output(command, env=env))
                what = f"`{preset}`: what the fair saving adds to {when} run"
                yield Row(what, f"{added_s:.1f} s", f"at most {most_s} s", added_s <= most_s)
    specs = ("--max", "noise_vrms=2.6u", "--min", "input_range_v=5m", "--set", "decimator.rate=1k")
    search_s = min(run_command(NANOAFE, "tradeoff", "--adaptive", *specs)[0] for _ in range(2))
    yield Row(
        "`tradeoff --adaptive` on 60 s", f"{search_s:.0f} s", "at most 120 s", search_s <= 120
    )


PARTS = {"records": record_rows, "circuit": circuit_rows, "levels": level_rows, "speed": speed_rows}


def rows() -> Iterator[Row]:
    return rows_of(PARTS)


if __name__ == "__main__":
    print_table(rows_of(PARTS, sys.argv[1:]))
