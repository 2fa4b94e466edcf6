"""Many points on warm workers, where one point's failure spares the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from ...common.errors import NanoafeError
from .messages import LoadError
from .pool import Kind, Models, Worker, WorkerLost, borrowed

_MANY_POINTS = 80  # with more than these to go, a worker does not finish during a short sleep


class Spent(NanoafeError):
    """The next point needs an ngspice with less behind it, and is no fault of its own."""


@dataclass
class Outcome:
    """One point's measures, and the cause if any is missing."""

    values: dict[str, float] = field(default_factory=dict)
    error: str = ""
    warnings: list[str] = field(default_factory=list)
    waveforms: dict[str, list[float]] = field(default_factory=dict)
    is_unasked: bool = False  # whether the waveforms are only what the deck plots beside its values
    files: dict[str, str] = field(default_factory=dict)  # that a deck wrote, in base64
    repeats: bool = True  # false for a crash or a time limit, which the next try may be spared
    is_bad_input: bool = False


def run_points(
    job: Callable[..., None],
    points: Sequence[Any],
    kind: Kind,
    time_limit_s: float,
    models: Models = (),
) -> list[Outcome]:
    """Run `job(points, simulator, pipe)`, which sends an outcome for each point.

    If a worker is lost, a new one goes on. A point is tried twice before a crash counts against it.
    """
    outcomes: list[Outcome] = []
    suspect = None

    def take(worker: Worker, outcome: Outcome) -> None:
        outcomes.append(outcome)
        if len(points) - len(outcomes) > _MANY_POINTS and not (outcome.waveforms or outcome.files):
            worker.let_messages_gather()

    while len(outcomes) < len(points):
        has_started, waiting = False, points[len(outcomes) :]
        try:
            with borrowed(kind, models) as worker:
                worker.wait_until_ready()
                has_started = True
                worker.runs += len(waiting)
                worker.perform(partial(job, waiting), time_limit_s, partial(take, worker))
        except Spent:
            continue
        except NanoafeError as error:
            if isinstance(error, WorkerLost) and suspect != len(outcomes):
                suspect = len(outcomes)
            elif not has_started:
                raise
            elif isinstance(error, LoadError):
                cause = f"ngspice cannot load the deck: {error}"
                outcomes.append(Outcome(error=cause, is_bad_input=True))
            else:
                outcomes.append(Outcome(error=str(error), repeats=False))
    return outcomes[: len(points)]


def run_calls(calls: Sequence[Callable[[], Outcome]], time_limit_s: float) -> list[Outcome]:
    """The same for points that are whole benches, which start simulators of their own."""
    return run_points(_call_each, calls, "python", time_limit_s)


def _call_each(calls: Sequence[Callable[[], Outcome]], _simulator: None, pipe: Connection) -> None:
    for call in calls:
        pipe.send(("point", call()))
