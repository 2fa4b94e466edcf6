"""`cosim`: from a recording and a design to a result."""

import math
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from ....analog.adc.own import noise_warnings
from ....analog.block import MAX_SPICE_S
from ....analog.lna.parameters import topology_of
from ....analog.spice.threads import core_count
from ....common.errors import InputError, suggests_keywords, unknown
from ....common.parameters import Level
from ....common.progress import progress
from ....common.units import format_quantity
from ....digital.node import compile_node_aside
from ....digital.parameters import WAVES
from ....recordings.excerpt import Excerpt, open_excerpt
from ....recordings.read import Source
from ....recordings.recording import Annotations
from ....recordings.span import parse_time
from ...design import Design, checked_design
from ...result import details
from ...scoring import relative_error
from .chain import band_warnings, measure_chain, resolve_settings
from .fair import with_fair_saving
from .keys import circuit_level
from .outcome import conclude
from .player import play
from .policies import TRIALS, PolicyPoint, perfect_knowledge
from .result import CosimResult, coverage
from .user_controller import OwnController

MAX_TICKS = 10**9  # 11 days at 1 kS/s
_LEAST_TICKS = 10


@suggests_keywords
def cosim(
    recording: Source | None = None,
    design: Design | None = None,
    *,
    level: str = "fast",
    start: float | str = 0.0,
    duration: float | str | None = None,
    channel: str | int | None = None,
    fs: float | str | None = None,
    unit: str | float | None = None,
    annotations: str | None = None,
    seed: int = 0,
    controller: Any = None,
    spice: float | str | None = None,
    policies: bool = False,
    samples: bool = False,
) -> CosimResult:
    """Play an ECG through the closed loop: LNA, ADC, detector and controller, then MCU and radio.

    Parameters
    ----------
    recording : path, array_like of shape (n,) or Recording, optional
        One lead of an ECG. By default, a synthetic one.
    design : Design, optional
        The node. By default, the published front end.
    level : {"fast", "macro", "transistor"}, optional
        The LNA's model. At `macro` and `transistor` the span runs in ngspice, so keep it short.
    start, duration : float or str, optional
        The span that the figures cover, in seconds; by default, all. What precedes it warms up.
    channel : str or int, optional
        A name, or an index from 0. By default lead II, or else the first ECG channel.
    fs : float or str, optional
        The sample rate in Hz. It overrides any that the recording gives.
    unit : str or float, optional
        The unit of its values (``"mV"``), or the size of one count (``"2.9uV"``).
    annotations : str, optional
        The annotator of the reference beats (``"qrs"``), as for `read_recording`.
    seed : int, optional
        The seed of the noise, the mismatch and a synthetic ECG.
    controller : object, optional
        Your own controller, whose ``step(sample)`` returns the name of a mode.
    spice : float or str, optional
        How many seconds at the end of a fast run to hand to ngspice.
    policies : bool, optional
        Whether to run the span again under each policy, for the table `policies`.
    samples : bool, optional
        Whether the result's `save` also writes the samples, as ``samples.npz``.

    Returns
    -------
    CosimResult
        The beats, the power of each block and the battery life.

    Examples
    --------
    >>> result = afe.cosim(duration=30)
    >>> result.score.sensitivity
    1.0
    >>> result.fair_saving < 1 < result.afe_saving
    True
    """
    design = checked_design(design)
    if core_count() > 1 and not design.approx.enabled:
        compile_node_aside()
    excerpt = open_excerpt(recording, start, duration, channel, fs, unit, seed, annotations)
    own = None if controller is None else OwnController(controller, design)
    result = with_fair_saving(with_wave_error(excerpt, design, seed, level, spice, own))
    run = replace(details(result), keep_samples=samples)
    if policies:
        run = replace(run, policies=_try_policies(result, excerpt, _at_fast_level(design, level)))
    return replace(result, _details=run)


def with_wave_error(
    excerpt: Excerpt,
    design: Design,
    seed: int,
    level: str,
    spice: float | str | None = None,
    own: OwnController | None = None,
) -> CosimResult:
    """A run and, if its waves were delineated, the second run that their error needs."""
    if level not in get_args(Level):
        raise unknown("level", str(level), get_args(Level))
    spice_s = _spice_seconds(level, spice, excerpt)
    result = simulate(excerpt, design, seed, level=level, spice_s=spice_s, own=own)
    if not details(result).trace.findings.beats.waves_s:
        return result
    return replace(result, wave_error=_wave_errors(result, excerpt, _at_fast_level(design, level)))


