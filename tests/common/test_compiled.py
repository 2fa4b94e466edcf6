import errno
import gc
import importlib
import os
import runpy
import sys

import numba
import numpy as np
import pytest

from nanoafe.common.compiled import address, call_at, compile_aside, compiled

SOURCE = """
from nanoafe.common.compiled import compiled, compiled_callback

@compiled(cache=False)
def add(x, y):
    return x + y

@compiled()
def double(x):
    return add(add(x, 0), x)

@compiled_callback("float64(float64)")
def triple(x):
    return 3 * x
"""


@pytest.fixture
def hits(tmp_path, monkeypatch):
    """Loads both functions as a new process would, and counts those that came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "two_kernels.py").write_text(SOURCE)

    def load():
        module = runpy.run_module("two_kernels", run_name=__name__)
        assert (module["double"](4), module["triple"].ctypes(4.0)) == (8, 12)
        return len(module["double"].stats.cache_hits) + module["triple"].cache_hits

    return load


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_damaged_machine_code_is_compiled_again(hits, tmp_path, suffix):
    assert (hits(), hits()) == (0, 2)
    for file in tmp_path.rglob(f"*.{suffix}"):
        data = file.read_bytes()
        file.write_bytes(data[:200] + bytes(500) + data[700:])
    assert (hits(), hits()) == (0, 2)


def test_a_full_disk_only_costs_time(hits, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert (hits(), hits()) == (0, 0)


@pytest.mark.usefixtures("hits")
def test_another_process_compiles_for_this_one(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    double = importlib.import_module("two_kernels").double
    del sys.modules["two_kernels"]
    compile_aside(double, 0)
    assert address(double, 0)
    assert (double(4), len(double.stats.cache_hits), len(double.stats.cache_misses)) == (8, 1, 0)


def test_a_function_is_called_at_its_address():
    @compiled(cache=False)
    def put(values, value):
        values[-1] = value

    @compiled(cache=False)
    def call(place, values):
        call_at(place, (values, 2.5))

    values = np.zeros(3)
    call(address(put, values, 0.0), values)
    assert values.tolist() == [0, 0, 2.5]


def test_garbage_is_collected_again_after_a_failed_compilation():
    with pytest.raises(numba.TypingError):
        compiled(cache=False)(lambda x: x.nothing)(1)
    assert gc.isenabled()
