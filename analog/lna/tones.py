"""Benches that play tones with the clock running: gain, input impedance, CMRR and distortion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...common.errors import SimulatorError
from ...common.units import format_quantity
from ..band import half_power_hz
from ..spice import Waveforms
from .circuit import Circuit
from .response import measure_transfer
from .steady import play
from .steps import BIN_S, SMALL_OUTPUT_V, chopped_poles, measure_steps, settling_span
from .waves import COULOMBS_PER_VOLT, means, tones

GAIN_HZ, EDGE_HZ, MAINS_HZ = 10.0, 250.0, 50.0
# Output peaks, as shares of the limit. The datasheet's THD is at half of it.
DRIVES = (0.1, 0.25, 0.5, 0.75, 0.95)
HARMONICS = 9
_UNEXPLAINED = 0.02
_COMMON_SHARE = 1 / 16
# Beyond this, a common-mode gain is the simulator's rounding.
_LARGEST_CMRR_DB = 160.0


@dataclass(frozen=True)
class Passband:
    """The response to two small tones, with chopping."""

    gain: float  # at GAIN_HZ
    edge_gain: float  # at EDGE_HZ
    zin_ohm: float | None  # at GAIN_HZ; None if the input draws nothing


@dataclass(frozen=True)
class Rejection:
    """What mismatch lets through."""

    cmrr_db: float | None  # at MAINS_HZ; None for a circuit with no asymmetry at all
    ripple_vpp: float


@dataclass(frozen=True, eq=False)
class Distortion:
    """The output's harmonics, in volts, for one tone at `MAINS_HZ`."""

    input_v: float
    harmonics_v: np.ndarray

    @property
    def thd(self) -> float:
        """The harmonics' rms over the fundamental's."""
        return float(np.linalg.norm(self.harmonics_v[1:]) / self.harmonics_v[0])


def passband_stimulus(circuit: Circuit) -> dict[str, float]:
    """The bench's parameters for the two tones."""
    amplitude = SMALL_OUTPUT_V / 2 / measure_transfer(circuit).poles.gain
    return {
        **{"tone1": amplitude, "ftone1": GAIN_HZ, "tone2": amplitude, "ftone2": EDGE_HZ},
        "span": settling_span(circuit),
    }


def measure_passband(circuit: Circuit) -> Passband:
    """Gain and input impedance over one cycle of the lower tone."""

    def measure() -> Passband:
        stimulus = passband_stimulus(circuit)
        waves, edges = _play(circuit, stimulus, stimulus["span"], 1 / GAIN_HZ)
        output = _output_tones(circuit, waves, edges, [GAIN_HZ, EDGE_HZ])
        gain, edge_gain = np.abs(output) / stimulus["tone1"]
        charge = np.interp(edges, waves.axis, waves["input_charge"]) * COULOMBS_PER_VOLT
        current = _fit(circuit, edges, np.diff(charge) / np.diff(edges), [GAIN_HZ, EDGE_HZ])[0][0]
        zin = stimulus["tone1"] / abs(current) if current else None
        return Passband(float(gain), float(edge_gain), zin)

    return circuit.remembered(Passband, measure)


def band_edges(circuit: Circuit) -> tuple[float | None, float]:
    """The two −3 dB frequencies: of the AC response, scaled to the chopped tone on each side."""
    response, passband = measure_transfer(circuit), measure_passband(circuit)
    down, up = (np.geomspace(GAIN_HZ, end, 4000) for end in response.frequency[[0, -1]])
    lower = response.magnitude(down) / response.magnitude(GAIN_HZ)
    upper = response.magnitude(up) / response.magnitude(EDGE_HZ) * passband.edge_gain
    return half_power_hz(down, lower), half_power_hz(up, upper / passband.gain) or np.nan


def rejection_stimulus(circuit: Circuit) -> dict[str, float]:
    """The bench's parameters for a rest, and then a tone on both inputs."""
    amplitude = _COMMON_SHARE * circuit.supply
    return {"common_tone": amplitude, "fcommon": MAINS_HZ, "span": settling_span(circuit)}


def measure_rejection(circuit: Circuit) -> Rejection:
    """The ripple at rest, then the CMRR. Give it a circuit with mismatch."""

    def measure() -> Rejection:
        stimulus = rejection_stimulus(circuit)
        span, amplitude = stimulus["span"], stimulus["common_tone"]
        waves, edges = _play(circuit, stimulus, 2 * span, 1 / MAINS_HZ)
        level = means(waves, "out", np.arange(0, edges[-1], edges[1] - edges[0]))
        if abs(level - level[0]).max() > circuit.supply / 2:
            raise SimulatorError(
                "With mismatch and a common-mode tone the amplifier saturates, so its CMRR is "
                "unknown. Lower its offset or its gain."
            )
        leak = abs(_fit(circuit, edges, means(waves, "out", edges), [MAINS_HZ])[0][0])
        wanted = amplitude * float(measure_transfer(circuit).magnitude(MAINS_HZ))
        cmrr_db = float(20 * np.log10(wanted / max(leak, 1e-300)))
        resting = (waves.axis >= span - circuit.whole_periods(BIN_S)) & (waves.axis <= span)
        ripple = float(np.ptp(waves["out"][resting])) if circuit.chop_hz else 0.0
        return Rejection(cmrr_db if cmrr_db < _LARGEST_CMRR_DB else None, ripple)

    return circuit.remembered(Rejection, measure)


def measure_distortion(circuit: Circuit, drive: float) -> Distortion:
    """The harmonics of a tone whose output peak is this share of the limit."""

    def measure() -> Distortion:
        amplitude = drive * measure_steps(circuit).limit_v / chopped_poles(circuit).gain
        stimulus = {"tone1": amplitude, "ftone1": MAINS_HZ}
        waves, edges = _play(circuit, stimulus, settling_span(circuit), 1 / MAINS_HZ)
        output = _output_tones(circuit, waves, edges, MAINS_HZ * np.arange(1, HARMONICS + 1))
        return Distortion(amplitude, np.abs(output))

    return circuit.remembered(Distortion, measure, drive)


def _play(
    circuit: Circuit, stimulus: Mapping[str, float], start: float, length: float
) -> tuple[Waveforms, np.ndarray]:
    """A transient, and the edges of the bins, each of whole clock periods, to analyse it in."""
    width = circuit.whole_periods(BIN_S)
    edges = start + width * np.arange(np.ceil(length / width - 1e-6) + 1)
    return play(circuit, stimulus, edges[-1], ["out", "input_charge"]), edges


def _fit(
    circuit: Circuit, edges: np.ndarray, binned: np.ndarray, at: Sequence[float] | np.ndarray
) -> tuple[np.ndarray, float]:
    return tones(edges, binned, np.asarray(at), measure_transfer(circuit).poles.highpass)


def _output_tones(
    circuit: Circuit, waves: Waveforms, edges: np.ndarray, at: Sequence[float] | np.ndarray
) -> np.ndarray:
    amplitudes, rest = _fit(circuit, edges, means(waves, "out", edges), at)
    if rest > _UNEXPLAINED * abs(amplitudes[0]):
        raise SimulatorError(
            "The amplifier is saturated or unsettled, so the bench gives no number: beside a tone "
            f"of {format_quantity(abs(amplitudes[0]), 'V')} its output holds "
            f"{format_quantity(rest, 'V')} rms of something else. Check its bias and compensation."
        )
    return amplitudes
