import os
import resource
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

from nanoafe import sweep

SLOW = (".tran 1u 3m", ".meas tran level avg v(out)")
OVER = {"top": "1k:3k:60"}


def start(deck, *options, **process):
    command = [Path(sys.executable).with_name("nanoafe"), "sweep", deck, "--over", "top=1k:3k:60"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return psutil.Popen([*command, *options], **pipes, **process)


def stored_points():
    with suppress(sqlite3.Error, StopIteration):
        file = next(Path(os.environ["NANOAFE_CACHE"]).glob("*.sqlite"))
        with closing(sqlite3.connect(file)) as database:
            return sum(b"level" in row[0] for row in database.execute("SELECT value FROM results"))
    return 0


def wait_for_a_batch(process):
    while not stored_points():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)


def is_right(result):
    table = result.to_pandas()
    return list(table["level"]) == pytest.approx(list(2e3 / (table["top"] + 1e3)), rel=1e-5)


def test_only_what_changed_is_run_again(divider, tmp_path):
    (tmp_path / "load.inc").write_text("R3 out 0 1k")
    deck = divider(".include load.inc", ".op")
    assert sweep(deck, over={"top": "1k:3k:3"}).cached == 0
    assert sweep(deck, over={"top": "1k:3k:5"}).cached == 3
    (tmp_path / "load.inc").write_text("* only a remark is new\nR3 out 0 1k")
    assert sweep(deck, over={"top": "1k"}).cached == 1
    assert sweep(deck, over={"top": "1k"}, fixed={"v1": 3}).cached == 0
    (tmp_path / "load.inc").write_text("R3 out 0 250")
    edited = sweep(deck, over={"top": "1k"})
    assert (edited.cached, edited.to_pandas()["v(out)"][0]) == (0, pytest.approx(1 / 3))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_sweep_keeps_its_batches_and_leaves_no_process(divider, how):
    deck = divider(*SLOW)
    with start(deck, "--jobs", "2") as process:
        wait_for_a_batch(process)
        workers = process.children()
        process.send_signal(how)
        told = process.communicate()[1]
    assert b"Traceback" not in told
    assert (b"Run it again" in told, process.returncode == 130) == (how == signal.SIGINT,) * 2
    finished = stored_points()
    resumed = sweep(deck, over=OVER)
    assert 0 < resumed.cached == finished < 60
    assert is_right(resumed)
    _, left = psutil.wait_procs(workers, timeout=0.5)
    assert workers
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in left)


def test_the_loss_of_a_worker_loses_no_point(divider):
    deck = divider(*SLOW)
    with start(deck, "--jobs", "1") as process:
        wait_for_a_batch(process)
        process.children()[0].kill()
        process.communicate()
    again = sweep(deck, over=OVER)
    assert (process.returncode, again.cached, again.failed) == (0, 60, 0)
    assert is_right(again)


def test_two_runs_share_a_cache(divider):
    deck = divider(*SLOW)
    with start(deck) as other:
        assert is_right(sweep(deck, over=OVER))
        other.communicate()
    assert (other.returncode, stored_points()) == (0, 60)


def test_a_cache_too_small_for_the_sweep_costs_no_result(divider, monkeypatch):
    monkeypatch.setenv("NANOAFE_CACHE_BYTES", "40k")
    result = sweep(divider(".op"), over={"top": "1k:3k:500"})
    assert result.to_pandas()["v(out)"].notna().all()
    assert sweep(divider(".op"), over={"top": "1k:3k:500"}).cached < 500


def test_a_full_disk_or_a_damaged_cache_loses_no_result(divider, tmp_path):
    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    deck = divider(".tran 1m 2m", SLOW[1])
    saved = sweep(deck, over={"top": "1k,3k"}).save(tmp_path / "run")
    before = {file: file.read_bytes() for file in saved.iterdir()}
    with start(deck, "--jobs", "1", "--out", saved, preexec_fn=fill_the_disk) as process:
        printed, complaint = process.communicate()
    assert b"60 of 60 points gave results" in printed
    assert b"error: Cannot write" in complaint
    assert {file: file.read_bytes() for file in saved.iterdir()} == before
    assert sweep(deck, over=OVER).cached == 2
    [cache] = (tmp_path / "cache").glob("*.sqlite")
    cache.write_bytes(cache.read_bytes().replace(b'"level": 0.', b'"level": 9.'))
    assert is_right(sweep(deck, over=OVER))
