"""The loop itself, tick by tick: recording, LNA, ADC, decimator, digital side, next mode.

Tick k is the recording's time k / tick_rate. It has a slot for each conversion of the fastest mode:
one, unless a decimator adds several up. The input is read early by the delay of the LNA and the
decimator, so all that follows them is already corrected for it.
"""

from pathlib import Path

import numpy as np

from ....analog.adc import fast as adc_fast
from ....analog.adc.fast import convert
from ....analog.adc.parameters import MAX_BITS
from ....analog.lna import fast as lna_fast
from ....analog.lna.fast import lna_step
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
    last_sample=int,
    held_v=float,  # the latest sample, referred to the input
    clean_v=float,  # the same without noise, mains, clipping or quantisation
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


@entry
def input_at(signal: np.ndarray, position: float) -> float:
    """The recording between its samples, by a cubic through the nearest four (Catmull-Rom)."""
    last = signal.size - 1
    position = min(max(position, 0.0), last)
    index = int(position)
    x = position - index
    a, b = float(signal[max(index - 1, 0)]), float(signal[index])
    c, d = float(signal[min(index + 1, last)]), float(signal[min(index + 2, last)])
    return b + 0.5 * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)))


@entry
def fill_input(grid: np.ndarray, signal: np.ndarray, clocks: np.ndarray, tick: int) -> None:
    """The input at each of the LNA's steps from a tick on, as `play_ticks` feeds it."""
    clock = clocks[0]
    for step in range(grid.size):
        grid[step] = input_at(signal, (tick * clock.steps + step) * clock.stride + clock.lead)


@entry
def play_ticks(
    first: int,
    last: int,
    spice_v: np.ndarray,
    signal: np.ndarray,
    clocks: np.ndarray,
    settings: np.ndarray,
    tables: np.ndarray,
    states: np.ndarray,
    rng: np.random.Generator,
    backend: np.ndarray,
    log: np.ndarray,
    modes: np.ndarray,
    words: np.ndarray,
    gains: np.ndarray,
    errors: np.ndarray,
    pan_tompkins: np.ndarray | None,
) -> None:
    """Play ticks `first` to `last`. Unless empty, `spice_v` is the LNA's output in each slot.

    `modes[k]` holds up to tick k, and tick k chooses `modes[k + 1]`. `tables` holds the LNA, then a
    noiseless one that never clips. `states` holds the LNA, the noiseless one kept in the high mode,
    and the noiseless one in the modes of the run; `errors` compares them, in blocks of ticks.
    `gains` is empty unless the modes differ in gain. With the state `pan_tompkins`, that detector
    finds the beats; with None, numba compiles none of it.
    """
    clock, high = clocks[0], settings[HIGH]
    table, clean_table = tables[0], tables[1]
    state, high_state, clean_state = states[0], states[1], states[2]
    block, filled = divmod(first, clock.block)
    steps = clock.steps // clock.slots
    for tick in range(first, last):
        mode = modes[tick]
        setting: Registers = settings[mode]
        fresh = tick - clock.last_sample >= setting.divide
        word, is_clipped = 0, False
        gain_sum = clean_sum = high_sum = 0.0
        due = setting.skip // 2  # so that every mode's conversions are centred in the tick
        for slot in range(clock.slots):
            high_v = clean_v = 0.0
            begin = (tick - 1) * clock.steps + slot * steps + 1
            for step in range(begin, begin + steps):
                v_in = input_at(signal, step * clock.stride + clock.lead)
                clock.fast_v = lna_step(table, state, mode, v_in, rng)
                high_v = lna_step(clean_table, high_state, HIGH, v_in, rng)
                clean_v = lna_step(clean_table, clean_state, mode, v_in, rng)
                if gains.size:
                    _settle_gain(clock, setting)
            v_out = spice_v[slot] if spice_v.size else clock.fast_v
            high_sum += high_v

            if fresh and slot == due:
                due += setting.skip
                sampled_v = v_out + setting.adc_noise_v * rng.standard_normal()
                code = convert(setting.edges[: setting.edge_count], sampled_v)
                setting.conversions[code] += 1
                word += code
                gain_sum += clock.gain if gains.size else setting.gain
                clean_sum += clean_v
                is_clipped |= code == 0 or code == setting.edge_count
                is_clipped |= abs(v_out) >= setting.limit_v
            if mode != HIGH:
                as_if_v = v_out * high.gain / setting.gain
                setting.as_if_high[convert(high.edges[: high.edge_count], as_if_v)] += 1

        if fresh:
            clock.last_sample, clock.is_clipped = tick, is_clipped
            clock.held_v = (word - setting.zero_word) * setting.lsb_v / gain_sum
            clock.clean_v = clean_sum / gain_sum
            if gains.size:
                gains[tick] = gain_sum
        setting.clipped += clock.is_clipped
        words[tick] = word if fresh else NO_SAMPLE
        if pan_tompkins is None:
            modes[tick + 1] = backend_step(backend, log, clock.held_v, fresh)
        else:
            age_s = node_tick(pan_tompkins, clock.held_v)
            modes[tick + 1] = outside_step(backend, log, clock.held_v, fresh, age_s)

        ideal_v = high_sum / (clock.slots * high.gain)
        errors[block, SIGNAL] += (ideal_v - clock.rest_v) ** 2
        errors[block, NOISE] += (clock.held_v - clock.clean_v) ** 2
        errors[block, SHAPE] += (clock.clean_v - ideal_v) ** 2
        filled += 1
        if filled == clock.block:
            block, filled = block + 1, 0


@kernel
def _settle_gain(clock: Registers, setting: Registers) -> None:
    """Take the gain that refers codes to the input through one step of the LNA's two poles.

    The output follows a new gain only through those poles. Dividing by the new gain at once would
    put a step in the samples.
    """
    gain, slope, poles = clock.gain, clock.gain_slope, setting.lowpass
    clock.gain = poles[0] * gain + poles[1] * slope + (poles[2] + poles[3]) * setting.gain
    clock.gain_slope = poles[4] * gain + poles[5] * slope + (poles[6] + poles[7]) * setting.gain
