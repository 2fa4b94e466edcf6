"""What a run cost and what it kept: power by block, data rate, SNR and clipping."""

import math
from dataclasses import dataclass

import numpy as np

from ....digital.backend import HIGH
from ....digital.decimator import word_bits
from ....digital.mcu.fifo import acquire
from ....digital.mcu.platform import load_platform
from ....digital.radio import radio_power
from ...design import Design
from ...scoring import COVER_S
from .kernel import NO_SAMPLE, NOISE, SHAPE, SIGNAL
from .player import Trace
from .setting import SettingPower, setting_power


@dataclass(frozen=True)
class NodePower:
    """The mean power of each block, in watts."""

    lna: float
    buffer: float
    adc: float
    dsp: float
    mcu: float
    radio: float
    total: float


@dataclass(frozen=True)
class Snr:
    """The signal over what noise, mains, clipping and quantisation add to the samples, in dB."""

    qrs: float | None  # within 40 ms of a beat
    rest: float | None


@dataclass(frozen=True)
class ShapeError:
    """What the modes' delay, bandwidth and skipped samples change, as a share of the signal."""

    qrs: float | None
    rest: float | None


@dataclass(frozen=True, eq=False)
class ModeRuns:
    """The span as runs of one mode: run i holds from `edges_s[i]` to `edges_s[i + 1]`."""

    edges_s: np.ndarray
    modes: np.ndarray

    @property
    def high_s(self) -> np.ndarray:
        """The start and end of each run of the high mode."""
        return np.column_stack([self.edges_s[:-1], self.edges_s[1:]])[self.modes == HIGH]

    def shares(self, count: int) -> np.ndarray:
        """The share of the time in each of `count` modes."""
        seconds = np.bincount(self.modes, np.diff(self.edges_s), count)
        return seconds / seconds.sum()


@dataclass(frozen=True, eq=False)
class Accounts:
    """The power of one run, in watts."""

    power: NodePower
    mode_w: np.ndarray  # LNA, buffer, ADC and decimator, while in each mode
    always_high_w: float  # the same, had they stayed in the high mode
    logic_w: dict[str, float]  # the pieces of `power.dsp`
    control_w: float  # the part of it that is only there to switch modes
    front_end: SettingPower  # the mean over the modes
    data_rate_bps: float
    mcu_strategy: str

    @property
    def afe_w(self) -> float:
        """The adaptive front end, with the logic that it needs."""
        return sum(self.front_end) + self.control_w

    @property
    def blocks_w(self) -> dict[str, float]:
        """The whole node, with the decimator and the control logic in the front end."""
        return {
            "MCU": self.power.mcu,
            "radio": self.power.radio,
            "front end": self.afe_w,
            "detection": self.power.dsp - self.control_w - self.front_end.decimator,
        }


def mode_runs(trace: Trace) -> ModeRuns:
    """The modes that held during the span."""
    held = trace.modes[trace.span.start + 1 : trace.span.stop + 1]
    firsts = np.concatenate([[0], np.flatnonzero(held[1:] != held[:-1]) + 1])
    edges = trace.span.start + np.append(firsts, len(held))
    return ModeRuns(edges / trace.chain.tick_rate, held[firsts])


