"""The amplifier at rest with its clock running: its gain and noise, and where transients start.

The built-in netlists preset their operating point to that state. Nothing is assumed of a user's,
so its state is found by shooting.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..periodic.request import Request
from ..periodic.solution import Solution
from ..spice import Deck, Transient, Waveforms, run
from ..spice.statements import number
from .circuit import Circuit, transient

LOWEST_NOISE_HZ, HIGHEST_NOISE_HZ = 0.01, 1e4
_HIGHEST_GAIN_IN_CLOCKS = 8
# Time steps on which the built-in netlists' noise is within 0.1 % of that on refined ones.
_MACRO_FINENESS, _TRANSISTOR_FINENESS = 0.25, 0.5

# Each device's thermal density, then its flicker. The cache gives them back as lists.
Densities = Mapping[str, np.ndarray | list[list[float]]]


@dataclass(frozen=True, eq=False)
class Clocked:
    """The periodic analysis of the noise."""

    frequency: np.ndarray
    devices: Densities  # at the input
    warning: str


@dataclass(frozen=True)
class Rest:
    """Each node's voltage at time 0, and its mean."""

    start: dict[str, float]
    mean: dict[str, float]


def is_shot(circuit: Circuit) -> bool:
    """Whether the operating point may be far from the state that the running clock leads to."""
    return bool(circuit.chop_hz) and not circuit.is_published


def measure_clocked(circuit: Circuit) -> Clocked:
    """Each device's noise up to half the clock, of an amplifier that uses it."""

    def measure() -> Clocked:
        known = _TRANSISTOR_FINENESS if circuit.devices else _MACRO_FINENESS
        # A user's amplifier may have a resonance, and time steps of its own.
        per_decade, fineness = (5, known) if circuit.is_published else (10, None)
        logs = np.arange(-2 * per_decade, 4 * per_decade) / per_decade
        solution = _solved(
            circuit, logs, min(circuit.chop_hz / 2, HIGHEST_NOISE_HZ), fineness, True
        )
        spectra = solution.clocked
        densities = spectra.referred(np.stack([spectra.thermal, spectra.flicker], axis=1))
        devices = by_instance(dict(zip(spectra.devices, densities, strict=True)))
        return Clocked(spectra.frequency, devices, " ".join(solution.warnings))

    return circuit.remembered(Clocked, measure)


def clocked_gain(circuit: Circuit) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies and the complex gain, from low enough to tell whether DC passes."""
    logs, top = np.r_[-6:-2, np.arange(-40, 120) / 20], _HIGHEST_GAIN_IN_CLOCKS * circuit.chop_hz
    spectra = _solved(circuit, logs, top, _TRANSISTOR_FINENESS, False).clocked
    return spectra.frequency, spectra.gain


def _solved(
    circuit: Circuit, logs: np.ndarray, top_hz: float, fineness: float | None, with_noise: bool
) -> Solution:
    from ..periodic.solve import solve

    below = (hertz for hertz in (10.0**logs).tolist() if hertz < 0.99 * top_hz)
    request = Request(circuit.chop_hz, "vin", ("out",), frequencies=(*below, top_hz), holds=False)
    return solve(resting_deck(circuit), replace(request, fineness=fineness, with_noise=with_noise))


def by_instance(densities: Mapping[str, np.ndarray]) -> Densities:
    """Under names such as `xota1.xin`, for `m.xamp.xota1.xin.m0`: what a designer looks for."""
    summed = {}
    for device, parts in densities.items():
        name = re.sub(r"^(\w\.)?xamp\.|\.m0$", "", device)
        summed[name] = parts + summed.get(name, 0)
    return {name: parts for name, parts in summed.items() if parts.any()}


def resting_deck(circuit: Circuit, rest_v: float = 0.0) -> Deck:
    """The amplifier with a constant input, and without the bench's meters, which never settle."""
    deck = circuit.deck("lna/steady.cir", [circuit.gain_db])
    return deck.with_params({"itail": circuit.current, "rest": rest_v})


def measure_rest(circuit: Circuit, deck: Deck) -> Rest:
    """The steady state of a deck round this amplifier."""

    def measure() -> Rest:
        from ..periodic.steady import steady_state

        found = steady_state(deck, circuit.chop_hz)
        return Rest(found.start, found.mean)

    return circuit.remembered(Rest, measure, deck.text())


def settled(circuit: Circuit, deck: Deck, resting: Callable[[], Deck]) -> Deck:
    """A deck with the state of `resting()` as its `.ic`, where its operating point is not that."""
    if not is_shot(circuit):
        return deck
    start = measure_rest(circuit, resting()).start
    lines = [f".ic v({node})={number(volts)}" for node, volts in start.items()]
    return deck.without(".ic").adding(*lines)


def started(
    circuit: Circuit, deck: Deck, span: Transient, resting: Callable[[], Deck]
) -> tuple[Deck, Transient]:
    """The same with its transient, which needs no operating point once each node is given."""
    return settled(circuit, deck, resting), replace(span, uses_ic=is_shot(circuit))


def play(
    circuit: Circuit, stimulus: Mapping[str, float], stop_s: float, save: Sequence[str]
) -> Waveforms:
    """The bench's transient with these parameters, from the state of a long rest."""
    deck, rest_v = circuit.bench.with_params(stimulus), stimulus.get("rest", 0.0)
    return run(
        *started(circuit, deck, transient(stop_s), lambda: resting_deck(circuit, rest_v)), save
    )
