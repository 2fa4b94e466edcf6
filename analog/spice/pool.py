"""Warm worker processes, one ngspice in each, replaced whenever anything goes wrong.

They are plain subprocesses rather than a library's pool: those cannot talk to a job while it runs,
and a pool's or Dask's own workers may not start `multiprocessing` children.
"""

import atexit
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Literal

from ...common.errors import CutShort, SimulatorError
from .compiled_model import CompiledModel
from .launch import Fork, Launch, can_fork, spawn
from .library import find_library
from .sandbox import Limits, resident_bytes
from .threads import check_cancelled

# A simulator that streams points is slower for good, and `.save none` outlives its circuit.
# A `python` worker has no simulator of its own: it runs whole benches, which start their own.
# It is therefore the one kind that has no sandbox.
Kind = Literal["plain", "streaming", "forgetful", "python"]
Models = tuple[CompiledModel, ...]
Job = Callable[[Any, Connection], Any]  # of the worker's simulator and its pipe

_START_LIMIT_S = 120.0
_PATIENCE_MS = 100
_GATHER_S = 0.02
_WEIGH_EVERY_RUNS = 1000
_MOST_LEAKED_BYTES = 3e6  # some decks make ngspice leak about 1 kB with each run

_idle: list["Worker"] = []
_lock = threading.Lock()


class WorkerLost(CutShort):
    """The process crashed, or something outside killed it."""


class Worker:
    """The parent's end of one worker process."""

    def __init__(self, library: str, kind: Kind, models: Models = (), forks: bool = False) -> None:
        self.library, self.kind, self.models = library, kind, models
        self.runs = 0
        self.version = ""
        self.limits: Limits | None = None
        self._is_ready = False
        self._weighed_at, self._first_bytes = 0, 0
        try:
            self._folder = tempfile.mkdtemp(prefix="nanoafe-")
            self._log = tempfile.TemporaryFile()  # noqa: SIM115
            self._start(forks)
        except OSError as error:
            raise SimulatorError(f"Cannot start a process for ngspice: {error}.") from None

    def _start(self, forks: bool) -> None:
        from ...common.cache import cache_folder

        ours, theirs = socket.socketpair()
        ours.setblocking(True)
        theirs.setblocking(True)
        self._pipe = Connection(ours.detach())
        self._readable = select.poll()  # Connection.poll builds a new selector for every message
        self._readable.register(self._pipe.fileno(), select.POLLIN)
        arguments = (str(theirs.fileno()), str(os.getpid()), self._folder, self.library, self.kind)
        environment = {
            "PYTHONPATH": os.pathsep.join(path for path in sys.path if Path(path).is_absolute()),
            "SPICE_USERINIT_DIR": self._folder,
            "NGSPICE_LIBRARY_PATH": self.library if Path(self.library).is_file() else "",
            "NANOAFE_CACHE": str(cache_folder().absolute()),
            "NANOAFE_PROGRESS": "0",
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }
        with theirs:
            launch = Launch(
                arguments, self._folder, environment, theirs.fileno(), self._log.fileno()
            )
            self.process = Fork(launch) if forks else spawn(launch)

    def wait_until_ready(self) -> None:
        """Wait for ngspice to load, and have it load the compiled models."""
        if not self._is_ready:
            self.version = self._answer(_START_LIMIT_S, None)
            for model in self.models:
                self.send(model.load)
                self._answer(_START_LIMIT_S, None)
            self._is_ready = True

    def perform(
        self, job: Job, time_limit_s: float, on_message: Callable[[Any], None] | None = None
    ) -> Any:
        """Run `job(simulator, pipe)` in the worker. The time limit restarts at each message."""
        self.wait_until_ready()
        self.runs += 1
        self.send(job)
        return self._answer(time_limit_s, on_message)

    def send(self, message: Any) -> None:
        """Send the worker a job, or the reply that its job is waiting for."""
        try:
            self._pipe.send(message)
        except OSError:
            raise self._crash() from None

    def let_messages_gather(self) -> None:
        """Sleep briefly if none is waiting, since to wake for each quick point is costly."""
        if not self._readable.poll(0):
            time.sleep(_GATHER_S)

    def _answer(self, time_limit_s: float, on_message: Callable[[Any], None] | None) -> Any:
        while True:
            state, content = self._receive(time_limit_s)
            if state == "done":
                return content
            if state == "failed":
                raise content
            if on_message:
                on_message(content)

    def _receive(self, time_limit_s: float) -> tuple[str, Any]:
        deadline = time.monotonic() + time_limit_s
        self._watch()
        while not self._readable.poll(_PATIENCE_MS):
            self._watch()
            if time.monotonic() > deadline:
                raise CutShort(
                    f"ngspice was stopped at its time limit of {time_limit_s:g} s. "
                    "Shorten the analysis, or look for tiny time steps or a loop that never ends."
                )
        try:
            return self._pipe.recv()
        except (EOFError, OSError):
            raise self._crash() from None

    def _watch(self) -> None:
        check_cancelled()
        if self.limits and self._is_ready:
            self.limits.check(self.process.pid, self._folder)

    def _crash(self) -> WorkerLost:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        status = self.process.returncode or 0
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        self._log.seek(0)
        last = self._log.read().decode(errors="replace").strip().rpartition("\n")[2][:200]
        return WorkerLost(
            f"ngspice crashed ({cause}{'; ' + last if last else ''}). "
            "Try the deck in plain ngspice, and run `nanoafe doctor`."
        )

    def has_leaked(self) -> bool:
        """Whether it has grown much since its first runs."""
        if self.runs < self._weighed_at + _WEIGH_EVERY_RUNS:
            return False
        self._weighed_at, now_bytes = self.runs, resident_bytes(self.process.pid)
        self._first_bytes = self._first_bytes or now_bytes
        return now_bytes > self._first_bytes + _MOST_LEAKED_BYTES

    def stop(self) -> None:
        """End the process, whatever it is doing."""
        self.process.kill()
        self.process.wait()
        self._pipe.close()
        self._log.close()
        shutil.rmtree(self._folder, ignore_errors=True)


