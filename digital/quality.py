"""When not to trust the beats: spans of poor signal, hearts too fast, and pacing spikes.

These only describe a finished run. No beat and no mode depends on them.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .findings import Episode, Span
from .parameters import Detector
from .rhythms import WINDOW_S, beatless_spans, crowded_spans, fast_spans, repeat_rate

NEAR_S = 2.5  # a beat is judged with those this close to it
POOR_DOUBT = 0.08  # the errors that the detector expects for each beat
POOR_QUALITY = 3.7  # white noise gives about 1, an ECG at 6 dB about 3.6, a clean one 4.6
UNSURE = 0.06  # the errors for each beat of a whole run, however well its beats stand out
MARGIN_S = 1.0
TAIL_S = 15.0
_LISTED = 5
RANGE = 4  # the fastest rate that is followed, over `detector.usual_bpm`
_WINDOWS = 12
_SPIKE_V, _SPIKE_S = 1e-3, 2.5e-3  # a pacing spike rises and falls by this much within this time
_ON_S, _PACED_S = 0.012, 0.28  # a beat this near is the spike, unless beats come this fast
_CAPTURE_S, _PACING_S = 0.4, 1800.0  # its beat follows this soon; only this long is searched


class Hints(NamedTuple):
    """What the warnings advise, in the caller's own names for its options."""

    prefix: str  # of the detector's keys
    no_beats: str
    noise: str
    faint: str
    poor: str = ""  # added to each sentence that tells of poor spans


LOOP_HINTS = Hints(
    prefix="detector.",
    no_beats="Check --channel and --unit.",
    noise="Check --channel and --fs.",
    faint="Check --unit, or raise lna.gain_db or adc.bits.",
    poor=" Spans that are marked poor are left out of the anomalies.",
)


def poor_spans(
    time_s: np.ndarray, doubt: np.ndarray, quality: np.ndarray, speed: float, end_s: float
) -> tuple[Span, ...]:
    """The spans in which the detector is unsure of its beats, and they stand out little."""
    near_s, margin_s = NEAR_S / speed, MARGIN_S / speed
    first, last = np.searchsorted(time_s, [time_s - near_s, time_s + near_s])
    totals = np.cumsum(np.pad([doubt, quality], ((0, 0), (1, 0))), axis=1)
    doubt, quality = (totals[:, last] - totals[:, first]) / (last - first)
    poor_s = time_s[(doubt > POOR_DOUBT) & (quality < POOR_QUALITY)]
    runs = np.split(poor_s, 1 + np.flatnonzero(np.diff(poor_s) > 2 * near_s))
    return tuple(
        Span(max(float(run[0]) - margin_s, 0.0), min(float(run[-1]) + margin_s, end_s))
        for run in runs
        if len(run)
    )


def within(time_s: np.ndarray, spans: Sequence[Span]) -> NDArray[np.bool_]:
    """Whether each time lies in one of the spans."""
    return np.searchsorted(np.ravel(spans), time_s, "right") % 2 == 1


def is_explained(episode: Episode, spans: Sequence[Span]) -> bool:
    """Whether poor signal accounts for an episode: it covers half of it, or all but its tail.

    The controller takes some beats to forget its errors, so an episode outlasts its cause.
    """
    start_s, end_s = episode.start_s, episode.end_s
    inside_s = _overlap_s(Span(start_s, end_s), spans)
    begins_there = any(span.start_s <= start_s <= span.end_s + NEAR_S for span in spans)
    outside_s = end_s - start_s - inside_s
    return inside_s > outside_s or (begins_there and outside_s < TAIL_S)


def signal_warnings(
    signal_v: np.ndarray,
    fs_hz: float,
    beat_s: np.ndarray,
    span: Span,
    poor: Sequence[Span],
    detector: Detector,
    hints: Hints,
    *,
    all_noise: bool = False,
) -> Iterator[str]:
    """All that the signal says against the beats that were found in a span of it."""
    yield from span_warnings(
        signal_v, fs_hz, beat_s, span, poor, detector.speed, note=hints.poor, all_noise=all_noise
    )
    played_v = signal_v[round(span.start_s * fs_hz) : round(span.end_s * fs_hz)]
    yield from rate_warnings(played_v, fs_hz, detector, f"{hints.prefix}usual_bpm")
    yield from pacing_warnings(played_v, fs_hz, beat_s - span.start_s)


def span_warnings(
    signal_v: np.ndarray,
    fs_hz: float,
    beat_s: np.ndarray,
    span: Span,
    poor: Sequence[Span],
    speed: float,
    *,
    note: str = "",
    all_noise: bool = False,
) -> Iterator[str]:
    """A sentence for each kind of stretch of `span` in which the beats are not to be trusted.

    `note` is added to those that tell of poor spans. With `all_noise`, noisy ones go unnamed.
    """
    beat_s = beat_s[within(beat_s, [span])]
    beatless = beatless_spans(signal_v, fs_hz, beat_s, span, speed)
    fast, bpm = fast_spans(signal_v, fs_hz, [*poor, *beatless], speed)
    if fast:
        yield (
            f"The signal is regular and fast for {_total_s(fast):.1f} s, at about {bpm:.0f} a "
            f"minute: {named(fast)}. This may be a fast rhythm, such as ventricular tachycardia, "
            "that was not followed or counted in full. The detector found "
            f"{within(beat_s, fast).sum():,} beats there.{note}"
        )
    # What is left of a span beside a fast rhythm is that rhythm's start or end, unless it is long.
    noisy = [
        each
        for each in poor
        if not (fast_s := _overlap_s(each, fast))
        or _total_s([each]) - fast_s > 2 * WINDOW_S / speed
    ]
    if noisy and not all_noise:
        yield (
            f"The signal is poor for {_total_s(noisy):.1f} s, as from motion or noise, so beats "
            f"there may be false or missed: {named(noisy)}.{note}"
        )
    if beatless:
        yield (
            f"No beat was found for {_total_s(beatless):.1f} s in which the signal is large, so "
            f"these may be missed beats and not pauses: {named(beatless)}."
        )
    crowded = crowded_spans(signal_v, fs_hz, beat_s, speed)
    if crowded := [each for each in crowded if _overlap_s(each, poor) < _total_s([each]) / 2]:
        yield (
            "Many beats come very soon after one of another shape, so the count may be too high: "
            f"{named(crowded)}. Pacing spikes, footsteps and tall P or T waves do this, and so do "
            "very early ectopic beats. Compare the beats with the signal."
        )


