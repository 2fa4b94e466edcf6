"""Running designs at every corner on the sweep's engine, and remembering each one."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....common.errors import InputError, SimulatorError, unknown
from ..sweep.axes import Grid
from ..sweep.executor import Executor
from ..sweep.runner import Collected, Runner
from ..sweep.targets.base import Target
from .goal import Goal, Values
from .search import BudgetSpentError, Score
from .variables import Variable

Sizes = tuple[float, ...]  # a value for each variable


@dataclass(frozen=True)
class Evaluation:
    """One design at every corner."""

    sizes: Sizes
    measures: Values
    values: Values  # those that the goal judges, among which may be a varied key
    errors: list[str]
    score: Score


@dataclass(frozen=True)
class _Batch:
    """Some designs, each at every corner."""

    designs: list[dict[str, float]]
    corners: Grid

    @property
    def size(self) -> int:
        return len(self.designs) * self.corners.size

    def point(self, index: int) -> dict[str, Any]:
        design, corner = divmod(index, self.corners.size)
        return self.designs[design] | self.corners.point(corner)


class Evaluations:
    """All the designs tried so far, in order. None is run twice, and none past the `limit`."""

    def __init__(
        self,
        target: Target,
        executor: Executor,
        variables: Sequence[Variable],
        corners: Grid,
        goal: Goal,
        advance: Callable[[float], None],
    ) -> None:
        self._target, self._executor, self._advance = target, executor, advance
        self._variables, self._corners, self._goal = variables, corners, goal
        self._keys = [variable.key for variable in variables]
        self._scales: dict[str, float] = {}
        self._refused = 0
        self.tried: dict[Sizes, Evaluation] = {}
        self.limit = self.cached = 0

    def scores(self, places: np.ndarray) -> list[Score]:
        """What the search asks for."""
        designs = [tuple(map(Variable.value, self._variables, row)) for row in places.tolist()]
        return [found.score for found in self.run(designs)]

    def run(self, designs: Sequence[Sizes]) -> list[Evaluation]:
        """These designs. Past the limit, it runs as many as it may and then ends the search."""
        new = [sizes for sizes in dict.fromkeys(designs) if sizes not in self.tried]
        if allowed := new[: self.limit - len(self.tried)]:
            named = [dict(zip(self._keys, sizes, strict=True)) for sizes in allowed]
            batch = _Batch(named, self._corners)
            collected = Runner(self._target, batch, self._executor, []).collect()
            self._check_names(collected)
            self.cached += collected.cached
            self._refused += collected.refused
            for place, sizes in enumerate(allowed):
                self.tried[sizes] = self.judged(sizes, collected, place)
            self._advance(len(allowed))
        if len(allowed) < len(new):
            raise BudgetSpentError
        return [self.tried[sizes] for sizes in designs]

    def best(self) -> Evaluation:
        """The best design that passes, or else the nearest."""
        best = min(self.tried.values(), key=lambda found: found.score.rank)
        if np.isinf(best.score.shortfall):
            is_input = self._refused == len(self.tried) * self._corners.size
            cause = next(filter(None, best.errors), "a measure has no finite value.")
            raise (InputError if is_input else SimulatorError)(
                f"No design gave {', '.join(self._goal.measures)} at every corner. "
                f"The first: {cause}"
            )
        return best

    def judged(self, sizes: Sizes, collected: Collected, place: int = 0) -> Evaluation:
        """The design that stands at this place among some collected points."""
        count, goal = self._corners.size, self._goal
        span = range(place * count, (place + 1) * count)
        measures = {name: column[span] for name, column in collected.measures.items()}
        given = {key.lower(): size for key, size in zip(self._keys, sizes, strict=True)}
        errors = [self._error(collected, at, given) for at in span]
        failed = np.array(errors) != ""
        values = {
            name: np.where(failed, np.nan, given.get(name, measures.get(name, np.nan)))
            for name in goal.measures
        }
        margins = [s.margin(values[s.measure], self._scale(values, s.measure)) for s in goal.specs]
        score = Score(float(np.max(goal.sign * values[goal.objective])), np.ravel(margins))
        return Evaluation(sizes, measures, values, errors, score)

    def _error(self, collected: Collected, point: int, varied: Collection[str]) -> str:
        """A point's error, unless the circuit ran and only measures outside the goal failed."""
        if point not in collected.errors:
            return ""
        found = {name for name, column in collected.measures.items() if not np.isnan(column[point])}
        is_harmless = found and found.union(varied).issuperset(self._goal.measures)
        return "" if is_harmless else collected.errors[point]

    def _scale(self, values: Values, name: str) -> float:
        """For a limit of zero, the first size seen: a scale that moved would mislead the search."""
        if name not in self._scales and 0 < (size := np.max(np.abs(values[name]))) < np.inf:
            self._scales[name] = float(size)
        return self._scales.get(name, 1.0)

    def _check_names(self, collected: Collected) -> None:
        keys = [key.lower() for key in self._keys]
        for name in self._goal.measures:
            if name in keys and name in collected.measures:
                raise InputError(f"{name} is both varied and measured. Rename one in the deck.")
            if not self.tried and collected.complete and name not in (*collected.measures, *keys):
                raise unknown("measure", name, [*collected.measures, *keys])
