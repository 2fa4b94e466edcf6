"""The periodic analysis: its time and memory, and a transient with noise injected into it.

Only the part `speed` runs unless others are named. `transistors` and `transient` take minutes.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import NANOAFE, Row, print_table, rows_of, run_command
from scipy.signal import detrend

from nanoafe import Design, periodic
from nanoafe.analog.lna.circuit import Circuit, load_circuit
from nanoafe.analog.lna.steady import resting_deck
from nanoafe.analog.lna.waves import means
from nanoafe.analog.spice import Ac, Deck, Noise, Sampled, Transient, run, run_loop
from nanoafe.analog.spice.flat import flattened

PAIR = Path(__file__).parents[1] / "tests" / "analog" / "periodic" / "decks" / "chopped_pair.cir"
BAND_HZ = (5.0, 250.0)
LEAD_S, NOISE_STEP_S = 0.01, 1 / 64e3
SWEEP = (1.0, 1e5, 2)
ENLARGED = 30.0  # so that the simulator's tolerances do not matter


def transistor_lna() -> Circuit:
    design = Design()
    return load_circuit(design.lna, design.process, "transistor", 0)


def noise_currents(deck: Deck) -> tuple[Deck, dict[str, np.ndarray], np.ndarray]:
    """A source across each device that .noise hears, its density in A/√Hz, and the frequencies.

    The choppers' switches are left out, since their noise is not stationary.
    """
    noise = run(deck, Noise("out", "vin", *SWEEP))
    words = {line.split()[0]: line.split() for line in flattened(deck, None)}
    densities = {}
    for name, heard in noise.devices.items():
        if "chop" in name or name[0] not in "mr" or (heard / noise.output).max() < 0.02:
            continue
        across = words[name][1], words[name][3 if name[0] == "m" else 2]
        line = f"inoise{len(densities)} {' '.join(across)} 0"
        driven = run(deck.adding(f"{line} ac 1e-9"), Ac(*SWEEP), ["out"])["out"]
        transfer = abs(driven - run(deck, Ac(*SWEEP), ["out"])["out"]) / 1e-9
        densities[line.split()[0]], deck = heard / transfer, deck.adding(line)
    return deck, densities, noise.frequency


def injected(circuit: Circuit, seconds: float, seed: int = 0) -> tuple[float, float, int]:
    """The output's rms noise in the band, the transient's time, and the count of sources."""
    deck, densities, swept = noise_currents(circuit.bench)
    count, rng = round((seconds + 2 * LEAD_S) / NOISE_STEP_S), np.random.default_rng(seed)
    frequency, sources = np.fft.rfftfreq(count, NOISE_STEP_S)[1:], {}
    for name, density in densities.items():
        shape = np.exp(np.interp(np.log(frequency), np.log(swept), np.log(density)))
        shape *= (frequency >= swept[0]) / np.sinc(frequency * NOISE_STEP_S) ** 2
        wave = np.fft.irfft(np.fft.rfft(rng.standard_normal(count)) * np.r_[0, shape], count)
        wave *= ENLARGED / np.sqrt(2 * NOISE_STEP_S) * np.minimum(np.arange(count) / 64, 1)
        sources[name] = Sampled(wave, NOISE_STEP_S)
    began, span = time.perf_counter(), Transient(NOISE_STEP_S / 2, LEAD_S + seconds)
    waves = run_loop(
        deck, span, sources, period_s=span.stop_s, keep=["out"], time_limit_s=7200
    ).kept
    taken = time.perf_counter() - began
    edges = LEAD_S + np.arange(round(seconds * circuit.chop_hz) + 1) / circuit.chop_hz
    output = np.asarray(detrend(means(waves, "out", edges))) / ENLARGED
    frequency = np.fft.rfftfreq(len(output), 1 / circuit.chop_hz)
    spectrum = abs(np.fft.rfft(output)) / len(output) / np.sinc(frequency / circuit.chop_hz)
    inside = (frequency >= BAND_HZ[0]) & (frequency <= BAND_HZ[1])
    return float(np.sqrt(2 * np.sum(spectrum[inside] ** 2))), taken, len(sources)


def against_a_transient(seconds: float = 2.0) -> Iterator[Row]:
    """An rms over a band B and a time T scatters by 1/(2√(BT)). Two of those must be 5 %."""
    circuit = transistor_lna()
    began = time.perf_counter()
    asked = {"clock": circuit.chop_hz, "input": "vin", "output": "out", "band": BAND_HZ}
    ours = periodic(resting_deck(circuit).text(), **asked).output_noise_vrms
    analysis_s = time.perf_counter() - began
    theirs, transient_s, sources = injected(circuit, seconds)
    width = BAND_HZ[1] - BAND_HZ[0]
    yield Row(
        f"The transistor LNA's noise in {seconds:g} s of transient with {sources} noise sources, "
        "over that of `periodic`",
        f"{theirs / ours:.3f} ± {0.5 / np.sqrt(width * seconds):.3f}",
        "0.9 to 1.1",
        abs(theirs / ours - 1) <= 0.1,
    )
    needed_s = transient_s / seconds / (width * 0.05**2)
    yield Row(
        "The time for that transient to reach 5 %, 19 times in 20, over that of `periodic`",
        f"{needed_s / analysis_s:.0f}× ({needed_s:.0f} s, {analysis_s:.1f} s)",
        "at least 20×",
        needed_s >= 20 * analysis_s,
    )


def commands() -> Iterator[Row]:
    options = "--clock", "4k", "--input"
    seconds, _ = run_command(NANOAFE, "periodic", PAIR, *options, "vp", "--output", "op,on")
    yield Row("`periodic` of a chopped pair", f"{seconds:.1f} s", "under 10 s", seconds < 10)
    with tempfile.TemporaryDirectory() as folder:
        (deck := Path(folder, "lna.cir")).write_text(resting_deck(transistor_lna()).text())
        seconds, peak = run_command(NANOAFE, "periodic", deck, *options, "vin", "--output", "out")
    measured, met = f"{seconds:.1f} s, {peak / 1e9:.2f} GB", seconds < 60 and peak < 2e9
    yield Row("`periodic` of the transistor LNA", measured, "under 60 s and 2 GB", met)


def ladder(nodes: int, has_transistors: bool) -> str:
    """A switched-capacitor ladder with a leak at each node, in which no two switches are alike."""
    lines = [line for line in PAIR.read_text().splitlines() if line.startswith((".model", "vc"))]
    for n in range(nodes):
        clock = "cb" if n % 2 else "c"
        if has_transistors:
            lines.append(f"m{n} n{n} {clock} n{n + 1} 0 nm w={0.5 + n / 1e3}u l=0.2u")
        else:
            lines += [
                f"s{n} n{n} n{n + 1} {clock} 0 s{n}",
                f".model s{n} sw vt=0.8 ron={1000 + n}k",
            ]
        lines += [f"c{n} n{n + 1} 0 1p", f"r{n} n{n + 1} n0 1g"]
    return "\n".join(["A ladder", "vin n0 0 0.4", *lines])


def growth(sizes: tuple[int, ...], has_transistors: bool) -> Row:
    times = []
    for nodes in sizes:
        began = time.perf_counter()
        periodic(ladder(nodes, has_transistors), clock="4k", input="vin", output=f"n{nodes}")
        times.append(time.perf_counter() - began)
    power = np.polyfit(np.log(sizes), np.log(times), 1)[0]
    measured = f"{power:.1f} ({', '.join(f'{seconds:.0f}' for seconds in times)} s)"
    what = (
        "The power of the size with which its time grows, at "
        f"{', '.join(map(str, sizes))} nodes with {'MOS' if has_transistors else 'ideal'} switches"
    )
    return Row(what, measured, "at most 2", power <= 2)


def speed() -> Iterator[Row]:
    yield from commands()
    yield growth((125, 250, 500), has_transistors=False)


def transistors() -> Iterator[Row]:
    yield growth((125, 250, 500), has_transistors=True)


PARTS = {"speed": speed, "transistors": transistors, "transient": against_a_transient}


def rows() -> Iterator[Row]:
    return speed()


if __name__ == "__main__":
    print_table(rows_of(PARTS, sys.argv[1:] or ["speed"]))
