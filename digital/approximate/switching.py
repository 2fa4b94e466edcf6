"""What the cells that remain spend on a recording, from how often their outputs change.

A signal is one Python integer with a bit for each sample, so one operation plays a gate through
thousands of samples. Only settled values count: there are no glitches.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, reduce
from operator import and_, xor

import numpy as np

from .cells import Choice
from .energy import Cost, StageCircuit, StageSetting, stage_costs, stage_settings
from .netlist import Netlist

# Both are fitted to the synthesis of the exact design, at 65 nm and 0.8 V: see docs/verilog.md.
TOGGLE_J_PER_M2 = 3.51e-3
LEAKAGE_W_PER_M2 = 3.88
_BLOCK = 1 << 15  # samples at a time


class SwitchingCosts:
    """The costs of designs on some recordings.

    `inputs` takes the first stages of a design, and gives each recording as it leaves them.
    """

    def __init__(self, inputs: Callable[[Choice], Iterable[np.ndarray]]) -> None:
        self._inputs = inputs
        self._known: dict[tuple[Choice, StageSetting], tuple[float, float]] = {}

    def costs(self, choice: Choice) -> list[Cost]:
        """Each stage's, with its mean energy for a sample and its leakage."""
        costs = []
        for setting, cost in zip(stage_settings(choice), stage_costs(choice), strict=True):
            earlier = choice[: setting.stage]
            if (earlier, setting) not in self._known:
                self._known[earlier, setting] = spending(*setting.kept(), self._inputs(earlier))
            energy_j, leakage_w = self._known[earlier, setting]
            costs.append(cost._replace(energy_j=energy_j, leakage_w=leakage_w))
        return costs


def spending(
    circuit: StageCircuit, needed: Iterable[int], recordings: Iterable[np.ndarray]
) -> tuple[float, float]:
    """The mean joules a sample that a circuit's needed signals cost, and the watts they leak."""
    signals = sorted(needed)
    areas_m2 = np.array([_area_m2(circuit.netlist, signal) for signal in signals])
    counts, length = np.zeros(len(signals)), 0
    for samples in recordings:
        counts += toggles(circuit, signals, samples)
        length += len(samples)
    energy_j = TOGGLE_J_PER_M2 * float(areas_m2 @ counts) / length
    return energy_j, LEAKAGE_W_PER_M2 * float(areas_m2.sum())


def toggles(circuit: StageCircuit, signals: Sequence[int], samples: np.ndarray) -> np.ndarray:
    """How often each of some signals, in rising order, changes. The stage starts settled."""
    reach = max(circuit.inputs) + 1
    padded, counts = np.pad(samples, (reach, 0), "edge"), np.zeros(len(signals))
    for first in range(0, len(samples), _BLOCK):
        block = padded[first : first + reach + _BLOCK]
        steps = (1 << len(block) - reach) - 1
        waves = _waves(circuit, signals, block, reach)
        counts += [((wave ^ wave >> 1) & steps).bit_count() for wave in waves]
    return counts


def _area_m2(netlist: Netlist, signal: int) -> float:
    """One output's share of its cell. Like its gates, that shrinks as inputs become constant."""
    if not (gate := netlist.gates[signal]):
        return 0.0
    outputs = 2 if len(gate.inputs) == 3 else 4
    share = (len(gate.needs) - 1) / (len(gate.inputs) - 1) / outputs
    return share * netlist.cells[gate.place].area_m2


def _waves(
    circuit: StageCircuit, signals: Sequence[int], block: np.ndarray, reach: int
) -> Iterator[int]:
    high = (1 << len(block)) - 1
    waves = [0] * len(circuit.netlist.gates)
    for at in range(len(circuit.inputs[0])):
        plane = int.from_bytes(np.packbits(block >> at & 1, bitorder="little"), "little")
        for delay, word in circuit.inputs.items():
            if word[at] > 1:
                waves[word[at] >> 1] = plane >> reach - 1 - delay
    for signal in signals:
        if gate := circuit.netlist.gates[signal]:
            inputs = [waves[bit >> 1] ^ high if bit & 1 else waves[bit >> 1] for bit in gate.inputs]
            terms = _terms(circuit.netlist.cells[gate.place].table, gate.output)
            products = (reduce(and_, [inputs[at] for at in term] or [high]) for term in terms)
            waves[signal] = reduce(xor, products, 0)
        yield waves[signal]


@cache
def _terms(table: tuple[int, ...], output: int) -> list[list[int]]:
    """One output of a cell as an exclusive-or of products: the inputs of each."""
    rows, count = range(len(table)), len(table).bit_length() - 1
    present = (r for r in rows if sum(table[s] >> output for s in rows if s & r == s) & 1)
    return [[at for at in range(count) if row >> count - 1 - at & 1] for row in present]
