"""The whole circuit's G(t) and C(t) along an orbit, and the noise of each device along it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..physics import thermal_energy
from .models import spice_number
from .network import Element, Network, Port, instance
from .orbit import Orbit
from .probes import Probed, measure_elements

# An element is measured again once its inputs have moved this far, or have left the straight line
# between two measurements by this much. Nothing is known of a function's scale but its swing.
_REACH_V, _ASIDE_V = 10e-3, 0.2e-3
_REACH_OF_SWING, _ASIDE_OF_SWING = 1 / 16, 1 / 200
_STILL = 1e-7
# From each node to ground, so that capacitors between open switches keep a potential.
_STRAY_F = 1e-20
_POOR_FIT = 0.05

_Stamp = tuple[tuple[Port, ...], tuple[Port, ...], np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Noisy:
    """A device's noise currents at each time, as in `probes.Measured`."""

    name: str
    ports: tuple[Port, ...]
    white: np.ndarray
    flicker: np.ndarray | None = None
    exponent: float = 1.0


@dataclass(frozen=True, eq=False)
class Linearised:
    """d(Cx)/dt + Gx = b. Both matrices have a row of entries for each time."""

    size: int
    rows: np.ndarray
    columns: np.ndarray
    conductance: np.ndarray
    capacitance: np.ndarray
    noisy: list[Noisy]
    misfits: list[str]  # the elements with a lag of their own, which G and C leave out

    def matrix(self, entries: np.ndarray) -> sparse.csc_array:
        """A matrix with the circuit's pattern."""
        return sparse.csc_array((entries, (self.rows, self.columns)), (self.size, self.size))


def linearise(
    network: Network, orbit: Orbit, clock_hz: float, fineness: float, with_noise: bool
) -> Linearised:
    """The circuit at each of the orbit's times."""
    count = len(orbit.time)
    inputs = {e: orbit.across(*e.inputs) for e in network.elements if e.kind != "switch"}
    knots = {element: _knots(element, path, fineness) for element, path in inputs.items()}
    points = {element: inputs[element][chosen] for element, (chosen, _) in knots.items()}
    measured = measure_elements(network, points, clock_hz, with_noise)
    stamps, noisy = _constant_stamps(network, measured), []
    for element, values in measured.items():
        place = knots[element][1]
        matrices = _between(values.conductance, place), _between(values.capacitance, place)
        stamps.append((element.outputs, element.inputs, *matrices))
        if values.white.any() or values.flicker.any():
            noisy.append(_noisy(element, values, place, count))
    kt = thermal_energy(spice_number(network.options["temp"]))
    for switch, conductance in orbit.switches.items():
        matrices = conductance[:, None, None]
        stamps.append((switch.outputs, switch.outputs, matrices, np.zeros((1, 1, 1))))
        noisy.append(Noisy(instance(switch.name), switch.outputs, 4 * kt * matrices))
    misfits = [
        instance(e.name) for e, values in measured.items() if values.misfit.max() > _POOR_FIT
    ]
    return Linearised(len(network.unknowns), *_assembled(stamps, count), noisy, misfits)


def _noisy(element: Element, values: Probed, place: np.ndarray, count: int) -> Noisy:
    white, flicker = (
        np.broadcast_to(_between(part, place), (count, *part.shape[1:]))
        for part in (values.white, values.flicker)
    )
    loudest = np.abs(values.flicker[:, 0]).argmax()
    exponent = round(float(values.exponent[loudest]), 3)
    name = instance(element.name)
    return Noisy(name, element.outputs, white, flicker if flicker.any() else None, exponent)


def _knots(element: Element, path: np.ndarray, fineness: float) -> tuple[list[int], np.ndarray]:
    """The times at which to measure an element, and the place of every time among them."""
    swing = np.ptp(path, axis=0)
    still = _STILL * np.abs(path).max(axis=0) + 1e-18
    if element.is_linear or np.all(swing <= still):
        return [0], np.zeros(1)
    if element.kind == "device":
        reach, aside = _REACH_V, np.minimum(_ASIDE_V, max(swing.max() / 8, _ASIDE_V / 20))
    else:
        reach, aside = swing * _REACH_OF_SWING + still, swing * _ASIDE_OF_SWING + still
    scaled, most_aside = path / reach * fineness, aside / reach
    knots, place, spans = [0], np.zeros(len(path)), [(0, len(path) - 1)]
    while spans:
        first, last = spans.pop()
        moved = scaled[first : last + 1] - scaled[first]
        chord = moved[-1]
        along = np.clip(moved @ chord / max(chord @ chord, 1e-300), 0, 1)
        off = (np.abs(moved - along[:, None] * chord) / most_aside).max(axis=1)
        is_between = (along > 0.01) & (along < 0.99)
        if off.max() > 1:
            split = first + int(off.argmax())
        elif np.abs(chord).max() > 1 and is_between.any():
            split = first + int(np.abs(along - 0.5).argmin())
        else:
            place[first : last + 1] = len(knots) - 1 + along
            knots.append(last)
            continue
        spans += [(split, last), (first, split)]
    return knots, place


def _between(values: np.ndarray, place: np.ndarray) -> np.ndarray:
    below = place.astype(int)
    share = (place - below).reshape(-1, *[1] * (values.ndim - 1))
    return values[below] * (1 - share) + values[np.minimum(below + 1, len(values) - 1)] * share


def _constant_stamps(network: Network, measured: dict[Element, Probed]) -> list[_Stamp]:
    one, stamps = np.ones((1, 1, 1)), []
    for output, control, gain in network.gains:
        stamps.append(((output,), (control,), gain * one, 0 * one))
    for node in network.nodes:
        stamps.append(((network.port(node),), (network.port(node),), 0 * one, _STRAY_F * one))
    named = {element.name: element for element in measured}
    for *names, coupling in network.couplings:
        first, second = (named[name] for name in names)
        mutual = coupling * np.sqrt(measured[first].capacitance * measured[second].capacitance)
        stamps.append((first.outputs, second.inputs, 0 * one, mutual))
        stamps.append((second.outputs, first.inputs, 0 * one, mutual))
    return stamps


def _assembled(
    stamps: list[_Stamp], count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The rows and columns of the entries, and their values in G and in C."""
    entries: dict[tuple[int, int], int] = {}
    spread = []
    for outputs, inputs, *matrices in stamps:
        (rows, left), (columns, right) = _incidence(outputs), _incidence(inputs)
        places = [entries.setdefault((r, c), len(entries)) for r in rows for c in columns]
        spread.append((places, np.kron(left, right), matrices))
    totals = np.zeros((2, len(entries), count))
    for places, weights, matrices in spread:
        for total, matrix in zip(totals, matrices, strict=True):
            total[places] += weights @ matrix.reshape(len(matrix), -1).T
    return *np.array(list(entries)).T, totals[0].T, totals[1].T


def _incidence(ports: tuple[Port, ...]) -> tuple[list[int], np.ndarray]:
    """The unknowns that some ports touch, and the sign of each in each port."""
    touched = sorted({at for port in ports for at in port if at >= 0})
    signs = [[(at == plus) - (at == minus) for plus, minus in ports] for at in touched]
    return touched, np.array(signs, float).reshape(len(touched), len(ports))
