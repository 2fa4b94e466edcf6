"""The search of `tradeoff --adaptive`: a low mode and a window for a given high mode.

The mean power is about `duty × high + (1 − duty) × low`, and the duty hardly depends on the high
mode. So that mode is the cheapest fixed setting that meets the specs, and the rest is found here,
by playing the loop.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ....analog.adc.parameters import MIN_BITS
from ....analog.band import Band
from ....analog.lna.parameters import topology_of
from ....analog.lna.user_amplifier import ignored_keys
from ....common.errors import CutShort, InputError, NanoafeError
from ....common.progress import progress
from ...design import Design
from ..cosim.fair import with_fair_saving
from ..cosim.result import CosimResult
from ..cosim.run import simulate, with_own_beats
from ..cosim.setting import CURRENT, Setting
from ..sweep.specs import Spec
from .figures import Corner, Point, SettingStudy, by_corner, loop_figures
from .measures import AFE_POWER, COVERAGE, LOW_NOISE, OF_CIRCUITS, OF_SAVING
from .search import least_margin
from .space import GUARD, LOW_KEYS, MISS_COST, Switching, with_switching

# P and T waves lie in this band, and must still show between the beats.
_WAVE_BAND, _WAVE_NOISE_V = Band(high=40), 15e-6
_USUAL_COVERAGE = 0.95
_LOW_RATES = (100.0, 125.0, 250.0, 500.0)
_MISS_COSTS = (0.1, 0.15, 0.2, 0.25, 0.35, 0.5, 0.7, 1.0, 2.0, 5.0, 20.0)
_GUARDS = (0.03, 0.035, 0.04, 0.045, 0.05, 0.06, 0.08, 0.12, 0.2)
_TRIED_BITS = 2  # at each rate, upwards from the fewest that are quiet enough


class Trials:
    """The adaptive designs that have been played, in `points`."""

    def __init__(self, study: SettingStudy) -> None:
        self._study = study
        self.points: dict[Switching, Point] = {}

    def play(self, switching: Switching) -> Point:
        """The figures of the high mode's circuits, with those of the loop that switches."""
        if switching not in self.points:
            high = self._study.measure(switching.high)
            point = Point(high.setting, {}, high.stages, switching=switching)
            try:
                runs = [self._run(corner, switching) for corner in self._study.corners]
            except CutShort:
                raise
            except NanoafeError as error:
                point.error = error
            else:
                point.measures = {
                    **{name: high.measures[name] for name in OF_CIRCUITS},
                    **by_corner(list(map(_switching_figures, runs))),
                    LOW_NOISE: wave_noise(self._study, switching.low),
                }
                point.warnings = tuple(warning for run in runs for warning in run.warnings)
            self.points[switching] = point
        return self.points[switching]

    def _run(self, corner: Corner, switching: Switching) -> CosimResult:
        assert self._study.excerpt is not None
        design = with_switching(corner.design, switching)
        return with_fair_saving(simulate(self._study.excerpt, design, corner.seed))


