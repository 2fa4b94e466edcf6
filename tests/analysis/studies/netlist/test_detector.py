"""The exported Verilog in Icarus and in Verilator's lint."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from nanoafe import Design, InputError, netlist
from nanoafe.digital.approximate.parameters import STAGES

OWN_CELLS = Path(__file__).parents[4] / "examples" / "own_cells.toml"


def design(*lsbs, **stages):
    bits = {
        stage: {"lsbs": n} | stages.get(stage, {}) for stage, n in zip(STAGES, lsbs, strict=True)
    }
    return Design().set({"approx": bits | {"cells": str(OWN_CELLS)}})


def run(folder, tool, *arguments):
    if not shutil.which(tool):
        pytest.skip(f"needs {tool}: apt-get install iverilog verilator")
    done = subprocess.run([tool, *arguments], cwd=folder, capture_output=True, text=True)
    return done.returncode, (done.stdout + done.stderr).strip()


def simulate(folder):
    assert run(folder, "iverilog", "-g2005", "-o", "sim", "testbench.v", "detector.v") == (0, "")
    return run(folder, "vvp", "sim")


def lint(folder):
    return run(folder, "verilator", "--lint-only", "-Wall", "detector.v")


@pytest.mark.parametrize(
    ("chosen", "seconds"),
    [
        (design(0, 0, 0, 0, 0), 15),
        (design(8, 8, 4, 8, 16), 60),
        (design(12, 11, 8, 18, 10), 15),
        (design(10, 10, 3, 9, 16, derivative={"adder": "ApproxAdd1"}), 15),
    ],
)
def test_the_verilog_is_bit_exact_on_a_record(chosen, seconds, data, tmp_path):
    netlist("detector", chosen, out=tmp_path, recording=data / "mitdb" / "208", duration=seconds)
    assert simulate(tmp_path) == (0, f"PASS: {200 * seconds} samples")


@pytest.mark.filterwarnings("ignore:Samples overflowed")
def test_every_kind_of_cell_passes_the_lint_and_is_bit_exact_when_words_overflow(tmp_path):
    chosen = design(
        *(5, 2, 32, 19, 1),
        lowpass={"adder": "ApproxAdd2", "multiplier": "AppMultV2"},
        highpass={"adder": "ApproxAdd3"},
        squarer={"adder": "LowerOr", "multiplier": "AppMultV2"},
        integrator={"adder": "ApproxAdd4"},
        derivative={"adder": "ApproxAdd1"},
    )
    volts = np.random.default_rng(0).uniform(-6e-3, 6e-3, 600)
    netlist("detector", chosen, out=tmp_path, recording=volts, fs=200, unit="V")
    assert simulate(tmp_path) == (0, "PASS: 600 samples")
    assert lint(tmp_path) == (0, "")


def test_the_command_writes_a_testbench_that_sees_one_wrong_bit(command, tmp_path):
    bits = "approx.highpass.lsbs=6"
    done = command("netlist", "detector", "--set", bits, "--duration", "3", "--out", tmp_path)
    printed = command("netlist", "detector", "--set", bits).stdout
    assert not done.stdout
    assert printed == (tmp_path / "detector.v").read_text()
    assert "HIGHPASS_LSBS = 6," in printed
    assert lint(tmp_path) == (0, "")
    vectors = np.loadtxt(tmp_path / "vectors.txt", int)
    vectors[-1, -1] ^= 1
    np.savetxt(tmp_path / "vectors.txt", vectors, "%d")
    code, printed = simulate(tmp_path)
    assert code
    assert "FAIL at line 600: energy" in printed


@pytest.mark.parametrize(
    ("block", "options", "words"),
    [
        ("detecter", {}, "Did you mean 'detector'"),
        ("detector", {"level": "transistor"}, "no --level"),
        ("detector", {"duration": 5}, "Give --out"),
        ("lna", {"out": "lna"}, "for the detector"),
    ],
)
def test_options_that_do_not_apply_are_refused(block, options, words):
    with pytest.raises(InputError, match=words):
        netlist(block, **options)


def test_more_bits_than_a_stage_has_are_refused_with_its_width():
    with pytest.raises(InputError, match=r"squarer.*32 bits"):
        design(0, 0, 0, 33, 0)


def test_the_results_of_a_search_are_not_replaced(tmp_path):
    (tmp_path / "result.json").write_text("{}")
    with pytest.raises(InputError, match="holds a run's results"):
        netlist("detector", out=tmp_path, duration=3)
