"""Where the beats that were found do not fit the signal, or do not fit a heart.

These only describe a finished run. No beat and no mode depends on them. The times here are a
human's, and shrink by `speed` for a small animal.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .findings import Span

WINDOW_S = 4.0  # the rate is measured over about this long
FAST_BPM = 150.0
_BEATLESS_S = 3.0
_OWN_S = 0.4  # a beat's own waves lie this close to it
_LARGE_V = 0.25e-3  # the change within 60 ms, which P waves and wander stay under
_SOON_S, _SOONER = 0.3, 0.8  # an interval under this, and under this share of one beside it
_UNLIKE = 0.3  # the difference of two complexes, over the larger
_COMPLEX_S = np.linspace(-0.04, 0.04, 21)
_CROWD, _AMONG = 6, 36  # so many such intervals among so many beats are no chance


def beatless_spans(
    signal_v: np.ndarray, fs_hz: float, beat_s: np.ndarray, span: Span, speed: float
) -> list[Span]:
    """The long intervals between beats in which the signal is large, so that they are no pauses."""
    edges_s = np.r_[span.start_s, beat_s, span.end_s]
    long = np.flatnonzero(np.diff(edges_s) > _BEATLESS_S / speed)
    step, found = max(round(0.02 * fs_hz / speed), 1), []
    for start_s, end_s in zip(edges_s[long].tolist(), edges_s[long + 1].tolist(), strict=True):
        inner = slice(
            *(round(s * fs_hz) for s in (start_s + _OWN_S / speed, end_s - _OWN_S / speed))
        )
        means_v = _means(signal_v[inner], step)  # over 20 ms, which takes out mains hum
        large = np.flatnonzero(np.abs(means_v[3:] - means_v[:-3]) > _LARGE_V)
        # One step of the baseline, or one missed beat, is over within a second.
        if len(large) and np.ptp(large) * step > fs_hz / speed:
            found.append(Span(start_s, end_s))
    return found


def fast_spans(
    signal_v: np.ndarray, fs_hz: float, spans: Sequence[Span], speed: float
) -> tuple[list[Span], float]:
    """The parts of some spans in which the signal is regular and fast, and their usual rate."""
    parts, rates = [], []
    for start_s, end_s in joined(spans):
        count = max(round((end_s - start_s) * speed / WINDOW_S), 1)
        for part in map(Span._make, pairwise(np.linspace(start_s, end_s, count + 1).tolist())):
            window_v = signal_v[round(part.start_s * fs_hz) : round(part.end_s * fs_hz)]
            if (bpm := repeat_rate(window_v, fs_hz / speed, regular=True)) >= FAST_BPM:
                parts.append(part)
                rates.append(bpm * speed)
    return joined(parts), float(np.median(rates)) if rates else 0.0


def crowded_spans(
    signal_v: np.ndarray, fs_hz: float, beat_s: np.ndarray, speed: float
) -> list[Span]:
    """The spans in which beat after beat comes very soon after one of another shape.

    The short intervals of a fast heart, even in fibrillation, lie between like complexes.
    """
    rr_s = np.diff(beat_s) * speed
    at = 1 + np.flatnonzero(rr_s[1:-1] < _SOON_S)
    first, second, third = (_shapes(signal_v, fs_hz, beat_s[at + i], speed) for i in range(3))
    unlike = _difference(first, second)
    is_early = rr_s[at] < _SOONER * np.maximum(rr_s[at - 1], rr_s[at + 1])
    alternates = _difference(first, third) < _UNLIKE / 3
    at = at[(unlike > _UNLIKE) & (is_early | alternates)]
    begin, end = at[: 1 - _CROWD], at[_CROWD - 1 :] + 1
    close = end - begin < _AMONG
    return joined(list(map(Span, beat_s[begin[close]].tolist(), beat_s[end[close]].tolist())))


def joined(spans: Sequence[Span]) -> list[Span]:
    """The spans in order, with those that touch made one."""
    result: list[Span] = []
    for span in sorted(spans):
        if result and span.start_s <= result[-1].end_s:
            result[-1] = Span(result[-1].start_s, max(result[-1].end_s, span.end_s))
        else:
            result.append(span)
    return result


def repeat_rate(signal_v: np.ndarray, fs_hz: float, *, regular: bool = False) -> float:
    """How often a minute the steep parts repeat, by autocorrelation; 0 if they do not.

    With `regular`, their shape must repeat too.
    """
    step = max(int(fs_hz / 500), 1)
    fs_hz /= step
    if len(signal_v) < step * fs_hz:
        return 0.0
    slope_v = np.nan_to_num(np.diff(_means(signal_v, step)))
    window = np.hanning(round(0.04 * fs_hz) + 2)
    likeness = _autocorrelation(np.convolve(slope_v**2, window, "valid"))
    shape = _autocorrelation(np.convolve(slope_v, window, "valid"))
    lag, whole = _first_repeat(likeness, 0.4), _first_repeat(shape, 0.5)
    # A wide complex is as steep down as up, so its steep parts repeat twice or more in a beat.
    if whole > 0.06 * fs_hz and (not lag or (whole > lag and shape[lag] < 0.1 * shape[0])):
        lag = whole
    # Mains hum repeats within 60 ms, and no heart does.
    if lag <= 0.06 * fs_hz or (regular and abs(whole - lag) > 0.1 * lag):
        return 0.0
    # The two spikes of a dual-chamber pacemaker are alike too, but no third one follows.
    again = likeness[round(1.8 * lag) : round(2.2 * lag)].max(initial=0)
    return 60 * fs_hz / lag if again > 0.1 * likeness[0] else 0.0


def _shapes(signal_v: np.ndarray, fs_hz: float, beat_s: np.ndarray, speed: float) -> np.ndarray:
    """A row for each complex, less its mean."""
    whole, part = np.divmod(np.add.outer(beat_s, _COMPLEX_S / speed) * fs_hz, 1)
    before, after = (signal_v.take(whole.astype(int) + i, mode="clip") for i in (0, 1))
    shapes_v = before + part * (after - before)
    return shapes_v - shapes_v.mean(axis=1, keepdims=True)


def _difference(first_v: np.ndarray, second_v: np.ndarray) -> np.ndarray:
    apart_v, *sizes_v = np.linalg.norm([first_v - second_v, first_v, second_v], axis=2)
    return apart_v / (np.maximum(*sizes_v) + 1e-12)


def _means(signal_v: np.ndarray, step: int) -> np.ndarray:
    return signal_v[: len(signal_v) // step * step].reshape(-1, step).mean(axis=1, dtype=float)


def _autocorrelation(values: np.ndarray) -> np.ndarray:
    power = np.abs(np.fft.rfft(values - values.mean(), 2 * len(values))) ** 2
    return np.fft.irfft(power)[: len(values) // 2]


def _first_repeat(likeness: np.ndarray, least: float) -> int:
    """The first lag with a peak that is over `least` and nearly the highest, or 0."""
    middle = likeness[1:-1]
    is_peak = (middle > likeness[:-2]) & (middle >= likeness[2:]) & (middle > least * likeness[0])
    lags = 1 + np.flatnonzero(is_peak & (middle >= 0.7 * middle[is_peak].max(initial=0)))
    return int(lags[0]) if len(lags) else 0