class LoopSearch:
    """The least `afe_power_w` for one high mode. `given` holds the values that the user chose."""

    def __init__(
        self,
        study: SettingStudy,
        trials: Trials,
        specs: Sequence[Spec],
        given: Mapping[str, Sequence[Any]],
    ) -> None:
        self._study, self._trials, self._given = study, trials, given
        self._design: Design = study.corners[0].design
        self._of_low = [spec for spec in specs if spec.measure == LOW_NOISE]
        # A wider window cannot help the others, and the least power is the best for them.
        self._needs = [spec for spec in specs if spec.measure not in (*OF_CIRCUITS, *OF_SAVING)]
        self._costs = given.get(MISS_COST, _MISS_COSTS)
        self._guards = given.get(GUARD, _GUARDS)

    def cheapest(self, high: Setting) -> Point:
        """The design of least power that meets the loop's specs, or else the nearest to them."""
        usual = min(self._guards, key=lambda guard: abs(guard - self._design.controller.guard))
        with progress("Choosing the low mode and the window"):
            for lows in self._low_modes(high):
                for guard in dict.fromkeys((usual, self._guards[-1])):
                    found = [self._best_cost(high, low, guard) for low in lows]
                    if passing := [point for point in found if point]:
                        return self._best_guard(min(passing, key=_power))
        played = [point for point in self._trials.points.values() if not point.error]
        if not played:
            raise next(point.error for point in self._trials.points.values() if point.error)
        return max(played, key=lambda point: (least_margin(point, self._needs), -_power(point)))

    def _best_guard(self, point: Point) -> Point:
        assert point.switching is not None
        high, low = point.switching[:2]
        found = (self._best_cost(high, low, guard) for guard in self._guards)
        return min(filter(None, (point, *found)), key=_power)

    def _best_cost(self, high: Setting, low: Setting, guard: float) -> Point | None:
        """The cheapest miss cost that passes. A higher one is taken to pass as well.

        The least is not always the cheapest, since missed beats open the high mode too.
        """

        def play(cost: float) -> Point:
            return self._trials.play(Switching(high, low, cost, guard))

        def passes(cost: float) -> bool:
            return not play(cost).error and least_margin(play(cost), self._needs) >= 0

        if not passes(self._costs[-1]):
            return None
        least, *higher = self._costs[bisect_left(self._costs, True, key=passes) :]
        best = play(least)
        for cost in filter(passes, higher):
            if _power(play(cost)) >= _power(best):
                break
            best = play(cost)
        return best

    def _low_modes(self, high: Setting) -> Iterator[list[Setting]]:
        """The low modes to try at each current, the least current first.

        A step of current costs more than any choice of bits and rate saves.
        """
        steps = topology_of(self._design.lna)
        is_fixed = CURRENT in ignored_keys(self._design.lna)
        usual = (
            [high.current]
            if is_fixed
            else [each for each in steps.currents if each <= high.current],
            [high.gain_db],  # gain costs no power, so the range sets it in both modes
            range(MIN_BITS, high.bits + 1),
            [*_LOW_RATES, high.sample_rate],
        )
        currents, gains, bits, rates = map(self._given.get, LOW_KEYS, usual)
        rates = sorted({dividing_rate(self._design, high, rate) for rate in rates})
        for current in map(steps.nearest, currents):
            lows = []
            for gain_db, rate in product(gains, rates):
                settings = [Setting(current, gain_db, each, rate) for each in bits]
                quiet = [low for low in settings if self._is_quiet(low)]
                lows += quiet[:_TRIED_BITS]
            yield lows
        if not self._trials.points:  # none is quiet enough: the quietest shows by how much
            yield [Setting(steps.nearest(currents[-1]), gains[-1], bits[-1], rates[-1])]

    def _is_quiet(self, low: Setting) -> bool:
        try:
            noise_v = wave_noise(self._study, low)
        except CutShort:
            raise
        except NanoafeError:
            return False
        return all(spec.margin(noise_v).min() >= 0 for spec in self._of_low)


def choose_reference(study: SettingStudy, high: Setting) -> list[str]:
    """See that the span has beats to cover. A warning says if they are the high mode's own."""
    assert study.excerpt is not None
    excerpt, corner, warnings = study.excerpt, study.corners[0], []
    if excerpt.recording.annotations is None:
        study.excerpt = excerpt = with_own_beats(excerpt, corner.steady(high), corner.seed)
        warnings.append(
            "The recording has no annotations, so the loop is scored against the beats that the "
            "high mode finds when it is held throughout."
        )
    marks = excerpt.recording.annotations
    if marks is None or not any(excerpt.start_s <= beat < excerpt.end_s for beat in marks.time_s):
        raise InputError(
            "The span has no beats, so there is no window to choose. Check the recording's "
            "channel and unit, or give another --start or --duration."
        )
    return warnings


def with_usual_specs(specs: Sequence[Spec], study: SettingStudy, high: Setting) -> list[Spec]:
    """The specs, with those that keep the search from saving power by recording nothing."""
    most_v = max(_WAVE_NOISE_V, float(wave_noise(study, high).max()))
    usual = [Spec(COVERAGE, _USUAL_COVERAGE, None), Spec(LOW_NOISE, None, most_v)]
    named = {spec.measure for spec in specs}
    return [*specs, *(spec for spec in usual if spec.measure not in named)]


def dividing_rate(design: Design, high: Setting, least: float) -> float:
    """The lowest rate from `least` up that fits the high mode's clock and the decimator's."""
    if least >= high.sample_rate:
        return high.sample_rate
    tick_rate = min(high.sample_rate, design.decimator.rate or math.inf)
    if least <= tick_rate:
        return tick_rate / math.floor(tick_rate / least + 1e-6)
    ratio = round(high.sample_rate / tick_rate)
    rates = (tick_rate * each for each in range(1, ratio + 1) if ratio % each == 0)
    return next(rate for rate in rates if rate >= least)


def wave_noise(study: SettingStudy, setting: Setting) -> np.ndarray:
    """A setting's noise in the band of the P and T waves, at each corner.

    Such slow, small waves do not dither a coarse ADC, so oversampling cannot be trusted to lower
    the error of its step. The noise is therefore never less than that error.
    """
    point = study.measure(setting)
    if point.error:
        raise point.error
    in_band = [corner.noise_vrms(setting, _WAVE_BAND) for corner in study.corners]
    return np.maximum(in_band, point.measures["step_v"] / math.sqrt(12))


def _switching_figures(run: CosimResult) -> dict[str, float | None]:
    assert run.score is not None
    saving = {name: getattr(run, name) for name in OF_SAVING}
    return loop_figures(run) | saving | {COVERAGE: run.score.coverage}


def _power(point: Point) -> float:
    return point.worst(AFE_POWER)
