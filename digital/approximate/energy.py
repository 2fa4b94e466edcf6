"""What a design's arithmetic costs, from the cells that synthesis would keep.

Constants run forwards through the five stages and dead bits backwards, for the accurate design as
for any other. Every cell that remains spends its energy once a sample. Registers, the decision and
leakage are not counted, as in Prabakaran et al.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from .cells import Arithmetic, Choice
from .netlist import Netlist, Word
from .parameters import SAMPLE, WORD
from .stages import FORMS, RATE, is_wired

Known = tuple[int | None, ...]  # for each bit of a word, its value if that never changes
_DECIDED_ON = (1, 2, 4)  # the stages whose whole output the decision reads


class Cost(NamedTuple):
    """One stage."""

    energy_j: float  # for one sample
    area_m2: float
    delay_s: float  # of its longest path
    cells: int
    unpruned_energy_j: float  # of every cell placed: the plain cell count
    unpruned_cells: int
    leakage_w: float = 0.0  # only `switching` counts it


class StageCircuit(NamedTuple):
    """A stage's netlist, with an input word for each delay that it reads."""

    netlist: Netlist
    inputs: dict[int, Word]
    output: Word


class StageSetting(NamedTuple):
    """A stage with all that its neighbours decide about its cells."""

    stage: int
    cells: Arithmetic
    known: Known  # of its input
    used: frozenset[int]  # the bits of its output that anything reads

    def kept(self) -> tuple[StageCircuit, set[int]]:
        """Its circuit, and the signals of it that are needed."""
        circuit = build_stage(self.stage, self.cells, self.known)
        return circuit, circuit.netlist.needed(circuit.output[bit] for bit in self.used)


def stage_settings(choice: Choice) -> list[StageSetting]:
    """The five stages, in the chain."""
    known: list[Known] = [(None,) * SAMPLE]
    for index, cells in enumerate(choice):
        known.append(_known_output(index, cells, known[index]))
    settings, used = [], frozenset[int]()
    for index, cells in reversed(list(enumerate(choice))):
        if index in _DECIDED_ON:
            used = frozenset(range(FORMS[index].width))
        settings.append(StageSetting(index, cells, known[index], used))
        used = _pruned(settings[-1])[1]
    return settings[::-1]


def stage_costs(choice: Choice) -> list[Cost]:
    """The cost of each of the five stages, by the count of its cells."""
    return [_pruned(setting)[0] for setting in stage_settings(choice)]


def total_power(costs: Sequence[Cost]) -> float:
    """The power of some stages at 200 Hz, in watts."""
    return sum(RATE * cost.energy_j + cost.leakage_w for cost in costs)


@lru_cache(maxsize=128)
def build_stage(index: int, cells: Arithmetic, known: Known) -> StageCircuit:
    """The circuit that `stages.stage_step` computes."""
    form, netlist = FORMS[index], Netlist()
    inputs = {
        delay: [netlist.input() if bit is None else bit for bit in known]
        for delay, _ in form.terms or [(0, 0)]
    }
    total = [] if form.terms else netlist.square(cells, inputs[0])
    for delay, tap in form.terms:
        held, borrow = inputs[delay], int(tap < 0)
        if is_wired(tap):
            term = ([0] * (abs(tap).bit_length() - 1) + held + held[-1:] * WORD)[:WORD]
        else:
            term = netlist.scale(cells, held, abs(tap))
        term = [bit ^ borrow for bit in term]
        total = netlist.add(cells, total, term, borrow, cells.lsbs) if total else term
    return StageCircuit(netlist, inputs, total[form.shift : form.shift + form.width])


@lru_cache(maxsize=4096)
def _known_output(index: int, cells: Arithmetic, known: Known) -> Known:
    return tuple(bit if bit < 2 else None for bit in build_stage(index, cells, known).output)


@lru_cache(maxsize=4096)
def _pruned(setting: StageSetting) -> tuple[Cost, frozenset[int]]:
    """A stage's cost when only some of its output bits are used, and the input bits it uses."""
    (netlist, inputs, _), signals = setting.kept()
    kept = netlist.cells_of(signals)
    cost = Cost(
        energy_j=sum(sorted(cell.energy_j for cell in kept)),
        area_m2=sum(cell.area_m2 for cell in kept),
        delay_s=max((netlist.arrival_s[signal] for signal in signals), default=0.0),
        cells=len(kept),
        unpruned_energy_j=sum(cell.energy_j for cell in netlist.cells),
        unpruned_cells=len(netlist.cells),
    )
    read = (at for word in inputs.values() for at, bit in enumerate(word) if bit >> 1 in signals)
    return cost, frozenset(read)
