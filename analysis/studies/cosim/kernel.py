"""The loop itself, tick by tick: recording, LNA, ADC, decimator, digital side, next mode.

Tick k is the recording's time k / tick_rate. It has a slot for each conversion of the fastest mode:
one, unless a decimator adds several up. The input is read early by the delay of the LNA and the
decimator, so all that follows them is already corrected for it.

A run of ticks takes three passes: `fill_input`, `play_ticks` and `tally_ticks`. Only the second is
in the feedback loop, so a second core can tally one run while the next is played.
"""

from pathlib import Path

import numpy as np

from ....analog.adc import fast as adc_fast
from ....analog.adc.fast import convert
from ....analog.adc.parameters import MAX_BITS
from ....analog.lna import fast as lna_fast
from ....analog.lna.fast import clean_step, lna_step
from ....common.cache import source_hash
from ....digital.approximate.detector import node_tick
from ....digital.backend import HIGH, backend_step, outside_step
from ....digital.kernels import Registers, entry, kernel, registers

NO_SAMPLE = -1
SIGNAL, NOISE, SHAPE = range(3)  # the columns of `errors`
_CODES = 2**MAX_BITS

# numba notices edits only in this file. A hash in the record's type makes it notice the others.
_CALLED = source_hash(Path(adc_fast.__file__), Path(lna_fast.__file__))
CLOCK = registers(
    slots=int,
    steps=int,  # of the LNA in a tick
    stride=float,  # samples of the recording in one such step
    lead=float,  # that delay, in samples of the recording
    block=int,  # ticks in a block of `errors`
    rest_v=float,  # what offsets leave in the clean signal, if the amplifier passes DC
    is_noisy=bool,  # whether a step of the LNA uses up a draw
    drawn=int,  # the draws that are used up
    last_sample=int,
    held_v=float,  # the latest sample, referred to the input
    is_clipped=bool,
    gain=float,  # as far as it has settled
    gain_slope=float,
    fast_v=float,  # the fast model's output at the latest tick
    **{f"source_{_CALLED[:16]}": bool},
)
MODE = registers(
    divide=int,  # ticks from one sample to the next
    skip=int,  # slots from one conversion to the next
    edge_count=int,
    edges=(float, _CODES - 1),
    lsb_v=float,
    zero_word=int,  # the sample of 0 V
    lowpass=(float, 8),
    gain=float,
    limit_v=float,
    adc_noise_v=float,
    # What happened in this mode:
    conversions=(int, _CODES),
    clipped=int,
    as_if_high=(int, _CODES),  # the codes that the high mode would have given meanwhile
)
# What `play_ticks` leaves for `tally_ticks`: of each tick, the sample that it holds, referred to
# the input, and the sum of the gains at its conversions; of each slot, the LNA's output and code.
TICK = registers(held_v=float, gain_sum=float)
SLOT = registers(v_out=float, code=int)


@entry
def fill_input(grid: np.ndarray, signal: np.ndarray, clocks: np.ndarray, first_step: int) -> None:
    """The input at each of the LNA's steps from one on. Tick k ends with step `k * clock.steps`.

    Between the recording's samples, it is a cubic through the nearest four (Catmull-Rom).
    """
    stride, lead, last = clocks[0].stride, clocks[0].lead, signal.size - 1
    for step in range(grid.size):
        position = min(max((first_step + step) * stride + lead, 0.0), last)
        index = int(position)
        x = position - index
        a, b = signal[max(index - 1, 0)], signal[index]
        c, d = signal[min(index + 1, last)], signal[min(index + 2, last)]
        bend = 2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)
        grid[step] = b + 0.5 * x * (c - a + x * bend)


