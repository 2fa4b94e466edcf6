"""From the trace of a run to its figures. Annotations enter here, and only to score."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....analog.spice import ngspice_version
from ....common.units import format_quantity
from ....digital.backend import HIGH
from ....digital.battery import battery_days
from ....digital.control.controller import LEARNING_BEATS
from ....digital.findings import Span
from ....digital.parameters import captured_waves
from ....digital.quality import LOOP_HINTS, named, signal_warnings
from ....recordings.recording import Recording
from ...design import Design
from ...scoring import covered, score_anomalies, score_beats, unannotated
from .accounts import clipped_share, keep_accounts, mode_runs, signal_quality
from .chain import noise_budgets
from .player import Trace
from .result import CosimDetails, CosimResult
from .user_controller import OwnController

_BLINDING_STEP_V = 0.3e-3  # a usual R wave is then under four steps high


def conclude(
    recording: Recording, trace: Trace, design: Design, level: str, own: OwnController | None
) -> CosimResult:
    """The result for the trace's span."""
    start_s, end_s = span_s = trace.span_s
    runs, beats, marks = mode_runs(trace), trace.findings.beats, recording.annotations
    accounts = keep_accounts(trace, runs, design, own.power_w if own else None)
    in_span = (beats.time_s >= start_s) & (beats.time_s < end_s)
    episodes = tuple(
        replace(episode, start_s=max(episode.start_s, start_s), end_s=min(episode.end_s, end_s))
        for episode in trace.findings.episodes
        if episode.end_s > start_s and episode.start_s < end_s
    )
    poor = tuple(
        Span(max(span.start_s, start_s), min(span.end_s, end_s))
        for span in trace.findings.poor
        if span.end_s > start_s and span.start_s < end_s
    )
    score = anomaly_score = None
    if marks is not None:
        episodes_s = [(episode.start_s, episode.end_s) for episode in episodes]
        score = score_beats(marks, beats.time_s, runs.high_s, span_s)
        anomaly_score = score_anomalies(
            marks, beats.time_s, beats.anomaly, episodes_s, runs.high_s, span_s
        )
    inside = covered(beats.time_s[in_span], runs.high_s, span_s)
    learning = _still_learning(recording, trace) if captured_waves(design.controller) else ()
    snr, shape_error = signal_quality(trace, beats.time_s if marks is None else marks.time_s)
    return CosimResult(
        design=design,
        seed=trace.chain.seed,
        warnings=(*_warnings(recording, trace, design, poor), *trace.findings.warnings, *learning),
        ngspice=ngspice_version(),
        level=level,
        beats=int(in_span.sum()),
        anomalies=len(episodes),
        poor_signal_s=float(sum(span.end_s - span.start_s for span in poor)),
        duty=float(runs.shares(len(trace.chain.settings))[HIGH]),
        afe_power_w=accounts.afe_w,
        input_range_v=trace.chain.range_v(HIGH, design.electrode.offset),
        afe_saving=accounts.always_high_w / accounts.afe_w,
        power_w=accounts.power,
        battery_days=battery_days(design.battery, accounts.power.total),
        data_rate_bps=accounts.data_rate_bps,
        snr_db=snr,
        shape_error=shape_error,
        clipped=clipped_share(trace),
        score=score,
        anomaly_score=anomaly_score,
        detected_coverage=float(inside.mean()) if len(inside) else None,
        noise_budget=noise_budgets(design, trace.chain),
        _details=CosimDetails(
            recording, trace, runs, accounts, in_span, episodes, poor, own.name if own else None
        ),
    )


def _warnings(
    recording: Recording, trace: Trace, design: Design, poor: Sequence[Span]
) -> Iterator[str]:
    if share := clipped_share(trace):
        yield (
            f"Clipping: the front end was at its limit for {100 * share:.3g} % of the time. Lower "
            "lna.gain_db, or check the recording's unit and electrode.offset."
        )
    if (step_v := trace.chain.step_v(HIGH)) > _BLINDING_STEP_V:
        yield (
            f"In the high mode one step of the ADC is {format_quantity(step_v, 'V')} at the input, "
            "so beats of about a millivolt may be missed. Raise its bits or its gain."
        )
    first, last = (round(seconds * recording.fs_hz) for seconds in trace.span_s)
    if missing := np.count_nonzero(np.isnan(recording.signal_v[first:last])):
        gaps = format_quantity(missing / recording.fs_hz, "s")
        yield f"The input was held at its last value through {gaps} of gaps."
    span, beat_s = Span(*trace.span_s), trace.findings.beats.time_s
    yield from signal_warnings(
        recording.signal_v, recording.fs_hz, beat_s, span, poor, design.detector, LOOP_HINTS
    )
    marks = recording.annotations
    if marks is not None and (bare := unannotated(marks, beat_s, span)):
        yield (
            f"No beat is annotated from {named(list(map(Span._make, bare)))}, so the beats found "
            "there count as false and lower the precision. If the annotations cover only a part, "
            "choose it with --start and --duration."
        )


def _still_learning(recording: Recording, trace: Trace) -> Iterator[str]:
    """A span that the predictor spends mostly on learning says little of the saving."""
    (start_s, end_s), learned_s = trace.span_s, trace.findings.learned_s
    if not len(trace.findings.beats.time_s) or (learned_s and learned_s < (start_s + end_s) / 2):
        return
    what, hint = "span", "Give a later --start or a longer --duration."
    if end_s > recording.duration_s - 1 / trace.chain.tick_rate:
        what, hint = "recording", "Give a longer one."
    share = "all" if learned_s is None or learned_s >= end_s else "most"
    yield (
        f"The {what} is too short to learn from: the predictor needs {LEARNING_BEATS} beats in "
        f"rhythm, so the policy chose the high mode for {share} of the span. {hint}"
    )
