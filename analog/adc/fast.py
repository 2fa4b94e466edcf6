"""The ADC at the fast level: a table of code edges and energies that ngspice measured.

    model = measure_adc_model(adc, process, "macro", bits=9, seed=0)
    code = convert(model.edges, volts + model.noise_vrms * rng.standard_normal())
    model.values_v[code], model.energy_j[code]

0 V lies in the middle of a code at every resolution, so a quiet input gives a quiet output.
"""

from dataclasses import dataclass

import numpy as np

from ...common.compiled import compiled
from ..devices.parameters import Process
from .bench import measure_circuit
from .circuit import build_circuit
from .parameters import AdcParameters


@dataclass(frozen=True, eq=False)
class AdcModel:
    """One resolution of one chip. Volts are at the differential input."""

    edges: np.ndarray  # the lowest input of each code but 0
    lsb_v: float
    values_v: np.ndarray  # the nominal input of each code
    noise_vrms: float  # the comparator's and kT/C
    energy_j: np.ndarray  # of one conversion that ends in each code, beyond the static power
    resting_energy_j: float  # the same for 0 V
    static_power_w: float

    @property
    def range_v(self) -> float:
        """The largest input, either way, that gives no end code."""
        return float(min(-self.edges[0], self.edges[-1]))


def measure_adc_model(
    adc: AdcParameters, process: Process, level: str, bits: int, seed: int
) -> AdcModel:
    """The model of the `macro` or `transistor` netlist, from the cache if it has been measured."""
    circuit = build_circuit(adc.set({"bits": bits}), process, level, seed)
    measured = measure_circuit(circuit)
    return AdcModel(
        edges=measured.edges,
        lsb_v=circuit.lsb_v,
        values_v=circuit.values_v,
        noise_vrms=measured.noise_vrms,
        energy_j=measured.energy_j,
        resting_energy_j=measured.resting_energy_j,
        static_power_w=measured.static_power_w,
    )


@compiled()
def convert(edges: np.ndarray, v: float) -> int:
    """The code of an input. Edges are nearly even, so a guess is at most a step or two out."""
    last = edges.size - 1
    if not v >= edges[0]:
        return 0
    if v >= edges[last]:
        return last + 1
    code = min(int((v - edges[0]) / (edges[last] - edges[0]) * last) + 1, last)
    while v < edges[code - 1]:
        code -= 1
    while v >= edges[code]:
        code += 1
    return code
