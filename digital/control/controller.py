"""The predictive controller: what it does at each beat, and the mode that it gives each sample."""

import math

from ..detection.filters import RATE
from ..kernels import Registers, kernel, registers
from ..parameters import Controller, captured_waves
from .anomalies import ANOMALIES, NOISE, NONE, PAUSE, note_error, set_cause, surprise_share
from .lms import LMS, lms_update, start_lms
from .predictor import LmsPredictor
from .reflexes import NEAR, REFLEXES, note_beat, sight, start_reflexes, watch
from .waves import WAVE, start_waves, wave_ahead, wave_behind
from .windows import WINDOWS, expected, note_interval, plan_windows, start_windows

LEARNING_BEATS = 8
LONGEST_INTERVAL = 3 * RATE  # anything longer is a gap, and says nothing of the rhythm
PAUSE_AFTER = 2 * RATE
REPORT_TIME = 0.25 * RATE  # from an R peak until a detector should have reported it
# As the share of surprises goes from CALM to RESTLESS, the guard grows by up to these samples.
CALM, RESTLESS = 1 / 8, 3 / 8
MORE_BEFORE, MORE_AFTER = 5, 7
LEAST_BEFORE = 1.0  # annotators and other detectors tend to mark a complex before its peak

CONTROL = registers(
    guard=float,
    lead=float,  # a mode holds for a whole tick or sample, so it must be chosen that much ahead
    anomaly_error=float,
    wants_qrs=bool,
    wants_waves=bool,
    beats=int,
    last=float,
    before=float,  # what is added to the guard ahead of an R peak
    report=float,  # how long a sighting keeps the mode low, until the beat is reported
    premature=bool,
    strays=int,  # beats in a row that were far from the prediction
    lms=LMS,
    windows=WINDOWS,
    reflexes=REFLEXES,
    anomalies=ANOMALIES,
    waves=(WAVE, 4),
)


def start_control(
    control: Registers,
    predictor: LmsPredictor,
    controller: Controller,
    tick_rate: float,
    step_v: float,
    speed: float,
) -> None:
    """Set up from the parameters. The guard alone keeps its length for a faster heart."""
    wanted = captured_waves(controller)
    guard = controller.guard * RATE * speed
    control["guard"], control["lead"] = guard, max(RATE / tick_rate, 1.0)
    control["anomaly_error"] = controller.anomaly_error
    # Q and S lie so close to R that they share its window.
    control["wants_qrs"] = bool(set(wanted) & set("qrs"))
    control["wants_waves"] = bool(set(wanted) - {"r"})
    start_lms(control["lms"], predictor.order, predictor.step)
    start_windows(control["windows"], controller)
    start_reflexes(control["reflexes"], controller, guard, step_v)
    start_waves(control["waves"], wanted, predictor)


@kernel
def take_beat(control: Registers, log: Registers, beat: Registers, now: int) -> None:
    """Log a beat, learn from it and plan for the next."""
    lms, row = control.lms, log[control.beats].beat
    learned = control.beats >= LEARNING_BEATS and lms.seen > 0
    interval = beat.time - control.last
    error = interval - lms.prediction if lms.seen else 0.0
    stray = 0
    if learned and abs(error) > control.anomaly_error * lms.prediction:
        stray = 1 if error > 0 else -1
    row.time, row.predicted = beat.time, control.last + lms.prediction if lms.seen else math.nan
    row.doubt, row.quality = beat.doubt, beat.quality
    # The pause after a premature beat is that beat's doing.
    untimely = stray < 0 or (stray > 0 and not control.premature)
    row.anomaly = learned and (beat.odd or (untimely and abs(error) > _tolerance(control)))
    missed = not expected(control.windows, interval, interval)
    cause = NONE
    if control.beats and interval < LONGEST_INTERVAL:
        cause = _learn_interval(control, interval, error, stray)
    if learned:
        set_cause(control.anomalies, log, NOISE if beat.noisy else cause, now)
    before, after = _extra_guard(control, beat.twin)
    note_beat(control.reflexes, beat, missed, after)
    control.last, control.before, control.premature = beat.time, before, stray < 0
    control.report = min(REPORT_TIME, 0.6 * lms.prediction)
    control.beats += 1


