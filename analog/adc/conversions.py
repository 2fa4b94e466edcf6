"""Whole conversions in ngspice, and what can be read from them once they have settled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.errors import SimulatorError
from ...common.units import format_quantity
from ..spice import Waveforms, run
from .circuit import Circuit

TOLERANCE_LSB = 0.1
LOADS = ("xadc.xcomparator.loadp", "xadc.xcomparator.loadn")
_NODES = (
    *("xadc.topp", "xadc.topn", "xadc.x8.botp", "xadc.x8.botn", "above", "xadc.below"),
    *("code", "charge", "i(vdd)"),
)
METER_F = 1e-12
# A trial with a larger residue is decided rightly long before the array has settled.
_CLOSE_LSB = 4
# The share of the supply at which logic.lib takes a decision as made.
_DECIDED = 0.7


@dataclass(frozen=True, eq=False)
class Outputs:
    """What any converter shows at its pins, with a row for each conversion."""

    codes: np.ndarray
    energy_j: np.ndarray  # beyond the static power
    static_power_w: float


@dataclass(frozen=True, eq=False)
class Conversions(Outputs):
    """The SAR's own. Those in two dimensions have a column for each bit, from the highest."""

    strobes_s: np.ndarray
    residues_v: np.ndarray  # at the comparator; positive when the input is above the trial
    above: np.ndarray  # what the comparator said, even where the logic was forced
    hung: np.ndarray  # how many trials it left undecided
    waves: Waveforms


def run_conversions(
    circuit: Circuit, inputs_v: Sequence[float], dropping: int = 0, keeping: int = 0
) -> Conversions:
    """Convert a few inputs in a row. The first `dropping + keeping` have forced decisions."""
    save = _NODES + LOADS if circuit.level == "transistor" else _NODES
    waves = run(circuit.deck(inputs_v, dropping, keeping), circuit.transient(len(inputs_v)), save)
    bit_s, edge_s = circuit.constant("t_bit"), circuit.constant("t_edge")
    adc, supply = circuit.adc, circuit.devices.supply
    holds = np.arange(len(inputs_v)) * circuit.period_s + circuit.hold_s
    strobes = holds[:, None] + (np.arange(adc.bits) + 0.5) * bit_s
    opens, ends = holds - 6 * edge_s, holds + circuit.converting_s

    def at(times: np.ndarray, node: str, less: str | None = None) -> np.ndarray:
        return np.interp(times, waves.axis, waves[node] - waves[less] if less else waves[node])

    residues = at(strobes, "xadc.topn", "xadc.topp")
    outputs = at(strobes + bit_s / 2 - 2 * edge_s, "above", "xadc.below") / supply
    tracked = at(opens, "xadc.x8.botp", "xadc.x8.botn") + at(opens, "xadc.topn", "xadc.topp")
    drift = residues - at(strobes - bit_s / 12, "xadc.topn", "xadc.topp")
    _require_tracked(circuit, tracked - inputs_v)
    _require_settled(circuit, drift[np.abs(residues) < _CLOSE_LSB * circuit.lsb_v])
    hung = (np.abs(outputs) < _DECIDED).sum(axis=1)
    # One trial of a conversion may lie so near an edge that any comparator would hang.
    require_decided(circuit, hung - 1)

    static_w = max(-supply * float(waves["i(vdd)"][0]), 0.0)
    charge = METER_F * (at(ends, "charge") - at(opens, "charge"))
    return Conversions(
        codes=np.rint(at(strobes[:, -1] + bit_s / 2, "code")).astype(int),
        strobes_s=strobes,
        residues_v=residues,
        above=outputs > 0,
        hung=hung,
        energy_j=supply * charge - static_w * (ends - opens) + adc.bits * adc.logic_energy,
        static_power_w=static_w + adc.logic_leakage,
        waves=waves,
    )


def _require_tracked(circuit: Circuit, errors_v: np.ndarray) -> None:
    if (worst := np.abs(errors_v).max() / circuit.lsb_v) > TOLERANCE_LSB:
        raise SimulatorError(
            f"The ADC's input has not settled: after {format_quantity(circuit.hold_s, 's')} of "
            f"tracking it is {worst:.2g} LSB off. Lower adc.unit_capacitance or adc.sample_rate, "
            "or widen the input switches."
        )


def _require_settled(circuit: Circuit, drifts_v: np.ndarray) -> None:
    if (worst := np.abs(drifts_v).max(initial=0) / circuit.lsb_v) > TOLERANCE_LSB:
        raise SimulatorError(
            f"The ADC's capacitor array has not settled: it moves {worst:.2g} LSB just before the "
            "comparator decides. Lower adc.unit_capacitance, or widen the drivers."
        )


def require_decided(circuit: Circuit, hung: np.ndarray) -> None:
    """Refuse conversions in which the comparator left any trials undecided."""
    if hung.max() > 0:
        strobe = format_quantity(circuit.constant("t_bit") / 2, "s")
        raise SimulatorError(
            f"The ADC's comparator has not settled at the end of its {strobe} strobe. Raise "
            "process.temperature, choose a faster corner, or widen its tail and input pair."
        )
