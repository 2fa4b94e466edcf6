"""The periodic analysis of a user's deck, refused where the input moves a switching edge.

The analysis holds each edge at its time in the steady state. Where only noise could shift one, a
warning is enough. Where the signal does, as in a pulse-width modulator, the gain would be wrong.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching

from ....analog.periodic.checks import find_ports
from ....analog.periodic.models import flat_lines
from ....analog.periodic.network import Network, Port, instance, read_network
from ....analog.periodic.request import Request
from ....analog.periodic.solution import Solution
from ....analog.periodic.solve import solve
from ....analog.spice import Deck
from ....analog.spice.user_deck.loading import Loading
from ....common.errors import InputError


def solve_user_deck(
    deck: Deck, request: Request, seed: int | None, loading: Callable[[Deck], Loading]
) -> Solution:
    """As `solve`, but it gives no figures if the input reaches an edge that `solve` warns of."""
    solution = solve(deck, request, seed, loading)
    if solution.steered:
        network = read_network(flat_lines(deck, seed, loading))
        controlled = _controlled_by_input(network, request)
        if moved := [name for name in controlled if name in solution.steered]:
            raise InputError(
                f"The input {request.source} moves the control of {', '.join(moved)}, as in a "
                "comparator or a pulse-width modulator. The periodic analysis holds each edge "
                "still, so its gain and noise would be wrong. Use a transient, or drive that "
                "control from the clocks alone."
            )
    return solution


def _controlled_by_input(network: Network, request: Request) -> list[str]:
    """The elements that read a voltage or a current to which the input has a path."""
    source = network.sources[find_ports(network, request)[0]]
    reached = _reached(network, source.port)
    others = [each for each in network.sources.values() if each != source and each.name[0] == "v"]
    held = [set(network.port(*each.nodes)) for each in others]  # as by a bootstrapped clock
    return [
        instance(element.name)
        for element in network.elements
        if any(reached & set(port) and set(port) not in held for port in element.inputs)
    ]


def _reached(network: Network, equations: Port) -> set[int]:
    """The unknowns that can follow a change in these equations.

    Each equation is matched with the one unknown that it sets, so a path ends at a node that a
    voltage source holds.
    """
    links = [(output, control) for output, control, _ in network.gains]
    for one, other, _ in network.couplings:
        ports = network.branch(one), network.branch(other)
        links += [ports, ports[::-1]]
    for element in network.elements:
        reads = element.inputs + element.outputs if element.kind == "switch" else element.inputs
        links += [(output, port) for output in element.outputs for port in reads]
    size = len(network.unknowns)
    uses = np.zeros((size + 2, size + 2), bool)  # the two spare places are ground and time
    for rows, columns in links:
        uses[np.ix_(rows, columns)] = True
    uses = uses[:size, :size]
    equation_of = maximum_bipartite_matching(csr_array(uses))
    follows = csr_array(uses[equation_of].T)
    starts = np.flatnonzero(np.isin(equation_of, equations))
    return {int(at) for start in starts for at in breadth_first_order(follows, start)[0]}
