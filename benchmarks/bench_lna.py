"""The LNA: its benches' time, the closed loop's cost, and the levels against each other."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Row, best_time, data_folder, datasheet_times, print_table
from numba import njit

from nanoafe import Design, read_recording
from nanoafe.analog.lna.fast import OUTPUT, lna_step, measure_lna_model
from nanoafe.analog.lna.in_loop import prepare_loop

STEP_S = 1e-3
SETTINGS = ((100e-9, 35.0), (675e-9, 35.0))


def front_end(level: str, noise: bool) -> tuple:
    """With noise there is no mains, which would hide a difference between the levels' noise."""
    design = Design().set({"electrode.mains": 0} if noise else {"lna.noise": False})
    return design.lna, design.electrode, design.process, level, SETTINGS


def ecg(start_s: float, duration_s: float) -> np.ndarray:
    recording = read_recording(data_folder() / "mitdb" / "103")
    volts = recording.signal_v
    time = start_s + np.arange(round(duration_s / STEP_S) + 1) * STEP_S
    return np.interp(time, np.arange(len(volts)) / recording.fs_hz, volts)


@njit
def setting_after(sample: int) -> int:
    """High for a fifth of the time, as round a QRS complex."""
    return int(sample % 800 >= 320 and sample % 800 < 480)


@njit
def play(
    table: np.ndarray, state: np.ndarray, signal: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    output = np.full(len(signal), state[OUTPUT])
    for k in range(1, len(signal)):
        output[k] = lna_step(table[setting_after(k - 1)], state, signal[k], rng.standard_normal())
    return output


def fast(level: str, noise: bool, signal: np.ndarray) -> np.ndarray:
    model = measure_lna_model(*front_end(level, noise), STEP_S, 0)
    return play(model.table, model.settled(signal[0], 0), signal, np.random.default_rng(0))


def spice(level: str, noise: bool, signal: np.ndarray) -> np.ndarray:
    output = []

    def on_sample(k: int, volts: float) -> int:
        output.append(volts)
        return setting_after(k)

    prepare_loop(*front_end(level, noise), signal, STEP_S, 0, None, 0).play(STEP_S, on_sample)
    return np.array(output)


def loop_against_plain_ngspice() -> Row:
    """The plain deck's input is still, which is the cheapest that it could be."""
    signal = ecg(60, 2)
    spice("macro", True, signal[:10])
    loop = prepare_loop(*front_end("macro", True), signal, STEP_S, 0, None, 0)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plain.cir").write_text(loop.deck.circuit(["out"]).text(loop.transient))
        command = ["ngspice", "-b", "-r", "plain.raw", "plain.cir"]
        plain = best_time(
            lambda: subprocess.run(command, cwd=folder, capture_output=True, check=True), 2
        )
    looped = best_time(lambda: spice("macro", True, signal), 2)
    return Row(
        "The macro LNA in the loop for 2 s, over plain ngspice on the same deck",
        f"{looped / plain:.2f}× ({looped:.1f} s, {plain:.1f} s)",
        "at most 2×",
        looped <= 2 * plain,
    )


def step_against_a_normal_draw() -> Row:
    signal = np.zeros(2_000_000)
    fast("macro", True, signal[:10])
    stepping = best_time(lambda: fast("macro", True, signal))
    drawing = best_time(lambda: np.random.default_rng(0).standard_normal(len(signal)))
    measured = f"{stepping / drawing:.1f}× ({1e9 * stepping / len(signal):.0f} ns)"
    return Row("One step of the fast LNA, over one normal draw", measured)


def agreement(level: str, duration_s: float) -> Row:
    signal = ecg(60, duration_s)
    reference = spice(level, False, signal)
    error = np.sqrt(np.mean((fast(level, False, signal) - reference) ** 2)) / reference.std()
    what = f"The fast LNA less the {level} one, rms, on {duration_s:g} s of record 103, noise off"
    return Row(what, f"{error:.2%}", "at most 2 %", error <= 0.02)


def noise_agreement() -> Row:
    in_spice, modelled = spice("macro", True, np.zeros(4000)), fast("macro", True, np.zeros(10**6))
    ratio = in_spice.std() / modelled.std()
    what = "The macro LNA's noise at its output, over the fast one's"
    return Row(what, f"{ratio:.3f}", "0.9 to 1.1", abs(ratio - 1) <= 0.1)


def rows() -> Iterator[Row]:
    yield loop_against_plain_ngspice()
    yield step_against_a_normal_draw()
    yield agreement("macro", 2)
    yield noise_agreement()
    yield agreement("transistor", 0.8)
    for level in ("macro", "transistor"):
        yield from datasheet_times("lna", level)


if __name__ == "__main__":
    print_table(rows())
