"""One period of the circuit's large signals, from a transient in ngspice."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.errors import CutShort, SimulatorError
from ..spice.flat import run_commands
from ..spice.statements import number
from .clocks import Clocks
from .network import Element, Network, Port

# Newton's method magnifies a period's error by the slowest time constant, counted in periods. So
# the tolerances are tight, and trtol gives the time steps their usual length back. The looser
# ones are for a circuit that does not converge on the first.
_TOLERANCES = ((1e-6, 1e-9), (1e-4, 1e-7))
_TRUNCATION = 1e-3
_STEPS_IN_A_CYCLE = 100
_TIME = re.compile(r"(?<![\w.])(?:([vi] ?\([^()]*\))|time(?![\w.]))")
_LIMIT_S = 120.0


@dataclass(frozen=True, eq=False)
class Orbit:
    """The unknowns at ngspice's own time points. Their last two columns are time and ground."""

    time: np.ndarray
    values: np.ndarray
    switches: dict[Element, np.ndarray]  # the conductance in the step that ends at each point

    def across(self, *ports: Port) -> np.ndarray:
        """The value of each port, as a column."""
        plus, minus = np.array(ports).T
        return self.values[:, plus] - self.values[:, minus]

    def at(self, time: np.ndarray) -> "Orbit":
        """The same at other times."""
        values = np.column_stack([np.interp(time, self.time, column) for column in self.values.T])
        step = np.minimum(np.searchsorted(self.time, time), len(self.time) - 1)
        return Orbit(time, values, {switch: g[step] for switch, g in self.switches.items()})

    def turns(self, switch: Element) -> np.ndarray:
        """Whether a switch turns in each step."""
        return np.abs(np.diff(np.log(self.switches[switch]))) > 1e-3

    def mean(self, port: Port) -> float:
        """A port's mean over the period."""
        return float(np.trapezoid(self.across(port)[:, 0], self.time) / self.time[-1])


def run_period(
    network: Network,
    clocks: Clocks,
    start: np.ndarray | None,
    fineness: float,
    marks: Sequence[float] = (),
) -> Orbit:
    """The second of two periods from `start`, or from the deck's own initial conditions.

    The first period takes the jolt of starting, which would otherwise count as a drift.
    ngspice puts a time point on each of the `marks`, which are inside the period.
    """
    period = clocks.period
    times = [*(first + at for first in (0, period) for at in (0.0, *marks)), 2 * period]
    corners = " ".join(f"{number(time)} 0" for time in times)
    marker = f"vnanoafe_marks nanoafe_marks 0 pwl({corners})"
    lines = [*_circuit(network, clocks, start), *clocks.cards(2), marker]
    step = period / (_STEPS_IN_A_CYCLE * clocks.fastest * fineness)
    command = f"tran {number(step / 1e3)} {number(2 * period)} 0 {number(step)}"
    # Without an operating point, as where a node has only capacitors, a run starts from rest.
    starts = [" uic"] if start is not None else ["", " uic"]
    failures = []
    for reltol, vntol in _TOLERANCES:
        trtol = _TRUNCATION / reltol / fineness**2
        options = f".options method=gear reltol={reltol} vntol={vntol} trtol={trtol} itl4=50"
        for how in starts:
            try:
                (plot,) = run_commands([*lines, options], [command + how], limit_s=_LIMIT_S)
            except CutShort:
                raise
            except SimulatorError as error:
                failures.append(error)
                continue
            whole = _orbit(network, clocks, plot, plot["time"] - period)
            inside = whole.time[(whole.time > 0) & (whole.time < period)]
            return whole.at(np.unique([0.0, *inside, period]))
    raise failures[0]


def held_point(network: Network, clocks: Clocks, guess: Orbit) -> Orbit:
    """The operating point with every source held as it is at the start of the period."""
    guesses = [f".nodeset v({n})={number(guess.values[0, at])}" for n, at in network.nodes.items()]
    lines = _circuit(network, clocks, guess.values[0])
    lines = [line for line in lines if not line.startswith(".ic")]
    (plot,) = run_commands([*lines, *clocks.cards(0), *guesses, ".options reltol=1e-5"], ["op"])
    return _orbit(network, clocks, plot, np.zeros(1))


def _circuit(network: Network, clocks: Clocks, start: np.ndarray | None) -> list[str]:
    """All but the sources. Each switch has a twin across 1 V, whose current shows its state."""
    shifted = f"(time + {number(clocks.origin)})"
    if start is None:  # a source may act at the operating point alone, to preset a node
        shifted = f"(time > 0 ? {shifted} : 0)"
    lines = [network.settings, *(line for bins in network.models.values() for line in bins)]
    for card in network.cards:
        if card[0] == "b":
            card = _TIME.sub(lambda match: match[1] or shifted, card)
        elif start is not None:
            card = re.sub(r" ic=\S+(, ?\S+)*| off$", "", card)
            if card[0] == "l":
                card += f" ic={number(start[network.branch(card.split()[0])[0]])}"
        lines.append(card)
    for at, switch in enumerate(_switches(network)):
        twin = f"nanoafe_twin{at}"
        lines += [f"v{twin} 0 {twin} 1", f"{switch.name[0]}{twin} {twin} 0 {switch.card}"]
    if start is None:
        return lines + network.guesses
    return lines + [f".ic v({node})={number(start[at])}" for node, at in network.nodes.items()]


def _switches(network: Network) -> list[Element]:
    return [element for element in network.elements if element.kind == "switch"]


def _orbit(
    network: Network, clocks: Clocks, plot: dict[str, np.ndarray], time: np.ndarray
) -> Orbit:
    zeros = np.zeros(len(time))
    # ngspice has another name for the current of a code model, which nothing can read.
    columns = [zeros if name[0] == "a" and "#" in name else plot[name] for name in network.unknowns]
    switches = {
        switch: np.abs(plot[f"vnanoafe_twin{at}#branch"])
        for at, switch in enumerate(_switches(network))
    }
    deck_time = time + clocks.origin + clocks.period
    return Orbit(time, np.column_stack([*columns, deck_time, zeros]), switches)
