"""The edges that signal or noise could shift in time, which the small-signal equations miss."""

import numpy as np

from ...common.errors import CutShort, SimulatorError
from .network import GROUND, TIME, Element, Network, Port, instance
from .orbit import Orbit
from .probes import function_values

_CELLS = 64  # in the swing of a function's input
_LEAST_JUMP, _SAME_SIDE = 0.01, 0.2
_NUDGES = np.logspace(-5, 0.5, 12)


def find_steered(network: Network, orbit: Orbit, signal: Port) -> tuple[str, ...]:
    """The switches that turn and the formulas that jump, at a time that clocks alone do not set."""
    fixed = _fixed(network, signal)
    names = [
        switch.name
        for switch, conductance in orbit.switches.items()
        if conductance.max() > 1.001 * conductance.min() and not fixed >= set(switch.inputs[0])
    ]
    for element in network.elements:
        free = [at for at, port in enumerate(element.inputs) if not fixed >= set(port)]
        is_formula = element.kind == "function" and not element.is_linear
        if is_formula and free and _jump_shifts(network, element, orbit, free):
            names.append(element.name)
    return tuple(map(instance, names))


def _fixed(network: Network, signal: Port) -> set[int]:
    """The nodes that sources other than the input set alone."""
    pairs = zip(network.gains, network.gains[1:], strict=False)
    # A source that sets a voltage is entered as two gains, between its nodes and its branch.
    across = {a[1][0]: a[0] for a, b in pairs if a[:2] == b[1::-1] and a[2] == b[2] == 1}
    across.pop(signal[1], None)
    reads: dict[int, list[Port]] = {branch: [] for branch in across}
    for output, control, _ in network.gains:
        reads.get(output[1], []).append(control)
    for element in network.elements:
        reads.get(element.outputs[0][1], []).extend(element.inputs)
    fixed, count = {GROUND, TIME}, 0
    while count < len(fixed):
        count = len(fixed)
        for branch, nodes in across.items():
            if fixed & set(nodes) and all(fixed >= set(port) for port in reads[branch]):
                fixed |= set(nodes)
    return fixed


def _jump_shifts(network: Network, element: Element, orbit: Orbit, free: list[int]) -> bool:
    """Whether a nudge of a free input takes a formula across its largest jump, and no further."""
    path = orbit.across(*element.inputs)
    cells = np.round(path / (np.ptp(path, axis=0) + 1e-9) * _CELLS)
    moves = np.flatnonzero(np.diff(cells, axis=0).any(axis=1))
    if not len(moves):
        return False
    path = path[np.union1d(moves, moves + 1)]
    try:
        values = function_values(network, element, path)
        at = np.abs(np.diff(values)).argmax()
        jump = abs(values[at + 1] - values[at])
        if jump <= _LEAST_JUMP * np.abs(values).max():
            return False
        ways = np.eye(path.shape[1])[free]
        nudged = path[at] + np.concatenate([ways, -ways])[:, None] * _NUDGES[:, None]
        reached = function_values(network, element, np.concatenate(nudged))
    except CutShort:
        raise
    except SimulatorError:  # a nudge left the formula's domain
        return False
    has_crossed = (np.abs(reached - values[at + 1]) < _SAME_SIDE * jump).reshape(-1, len(_NUDGES))
    return bool(np.any(has_crossed[:, 1:] & has_crossed[:, :-1]))
