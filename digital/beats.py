"""The loop's QRS detector, on an array."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.arrays import checked_array, checked_rate, warn_of_millivolts
from ..common.errors import InputError, suggests_keywords, warn
from .backend import MIN_RATE_HZ, Backend, backend_step
from .control.predictor import LmsPredictor
from .detection.decision import set_least_swing
from .findings import Span
from .kernels import entry, kernel
from .parameters import Controller, Detector, Dtw
from .quality import Hints, signal_warnings
from .sampling.parameters import Sampler

MAX_RATE_HZ = 1e6
_DEFAULT = Detector()
_HINTS = Hints(
    prefix="",
    no_beats="Check that it is one lead, in volts.",
    noise="Check that it is one lead, and check fs.",
    faint="Check that the signal is in volts, or raise the gain or the bits.",
)
_set_least_swing = kernel(set_least_swing)


@suggests_keywords
def detect_beats(
    volts: ArrayLike,
    fs: float | str,
    *,
    refractory: float | str = _DEFAULT.refractory,
    least_amplitude: float | str = _DEFAULT.least_amplitude,
    usual_bpm: float | str = _DEFAULT.usual_bpm,
) -> NDArray[np.float64]:
    """Find the R peaks of an ECG, causally, with the detector that `cosim` runs.

    No beat depends on a sample more than 2 s after it. As in the loop, a swing under 1.5 steps of
    the ADC is never a beat. The step is taken to be the smallest change so far from one sample to
    the next, so a signal with only two levels, such as a bare pulse train, has no beats.

    Parameters
    ----------
    volts : array_like, shape (n,)
        One lead of either polarity, in volts at the input: divide an amplified signal by the gain.
        Gaps (NaN) are refused.
    fs : float or str
        Its sample rate in Hz, from 100 Hz to 1 MHz.
    refractory : float or str, optional
        The least time between two beats, from 0.15 to 0.5 s.
    least_amplitude : float or str, optional
        The smallest swing that can be a beat, in volts.
    usual_bpm : float or str, optional
        The species' resting rate in beats a minute, from 75 (a human) to 900. Rates up to four
        times it are followed. The least `fs` rises with it, and `refractory` shrinks.

    Returns
    -------
    ndarray, shape (beats,)
        The time of each R peak, in seconds from the first sample.

    Warns
    -----
    UserWarning
        If there are no beats, if they look like noise, are faint, doubtful or too fast to follow,
        if spans of the signal are poor, hold too many beats or are large but hold none, or if
        `volts` is too large to be in volts.

    Notes
    -----
    The first call on a machine compiles the detector, which takes some seconds.

    Examples
    --------
    >>> time = np.arange(0, 4, 1 / 500)
    >>> ecg = 1e-3 * np.exp(-(((time % 1 - 0.5) / 0.015) ** 2))
    >>> afe.detect_beats(ecg, fs=500).round(2)
    array([0.5, 1.5, 2.5, 3.5])
    """
    signal_v = checked_array(volts, "volts")
    detector = _DEFAULT.set(
        {"refractory": refractory, "least_amplitude": least_amplitude, "usual_bpm": usual_bpm}
    )
    fs_hz = checked_rate(fs, MIN_RATE_HZ * detector.speed, "or a QRS complex spans too few samples")
    if fs_hz > MAX_RATE_HZ:
        raise InputError(f"fs = {fs_hz:g} Hz is too high: it must be at most 1 MHz.")
    warn_of_millivolts(signal_v, fs_hz, "volts")
    others = LmsPredictor(), Controller(policy="always_high"), Dtw(), Sampler()
    backend = Backend(detector, *others, tick_rate=fs_hz, step_v=0.0, ticks=len(signal_v))
    feed_signal(backend.state, backend.log, signal_v, detector.least_amplitude)
    found = backend.finish(_HINTS)
    beat_s, whole = found.beats.time_s, Span(0.0, len(signal_v) / fs_hz)
    of_signal = signal_warnings(
        signal_v, fs_hz, beat_s, whole, found.poor, detector, _HINTS, all_noise=found.noisy
    )
    warn(*found.warnings, *of_signal)
    return beat_s


@entry
def feed_signal(state: np.ndarray, log: np.ndarray, signal_v: np.ndarray, least_v: float) -> None:
    """Play a signal to a back end, whose step is the smallest change so far between samples."""
    step_v, before = math.inf, signal_v[0]
    for volts in signal_v:
        if 0 < abs(volts - before) < step_v:
            step_v = abs(volts - before)
            _set_least_swing(state[0].decision, least_v, step_v)
        backend_step(state, log, volts, True)
        before = volts
