"""From what noise on switching pays: the fair saving of the design for each noise spec."""

from itertools import pairwise

import numpy as np

from ....common.progress import progress
from ..cosim.setting import Setting
from ..sweep.specs import Spec
from .adaptive import Trials, dividing_rate
from .figures import Point, SettingStudy
from .measures import FAIR_SAVING, NOISE, RANGE
from .search import Search, least_margin
from .space import Space

_LEVELS, _SPAN = 9, (1.05, 6)  # the noises tried, as multiples of the least


def savings_by_noise(study: SettingStudy, space: Space, chosen: Point) -> list[Point]:
    """The chosen low mode and window, with the cheapest high mode for each of several noises.

    They start at the least noise that the chosen range allows. The quietest design comes first.
    """
    assert chosen.switching is not None
    low, design = chosen.switching.low, study.corners[0].design
    in_range = Spec(RANGE, 0.99 * chosen.worst(RANGE), None)
    least_v = min(p.worst(NOISE) for p in study.points.values() if least_margin(p, [in_range]) >= 0)
    levels = least_v * np.geomspace(*_SPAN, _LEVELS)
    trials, points = Trials(study), {chosen.setting: chosen}
    with progress("Trying other noise specs", len(levels)) as advance:
        for level in levels.tolist():
            high = Search(study, [Spec(NOISE, None, level), in_range]).cheapest(space)
            if high and high.setting not in points:
                its_low = Setting(
                    min(low.current, high.setting.current),
                    min(low.gain_db, high.setting.gain_db),
                    min(low.bits, high.setting.bits),
                    dividing_rate(design, high.setting, low.sample_rate),
                )
                switching = chosen.switching._replace(high=high.setting, low=its_low)
                points[high.setting] = trials.play(switching)
            advance(1)
    return sorted((p for p in points.values() if not p.error), key=lambda p: p.worst(NOISE))


def break_even(points: list[Point]) -> float | None:
    """The noise at which the fair saving first falls through 1, if it does, between two points."""
    for quiet, noisy in pairwise(points):
        savings = [noisy.worst(FAIR_SAVING), quiet.worst(FAIR_SAVING)]
        if savings[0] < 1 <= savings[1]:
            return float(np.interp(1, savings, [noisy.worst(NOISE), quiet.worst(NOISE)]))
    return None
