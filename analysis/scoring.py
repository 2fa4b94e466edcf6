"""A run against reference annotations. Scores are counts, so they pool over records by `+`."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..recordings.recording import Annotations

MATCH_S = 0.15
_BARE_S, _BARE_BEATS = 3.0, 4  # fewer beats may well be false ones in a pause
COVER_S = 0.04
# AAMI's class N (normal, bundle branch block, escape), and paced beats, which are on time too.
NORMAL_SYMBOLS = ("N", "L", "R", "B", "e", "j", "/", "f")
UNCLASSIFIED_SYMBOLS = ("Q", "?")

Spans = ArrayLike  # rows of (start_s, end_s), in order and not overlapping


@dataclass(frozen=True)
class _Counts:
    def __add__(self, other: Self) -> Self:
        return type(self)(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))


@dataclass(frozen=True)
class BeatScore(_Counts):
    """Detection and coverage. A share is None when there is nothing to count."""

    reference: int = 0
    detected: int = 0
    matched: int = 0
    covered: int = 0

    @property
    def sensitivity(self) -> float | None:
        """The share of reference beats that were detected."""
        return ratio(self.matched, self.reference)

    @property
    def precision(self) -> float | None:
        """The share of detections that are reference beats."""
        return ratio(self.matched, self.detected)

    @property
    def coverage(self) -> float | None:
        """The share of reference beats whose R peak ± 40 ms lies wholly in the high mode."""
        return ratio(self.covered, self.reference)


@dataclass(frozen=True)
class AnomalyScore(_Counts):
    """What became of the abnormal beats, and how often an alarm had no cause."""

    abnormal: int = 0
    flagged: int = 0  # matched by a detection that carries the anomaly flag
    captured: int = 0  # covered by the high mode
    false_flags: int = 0  # flagged beats with nothing abnormal at or just before them
    false_episodes: int = 0  # episodes with nothing abnormal in or just before them
    hours: float = 0.0

    @property
    def false_alarms_per_hour(self) -> float | None:
        """Episodes an hour that no annotation accounts for."""
        return ratio(self.false_episodes, self.hours)

    @property
    def false_flags_per_hour(self) -> float | None:
        """Flagged beats an hour that no annotation accounts for."""
        return ratio(self.false_flags, self.hours)


def match(
    reference_s: ArrayLike, found_s: ArrayLike, tolerance_s: float = MATCH_S
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Indices of the pairs, one to one and nearest first, by reference. NaN never pairs."""
    reference, found = np.asarray(reference_s, float), np.asarray(found_s, float)
    order = np.argsort(found)[: np.count_nonzero(~np.isnan(found))]
    first = np.searchsorted(found[order], reference - tolerance_s, "left")
    counts = np.searchsorted(found[order], reference + tolerance_s, "right") - first
    marks = np.repeat(np.arange(len(reference)), counts)
    peaks = order[np.arange(len(marks)) + np.repeat(first - np.cumsum(counts) + counts, counts)]
    nearest = np.argsort(np.abs(found[peaks] - reference[marks]), kind="stable")
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for mark, peak in zip(marks[nearest].tolist(), peaks[nearest].tolist(), strict=True):
        if mark not in pairs and peak not in taken:
            pairs[mark] = peak
            taken.add(peak)
    paired = np.array(sorted(pairs.items()), np.intp).reshape(-1, 2)
    return paired[:, 0], paired[:, 1]


def covered(
    times_s: ArrayLike, high_s: Spans, span_s: tuple[float, float] = (-np.inf, np.inf)
) -> NDArray[np.bool_]:
    """Whether each time ± 40 ms, as far as it is inside the run's span, lies in one high span."""
    times, spans = np.asarray(times_s, float), np.asarray(high_s, float).reshape(-1, 2)
    if not len(spans):
        return np.zeros(len(times), bool)
    rounding = 1e-9
    begins = np.maximum(times - COVER_S, span_s[0]) + rounding
    ends = np.minimum(times + COVER_S, span_s[1]) - rounding
    index = np.searchsorted(spans[:, 0], begins, "right") - 1
    return (index >= 0) & (spans[index, 1] >= ends)


def in_rhythm(annotations: Annotations, names: Sequence[str]) -> NDArray[np.bool_]:
    """Whether each reference beat falls in one of the named rhythms, such as AFIB."""
    starts = [start for start, _ in annotations.rhythms]
    named = np.array([False, *(name in names for _, name in annotations.rhythms)])
    return named[np.searchsorted(starts, annotations.time_s, "right")]


