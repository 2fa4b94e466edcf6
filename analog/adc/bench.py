"""The bench that both levels share: code edges, noise and energy, confirmed and cached."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...common.cache import cache_key, cached, cached_record, source_hash
from ...common.errors import SimulatorError
from ...common.progress import progress
from .. import periodic
from ..own_block import OwnBlock
from ..spice import ngspice_version, side_by_side
from .circuit import Circuit, build_circuit
from .comparator import comparator_noise, find_offset
from .conversions import TOLERANCE_LSB, Conversions, Outputs, require_decided, run_conversions
from .edge_search import EdgeSearch
from .linearity import distance_outside
from .own import ROOM, convert_own, own_deck
from .sampler import sampling_noise
from .weights import read_weights, weighing

_SINE_CONVERSIONS, _SINE_CYCLES = 4 * ROOM, 7


@dataclass(frozen=True, eq=False)
class Measured:
    """What ngspice showed of one circuit. Volts are at the differential input."""

    edges: np.ndarray
    offset_v: float
    comparator_noise_vrms: float
    sampling_noise_vrms: float
    energy_j: np.ndarray  # of one conversion that ends in each code
    static_power_w: float
    ngspice: str

    @property
    def noise_vrms(self) -> float:
        """The comparator's noise and kT/C together."""
        return float(np.hypot(self.comparator_noise_vrms, self.sampling_noise_vrms))

    @property
    def resting_energy_j(self) -> float:
        """That of a conversion of 0 V, around which an ECG rests."""
        return float(self.energy_j[np.searchsorted(self.edges, 0.0)])


@dataclass(frozen=True, eq=False)
class Converted:
    """Whole conversions, with nothing taken from the bit weights."""

    inputs_v: np.ndarray
    codes: np.ndarray
    energy_j: np.ndarray


def measure_circuit(circuit: Circuit) -> Measured:
    """Weigh the bits, then hold the edges that they give against whole conversions."""
    if own := circuit.own:
        return cached_record(Measured, _own_key(circuit, own), lambda: _measure_own(circuit))
    return cached_record(Measured, _key(circuit), lambda: _measure(circuit))


def measure_noise(circuit: Circuit) -> float:
    """The SAR's rms noise alone, from two conversions. Mismatch hardly moves it, so it has none."""
    adc, process = circuit.adc, circuit.devices.process
    matched = build_circuit(
        adc.set({"capacitor_mismatch": 0}), process.set({"mismatch": False}), circuit.level, 0
    )

    def measure() -> float:
        converted = run_conversions(matched, weighing(matched)[0][-2:])
        return float(np.hypot(comparator_noise(matched, converted), sampling_noise(matched)))

    return cached(cache_key(_key(matched), "noise"), measure)


def convert_sine(circuit: Circuit) -> Converted:
    """The slow bench: a sine over the whole range, every sample converted in ngspice."""
    phases = 2 * np.pi * _SINE_CYCLES * (np.arange(_SINE_CONVERSIONS) + 0.25) / _SINE_CONVERSIONS
    inputs = circuit.full_scale_v * np.sin(phases)
    key = _own_key(circuit, circuit.own) if circuit.own else _key(circuit)
    return cached_record(Converted, key, lambda: convert_all(circuit, inputs))


def convert_few(circuit: Circuit, inputs_v: Sequence[float]) -> Outputs:
    """Up to twelve whole conversions in one transient, by the SAR or by a user's converter."""
    if circuit.own:
        return convert_own(circuit, circuit.own, inputs_v)
    return run_conversions(circuit, inputs_v)


def convert_all(circuit: Circuit, inputs_v: np.ndarray) -> Converted:
    """Any number of whole conversions, a few to each transient."""
    batches = np.split(inputs_v, range(ROOM, len(inputs_v), ROOM))
    with progress(f"Converting in the {circuit.level} ADC", len(batches)) as advance:

        def convert(batch: np.ndarray) -> np.ndarray:
            done = convert_few(circuit, batch.tolist())
            advance(1)
            return np.array([done.codes, done.energy_j])

        codes, energy_j = np.hstack(side_by_side(convert, batches))
    return Converted(inputs_v, codes.astype(int), energy_j)


