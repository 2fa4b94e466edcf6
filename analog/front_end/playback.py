"""A user's array from the body to the codes: by the fast level, or in one transient."""

import math

import numpy as np

from ...common.errors import warn
from ..adc.playback import digitise
from ..lna.in_loop import shaped_noises
from ..lna.noise import between
from ..lna.playback import amplify
from ..spice import Sampled, Transient, run_loop
from .chain import SignalChain
from .codes import MAX_STEP_S, read_at_s
from .response import measure_response

_FINE_S = 125e-6
_LEAD_LAGS = 8


def convert(chain: SignalChain, signal_v: np.ndarray, fs_hz: float, in_spice: bool) -> np.ndarray:
    """The codes, at the ADC's own rate."""
    if in_spice:
        return _in_spice(chain, signal_v, fs_hz)
    chip = chain.process, chain.level, chain.seed
    volts = amplify(chain.loaded_lna, chain.electrode, *chip, signal_v, 1 / fs_hz, False)
    return digitise(chain.converter, volts, fs_hz, False)


def _in_spice(chain: SignalChain, signal_v: np.ndarray, fs_hz: float) -> np.ndarray:
    """A transient has no device noise, so that of the analog parts is added to the signal."""
    response, period_s = measure_response(chain), 1 / chain.adc.sample_rate
    count = math.ceil(len(signal_v) / (fs_hz * period_s) - 1e-9)
    first_read_s = math.ceil(_LEAD_LAGS * response.lag_s / period_s + 1) * period_s
    first_read_s -= read_at_s(chain)
    first_hold_s = first_read_s - chain.adc.bits * chain.converter.constant("t_bit")
    stop_s = first_read_s + (count - 1) * period_s + read_at_s(chain)
    time = np.arange(0, stop_s + _FINE_S, _FINE_S) - first_hold_s
    mains = np.sin(2 * np.pi * chain.electrode.mains_frequency * time) * (time > 0)
    body = chain.electrode.offset + chain.electrode.mains * mains + _joined(signal_v, time * fs_hz)
    if chain.lna.noise:
        total, rng = response.densities.sum(axis=0), np.random.default_rng([chain.seed, 1])
        densities = [lambda frequency: between(frequency, response.frequency, total)]
        body[2:] += shaped_noises(densities, len(time) - 2, _FINE_S, rng)[0]
    common = chain.supply / 2 + chain.keys.common_mains * mains
    played = run_loop(
        chain.settled(chain.deck("rest", converts=True)),
        Transient(MAX_STEP_S, stop_s, first_read_s),
        {"vin": Sampled(body, _FINE_S), "vcommon": Sampled(common, _FINE_S)},
        period_s=period_s,
        probes=["code", "out"],
    ).samples
    clipped = np.abs(played["out"]) >= 0.98 * chain.supply
    if clipped.any():
        warn(f"The ADC was at the end of its range for {100 * clipped.mean():.3g} % of the time.")
    return np.rint(played["code"][:count]).astype(np.int64)


def _joined(signal_v: np.ndarray, places: np.ndarray) -> np.ndarray:
    """A cubic spline through the samples, held level beyond them."""
    from scipy.interpolate import CubicSpline

    padded = np.append(signal_v, signal_v[-1])
    return CubicSpline(np.arange(len(padded)), padded)(np.clip(places, 0, len(signal_v) - 1))
