"""One transient from the electrodes to the codes, and the gain, bandwidth and ENOB they show."""

import math
from dataclasses import dataclass

import numpy as np

from ...common.errors import SimulatorError
from ...common.units import format_quantity
from ..spice import Deck, Transient, run
from .chain import SignalChain
from .noise import sampled_power
from .response import Response

# The two tones' peaks, as shares of the input range. The upper one is small, as an ECG is there.
_SHARES = (0.5, 0.1)
_LEAST_SAMPLES, _MOST_SAMPLES = 40, 256
RESTING = 4  # conversions before the tones
_SETTLING_LAGS = 8
MAX_STEP_S = 20e-6
_BEFORE_HOLD_S = 0.5e-6  # the top plates take their sample a little before the first trial
_TIME_LIMIT_S = 3600.0  # a conversion in transistors takes seconds
_MOST_UNEXPLAINED = 0.1  # of the lower tone


@dataclass(frozen=True)
class Tones:
    """The stimulus. The lower tone makes one cycle in `count` samples, which follow `skipped`."""

    rate: float
    frequencies: tuple[float, float]
    peaks_v: tuple[float, float]
    skipped: int
    count: int

    @property
    def params(self) -> dict[str, float]:
        """For tones.cir."""
        tones = zip(("ftone1", "ftone2", "tone1", "tone2"), self.frequencies + self.peaks_v)  # noqa: B905
        return {"lead": RESTING / self.rate, "fade": 2 / self.rate, **dict(tones)}

    @property
    def transient(self) -> Transient:
        """Over all the conversions."""
        return Transient(MAX_STEP_S, (self.skipped + self.count) / self.rate)

    def fit(self, volts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each tone's peak in the last `count` samples, and what the two and a drift leave."""
        time = np.arange(self.count) / self.rate
        angles = 2 * np.pi * np.outer(time, self.frequencies)
        terms = np.column_stack([np.cos(angles), np.sin(angles), np.vander(time, 2)])
        weights = np.linalg.lstsq(terms, volts[-self.count :])[0]
        left = volts[-self.count :] - terms @ weights
        return np.hypot(weights[:2], weights[2:4]), left * math.sqrt(len(left) / (len(left) - 6))


@dataclass(frozen=True, eq=False)
class Codes:
    """What the whole netlist gave."""

    codes: np.ndarray
    given_v: np.ndarray  # what the ADC sampled for each


@dataclass(frozen=True, eq=False)
class CodeFigures:
    """What follows from the codes."""

    tones: Tones
    codes: Codes
    gains: np.ndarray  # at the two tones
    gain: float  # at 10 Hz
    bandwidth_hz: float
    enob: float
    distortion_bits: float  # what the circuits before the ADC take from it, by not being linear


def choose_tones(chain: SignalChain, response: Response, range_v: float) -> Tones:
    """A tone in the passband, and one near its edge that aliases to a bin of its own."""
    rate = chain.adc.sample_rate
    count = int(np.clip(round(5 * rate / response.bandwidth_hz), _LEAST_SAMPLES, _MOST_SAMPLES))
    cycles = max(round(response.bandwidth_hz * count / rate), 4)
    while not 4 <= min(cycles % count, -cycles % count) < count / 2 - 1:
        cycles += 1
    skipped = RESTING + 2 + math.ceil(_SETTLING_LAGS * response.lag_s * rate)
    peaks = _SHARES[0] * range_v, _SHARES[1] * range_v
    return Tones(rate, (rate / count, cycles * rate / count), peaks, skipped, count)


def tones_deck(chain: SignalChain, tones: Tones) -> Deck:
    """The whole front end with this stimulus."""
    return chain.settled(chain.deck("tones", tones.params, converts=True))


def read_at_s(chain: SignalChain) -> float:
    """How long before the end of each period its code stands."""
    return chain.converter.constant("t_recover")


def measure_codes(chain: SignalChain, response: Response, range_v: float) -> CodeFigures:
    """The small-signal response gives only the shape between and beside the two tones."""
    if range_v <= 0:
        raise SimulatorError("The front end is saturated: its output does not follow a ramp.")
    tones = choose_tones(chain, response, range_v)
    deck = tones_deck(chain, tones)
    codes = chain.remembered(Codes, lambda: _convert(chain, deck, tones), deck, tones.count)
    lsb_v = chain.converter.lsb_v
    peaks, left = tones.fit(codes.codes * lsb_v)
    unexplained = float(np.sqrt(np.mean(left**2)))
    if unexplained > _MOST_UNEXPLAINED * peaks[0] + lsb_v:
        raise SimulatorError(
            "The front end saturates or oscillates, so it has no gain to give: beside a tone of "
            f"{format_quantity(peaks[0], 'V')}, its codes hold {format_quantity(unexplained, 'V')} "
            "rms of something else. Check its bias, and front_end.buffer_current."
        )
    gains = peaks / tones.peaks_v
    lower, upper = gains / response.magnitude(np.array(tones.frequencies))
    # A transient has no device noise, so that of the analyses is added.
    noise = sampled_power(response) + chain.adc_noise_vrms**2
    beyond_rounding = max(unexplained**2 - lsb_v**2 * _rounding_power(tones, codes), 0.0)
    error = math.sqrt(beyond_rounding + lsb_v**2 / 12 + noise)
    distortion = float(np.mean(tones.fit(codes.given_v)[1] ** 2))
    return CodeFigures(
        tones=tones,
        codes=codes,
        gains=gains,
        gain=float(lower * response.gain),
        bandwidth_hz=response.edges(upper / lower)[1],
        enob=math.log2(2 * chain.supply / (error * math.sqrt(12))),
        distortion_bits=math.log2(1 + distortion / (noise + lsb_v**2 / 12)) / 2,
    )


def _rounding_power(tones: Tones, codes: Codes) -> float:
    """What an ideal quantiser would leave of these samples, in steps squared.

    Over so few it misses its mean of 1/12 by up to half, which would move the ENOB by 0.3 bit.
    """
    given, read = codes.given_v[-tones.count :], codes.codes[-tones.count :]
    exact = np.polyval(np.polyfit(given, read, 1), given)
    return float(np.mean(tones.fit(np.rint(exact) - exact)[1] ** 2))


def _convert(chain: SignalChain, deck: Deck, tones: Tones) -> Codes:
    waves = run(deck, tones.transient, ["code", "out"], _TIME_LIMIT_S)
    ends = np.arange(1, tones.skipped + tones.count + 1) / tones.rate
    codes = np.rint(np.interp(ends - read_at_s(chain), waves.axis, waves["code"]))
    sampled_s = ends - chain.converter.converting_s - _BEFORE_HOLD_S
    return Codes(codes.astype(int), np.interp(sampled_s, waves.axis, waves["out"]))
