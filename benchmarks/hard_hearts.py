"""Hard cases for the detector, made from annotated recordings and from Gaussian waves."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from harness import data_folder
from numpy.random import Generator
from scipy.signal import lfilter, resample_poly

from nanoafe import Recording, read_recording

FS = 1000
DEFAULT_STEP_V = 55.6e-6
# The training half of de Chazal et al., less record 118, of which the noise stress test is made,
# and with 202, which is from the patient of 201.
FITTED = (101, 106, 108, 109, 112, 114, 115, 116, 119, 122, 124)
FITTED += (201, 202, 203, 205, 207, 208, 209, 215, 220, 223, 230)


@dataclass(frozen=True)
class Case:
    """One lead at `FS`, and its beats."""

    volts: np.ndarray
    beats_s: np.ndarray

    @property
    def time_s(self) -> np.ndarray:
        return np.arange(len(self.volts)) / FS

    @property
    def swing_v(self) -> float:
        """The usual complex, from peak to peak."""
        ticks = (self.beats_s * FS).astype(int)[:, None] + np.arange(-50, 50)
        return float(np.median(np.ptp(self.volts.take(ticks, mode="clip"), axis=1)))


@dataclass(frozen=True)
class Trial:
    """A case as the detector gets it: ADC codes in volts, averaged to its own rate."""

    samples: np.ndarray
    step_v: float
    beats_s: np.ndarray


def patients(fitted: bool) -> list[Path]:
    """The records that the detector's weights are fitted on, or the other MIT-BIH records."""
    data = data_folder()
    mitdb = sorted(header.with_suffix("") for header in (data / "mitdb").glob("*.hea"))
    chosen = [record for record in mitdb if (int(record.name) in FITTED) == fitted]
    qtdb = sorted(marks.with_suffix("") for marks in (data / "qtdb").glob("*.atr"))
    others = [record for record in qtdb if data / "mitdb" / record.name[3:] not in mitdb]
    return chosen + others if fitted else chosen


@cache
def lead(record: Path, channel: int | None) -> Recording:
    return read_recording(record, channel=channel)


