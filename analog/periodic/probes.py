"""Each element's small-signal values, from copies of it that are clamped at given inputs.

Many copies share a deck. The clamps of their first ports all stand on one source, and so on, so
one AC run excites that port of every copy. ngspice lists noise by device, so one noise run of the
current in that source gives every copy's own.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..spice import side_by_side
from ..spice.flat import run_commands
from ..spice.statements import number
from .network import GROUND, Element, Network

Copy = tuple[Element, np.ndarray]

# ngspice's time for each copy grows with the size of the deck.
_COPIES_IN_A_DECK = 100
# Both are multiples of the clock. The higher shows whether G and C describe an element there.
_LOW, _HIGH = 1e-3, 10.0
_NOISE = r"^onoise[._][a-z](\d+)([._](1overf|flicker)\w*)?$"
_NEGLIGIBLE = 1e-10
_MAX_REMEMBERED = 20_000


@dataclass(frozen=True, eq=False)
class Probed:
    """The copies of a deck, along the first axis. Then come the outputs, and the inputs."""

    conductance: np.ndarray
    capacitance: np.ndarray
    misfit: np.ndarray  # of those two at ten times the clock, as a share
    white: np.ndarray  # the covariance of the ports' noise currents, in A²/Hz
    flicker: np.ndarray  # their amplitudes at 1 Hz, with the sign of the current, in A/√Hz
    exponent: np.ndarray  # of the flicker noise's frequency; 0 where there is none


# What was measured lately. A differential circuit has each device twice, and a sweep changes few.
_remembered: dict[Hashable, tuple[np.ndarray, ...]] = {}


def measure_elements(
    network: Network, points: dict[Element, np.ndarray], clock_hz: float, with_noise: bool
) -> dict[Element, Probed]:
    """Each element at each row of its inputs."""
    if len(_remembered) > _MAX_REMEMBERED:
        _remembered.clear()
    keys: dict[Element, list[Hashable]] = {}
    known, wanted = {}, {}
    conditions, voltages = (network.settings, clock_hz), {GROUND, *network.nodes.values()}
    for element, rows in points.items():
        noisy = with_noise and element.kind == "device"
        kind = (
            conditions,
            noisy,
            element.name[0],
            element.card,
            *network.models.get(element.model, ()),
        )
        for inputs in _rounded(element, rows, voltages):
            keys.setdefault(element, []).append(key := (kind, inputs.tobytes()))
            if (values := _remembered.get(key)) is not None:
                known[key] = values
            else:
                wanted.setdefault((element.kind, len(inputs)), {})[key] = element, inputs
    decks = [
        dict(copies[at : at + _COPIES_IN_A_DECK])
        for copies in (list(alike.items()) for alike in wanted.values())
        for at in range(0, len(copies), _COPIES_IN_A_DECK)
    ]
    parts = side_by_side(
        lambda deck: _measure(network, [*deck.values()], clock_hz, with_noise), decks
    )
    for deck, columns in zip(decks, parts, strict=True):
        known.update(zip(deck, zip(*columns, strict=True), strict=True))
    _remembered.update(known)
    return {
        element: Probed(*map(np.array, zip(*(known[key] for key in own), strict=True)))
        for element, own in keys.items()
    }


def function_values(network: Network, element: Element, rows: np.ndarray) -> np.ndarray:
    """A function's own value at each row of its inputs."""
    values = []
    for first in range(0, len(rows), _COPIES_IN_A_DECK):
        copies = [(element, inputs) for inputs in rows[first : first + _COPIES_IN_A_DECK]]
        (plot,) = run_commands(_deck(network, copies), ["op"], r"^o\d+$")
        values += [plot[f"o{copy}"][0] for copy in range(len(copies))]
    return np.array(values)


def _rounded(element: Element, rows: np.ndarray, voltages: set[int]) -> np.ndarray:
    """Inputs that differ by a transient's rounding, made equal."""
    if element.is_linear:
        return np.zeros_like(rows)
    is_voltage = [port[0] in voltages for port in element.inputs]
    return np.where(is_voltage, rows.round(7 if element.kind == "device" else 9), rows) + 0.0


