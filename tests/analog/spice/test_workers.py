import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from nanoafe.analog.spice import Ac, Deck, Op, Transient, library, pool, run, sandbox, side_by_side
from nanoafe.common.errors import SimulatorError

ENDLESS = Transient(1e-6, 1e4, start_s=9999.99)
SCRIPT = """
from nanoafe.analog.spice import *
deck = Deck.load("checks/low_pass.cir")
print(run(deck, Ac(1e-6, 1e-6))["out"][0].real, flush=True)
"""


def unity_gain():
    return abs(run(Deck.load("checks/low_pass.cir"), Ac(1e-6, 1e-6))["out"][0])


def has_ended(process, within_s=20):
    deadline = time.monotonic() + within_s
    try:
        while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
            time.sleep(0.05)
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_an_unguarded_script_works_and_its_folders_spiceinit_is_not_run(tmp_path):
    marker = tmp_path / "ran"
    (tmp_path / ".spiceinit").write_text(f"* init\nshell touch {marker}\n")
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = os.environ | {"HOME": str(tmp_path), "SPICE_USERINIT_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (float(done.stdout), done.stderr) == (pytest.approx(1), "")
    assert not marker.exists()


def test_a_worker_is_warm_and_works_in_an_empty_folder():
    unity_gain()
    with pool.borrowed() as worker:
        assert worker.runs > 0
        assert list(Path(psutil.Process(worker.process.pid).cwd()).iterdir()) == []


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_daemonic_forked_child_gets_workers_of_its_own():
    unity_gain()
    with multiprocessing.get_context("fork").Pool(1) as children:
        assert children.apply(unity_gain) == pytest.approx(1)
    assert unity_gain() == pytest.approx(1)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_busy_workers_end_with_their_parent(how):
    code = SCRIPT + f"side_by_side(lambda _: run(deck, {ENDLESS!r}), [0, 1], jobs=2)"
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as parent:
        parent.stdout.readline()
        while len(workers := psutil.Process(parent.pid).children()) < 2:
            time.sleep(0.05)
        folder = Path(workers[0].cwd())
        time.sleep(0.2)
        parent.send_signal(how)
    assert all(map(has_ended, workers))
    assert not folder.exists()


def test_a_crash_is_an_error_and_the_next_run_works(low_pass):
    class Crash:
        def __reduce__(self):
            return signal.raise_signal, (signal.SIGKILL,)

    with pytest.raises(SimulatorError, match=r"crashed \(Killed"), pool.borrowed() as worker:
        worker.perform(Crash(), 60)
    assert run(low_pass, Op())["out"] == 0


def test_a_worker_lost_while_idle_is_replaced():
    with pool.borrowed() as worker:
        worker.wait_until_ready()
    worker.process.kill()
    worker.process.wait()
    assert unity_gain() == pytest.approx(1)


class Leak(int):
    """A job that leaves this many bytes in the worker."""

    def __reduce__(self):
        return eval, (f"lambda simulator, _: setattr(simulator, 'junk', b'x' * {int(self)})",)


def test_a_worker_retires_before_its_leak_matters():
    pool.stop_idle_workers()
    for leaks in (False, False, True):
        with pool.borrowed() as worker:
            worker.perform(Leak(50_000_000 * leaks), 60)
            worker.runs += 10**6
        assert (worker.process.poll() is not None) == leaks


def test_one_failure_stops_the_runs_beside_it(low_pass):
    def work(should_fail):
        if should_fail:
            raise KeyError("mine")
        run(low_pass, ENDLESS)

    with pytest.raises(KeyError, match="mine"):
        side_by_side(work, [False, True], jobs=2)


@pytest.mark.parametrize(
    "place",
    ["usr/lib64/libngspice.so.0", "opt/homebrew/lib/libngspice.0.dylib", "usr/lib/libngspice.so"],
)
def test_the_library_is_found_where_each_system_puts_it(tmp_path, monkeypatch, place):
    for name in ("NGSPICE_LIBRARY_PATH", "LD_LIBRARY_PATH", "CONDA_PREFIX", "HOMEBREW_PREFIX"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "venv"))
    (tmp_path / place).parent.mkdir(parents=True)
    (tmp_path / place).touch()
    assert library.find_library(tmp_path) == str(tmp_path / place)


def test_a_missing_or_broken_library_says_how_to_install_it(tmp_path, monkeypatch, low_pass):
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", str(tmp_path))
    with pytest.raises(SimulatorError, match=r"not at NGSPICE_LIBRARY_PATH.*apt install"):
        run(low_pass, Op())
    (tmp_path / "libngspice.so.0").write_text("not a library")
    with pytest.raises(SimulatorError, match=r"Cannot load.*apt install"):
        run(low_pass, Op())


FORKED = """
import json, os, signal, sys
from functools import partial
from pathlib import Path

import psutil

from nanoafe.analog.spice import pool, sandbox
from nanoafe.common.errors import SimulatorError

def crash(*_):
    os.kill(os.getpid(), signal.SIGSEGV)

with open("private", "w"):
    pool.start_early(2)
with pool.borrowed() as worker:
    seen = {"breaches": worker.perform(partial(sandbox.breaches, Path.cwd()), 60)}
    process = psutil.Process(worker.process.pid)
    seen["is_copy"] = process.cmdline() == psutil.Process().cmdline()
    seen["files"] = process.num_fds()
    seen["has_own_group"] = os.getpgid(process.pid) == process.pid
    try:
        worker.perform(crash, 60)
    except SimulatorError as error:
        seen["error"] = str(error)
with pool.borrowed() as worker:
    worker.wait_until_ready()
    seen["version"] = worker.version
print(json.dumps(seen))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
def test_a_forked_worker_is_as_separate_as_a_new_one(tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", FORKED], cwd=tmp_path)
    seen = json.loads(printed)
    assert (seen["is_copy"], seen["has_own_group"]) == (True, True)
    assert "crashed (Segmentation fault" in seen["error"]
    assert seen["version"] == pool.ngspice_version()
    with pool.borrowed() as new:
        assert seen["breaches"] == new.perform(partial(sandbox.breaches, tmp_path), 60)
        assert seen["files"] == psutil.Process(new.process.pid).num_fds()