@entry
def play_ticks(
    first: int,
    last: int,
    spice_v: np.ndarray,
    backend: np.ndarray,
    grid: np.ndarray,
    clocks: np.ndarray,
    settings: Registers,
    modes: np.ndarray,
    words: np.ndarray,
    ticks: Registers,
    slots: Registers,
    table: np.ndarray,
    state: np.ndarray,
    draws: np.ndarray,
    log: np.ndarray,
    gains: np.ndarray,
    pan_tompkins: np.ndarray | None,
) -> None:
    """Play ticks `first` to `last`. Unless empty, `spice_v` is the LNA's output in each slot.

    `modes[k]` holds up to tick k, and tick k chooses `modes[k + 1]`. `grid`, `ticks` and `slots`
    begin with the tick `first`. `gains` is empty unless the modes differ in gain. With the state
    `pan_tompkins`, that detector finds the beats; with None, numba compiles none of it.
    """
    clock = clocks[0]
    steps, step, drawn = clock.steps // clock.slots, 0, clock.drawn
    modes, words, gains = modes[first:], words[first:], gains[first:]
    for tick in range(last - first):
        setting, row = settings[modes[tick]], table[modes[tick]]
        fresh = first + tick - clock.last_sample >= setting.divide
        word, is_clipped, gain_sum = 0, False, 0.0
        # Every mode's conversions are centred in the tick.
        due = setting.skip // 2 if fresh else -1
        for slot in range(clock.slots):
            for _ in range(steps):
                clock.fast_v = lna_step(row, state, grid[step], draws[drawn])
                step, drawn = step + 1, drawn + clock.is_noisy
                if gains.size:
                    _settle_gain(clock, setting)
            v_out, code = spice_v[slot] if spice_v.size else clock.fast_v, NO_SAMPLE
            if slot == due:
                code = _convert(setting, v_out + setting.adc_noise_v * draws[drawn])
                word, due, drawn = word + code, due + setting.skip, drawn + 1
                gain_sum += clock.gain if gains.size else setting.gain
                is_clipped |= code == 0 or code == setting.edge_count
                is_clipped |= abs(v_out) >= setting.limit_v
            slots[tick, slot].v_out, slots[tick, slot].code = v_out, code

        if fresh:
            clock.last_sample, clock.is_clipped = first + tick, is_clipped
            clock.held_v = (word - setting.zero_word) * setting.lsb_v / gain_sum
            if gains.size:
                gains[tick] = gain_sum
        setting.clipped += clock.is_clipped
        words[tick] = word if fresh else NO_SAMPLE
        ticks[tick].held_v, ticks[tick].gain_sum = clock.held_v, gain_sum
        if pan_tompkins is None:
            modes[tick + 1] = backend_step(backend, log, clock.held_v, fresh)
        else:
            age_s = node_tick(pan_tompkins, clock.held_v)
            modes[tick + 1] = outside_step(backend, log, clock.held_v, fresh, age_s)
    clock.drawn = drawn


@entry
def tally_ticks(
    first: int,
    last: int,
    grid: np.ndarray,
    clocks: np.ndarray,
    settings: Registers,
    modes: np.ndarray,
    words: np.ndarray,
    ticks: Registers,
    slots: Registers,
    clean_table: np.ndarray,
    states: np.ndarray,
    errors: np.ndarray,
    clean_v: float,
) -> float:
    """Count the codes just played, and compare them with two noiseless LNAs that never clip.

    Of their `states`, the first is kept in the high mode and the second follows the run's modes.
    `clean_v` is the sample that the second gave last. It is handed from each call to the next.
    """
    clock, high = clocks[0], settings[HIGH]
    # The other core keeps writing to the clock, so it is read only here.
    slot_count, block_ticks, rest_v = clock.slots, clock.block, clock.rest_v
    high_row, high_state, clean_state = clean_table[HIGH], states[0], states[1]
    block, filled = divmod(first, block_ticks)
    steps, step = clock.steps // slot_count, 0
    modes, words = modes[first:], words[first:]
    for tick in range(last - first):
        mode = modes[tick]
        setting, row = settings[mode], clean_table[mode]
        high_v = follower_v = high_sum = clean_sum = 0.0
        for slot in range(slot_count):
            for _ in range(steps):
                high_v = clean_step(high_row, high_state, grid[step])
                follower_v = clean_step(row, clean_state, grid[step])
                step += 1
            high_sum += high_v
            played = slots[tick, slot]
            if played.code != NO_SAMPLE:
                setting.conversions[played.code] += 1
                clean_sum += follower_v
            if mode != HIGH:
                setting.as_if_high[_convert(high, played.v_out * high.gain / setting.gain)] += 1

        if words[tick] != NO_SAMPLE:
            clean_v = clean_sum / ticks[tick].gain_sum
        ideal_v = high_sum / (slot_count * high.gain)
        errors[block, SIGNAL] += (ideal_v - rest_v) ** 2
        errors[block, NOISE] += (ticks[tick].held_v - clean_v) ** 2
        errors[block, SHAPE] += (clean_v - ideal_v) ** 2
        filled += 1
        if filled == block_ticks:
            block, filled = block + 1, 0
    return clean_v


@kernel
def _convert(setting: Registers, volts: float) -> int:
    return convert(setting.edges[: setting.edge_count], volts)


@kernel
def _settle_gain(clock: Registers, setting: Registers) -> None:
    """Take the gain that refers codes to the input through one step of the LNA's two poles.

    The output follows a new gain only through those poles. Dividing by the new gain at once would
    put a step in the samples.
    """
    gain, slope, poles = clock.gain, clock.gain_slope, setting.lowpass
    clock.gain = poles[0] * gain + poles[1] * slope + (poles[2] + poles[3]) * setting.gain
    clock.gain_slope = poles[4] * gain + poles[5] * slope + (poles[6] + poles[7]) * setting.gain
