"""Filling a grid: from the cache where it can, and otherwise in batches that are stored at once."""

import base64
import hashlib
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ....analog.spice.batches import Outcome
from ....common.cache import fetch, store
from ....common.errors import InputError, unknown
from ....common.progress import progress
from .executor import Executor
from .specs import Spec
from .targets.base import Points, Target, Task

MAX_KEPT_VALUES = 50_000_000
MAX_MEASURED_VALUES = 200_000_000
MAX_FILE_BYTES = 500_000_000
_BATCH_S = 0.5  # the most work that a killed run loses, unless one point takes longer
_LEAST_BATCH_S = 0.02  # the last points are shared out no more finely
_LOOKUPS = 2000
_QUANTITY = re.compile(r"(?<![\w.])[\d.]+ [fpnµmkMG]?(V|A|W|Hz|s|dB|%)(?!\w)")
_MAX_WARNINGS = 30
_Timed = tuple[list[int], list[Outcome], float]


class Warned(NamedTuple):
    """One kind of warning: the first point that gave it, its words there, and how many did."""

    first: int
    text: str
    points: int = 1
    varies: bool = False


@dataclass
class Collected:
    """Every point's outcome, by column."""

    size: int
    measures: dict[str, np.ndarray] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)
    waveforms: dict[int, dict[str, np.ndarray]] = field(default_factory=dict)
    files: dict[int, dict[str, bytes]] = field(default_factory=dict)
    warned: dict[str, Warned] = field(default_factory=dict)  # by the text without its quantities
    dropped_warnings: int = 0
    complete: int = 0  # points with no error
    failed: int = 0  # points with an error and no value at all
    refused: int = 0  # those of them whose input was at fault
    cached: int = 0
    kept_values: int = 0
    file_bytes: int = 0
    dropped_plots: bool = False

    def add(self, index: int, outcome: Outcome) -> None:
        if len(outcome.values) * self.size > MAX_MEASURED_VALUES:
            raise InputError(
                f"{self.size:,} points of {len(outcome.values):,} measures are past the limit of "
                f"{MAX_MEASURED_VALUES:,} values. Measure less, or sweep fewer points."
            )
        for name, value in outcome.values.items():
            if name not in self.measures:
                self.measures[name] = np.full(self.size, np.nan)
            self.measures[name][index] = value
        self.complete += not outcome.error
        if outcome.error:
            self.errors[index] = outcome.error
            has_data = outcome.waveforms or outcome.files
            self.failed += not has_data and all(map(np.isnan, outcome.values.values()))
            self.refused += outcome.is_bad_input
        for warning in [*outcome.warnings, *self._keep_files(index, outcome.files)]:
            self._warn(index, warning)
        if outcome.waveforms and not self.dropped_plots:
            self._keep(index, outcome)

    @property
    def warnings(self) -> list[str]:
        """One of each kind."""
        return [each.text for each in self.warned.values()]

    def _warn(self, index: int, text: str) -> None:
        kind = _QUANTITY.sub("", text)
        if seen := self.warned.get(kind):
            first, count = min((seen.first, seen.text), (index, text)), seen.points + 1
            self.warned[kind] = Warned(*first, count, seen.varies or text != seen.text)
        elif len(self.warned) < _MAX_WARNINGS:
            self.warned[kind] = Warned(index, text)
        else:
            self.dropped_warnings += 1

    def _keep_files(self, index: int, files: dict[str, str]) -> list[str]:
        if not files:
            return []
        decoded = {name: base64.b64decode(data) for name, data in files.items()}
        self.file_bytes += sum(map(len, decoded.values()))
        if self.file_bytes > MAX_FILE_BYTES:
            return [
                f"The deck's files are not kept, being past {MAX_FILE_BYTES / 1e6:g} MB in all."
            ]
        self.files[index] = decoded
        return []

    def _keep(self, index: int, outcome: Outcome) -> None:
        waveforms = outcome.waveforms
        self.waveforms[index] = {name: np.array(values) for name, values in waveforms.items()}
        self.kept_values += sum(map(len, waveforms.values()))
        expected = self.kept_values * self.size // len(self.waveforms)
        if expected > MAX_KEPT_VALUES and outcome.is_unasked:
            self.waveforms.clear()
            self.dropped_plots = True
        elif expected > MAX_KEPT_VALUES:
            raise InputError(
                f"The kept waveforms would hold about {expected:,} values, and the limit is "
                f"{MAX_KEPT_VALUES:,}. Keep or plot fewer, or sweep fewer points."
            )