def keep_accounts(trace: Trace, runs: ModeRuns, design: Design, own_w: float | None) -> Accounts:
    """Charge each block for what it really did. `own_w` is the power of a user's controller."""
    chain, duration_s = trace.chain, trace.duration_s
    shares = runs.shares(len(chain.settings))
    conversions = trace.tallies["conversions"]
    high_share = chain.ratio(HIGH) / (chain.slots * chain.divide(HIGH))  # of the slots
    as_if = trace.tallies["as_if_high"].sum(axis=0) * high_share + conversions[HIGH]
    always_high = _mode_power(trace, design, HIGH, _energy(trace, HIGH, as_if) / duration_s)
    in_modes = [
        _mode_power(trace, design, mode, _converting_w(trace, mode, share * duration_s))
        for mode, share in enumerate(shares)
    ]
    mean = SettingPower(*(shares @ in_modes).tolist())

    logic = trace.findings.power
    control = logic.control | ({} if own_w is None else {"own controller": own_w})
    decimator = {"decimator": mean.decimator} if chain.slots > 1 else {}
    taken = trace.words[trace.span.start : trace.span.stop] != NO_SAMPLE
    mcu = acquire(load_platform(design.mcu), taken, chain.tick_rate)
    sample_bits = conversions.sum(axis=1) @ _bits_sent(trace)
    rate_bps = (sample_bits + _format_changes(trace, runs) * design.radio.marker_bits) / duration_s
    blocks = [
        mean.lna,
        mean.buffer,
        mean.adc,
        sum((decimator | control | logic.features).values()),
        mcu.power_w,
        radio_power(design.radio, rate_bps),
    ]
    return Accounts(
        power=NodePower(*map(float, [*blocks, sum(blocks)])),
        mode_w=np.sum(in_modes, axis=1),
        always_high_w=sum(always_high),
        logic_w=decimator | control | logic.features,
        control_w=sum(control.values()),
        front_end=mean,
        data_rate_bps=float(rate_bps),
        mcu_strategy=mcu.plan.strategy,
    )


def signal_quality(trace: Trace, beats_s: np.ndarray) -> tuple[Snr, ShapeError]:
    """Both, near the given beats and away from them, over the blocks wholly in the span."""
    first = math.ceil(trace.span.start / trace.block_ticks)
    errors = trace.errors[first : trace.span.stop // trace.block_ticks]
    blocks_hz = trace.chain.tick_rate / trace.block_ticks
    near = np.zeros(len(errors), bool)
    windows = np.rint((beats_s[:, None] + [-COVER_S, COVER_S]) * blocks_hz).astype(int) - first
    for begin, end in np.maximum(windows, 0).tolist():
        near[begin:end] = True
    sums = [errors[part].sum(axis=0, dtype=float) for part in (near, ~near)]
    snr = Snr(*(_decibels(each[SIGNAL], each[NOISE]) for each in sums))
    # A flat line leaves only rounding errors as its signal.
    shares = (
        math.sqrt(each[SHAPE] / each[SIGNAL]) if each[SIGNAL] > 1e-9 * each[NOISE] else None
        for each in sums
    )
    return snr, ShapeError(*shares)


def clipped_share(trace: Trace) -> float:
    """The share of the span in which the LNA was limiting or the ADC was at an end code."""
    return float(trace.tallies["clipped"].sum() / len(trace.span))


def _energy(trace: Trace, mode: int, conversions: np.ndarray) -> float:
    energy_j = trace.chain.adcs[mode].energy_j
    return float(conversions[: len(energy_j)] @ energy_j)


def _mode_power(trace: Trace, design: Design, mode: int, converting_w: float) -> SettingPower:
    chain, settings = trace.chain, trace.chain.settings
    loaded_w, adc = chain.lna.power_w[mode], chain.adcs[mode]
    return setting_power(
        design, settings[mode], loaded_w, chain.buffer_w, adc, converting_w, settings
    )


def _bits_sent(trace: Trace) -> list[float]:
    """For each mode, the bits that the radio sends for one conversion."""
    chain = trace.chain
    ratios = map(chain.ratio, range(len(chain.settings)))
    return [word_bits(s.bits, n) / n for s, n in zip(chain.settings, ratios, strict=True)]


def _converting_w(trace: Trace, mode: int, held_s: float) -> float:
    """A mode's conversion power on the codes that it saw, or on all codes if it never held."""
    if held_s > 0:
        return _energy(trace, mode, trace.tallies["conversions"][mode]) / held_s
    return trace.chain.settings[mode].sample_rate * float(trace.chain.adcs[mode].energy_j.mean())


def _format_changes(trace: Trace, runs: ModeRuns) -> int:
    """How often the samples' meaning changes, which the radio must mark."""
    formats = np.array([(s.gain_db, s.bits, s.sample_rate) for s in trace.chain.settings])
    return int(np.diff(formats[runs.modes], axis=0).any(axis=1).sum())


def _decibels(signal: float, error: float) -> float | None:
    return 10 * math.log10(signal / error) if error > 0 and signal > 1e-9 * error else None
