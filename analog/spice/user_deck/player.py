"""The worker's side of a sweep: it loads a user's deck once, and plays one point after another."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, NamedTuple

from ....common.errors import SimulatorError
from ..batches import Outcome, Spent
from ..statements import number, spice_seed
from .knobs import RANDOM_FUNCTION, parameter_name
from .leftovers import Snapshot, drop_spare_draw, forget_seed
from .loading import Loading, load_circuit
from .readout import Reading, Readout
from .shortcut import Shortcut, Targets

if TYPE_CHECKING:
    from ..simulator import Simulator

# The knobs' values, and the seed of the deck's random functions if it has any.
Point = tuple[Sequence[float], int | None]

_WORTH_A_TRIAL = 32  # points in a batch, since to try the shortcut runs one of them twice


@dataclass(frozen=True)
class Job:
    """One bench, as a worker runs it."""

    loading: Loading
    reading: Reading
    targets: Targets = ()


def play(job: Job, points: Sequence[Point], simulator: "Simulator", pipe: Connection) -> None:
    """A worker's job. Each outcome is sent at once, so the parent knows which point crashed."""
    player = _Player(job, simulator, job.targets if len(points) >= _WORTH_A_TRIAL else ())
    for values, seed in points:  # `send` would build a pickler for each
        pipe.send_bytes(pickle.dumps(("point", player.outcome(values, seed))))


class _Run(NamedTuple):
    outcome: Outcome
    was_quiet: bool
    vectors: list[bytes]


class _Player:
    def __init__(self, job: Job, simulator: "Simulator", targets: Targets) -> None:
        self._job, self._simulator, self._shortcut = job, simulator, Shortcut(targets)
        self._script = script = job.reading.script
        self._has_spare_draw = any("trrandom" in line.lower() for line in job.loading.lines)
        self._has_spare_draw |= script.mentions("trrandom")
        self._draws = script.mentions(RANDOM_FUNCTION)
        self._outlives_reset = script.has("alterparam")
        # The vectors fourier11, fourier21... are numbered from the start of the process.
        self._counts_on_fourier = script.mentions(r"\bfourier[\d{$]")
        self._runs_fourier = script.has("fourier")
        self._loaded: Snapshot | None = None

    def outcome(self, values: Sequence[float], seed: int | None) -> Outcome:
        simulator, shortcut = self._simulator, self._shortcut
        if self._counts_on_fourier and simulator.has_run_fourier:
            raise Spent("ngspice has run a Fourier analysis before.")
        simulator.has_run_fourier |= self._runs_fourier
        if commands := shortcut.commands(values):
            for command in commands:
                simulator.command(command)
            is_trial = not shortcut.is_proven
            altered = self._run(values, keeps_vectors=is_trial)
            if altered.was_quiet and not is_trial:
                return altered.outcome
            self._parse(values, seed)
            parsed = self._run(values, keeps_vectors=is_trial)
            shortcut.tried(agrees=repr(altered) == repr(parsed))  # as text, NaN equals NaN
            return parsed.outcome
        self._parse(values, seed)
        return self._run(values).outcome

    def _parse(self, values: Sequence[float], seed: int | None) -> None:
        """Have ngspice build the circuit afresh, with these values."""
        simulator, loading = self._simulator, self._job.loading
        settings = [f"{parameter_name(i)}={number(value)}" for i, value in enumerate(values)]
        if self._has_spare_draw:
            drop_spare_draw(simulator)
        if simulator.sweeping is not loading and simulator.sweeping != loading:
            load_circuit(simulator, loading, [f".param {setting}" for setting in settings])
            self._loaded = None
        simulator.sweeping, self._loaded = loading, self._loaded or Snapshot(simulator)
        if self._draws:
            forget_seed(simulator)
        for setting in settings:
            simulator.command(f"alterparam {setting}")
        if seed is not None:
            simulator.command(f"setseed {spice_seed(seed)}")
        simulator.command("reset")
        if simulator.complaints or simulator.has_exited:
            simulator.check_loaded()

    def _run(self, values: Sequence[float], keeps_vectors: bool = False) -> _Run:
        """Run the script, and clear up after it."""
        simulator = self._simulator
        readout = Readout(simulator, self._job.reading)
        outcome = readout.run()
        if simulator.has_exited:
            raise SimulatorError(outcome.error or f"ngspice gave up. {' '.join(outcome.warnings)}")
        plots = simulator.plot_list() if keeps_vectors else ()
        vectors = [x.tobytes() for plot in plots for x in simulator.read_plot(plot).values()]
        simulator.forget_commands()
        simulator.command("destroy all")
        if self._loaded:
            self._loaded.restore_after(self._script)
        if readout.has_failed or self._outlives_reset:
            simulator.sweeping = None
        # A hard operating point leaves its stepping behind, and some warnings are given only once.
        self._shortcut.reached(values if readout.was_quiet else None)
        return _Run(outcome, readout.was_quiet, vectors)
