"""Quick looks at the signal, for what the detector would report too late.

A sighting ends the window as soon as the R peak has been captured. A wake opens one on the
upstroke of a wide beat, or on a P wave, that comes outside the windows. A wake's threshold rises
with the time that it spends and falls with each beat that the windows miss, so it spends time
only on a patient who needs it.
"""

import math

from ..detection.filters import BAND_LAG, MASK, RATE, SMOOTH_LAG
from ..kernels import Registers, kernel, registers
from ..parameters import Controller

SLACK = 5  # samples past the guard, since another reader may place the R peak a little later
LINGER = 7  # and more, if a wide complex is still heading far from the baseline by then
NEAR = 0.06 * RATE  # a sighting this close to a beat is of that beat
P_SPAN = 10  # half the width of a P wave
ADAPTATION = 0.004  # of a wake's threshold, for each sample spent awake

WAKE = registers(
    on=bool,
    threshold=float,
    least=float,
    hold=int,
    allowance=float,  # samples that it may spend for each beat that the windows miss
)

REFLEXES = registers(
    close_early=bool,
    delay=int,  # from an R peak to its sighting
    trail=int,  # a further wait, for a tall S wave or in an irregular rhythm
    usual=float,  # the size of the band-passed signal at an R peak
    polarity=float,  # its mean sign
    sighted=float,
    linger_until=int,
    unconfirmed=int,
    doubt=int,  # beats for which sightings are not acted on
    slope=WAKE,
    p_wave=WAKE,
    awake_until=int,
)


def start_reflexes(
    reflexes: Registers, controller: Controller, guard: float, step_v: float
) -> None:
    """Set up for a guard in samples and an ADC's step."""
    reflexes["close_early"] = controller.close_early
    reflexes["delay"] = max(math.ceil(guard) + SLACK, BAND_LAG)
    reflexes["sighted"] = -math.inf
    step_v = max(step_v, 10e-6)
    reflexes["slope"] = (controller.wake_on_slope, 1.2 * step_v, 1.2 * step_v, 10, 20)
    reflexes["p_wave"] = (controller.wake_on_p, 1.2 * step_v, 0.5 * step_v, 35, 48)


@kernel
def note_beat(reflexes: Registers, beat: Registers, missed: bool, trail: float) -> None:
    """Learn from a confirmed beat, which the windows may have `missed`, and set the `trail`."""
    reflexes.usual += 0.2 * (abs(beat.peak) - reflexes.usual)
    reflexes.polarity += 0.2 * (math.copysign(1.0, beat.peak) - reflexes.polarity)
    reflexes.trail = round(trail)
    # A sighting that was no beat could have cost one.
    confirmed = abs(beat.time - reflexes.sighted) < NEAR
    reflexes.doubt = 2 if reflexes.unconfirmed > confirmed else max(reflexes.doubt - 1, 0)
    reflexes.unconfirmed = 0
    _relax(reflexes.slope, missed)
    _relax(reflexes.p_wave, missed)


@kernel
def sight(reflexes: Registers, filters: Registers) -> None:
    """Note the time of what looks like an R peak, once the guard after it has passed."""
    at = filters.now - reflexes.delay - reflexes.trail
    sign = math.copysign(1.0, reflexes.polarity)
    if not reflexes.close_early or sign * filters.band[at & MASK] <= 0.7 * reflexes.usual:
        return
    for i in range(at - 6, filters.now - SMOOTH_LAG + 1):
        if sign * (filters.smooth[i & MASK] - filters.smooth[at & MASK]) > 0:
            return
    base, latest = filters.smooth[(at - 15) & MASK], filters.now - SMOOTH_LAG
    soon = 2 * filters.smooth[latest & MASK] - filters.smooth[(latest - 4) & MASK]
    if abs(soon - base) > 0.8 * abs(filters.smooth[at & MASK] - base):
        reflexes.linger_until = filters.now + LINGER
    reflexes.sighted = at
    reflexes.unconfirmed += 1


@kernel
def watch(reflexes: Registers, filters: Registers, phase: float, due: bool) -> bool:
    """Whether a wake holds the high mode, at a `phase` of the predicted interval.

    Neither looks until the T wave should be over. `due` says that the mode is high anyway.
    """
    raw, smooth, now = filters.raw, filters.smooth, filters.now
    if reflexes.slope.on and phase > 0.5:
        # Over 16 and 20 ms, which cancels most of the mains at 60 and at 50 Hz.
        slope = raw[now & MASK] - 0.5 * (raw[(now - 4) & MASK] + raw[(now - 5) & MASK])
        if abs(slope) > reflexes.slope.threshold:
            _wake(reflexes, reflexes.slope, now, due)
    if reflexes.p_wave.on and phase > 0.65 and not due:
        at = now - SMOOTH_LAG - P_SPAN
        flanks = 0.5 * (smooth[(at - P_SPAN) & MASK] + smooth[(at + P_SPAN) & MASK])
        bump = math.copysign(1.0, reflexes.polarity) * (smooth[at & MASK] - flanks)
        if bump > reflexes.p_wave.threshold:
            _wake(reflexes, reflexes.p_wave, now, due)
    return now <= reflexes.awake_until


@kernel
def _wake(reflexes: Registers, wake: Registers, now: int, free: bool) -> None:
    added = now + wake.hold - max(reflexes.awake_until, now)
    if added > 0:
        reflexes.awake_until = now + wake.hold
        wake.threshold *= 1.0 if free else 1 + ADAPTATION * added


@kernel
def _relax(wake: Registers, missed: bool) -> None:
    allowed = wake.allowance if missed else 0.25
    wake.threshold = max(wake.threshold * math.exp(-ADAPTATION * allowed), wake.least)
