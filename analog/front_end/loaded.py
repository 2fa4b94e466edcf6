"""What the loop needs to know of an LNA with its load: the buffer's power, and the bandwidth."""

from dataclasses import dataclass

import numpy as np

from ...common.units import format_quantity
from ..lna.circuit import Circuit
from ..lna.response import measure_transfer
from ..spice import Op, run
from .parameters import FrontEndParameters

# The published chip's array lengthens its LNA's time constant 1.6 times.
_MOST_SLOWED = 1.75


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
    response, frequency = measure_transfer(loaded), np.geomspace(10, 1e5, 4001)
    size = response.magnitude(frequency)
    return float(frequency[np.flatnonzero(size >= size[0] / 2**0.5)[-1]])


def settling_warnings(keys: FrontEndParameters, loaded: Circuit) -> list[str]:
    """A warning if the ADC's array is too large for what drives it."""
    with_array, alone = loaded_bandwidth(loaded), loaded_bandwidth(loaded.without_array)
    if alone <= _MOST_SLOWED * with_array:
        return []
    cause, hint = "without a buffer", "Set front_end.buffer_current, such as to 30n"
    if keys.buffer_current:
        cause, hint = "on so weak a drive", "Raise front_end.buffer_current"
    return [
        f"The ADC cannot settle {cause}: its array takes the bandwidth from "
        f"{format_quantity(alone, 'Hz', 2)} to {format_quantity(with_array, 'Hz', 2)}. {hint}, "
        "or lower the ADC's bits or adc.unit_capacitance."
    ]
