"""Starting a worker's process: as a new interpreter, or as a copy of a young one."""

import gc
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module

_WORKER = f"{__package__}.worker"


@dataclass(frozen=True)
class Launch:
    """All that a worker's process is given. It inherits no file but its pipe and its log.

    It has a process group of its own, since Ctrl-C is for the parent to act on.
    """

    arguments: Sequence[str]
    folder: str
    environment: Mapping[str, str]
    pipe: int
    log: int


def spawn(launch: Launch) -> subprocess.Popen[bytes]:
    """A new interpreter, which any process can start."""
    return subprocess.Popen(
        [sys.executable, "-m", _WORKER, *launch.arguments],
        cwd=launch.folder,
        env={**os.environ, **launch.environment},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=launch.log,
        pass_fds=[launch.pipe],
        process_group=0,
    )


def can_fork() -> bool:
    """Whether this process is so young that it holds no thread, lock or user's data to copy."""
    return sys.platform == "linux" and threading.active_count() == 1 and "numpy" not in sys.modules


class Fork:
    """A copy of this process, which need not import anything again. It is handled as a Popen is."""

    def __init__(self, launch: Launch) -> None:
        worker = import_module(_WORKER)
        self.returncode: int | None = None
        self.pid = os.fork()
        if not self.pid:
            try:
                _leave_parent(launch)
                worker.main(*launch.arguments)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(1)

    def poll(self) -> int | None:
        """The exit status, if it has ended."""
        if self.returncode is None:
            try:
                ended, status = os.waitpid(self.pid, os.WNOHANG)
            except ChildProcessError:  # where SIGCHLD is ignored, no status is kept
                ended, status = self.pid, 0
            self.returncode = os.waitstatus_to_exitcode(status) if ended else None
        return self.returncode

    def wait(self, timeout: float = float("inf")) -> None:
        """Wait for it to end, or for some seconds to pass."""
        deadline = time.monotonic() + timeout
        while self.poll() is None and time.monotonic() < deadline:
            time.sleep(0.001)

    def kill(self) -> None:
        """End it."""
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


def _leave_parent(launch: Launch) -> None:
    gc.freeze()  # no object of the parent's may later close a file's number, which is reused
    os.setpgid(0, 0)
    os.chdir(launch.folder)
    os.environ.update(launch.environment)
    nothing = os.open(os.devnull, os.O_RDWR)
    for source, standard in ((launch.log, 2), (nothing, 1), (nothing, 0)):
        os.dup2(source, standard)
    os.closerange(3, launch.pipe)
    os.closerange(launch.pipe + 1, os.sysconf("SC_OPEN_MAX"))
