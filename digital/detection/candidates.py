"""Peaks of the envelope that may be QRS complexes, and what is measured of each."""

import math

from ..kernels import Registers, kernel, registers
from .filters import BAND_LAG, ENVELOPE_LAG, MASK, RATE, SMOOTH_LAG
from .tips import sharpest

SPIKE_HOLD = 18  # a narrow peak need stand no longer, so that a spike hides no complex after it
NARROW = 0.55
REACH = 15  # the R peak is within 60 ms of the envelope's
SHAPE = 2 * REACH + 1
FAST = 0.45 * RATE  # the interval of a fast heart
RECENT = 8
ALIKE = 0.8  # the correlation of two complexes of one kind

CANDIDATE = registers(
    time=float,  # of its R peak
    at=int,  # of the envelope's peak
    peak=float,  # the band-passed signal at its sharpest
    height=float,  # of the envelope
    swing=float,  # of the smoothed signal
    balance=float,  # positive if the R peak is upward
    twin=float,  # from the R peak to an opposite peak over half as tall, or 0
    sharpness=float,  # log of the steepest slope over the height
    narrowness=float,  # the share of the swing that lasts only a sample or two
    shift=float,  # of the baseline across it, as a share of the swing
    likeness=float,  # correlation with the usual complex
    known=float,  # the same, or with the latest other kind of complex if that is higher
    clearance=float,  # log of its height over the background
    evidence=float,  # log odds that it is a beat, the rhythm aside
    shape=(float, SHAPE),
)

# What the patient's beats have been like.
PROFILE = registers(
    least_swing=float,
    floor=float,  # of the envelope, from the ADC's step
    level=float,  # the height of the smaller beats
    tall=float,  # and of the larger ones
    swing=float,
    sharpness=float,
    clutter=float,  # the height of the candidates that were not beats
    balance=float,
    twin=float,
    quality=float,  # their clearance and twice their correlation
    beats=int,
    heights=(float, RECENT),
    shape=(float, SHAPE),
    ectopic=(float, SHAPE),
)

PEAK = registers(
    height=float,
    at=int,
    next=int,  # the index to look at, which is the newest unless the search has been set back
)


@kernel
def envelope_peak(peak: Registers, filters: Registers, hold: int) -> int:
    """The index of a peak of the envelope that has just stood for long enough, or -1."""
    while peak.next <= filters.now - ENVELOPE_LAG:
        at = peak.next
        peak.next += 1
        height = filters.envelope[at & MASK]
        if height > peak.height and height > filters.envelope[(at - 1) & MASK]:
            peak.height, peak.at = height, at
        age = at - peak.at
        if peak.height > 0 and (
            age >= hold or (age == SPIKE_HOLD and _narrowness(filters.raw, peak.at) > NARROW)
        ):
            peak.height = 0.0
            return peak.at
    return -1


@kernel
def describe(
    candidate: Registers, profile: Registers, filters: Registers, at: int, pace: float
) -> bool:
    """Measure the complex round a peak of the envelope, and find its R peak, unless it is tiny.

    `pace` is the usual interval between beats.
    """
    smooth = filters.smooth
    top = bottom = at
    for i in range(at - REACH, at + REACH + 1):
        if smooth[i & MASK] > smooth[top & MASK]:
            top = i
        if smooth[i & MASK] < smooth[bottom & MASK]:
            bottom = i
    candidate.swing = smooth[top & MASK] - smooth[bottom & MASK]
    if candidate.swing < profile.least_swing:
        return False
    early, before = smooth[(at - 28) & MASK], smooth[(at - 20) & MASK]
    after, late = smooth[(at + 20) & MASK], smooth[min(at + 28, filters.now - SMOOTH_LAG) & MASK]
    base = 0.25 * (early + before + after + late)
    up, down = max(smooth[top & MASK] - base, 0.0), max(base - smooth[bottom & MASK], 0.0)
    candidate.at, candidate.height = at, filters.envelope[at & MASK]
    candidate.shift = 0.5 * abs(after + late - early - before) / (candidate.swing + 1e-12)
    steepest = 1e-12
    for i in range(at - REACH, at + REACH + 1):
        steepest = max(steepest, abs(filters.raw[(i + 1) & MASK] - filters.raw[(i - 1) & MASK]))
    candidate.sharpness = math.log(steepest / candidate.height)
    candidate.narrowness = _narrowness(filters.raw, at)
    # Of two like peaks R is the first, whichever way up the lead is.
    candidate.balance = (up - down) / (up + down + 1e-12) + (0.3 if top < bottom else -0.3)
    # Lean to the usual side, or the peak of a biphasic complex would hop between R and S.
    lean = math.copysign(0.35, profile.balance) if profile.beats else 0.0
    peak = top if candidate.balance + lean > 0 else bottom
    candidate.time = peak + _vertex(
        smooth[(peak - 1) & MASK], smooth[peak & MASK], smooth[(peak + 1) & MASK]
    )
    # The other lobe may well be the taller, as in an rS complex.
    own, other = (up, down) if peak == top else (down, up)
    candidate.twin = top + bottom - 2 * peak if other > 0.5 * own else 0
    if pace < FAST:  # the complex may be so narrow that its T wave is taller once smoothed
        tip, size = sharpest(filters.raw, peak - int(0.4 * pace), max(peak + 3, at + REACH), 4)
        if abs(tip - peak) > 5 and size > 1.1 * sharpest(filters.raw, peak - 2, peak + 3, 4)[1]:
            peak, candidate.time, candidate.twin = tip, tip - 0.5, 0
            candidate.narrowness = _narrowness(filters.raw, tip)
    else:
        candidate.time += _shoulder(smooth, peak, base)
    candidate.peak = filters.band[peak & MASK]
    for i in range(SHAPE):
        index = peak - REACH + i
        candidate.shape[i] = filters.band[index & MASK] if index <= filters.now - BAND_LAG else 0.0
    scale = 1 / math.sqrt(_dot(candidate.shape, candidate.shape) + 1e-30)
    for i in range(SHAPE):
        candidate.shape[i] *= scale
    return True


