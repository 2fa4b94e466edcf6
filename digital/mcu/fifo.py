"""The FIFO played event by event, for samples that need not be uniform."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import power
from .parameters import McuParameters
from .power import Platform
from .strategies import Plan, Workload, chosen_plan

_CHUNK_TICKS = 2**20
_BURSTS_KEPT = 1000
_ROUNDING_S = 1e-9


@dataclass(frozen=True, eq=False)
class Acquisition:
    """What the MCU did for one run of samples."""

    plan: Plan
    power_w: float  # the mean, with any processing
    bursts: int
    late: int  # bursts that fell due before the last had ended, so that samples were lost
    starts_s: NDArray[np.floating]  # of the first bursts, for a timeline


def acquire(platform: Platform, taken: NDArray[np.bool_], tick_rate: float) -> Acquisition:
    """Choose clocks for the ticks that took a sample, and play those samples through the FIFO."""
    mean_rate = tick_rate * np.count_nonzero(taken) / max(len(taken), 1)
    load = Workload(float(mean_rate), tick_rate / _least_spacing(taken))
    return simulate_fifo(platform.mcu, chosen_plan(platform, load), taken, tick_rate)


def simulate_fifo(
    mcu: McuParameters, plan: Plan, taken: NDArray[np.bool_], tick_rate: float
) -> Acquisition:
    """The MCU idles until the FIFO is full, then wakes, switches, drains it and sleeps."""
    if plan.idle_hz is None:
        return Acquisition(plan, plan.mean_power_w, 0, 0, np.empty(0))
    held = bursts = late = 0
    free_s, kept = 0.0, np.empty(0)
    for ticks in _sample_ticks(taken):
        full_s = (ticks[mcu.buffer - held - 1 :: mcu.buffer] + 1) / tick_rate
        held = (held + len(ticks)) % mcu.buffer
        if not len(full_s):
            continue
        # A burst starts when the FIFO is full and the burst before it has ended.
        queued_s = plan.burst_s * np.arange(len(full_s))
        starts_s = np.maximum.accumulate(np.maximum(full_s - queued_s, free_s)) + queued_s
        late += int(np.count_nonzero(starts_s > full_s + _ROUNDING_S * (1 + full_s)))
        bursts += len(starts_s)
        free_s = float(starts_s[-1]) + plan.burst_s
        kept = np.concatenate([kept, starts_s[: _BURSTS_KEPT - len(kept)]])
    awake = min((bursts + held / mcu.buffer) * plan.burst_s * tick_rate / max(len(taken), 1), 1.0)
    active_w, idle_w = power.active_power(mcu, plan.active_hz), power.idle_power(mcu, plan.idle_hz)
    mean_w = power.with_processing(mcu, awake * active_w + (1 - awake) * idle_w)
    return Acquisition(plan, mean_w, bursts, late, kept)


def _sample_ticks(taken: NDArray[np.bool_]) -> Iterator[NDArray[np.intp]]:
    for first in range(0, len(taken), _CHUNK_TICKS):
        yield first + np.flatnonzero(taken[first : first + _CHUNK_TICKS])


def _least_spacing(taken: NDArray[np.bool_]) -> float:
    """The fewest ticks between two samples, or the whole span if there are not two."""
    least, last = float(max(len(taken), 1)), -math.inf
    for ticks in filter(len, _sample_ticks(taken)):
        least, last = min(least, float(np.diff(ticks, prepend=last).min())), ticks[-1]
        if least == 1:
            break
    return least