@contextmanager
def borrowed(kind: Kind = "plain", models: Models = ()) -> Iterator[Worker]:
    """A worker to oneself, which has these compiled models and no others.

    Any exception ends it, since a failure can leave ngspice unusable.
    """
    library, limits = find_library(), None if kind == "python" else Limits()
    worker = _take_idle(library, kind, models) or Worker(library, kind, models)
    worker.limits = limits
    try:
        yield worker
    except BaseException:
        worker.stop()
        raise
    if worker.has_leaked():
        worker.stop()
    else:
        with _lock:
            _idle.append(worker)


def start_early(count: int) -> None:
    """Have workers load ngspice while the caller is busy. Any fault shows when one is used.

    A command that has just begun imports what they need once, and forks them.
    """
    if forks := can_fork():
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # else numpy starts threads
        for name in (".simulator", ".user_deck.player"):
            import_module(name, __package__)
    with suppress(SimulatorError), _lock:
        for _ in range(count - len(_idle)):
            _idle.append(Worker(find_library(), "plain", forks=forks))


def ngspice_version() -> str:
    """The version of the library in use, such as `39`.

    Every cache key holds it, so it is itself cached, and a warm run starts no simulator.
    """
    library = Path(find_library())
    if not library.is_file():
        return _ask_version()
    return _remembered_version(str(library), library.stat().st_size, library.stat().st_ctime_ns)


@cache
def _remembered_version(*library: object) -> str:
    from ...common.cache import cache_key, cached

    return cached(cache_key("ngspice version", *library), _ask_version)


def _ask_version() -> str:
    with borrowed() as worker:
        worker.wait_until_ready()
        return worker.version


@atexit.register
def stop_idle_workers() -> None:
    """End the workers that have no job."""
    with _lock:
        while _idle:
            _idle.pop().stop()


def _take_idle(library: str, kind: Kind, models: Models) -> Worker | None:
    wanted = (library, kind, models)
    with _lock:
        for worker in reversed([w for w in _idle if (w.library, w.kind, w.models) == wanted]):
            _idle.remove(worker)
            if worker.process.poll() is None:
                return worker
            worker.stop()
    return None


def _disown() -> None:
    """A forked child must not share its parent's workers."""
    global _lock
    _lock = threading.Lock()
    _idle.clear()


os.register_at_fork(after_in_child=_disown)
