"""The independent sources as they are once the circuit has run for ever."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ...common.errors import InputError
from ...common.units import format_quantity
from ..spice.statements import number
from .models import spice_number
from .network import IndependentSource, Network, instance

MAX_MULTIPLE = 256
# A period is often typed to four digits: 333.3u for 3 kHz.
_ROUNDING = 1e-3
# ngspice gives an edge of no length the transient's step, which a periodic analysis does not have.
_DEFAULT_EDGE = 1e-4
_SAME_TIME = 1e-12
_WAVEFORM = re.compile(r"\b(pulse|sine?|pwl|exp|sffm|am|trnoise|trrandom|external)\b(.*)")
_NUMERIC = re.compile(r"[-+]?\.?\d")


@dataclass(frozen=True, eq=False)
class Wave:
    """Straight lines through the corners of one cycle, or a sine about their level.

    Without a period it is a constant.
    """

    levels: np.ndarray
    corners: np.ndarray  # in cycles
    period: float = 0.0
    amplitude: float = 0.0
    phase: float = 0.0  # in cycles

    def at(self, cycles: np.ndarray | float) -> np.ndarray:
        """The value after so many of its own cycles."""
        lines = np.interp(cycles, self.corners, self.levels, period=1.0)
        return lines + self.amplitude * np.sin(2 * np.pi * (cycles + self.phase))


@dataclass(frozen=True, eq=False)
class Clocks:
    """Every source. The analysis counts its time from `origin`, a quiet moment of the deck's."""

    period: float
    origin: float
    waves: dict[IndependentSource, Wave]
    warnings: tuple[str, ...]

    @property
    def repeats(self) -> int:
        """How often the sources, all together, repeat in the period; 0 if they are all constant."""
        return math.gcd(*(_multiple(wave, self.period) for wave in self.waves.values()))

    @property
    def fastest(self) -> int:
        """The most cycles that any source makes in the period."""
        return max(1, *(_multiple(wave, self.period) for wave in self.waves.values()))

    def local(self, deck_time: np.ndarray | float) -> np.ndarray:
        """A time of the deck's as one in the period."""
        return np.mod(deck_time - self.origin, self.period)

    def corners(self) -> np.ndarray:
        """Where any source has a corner."""
        return self.local(np.concatenate([_corners(w, self.period) for w in self.waves.values()]))

    def cards(self, periods: int) -> list[str]:
        """The sources' lines for a transient of so many periods. With 0, they are held."""
        return [
            " ".join([source.name, *source.nodes, self._value(wave, periods)])
            for source, wave in self.waves.items()
        ]

    def _value(self, wave: Wave, periods: int) -> str:
        rate = _multiple(wave, self.period) / self.period
        if not rate or not periods:
            return f"dc {number(wave.at(self.origin * rate))}"
        if wave.amplitude:
            degrees = 360 * (wave.phase + self.origin * rate)
            values = wave.levels[0], wave.amplitude, rate, 0, 0, degrees
            return f"sin({' '.join(map(number, values))})"
        one = np.append(0.0, np.sort(self.local(_corners(wave, self.period))))
        time = np.append((one + self.period * np.arange(periods)[:, None]), periods * self.period)
        points = np.column_stack([time, wave.at((time + self.origin) * rate)])
        return f"pwl({' '.join(map(number, points.ravel()))})"


def read_clocks(network: Network, period: float, signal: str, sample_s: float | None) -> Clocks:
    """The sources, unless one of them does not repeat with the period."""
    waves, warnings = {}, []
    for source in network.sources.values():
        wave, note = _read(source)
        if source.name == signal and wave.period and (wave.amplitude or not _fits(wave, period)):
            rest = wave.levels[0] if wave.amplitude else wave.at(0.0)
            wave, note = _constant(float(rest)), "is the input, so it is held at its resting value"
        if note:
            unit = "V" if source.name[0] == "v" else "A"
            level = format_quantity(wave.levels[0], unit)
            warnings.append(f"{instance(source.name)} {note}, {level}.")
        waves[source] = wave
    _require_one_period(waves, period)
    events = [_corners(wave, period) for wave in waves.values()]
    events.append(np.array([] if sample_s is None else [sample_s]))
    return Clocks(period, _quiet_time(np.concatenate(events), period), waves, tuple(warnings))


