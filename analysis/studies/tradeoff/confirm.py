"""The chosen design in ngspice, whole and with signals playing, against what the search believed.

The search adds up small-signal noise, the power at rest and the ADC's bit weights. None of those
sums is used here: the figures are read from new transients, so a wrong sum shows.
"""

import math
from dataclasses import dataclass

import numpy as np

from ....analog.adc.bench import convert_few
from ....analog.adc.circuit import build_circuit
from ....analog.lna.circuit import transient
from ....analog.lna.in_loop import prepare_loop
from ....analog.lna.parameters import is_published, shared_process
from ....analog.lna.steps import chopped_poles, settling_span
from ....analog.lna.waves import mean_current, means
from ....analog.spice import run
from ....common.progress import progress
from ....recordings.excerpt import Excerpt
from ...result import details
from ..cosim.run import simulate
from ..cosim.setting import Setting
from .figures import Corner
from .measures import NOISE, RANGE

LARGE_TONE = "large_tone_v"
_NOISE_S = {"macro": 1.0, "transistor": 0.2}
_LEAD_IN_S = 0.02
_LEAST_BINS = 20
_TONE_HZ, _TONE_STEPS, _TONE_HARMONICS = 13.7, 12, 3
_LARGE_HZ, _LARGE_SHARE = 50.0, 0.9
_BEAT_S = 0.06
_POWER_TOLERANCE, _SHAPE_TOLERANCE = 0.03, 0.05
# Transistors clip softly, and a range usually ends where they have lost 1 dB. The macro model is
# linear up to its limit, so it gets no such allowance.
_COMPRESSION = 0.11


@dataclass(frozen=True)
class SpiceCheck:
    """One figure, as expected and as ngspice gave it. The tolerance is a share of the first."""

    name: str
    expected: float
    spice: float
    tolerance: float
    ok: bool


def confirm(
    corner: Corner,
    setting: Setting,
    expected: dict[str, float],
    needed_v: float,
    excerpt: Excerpt | None,
) -> list[SpiceCheck]:
    """Hold a design's `expected` measures at one corner against ngspice.

    `needed_v` is the input range that the specs ask for, or 0.
    """
    large_v = max(_LARGE_SHARE * needed_v, expected[RANGE] / 2)
    clips_hard = corner.level == "macro" and is_published(corner.design.lna)
    may_lose = _SHAPE_TOLERANCE if clips_hard else _COMPRESSION
    with progress("Confirming in ngspice"):
        lna_w, peak = _large_tone(corner, setting, large_v)
        adc_w = _adc_w(corner, setting)
        checks = [
            _check("lna_power_w", expected["lna_power_w"], lna_w, _POWER_TOLERANCE),
            _check("adc_power_w", expected["adc_power_w"], adc_w, _POWER_TOLERANCE),
            _check(LARGE_TONE, large_v, peak, may_lose),
            _noise(corner, setting, expected),
        ]
        return checks + (_beat(corner, setting, excerpt) if excerpt else [])


def _check(name: str, expected: float, spice: float, tolerance: float) -> SpiceCheck:
    agrees = abs(spice - expected) <= tolerance * expected
    return SpiceCheck(name, float(expected), float(spice), tolerance, bool(agrees))


def _large_tone(corner: Corner, setting: Setting, amplitude_v: float) -> tuple[float, float]:
    """The LNA's power while a tone plays, and the tone's peak as its output shows it."""
    circuit = corner.circuit(setting.current, setting.gain_db, setting.bits)
    start, width = settling_span(circuit), circuit.whole_periods(250e-6)
    edges = start + width * np.arange(math.ceil(1 / _LARGE_HZ / width) + 1)
    deck = circuit.bench.with_params({"tone1": amplitude_v, "ftone1": _LARGE_HZ})
    waves = run(deck, transient(edges[-1]), ["out", "supply_charge"])
    gain = float(abs(chopped_poles(circuit).at(_LARGE_HZ)))
    power_w = circuit.supply * mean_current(waves, "supply_charge", start, edges[-1])
    power_w -= corner.parts(setting)[0].buffer_w
    return power_w, float(np.ptp(means(waves, "out", edges))) / 2 / gain


def _adc_w(corner: Corner, setting: Setting) -> float:
    """The power of whole conversions at the design's own rate, of inputs round the baseline."""
    design = corner.steady(setting)
    process = shared_process(design.lna, design.process)
    circuit = build_circuit(design.adc, process, corner.level, corner.seed)
    converted = convert_few(circuit, [circuit.lsb_v * step for step in (0.2, -1.2, 1.2, -0.2)])
    return setting.sample_rate * float(converted.energy_j.mean()) + converted.static_power_w


