"""The whole analysis, on finer and finer time steps until its figures stand."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...common.errors import CutShort, InputError, SimulatorError
from ..spice import Deck
from ..spice.user_deck.loading import Loading
from .checks import (
    find_ports,
    require_repeating_formulas,
    require_whole_period,
    solution_warnings,
    steering_warning,
)
from .clocks import Clocks, read_clocks
from .grid import MAX_STEPS, stage_times, time_grid
from .linearised import linearise
from .models import flat_lines
from .network import Network, Port, read_network
from .orbit import Orbit, held_point
from .period import Period
from .request import Request
from .shooting import Shooting, require_stable
from .solution import Solution, Spectra
from .spectra import clocked_spectra, held_spectra
from .steering import find_steered

_FINENESSES = (0.5, 1, 2, 4, 8)
_STANDS, _WORTHLESS = 0.005, 0.05
_PER_DECADE = 10
_NO_GAIN = 1e-8
_MAX_RESONANCES = 6


def solve(
    deck: Deck,
    request: Request,
    seed: int | None = None,
    loading: Callable[[Deck], Loading] | None = None,
) -> Solution:
    """Analyse a deck. Its random functions draw from `seed`, or else as its own option says."""
    network = read_network(flat_lines(deck, seed, loading))
    name, output = find_ports(network, request)
    ports = network.sources[name].port, output
    clocks = read_clocks(network, 1 / request.clock_hz, name, request.sample_s)
    shooting, before = Shooting(network, clocks), None
    require_repeating_formulas(network, clocks)
    finenesses = iter([request.fineness] if request.fineness else _FINENESSES)
    steered: tuple[str, ...] = ()
    while True:
        fineness = next(finenesses)
        orbit = shooting.settle(fineness)
        require_whole_period(network, clocks, orbit)
        period = _period(network, clocks, orbit, request, fineness)
        require_stable(network, period)
        frequency = before.clocked.frequency if before else _frequencies(request, period)
        solution = _solution(request, clocks, orbit, period, ports, frequency)
        if not before:
            steered = find_steered(network, orbit, ports[0])
        steering = steering_warning(steered)
        _require_gain(solution, steering)
        if before:
            solution = replace(solution, error=_change(before, solution))
        is_finest = fineness == _FINENESSES[-1] or (before and 2 * solution.steps > MAX_STEPS)
        if request.fineness or is_finest or (before and (solution.error or 0) <= _STANDS):
            break
        before = solution
    if solution.error and solution.error > _WORTHLESS:
        raise SimulatorError(
            f"The figures do not stand: they still move by {solution.error:.0%} at "
            f"{solution.steps:,} steps in a period. A sampled node needs a capacitor to limit its "
            f"noise, and the input must reach the output by more than rounding. {steering}".strip()
        )
    doubts = solution_warnings(network, clocks, orbit, period, solution, shooting.left_v)
    return replace(
        solution,
        held=_held(network, clocks, orbit, ports, frequency) if request.holds else None,
        held_at_s=clocks.origin,
        steered=steered,
        warnings=(*clocks.warnings, *doubts, *filter(None, [steering])),
    )


def _require_gain(solution: Solution, steering: str) -> None:
    request = solution.request
    if np.abs(solution.gains_in_band()).max() < _NO_GAIN:
        raise InputError(
            f"The input {request.source} does not reach the output {','.join(request.output)}: "
            "there is no gain in the band. "
            + (steering or "Check both names, and that what is chopped is chopped back.")
        )


def _period(
    network: Network, clocks: Clocks, orbit: Orbit, request: Request, fineness: float
) -> Period:
    highest_hz = max([request.band_hz[1], *request.frequencies])
    grid = time_grid(network, clocks, orbit, fineness, highest_hz, _sample(request, clocks))
    stages = orbit.at(stage_times(grid))
    circuit = linearise(network, stages, request.clock_hz, fineness, request.with_noise)
    return Period(circuit, grid, list(network.states.values()))


def _sample(request: Request, clocks: Clocks) -> float | None:
    return None if request.sample_s is None else float(clocks.local(request.sample_s))


def _frequencies(request: Request, period: Period) -> np.ndarray:
    """Round frequencies over the band and to half the clock, and more round each sharp feature."""
    if request.frequencies:
        return np.array(request.frequencies)
    (low, high), clock = request.band_hz, request.clock_hz
    first, last = min(low, clock / 200), max(high, clock / 2)
    points = [_decades(first, last, _PER_DECADE), [first, low, high, clock / 2]]
    points.append(np.arange(0.1, last / clock, 0.05) * clock)
    poles = np.log(period.multipliers[np.abs(period.multipliers) > 0.1]) * clock / (2 * np.pi)
    sharp = sorted((p for p in poles if p.imag > -1.5 * p.real), key=lambda p: -p.real / p.imag)
    features = [(pole.imag, -pole.real / 4) for pole in sharp[:_MAX_RESONANCES]]
    for harmonic in np.arange(0, last / clock + 0.5) * clock:
        images = [(harmonic + side * at, width) for at, width in features for side in (-1, 1)]
        for centre, width in [*images, (harmonic, low)][: len(images) + bool(harmonic)]:
            offsets = _decades(width, min(centre, clock) / 4, _PER_DECADE / 2)
            points += [centre - offsets, [centre], centre + offsets]
    frequency = np.unique(np.concatenate(points))
    frequency = frequency[(frequency >= first) & (frequency <= last)]
    return frequency[np.diff(frequency, prepend=0.0) > 1e-10 * frequency]


def _decades(low: float, high: float, per_decade: float) -> np.ndarray:
    first, last = np.ceil(per_decade * np.log10(low)), np.floor(per_decade * np.log10(high))
    return 10 ** (np.arange(first, last + 1) / per_decade)


def _solution(
    request: Request,
    clocks: Clocks,
    orbit: Orbit,
    period: Period,
    ports: tuple[Port, Port],
    frequency: np.ndarray,
) -> Solution:
    low, sample_s, sampled = request.band_hz[0], _sample(request, clocks), None
    if sample_s is not None:
        # A sample also holds the noise of modes that are slower than the band.
        slowest_hz = np.abs(1 - period.multipliers).min() * request.clock_hz / (2 * np.pi)
        below = _decades(max(slowest_hz / 10, 1e-11 * request.clock_hz), frequency[0] * 0.9, 5)
        folded = np.append(below, frequency[frequency <= request.clock_hz / 2 * (1 + 1e-9)])
        sampled = clocked_spectra(period, *ports, folded, low, sample_s)
    time = np.mod(orbit.time + clocks.origin, clocks.period)
    order = np.argsort(time, kind="stable")
    return Solution(
        request=request,
        time=time[order],
        waveform=orbit.across(ports[1])[order, 0],
        offset_v=orbit.mean(ports[1]),
        clocked=clocked_spectra(period, *ports, frequency, low),
        sampled=sampled,
        steps=len(period.grid) - 1,
    )


def _change(coarse: Solution, fine: Solution) -> float:
    gains = fine.gains_in_band()
    changes = [np.abs(gains - coarse.gains_in_band()).max() / np.abs(gains).max()]
    old, new = coarse.figures(), fine.figures()
    changes += [abs((old[k] or 0) / v - 1) for k, v in new.items() if v and k.endswith("_vrms")]
    return float(max(changes))


def _held(
    network: Network, clocks: Clocks, orbit: Orbit, ports: tuple[Port, Port], frequency: np.ndarray
) -> Spectra | None:
    """None where holding the clock leaves no operating point, or cuts the input off."""
    try:
        point = held_point(network, clocks, orbit)
        circuit = linearise(network, point, 1 / clocks.period, 1, with_noise=True)
        spectra = held_spectra(circuit, *ports, frequency)
    except CutShort:
        raise
    except RuntimeError:  # ngspice's failure, or a singular matrix
        return None
    return spectra if np.abs(spectra.gain).max() > _NO_GAIN else None
