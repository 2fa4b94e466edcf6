"""The fixed setting that switching must beat: the least power for the high mode's noise and range.

At each current and resolution, the best gain is the highest that leaves the range, and the best
rate is the lowest that is quiet enough. A bench takes time, so a current or a resolution is
measured only if a lower bound on its power is under the best so far. The bounds take it that more
current draws more power and gives no more noise.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....analog.adc.circuit import LONGEST_PERIOD_S
from ....analog.adc.fast import AdcModel
from ....analog.adc.parameters import MAX_BITS, MAX_SAMPLE_RATE, MIN_BITS, MIN_SAMPLE_RATE
from ....analog.lna.parameters import topology_of
from ....analog.lna.user_amplifier import ignored_keys
from ....common.errors import CutShort, NanoafeError
from ...design import Design
from .held import Amplifier, HeldFrontEnd, Part
from .setting import CURRENT, GAIN, Setting

_RATE_STEP_HZ = 5.0
# Two benches of one gain differ by rounding, and a surplus this small is not worth another.
_ROUNDING_DB, _SURPLUS_DB = 1e-4, 0.02
_GAIN_TRIALS = 4
_SLOW_RATE = 1 / LONGEST_PERIOD_S  # up to which the ADC has one bench


@dataclass(frozen=True)
class FixedSetting:
    """A setting held throughout, and what its LNA, buffer, ADC and decimator draw."""

    setting: Setting
    power_w: float


class _Converter(NamedTuple):
    """What a bound needs of an ADC: measured, or better than the real one can be."""

    energy_j: float
    lsb_v: float
    noise_vrms: float


def cheapest_fixed(design: Design, level: str, seed: int, high: Setting) -> FixedSetting:
    """The least power with no more noise and no less range than `high`, which may be it."""
    held = HeldFrontEnd(design, level, (_SLOW_RATE, MAX_SAMPLE_RATE), seed)
    try:
        return _Search(held, high).run()
    except CutShort as error:
        raise CutShort(
            "A bench of the search for the best fixed setting did not finish, so the fair saving "
            f"is unknown. {error}"
        ) from None


class _Search:
    def __init__(self, held: HeldFrontEnd, high: Setting) -> None:
        self.held, self.high = held, high
        self.best = FixedSetting(high, sum(held.power(high)))
        amplifier, self.high_adc = held.parts(high)
        self.noise_v, self.range_v = held.noise_vrms(high), amplifier.range_v(self.high_adc)
        # The contacts' noise hardly depends on the setting.
        self.electrode_v = 0.95 * held.stages(high)["electrode"]
        self.rates = _rates(held.design, high.sample_rate)
        ignored, topology = ignored_keys(held.design.lna), topology_of(held.design.lna)
        self.currents = (self.high.current,) if CURRENT in ignored else topology.currents
        self.gains_db = (self.high.gain_db,) * 2 if GAIN in ignored else topology.gains_db

    def run(self) -> FixedSetting:
        start = self.high.bits
        self._try_currents(start, self.high_adc)
        for step, end in ((1, MAX_BITS), (-1, MIN_BITS)):
            seen = [_figures(self.high_adc)]
            for bits in range(start + step, end + step, step):
                seen.append(_at_best(seen, bits, step))
                if next(self._promising(seen[-1]), None) is None:
                    continue
                if adc := _if_it_works(self.held.converter(bits, _SLOW_RATE)):
                    seen[-1] = _figures(adc)
                    self._try_currents(bits, adc)
        return self.best

    def _try_currents(self, bits: int, adc: AdcModel) -> None:
        for current, least_rate in self._promising(_figures(adc)):
            self._try(current, bits, adc, least_rate)

    def _promising(self, converter: _Converter) -> Iterator[tuple[float, float]]:
        """Each current that may beat the best so far, with the least rate that it can need."""
        # Some currents, with the measured amplifiers below and above them.
        spans: list[tuple[Sequence[float], Amplifier | None, Amplifier | None]]
        spans = [(self.currents, None, None)]
        while spans:
            currents, below, above = spans.pop()
            if not currents or self._least_rate(below, above, converter) is None:
                continue
            index = self._next_to_measure(currents)
            amplifier = _if_it_works(self.held.amplifier(currents[index], self.high.gain_db))
            if amplifier is None:
                spans.append(([*currents[:index], *currents[index + 1 :]], below, above))
                continue
            if rate := self._least_rate(amplifier, amplifier, converter):
                yield currents[index], rate
            spans += [
                (currents[index + 1 :], amplifier, above),
                (currents[:index], below, amplifier),
            ]

    def _next_to_measure(self, currents: Sequence[float]) -> int:
        """One that the modes have measured; else the best one's neighbour, which bounds most."""
        place = self.currents.index(self.best.setting.current)
        for current in (
            self.high.current,
            self.currents[0],
            *self.currents[max(place - 1, 0) : place + 2],
        ):
            if current in currents:
                return currents.index(current)
        return len(currents) // 2

    def _least_rate(
        self, below: Amplifier | None, above: Amplifier | None, converter: _Converter
    ) -> float | None:
        """A bound for the currents from one amplifier to another, or None if they cannot win.

        It is the rate that the ADC's noise would need if nothing aliased and only the LNA clipped.
        """
        room = self.noise_v**2 - self.electrode_v**2 - (above.noise_vrms**2 if above else 0)
        if room <= 0:
            return None
        gain = max((self._most_gain(each) for each in (below, above) if each), default=math.inf)
        band = self.held.design.band
        width_hz = min(band.high, self.rates[0] / 2) - band.low
        of_adc = (converter.lsb_v**2 / 12 + converter.noise_vrms**2) / gain**2
        rate = max(2 * width_hz * of_adc / room, self.rates[0])
        bound_w = (below.steps.power_w if below else 0) + rate * converter.energy_j
        return rate if bound_w < self.best.power_w and rate <= self.rates[-1] else None

    def _most_gain(self, amplifier: Amplifier) -> float:
        room_db = self._room_db(amplifier, amplifier.steps.limit_v, self.high.gain_db)
        return amplifier.steps.gain * 10 ** (room_db / 20)

    def _room_db(self, amplifier: Amplifier, swing_v: float, gain_db: float) -> float:
        """How far the gain can rise before a swing at the output is less than the input range."""
        needed_v = amplifier.steps.gain * (self.range_v + amplifier.uncancelled_v)
        room_db = 20 * math.log10(max(swing_v, 1e-12) / max(needed_v, 1e-12))
        return min(room_db, self.gains_db[1] - gain_db)

    def _highest_gain(self, current: float, adc: AdcModel) -> float | None:
        gain_db, found = self.high.gain_db, None
        for _ in range(_GAIN_TRIALS):
            amplifier = _if_it_works(self.held.amplifier(current, gain_db))
            if amplifier is None:
                break
            swing_v = min(amplifier.steps.limit_v, adc.range_v)
            room_db = self._room_db(amplifier, swing_v, gain_db)
            if room_db >= -_ROUNDING_DB:
                found = max(found or gain_db, gain_db)
                if room_db < _SURPLUS_DB:
                    break
            gain_db = max(math.floor(100 * (gain_db + room_db) + 1e-6) / 100, self.gains_db[0])
        return found

    def _try(self, current: float, bits: int, adc: AdcModel, least_rate: float) -> None:
        """Keep the lowest rate that is quiet enough, if it beats the best."""
        if (gain_db := self._highest_gain(current, adc)) is None:
            return
        amplifier = self.held.parts(Setting(current, gain_db, bits, self.rates[0]))[0]
        most_rate = (self.best.power_w - amplifier.steps.power_w) / adc.resting_energy_j
        rates = self.rates[(self.rates >= 0.99 * least_rate) & (self.rates <= most_rate)].tolist()

        def is_quiet(rate: float) -> bool:
            # Noise needs no bench of the ADC at each rate: only the winner must keep up with it.
            stages = self.held.stages(Setting(current, gain_db, bits, rate), adc=adc)
            return math.hypot(*stages.values()) <= self.noise_v * (1 + 1e-9)

        if not rates or not is_quiet(rates[-1]):
            return
        setting = Setting(current, gain_db, bits, rates[bisect_left(rates, True, key=is_quiet)])
        try:
            power_w = sum(self.held.power(setting))
        except CutShort:
            raise
        except NanoafeError:  # the ADC cannot keep up with that rate
            return
        if power_w < self.best.power_w:
            self.best = FixedSetting(setting, power_w)


