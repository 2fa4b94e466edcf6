"""`tradeoff`: from specs to the cheapest design that meets them."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

from ....analog.spice import ngspice_version
from ....common.errors import InputError, SimulatorError, suggests_keywords, unknown
from ....common.keys import flatten
from ....common.parameters import Level, check_seed
from ....common.progress import progress
from ....recordings.excerpt import Excerpt, open_excerpt
from ....recordings.read import Source
from ...design import Design, checked_design
from ...measures import Measure
from ..sweep.specs import Nearest, Spec, SpecResult, read_specs
from .adaptive import LoopSearch, Trials, choose_reference, with_usual_specs
from .confirm import confirm
from .figures import Point, SettingStudy
from .keys import keys_read
from .measures import COVERAGE, MEASURES, NOISE, OF_CIRCUITS, OF_LOOP, OF_SWITCHING, RANGE
from .payoff import savings_by_noise
from .result import Confirmation, TradeoffDetails, TradeoffResult
from .search import Search, least_margin, margins, pareto_front
from .space import (
    SWITCHING_KEYS,
    Space,
    high_mode,
    read_space,
    read_switching,
    require_band,
    with_setting,
    with_switching,
)
from .warnings import confirmation_warnings, design_warnings

DEFAULT_SPAN_S = 60.0


@suggests_keywords
def tradeoff(
    recording: Source | None = None,
    design: Design | None = None,
    *,
    over: Mapping[str, Any] | None = None,
    fixed: Mapping[str, Any] | None = None,
    minimum: Mapping[str, Any] | None = None,
    maximum: Mapping[str, Any] | None = None,
    adaptive: bool = False,
    level: str = "fast",
    start: float | str | None = None,
    duration: float | str | None = None,
    channel: str | int | None = None,
    fs: float | str | None = None,
    unit: str | float | None = None,
    annotations: str | None = None,
    seed: int = 0,
) -> TradeoffResult:
    """Choose the current, gain, bits and sample rate that meet the specs for the least power.

    Parameters
    ----------
    recording : str, path, Recording or array_like, optional
        An ECG to play through the designs. By default, the synthetic one if a spec needs any.
    design : Design, optional
        Where the search starts. Without specs, the chosen design must be as quiet as this one.
    over : dict, optional
        The values of ``lna.current``, ``lna.gain_db``, ``adc.bits`` and ``adc.sample_rate`` to
        choose from, as for `sweep`. Keys of ``process`` and ``electrode`` give the corners.
    fixed : dict, optional
        Keys to hold at one value.
    minimum, maximum : dict, optional
        The specs: a limit for each measure named, in its SI unit. A share is from 0 to 1.
    adaptive : bool
        Choose two modes and the window's margins, for the least ``afe_power_w``. The specs on the
        circuits then apply to the high mode, and those on the ECG to the loop.
    level : {"fast", "macro", "transistor"}
        The netlists to measure. At ``"fast"``, those of ``fast.source``.
    start, duration : float or str, optional
        The span to play, in seconds. By default, the first 60 s.
    channel, fs, unit, annotations : optional
        How to read the recording, as for `read_recording`. `fs` is in Hz.
    seed : int
        The seed of noise and mismatch, which all designs share.

    Returns
    -------
    TradeoffResult

    Examples
    --------
    No design is this quiet, so nothing is confirmed in ngspice, which would take longer.

    >>> held = {"lna.current": "300n", "lna.gain_db": 35, "adc.sample_rate": "1k"}
    >>> result = afe.tradeoff(fixed=held, over={"adc.bits": [8, 9]}, maximum={"noise_vrms": "1u"})
    >>> result.nearest.point["adc.bits"], result.nearest.measure
    (9, 'noise_vrms')
    """
    check_seed(seed)
    over, fixed = dict(flatten(over or {})), dict(flatten(fixed or {}))
    design = _at_level(checked_design(design).set(fixed), level, fixed)
    specs = _read_specs(minimum or {}, maximum or {}, adaptive)
    asked = (recording, start, duration, channel, fs, unit, annotations)
    plays = adaptive or any(each is not None for each in asked)
    plays |= any(spec.measure in OF_LOOP for spec in specs)
    space = read_space(design, over, fixed, SWITCHING_KEYS if adaptive else ())
    keys_read(design, plays, adaptive).check([*over, *fixed])
    given = read_switching(design, over, fixed)
    reading = (channel, fs, unit, seed, annotations)
    excerpt = _open(recording, start, duration, *reading) if plays else None
    _require_annotations([spec for spec in specs if spec.measure != COVERAGE], excerpt)

    study = SettingStudy(design.set({"lna.noise": True}), space, excerpt, seed)
    grid = study.fill(space)
    if all(point.error for point in grid):
        raise grid[0].error or SimulatorError
    of_high, notes = [spec for spec in specs if spec.measure not in OF_SWITCHING], []
    if not of_high:
        of_high = _as_good_as(study, design, fixed)
        what = "No spec on the high mode" if adaptive else "No spec"
        notes.append(f"{what} was given, so the starting design's own figures were used.")
        specs = [*of_high, *specs]
    search = Search(study, of_high)
    space = search.with_highest_gain(space)
    study.fill(space)
    best = search.cheapest(space)
    chosen = study.play(best or search.nearest(study.points.values()))
    trials, savings = Trials(study), []
    if adaptive:
        specs = with_usual_specs(specs, study, chosen.setting)
        notes += choose_reference(study, chosen.setting)
        chosen = LoopSearch(study, trials, specs, given).cheapest(chosen.setting)
        best = chosen if least_margin(chosen, specs) >= 0 else None
        savings = savings_by_noise(study, space, chosen)
    front = pareto_front(study.points.values())
    with progress("Playing the front", len(front)) as advance:
        for point in () if adaptive else front:
            study.play(point)
            advance(1)

    binding = _binding(specs, chosen)
    confirmation = _confirm(study, space, best, specs) if best else None
    value = float(chosen.measures[binding.measure][margins(chosen, binding).argmin()])
    warnings = [*space.warnings, *notes, *design_warnings(study, chosen, design)]
    warnings += confirmation_warnings(confirmation) if confirmation else ()
    points = sorted(study.points.values(), key=lambda point: point.setting)
    tried = TradeoffDetails(chosen, front, points, excerpt, list(trials.points.values()), savings)
    return TradeoffResult(
        design=design,
        seed=seed,
        warnings=tuple(dict.fromkeys(warnings)),
        ngspice=ngspice_version(),
        level=design.fast.source,
        corners=space.corners,
        points=len(points),
        failed=sum(point.error is not None for point in points),
        specs=[_judged(spec, tried, space) for spec in specs],
        binding=binding.measure,
        best=tried.row(best) if best else None,
        nearest=None if best else Nearest(chosen.by_key(), binding.measure, value),
        confirmation=confirmation,
        front=list(map(tried.row, front)),
        savings=list(map(tried.row, savings)),
        chosen_design=(
            with_switching(design, chosen.switching)
            if chosen.switching
            else with_setting(design, chosen.setting)
        ),
        _details=tried,
    )


def _at_level(design: Design, level: str, fixed: Mapping[str, Any]) -> Design:
    if level not in get_args(Level):
        raise unknown("level", str(level), get_args(Level))
    if level != "fast" and "fast.source" in fixed and design.fast.source != level:
        raise InputError(f"--level {level} and fast.source name different netlists. Drop one.")
    return design if level == "fast" else design.set({"fast.source": level})


def _read_specs(
    minimum: Mapping[str, Any], maximum: Mapping[str, Any], adaptive: bool
) -> list[Spec]:
    def known(measure: str) -> Measure:
        if measure not in MEASURES:
            raise unknown("measure", measure, MEASURES)
        if measure in OF_SWITCHING and not adaptive:
            raise InputError(f"Only a design that switches modes has {measure}. Add --adaptive.")
        return MEASURES[measure]

    specs = read_specs(minimum, maximum, known)
    for spec in specs:
        if MEASURES[spec.measure].is_share and max(spec.minimum or 0, spec.maximum or 0) > 1:
            raise InputError(f"{spec.measure} is a share from 0 to 1. Write 99 % as 0.99.")
    return specs


def _open(source: Source | None, start: Any, duration: Any, *reading: Any) -> Excerpt:
    """The span to play. Each design plays it all, so by default it is short."""
    whole = open_excerpt(source, start or 0.0, duration, *reading)
    if duration is not None or whole.end_s - whole.start_s <= DEFAULT_SPAN_S:
        return whole
    note = f"Only {DEFAULT_SPAN_S:g} s of the recording were played. For more, give --duration."
    warnings = (*whole.warnings, *([] if source is None else [note]))
    return Excerpt(whole.recording, whole.start_s, whole.start_s + DEFAULT_SPAN_S, warnings)


def _require_annotations(specs: Sequence[Spec], excerpt: Excerpt | None) -> None:
    for spec in specs:
        if spec.measure.startswith("score.") and excerpt and excerpt.recording.annotations is None:
            raise InputError(
                f"{spec.measure} needs annotated beats, and the recording has none. Use an "
                "annotated record, or a spec on snr_db.qrs."
            )


def _as_good_as(study: SettingStudy, design: Design, fixed: Mapping[str, Any]) -> list[Spec]:
    """No more noise than the design's high mode, and with an ECG no more clipping."""
    setting = high_mode(design)
    if "lna.current" in fixed:
        setting = high_mode(design.set({"modes.high.current": design.lna.current}))
    require_band(design, setting.sample_rate)
    point = study.play(study.measure(setting))
    if point.error:
        raise point.error
    names = [name for name in (NOISE, "clipped") if name in point.measures]
    return [Spec(name, None, point.worst(name)) for name in names]