@kernel
def _unrest(control: Registers) -> float:
    """The share of recent beats that were surprises, the one being taken included."""
    return surprise_share(control.anomalies, control.beats + 1 - LEARNING_BEATS)


@kernel
def _extra_guard(control: Registers, twin: float) -> tuple[float, float]:
    """The samples to add to the guard before and after an R peak, where its place is in doubt.

    Either lobe of a complex with two may be called R, and an irregular rhythm varies the complex.
    """
    doubt = min(max((_unrest(control) - CALM) / (RESTLESS - CALM), 0.0), 1.0)
    return max(-twin, doubt * MORE_BEFORE, LEAST_BEFORE), max(twin, doubt * MORE_AFTER)


@kernel
def _tolerance(control: Registers) -> float:
    """The error that is normal for this patient, as in sinus arrhythmia, up to twice the limit."""
    return min(4 * control.windows.error, 2 * control.anomaly_error * control.lms.prediction)


@kernel
def _learn_interval(control: Registers, interval: float, error: float, stray: int) -> int:
    """Update the predictors and the windows, and give the cause of any persistent error."""
    lms, windows = control.lms, control.windows
    foretold = abs(interval - windows.pattern) <= control.anomaly_error * lms.prediction
    jump = stray if abs(error) > 2.5 * control.anomaly_error * min(interval, lms.prediction) else 0
    cause = note_error(control.anomalies, jump, stray != 0 and not foretold)
    note_interval(windows, interval, error)
    # The LMS follows the underlying rhythm: it skips a premature beat and the pause after it, and
    # as in the paper its weights stand still while the error persists.
    control.strays = control.strays + 1 if stray else 0
    if control.strays == 0 or control.strays > 2:
        adapt = control.beats >= LEARNING_BEATS and stray == 0 and cause == NONE
        lms_update(lms, interval, adapt)
    # An irregular rhythm should cost saving, not coverage, also before it counts as an episode.
    plan_windows(windows, lms.prediction, 1 + (4 * _unrest(control)) ** 2)
    return cause


@kernel
def wants_high(control: Registers, filters: Registers, log: Registers, heard: float) -> bool:
    """The mode for the next sample. `heard` is the latest time at which there may be a beat."""
    if control.beats < LEARNING_BEATS or control.lms.seen == 0:
        return True
    now, reflexes, predicted = filters.now, control.reflexes, control.lms.prediction
    if now - max(heard, control.last) > max(PAUSE_AFTER, 1.75 * predicted) + REPORT_TIME:
        set_cause(control.anomalies, log, PAUSE, now)
    if control.anomalies.cause != NONE:
        return True
    since = now - control.last
    if control.wants_qrs and since <= control.guard + control.lead:
        return True
    if since > 0.2 * RATE + reflexes.delay:
        sight(reflexes, filters)
    # A sighting is trusted for longer while the detector takes the same peak for a likely beat.
    is_pending = heard > control.last and abs(heard - reflexes.sighted) < NEAR
    trusted = max(control.report, 0.42 * predicted) if is_pending else control.report
    passed = now - reflexes.sighted < trusted and not reflexes.doubt
    if control.wants_waves and _wave_due(control, now, passed):
        return True
    if passed or not control.wants_qrs:
        return control.wants_qrs and now <= reflexes.linger_until
    ahead = control.guard + control.lead + control.before
    due = expected(control.windows, since - control.guard, since + ahead)
    return watch(reflexes, filters, since / predicted, due) or due


@kernel
def _wave_due(control: Registers, now: int, passed: bool) -> bool:
    """Whether a wanted wave other than R may be now. `passed` says that an R has just been seen."""
    waves, windows, guard = control.waves, control.windows, control.guard + control.lead
    overdue = control.lms.prediction + 4 * windows.error + 2
    due = False
    for i in range(2):
        due |= not passed and wave_ahead(waves[i], windows, now - control.last, guard, overdue)
        due |= wave_behind(waves[i + 2], now - control.last, guard)
        due |= passed and wave_behind(waves[i + 2], now - control.reflexes.sighted, guard)
    return due