def _if_it_works(part: Part | NanoafeError) -> Part | None:
    """None for a circuit that fails its bench. One whose bench was cut short may be the best."""
    if isinstance(part, CutShort):
        raise part
    return None if isinstance(part, NanoafeError) else part


def _rates(design: Design, high_rate: float) -> np.ndarray:
    """Those that carry as much of the band as the high mode, and that any decimator can divide."""
    output = design.decimator.rate or MAX_SAMPLE_RATE
    least = max(min(2 * design.band.high, high_rate, output), MIN_SAMPLE_RATE)
    steps = _RATE_STEP_HZ * np.arange(math.ceil(least / _RATE_STEP_HZ), output / _RATE_STEP_HZ)
    multiples = output * np.arange(1, MAX_SAMPLE_RATE // output + 1)
    return np.unique([least, *steps, *multiples])


def _figures(adc: AdcModel) -> _Converter:
    return _Converter(adc.resting_energy_j, adc.lsb_v, adc.noise_vrms)


def _at_best(seen: list[_Converter], bits: int, step: int) -> _Converter:
    """The best that an ADC can be, one bit on from the last of these.

    A bit doubles the array, which at most halves the noise power, and adds one comparison. So the
    energy is convex in the bits, and grows at least in proportion to them and at most twofold.
    """
    last = seen[-1]
    if step < 0:
        return _Converter(last.energy_j / 2, 2 * last.lsb_v, 0.95 * last.noise_vrms)
    energy_j = last.energy_j * bits / (bits - 1)
    if len(seen) > 1:
        energy_j = max(energy_j, 2 * last.energy_j - seen[-2].energy_j)
    return _Converter(energy_j, last.lsb_v / 2, last.noise_vrms / math.sqrt(2))
