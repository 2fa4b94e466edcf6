"""The detector's waits, which shorten in a fast heart, and whether a narrow peak may be a spike."""

import math

from ..kernels import Registers, kernel, registers
from ..parameters import Detector
from .candidates import FAST, NARROW
from .filters import RATE
from .tips import longest_lull

PREVIEW = 1.5 * RATE  # the search starts this late, to see first whether the heart is fast
HOLD = 30  # 120 ms, or a fifth of the interval if that is less
LEAST_GAP_S = 0.15
SQUEEZED, SQUEEZE = 0.36 * RATE, 0.6  # under this interval the gap shrinks too, down to this share
SPIKES_APART = 0.52 * RATE  # the narrow complexes of a fast heart are closer, even in bigeminy

PACE = registers(
    interval=float,  # the usual one, or 0 until the preview
    hold=int,  # a peak is a candidate once nothing has topped it for this long
    refractory=float,
    least_gap=float,  # the same, between two like complexes
    resting_refractory=float,
    resting_gap=float,
    least_squeeze=float,
    narrow_at=int,  # the latest narrow candidate
)


def start_pace(pace: Registers, detector: Detector) -> None:
    """Set up from the parameters."""
    gap_s, pace["least_squeeze"] = _gap_and_squeeze(detector)
    pace["resting_refractory"], pace["resting_gap"] = detector.refractory * RATE, gap_s * RATE


def least_gap_s(detector: Detector) -> float:
    """The least time between two beats of any heart."""
    return math.prod(_gap_and_squeeze(detector))


def _gap_and_squeeze(detector: Detector) -> tuple[float, float]:
    """A lengthened `refractory` holds for like complexes and in fast hearts too."""
    is_lengthened = detector.refractory > Detector().refractory
    return (detector.refractory, 1.0) if is_lengthened else (LEAST_GAP_S, SQUEEZE)


@kernel
def preview(pace: Registers, filters: Registers, resting: float) -> None:
    """Set the first pace from the tips of the signal so far. Noise leaves only short lulls."""
    lull = longest_lull(filters.raw, filters.now)
    set_pace(pace, 0.8 * lull if pace.resting_gap < lull < SPIKES_APART else resting)


@kernel
def set_pace(pace: Registers, interval: float) -> None:
    """Fit the waits to an interval between beats."""
    squeeze = min(max(interval / SQUEEZED, pace.least_squeeze), 1.0)
    pace.interval, pace.hold = interval, int(min(max(0.2 * interval, HOLD / 3), HOLD))
    pace.least_gap = pace.resting_gap * squeeze
    pace.refractory = max(pace.resting_refractory * squeeze**2, pace.least_gap)


@kernel
def may_be_spike(pace: Registers, candidate: Registers) -> bool:
    """Whether a candidate is narrow, and the heart slow enough to be paced.

    Spikes that are counted as beats make the pace look fast, but they still come far apart.
    """
    is_slow = pace.interval > FAST or candidate.at > pace.narrow_at + SPIKES_APART
    if candidate.narrowness > NARROW:
        pace.narrow_at = candidate.at
    return is_slow and candidate.narrowness > 0.35
