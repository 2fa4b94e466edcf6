"""Recordings as the detector's own 16-bit, 200 Hz converter would give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike

import numpy as np

from ....common.errors import InputError
from ....digital.approximate.detector import quantise
from ....digital.approximate.energy import total_power
from ....digital.approximate.library import load_library
from ....digital.approximate.parameters import Approx
from ....digital.approximate.stages import RATE, run_stages
from ....digital.approximate.switching import SwitchingCosts
from ....recordings.excerpt import Excerpt
from ....recordings.read import Source, interpret
from ....recordings.recording import Recording

_WARM_UP_S, _RUN_OUT_S = 30.0, 3.0
_FLUSH = 80  # samples for which the last is held, so that a beat at the very end is confirmed
_LEAST_S, _MOST_S = 3.0, 2 * 86400.0
_LEAST_RATE_HZ, _MOST_RATE_HZ = 40.0, 1e6


@dataclass(frozen=True, eq=False)
class Signal:
    """A span of a recording, with what warms up before it and confirms its last beat after it."""

    excerpt: Excerpt
    samples: np.ndarray
    first_s: float  # the time of sample 0
    rate_hz: float  # 200 Hz, or the nearest that the recording's rate allows
    clipped: int

    @property
    def name(self) -> str:
        """The recording's."""
        return self.excerpt.recording.name

    @property
    def span_s(self) -> tuple[float, float]:
        """The times that results cover."""
        return self.excerpt.start_s, self.excerpt.end_s

    @property
    def span(self) -> slice:
        """The samples of those times."""
        return slice(*map(self.index, self.span_s))

    def index(self, time_s: float) -> int:
        """The sample nearest a time, within the array."""
        return min(max(round((time_s - self.first_s) * self.rate_hz), 0), len(self.samples))


def as_sources(given: Source | Sequence[Source] | None) -> list[Source | None]:
    """One recording or several as a list. A plain list of numbers is one recording."""
    if isinstance(given, list | tuple) and all(
        isinstance(item, str | PathLike | Recording)
        or (isinstance(item, np.ndarray) and item.size > 64)
        for item in given
    ):
        return list(given)
    return [given]  # pyright: ignore[reportReturnType]


def missing_options(
    source: Source, channel: str | int | None, fs: float | str | None, unit: str | float | None
) -> tuple[float | str | None, str | float | None]:
    """Of a rate and a unit given for several recordings, those that this one does not state."""
    if fs is None and unit in (None, "auto"):
        return fs, unit
    reading = interpret(source, channel, None, None)
    states_unit = reading.signal and reading.signal.unit and reading.scale and unit != "auto"
    return None if reading.fs_hz else fs, None if states_unit else unit


def digitise(excerpt: Excerpt, full_scale: float, least_s: float = _LEAST_S) -> Signal:
    """Remove the median, as an AC-coupled front end would, bridge gaps, resample and quantise."""
    from scipy.signal import resample_poly

    recording = excerpt.recording
    _check_size(excerpt, least_s)
    first = max(round((excerpt.start_s - _WARM_UP_S) * recording.fs_hz), 0)
    volts = recording.signal_v[first : round((excerpt.end_s + _RUN_OUT_S) * recording.fs_hz)]
    present = ~np.isnan(volts)
    if not present.any():
        raise InputError(f"{recording.name!r} has only a gap in this span. Choose another --start.")
    volts = volts - np.median(volts[present])
    if not present.all():
        volts[~present] = np.interp(
            np.flatnonzero(~present), np.flatnonzero(present), volts[present]
        )
    ratio = Fraction(RATE / recording.fs_hz).limit_denominator(5000)
    volts = resample_poly(volts, ratio.numerator, ratio.denominator, padtype="edge")
    samples, clipped = quantise(volts, full_scale)
    samples = np.pad(samples, (0, _FLUSH), "edge")
    return Signal(excerpt, samples, first / recording.fs_hz, recording.fs_hz * ratio, clipped)


def switching_power(excerpt: Excerpt, approx: Approx) -> float:
    """The watts that a design's arithmetic switches and leaks on a span."""
    signal = digitise(excerpt, approx.full_scale, least_s=1 / RATE)
    choice = load_library(approx).choice(approx)
    inputs = [signal.samples, *run_stages(choice, signal.samples)]
    return total_power(
        SwitchingCosts(lambda earlier: [inputs[len(earlier)][signal.span]]).costs(choice)
    )


def _check_size(excerpt: Excerpt, least_s: float) -> None:
    name, span_s = excerpt.recording.name, excerpt.end_s - excerpt.start_s
    if not _LEAST_RATE_HZ <= excerpt.recording.fs_hz <= _MOST_RATE_HZ:
        raise InputError(
            f"{name!r} is sampled at {excerpt.recording.fs_hz:g} Hz, and the detector takes an ECG "
            f"at {_LEAST_RATE_HZ:g} Hz to 1 MHz. Check --fs."
        )
    if not least_s <= span_s <= _MOST_S:
        raise InputError(
            f"The span of {name!r} lasts {span_s:g} s, and the detector takes {least_s:g} s to "
            "48 hours. Change --start or --duration."
        )
