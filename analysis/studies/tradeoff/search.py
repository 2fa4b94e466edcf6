"""The Pareto front, and the search for the cheapest design that meets the specs.

Current and bits come in steps, and their grid is searched cheapest first. Gain and sample
rate are continuous: scipy bisects for the most gain that leaves the input range, and for the lowest
rate that still passes.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ....common.progress import progress
from ..cosim.setting import BITS, CURRENT, GAIN, RATE, Setting
from ..sweep.specs import Spec
from .figures import Point, SettingStudy
from .measures import NOISE, OF_CIRCUITS, POWER, RANGE
from .space import Space

GAIN_STEP_DB, RATE_STEP_HZ = 0.1, 50.0
_RISE_WITH_RATE = (POWER, "adc_power_w", "data_rate_bps")


def pareto_front(points: Iterable[Point]) -> list[Point]:
    """The designs that no other beats in both power and noise, cheapest first."""
    front: list[Point] = []
    for point in _by_cost(points):
        if not front or point.worst(NOISE) < front[-1].worst(NOISE):
            front.append(point)
    return front


def margins(point: Point, spec: Spec) -> np.ndarray:
    """How far inside a spec a design is at each corner. Without a value, it fails."""
    values = point.measures.get(spec.measure, np.array([math.nan]))
    return np.nan_to_num(spec.margin(values), nan=-math.inf, neginf=-math.inf)


def least_margin(point: Point, specs: Iterable[Spec]) -> float:
    """The margin of the tightest spec at its worst corner."""
    return min((float(margins(point, spec).min()) for spec in specs), default=math.inf)


class Search:
    """One set of specs on one study. The loop is played only where it can change the answer."""

    def __init__(self, study: SettingStudy, specs: Sequence[Spec]) -> None:
        self._study, self._specs = study, specs
        self._of_circuits = [spec for spec in specs if spec.measure in OF_CIRCUITS]
        self._of_loop = [spec for spec in specs if spec.measure not in OF_CIRCUITS]
        # Some specs cap the sample rate. A design that misses the needs misses them when slower.
        ceilings = [replace(spec, minimum=None) for spec in specs if spec.maximum is not None]
        self._caps = [spec for spec in ceilings if spec.measure in _RISE_WITH_RATE]
        self._needs = [spec for spec in ceilings if spec.measure == NOISE]
        self._needs += [spec for spec in specs if spec.measure == RANGE]

    def with_highest_gain(self, space: Space) -> Space:
        """The space with one more gain: the highest that leaves the input range asked for."""
        least_v = next((spec.minimum for spec in self._specs if spec.measure == RANGE), None)
        if GAIN not in space.free or least_v is None:
            return space
        currents, gains = space.values[CURRENT], space.values[GAIN]

        def fits(gain_db: float) -> bool:
            rest = space.values[BITS][-1], space.values[RATE][0]
            ends = (Setting(current, gain_db, *rest) for current in (currents[0], currents[-1]))
            return all(self._study.measure(setting).worst(RANGE) >= least_v for setting in ends)

        low = next(filter(fits, reversed(gains)), gains[-1])
        if low == gains[-1]:
            return space
        highest = _last_good(fits, low, gains[gains.index(low) + 1], GAIN_STEP_DB)
        return replace(space, values={**space.values, GAIN: tuple(sorted({*gains, highest}))})

    def cheapest(self, space: Space) -> Point | None:
        """The design of least power that meets every spec at every corner."""
        grid = _by_cost(map(self._study.point, space.grid()))
        best = None
        with progress("Searching", len(grid)) as advance:
            for point in grid:
                if self._passes(point):
                    best = point
                    break
                advance(1)
        if RATE in space.free:
            with progress("Lowering the sample rate"):
                best = self._between_rates(grid, space.values[RATE], best)
        return best

    def nearest(self, points: Iterable[Point]) -> Point:
        """The design whose largest miss, as a share of the limit, is least."""
        bounds = {point: least_margin(point, self._of_circuits) for point in _by_cost(points)}
        ranked = sorted(bounds, key=lambda point: -bounds[point])
        nearest, margin = ranked[0], -math.inf
        for point in ranked:
            if bounds[point] <= margin:
                break
            if self._loop_bound(point.setting) > margin and (own := self._margin(point)) > margin:
                nearest, margin = point, own
        return nearest

    def _passes(self, point: Point) -> bool:
        """Whether a design meets every spec at every corner."""
        if least_margin(point, self._of_circuits) < 0 or self._loop_bound(point.setting) < 0:
            return False
        return self._margin(point) >= 0

    def _margin(self, point: Point) -> float:
        return least_margin(self._study.play(point) if self._of_loop else point, self._specs)

    def _loop_bound(self, setting: Setting) -> float:
        """The most margin that the loop's specs can have at this gain, bits and rate.

        Current only lowers the noise, so no figure is better between its ends than at both.
        """
        if not self._of_loop:
            return math.inf
        study = self._study
        currents = study.currents[0], study.currents[-1]
        ends = [study.play(study.measure(setting._replace(current=each))) for each in currents]
        if any(end.error for end in ends):
            return math.inf
        sides = [replace(spec, maximum=None) for spec in self._of_loop if spec.minimum is not None]
        sides += [replace(spec, minimum=None) for spec in self._of_loop if spec.maximum is not None]
        return min(max(least_margin(end, [side]) for end in ends) for side in sides)

    def _between_rates(
        self, grid: Sequence[Point], rates: Sequence[float], best: Point | None
    ) -> Point | None:
        """Speed each failing design up until it passes, unless it then costs more than the best."""
        for slow in grid:
            if best and slow.cost >= best.cost:
                break
            if slow.setting.sample_rate < rates[-1]:
                next_rate = rates[rates.index(slow.setting.sample_rate) + 1]
                best = self._sped_up(slow.setting, next_rate, best) or best
        return best

    def _sped_up(self, slow: Setting, next_rate: float, best: Point | None) -> Point | None:
        def at(rate: float) -> Point:
            return self._study.measure(slow._replace(sample_rate=rate))

        def passes(rate: float) -> bool:
            return least_margin(at(rate), self._of_circuits) >= 0 and self._margin(at(rate)) >= 0

        def is_affordable(rate: float) -> bool:
            point = at(rate)
            return least_margin(point, self._caps) >= 0 and (not best or point.cost < best.cost)

        if not is_affordable(slow.sample_rate) or least_margin(at(next_rate), self._needs) < 0:
            return None
        top, output = next_rate, self._study.corners[0].design.decimator.rate
        step = output if output and top > output else RATE_STEP_HZ
        if self._loop_bound(slow._replace(sample_rate=top)) < 0:
            return None
        if not is_affordable(top):
            top = _last_good(is_affordable, slow.sample_rate, top, step)
        if top == slow.sample_rate or not passes(top):
            return None
        rate = _last_good(passes, top, slow.sample_rate, step)
        return self._study.point(slow._replace(sample_rate=rate))


def _by_cost(points: Iterable[Point]) -> list[Point]:
    return sorted((point for point in points if not point.error), key=lambda point: point.cost)


def _last_good(is_good: Callable[[float], bool], good: float, bad: float, step: float) -> float:
    """The multiple of `step` nearest to `bad` that was seen to be good."""
    from scipy.optimize import bisect

    seen = {good: True, bad: False}

    def side(value: float) -> int:
        value = round(round(value / step) * step, 6)
        if value not in seen:
            seen[value] = is_good(value)
        return 1 if seen[value] else -1

    bisect(side, good, bad, xtol=step / 4)
    return min((value for value in seen if seen[value]), key=lambda value: abs(value - bad))