def excerpt(recording: Recording, start_s: float, length_s: float, speed: float = 1.0) -> Case:
    """Part of a recording, played `speed` times faster."""
    fs, beats_s = recording.fs_hz, recording.annotations.time_s
    first = round(start_s * fs)
    part = recording.signal_v[first : first + round(length_s * speed * fs)]
    down = round(fs * speed / 10)
    volts = resample_poly(part - np.median(part), FS // 10, down, padtype="line")
    beats_s = (beats_s - first / fs) * fs / (10 * down)
    return Case(volts, beats_s[(beats_s > 0) & (beats_s < len(volts) / FS)])


def stretch(recording: Recording, rng: Generator, length_s: float, speed: float = 1.0) -> Case:
    """A random excerpt with no ventricular flutter and no long gap in its marks."""
    marks, span_s = recording.annotations, length_s * speed
    while True:
        start_s = rng.uniform(0, recording.duration_s - span_s)
        end_s = start_s + span_s
        has_flutter = any(start_s < end and start < end_s for start, end in marks.flutter_s)
        if (
            not has_flutter
            and np.diff(np.clip(np.r_[0, marks.time_s, end_s], start_s, end_s)).max() < 7
        ):
            return excerpt(recording, start_s, length_s, speed)


def with_waves(case: Case, offset_s: float, width_s: float, height_v: float) -> Case:
    """Add a Gaussian wave to each beat."""
    volts = case.volts.copy()
    for peak_s in case.beats_s + offset_s:
        ticks = np.arange(max(int((peak_s - 0.3) * FS), 0), min((peak_s + 0.3) * FS, len(volts)))
        volts[ticks.astype(int)] += height_v * np.exp(-0.5 * ((ticks / FS - peak_s) / width_s) ** 2)
    return replace(case, volts=volts)


def drawn(rng: Generator, length_s: float, bpm: float) -> Case:
    """Gaussian waves of random sizes, some of them absent."""
    intervals = 60 / bpm * (1 + rng.choice([0, 0.03, 0.1]) * rng.uniform(-1, 1, int(6 * length_s)))
    beats_s = np.cumsum(intervals) - rng.uniform(0, 50 / bpm)
    case = Case(np.zeros(int(length_s * FS)), beats_s[beats_s < length_s])
    squeeze, wide = min(75 / bpm, 1.2) ** 0.5, rng.uniform(0.6, 2.0 if bpm < 200 else 1.4)
    case = with_waves(case, 0, 0.01 * wide, 1e-3)
    for offset_s, width_s, most_v in (
        (-0.17 * squeeze, 0.022 * squeeze, 0.25e-3),
        (-0.028 * wide, 0.008 * wide, -0.25e-3),
        (0.03 * wide, 0.009 * wide, -0.6e-3),
        (0.27 * squeeze, 0.045 * squeeze, 0.5e-3),
    ):
        case = with_waves(case, offset_s, width_s, most_v * max(rng.uniform(-0.2, 1), 0))
    return replace(case, volts=case.volts + rng.normal(0, rng.uniform(0, 2e-5), len(case.volts)))


def tall_t(case: Case, rng: Generator) -> Case:
    """T waves of either sign, up to twice as tall as the complex."""
    squeeze = min(np.median(np.diff(case.beats_s)), 1.3) ** 0.5
    height_v = rng.choice([1, 1, -1]) * rng.uniform(0.5, 2) * case.swing_v
    width_s = rng.uniform(0.025, 0.055) * squeeze
    return with_waves(case, rng.uniform(0.24, 0.37) * squeeze, width_s, height_v)


def tall_p(case: Case, rng: Generator) -> Case:
    """P waves up to 0.7 times as tall as the complex. In a slow rhythm every other is blocked."""
    intervals_s = np.diff(case.beats_s, prepend=-np.inf)
    blocked_s = (case.beats_s - intervals_s / 2)[(intervals_s > 1.1) & (intervals_s < 3)]
    atria = replace(case, beats_s=np.append(case.beats_s[intervals_s > 0.55], blocked_s))
    height_v = rng.choice([1, -1]) * rng.uniform(0.1, 0.7) * case.swing_v
    waves = with_waves(atria, -rng.uniform(0.14, 0.28), rng.uniform(0.018, 0.03), height_v)
    return replace(case, volts=waves.volts)


def paced(case: Case, rng: Generator) -> Case:
    """Spikes of 1 to 20 mV before most or all beats: atrial ones, ventricular ones or both."""
    height_v, width_s = rng.choice([1, -1]) * 1e-3 * 20 ** rng.random(), rng.uniform(0.4e-3, 2e-3)
    atrial_s, ventricular_s = rng.uniform(0.12, 0.3), rng.uniform(0.025, 0.07)
    has_room = np.diff(case.beats_s, prepend=-1) > atrial_s + 0.2
    chosen = has_room & (rng.random(len(has_room)) < rng.choice([1, 1, 0.5]))
    spiked, recharge = replace(case, beats_s=case.beats_s[chosen]), max(rng.uniform(-0.4, 0.2), 0)
    for lead_s in ([atrial_s], [ventricular_s], [atrial_s, ventricular_s])[rng.integers(3)]:
        spiked = with_waves(spiked, -lead_s, width_s, height_v)
        spiked = with_waves(spiked, 0.006 - lead_s, 0.003, -recharge * height_v)
        height_v *= rng.uniform(-1, 1)
    return replace(case, volts=spiked.volts)


def with_pauses(case: Case, rng: Generator) -> Case:
    """In some cases, drop complexes and their T waves, as a block of conduction does."""
    beats_s, volts = case.beats_s, case.volts.copy()
    intervals_s = np.diff(beats_s)
    usual_s = min(np.median(intervals_s), 0.9)
    inner = 1 + np.flatnonzero(np.minimum(intervals_s[:-1], intervals_s[1:]) > 0.85 * usual_s)
    dropped = inner[rng.random(len(inner)) < rng.choice([0, 0, 0, 0.07, 0.2])]
    length = int(0.65 * usual_s * FS)
    for first in (FS * (beats_s[dropped] - 0.11 * usual_s)).astype(int):
        volts[first : first + length] = np.linspace(volts[first], volts[first + length], length)
    return Case(volts, np.delete(beats_s, dropped))


def noisy(case: Case, rng: Generator, name: str, snr_db: float, half: int) -> Case:
    """Add noise from one half of a record of the noise stress test, scaled as that test does."""
    noise = lead(data_folder() / "nstdb" / name, int(rng.integers(2)))
    first = int((900 * half + rng.uniform(0, 800)) * noise.fs_hz)
    part = noise.signal_v[first : first + int(len(case.volts) * noise.fs_hz / FS) + 9]
    added = resample_poly(part - part.mean(), 25, 9, padtype="line")[: len(case.volts)]
    seconds = added[: len(added) // FS * FS].reshape(-1, FS)
    scale = case.swing_v / 8**0.5 / seconds.std(axis=1).mean() / 10 ** (snr_db / 20)
    case = with_pauses(case, rng)
    return replace(case, volts=case.volts + scale * added)


def converted(case: Case, rng: Generator) -> Trial:
    """The case behind a front end of random bandwidth and step, at times with mains hum."""
    step_v, keep = rng.choice([5e-6, 14e-6, DEFAULT_STEP_V, DEFAULT_STEP_V]), rng.uniform(0, 0.5)
    volts = lfilter([1 - keep], [1, -keep], case.volts) * rng.choice([1, -1])
    if rng.random() < 0.08 and np.median(np.diff(case.beats_s)) > 0.5:
        mains_hz = rng.choice([50, 60]) + rng.normal(0, 0.1)
        volts += case.swing_v * rng.uniform(0.1, 1) * np.sin(2 * np.pi * mains_hz * case.time_s)
    volts += rng.normal(rng.random() * step_v, 4e-6, len(volts))
    codes = np.round(volts[: len(volts) // 4 * 4] / step_v).reshape(-1, 4)
    return Trial((step_v * codes.mean(axis=1)).astype(np.float32), step_v, case.beats_s)


def cases(kind: str, records: Sequence[Path], rng: Generator, half: int) -> Iterator[Case]:
    """One case of a kind from each record, and for some kinds a drawn one after every fifth."""
    change: Callable[[Case, Generator], Case] = {
        "fast": with_pauses,
        "tall T": tall_t,
        "tall P": tall_p,
        "paced": paced,
        "motion": lambda case, rng: noisy(case, rng, "em", rng.uniform(3, 24), half),
        "muscle": lambda case, rng: noisy(case, rng, "ma", rng.uniform(3, 24), half),
    }.get(kind, lambda case, _: case)
    for count, record in enumerate(records):
        recording = lead(record, int(rng.random() < 0.3))
        bpm = 60 / np.median(np.diff(recording.annotations.time_s))
        speed = min(rng.uniform(110, 300) / bpm, 6) if kind == "fast" else rng.uniform(0.75, 1.3)
        yield change(stretch(recording, rng, 20, speed), rng)
        if count % 5 == 0:
            bpm = rng.uniform(150, 310) if kind == "fast" else rng.uniform(30, 130)
            yield change(drawn(rng, 20, bpm), rng)


KINDS = ("plain", "fast", "tall T", "tall P", "paced", "motion", "muscle")
