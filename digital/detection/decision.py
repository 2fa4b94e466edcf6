"""Which candidates are beats.

A clear candidate is a beat at once. A doubtful one waits for the next clear one, or for `WAIT`,
and is a beat if it lies on the likeliest path through those that wait. A path is scored by its
candidates' evidence and by how well its intervals fit the rhythm. This does the work of the
search-back and the T-wave rule of Pan and Tompkins, and also drops noise between two beats.
"""

import math

from ..kernels import Registers, kernel, registers
from ..parameters import Detector
from .candidates import (
    ALIKE,
    CANDIDATE,
    PEAK,
    PROFILE,
    REACH,
    RECENT,
    compare,
    describe,
    envelope_peak,
    expect,
    expect_like,
    learn_beat,
    resemblance,
)
from .evidence import (
    AFTER,
    BEFORE,
    CLUE_COUNT,
    NEARBY,
    NETWORK,
    log_odds,
    note_neighbour,
    note_own,
    start_network,
)
from .filters import RATE
from .pace import PACE, PREVIEW, may_be_spike, preview, set_pace, start_pace
from .rhythm import RHYTHM, interval_odds, learn_interval, overdue_odds, start_rhythm
from .tips import remove_spike

WAIT = 1.8 * RATE
LATENCY_S = 2.0  # the wait, and a sample for each beat that one decision may release
SILENCE = 2.5 * RATE  # with no beat for this long, the expected height starts to fall
QUEUE = 64  # more than the candidates that fit in the wait, with their neighbours
EDGE = 12  # the filters ring for this long at each end of the signal
RUN_OUT = 0.25 * RATE  # and take this long to empty
SAME = 10  # candidates this close are one complex
CLEAR = 3.0  # log odds
FAMILIAR = 2.0  # less for a known shape, since the front end stays high while a beat waits
NOISE_QUALITY = 2.6  # white noise gives about 1, an ECG at 6 dB about 3.6, a clean one 4.6
FAINT = 2.5  # times the least swing; among such beats, others are lost
FAINT_SHARE = 1 / 3

# What a detector hands to the rest of the back end.
BEAT = registers(
    time=float,
    peak=float,  # the band-passed signal at the R peak
    twin=float,  # from the R peak to the usual opposite peak, if that is over half as tall
    doubt=float,  # the errors to be expected since the beat before, this one included
    quality=float,  # its clearance and twice its correlation
    odd=bool,  # unlike the usual complex
    noisy=bool,  # among peaks that look like noise, or hardly rise above the ADC's step
)

DECISION = registers(
    clear=float,
    familiar=float,
    pace=PACE,
    outdone=int,  # positive for a few beats after one had a larger complex just behind it
    peak=PEAK,
    profile=PROFILE,
    rhythm=RHYTHM,
    network=NETWORK,
    # The queue: decided from `head` to `open`, waiting from there to `tail`.
    head=int,
    open=int,
    tail=int,
    queue=(CANDIDATE, QUEUE),
    clues=(float, (QUEUE, CLUE_COUNT)),
    is_beat=("u1", QUEUE),
    score=(float, QUEUE),
    link=(int, QUEUE),
    plausible=float,  # the time of the newest candidate that is more likely a beat than not
    last=float,
    last_slot=int,
    doubt=float,
    noisy_beats=int,
    faintness=float,  # the share of the last few beats that were faint
    faint_beats=int,
)


def start_decision(decision: Registers, detector: Detector, step_v: float) -> None:
    """Set up from the parameters, for an ADC's step."""
    start_pace(decision["pace"], detector)
    decision["clear"], decision["familiar"] = CLEAR, FAMILIAR
    start_network(decision["network"])
    set_least_swing(decision, detector.least_amplitude, step_v)
    decision["last"] = -math.inf
    start_rhythm(decision["rhythm"])


def set_least_swing(decision: Registers, least_amplitude: float, step_v: float) -> None:
    """A code that toggles on a flat line must not count as a beat."""
    profile = decision["profile"]
    profile["least_swing"] = max(least_amplitude, 1.5 * step_v, 1e-9)
    profile["floor"] = 0.05 * profile["least_swing"]


