"""What the loop needs to know of an LNA with its load: the buffer's power, and the bandwidth."""

from dataclasses import dataclass

import numpy as np

from ...common.units import format_quantity
from ..adc.circuit import build_circuit
from ..adc.parameters import AdcParameters
from ..band import half_power_hz
from ..devices.parameters import Process
from ..lna.circuit import Circuit
from ..lna.response import measure_transfer
from ..spice import Op, run
from .parameters import FrontEndParameters

# The published chip's array lengthens its LNA's time constant 1.6 times.
_MOST_SLOWED = 1.75
_MOST_UNCOUNTED_LAG = 0.2


@dataclass(frozen=True)
class BufferDraw:
    """At rest, which is also its mean: the buffer is of class A."""

    amperes: float


def buffer_power(keys: FrontEndParameters, loaded: Circuit) -> float:
    """The buffer's part of what a loaded LNA draws, in watts."""
    if not keys.buffer_current:
        return 0.0
    circuit, probe = loaded.without_array, "i(vbuffer)"
    draw = circuit.remembered(
        BufferDraw, lambda: BufferDraw(run(circuit.bench, Op(), [probe])[probe])
    )
    return draw.amperes * circuit.supply


def loaded_bandwidth(loaded: Circuit) -> float:
    """Where the gain to the ADC's input is 3 dB under that at 10 Hz."""
    frequency = np.geomspace(10, 1e5, 4000)
    gain = measure_transfer(loaded).magnitude(frequency)
    return half_power_hz(frequency, gain / gain[0]) or float(frequency[-1])


def settling_warnings(
    keys: FrontEndParameters, loaded: Circuit, bits: int, sample_rate: float
) -> list[str]:
    """A warning if the ADC's array is too large for what drives it, or tracks too briefly."""
    with_array, alone = loaded_bandwidth(loaded), loaded_bandwidth(loaded.without_array)
    if alone <= _MOST_SLOWED * with_array:
        return _tracking_warnings(loaded, bits, sample_rate) if keys.buffer_current else []
    cause, hint = "without a buffer", "Set front_end.buffer_current, such as to 30n"
    if keys.buffer_current:
        cause, hint = "on so weak a drive", "Raise front_end.buffer_current"
    return [
        f"The ADC cannot settle {cause}: its array takes the bandwidth from "
        f"{format_quantity(alone, 'Hz', 2)} to {format_quantity(with_array, 'Hz', 2)}. {hint}, "
        "or lower the ADC's bits or adc.unit_capacitance."
    ]


def _tracking_warnings(loaded: Circuit, bits: int, sample_rate: float) -> list[str]:
    """A buffer has no capacitor to charge while the array converts, so that time is lost."""
    adc = build_circuit(AdcParameters(bits=bits), Process(), "macro", 0)
    converting = adc.converting_s * sample_rate
    lag_s, own_lag_s = (measure_transfer(each).poles.lag for each in (loaded, loaded.without_array))
    if (lag_s - own_lag_s) * converting / (1 - converting) <= _MOST_UNCOUNTED_LAG * lag_s:
        return []
    return [
        f"The ADC converts for {converting:.0%} of each period, and the buffer cannot settle its "
        "array in that time. Only the codes of `measure front_end` count this, so any other "
        "bandwidth may be over 10 % too high. Raise front_end.buffer_current, or lower the rate."
    ]
