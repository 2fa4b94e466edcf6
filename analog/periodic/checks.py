"""What makes a request wrong for its deck, and what makes an answer doubtful."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...common.errors import InputError, unknown
from ...common.units import format_quantity
from .clocks import Clocks
from .network import TIME, Network, Port, instance
from .orbit import Orbit, run_period
from .period import Period
from .request import Request
from .solution import Solution

_DOUBTFUL = 0.01
_SAME_V = 1e-3
_UNSETTLED_V = 1e-4
_MAX_NAMED = 8
_FORMULA_RESISTOR = re.compile(r"((?:b\.\S+\.)?br[^.\s]*) (\S+) (\S+) i= ?v\(\2, ?\3\) ?/")


def find_ports(network: Network, request: Request) -> tuple[str, Port]:
    """The input's source by ngspice's name, and the output's port."""
    sources = {instance(name): name for name in network.sources}
    if instance(request.source) not in sources:
        raise _unknown("source", request.source, list(sources))
    for node in request.output:
        if node not in (*network.nodes, "0", "gnd"):
            raise _unknown("node", node, list(network.nodes))
    return sources[instance(request.source)], network.port(*request.output)


def _unknown(kind: str, name: str, known: list[str]) -> InputError:
    message = str(unknown(kind, name, known)).partition(" The choices")[0]
    return InputError(f"{message} The deck has: {_some(known, 40) or 'none'}.")


def _some(names: Sequence[str], most: int = _MAX_NAMED) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _timed(network: Network) -> list[str]:
    """The behavioural sources that read the time."""
    return [instance(e.name) for e in network.elements if any(TIME in port for port in e.inputs)]


def require_repeating_formulas(network: Network, clocks: Clocks) -> None:
    """A behavioural source has no period to read, so the same run is made some periods later."""
    if not _timed(network):
        return
    start = run_period(network, clocks, None, 1).values[-1]
    time, nodes = np.linspace(0, clocks.period, 97), list(network.nodes.values())
    shifted = (replace(clocks, origin=clocks.origin + n * clocks.period) for n in (0, 1, 37))
    runs = [run_period(network, each, start, 1).at(time).values[:, nodes] for each in shifted]
    if np.any(np.ptp(runs, axis=0).mean(axis=0) > 0.02 * np.ptp(runs[0], axis=0) + _UNSETTLED_V):
        raise InputError(
            f"The clock of {format_quantity(1 / clocks.period, 'Hz', 5)} is not the deck's: a "
            f"behavioural source that reads the time ({_some(_timed(network))}) does not repeat "
            "with it. Hold that still, or give the frequency at which all the sources repeat."
        )


def require_whole_period(network: Network, clocks: Clocks, orbit: Orbit) -> None:
    """A clock below the sources' own is right only for a circuit that divides theirs."""
    if clocks.repeats < 2 or _timed(network):
        return
    time, nodes = np.linspace(0, clocks.period, 97), list(network.nodes.values())
    later = np.mod(time + clocks.period / clocks.repeats, clocks.period)
    change = np.abs(orbit.at(later).values - orbit.at(time).values)[:, nodes].mean(axis=0)
    if np.all(change < 0.02 * np.ptp(orbit.values[:, nodes], axis=0) + _SAME_V):
        own = format_quantity(clocks.repeats / clocks.period, "Hz", 5)
        raise InputError(
            f"The clock of {format_quantity(1 / clocks.period, 'Hz', 5)} is not the deck's, which "
            f"repeats at {own}. Give that."
        )


def solution_warnings(
    network: Network,
    clocks: Clocks,
    orbit: Orbit,
    period: Period,
    solution: Solution,
    left_v: float,
) -> Iterator[str]:
    """What a user should know of a solution, whose orbit may be `left_v` from the steady state."""
    if not clocks.repeats and not _timed(network):
        yield "No source in the deck repeats, so the figures are those of .ac and .noise."
    if solution.error and solution.error > _DOUBTFUL:
        yield (
            f"The figures still moved by {format_quantity(solution.error, '%')} when the time "
            "steps were last halved."
        )
    if left_v > _UNSETTLED_V:
        yield (
            f"The slowest nodes are settled only to {format_quantity(left_v, 'V', 1)}, "
            "which the offset and the ripple may show."
        )
    if period.circuit.misfits:
        yield (
            f"A resistance inside {_some(period.circuit.misfits)} makes a lag near the clock's "
            "harmonics, which is followed only to first order. Draw it as a resistor of its own."
        )
    if silent := _silent_resistors(network):
        yield (
            f"ngspice gives no noise to a resistor whose value is a formula: {_some(silent)}. "
            "Add noisy=1 to its line to count its thermal noise."
        )


def steering_warning(names: Sequence[str]) -> str:
    """Of the elements whose edges the signal or the noise could shift. Empty if there are none."""
    return (
        f"The circuit or its input moves the control of {_some(names)}. Signal and noise are taken "
        "not to shift the moment at which a switch turns or a formula jumps, which is wrong for a "
        "comparator or a pulse-width modulator."
    ) * bool(names)


def _silent_resistors(network: Network) -> list[str]:
    """ngspice makes such a resistor a behavioural source, with helpers if it is noisy."""
    names = (match[1] for card in network.cards if (match := _FORMULA_RESISTOR.match(card)))
    helped = {name for name in network.sources if name.endswith("_3")}
    return [
        re.sub(r"b(r[^.]*)$", r"\1", instance(name))
        for name in names
        if re.sub(r"(^|\.)b", r"\1v", name) + "_3" not in helped
    ]
