"""The five ways to clock an acquiring MCU, each at its best clocks.

Departs from the paper in keeping to the clocks that drain the buffer before it is full again.
"""

import math
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from ...common.errors import InputError
from ...common.units import format_quantity
from . import power
from .parameters import MAX_BUFFER, Strategy
from .power import Platform

STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)
BURSTS: tuple[Strategy, ...] = ("burst_low_high", "burst_uniform", "burst_dynamic")
_GRID, _ZOOMS = 49, 7
_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Workload:
    """Samples a second over all channels: the mean sets the power, and the peak the deadline."""

    mean_rate: float
    peak_rate: float
    latency_s: float = math.inf  # the longest that a sample may take to reach memory

    def deadline_s(self, buffer: int) -> float:
        """The longest that a burst may last."""
        fill_s = buffer / self.peak_rate if self.peak_rate else math.inf
        return min(fill_s, self.latency_s - fill_s) if math.isfinite(self.latency_s) else fill_s


@dataclass(frozen=True)
class Plan:
    """A strategy with its clocks. One that never sleeps has no idle clock and no burst."""

    strategy: Strategy
    power_w: float  # while acquiring
    mean_power_w: float  # over a window, with its processing
    active_hz: float
    idle_hz: float | None = None
    burst_s: float = 0.0
    switch_s: float = 0.0


def plan(platform: Platform, load: Workload, strategy: Strategy) -> Plan | None:
    """A strategy at its best clocks, or None if it cannot keep up."""
    mcu = platform.mcu
    if strategy in ("all_on", "continuous"):
        if (needed := clock_needed(platform, load, strategy)) > mcu.max_clock:
            return None
        is_on = strategy == "all_on"
        clock = mcu.max_clock if is_on else max(needed, mcu.min_clock)
        watts = power.all_on_power(mcu) if is_on else power.continuous_power(mcu, clock)
        return Plan(strategy, watts, power.with_processing(mcu, watts), clock)
    if strategy == "burst_uniform":
        slowest = max(mcu.min_clock, clock_needed(platform, load, strategy))
        optimum = power.uniform_optimum(mcu, load.mean_rate)
        idle = active = min(max(optimum, slowest), mcu.max_clock)
    elif strategy == "burst_low_high":
        idle, active = switching_range(platform)
    else:
        idle, active = _dynamic_clocks(platform, load)
    switch_s = 0.0 if strategy == "burst_uniform" else float(platform.fll.round_trip(idle, active))
    burst_s = power.burst_time(mcu, active, switch_s)
    if burst_s > load.deadline_s(mcu.buffer) * _ROUNDING:
        return None
    watts = power.burst_power(mcu, load.mean_rate, idle, active, switch_s)
    return Plan(strategy, watts, power.with_processing(mcu, watts), active, idle, burst_s, switch_s)


def chosen_plan(platform: Platform, load: Workload) -> Plan:
    """The plan of `mcu.strategy`; for `best`, the one of least power."""
    wanted = platform.mcu.strategy
    names: tuple[Strategy, ...] = STRATEGIES if wanted == "best" else (wanted,)
    if (best := _cheapest(platform, load, names)) is None:
        raise InputError(why_too_slow(platform, load, "burst_uniform" if names[1:] else names[0]))
    return best


def clock_needed(platform: Platform, load: Workload, strategy: Strategy) -> float:
    """The least active clock with which a strategy keeps up; infinite if there is none."""
    mcu = platform.mcu
    if strategy not in BURSTS:
        cycles = mcu.continuous_cycles if strategy == "continuous" else mcu.burst_cycles
        return cycles * load.peak_rate
    deadline_s = load.deadline_s(mcu.buffer)
    if strategy == "burst_uniform":
        transfer_s = deadline_s - mcu.wake_time
        return mcu.burst_cycles * mcu.buffer / transfer_s if transfer_s > 0 else math.inf
    # The switching time depends on the clock, so the least one has no closed form.
    lowest, highest = switching_range(platform)
    active = np.geomspace(lowest, min(1000 * highest, platform.fll.highest_hz), 4000)
    idle = lowest if strategy == "burst_low_high" else np.minimum(active, highest)
    in_time = power.burst_time(mcu, active, platform.fll.round_trip(idle, active)) <= deadline_s
    return float(active[in_time].min(initial=math.inf))