def _noise(corner: Corner, setting: Setting, expected: dict[str, float]) -> SpiceCheck:
    """What is left in the band when a tone is taken out of the codes, over the tone's own gain."""
    amplitude_v = min(_TONE_STEPS * expected["step_v"], 0.4 * expected[RANGE])
    amplitude_v = amplitude_v or expected["step_v"]
    volts = _sampled_tone(corner, setting, amplitude_v)
    time = np.arange(len(volts)) / setting.sample_rate
    phases = 2 * np.pi * _TONE_HZ * np.outer(np.arange(1, _TONE_HARMONICS + 1), time)
    terms = np.vstack([np.cos(phases), np.sin(phases), time, np.ones(len(time))]).T
    weights = np.linalg.lstsq(terms, volts)[0]
    gain = math.hypot(weights[0], weights[_TONE_HARMONICS]) / amplitude_v
    frequency = np.fft.rfftfreq(len(volts), 1 / setting.sample_rate)
    # So short a run has few bins in a narrow band, so the nearest ones stand in for it.
    band = corner.design.band
    inside = np.count_nonzero((frequency >= band.low) & (frequency <= band.high))
    bins = 1 + np.argsort(np.abs(frequency[1:] - (band.low + band.high) / 2), kind="stable")
    in_band = np.fft.rfft(volts - terms @ weights)[bins[: max(inside, _LEAST_BINS)]]
    freedom = 2 * len(in_band) - len(weights)
    width = inside if inside >= _LEAST_BINS else (band.high - band.low) / frequency[1]
    power = 2 * np.sum(np.abs(in_band / len(volts)) ** 2) * 2 * width / freedom
    # An rms from so few values scatters: allow three standard deviations more.
    tolerance = round(_SHAPE_TOLERANCE + 3 / math.sqrt(2 * freedom), 2)
    return _check(NOISE, expected[NOISE], math.sqrt(power) / max(gain, 1e-9), tolerance)


def _sampled_tone(corner: Corner, setting: Setting, amplitude_v: float) -> np.ndarray:
    """The codes, in volts at the ADC, of a tone through the electrodes and the chopping LNA."""
    design = corner.steady(setting).set({"electrode.mains": 0})
    steps = math.ceil(1e3 / setting.sample_rate)
    step_s = 1 / (setting.sample_rate * steps)
    time = np.arange(round((_LEAD_IN_S + _NOISE_S[corner.level]) / step_s)) * step_s
    outputs = []

    def on_sample(count: int, v_out: float) -> int:
        outputs.append(v_out)
        return 0

    settings = [(setting.current, setting.gain_db)]
    tone_v = amplitude_v * np.sin(2 * np.pi * _TONE_HZ * time)
    prepare_loop(
        *(corner.loaded(setting.bits), design.electrode, design.process, corner.level, settings),
        *(tone_v, step_s, 0, None, corner.seed),
    ).play(step_s * steps, on_sample)
    adc = corner.parts(setting)[1]
    held = np.array(outputs[round(_LEAD_IN_S * setting.sample_rate) :])
    held += adc.noise_vrms * np.random.default_rng([corner.seed, 2]).standard_normal(len(held))
    return adc.values_v[np.searchsorted(adc.edges, held, side="right")]


def _beat(corner: Corner, setting: Setting, excerpt: Excerpt) -> list[SpiceCheck]:
    """The height of one of the recording's beats at the LNA's output, in the fast model and not."""
    design = corner.steady(setting).set({"lna.noise": False})
    beats_s = simulate(excerpt, design, corner.seed).to_pandas("beats")["time_s"].to_numpy()
    beats_s = beats_s[(beats_s > excerpt.start_s + _BEAT_S) & (beats_s < excerpt.end_s - _BEAT_S)]
    if not len(beats_s):
        return []
    middle_s = float(beats_s[len(beats_s) // 2])
    beat = Excerpt(excerpt.recording, middle_s - _BEAT_S, middle_s + _BEAT_S, ())
    span = details(simulate(beat, design, corner.seed, spice_s=2 * _BEAT_S)).trace.spice
    assert span is not None
    fast_v, spice_v = (float(np.ptp(volts)) for volts in (span.fast_v, span.spice_v))
    return [_check("beat_height_v", fast_v, spice_v, _SHAPE_TOLERANCE)]
