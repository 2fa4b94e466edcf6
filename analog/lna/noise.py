"""Noise referred to the input, by device, with the clock running; and the electrodes' own."""

from dataclasses import dataclass

import numpy as np

from ...common.errors import CutShort, SimulatorError
from ..band import Band, width_hz
from ..physics import CHARGE, thermal_energy
from ..spice import Ac, Noise, run
from .circuit import Circuit
from .parameters import Electrode
from .response import measure_transfer
from .steady import (
    HIGHEST_NOISE_HZ,
    LOWEST_NOISE_HZ,
    Densities,
    by_instance,
    is_shot,
    measure_clocked,
)
from .steps import measure_steps

_SWEEP = LOWEST_NOISE_HZ, 1e6, 10
_MID_BAND_HZ = 10.0
_SKIN_CELSIUS = 33.0
_FLICKER_NAMES = ("1overf", "flicker")


@dataclass(frozen=True, eq=False)
class InputNoise:
    """Densities in V²/Hz at the amplifier's input, whatever the band."""

    frequency: np.ndarray
    thermal: np.ndarray
    flicker: np.ndarray
    unchopped: np.ndarray
    flicker_corner_hz: float | None  # where, unchopped, flicker and thermal noise are equal
    devices: Densities

    def density(self, frequency: np.ndarray | float) -> np.ndarray:
        """The whole density in V²/Hz, held level beyond the frequencies measured."""
        return between(frequency, self.frequency, self.thermal + self.flicker)

    def powers(self, band: Band) -> dict[str, list[float]]:
        """Each device's V² in a band: thermal, then flicker."""
        return {
            name: [band_power(self.frequency, np.array(part), band) for part in parts]
            for name, parts in self.devices.items()
        }

    def vrms(self, band: Band) -> float:
        """The noise in a band."""
        return float(np.sqrt(sum(map(sum, self.powers(band).values()))))


def measure_noise(circuit: Circuit) -> InputNoise:
    """The amplifier's noise from an ideal source."""
    circuit = circuit.without_array
    return circuit.remembered(InputNoise, lambda: _measure(circuit))


def _measure(circuit: Circuit) -> InputNoise:
    """Above half the clock, where the output's noise is ripple, the density is held level."""
    swept, held = _held(circuit)
    frequency = swept[swept <= HIGHEST_NOISE_HZ * 1.001]
    measured_at, found = swept, held
    if circuit.chop_hz:
        clocked = measure_clocked(circuit)
        measured_at, found = clocked.frequency, clocked.devices
    seen = np.minimum(frequency, circuit.chop_hz / 2 or np.inf)
    devices = {
        name: np.array([between(seen, measured_at, np.array(part)) for part in parts])
        for name, parts in found.items()
    }
    thermal, flicker = sum(devices.values(), np.zeros((2, len(frequency))))
    plain = sum(map(np.array, held.values()), np.zeros((2, len(swept))))
    return InputNoise(
        frequency=frequency,
        thermal=thermal,
        flicker=flicker,
        unchopped=plain.sum(axis=0)[: len(frequency)] if held else thermal + flicker,
        flicker_corner_hz=_corner(swept, *plain),
        devices=devices,
    )


def _held(circuit: Circuit) -> tuple[np.ndarray, Densities]:
    """Each device's noise with the clock held high; none, if that stops the amplifier working."""
    expected = measure_transfer(circuit).magnitude(_MID_BAND_HZ)
    nothing = np.geomspace(*_SWEEP[:2], 81), {}
    try:
        spectrum = run(circuit.bench, Noise("out", "vin", *_SWEEP))
        ac = run(circuit.bench, Ac(*_SWEEP), ["out"])
    except CutShort:
        raise
    except SimulatorError:
        if not is_shot(circuit):
            raise
        return nothing
    swept = spectrum.frequency
    gain = between(swept, ac.axis, np.abs(ac["out"]))
    if between(_MID_BAND_HZ, swept, gain) < expected / 2:
        return nothing
    densities = {}
    for name, total in spectrum.devices.items():
        flicker = sum(spectrum.mechanisms.get((name, kind), 0) ** 2 for kind in _FLICKER_NAMES)
        densities[name] = np.array([np.maximum(total**2 - flicker, 0), flicker + 0 * total])
    return swept, by_instance({name: parts / gain**2 for name, parts in densities.items()})


def between(frequency: np.ndarray | float, swept: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A spectrum between its points, which is exact for a power of the frequency."""
    logs = np.log(np.maximum(values, 1e-300))
    return np.exp(np.interp(np.log(np.maximum(frequency, 1e-300)), np.log(swept), logs))


def band_power(frequency: np.ndarray, density: np.ndarray, band: Band) -> float:
    """The integral of a density over a band."""
    fine = np.geomspace(band.low, band.high, 400)
    return float(np.trapezoid(between(fine, frequency, density), fine))


def efficiency_factor(vrms: float, current: float, celsius: float, band: Band) -> float:
    """The NEF of Steyaert and Sansen, for noise in a band and the whole supply current."""
    kt = thermal_energy(celsius)
    return float(vrms * np.sqrt(2 * current / (np.pi * kt / CHARGE * 4 * kt * width_hz(band))))


def electrode_impedance(electrode: Electrode, frequency: np.ndarray) -> np.ndarray:
    """The two contacts in series, in ohms."""
    lag = 2j * np.pi * frequency * electrode.resistance * electrode.capacitance
    return 2 * (electrode.series_resistance + electrode.resistance / (1 + lag))


def electrode_density(circuit: Circuit, electrode: Electrode, frequency: np.ndarray) -> np.ndarray:
    """What the two contacts add to an ideal source, in V²/Hz: 4kT·Re Z + 4kT·G·|Z|².

    The second term is the current noise of the chopped input capacitors, which are a resistor 1/G
    that `.noise` cannot see. The boost cancels their load on the signal, but not their noise.
    """
    impedance = electrode_impedance(electrode, frequency)
    chopped = max(measure_steps(circuit).idle_conductance, 0.0) if circuit.chop_hz else 0.0
    of_contacts = thermal_energy(_SKIN_CELSIUS) * np.real(impedance)
    return 4 * (of_contacts + thermal_energy(circuit.celsius) * chopped * np.abs(impedance) ** 2)


def _corner(frequency: np.ndarray, thermal: np.ndarray, flicker: np.ndarray) -> float | None:
    excess = np.log(np.maximum(flicker, 1e-300) / np.maximum(thermal, 1e-300))
    above = np.flatnonzero(excess > 0)
    if not len(above) or above[-1] == len(frequency) - 1:
        return None
    pair = [above[-1] + 1, above[-1]]
    return float(np.exp(np.interp(0, excess[pair], np.log(frequency[pair]))))
