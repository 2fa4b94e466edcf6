"""The largest input offset that an amplifier blocks, from where its output comes to rest."""

import math

import numpy as np

from ...common.errors import CutShort, SimulatorError
from ..spice import Op, run
from .circuit import Circuit
from .steady import resting_deck

_LEFT_V = 0.05  # at the output
_FIRST_V, _RESOLUTION = 0.01, 0.02
_LINEAR_V = 1e-4  # too small to saturate the amplifier, so that shooting finds its state at once


def search_offset_range(circuit: Circuit, gain: float) -> float | None:
    """The smaller of the two polarities; None if it blocks an offset as large as the supply."""
    lost_v = min(_offset_lost(circuit, sign) for sign in (1, -1))
    return max(lost_v - _LEFT_V / gain, 0.0) if math.isfinite(lost_v) else None


def _offset_lost(circuit: Circuit, sign: int) -> float:
    """The offset that moves the output by `_LEFT_V` for good."""
    from ..periodic.steady import steady_state

    def rest(volts: float, guess: np.ndarray | None) -> tuple[float, np.ndarray]:
        deck = resting_deck(circuit, sign * volts)
        if not circuit.chop_hz:
            return run(deck, Op(), ["out"])["out"], np.zeros(1)
        state = steady_state(deck, circuit.chop_hz, guess)
        return state.mean["out"], state.guess

    zero_v, near = rest(0.0, None)
    held, lost, slope = 0.0, math.inf, 0 * near

    def holds(volts: float) -> bool | None:
        """None if it does not settle. The guess follows the line through the last two states."""
        nonlocal held, near, slope
        try:
            output_v, state = rest(volts, near + slope * (volts - held))
        except CutShort:
            raise
        except SimulatorError:
            return None
        if abs(output_v - zero_v) >= _LEFT_V:
            return False
        held, near, slope = volts, state, (state - near) / (volts - held)
        return True

    holds(_LINEAR_V)
    is_sure = True
    while held < circuit.supply and lost - held > _RESOLUTION * max(held, _FIRST_V):
        volts = min(max(3 * held, _FIRST_V), (held + lost) / 2, circuit.supply)
        if not (verdict := holds(volts)):
            lost, is_sure = volts, verdict is not None
        # Shooting can fail merely because its guess was far off, so it tries again from close by.
        elif lost - held <= _RESOLUTION * max(held, _FIRST_V) and not is_sure and holds(lost):
            lost = math.inf
    return (held + lost) / 2