def _binding(specs: Sequence[Spec], chosen: Point) -> Spec:
    """The spec with the least margin. A perfect share has no margin, and yet does not bind."""

    def tightness(spec: Spec) -> tuple[bool, float]:
        margin = least_margin(chosen, [spec])
        return MEASURES[spec.measure].is_share and margin == 0, margin

    return min(specs, key=tightness)


def _judged(spec: Spec, tried: TradeoffDetails, space: Space) -> SpecResult:
    chosen = tried.chosen
    corner = int(margins(chosen, spec).argmin())
    points = tried.points if spec.measure in OF_CIRCUITS else tried.trials or tried.points
    passed = sum(least_margin(point, [spec]) >= 0 for point in points)
    worst = float(chosen.measures[spec.measure][corner])
    return SpecResult(**vars(spec), passed=passed, worst=worst, worst_at=space.corners[corner])


def _confirm(study: SettingStudy, space: Space, best: Point, specs: Sequence[Spec]) -> Confirmation:
    """At the corner where the tightest spec is tightest."""
    index = int(margins(best, _binding(specs, best)).argmin())
    needed_v = next((spec.minimum or 0.0 for spec in specs if spec.measure == RANGE), 0.0)
    expected = {name: float(best.measures[name][index]) for name in OF_CIRCUITS}
    try:
        checks = confirm(study.corners[index], best.setting, expected, needed_v, study.excerpt)
    except SimulatorError as error:
        return Confirmation(False, space.corners[index], [], str(error))
    return Confirmation(all(check.ok for check in checks), space.corners[index], checks, None)