@kernel
def next_beat(decision: Registers, filters: Registers, beat: Registers, end: float) -> bool:
    """Whether this sample confirms a beat; if so, fill in `beat`.

    `end` is the last real sample, once there are no more, and infinite until then.
    """
    if not decision.pace.interval:
        if filters.now < min(PREVIEW, end):
            return False
        preview(decision.pace, filters, decision.rhythm.interval)
        if decision.pace.interval < decision.rhythm.interval:
            decision.rhythm.spread = 0.8  # noise can mislead the preview, so expect any rate
    at = envelope_peak(decision.peak, filters, decision.pace.hold)
    flush = filters.now > end + RUN_OUT
    clear = EDGE <= at <= end - EDGE and _admit(decision, filters, at)
    if decision.open < decision.tail and (
        clear or flush or filters.now - decision.queue[decision.open % QUEUE].time > WAIT
    ):
        _decide(decision, filters, clear)
    while decision.head < decision.open:
        slot = decision.head % QUEUE
        decision.head += 1
        candidate = decision.queue[slot]
        decision.doubt += 1 / (1 + math.exp(candidate.evidence * (2 * decision.is_beat[slot] - 1)))
        if decision.is_beat[slot]:
            beat.doubt, decision.doubt = decision.doubt, 0.0
            beat.quality = candidate.clearance + 2 * candidate.known
            beat.time, beat.twin = candidate.time, decision.profile.twin
            beat.peak = candidate.peak
            beat.odd = candidate.likeness < 0.6
            is_faint = decision.faintness > FAINT_SHARE
            beat.noisy = decision.profile.quality < NOISE_QUALITY or is_faint
            return True
    return False


@kernel
def _admit(decision: Registers, filters: Registers, at: int) -> bool:
    """Queue the candidate at a peak of the envelope, and say whether it is clearly a beat."""
    profile, candidate = decision.profile, decision.queue[decision.tail % QUEUE]
    if not describe(candidate, profile, filters, at, decision.pace.interval):
        return False
    if may_be_spike(decision.pace, candidate) and remove_spike(filters, at - REACH, at + REACH):
        decision.peak.next = at - REACH
        return False
    gap = candidate.time - decision.last
    if gap < decision.pace.least_gap or candidate.time < 0:
        return False
    slot = (decision.tail - 1) % QUEUE
    if decision.open == decision.tail or candidate.time > decision.queue[slot].time + SAME:
        decision.tail += 1
    elif candidate.height > decision.queue[slot].height:
        decision.queue[slot] = candidate
        candidate = decision.queue[slot]
    else:
        return False
    if profile.beats == 0:
        return False
    _weigh(decision, filters, decision.tail - 1)
    if candidate.evidence > 0:
        decision.plausible = candidate.time
    fit = _step(decision, gap, decision.queue[decision.last_slot], candidate)
    if gap > decision.rhythm.interval:  # being late casts no doubt on it
        fit = max(fit, 0.0)
    elif gap < 0.9 * decision.rhythm.interval:  # a P wave comes a little early too
        fit = min(fit, 0.0)
    return (
        candidate.evidence + fit
        > decision.clear - decision.familiar * max(candidate.known, 0.0) ** 8
    )


@kernel
def _weigh(decision: Registers, filters: Registers, index: int) -> None:
    """Set a candidate's evidence, from what is known by now."""
    candidate, clues = decision.queue[index % QUEUE], decision.clues[index % QUEUE]
    compare(candidate, decision.profile, filters)
    note_own(clues, candidate, decision.profile, decision.rhythm, filters.now)
    for first, step in ((BEFORE, -1), (AFTER, 1)):
        other = _tallest_nearby(decision, index, step)
        if other >= 0:
            note_neighbour(clues, first, candidate, decision.queue[other % QUEUE])
    candidate.evidence = log_odds(decision.network, clues)


@kernel
def _tallest_nearby(decision: Registers, index: int, step: int) -> int:
    """The index of the tallest candidate close to one side of another, or -1."""
    time, tallest, height = decision.queue[index % QUEUE].time, -1, 0.0
    i = index + step
    while 0 <= i < decision.tail and abs(decision.queue[i % QUEUE].time - time) < NEARBY:
        if decision.queue[i % QUEUE].height > height:
            tallest, height = i, decision.queue[i % QUEUE].height
        i += step
    return tallest