def simulate(
    excerpt: Excerpt,
    design: Design,
    seed: int,
    *,
    level: str = "fast",
    spice_s: float = 0.0,
    own: OwnController | None = None,
    redraw: bool = False,
) -> CosimResult:
    """One pass through the loop, whose last `spice_s` seconds are in ngspice."""
    extra = own.modes if own else {}
    netlists = circuit_level(design, level)
    settings = resolve_settings(design, extra)
    of_band = band_warnings(design, settings["high"].sample_rate)
    with progress(f"Measuring the {netlists} netlists"):
        chain = measure_chain(design, settings, netlists, excerpt.recording.fs_hz, seed)
    span = _ticks(excerpt.start_s, excerpt.end_s, chain.tick_rate)
    spice = span[-math.ceil(spice_s * chain.tick_rate) :] if spice_s else None
    trace = play(excerpt.recording, design, chain, span, spice=spice, controller=own, redraw=redraw)
    currents = [mode.current for mode in (design.modes.low, design.modes.high, *extra.values())]
    snapped = topology_of(design.lna).snapping_warnings(*currents)
    warnings = [*excerpt.warnings, *snapped, *chain.warnings, *of_band]
    warnings += noise_warnings(design.adc)
    if design.lna.current not in (Design().lna.current, design.modes.high.current):
        warnings.append("The loop ignores lna.current: the modes' own currents were used.")
    result = conclude(excerpt.recording, trace, design, level, own)
    return replace(result, warnings=tuple(dict.fromkeys([*warnings, *result.warnings])))


def with_own_beats(excerpt: Excerpt, design: Design, seed: int) -> Excerpt:
    """The excerpt with one design's beats in place of the annotations that it lacks."""
    beats_s = details(simulate(excerpt, design, seed)).trace.findings.beats.time_s
    marks = Annotations(beats_s, np.full(len(beats_s), "Q"))
    return replace(excerpt, recording=replace(excerpt.recording, annotations=marks))


def _at_fast_level(design: Design, level: str) -> Design:
    return design.set({"fast.source": circuit_level(design, level)})


def _ticks(start_s: float, end_s: float, tick_rate: float) -> range:
    span = range(*(math.ceil(seconds * tick_rate - 1e-6) for seconds in (start_s, end_s)))
    if len(span) < _LEAST_TICKS:
        least = format_quantity(_LEAST_TICKS / tick_rate, "s")
        raise InputError(f"The span holds under {_LEAST_TICKS} samples. Give at least {least}.")
    if span.stop > MAX_TICKS:
        raise InputError(
            f"The run would take {span.stop:,} samples, and the limit is {MAX_TICKS:,}. Check the "
            "recording's rate, or shorten the run with --duration."
        )
    return span


def _spice_seconds(level: str, spice: float | str | None, excerpt: Excerpt) -> float:
    span_s = excerpt.end_s - excerpt.start_s
    if level != "fast" and spice is not None:
        raise InputError(f"At --level {level} the whole span is in ngspice. Drop --spice.")
    seconds = span_s if level != "fast" else min(parse_time(spice or 0, "--spice"), span_s)
    if not 0 <= seconds <= MAX_SPICE_S:
        raise InputError(
            f"ngspice takes spans from 0 to {MAX_SPICE_S:g} s, not {seconds:g} s. Choose a few "
            "seconds with --start and --duration."
        )
    return seconds


def _wave_errors(result: CosimResult, excerpt: Excerpt, design: Design) -> dict[str, float | None]:
    """The error measure of Mondal et al., against an always-high run with noise of its own."""
    steady = design.set({"controller.policy": "always_high", "dtw.enabled": True})
    peaks = []
    for run in map(details, (simulate(excerpt, steady, result.seed, redraw=True), result)):
        beats = run.trace.findings.beats
        peaks.append({w: t[run.in_span] for w, t in {"r": beats.time_s, **beats.waves_s}.items()})
    return {wave: relative_error(peaks[0][wave], peaks[1][wave]) for wave in WAVES}


def _try_policies(result: CosimResult, excerpt: Excerpt, design: Design) -> tuple[PolicyPoint, ...]:
    points = []
    with progress("Trying each policy", len(TRIALS)) as advance:
        for trial in TRIALS:
            run = simulate(excerpt, design.set({"controller": trial}), result.seed)
            points.append(
                PolicyPoint(trial["policy"], trial.get("miss_cost"), run.afe_saving, coverage(run))
            )
            advance(1)
    beats = result.score.reference if result.score else result.beats
    span_s = excerpt.end_s - excerpt.start_s
    limit = perfect_knowledge(details(result).accounts, design.predictor.power, beats, span_s)
    return (*points, *limit)