def score_beats(
    annotations: Annotations, beats_s: ArrayLike, high_s: Spans, span_s: tuple[float, float]
) -> BeatScore:
    """Score the beats and high spans of a run over `span_s`, leaving out ventricular flutter.

    A pair that straddles an end of the span counts on the side of its reference beat.
    """
    beats = np.asarray(beats_s, float)
    scored = _scored(annotations.time_s, annotations, span_s)
    marks, peaks = match(annotations.time_s, beats)
    matched = int(scored[marks].sum())
    extra = int(_scored(np.delete(beats, peaks), annotations, span_s).sum())
    inside = covered(annotations.time_s[scored], high_s, span_s)
    return BeatScore(int(scored.sum()), matched + extra, matched, int(inside.sum()))


def unannotated(
    annotations: Annotations, beats_s: NDArray[np.float64], span_s: tuple[float, float]
) -> list[tuple[float, float]]:
    """The long stretches of a span that hold no annotated beat, but many scored ones."""
    marks_s = annotations.time_s
    edges_s = np.r_[span_s[0], marks_s[(marks_s >= span_s[0]) & (marks_s < span_s[1])], span_s[1]]
    if len(edges_s) == 2:  # such a span has a warning of its own
        return []
    scored_s = beats_s[_scored(beats_s, annotations, span_s)]
    first, last = np.searchsorted(scored_s, [edges_s[:-1] + MATCH_S, edges_s[1:] - MATCH_S])
    bare = np.flatnonzero((last - first >= _BARE_BEATS) & (np.diff(edges_s) > _BARE_S))
    return list(zip(edges_s[bare].tolist(), edges_s[bare + 1].tolist(), strict=True))


def score_anomalies(
    annotations: Annotations,
    beats_s: ArrayLike,
    flags: ArrayLike,
    episodes_s: Spans,
    high_s: Spans,
    span_s: tuple[float, float],
) -> AnomalyScore:
    """Score the flags and episodes of a run over `span_s`.

    An alarm is false unless it holds, or directly follows, an abnormal beat or a beat of a rhythm
    annotated as other than sinus or paced: the pause after a premature beat is no false alarm.
    """
    times, flagged_s = annotations.time_s, np.asarray(beats_s, float)[np.asarray(flags, bool)]
    ectopic = ~np.isin(annotations.symbols, NORMAL_SYMBOLS + UNCLASSIFIED_SYMBOLS)
    abnormal = ectopic & _scored(times, annotations, span_s)
    unusual = [name for _, name in annotations.rhythms if name not in ("N", "P")]
    causes = np.concatenate([[0], np.cumsum(ectopic | in_rhythm(annotations, unusual))])

    def count_false(starts: NDArray[np.float64], ends: NDArray[np.float64]) -> int:
        first = np.maximum(np.searchsorted(times, starts - MATCH_S) - 1, 0)
        last = np.searchsorted(times, ends + MATCH_S)
        return int(((causes[last] == causes[first]) & _scored(starts, annotations, span_s)).sum())

    episodes = np.asarray(episodes_s, float).reshape(-1, 2)
    return AnomalyScore(
        abnormal=int(abnormal.sum()),
        flagged=int(abnormal[match(times, flagged_s)[0]].sum()),
        captured=int(covered(times[abnormal], high_s, span_s).sum()),
        false_flags=count_false(flagged_s, flagged_s),
        false_episodes=count_false(episodes[:, 0], episodes[:, 1]),
        hours=(span_s[1] - span_s[0]) / 3600,
    )


def relative_error(always_high_s: ArrayLike, adaptive_s: ArrayLike) -> float | None:
    """The error measure of Mondal et al. for one wave, from its peaks in two runs.

    It is the deviation of the adaptive run's peaks from the always-high run's, over the mean time
    between beats. Give an entry for every beat, NaN where the wave is absent.
    """
    reference = np.asarray(always_high_s, float)
    errors, intervals = timing_errors(reference, adaptive_s), np.diff(reference)
    if len(errors) < 2 or np.isnan(intervals).all():
        return None
    return float(errors.std() / np.nanmean(intervals))


def timing_errors(marks_s: ArrayLike, peaks_s: ArrayLike) -> NDArray[np.float64]:
    """For each mark that has a peak within 150 ms, how much later that peak lies."""
    marks, peaks = match(marks_s, peaks_s)
    return np.asarray(peaks_s, float)[peaks] - np.asarray(marks_s, float)[marks]


def _scored(
    times: NDArray[np.float64], annotations: Annotations, span_s: tuple[float, float]
) -> NDArray[np.bool_]:
    scored = (times >= span_s[0]) & (times < span_s[1])
    for start, end in annotations.flutter_s:
        scored &= (times < start) | (times > end)
    return scored


def ratio(part: float, whole: float) -> float | None:
    """None where there is nothing to count."""
    return float(part / whole) if whole else None
