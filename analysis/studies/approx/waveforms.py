"""Where a design parts from the accurate one, and the waveforms there."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....digital.approximate.cells import Choice
from ....digital.approximate.stages import BAND_LAG, SLOPE_LAG, WINDOW
from .quality import Comparison, Run
from .signals import Signal

MOST_DRAWN = 12
_OVERVIEW_S, _AROUND_S = 5.0, 1.2
_BAND, _INTEGRATOR = 1, 4


@dataclass(frozen=True, eq=False)
class Waves:
    """A stretch of one signal, less each stage's delay. Each list is accurate, approximate."""

    title: str
    time_s: np.ndarray
    samples: np.ndarray
    band: list[np.ndarray]
    integrator: list[np.ndarray]
    beats_s: list[np.ndarray]


@dataclass(frozen=True, eq=False)
class StageWaveforms:
    """What a result keeps of the chosen design's run."""

    overview: Waves  # a few seconds from the middle of the first signal
    lost: list[dict[str, Any]]  # a row for each beat that it misses or adds, misses first
    drawn: list[Waves]  # the first few of those


def waveforms(comparisons: Mapping[str, Comparison], choice: Choice) -> StageWaveforms:
    """A design's waveforms beside the accurate one's."""
    rows: dict[str, list[dict[str, Any]]] = {"missed": [], "extra": []}
    drawn: dict[str, list[Waves]] = {"missed": [], "extra": []}
    for role, comparison in comparisons.items():
        for signal in comparison.signals:
            run = comparison.run(signal, choice)
            for kind, times_s in zip(rows, comparison.differences(signal, run)[1:], strict=True):
                where = {"recording": signal.name, "role": role, "kind": kind}
                rows[kind] += [where | {"time_s": time_s} for time_s in times_s.tolist()]
                for time_s in times_s[: MOST_DRAWN - len(drawn[kind])]:
                    title = f"{signal.name[-24:]}: {kind} at {time_s:.2f} s"
                    drawn[kind].append(_waves(title, comparison, signal, run, time_s, _AROUND_S))
    searched = comparisons["search"]
    first = searched.signals[0]
    run, middle_s = searched.run(first, choice), sum(first.span_s) / 2
    overview = _waves(first.name, searched, first, run, middle_s, _OVERVIEW_S / 2)
    some = (drawn["missed"] + drawn["extra"])[:MOST_DRAWN]
    return StageWaveforms(overview, rows["missed"] + rows["extra"], some)


def _waves(
    title: str, comparison: Comparison, signal: Signal, run: Run, centre_s: float, half_s: float
) -> Waves:
    lag = BAND_LAG + SLOPE_LAG + WINDOW // 2
    last = min(signal.index(centre_s + half_s), len(signal.samples) - lag)
    at = np.arange(signal.index(centre_s - half_s), last)
    runs = (comparison.accurate[signal], run)
    return Waves(
        title,
        signal.first_s + at / signal.rate_hz,
        signal.samples[at],
        [each.outputs[_BAND][at + BAND_LAG] for each in runs],
        [each.outputs[_INTEGRATOR][at + lag] for each in runs],
        [each.beats_s[np.abs(each.beats_s - centre_s) < half_s] for each in runs],
    )
