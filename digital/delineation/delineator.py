"""The waves of each beat.

The template is a running mean of the patient's usual beats, in which noise and the ADC's steps
average out, so rules can mark its waves. DTW then carries the marks over to each beat. It matches
slopes, which baseline wander hardly moves.
"""

import math

from ..detection.filters import MASK, RATE
from ..kernels import Registers, kernel, registers
from ..parameters import Dtw
from .marks import (
    ABSENT,
    MARKS,
    P_FLANK,
    P_RULE,
    T_RULE,
    P,
    Q,
    R,
    S,
    T,
    bump,
    cut_out_qrs,
    find_marks,
)
from .warping import LENGTH, WARP, warp

AFTER_R = LENGTH - R  # a beat is delineated this long after its R peak, or at the next beat
QRS_HALF = 20
TEMPLATE_BEATS = 16
LEAST_P_V = 6e-6  # over its flanks, in the mean of the beats
_REACH = (3, 1, 1, 6)  # a wave's shift is the mean over so many samples on each side of its peak

DELINEATOR = registers(
    on=bool,
    band=int,
    waiting=bool,  # whether the beat below has yet to be delineated
    index=int,
    time=float,
    before=float,  # the interval that led to it
    odd=bool,
    unrest=float,  # mean change from one interval to the next, as a share of it
    beats=int,  # in the template
    interval=float,
    noise=float,  # mean square of a beat's slopes less the template's
    p_height=float,  # of the beats, at the template's P wave
    p_scatter=float,
    steps=(float, LENGTH),  # the template's first differences
    template=(float, LENGTH),
    cycle=(float, LENGTH),
    template_slopes=(float, LENGTH),
    cycle_slopes=(float, LENGTH),
    marks=MARKS,
    warp=WARP,
    offsets=(float, 4),  # the result: P, Q, S and T from the R peak; NaN if absent
)


def start_delineator(delineator: Registers, dtw: Dtw, on: bool) -> None:
    """Set up from the parameters."""
    delineator["on"], delineator["band"] = on, round(dtw.band * RATE)
    delineator["marks"]["p_rule"], delineator["marks"]["t_rule"] = P_RULE, T_RULE
    delineator["time"] = -math.inf
    delineator["interval"] = 0.8 * RATE


@kernel
def queue_beat(delineator: Registers, beat: Registers, index: int) -> None:
    """Hold a beat until its T wave has passed."""
    before = min(beat.time - delineator.time, 2 * RATE)
    change = min(abs(before - delineator.before) / before, 0.2) if index > 1 else 0.0
    delineator.unrest += 0.1 * (change - delineator.unrest)
    delineator.before = before
    delineator.waiting, delineator.index = delineator.on, index
    delineator.time, delineator.odd = beat.time, beat.odd


@kernel
def delineate(delineator: Registers, filters: Registers, limit: float) -> None:
    """Find the waves of the beat that waits, in the samples up to the time `limit`."""
    delineator.waiting = False
    for wave in range(4):
        delineator.offsets[wave] = math.nan
    first = max(R - int(min(delineator.before - 2 * QRS_HALF, delineator.time)), 0)
    last = min(R + int(limit - delineator.time), LENGTH)
    if first > R - 10 or last < R + 10:
        return
    _cut_cycle(delineator, filters)
    if delineator.odd:
        # The template says nothing of an ectopic beat, which has no P wave of its own either.
        find_marks(delineator.marks, delineator.cycle, delineator.interval, first, last)
        for wave in (Q, S, T):
            if delineator.marks.at[wave] != ABSENT:
                delineator.offsets[wave] = delineator.marks.at[wave] - R
        return
    if delineator.beats == 0:
        _adapt(delineator, first, last)
    find_marks(delineator.marks, delineator.template, delineator.interval, 0, LENGTH)
    _align(delineator, first, last)
    for wave in range(4):
        at, reach = delineator.marks.at[wave], _REACH[wave]
        if first + reach <= at < last - reach:
            shift = 0.0
            for i in range(at - reach, at + reach + 1):
                shift += delineator.warp.shift[i] / (2 * reach + 1)
            delineator.offsets[wave] = at + shift - R
    if not (math.isnan(delineator.offsets[P]) or _has_p_wave(delineator)):
        delineator.offsets[P] = math.nan
    _adapt(delineator, first, last)


@kernel
def _cut_cycle(delineator: Registers, filters: Registers) -> None:
    """Copy the beat out of the ring, with its R peak exactly on sample `R`."""
    start = delineator.time + 0.5 - R
    whole = math.floor(start)
    for i in range(LENGTH):
        here = filters.raw[min(whole + i, filters.now) & MASK]
        after = filters.raw[min(whole + i + 1, filters.now) & MASK]
        delineator.cycle[i] = here + (start - whole) * (after - here)


@kernel
def _adapt(delineator: Registers, first: int, last: int) -> None:
    """Average in the part of the cycle that is this beat's own."""
    delineator.beats += 1
    rate = max(1 / delineator.beats, 1 / TEMPLATE_BEATS)
    if delineator.before < 2 * RATE:
        delineator.interval += max(rate, 0.2) * (delineator.before - delineator.interval)
    cycle, steps = delineator.cycle, delineator.steps
    for i in range(1, LENGTH):
        if first < i < last:
            steps[i] += rate * (cycle[i] - cycle[i - 1] - steps[i])
        delineator.template[i] = delineator.template[i - 1] + steps[i]


@kernel
def _align(delineator: Registers, first: int, last: int) -> None:
    """Warp the template on to the beat, the more stiffly the noisier the beats are."""
    ours, theirs = delineator.template_slopes, delineator.cycle_slopes
    _slopes(ours, delineator.template)
    _slopes(theirs, delineator.cycle)
    penalty = 4 * delineator.noise
    cost = warp(delineator.warp, ours, theirs, first, last, delineator.band, penalty)
    rate = max(1 / delineator.beats, 0.2)
    delineator.noise += rate * (cost / (last - first) - delineator.noise)


@kernel
def _slopes(slopes: Registers, cycle: Registers) -> None:
    """The mean of the next 20 ms less that of the last 20 ms."""
    for i in range(LENGTH):
        slopes[i] = 0.0
        for k in range(1, 6):
            slopes[i] += 0.2 * (cycle[min(i + k, LENGTH - 1)] - cycle[max(i - k, 0)])


@kernel
def _has_p_wave(delineator: Registers) -> bool:
    """Whether beats keep showing the template's P wave, and this one does not plainly lack it.

    Each beat is measured before it joins the template, so that fibrillation averages to nothing.
    """
    marks = delineator.marks
    at, onset = marks.at[P], marks.onset
    usual = bump(marks.level, at, P_FLANK, 0, onset)
    cut_out_qrs(marks.level, delineator.cycle, onset, marks.end)
    sign = math.copysign(1.0, usual)
    height = sign * bump(marks.level, at, P_FLANK, 0, onset)
    warped = sign * bump(marks.level, R + round(delineator.offsets[P]), P_FLANK, 0, onset)
    lacking = max(height, warped) < min(0.3 * abs(usual), abs(usual) - 4 * delineator.p_scatter)
    rate = max(1 / delineator.beats, 0.08)
    if delineator.beats > 1:
        delineator.p_scatter += rate * (abs(height - delineator.p_height) - delineator.p_scatter)
    delineator.p_height += rate * (height - delineator.p_height)
    # In an irregular rhythm, a faint P wave is more likely none.
    bar = max(0.4 * delineator.p_scatter, LEAST_P_V) * (2 if delineator.unrest > 0.135 else 1)
    return not lacking and delineator.p_height > bar
