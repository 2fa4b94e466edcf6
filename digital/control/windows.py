"""When to be high for the next beat.

The recent past gives a density for the next interval. The windows are where its hazard rate,
the chance of the beat coming now if it has not come yet, is over 1 / `miss_cost`: just where a
moment in the high mode is expected to catch more than it costs. So a steady rhythm gets one
narrow window, an irregular one a wide one, and premature beats a small window of their own.
"""

import math

from ..detection.filters import RATE
from ..kernels import Registers, kernel, registers
from ..parameters import Controller

HISTORY = 32
BIN = 4  # samples
BINS = 128  # 2 s; a beat that is later still is waited for in the high mode
MAX_WINDOWS = 4

WINDOWS = registers(
    miss_cost=float,
    quantiles=bool,
    patterns=bool,
    seen=int,
    intervals=(float, HISTORY),
    errors=(float, HISTORY),  # of the LMS
    error=float,  # their usual size
    pattern=float,  # the interval that followed the pair of intervals most like the last two
    trust=float,  # in the patterns rather than the LMS, from 0 to 1
    density=(float, BINS),
    count=int,
    opens=(float, MAX_WINDOWS),  # from the last beat
    closes=(float, MAX_WINDOWS),
)


def start_windows(windows: Registers, controller: Controller) -> None:
    """Set up from the parameters."""
    windows["miss_cost"] = controller.miss_cost * RATE
    windows["quantiles"], windows["patterns"] = controller.quantiles, controller.patterns
    windows["error"] = 0.04 * RATE
    windows["trust"] = 0.5


@kernel
def note_interval(windows: Registers, interval: float, error: float) -> None:
    """Remember an interval and the LMS's error in it."""
    windows.intervals[windows.seen % HISTORY] = interval
    windows.errors[windows.seen % HISTORY] = error
    windows.seen += 1
    # A premature beat has its own place in the density, and should not blur the others.
    size = min(abs(error), 4 * windows.error + 1) if windows.quantiles else abs(error)
    windows.error += 0.15 * (size - windows.error)
    advantage = abs(error) - abs(interval - windows.pattern)
    if abs(advantage) > 0.024 * RATE:
        windows.trust += 0.25 * ((0.95 if advantage > 0 else 0.05) - windows.trust)


@kernel
def plan_windows(windows: Registers, predicted: float, caution: float) -> None:
    """Choose the windows for the next beat, with the cost of a miss multiplied by `caution`."""
    for i in range(BINS):
        windows.density[i] = 0.0
    share = 1 - _add_patterns(windows) if windows.patterns else 1.0
    if windows.quantiles:
        count = min(windows.seen, HISTORY)
        for i in range(count):
            _add(windows, predicted + windows.errors[i], share / count)
    else:
        _add(windows, predicted, share)
    _blur(windows, (0.2 if windows.quantiles else 1.0) * windows.error + 1.5)
    _find_edges(windows, windows.miss_cost * caution)
    if windows.count == 0:  # no moment is worth its cost
        windows.opens[0], windows.count = predicted, 1
    # The last window never closes: an overdue beat is waited for.
    windows.closes[windows.count - 1] = math.inf


@kernel
def expected(windows: Registers, first: float, last: float) -> bool:
    """Whether a window meets the span from `first` to `last` after the last beat."""
    met = False
    for i in range(windows.count):
        met |= last >= windows.opens[i] and first <= windows.closes[i]
    return met


@kernel
def _add_patterns(windows: Registers) -> float:
    """Add the intervals that followed ones like the last two, and give their share."""
    count, total, best = min(windows.seen, HISTORY) - 2, 0.0, 0.0
    for age in range(1, count + 1):
        total += _kinship(windows, age)
    share = windows.trust * total / (total + 0.01)
    for age in range(1, count + 1):
        kinship = _kinship(windows, age)
        interval = windows.intervals[(windows.seen - age) % HISTORY]
        _add(windows, interval, share * kinship / total)
        if kinship > best:
            best, windows.pattern = kinship, interval
    return share


@kernel
def _kinship(windows: Registers, age: int) -> float:
    """How like the last two intervals the two before an earlier one were, from 0 to 1."""
    past, now = windows.intervals, windows.seen
    last, before = past[(now - 1) % HISTORY], past[(now - 2) % HISTORY]
    unlike = abs(past[(now - age - 1) % HISTORY] - last)
    unlike += 0.4 * abs(past[(now - age - 2) % HISTORY] - before)
    return 1 / (1 + (unlike / (0.035 * (last + before))) ** 2) ** 2


@kernel
def _add(windows: Registers, interval: float, weight: float) -> None:
    place = min(max(interval / BIN, 0.0), BINS - 1.001)
    below = int(place)
    windows.density[below] += weight * (below + 1 - place)
    windows.density[below + 1] += weight * (place - below)


@kernel
def _blur(windows: Registers, width: float) -> None:
    """Give each entry exponential tails."""
    density, keep = windows.density, math.exp(-BIN / width)
    for i in range(1, BINS):
        density[i] += keep * (density[i - 1] - density[i])
    for i in range(BINS - 2, -1, -1):
        density[i] += keep * (density[i + 1] - density[i])


@kernel
def _find_edges(windows: Registers, miss_cost: float) -> None:
    to_come, before, inside = 1.0, 0.0, False
    windows.count = 0
    for i in range(BINS):
        worth = windows.density[i] * miss_cost / (BIN * max(to_come, 1e-3))
        if (worth > 1) != inside:
            edge = BIN * (i - (worth - 1) / (worth - before))
            if inside:
                windows.closes[windows.count - 1] = edge
            else:
                windows.opens[windows.count] = edge
                windows.count += 1
            inside = not inside
        to_come -= windows.density[i]
        before = worth
        if inside and (to_come < 0.1 or windows.count == MAX_WINDOWS):
            break