class Runner:
    """One sweep's run."""

    def __init__(self, target: Target, grid: Points, executor: Executor, specs: list[Spec]) -> None:
        self._target, self._grid, self._executor, self._specs = target, grid, executor, specs
        self._salt = f"sweep {target.code_hash()} {executor.ngspice_version}"
        self._collected = Collected(grid.size)
        self._keys = np.empty(grid.size, "S64")
        self._batch_size, self._least_size = 1, 1

    def collect(self) -> Collected:
        """Every point's outcome."""
        missing = self._by_names(self._take_from_cache())
        what = "1 point" if len(missing) == 1 else f"{len(missing):,} points"
        with progress(f"Sweeping {what}", len(missing)) as advance:
            for indices, outcomes, seconds in self._executor.run(self._batches(missing)):
                self._take(indices, outcomes)
                advance(len(indices))
                fitting = int(_BATCH_S * len(indices) / seconds)
                self._batch_size = min(fitting, 16 * len(indices), self._target.largest_batch)
                self._least_size = int(_LEAST_BATCH_S * len(indices) / seconds)
        return self._collected

    def _key(self, index: int) -> str:
        text = self._salt + self._target.identity(self._grid.point(index))
        return hashlib.sha256(text.encode()).hexdigest()

    def _take_from_cache(self) -> np.ndarray:
        is_missing = np.ones(self._grid.size, bool)
        for first in range(0, self._grid.size, _LOOKUPS):
            indices = range(first, min(first + _LOOKUPS, self._grid.size))
            self._keys[first : indices.stop] = keys = list(map(self._key, indices))
            found = fetch(keys)
            for index, key in zip(indices, keys, strict=True):
                if key in found:
                    self._collected.add(index, Outcome(**found[key]))
                    is_missing[index] = False
        self._collected.cached = int(np.sum(~is_missing))
        self._check_specs()
        return np.flatnonzero(is_missing)

    def _by_names(self, indices: np.ndarray) -> np.ndarray:
        """Points that share a corner run together, so that a worker loads its library once."""
        keys = [axis.key for axis in self._target.axes if not axis.is_numeric]
        if not keys:
            return indices
        ranks: dict[str, int] = {}
        points = map(self._grid.point, indices.tolist())
        names = (str([point.get(key) for key in keys]) for point in points)
        order = [ranks.setdefault(name, len(ranks)) for name in names]
        return indices[np.argsort(order, kind="stable")]

    def _batches(self, missing: np.ndarray) -> Iterator[Callable[[], _Timed]]:
        slots = self._executor.slots
        while len(missing):
            share = max(-(-len(missing) // slots), self._least_size)
            count = max(min(self._batch_size, share), 1)
            indices, missing = missing[:count].tolist(), missing[count:]
            yield partial(_timed, indices, self._target.task(list(map(self._grid.point, indices))))

    def _take(self, indices: list[int], outcomes: list[Outcome]) -> None:
        keyed = zip(self._keys[indices].astype(str).tolist(), outcomes, strict=True)
        store({key: _stored(outcome) for key, outcome in keyed if outcome.repeats})
        for index, outcome in zip(indices, outcomes, strict=True):
            self._collected.add(index, outcome)
        self._check_specs()

    def _check_specs(self) -> None:
        """A misspelt spec ends the sweep at its first complete point, not at its last."""
        for spec in self._specs:
            if self._collected.complete and spec.measure not in self._collected.measures:
                raise unknown("measure", spec.measure, self._collected.measures)


def _stored(outcome: Outcome) -> dict[str, object]:
    return {name: value for name, value in vars(outcome).items() if value and name != "repeats"}


def _timed(indices: list[int], task: Task) -> _Timed:
    began = time.perf_counter()
    return indices, task(), time.perf_counter() - began