def named(spans: Sequence[Span]) -> str:
    """The times of the longest spans."""
    longest = sorted(sorted(spans, key=lambda span: span.start_s - span.end_s)[:_LISTED])
    text = ", ".join(f"{start_s:.1f} to {end_s:.1f} s" for start_s, end_s in longest)
    if len(spans) > _LISTED:
        text += f", and {len(spans) - _LISTED:,} shorter spans"
    return text


def doubt_warnings(doubt: np.ndarray) -> list[str]:
    """A sentence if the detector expects many errors among beats outside the poor spans."""
    if doubt.sum() <= max(UNSURE * len(doubt), 2):
        return []
    return [
        "The detector is unsure of many of its beats, so some may be false or missed. Tall T or P "
        "waves, pacing spikes and a fast, irregular rhythm do this. Compare the beats with the "
        "signal, or try another lead."
    ]


def rate_warnings(signal_v: np.ndarray, fs_hz: float, detector: Detector, key: str) -> list[str]:
    """A sentence if the heart looks too fast to follow. `key` is what sets `usual_bpm`."""
    length = round(WINDOW_S / detector.speed * fs_hz)
    count = min(max(len(signal_v) // max(length, 1), 1), _WINDOWS)
    starts = np.linspace(0, max(len(signal_v) - length, 0), count).astype(int)
    rates = [repeat_rate(signal_v[at : at + length], fs_hz / detector.speed) for at in starts]
    limit = RANGE * detector.usual_bpm
    fast = [bpm for rate in rates if (bpm := rate * detector.speed) > 1.05 * limit]
    if len(fast) < count / 4:
        return []
    return [
        f"The signal repeats about {np.median(fast):.0f} times a minute, but the detector follows "
        f"only up to {limit:.0f} beats a minute, so beats may be missed. Check the sample rate, or "
        f"for a small animal set {key} to its resting rate, such as 600 for a mouse."
    ]


def pacing_warnings(signal_v: np.ndarray, fs_hz: float, beat_s: np.ndarray) -> list[str]:
    """A sentence if pacing spikes seem to hide beats or to pass for them. Both start at time 0."""
    spike_s = _spikes_s(signal_v[: round(_PACING_S * fs_hz)], fs_hz)
    spike_s = spike_s[spike_s < len(signal_v) / fs_hz - _CAPTURE_S]
    first, on, off, last = np.searchsorted(
        beat_s, np.add.outer([-0.1, -_ON_S, _ON_S, _CAPTURE_S], spike_s)
    )
    is_beat = off > on
    # The complexes of a recording that is played fast are as narrow as spikes.
    if is_beat.sum() > max(0.05 * len(beat_s), 1) and np.ptp(beat_s) > _PACED_S * (len(beat_s) - 1):
        return [
            f"{is_beat.sum():,} beats lie on spikes like a pacemaker's, the first "
            f"{spike_s[is_beat][0]:.1f} s into the span. A wide spike can pass for a complex, so "
            "beats may be false or early."
        ]
    alone_s = spike_s[first == last]
    if not max(0.02 * len(spike_s), 1) < len(alone_s) < len(spike_s) / 2:
        return []
    return [
        f"No beat was found after {len(alone_s):,} of {len(spike_s):,} spikes like a pacemaker's, "
        f"the first {alone_s[0]:.1f} s into the span. A tall spike can hide the complex that "
        "follows it, so beats may be missed."
    ]


def _total_s(spans: Sequence[Span]) -> float:
    return sum(end_s - start_s for start_s, end_s in spans)


def _overlap_s(span: Span, spans: Sequence[Span]) -> float:
    return float(np.diff(np.clip(np.reshape(spans, (-1, 2)), *span)).sum())


def _spikes_s(signal_v: np.ndarray, fs_hz: float) -> np.ndarray:
    """The times of the tips that are tall and fall most of the way back at once."""
    side = int(np.ceil(_SPIKE_S * fs_hz))
    middle = signal_v[side:-side]
    rise, fall = middle - signal_v[: -2 * side], middle - signal_v[2 * side :]
    tip_v = np.maximum(np.minimum(rise, fall), -np.maximum(rise, fall))
    at = np.flatnonzero(tip_v > _SPIKE_V)
    height_v = np.abs(middle[at] - signal_v.take(at - 3 * side, mode="clip"))
    spike_s = (at[tip_v[at] > 0.7 * height_v] + side) / fs_hz
    return spike_s[np.diff(spike_s, prepend=-1.0) > 0.05]
