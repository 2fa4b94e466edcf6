"""A worker process: it runs the jobs that arrive on its pipe, and ends when its parent does."""

import gc
import os
import shutil
import sys
import threading
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING

from ...common.errors import NanoafeError, SimulatorError
from .library import HOW_TO_INSTALL
from .sandbox import confine

if TYPE_CHECKING:
    from .simulator import Simulator

# A .spiceinit of our own keeps ngspice from running the one in the user's home.
# The memory check and the "reference value" each cost a system call at every point.
_SETTINGS = """* nanoafe
set num_threads=1
set no_mem_check
set norefvalue
set measureprec=15
"""


def serve(pipe: Connection, library: str, kind: str) -> None:
    """Answer each job with `("done", result)` or `("failed", error)`."""
    try:
        simulator = None if kind == "python" else _start_ngspice(pipe, library, kind != "plain")
        pipe.send(("done", simulator and simulator.version))
        while True:
            pipe.send(("done", pipe.recv()(simulator, pipe)))
    except NanoafeError as error:
        pipe.send(("failed", error))


def _start_ngspice(pipe: Connection, library: str, streaming: bool) -> "Simulator":
    from .simulator import Simulator

    settings = Path(".spiceinit")
    settings.write_text(_SETTINGS)
    try:
        simulator = Simulator(library, streaming)
    except (OSError, AttributeError) as error:
        cause = str(error).partition(".  Additionally")[0].rpartition(": ")[2]
        raise SimulatorError(
            f"Cannot load ngspice's shared library {library!r}: {cause}. {HOW_TO_INSTALL}"
        ) from None
    settings.unlink()
    if streaming:
        import_module(".sources", __package__)  # while numba can still store its machine code
    confine(str(Path.cwd()))
    simulator.on_error = lambda error: pipe.send(("failed", error))  # the parent then ends us
    return simulator


def _follow(parent: int, folder: str, finished: threading.Event) -> None:
    """Clear up after the last job, or after a parent killed mid-run.

    This thread starts before the main one is confined, so it alone may remove the folder.
    """
    while os.getppid() == parent and not finished.wait(0.25):
        pass
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def main(descriptor: str, parent: str, folder: str, library: str, kind: str) -> None:
    """Serve until the pipe closes or the parent ends, and then end the process."""
    gc.set_threshold(100_000)  # imports make many lasting objects, which the default rescans often
    finished = threading.Event()
    follower = threading.Thread(target=_follow, args=(int(parent), folder, finished), daemon=True)
    follower.start()
    with suppress(EOFError, ConnectionError):
        serve(Connection(int(descriptor)), library, kind)
    finished.set()
    follower.join()


if __name__ == "__main__":
    main(*sys.argv[1:])
