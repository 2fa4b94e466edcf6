"""What the back end found in a run. Times are seconds from its first tick."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Beats:
    """One entry for each beat. What is not known is NaN."""

    time_s: NDArray[np.float64]  # the R peak
    predicted_s: NDArray[np.float64]  # where the LMS expected it
    anomaly: NDArray[np.bool_]
    waves_s: dict[str, NDArray[np.float64]]  # the peaks of p, q, s and t; empty without DTW


class Span(NamedTuple):
    """A stretch of time."""

    start_s: float
    end_s: float


@dataclass(frozen=True)
class Episode:
    """A span that the controller holds in the high mode because it cannot predict it."""

    start_s: float
    end_s: float
    cause: str


@dataclass(frozen=True)
class LogicPower:
    """The mean power of each piece of logic, in watts. Together they are `power_w.dsp`."""

    control: dict[str, float]  # only there to switch modes, so it counts against `afe_saving`
    features: dict[str, float]  # the detector and the delineator, which any ECG node has


@dataclass(frozen=True, eq=False)
class Findings:
    """Everything that the back end has to say after the last tick."""

    beats: Beats
    episodes: tuple[Episode, ...]
    poor: tuple[Span, ...]  # of poor signal, which hold no flagged beat and explain no episode
    learned_s: float | None  # when the predictor had first seen enough beats; None if never
    noisy: bool  # whether most of the beats look like peaks of noise, not like an ECG's
    latency_s: float  # no beat older than this is ever added, moved or dropped
    power: LogicPower
    warnings: tuple[str, ...]  # no beats, noise, faint or doubtful beats, an absent wave
