"""The kernel's records, filled in from a measured front end."""

import numpy as np

from ....analog.lna.fast import NEAR_LIMIT
from ....digital.backend import HIGH
from .chain import MeasuredChain
from .kernel import CLOCK, MODE

_BLOCK_S = 0.01


def start_clocks(chain: MeasuredChain, fs_hz: float) -> np.ndarray:
    """One `CLOCK` record, for a recording of this rate."""
    clocks = np.zeros(1, CLOCK)
    clocks["slots"], clocks["steps"] = chain.slots, chain.steps_per_tick
    clocks["stride"] = chain.step_s * fs_hz
    decimator_s = (chain.slots - 1) / (2 * chain.slots * chain.tick_rate)
    clocks["lead"] = (chain.lna.delay_s[HIGH] + decimator_s) * fs_hz
    clocks["block"] = max(round(_BLOCK_S * chain.tick_rate), 1)
    clocks["rest_v"] = chain.lna.clean_rest_v(HIGH)
    clocks["last_sample"] = -(2**31)
    return clocks


def start_modes(chain: MeasuredChain) -> np.ndarray:
    """A `MODE` record for each mode."""
    records = np.zeros(len(chain.settings), MODE)
    for mode, (record, adc) in enumerate(zip(records, chain.adcs, strict=True)):
        record["divide"], record["edge_count"] = chain.divide(mode), len(adc.edges)
        record["gain"], record["limit_v"] = (
            chain.lna.gain[mode],
            NEAR_LIMIT * chain.lna.limit_v[mode],
        )
        record["adc_noise_v"] = adc.noise_vrms
        record["edges"][: len(adc.edges)] = adc.edges
        record["skip"], record["lsb_v"] = chain.slots // chain.ratio(mode), adc.lsb_v
        record["zero_word"] = chain.ratio(mode) * np.abs(adc.values_v).argmin()
        record["lowpass"] = chain.lna.lowpass[mode].ravel()
    return records
