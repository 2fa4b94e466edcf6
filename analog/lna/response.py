"""The resting point and the small-signal response.

The built-in netlists are drawn so that `.ac` gives that with the choppers held straight. A user's
amplifier that uses the clock gets it from the periodic analysis.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...common.errors import InputError, SimulatorError
from ...common.units import format_quantity
from ..spice import Ac, Op, run
from .circuit import Circuit
from .offset_range import search_offset_range
from .steady import clocked_gain, is_shot, measure_rest, resting_deck
from .transistor_bias import lna_probes, require_lna_biased

# From low enough to tell an amplifier that blocks DC from one that passes it.
_SWEEP = Ac(1e-6, 1e6, 20)
_LOWEST_FITTED_HZ = 0.05
_SIGNAL_BAND_HZ = 500.0
# amplifier.cir's probe of the input voltage that the servo cancels.
SERVO_PROBE = "xamp.cancelled"
_BEYOND_ANY_SERVO_V = 0.4


@dataclass(frozen=True)
class Poles:
    """H(s) = gain · s / (s + highpass) / (1 + lag·s + lag2·s²), with s in rad/s."""

    gain: float
    highpass: float
    lag: float
    lag2: float

    def at(self, frequency: np.ndarray | float) -> np.ndarray:
        """The complex response at frequencies in Hz."""
        s = 2j * np.pi * np.asarray(frequency)
        return self.gain * s / (s + self.highpass) / (1 + self.lag * s + self.lag2 * s**2)

    def group_delay(self, frequency: float) -> float:
        """In seconds."""
        turn = np.angle(self.at(frequency * 1.01) / self.at(frequency * 0.99))
        return float(-turn / (2 * np.pi * 0.02 * frequency))

    @property
    def settling_s(self) -> float:
        """Long enough for the low-pass poles to forget a step."""
        return 11 * max(self.lag, 2 * self.lag2 / self.lag)


@dataclass(frozen=True, eq=False)
class Response:
    """Each transfer is from the input, with its real and imaginary parts as two rows."""

    frequency: np.ndarray
    output_parts: np.ndarray
    servo_parts: np.ndarray  # to the input voltage that the servo cancels; zero without a servo
    conductance: float  # of the input at 10 Hz, if there is no clock
    dc_conductance: float  # the same at DC, where coupling capacitors draw nothing
    servo_range_v: float | None  # None when no servo has an offset to cancel
    fit: np.ndarray

    @property
    def output(self) -> np.ndarray:
        """The complex gain."""
        return self.output_parts[0] + 1j * self.output_parts[1]

    @property
    def poles(self) -> Poles:
        """The three poles that describe the response."""
        return Poles(*map(float, self.fit))

    @property
    def fit_error(self) -> float:
        """How far the poles miss the response in the signal's band, as a share of the gain."""
        band = (self.frequency >= _LOWEST_FITTED_HZ) & (self.frequency <= _SIGNAL_BAND_HZ)
        error = np.abs(self.poles.at(self.frequency) - self.output)
        return float(error[band].max() / self.poles.gain)

    @property
    def offset_range_v(self) -> float:
        """The largest offset that is blocked: the servo's range, or any through capacitors."""
        if self.servo_range_v is not None:
            return self.servo_range_v
        return np.inf if self.poles.highpass else 0.0

    def magnitude(self, frequency: np.ndarray | float) -> np.ndarray:
        """The gain, between the sweep's points too."""
        logs = np.log(np.maximum(abs(self.output), 1e-100))
        return np.exp(np.interp(np.log(frequency), np.log(self.frequency), logs))


def measure_response(circuit: Circuit) -> Response:
    """The response of an amplifier that rests soundly, with the range of any servo."""

    def measure() -> Response:
        response = measure_transfer(circuit)
        if circuit.without_array is not circuit:
            reach = measure_response(circuit.without_array).servo_range_v
        elif circuit.is_published and response.servo_parts.any():
            reach = _servo_range(circuit) if circuit.chop_hz else None
        else:
            poles = response.poles
            reach = search_offset_range(circuit, poles.gain) if poles.highpass else None
        return replace(response, servo_range_v=reach)

    return circuit.remembered(Response, measure, "with the servo's range")


def measure_transfer(circuit: Circuit) -> Response:
    """The same without that range, which can take many simulations."""
    return circuit.remembered(Response, lambda: _measure(circuit))