def _key(circuit: Circuit) -> str:
    code = source_hash(Path(__file__).parent, Path(periodic.__file__).parent)
    return cache_key(circuit.deck().text(), circuit.sampler().text(), ngspice_version(), code)


def _measure(circuit: Circuit) -> Measured:
    with progress(f"Measuring the {circuit.level} ADC"):
        weighed = run_conversions(circuit, *weighing(circuit))
        weights = read_weights(circuit, weighed)
        offset_v = find_offset(circuit, weights, weighed)
        edges = weights.edges(offset_v)
        _confirm(circuit, edges)
    return Measured(
        edges=edges,
        offset_v=offset_v,
        comparator_noise_vrms=comparator_noise(circuit, weighed),
        sampling_noise_vrms=sampling_noise(circuit),
        energy_j=_energy_by_code(circuit, weighed),
        static_power_w=weighed.static_power_w,
        ngspice=ngspice_version(),
    )


def _own_key(circuit: Circuit, own: OwnBlock) -> str:
    deck, code = own_deck(circuit, own).text(), source_hash(Path(__file__).parent)
    return cache_key(deck, circuit.adc.comparator_noise, ngspice_version(), code)


def _measure_own(circuit: Circuit) -> Measured:
    """A user's converter, from its codes alone. A transient has no noise, so that is as set."""

    def convert(inputs_v: np.ndarray) -> np.ndarray:
        return convert_all(circuit, inputs_v).codes

    with progress("Searching for the ADC's code edges"):
        edges = EdgeSearch(convert, circuit.adc.bits, circuit.full_scale_v).edges()
        # Energy may depend on the sample before, so it comes from a sine and not from the search.
        sine = convert_sine(circuit)
    codes, groups = np.unique(sine.codes, return_inverse=True)
    energies = np.bincount(groups, sine.energy_j) / np.bincount(groups)
    return Measured(
        edges=edges,
        offset_v=float(np.mean(edges - circuit.values_v[1:]) + circuit.lsb_v / 2),
        comparator_noise_vrms=circuit.adc.comparator_noise,
        sampling_noise_vrms=0.0,
        energy_j=np.interp(np.arange(edges.size + 1), codes, energies),
        static_power_w=convert_few(circuit, [0.0]).static_power_w,
        ngspice=ngspice_version(),
    )


def _energy_by_code(circuit: Circuit, weighed: Conversions) -> np.ndarray:
    """The charge that this switching draws is a parabola in the code, which three points fix."""
    rows = [0, -3, -1]  # the lowest code, the highest, and the middle
    parabola = np.polyfit(weighed.codes[rows], weighed.energy_j[rows], 2)
    return np.polyval(parabola, np.arange(2**circuit.adc.bits))


def _confirm(circuit: Circuit, edges: np.ndarray) -> None:
    """Convert just below and above three edges that add up several weights, far apart in turn."""
    size = edges.size + 1
    chosen = edges[np.array([size // 6, 3 * size // 4, size // 3]) - 1]
    margin = TOLERANCE_LSB * circuit.lsb_v
    inputs = np.concatenate([chosen - margin, chosen + margin])
    converted = run_conversions(circuit, list(inputs))
    require_decided(circuit, converted.hung)
    codes = converted.codes
    outside = distance_outside(edges, inputs, codes)
    if outside[worst := outside.argmax()] > margin / 2:
        raise SimulatorError(
            f"The ADC does not follow its own bit weights: {inputs[worst]:.4f} V gave code "
            f"{codes[worst]}, not {np.searchsorted(edges, inputs[worst])}. Its sample leaks away "
            "or has not settled: change adc.unit_capacitance, the temperature or the switch sizes. "
            "It also leaks if the drivers pull down faster than they pull up."
        )