def _require_one_period(waves: dict[IndependentSource, Wave], period: float) -> None:
    def named(sources: list[IndependentSource]) -> str:
        rates = [format_quantity(1 / waves[source].period, "Hz", 5) for source in sources]
        return ", ".join(f"{instance(s.name)} at {r}" for s, r in zip(sources, rates, strict=True))

    clock = format_quantity(1 / period, "Hz", 5)
    running = [source for source, wave in waves.items() if wave.period]
    misfits = [source for source in running if not _fits(waves[source], period)]
    if misfits and len(misfits) == len(running):
        raise InputError(
            f"The clock of {clock} is not the deck's, which runs {named(misfits[:6])}. "
            "Give the frequency at which all its sources repeat."
        )
    if misfits:
        raise InputError(
            f"The deck has a second clock that is no multiple of {clock}: {named(misfits[:6])}. "
            "Hold it still, or give the frequency at which all the sources repeat."
        )
    if fast := [source for source in running if _multiple(waves[source], period) > MAX_MULTIPLE]:
        raise InputError(
            f"The deck runs {named(fast[:6])}, which is over {MAX_MULTIPLE} times the clock of "
            f"{clock}. Give the frequency at which all its sources repeat, or slow that one."
        )


def _multiple(wave: Wave, period: float) -> int:
    return round(period / wave.period) if wave.period else 0


def _fits(wave: Wave, period: float) -> bool:
    return abs(_multiple(wave, period) * wave.period / period - 1) <= _ROUNDING


def _corners(wave: Wave, period: float) -> np.ndarray:
    count = 0 if wave.amplitude else _multiple(wave, period)
    return (wave.corners + np.arange(count)[:, None]).ravel() * period / max(count, 1)


def _quiet_time(events: np.ndarray, period: float) -> float:
    """The middle of the first long gap between the events."""
    if not len(events):
        return 0.0
    times = np.sort(np.mod(events, period))
    gaps = np.diff(times, append=times[0] + period)
    first = np.argmax(gaps > gaps.max() / 2)
    return float(times[first] + gaps[first] / 2)


def _constant(level: float) -> Wave:
    return Wave(np.array([level]), np.zeros(1))


def _read(source: IndependentSource) -> tuple[Wave, str]:
    """A source's wave, and what was assumed of it."""
    text = re.sub(r"[(),]", " ", source.value)
    found = _WAVEFORM.search(text)
    if not found:
        level = re.search(r"(?:^\s*|\bdc[ =]+)([-+]?\.?\d\S*)", text)
        return _constant(spice_number(level[1]) if level else 0.0), ""
    kind, words = found[1], found[2].split()
    count = next((at for at, word in enumerate(words) if not _NUMERIC.match(word)), len(words))
    values = [spice_number(word) for word in words[:count]]
    ended = "does not repeat, so it is held at its last value"
    if kind == "pulse" and len(values) >= 2:
        low, high, delay, rise, fall, width, cycle, pulses = [*values, *[0.0] * 6][:8]
        if not cycle or pulses:
            return _constant(low if width else high), ended
        rise, fall = rise or _DEFAULT_EDGE * cycle, fall or _DEFAULT_EDGE * cycle
        times = np.cumsum([0, rise, width, fall])
        return _lines(times, np.array([low, high, high, low]), cycle, delay), ""
    if kind == "pwl" and len(values) >= 2:
        named = dict(word.split("=", 1) for word in words[count:] if "=" in word)
        times, levels = np.array(values[:-1:2]), np.array(values[1::2])
        start, delay = spice_number(named.get("r", "-1")), spice_number(named.get("td", "0"))
        if not 0 <= start < times[-1]:
            return _constant(levels[-1]), ended if np.ptp(levels) else ""
        kept = times >= start
        return _lines(times[kept] - start, levels[kept], times[-1] - start, start + delay), ""
    if kind.startswith("sin") and len(values) >= 2:
        level, amplitude, rate, delay, damping, degrees = [*values, *[0.0] * 4][:6]
        if not amplitude or damping > 0:
            return _constant(level), ended if amplitude else ""
        if rate > 0 and not damping:
            phase = degrees / 360 - delay * rate
            return Wave(np.array([level]), np.zeros(1), 1 / rate, amplitude, phase), ""
    if kind == "exp" and values:
        return _constant(values[0]), ended
    raise InputError(
        f"The periodic analysis cannot handle the {kind.upper()} source {instance(source.name)}. "
        "Make it a constant, or a PULSE, SIN or repeating PWL source with its period given."
    )


def _lines(times: np.ndarray, levels: np.ndarray, cycle: float, delay: float) -> Wave:
    """A cycle that starts after `delay`. Where it ends on another level, it jumps back."""
    if not np.ptp(levels):
        return _constant(levels[0])
    corners = times / cycle
    last = np.interp(1.0, corners, levels)
    kept = corners < 1 - _SAME_TIME
    corners, levels = corners[kept], levels[kept]
    if abs(last - levels[0]) > 1e-6 * np.ptp(levels):
        end = max(1 - _DEFAULT_EDGE, (1 + corners[-1]) / 2)
        corners, levels = np.append(corners, end), np.append(levels, last)
    is_jump = (np.diff(corners, prepend=-1.0) <= 0) & (np.diff(levels, prepend=0.0) != 0)
    corners, distinct = np.unique(corners + is_jump * _DEFAULT_EDGE**2, return_index=True)
    return Wave(levels[distinct], np.mod(corners + delay / cycle, 1.0), cycle)