def _measure(
    network: Network, copies: Sequence[Copy], clock_hz: float, with_noise: bool
) -> tuple[np.ndarray, ...]:
    """The fields of `Probed`."""
    element, count = copies[0][0], len(copies)
    ports, is_device = len(element.inputs), element.kind == "device"
    lines = _deck(network, copies)
    low, high = _LOW * clock_hz, _HIGH * clock_hz
    commands = []
    for port in range(ports):
        sweep = f"ac lin 3 {number(low)} {number(high)}"
        commands += [f"alter vport{port} acmag=1", sweep, f"alter vport{port} acmag=0"]
    plots = run_commands(lines, commands, r"^vc\d" if is_device else r"^o\d+$")
    if is_device:
        rows = [[f"vc{copy}_{port}#branch" for port in range(ports)] for copy in range(count)]
    else:
        rows = [[f"o{copy}"] for copy in range(count)]
    values = np.array([[[plot[name] for plot in plots] for name in row] for row in rows])
    values *= -1 if is_device else 1
    conductance, capacitance = np.real(values[..., 0]), np.imag(values[..., 0]) / (2 * np.pi * low)
    missed = np.abs(values[..., -1] - conductance - 2j * np.pi * high * capacitance)
    misfit = missed.max(axis=(1, 2)) / np.maximum(np.abs(values[..., -1]).max(axis=(1, 2)), 1e-18)
    noise = np.zeros((count, ports, ports)), np.zeros((count, ports)), np.zeros(count)
    if with_noise and is_device and any(each.name[0] != "c" for each, _ in copies):
        noise = _noise(lines, copies, clock_hz)
    return conductance, capacitance, misfit, *noise


def _deck(network: Network, copies: Sequence[Copy]) -> list[str]:
    models = dict.fromkeys(element.model for element, _ in copies if element.model)
    lines = [network.settings, ".options reltol=1e-6 vntol=1e-9 abstol=1e-9"]
    lines += [line for model in models for line in network.models[model]]
    # A noise analysis wants an input, though only its output is read.
    lines += ["vinput input 0 dc 0 ac 1"]
    for port in range(len(copies[0][1])):
        lines += [f"vport{port} port{port} 0 dc 0 ac 0", f"h{port} sum{port} 0 vport{port} 1"]
    for copy, (element, inputs) in enumerate(copies):
        nodes = [f"c{copy}_{port}" for port in range(len(inputs))]
        card = element.card.format(*nodes, out=f"o{copy}")
        lines += f"{element.name[0]}{copy} {card}".split("\n")
        lines += [f"v{n} {n} port{at} {number(inputs[at])}" for at, n in enumerate(nodes)]
    return lines


def _noise(lines: list[str], copies: Sequence[Copy], hertz: float) -> tuple[np.ndarray, ...]:
    """The noise of two ports' difference gives their correlation, with its sign."""
    count, ports = len(copies), len(copies[0][1])

    def powers(outputs: Sequence[tuple[str, float]]) -> np.ndarray:
        commands = [f"noise v({at}) vinput lin 1 {number(f)} {number(f)} 1" for at, f in outputs]
        return np.array([_powers(plot, count) for plot in run_commands(lines, commands, _NOISE)])

    *own, above = powers([*((f"sum{port}", hertz) for port in range(ports)), ("sum0", 10 * hertz)])
    covariance = np.zeros((2, count, ports, ports))
    covariance[..., range(ports), range(ports)] = np.stack(own, axis=-1)
    loudest = np.sum(own, axis=(0, 1)).max()
    noisy = [port for port in range(ports) if own[port].max() > _NEGLIGIBLE**2 * loudest]
    if pairs := list(combinations(noisy, 2)):
        between = powers([(f"sum{first},sum{second}", hertz) for first, second in pairs])
        for (first, second), difference in zip(pairs, between, strict=True):
            shared = (own[first] + own[second] - difference) / 2
            covariance[..., first, second] = covariance[..., second, first] = shared
    white, flicker = covariance
    has_flicker = (flicker[:, 0, 0] > 0) & (above[1] > 0)
    power = np.where(has_flicker, flicker[:, 0, 0], 1.0)
    exponent = np.log10(power / np.where(has_flicker, above[1], 1.0))
    sign = np.sign([inputs[0] for _, inputs in copies]) * has_flicker
    return white, flicker[:, 0] * (sign * np.sqrt(hertz**exponent / power))[:, None], exponent


def _powers(plot: dict[str, np.ndarray], count: int) -> np.ndarray:
    """Each copy's white power, and its flicker power."""
    total, flicker = powers = np.zeros((2, count))
    for name, density in plot.items():
        if match := re.match(_NOISE, name):
            powers[int(bool(match[2])), int(match[1])] += density[0] ** 2
    return np.array([np.maximum(total - flicker, 0), flicker])
