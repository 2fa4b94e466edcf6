"""The log odds that a candidate is a beat, from a network with one small hidden layer.

Every clue is a ratio or a time, so neither the amplitude nor the polarity matters.
`benchmarks/fit_detector.py` fits the weights and writes `weights.csv`.
"""

import math
from functools import cache
from pathlib import Path

import numpy as np

from ..kernels import Registers, kernel, registers
from .candidates import RECENT, resemblance
from .filters import RATE

WEIGHTS_FILE = Path(__file__).with_name("weights.csv")
NEARBY = 0.5 * RATE  # a P wave, a T wave or a pacing spike lies this close to its complex
UNITS = 24
LEAN = 0.5  # added to the log odds, since a missed beat is worse than a false one
SURE = 12.0  # the most log odds, either way
OWN_CLUES = (
    *("over_small_beats", "over_tall_beats", "over_clutter", "over_floor", "clearance"),
    *("likeness", "known", "swing", "width", "sharpness", "sharper", "narrowness", "shift"),
    *("experience", "hindsight", "quality", "interval", "spread"),
)
NEIGHBOUR_CLUES = ("closeness", "taller", "sharper", "resemblance", "narrowness")
CLUES = (
    *OWN_CLUES,
    *(f"{side}_{name}" for side in ("before", "after") for name in NEIGHBOUR_CLUES),
    "one",
)
CLUE_COUNT = len(CLUES)
BEFORE, AFTER = CLUES.index("before_closeness"), CLUES.index("after_closeness")

NETWORK = registers(
    lean=float,
    units=(float, UNITS),
    weights=(float, (CLUE_COUNT + 1) * UNITS),  # a row for each clue, then the output's row
)


def start_network(network: Registers) -> None:
    """Load the fitted weights."""
    network["lean"], network["weights"] = LEAN, fitted_weights()


@cache
def fitted_weights() -> np.ndarray:
    """The rows of `weights.csv`, end to end."""
    return np.loadtxt(WEIGHTS_FILE, delimiter=",", usecols=range(1, UNITS + 1)).ravel()


@kernel
def note_own(
    clues: Registers, candidate: Registers, profile: Registers, rhythm: Registers, now: int
) -> None:
    """Fill in `OWN_CLUES`."""
    height = candidate.height
    clues[0] = _log_ratio(height, profile.level)
    clues[1] = _log_ratio(height, profile.tall)
    clues[2] = _log_ratio(height, profile.clutter + profile.floor)
    clues[3] = min(_log_ratio(height, 4 * profile.floor), 1.5)
    clues[4] = candidate.clearance
    clues[5] = candidate.likeness
    clues[6] = max(candidate.known, 0.0) ** 8
    clues[7] = _log_ratio(candidate.swing, profile.swing)
    clues[8] = _log_ratio(candidate.swing, 5 * height)
    clues[9] = min(candidate.sharpness, 4.0)
    clues[10] = min(max(candidate.sharpness - profile.sharpness, -2.0), 2.0)
    clues[11] = candidate.narrowness
    clues[12] = min(candidate.shift, 2.0)
    clues[13] = min(profile.beats / RECENT, 1.0) ** 0.5
    clues[14] = min((now - candidate.at) / (1.5 * NEARBY), 1.0)
    clues[15] = profile.quality
    clues[16] = math.log(rhythm.interval / RATE)
    clues[17] = rhythm.spread
    for i in range(BEFORE, CLUE_COUNT):
        clues[i] = 0.0
    clues[CLUE_COUNT - 1] = 1.0


@kernel
def note_neighbour(clues: Registers, first: int, candidate: Registers, other: Registers) -> None:
    """Fill in `NEIGHBOUR_CLUES` from the index `first`. They fade to 0 as the neighbour recedes."""
    closeness = max(1 - abs(other.time - candidate.time) / NEARBY, 0.0)
    presence = min(4 * closeness, 1.0)
    clues[first] = closeness
    clues[first + 1] = presence * _log_ratio(other.height, candidate.height)
    clues[first + 2] = presence * min(max(other.sharpness - candidate.sharpness, -2.0), 2.0)
    clues[first + 3] = presence * max(resemblance(other, candidate), 0.0) ** 4
    clues[first + 4] = presence * other.narrowness


@kernel
def log_odds(network: Registers, clues: Registers) -> float:
    """The network's output for one candidate's clues."""
    units, weights = network.units, network.weights
    for unit in range(UNITS):
        units[unit] = 0.0
    for i in range(CLUE_COUNT):
        clue = clues[i]
        for unit in range(UNITS):
            units[unit] += clue * weights[i * UNITS + unit]
    total = network.lean
    for unit in range(UNITS):
        total += max(units[unit], 0.0) * weights[CLUE_COUNT * UNITS + unit]
    return min(max(total, -SURE), SURE)


@kernel
def _log_ratio(value: float, reference: float) -> float:
    """Kept within what the fit has seen."""
    return min(max(math.log(value / reference), -4.0), 3.0)
