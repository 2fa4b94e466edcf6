"""The back end's two step functions, which join the detector, the delineator and the controller."""

from pathlib import Path

import numpy as np

from ..common.cache import source_hash
from ..common.compiled import address, call_at, compile_aside
from .control.anomalies import EPISODE
from .control.controller import CONTROL, take_beat, wants_high
from .control.waves import note_wave
from .delineation.delineator import AFTER_R, DELINEATOR, QRS_HALF, delineate, queue_beat
from .detection.candidates import REACH
from .detection.decision import BEAT, DECISION, next_beat
from .detection.filters import BAND_LAG, FILTERS, MASK, RATE, filter_sample, sample_due, take_tick
from .kernels import Registers, entry, kernel, registers
from .sampling.threshold import SAMPLER, sampler_step

LOW, HIGH = 0, 1
PREDICTIVE, THRESHOLD, FIXED = range(3)

_HERE = Path(__file__).parent
_KERNELS = ("node.py", "kernels.py", "control", "delineation", "detection", "sampling/threshold.py")

NODE = registers(
    policy=int,
    mode=int,
    end=float,  # the last real sample, once there are no more
    outside_latency=float,
    on_sample=int,  # the addresses that `link_node` sets
    on_cycle=int,
    filters=FILTERS,
    decision=DECISION,
    beat=BEAT,
    control=CONTROL,
    delineator=DELINEATOR,
    sampler=SAMPLER,
    # numba's cache misses edits to the kernels that a function calls, but not a change of type.
    **{f"source_{source_hash(*(_HERE / name for name in _KERNELS))[:16]}": bool},
)

# Row n holds the nth beat and the nth episode.
LOG = registers(
    beat=registers(
        time=float, predicted=float, anomaly=bool, doubt=float, quality=float, offsets=(float, 4)
    ),
    episode=EPISODE,
)


def compile_node_aside() -> None:
    """Let another core compile the detector and the controller, if they are not in the cache."""
    compile_aside(_own_sample, np.zeros(1, NODE)[0], np.zeros(1, LOG), 0.0)


def link_node(node: Registers, log: np.ndarray, outside: bool) -> None:
    """Compile or load the parts that this node uses. Every loop that steps a node shares them."""
    node["on_sample"] = address(_outside_sample if outside else _own_sample, node, log, 0.0)
    if node["delineator"]["on"]:
        node["on_cycle"] = address(_delineate_cycle, node, log, 0.0)


@entry
def backend_step(state: np.ndarray, log: np.ndarray, volts: float, fresh: bool) -> int:
    """Take one tick of the ADC and choose the mode until the next."""
    node = state[0]
    take_tick(node.filters, volts)
    return _finish_tick(node, log, volts, fresh)


@entry
def outside_step(
    state: np.ndarray, log: np.ndarray, volts: float, fresh: bool, age_s: float
) -> int:
    """As `backend_step`, with the beats of another detector. They must come in order."""
    node = state[0]
    filters, beat = node.filters, node.beat
    take_tick(filters, volts)
    time = filters.now + filters.filled - 0.5 * filters.share - age_s * RATE
    if age_s >= 0 and time >= 0 and (node.control.beats == 0 or time > beat.time + 1):
        beat.time, beat.peak = time, 0.0
        for i in range(int(time) - REACH, min(int(time) + REACH, filters.now - BAND_LAG)):
            if abs(filters.band[i & MASK]) > abs(beat.peak):
                beat.peak = filters.band[i & MASK]
    return _finish_tick(node, log, volts, fresh)


@entry
def hold(state: np.ndarray, log: np.ndarray, volts: float, ticks: int) -> None:
    """Take so many ticks with no new sample, and no beat from outside."""
    for _ in range(ticks):
        backend_step(state, log, volts, False)


@kernel
def _finish_tick(node: Registers, log: Registers, volts: float, fresh: bool) -> int:
    while sample_due(node.filters):
        call_at(node.on_sample, (node, log, np.float64(volts)))
    if node.policy == THRESHOLD:
        return HIGH if sampler_step(node.sampler, volts, fresh) else LOW
    return node.mode


@entry
def _own_sample(node: Registers, log: Registers, volts: float) -> None:
    filter_sample(node.filters, volts)
    found = next_beat(node.decision, node.filters, node.beat, node.end)
    _follow(node, log, found, node.decision.plausible)


@entry
def _outside_sample(node: Registers, log: Registers, volts: float) -> None:
    filter_sample(node.filters, volts)
    found = node.beat.time > node.control.last
    _follow(node, log, found, node.control.last + node.outside_latency)


@kernel
def _follow(node: Registers, log: Registers, found: bool, heard: float) -> None:
    """All that comes after the detector, for one sample."""
    control, delineator, now = node.control, node.delineator, node.filters.now
    found = found and node.beat.time <= node.end and control.beats < len(log)
    if delineator.waiting and (found or now > delineator.time + AFTER_R):
        limit = node.beat.time if found else heard if heard > delineator.time + 50 else np.inf
        call_at(node.on_cycle, (node, log, min(limit - QRS_HALF, now, node.end)))
    if found:
        queue_beat(delineator, node.beat, control.beats)
        take_beat(control, log, node.beat, now)
    high = wants_high(control, node.filters, log, heard)
    if node.policy == PREDICTIVE:
        node.mode = HIGH if high else LOW


@entry
def _delineate_cycle(node: Registers, log: Registers, limit: float) -> None:
    delineator = node.delineator
    delineate(delineator, node.filters, limit)
    for wave in range(4):
        log[delineator.index].beat.offsets[wave] = delineator.offsets[wave]
        if not delineator.odd:
            note_wave(node.control.waves[wave], delineator.offsets[wave])