def why_too_slow(platform: Platform, load: Workload, strategy: Strategy) -> str:
    """Why a strategy has no plan, with the least clock that would give it one."""
    mcu, needed = platform.mcu, clock_needed(platform, load, strategy)
    rate = format_quantity(load.peak_rate, "S/s")
    fault = f"{strategy} cannot drain a buffer of {mcu.buffer:,} samples in time at {rate}"
    if math.isinf(needed):
        return f"{fault}: waking or switching leaves no time at any clock. Raise mcu.buffer."
    if needed <= mcu.max_clock:
        return f"{fault}: switching to the fastest clock takes too long. Raise mcu.buffer."
    last_digit = 10.0 ** (math.floor(math.log10(needed)) - 3)
    needed = math.ceil(needed / last_digit / _ROUNDING) * last_digit  # up, so that it does work
    return (
        f"{fault}: that needs a clock of at least {format_quantity(needed, 'Hz', 4)}, and "
        f"mcu.max_clock is {format_quantity(mcu.max_clock, 'Hz', 4)}. Raise it or lower the rate."
    )


def switching_range(platform: Platform) -> tuple[float, float]:
    """The clocks that the MCU has and its FLL model covers: a fit is never extrapolated."""
    mcu, fll = platform.mcu, platform.fll
    return max(mcu.min_clock, fll.lowest_hz), min(mcu.max_clock, fll.highest_hz)


def with_buffer(platform: Platform, buffer: int) -> Platform:
    """The same platform with another FIFO."""
    return replace(platform, mcu=platform.mcu.model_copy(update={"buffer": buffer}))


def best_buffer(platform: Platform, load: Workload) -> int:
    """The buffer of least burst power within the load's latency; of equals, the smallest.

    A sample waits for the buffer to fill and then for the burst to end, so the very largest
    buffer that fits leaves too little time for an economical burst.
    """

    def watts(buffer: int) -> float:
        best = _cheapest(with_buffer(platform, buffer), load, BURSTS)
        return best.power_w if best else math.inf

    low, high = 1, int(min(max(load.latency_s * load.peak_rate, 1), MAX_BUFFER))
    while True:
        sizes = np.unique(np.rint([*np.geomspace(low, high, 12), *np.linspace(low, high, 12)]))
        powers = np.array([watts(int(size)) for size in sizes])
        at = int(np.argmax(powers <= powers.min() * _ROUNDING))
        if math.isinf(powers[at]):
            chosen_plan(platform, replace(load, latency_s=math.inf))
            raise InputError(
                f"No buffer can be filled and drained within {format_quantity(load.latency_s, 's')}"
                ". Allow a longer latency."
            )
        if len(sizes) == high - low + 1:
            return int(sizes[at])
        low, high = int(sizes[max(at - 1, 0)]), int(sizes[min(at + 1, len(sizes) - 1)])


def _cheapest(platform: Platform, load: Workload, names: tuple[Strategy, ...]) -> Plan | None:
    plans = [found for name in names if (found := plan(platform, load, name))]
    return min(plans, key=lambda found: found.power_w, default=None)


def _dynamic_clocks(platform: Platform, load: Workload) -> tuple[float, float]:
    """The numerical optimum, on ever finer grids: a fitted FLL may have several valleys."""
    mcu = platform.mcu
    idle_range = active_range = switching_range(platform)
    best, least = idle_range, math.inf
    for _ in range(_ZOOMS):
        idle, active = np.geomspace(*idle_range, _GRID), np.geomspace(*active_range, _GRID)
        switch_s = platform.fll.round_trip(idle[:, None], active)
        watts = power.burst_power(mcu, load.mean_rate, idle[:, None], active, switch_s)
        late = power.burst_time(mcu, active, switch_s) > load.deadline_s(mcu.buffer)
        watts[late | (idle[:, None] > active)] = math.inf
        row, column = np.unravel_index(np.argmin(watts), watts.shape)
        if watts[row, column] < least:
            best, least = (float(idle[row]), float(active[column])), watts[row, column]
        idle_range = idle[max(row - 6, 0)], idle[min(row + 6, _GRID - 1)]
        active_range = active[max(column - 6, 0)], active[min(column + 6, _GRID - 1)]
    return best