@kernel
def _step(decision: Registers, gap: float, earlier: Registers, later: Registers) -> float:
    """Log odds that one beat follows another."""
    pace = decision.pace
    if gap < pace.refractory and (gap < pace.least_gap or resemblance(earlier, later) < ALIKE):
        return -math.inf
    return interval_odds(decision.rhythm, gap)


@kernel
def _decide(decision: Registers, filters: Registers, clear: bool) -> None:
    """Settle all that wait if the newest is `clear`, and otherwise the oldest."""
    if filters.now - decision.last > SILENCE + WAIT:
        _relearn(decision)
    end, best = -1, overdue_odds(decision.rhythm, filters.now - decision.last)
    for i in range(decision.open, decision.tail):
        candidate = decision.queue[i % QUEUE]
        if not (clear and i == decision.tail - 1):
            _weigh(decision, filters, i)
        overdue = overdue_odds(decision.rhythm, filters.now - candidate.time)
        total = _best_path_to(decision, i) + overdue
        if total > best or (clear and i == decision.tail - 1):
            end, best = i, total
        decision.is_beat[i % QUEUE] = False
    while end >= decision.open:
        decision.is_beat[end % QUEUE] = True
        end = decision.link[end % QUEUE]
    settled = decision.tail if clear else decision.open + 1
    for i in range(decision.open, settled):
        _learn(decision, i % QUEUE)
    decision.open = settled


@kernel
def _best_path_to(decision: Registers, index: int) -> float:
    """One step of the Viterbi search: link a candidate to its best forerunner, and score it."""
    candidate = decision.queue[index % QUEUE]
    earlier = decision.queue[decision.last_slot]
    score, link = _step(decision, candidate.time - decision.last, earlier, candidate), -1
    for i in range(decision.open, index):
        earlier = decision.queue[i % QUEUE]
        fit = _step(decision, candidate.time - earlier.time, earlier, candidate)
        if decision.score[i % QUEUE] + fit > score:
            score, link = decision.score[i % QUEUE] + fit, i
    decision.score[index % QUEUE], decision.link[index % QUEUE] = score + candidate.evidence, link
    return score + candidate.evidence


@kernel
def _relearn(decision: Registers) -> None:
    """At the start and after a silence, expect beats like the tallest candidate that waits."""
    profile, tallest = decision.profile, decision.queue[decision.open % QUEUE]
    for i in range(decision.open, decision.tail):
        if decision.queue[i % QUEUE].height > tallest.height:
            tallest = decision.queue[i % QUEUE]
    if profile.beats == 0:
        expect_like(profile, tallest)
    elif tallest.height <= profile.level:
        # Down by steps, so that the P waves of a pause do not at once become beats.
        height = max(tallest.height, 0.8 * profile.level)
        expect(profile, height, max(tallest.swing, 0.8 * profile.swing))


@kernel
def _learn(decision: Registers, slot: int) -> None:
    profile, candidate = decision.profile, decision.queue[slot]
    gap = candidate.time - decision.last
    if not decision.is_beat[slot]:
        profile.clutter += 0.15 * (min(candidate.height, 2 * profile.level) - profile.clutter)
        # If something larger keeps following sooner than a T wave would, the beats were P waves.
        beat = decision.queue[decision.last_slot]
        is_larger = candidate.swing > 1.2 * beat.swing and candidate.height > 0.7 * beat.height
        if is_larger and gap < 0.25 * math.sqrt(decision.rhythm.interval * RATE):
            if decision.outdone:
                expect_like(profile, candidate)
                decision.last, decision.last_slot = candidate.time, slot
            decision.outdone = 3
        return
    decision.outdone = max(decision.outdone - 1, 0)
    if gap < SILENCE:
        learn_interval(decision.rhythm, gap, profile.beats)
        if profile.beats > RECENT // 2:  # slow to rise, so that missed beats do not raise it
            set_pace(decision.pace, min(decision.rhythm.interval, 1.08 * decision.pace.interval))
    decision.last, decision.last_slot = candidate.time, slot
    learn_beat(profile, candidate)
    decision.noisy_beats += profile.quality < NOISE_QUALITY
    faint = candidate.swing < FAINT * profile.least_swing
    decision.faintness += 0.1 * (faint - decision.faintness)
    decision.faint_beats += faint