@kernel
def compare(candidate: Registers, profile: Registers, filters: Registers) -> None:
    """Set a candidate against the background and the patient's beats, as far as they are known."""
    first = max(candidate.at - 160, 0)
    last = min(candidate.at + 100, filters.now - ENVELOPE_LAG)
    # A harmonic mean follows the quiet between complexes, however fast they come.
    count, total = 0, 0.0
    for i in range(first, last + 1, 5):
        count += 1
        total += 1 / (filters.envelope[i & MASK] + profile.floor + 0.03 * candidate.height)
    candidate.clearance = math.log(candidate.height * total / count)
    candidate.likeness = _correlation(candidate.shape, profile.shape)
    candidate.known = max(candidate.likeness, _correlation(candidate.shape, profile.ectopic))


@kernel
def resemblance(first: Registers, second: Registers) -> float:
    """The correlation of two candidates."""
    return _dot(first.shape, second.shape)


@kernel
def expect(profile: Registers, height: float, swing: float) -> None:
    """Forget the sizes of the recent beats, and expect these."""
    profile.level, profile.tall, profile.swing = height, height, swing
    profile.clutter = min(profile.clutter, 0.2 * height)
    for i in range(RECENT):
        profile.heights[i] = height


@kernel
def expect_like(profile: Registers, candidate: Registers) -> None:
    """Expect beats just like one candidate."""
    expect(profile, candidate.height, candidate.swing)
    profile.sharpness = candidate.sharpness
    for i in range(SHAPE):
        profile.shape[i] = candidate.shape[i]


@kernel
def learn_beat(profile: Registers, beat: Registers) -> None:
    """Move the profile towards a beat."""
    if profile.beats == 0:
        expect_like(profile, beat)
    profile.heights[profile.beats % RECENT] = beat.height
    profile.beats += 1
    profile.level, profile.tall = ranked(profile.heights, 1), ranked(profile.heights, RECENT - 3)
    rate = max(1 / profile.beats, 0.25)
    profile.swing += rate * (min(beat.swing, 2 * profile.swing) - profile.swing)
    profile.sharpness += rate * (beat.sharpness - profile.sharpness)
    profile.balance += rate * (beat.balance - profile.balance)
    profile.twin += rate * (beat.twin - profile.twin)
    quality = beat.clearance + 2 * beat.known
    profile.quality += max(1 / profile.beats, 0.2) * (quality - profile.quality)
    usual_rate, ectopic_rate = (rate, 0.0) if beat.likeness >= ALIKE else (0.4 * rate, 0.5)
    for i in range(SHAPE):
        profile.shape[i] += usual_rate * (beat.shape[i] - profile.shape[i])
        profile.ectopic[i] += ectopic_rate * (beat.shape[i] - profile.ectopic[i])


@kernel
def ranked(values: Registers, rank: int) -> float:
    """The one of `RECENT` values that has `rank` smaller ones."""
    best = math.inf
    for i in range(RECENT):
        within = 0
        for j in range(RECENT):
            within += values[j] <= values[i]
        if within > rank:
            best = min(best, values[i])
    return best


@kernel
def _narrowness(raw: Registers, at: int) -> float:
    """How much of the swing near `at` is gone 8 ms to either side of its sharpest sample."""
    low = high = raw[at & MASK]
    for i in range(at - REACH, at + REACH + 1):
        low, high = min(low, raw[i & MASK]), max(high, raw[i & MASK])
    return sharpest(raw, at - REACH, at + REACH, 2)[1] / (high - low + 1e-12)


@kernel
def _shoulder(smooth: Registers, peak: int, base: float) -> float:
    """How far past its top the bulk of a wave lies, if the top is only a pacemaker's spike."""
    height = smooth[peak & MASK] - base
    if height == 0:
        return 0.0
    sudden = (smooth[peak & MASK] - smooth[(peak - 4) & MASK]) / height
    shoulder = 0.0
    for i in range(6, 15):
        shoulder += (smooth[(peak + i) & MASK] - base) / (9 * height)
    # Ramps, not thresholds, or the peak would hop from beat to beat.
    return 7 * min(max(10 * (sudden - 0.4), 0.0), 1.0) * min(max(7 * (shoulder - 0.35), 0.0), 1.0)


@kernel
def _vertex(before: float, peak: float, after: float) -> float:
    """Where a parabola through three samples turns, from the middle one."""
    curve = before - 2 * peak + after
    return min(max(0.5 * (before - after) / curve, -0.5), 0.5) if curve != 0 else 0.0


@kernel
def _correlation(shape: Registers, template: Registers) -> float:
    return _dot(shape, template) / math.sqrt(_dot(template, template) + 1e-30)


@kernel
def _dot(first: Registers, second: Registers) -> float:
    total = 0.0
    for i in range(SHAPE):
        total += first[i] * second[i]
    return total