def _measure(circuit: Circuit) -> Response:
    rest = _sound_rest(circuit)
    has_probe, conductance = SERVO_PROBE in rest, np.zeros(2)
    if is_shot(circuit):
        frequency, output = clocked_gain(circuit)
        servo = np.zeros(len(frequency))
        if has_probe:
            ac = run(circuit.bench, _SWEEP, [SERVO_PROBE])
            servo = np.interp(np.log(frequency), np.log(ac.axis), ac[SERVO_PROBE])
    else:
        ac = run(circuit.bench, _SWEEP, ["out", "i(vinp)", "i(vinn)", *[SERVO_PROBE][:has_probe]])
        frequency, output = ac.axis, ac["out"]
        servo = ac[SERVO_PROBE] if has_probe else np.zeros(len(frequency))
        conductance = np.interp([10, 0], frequency, np.real(ac["i(vinp)"] - ac["i(vinn)"]) / 2)
    poles = fit_poles(frequency, output)
    return Response(
        frequency=frequency,
        output_parts=np.array([np.real(output), np.imag(output)]),
        servo_parts=np.array([np.real(servo), np.imag(servo)]),
        conductance=float(conductance[0]),
        dc_conductance=float(conductance[1]),
        servo_range_v=None,
        fit=np.array([poles.gain, poles.highpass, poles.lag, poles.lag2]),
    )


def _sound_rest(circuit: Circuit) -> Mapping[str, float]:
    """Each node's voltage with no signal, unless the amplifier is saturated."""
    if is_shot(circuit):
        rest = measure_rest(circuit, resting_deck(circuit)).mean
    else:
        point = run(circuit.bench, Op(), ["all", *lna_probes(circuit, "xamp")])
        require_lna_biased(point, circuit, "xamp")
        rest = point.values
    for pin in ("outp", "outn"):
        # One output may be tied to ground, but none that carries signal rests on a rail.
        is_grounded = pin == "outn" and rest[pin] == 0
        if not is_grounded and not 0.08 < rest[pin] / circuit.supply < 0.92:
            raise SimulatorError(
                f"The amplifier is saturated: with no signal, {pin} rests at "
                f"{format_quantity(rest[pin], 'V')} on a supply of "
                f"{format_quantity(circuit.supply, 'V')}. Check its bias, corner and temperature."
            )
    return rest


def _servo_range(circuit: Circuit) -> float:
    """What the servo cancels when it is driven by about 10 mV, far more than it should need."""
    deck = circuit.bench.with_params({"rest": _BEYOND_ANY_SERVO_V, "servo_preset": 0.03})
    point = run(deck, Op(), [SERVO_PROBE])
    return abs(point[SERVO_PROBE])


def fit_poles(frequency: np.ndarray, response: np.ndarray) -> Poles:
    """The poles nearest to a response. 1/H is a polynomial in s, over s, so the fit is linear."""
    size = np.abs(response)
    peak = size[frequency <= 2 * _SIGNAL_BAND_HZ].max()
    if peak < 1:
        raise SimulatorError(
            f"The amplifier does not amplify: its gain is at most {peak:.2g}. "
            "Check its bias and the order of its pins."
        )
    top = min(3 * frequency[size >= peak / 2].max(), frequency[-1])
    band = (frequency >= _LOWEST_FITTED_HZ) & (frequency <= top)
    s, target = 1j * frequency[band] / top, response[band]
    blocks_dc = size[0] < peak / 2
    for highest in (2, 1):
        powers = range(highest, -2 if blocks_dc else -1, -1)
        terms = np.array([target**2 * s**power for power in powers]).T
        weights = np.linalg.lstsq(
            np.vstack([np.real(terms), np.imag(terms)]),
            np.concatenate([np.real(target), np.imag(target)]),
        )[0]
        if weights[0] * weights[1] > 0:
            return _poles(weights, 2 * np.pi * top, highest, blocks_dc)
    raise SimulatorError(
        "The amplifier's response is not that of a stable low-pass amplifier. "
        "Check the sign of its feedback, and that something limits its bandwidth."
    )


def _poles(weights: np.ndarray, scale: float, order: int, blocks_dc: bool) -> Poles:
    highpass = 0.0
    if blocks_dc:
        slowest = min(np.roots(weights), key=abs).real
        weights = np.polydiv(weights, [1, -slowest])[0]
        highpass = max(-slowest * scale, 2 * np.pi * _SWEEP.start_hz)
    if weights[-1] < 0:
        raise InputError("The amplifier inverts. Swap its two outputs, or its two inputs.")
    lag = weights[-2] / weights[-1] / scale
    # A single pole gets a second, far out, so that every amplifier has the same form.
    lag2 = weights[-3] / weights[-1] / scale**2 if order == 2 else 0.0
    return Poles(float(1 / weights[-1]), float(highpass), float(lag), max(lag2, 1e-6 * lag**2))
