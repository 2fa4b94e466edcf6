"""The quick transient, with the clock running: a rest, a small step, and one that clips."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.errors import SimulatorError
from ...common.units import format_quantity
from ..spice import Waveforms
from .circuit import Circuit
from .response import Poles, Response, measure_response, measure_transfer
from .steady import play
from .waves import mean, mean_current, means

# Test signals are sized to give this much at the output: about an R wave at 35 dB.
SMALL_OUTPUT_V = 0.05
_RESTING_OFFSET_V = 0.01
_WINDOW_S = 1e-3
# Waveforms are averaged over whole clock periods of at least this, which takes their ripple out.
BIN_S = 250e-6
_MAX_SETTLING_S = 0.5


@dataclass(frozen=True)
class Steps:
    """What chopping and clipping add to the small-signal response."""

    gain: float
    power_w: float
    limit_v: float
    offset_v: float  # at the output, where no servo removes it
    idle_conductance: float  # of the input, to what the servo cancels and so the boost cannot see
    conductance: float  # of the input, to a signal


def measure_steps(circuit: Circuit) -> Steps:
    """The amplifier's large-signal figures, unless it does not settle where it should."""
    circuit = circuit.without_array
    return circuit.remembered(Steps, lambda: _measure(circuit, measure_response(circuit)))


def chopped_poles(circuit: Circuit) -> Poles:
    """The small-signal poles, with the gain that the running clock leaves."""
    return replace(measure_response(circuit).poles, gain=measure_steps(circuit).gain)


def settling_span(circuit: Circuit) -> float:
    """Whole clock periods in which the amplifier forgets a step."""
    settling = measure_transfer(circuit).poles.settling_s
    if settling > _MAX_SETTLING_S:
        raise SimulatorError(
            f"The amplifier would take {format_quantity(settling, 's')} to settle, so its benches "
            "give no number. Widen its bandwidth, or damp its ringing."
        )
    return circuit.whole_periods(max(settling, 4 * _WINDOW_S))


def _measure(circuit: Circuit, response: Response) -> Steps:
    poles, has_servo = response.poles, response.servo_range_v is not None
    window = circuit.whole_periods(_WINDOW_S)
    span = settling_span(circuit) + window
    rest = min(_RESTING_OFFSET_V, (response.servo_range_v or 0) / 2)
    small, large = SMALL_OUTPUT_V / poles.gain, 2 * circuit.supply / poles.gain
    stimulus = {"rest": rest, "small_step": small, "large_step": large, "span": span}
    waves = play(circuit, stimulus, 3 * span, ["out", "input_charge", "supply_charge"])
    resting, stepped = (span - window, span), (2 * span - window, 2 * span)
    offset = mean(waves, "out", *resting)
    # What the high-pass pole leaves of the step, by the time it is read.
    left = _left_of_step(poles, span - window / 2)
    gain = (mean(waves, "out", *stepped) - offset) / (small * left)
    _require_settled(waves, poles, gain, offset, small, span, window)
    idle, conductance = response.dc_conductance, response.conductance
    if circuit.chop_hz:
        before, after = (mean_current(waves, "input_charge", *at) for at in (resting, stepped))
        idle = conductance = (after - before) / small
        if has_servo:
            idle = before / rest
            left = float(np.exp(-poles.highpass * (span - window / 2)))
            conductance = idle - (idle - conductance) / left
    centre = 0.0 if has_servo else offset
    limit = _clipped(circuit, waves, span).max() - centre
    if not circuit.is_published:  # it may clip sooner the other way
        falling = play(circuit, stimulus | {"large_step": -large}, 3 * span, ["out"])
        limit = min(limit, centre - _clipped(circuit, falling, span).min())
    return Steps(
        gain=gain if circuit.chop_hz else poles.gain,
        power_w=circuit.supply * mean_current(waves, "supply_charge", span / 2, span),
        limit_v=float(limit),
        offset_v=centre,
        idle_conductance=idle,
        conductance=conductance,
    )


def _clipped(circuit: Circuit, waves: Waveforms, span: float) -> np.ndarray:
    """The output under the large step, without the clock's spikes."""
    return means(waves, "out", np.arange(2 * span, 3 * span, circuit.whole_periods(BIN_S)))


def _left_of_step(poles: Poles, time: float) -> float:
    rate = poles.highpass
    return float(np.exp(-rate * time) / (1 - poles.lag * rate + poles.lag2 * rate**2))


def _require_settled(
    waves: Waveforms,
    poles: Poles,
    gain: float,
    offset: float,
    small: float,
    span: float,
    window: float,
) -> None:
    """Catch what an AC analysis hides: feedback of the wrong sign, oscillation and saturation."""
    earlier = mean(waves, "out", 2 * span - 2 * window, 2 * span - window) - offset
    drift = gain - earlier / (small * _left_of_step(poles, span - 1.5 * window))
    left = _left_of_step(poles, span)
    if abs(gain / poles.gain - 1) * left > 0.25 or abs(drift) * left > 0.02 * poles.gain:
        raise SimulatorError(
            "The amplifier is saturated or unsettled, so its benches give no number: a step of "
            f"{format_quantity(small, 'V')} shows a gain of {gain:.3g}, which is still moving by "
            f"{abs(drift):.2g}, where its small-signal gain is {poles.gain:.3g}. "
            "Check its bias, its compensation and the sign of its feedback."
        )
