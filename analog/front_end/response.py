"""From the body to the ADC's input at rest: gain, noise, input impedance and supply current."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common.errors import SimulatorError
from ...common.units import format_quantity
from ..band import half_power_hz
from ..devices import require_on
from ..lna.response import fit_poles, measure_transfer
from ..spice import Ac, Transient, run
from .chain import Contacts, SignalChain
from .small_signal import SIGNAL, frequencies, small_signal

GAIN_HZ = 10.0
PARTS = ("electrodes", "lna", "buffer")  # the last with the filter
_SWEEP = Ac(1e-4, 1e4, 10)
_KICK_V = 0.01
_RINGING = 0.05  # of the kick
_LEAST_BUFFER_SHARE = 0.3
_STEP_S, _POINTS = 250e-6, 2**18


@dataclass(frozen=True, eq=False)
class Response:
    """The small signals of one resting state."""

    frequency: np.ndarray
    gain_parts: np.ndarray  # real and imaginary
    densities: np.ndarray  # of each of `PARTS`, in V²/Hz between the electrodes
    zin_ohm: float | None  # at GAIN_HZ; None if the input draws nothing
    rest_v: float  # at the ADC's input
    supply_a: float
    buffer_a: float  # its part of that
    highpass_hz: float | None
    bandwidth_hz: float

    @cached_property
    def _logs(self) -> np.ndarray:
        gain = self.gain_parts[0] + 1j * self.gain_parts[1]
        return np.log(np.maximum(abs(gain), 1e-100)) + 1j * np.unwrap(np.angle(gain))

    @property
    def gain(self) -> float:
        """At GAIN_HZ."""
        return float(self.magnitude(GAIN_HZ))

    @property
    def lag_s(self) -> float:
        """The time constant of its bandwidth."""
        return 1 / (2 * np.pi * self.bandwidth_hz)

    def magnitude(self, frequency: np.ndarray | float) -> np.ndarray:
        """The gain, between the sweep's points too."""
        return np.exp(np.interp(np.log(frequency), np.log(self.frequency), np.real(self._logs)))

    def edges(self, upper_scale: float = 1.0) -> tuple[float | None, float]:
        """Where the gain is 3 dB under that at GAIN_HZ, with its upper end scaled."""
        down, up = (np.geomspace(GAIN_HZ, end, 4000) for end in self.frequency[[0, -1]])
        upper = half_power_hz(up, upper_scale * self.magnitude(up) / self.gain)
        return half_power_hz(down, self.magnitude(down) / self.gain), upper or float(up[-1])

    def play(self, corners_s: list[float], levels_v: list[float], at_s: np.ndarray) -> np.ndarray:
        """The linear output for an input of straight lines, which starts from 0 and returns."""
        from scipy.interpolate import CubicSpline

        time = (np.arange(_POINTS) - _POINTS // 16) * _STEP_S
        frequency = np.fft.rfftfreq(_POINTS, _STEP_S)[1:]
        gain = np.exp(CubicSpline(np.log(self.frequency), self._logs)(np.log(frequency)))
        spectrum = np.fft.rfft(np.interp(time, corners_s, levels_v))
        # The taper stops the cut at half the rate from ringing.
        spectrum[1:] *= gain * np.cos(np.pi * frequency * _STEP_S) ** 2
        output = np.fft.irfft(spectrum)
        return np.interp(at_s, time, output - np.interp(-0.05, time, output))


def measure_response(chain: SignalChain, contacts: Contacts | None = None) -> Response:
    """The response of a chain that is biased, stable and not saturated."""
    deck = chain.deck("rest", contacts=contacts)

    def measure() -> Response:
        measure_transfer(chain.amplifier)  # which names any device that is off
        found, frequency = small_signal(chain, deck, with_noise=True), frequencies(_SWEEP)
        _require_buffer_on(chain, found.rest["vbuffer#branch"])
        (gain,) = found.gains(SIGNAL, ["out"], _SWEEP)
        fit_poles(frequency, gain)  # which refuses what is no stable amplifier
        probes = ["inp", "inn", "vleadp#branch", "vleadn#branch"]
        plus, minus, into, out_of = np.ravel(found.gains(SIGNAL, probes, Ac(GAIN_HZ, GAIN_HZ)))
        current = abs(into - out_of) / 2
        densities = np.zeros((len(PARTS), len(frequency)))
        for device, density in found.noise(_SWEEP).items():
            densities[_part_of(device)] += density / abs(gain) ** 2
        # Above half the clock the output's noise is ripple, so the density is held level there.
        last = np.flatnonzero(frequency <= (chain.amplifier.chop_hz / 2 or np.inf))[-1]
        densities[:, last:] = densities[:, last, None]
        response = Response(
            frequency=frequency,
            gain_parts=np.array([np.real(gain), np.imag(gain)]),
            densities=densities,
            zin_ohm=float(abs(plus - minus) / current) if current else None,
            rest_v=found.rest["out"],
            supply_a=-found.rest["vdd#branch"],
            buffer_a=found.rest["vbuffer#branch"],
            highpass_hz=None,
            bandwidth_hz=0.0,
        )
        highpass_hz, bandwidth_hz = response.edges()
        response = replace(response, highpass_hz=highpass_hz, bandwidth_hz=bandwidth_hz)
        if not chain.amplifier.chop_hz:
            _require_quiet(chain, response)
        return response

    return chain.remembered(Response, measure, deck)


def _part_of(device: str) -> int:
    path = re.sub(r"^\w\.", "", device)
    return 0 if path.startswith("xelectrode") else 1 if path.startswith("xamp.") else 2


def _require_buffer_on(chain: SignalChain, current: float) -> None:
    conditions = chain.converter.devices.conditions
    hint = f"It runs on {conditions}. Raise process.supply, or change sizes.front_end."
    require_on({"the ADC's buffer": current}, _LEAST_BUFFER_SHARE * chain.keys.buffer_current, hint)


def _require_quiet(chain: SignalChain, response: Response) -> None:
    """An AC analysis cannot see an oscillation, so kick the inputs, apart and together."""
    span = 30 * response.lag_s
    kick = {"lead": span / 30, "rise": span / 100, "height": _KICK_V / response.gain}
    deck = chain.deck("ramp", kick | {"common_height": _KICK_V})
    waves = run(deck, Transient(span / 100, span), ["outp", "outn", "adcp", "adcn"])
    late = waves.axis > 2 * span / 3
    time, volts = waves.axis[late] / span, np.array([v[late] for v in waves.vectors.values()]).T
    terms = np.vander(time, 3)
    moves = np.ptp(volts - terms @ np.linalg.lstsq(terms, volts)[0], axis=0).max()
    strays = np.abs(volts[-1] - [v[0] for v in waves.vectors.values()]).max()
    if moves > _RINGING * _KICK_V or strays > 10 * _KICK_V:
        raise SimulatorError(
            f"The front end oscillates or latches, so it has no gain to give: "
            f"{format_quantity(span, 's')} after a kick of {format_quantity(_KICK_V, 'V')}, an "
            f"output has moved by {format_quantity(max(moves, strays), 'V')} and not settled. "
            "Check the amplifier's compensation, and the sign of its feedback."
        )
