import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import nanoafe as afe
from nanoafe.analysis.studies.size.search import BudgetSpentError, Score, search

# v(out) = Σ i·r. The least total of 1/r for v(out) ≤ 6 V has r ∝ 1/√i, and is (Σ √i)² / 6.
STACK = """three resistors, each with its own current
.param scale=1
I1 0 a {1m*scale}
R1 a 0 1k
I2 0 b {4m*scale}
R2 b 0 1k
I3 0 c {9m*scale}
R3 c 0 1k
B1 out 0 v=v(a)+v(b)+v(c)
B2 siemens 0 v=1m*{scale}*(1/v(a)+4/v(b)+9/v(c))
.op
"""
RANGES = dict.fromkeys(("r1", "r2", "r3"), "10:100k:log")
LEAST = {"vary": RANGES, "minimise": "v(siemens)", "maximum": {"v(out)": 6}}


@pytest.fixture
def stack(tmp_path, monkeypatch):
    monkeypatch.setenv("NANOAFE_CACHE", str(tmp_path / "cache"))
    (tmp_path / "stack.cir").write_text(STACK)
    return tmp_path / "stack.cir"


def plain_ngspice(deck, name):
    printed = subprocess.run(
        ["ngspice", "-b", deck], capture_output=True, text=True, cwd="/"
    ).stdout
    return float(re.search(rf"^\s*{name}\s+(\S+)", printed, re.MULTILINE)[1])


def test_it_reaches_a_closed_form_at_the_worst_corner(stack, tmp_path):
    result = afe.size(stack, **LEAST, over={"scale": [2, 1]}, budget=150)
    assert result.best["v(siemens)"] == pytest.approx(12e-3, rel=0.02)
    assert [result.best[key] for key in RANGES] == pytest.approx([500, 250, 500 / 3], rel=0.1)
    assert 5.9 < result.best["v(out)"] <= 6
    assert result.specs[0].worst_at == {"scale": 2}
    assert (result.evaluations, result.check_error, result.converged) == (150, 0, True)
    assert next(iter(result.influence)) == "r3"  # it carries half of the voltage
    assert result.influence["r3"]["v(out)"] > 0 > result.influence["r3"]["v(siemens)"]
    points = result.to_pandas()
    assert len(points) == 300
    assert (points["passed"] == (points["v(out)"] <= 6)).all()
    sized = result.save(tmp_path / "out") / "sized.cir"
    assert plain_ngspice(sized, "out") == pytest.approx(result.best["v(out)"] / 2, rel=1e-5)


def test_the_sized_deck_keeps_its_comments_and_finds_its_includes(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "top.inc").write_text(
        "* the upper half\n.include value.inc\nR1 a b {top}\n"
    )
    (tmp_path / "parts" / "value.inc").write_text(".param other=1\n+ top=1k\n")
    (tmp_path / "parts" / "low.inc").write_text("R2 b 0 1k tc1=0.01\n")
    deck = "divider\n.include parts/top.inc\n.include parts/low.inc\nV1 a 0 1 ; a cell\n.op\n.end\n"
    (tmp_path / "deck.cir").write_text(deck)
    goal = {"minimise": "top", "maximum": {"v(b)": 0.25}, "fixed": {"temp": 127}, "budget": 30}
    result = afe.size(tmp_path / "deck.cir", vary={"top": (1e3, 1e4)}, **goal)
    assert result.best["top"] == pytest.approx(6e3, rel=0.01)
    out = result.save(tmp_path / "out")
    assert plain_ngspice(out / "sized.cir", "b") == pytest.approx(0.25, rel=0.01)
    assert "V1 a 0 1 ; a cell" in (out / "sized.cir").read_text()
    assert sorted(path.name for path in out.glob("*.inc")) == ["top.inc", "value.inc"]
    assert (tmp_path / "deck.cir").read_text() == deck


def test_a_measure_that_the_goal_does_not_name_may_fail(tmp_path):
    (tmp_path / "rc.cir").write_text(
        "An RC filter\n.param r=1k\nV1 in 0 ac 1\nR1 in out {r}\nC1 out 0 1u\n.ac dec 10 1 1k\n"
        ".meas ac gain_db find vdb(out) at=1\n.meas ac edge_hz when vdb(out)=-3\n"
    )
    # Below 159 ohms, the edge lies beyond the sweep.
    goal = {"vary": {"r": "10:10k:log"}, "minimise": "r", "minimum": {"gain_db": -1}}
    result = afe.size(tmp_path / "rc.cir", **goal, budget=30, jobs=1)
    assert (result.best["r"], result.failed) == (pytest.approx(10), 0)


def test_a_design_that_fails_to_simulate_is_never_the_best(tmp_path):
    (tmp_path / "rc.cir").write_text(
        "low pass\nV1 in 0 ac 1\nR1 in out 1k\nC1 out 0 1u\n.ac dec 50 10 1k\n"
        ".meas ac corner when vdb(out)=-3.0103\n"
    )
    result = afe.size(tmp_path / "rc.cir", vary={"r1": "10:10k:log"}, maximise="corner", budget=60)
    assert 800 < result.best["corner"] <= 1e3  # above it, the analysis never sees the corner
    assert result.failed > 0
    assert any("count as infeasible" in warning for warning in result.warnings)


def test_when_nothing_passes_it_exits_1_with_the_nearest(cli, stack):
    study = stack.with_name("study.toml")
    study.write_text(
        'format = 1\ntarget = "stack.cir"\nminimise = "r1"\nbudget = 40\n'
        '[vary]\nr1 = ["1k", "2k"]\n[specs]\n"v(b)" = { max = 100 }\n"v(a)" = { min = 4 }\n'
    )
    printed = cli("size", study, "--vary", "r2=1k:2k", "r3=1k:2k:log", "--json", code=1).json
    assert (printed["best"], printed["binding"]) == (None, "v(a)")
    assert printed["nearest"]["r1"] == pytest.approx(2e3, rel=0.01)
    assert printed["specs"][0]["margin"] == pytest.approx(-0.5, rel=0.01)
    with pytest.raises(afe.InputError, match="Run it with size"):
        afe.sweep(study, over={"r2": "1k,2k"})


def test_a_killed_run_resumes_from_what_it_had(stack, tmp_path):
    stack.write_text(STACK.replace(".op", ".tran 1u 2m\n.meas tran level avg v(out)"))
    options = ["--vary", "r1=1k:9k", "--minimise", "level", "--budget", "60", "--jobs", "1"]
    process = psutil.Popen([Path(sys.executable).with_name("nanoafe"), "size", stack, *options])
    while not any(b"level" in file.read_bytes() for file in tmp_path.glob("cache/*.sqlite")):
        assert process.poll() is None
        time.sleep(0.01)
    time.sleep(0.2)
    process.kill()
    process.wait()
    goal = {"vary": {"r1": "1k:9k"}, "minimise": "level", "budget": 60}
    resumed, again = afe.size(stack, **goal), afe.size(stack, **goal)
    assert resumed.cached > 0
    assert again.cached == again.evaluations == resumed.evaluations
    assert again.best == resumed.best


def test_a_block_is_written_as_a_design(tmp_path):
    goal = {"minimise": "adc.bits", "maximum": {"lsb_v": "26m"}, "budget": 10}
    result = afe.size("adc", vary={"adc.bits": "5:6"}, fixed={"adc.sample_rate": 500}, **goal)
    assert (result.best["adc.bits"], result.evaluations) == (6, 2)
    sized = afe.Design.load(result.save(tmp_path) / "sized.toml")
    assert sized == result.design == afe.Design(adc=afe.SarAdc(bits=6, sample_rate=500))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"vary": {"r1": "2k:1k"}}, "reversed"),
        ({"vary": {"r1": "1k:1000"}}, "empty"),
        ({"vary": {"r1": "1k:"}}, "not a range"),
        ({"vary": {"r1": "1k:2k:5"}}, "not a range"),
        ({"vary": {"r1": "0:1k:log"}}, "cross zero"),
        ({"vary": {"r11": "1:2"}}, "Did you mean 'r1'"),
        ({"vary": {}}, "nothing to size"),
        ({"minimise": "v(simens)"}, r"Did you mean 'v\(siemens\)'"),
        ({"maximise": "r1"}, "one objective"),
        ({"over": {"r1": "1,2"}}, "is varied"),
        ({"budget": 3}, "budget"),
    ],
)
def test_bad_input_names_its_cause(stack, change, cause):
    with pytest.raises(afe.InputError, match=cause):
        afe.size(stack, **LEAST | change)


def test_a_blocks_unknown_measure_is_refused_before_any_point():
    with pytest.raises(afe.InputError, match="Did you mean 'power_w'"):
        afe.size("adc", vary={"adc.bits": "5:9"}, minimise="powr_w", time_limit=1e-9)


@pytest.mark.parametrize("count", [2, 8])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_comes_within_2_percent_in_400_designs(count, seed):
    """The least Σx with Σ(k²/x) ≤ Σk is Σk. A third of the first variable's range fails."""
    weights, seen = np.arange(1.0, count + 1), {}

    def score(place):
        if len(seen) >= 400:
            raise BudgetSpentError
        x = 1e-2 * 1e5**place + (np.nan if place[0] > 0.67 else 0)
        margin = 1 - np.sum(weights**2 / x) / weights.sum()
        return seen.setdefault(tuple(place), Score(x.sum(), np.array([margin])))

    search(lambda places: list(map(score, places)), np.zeros(count, bool), 400, seed)
    shortfall, cost = min(found.rank for found in seen.values())
    assert (shortfall, cost) == (0, pytest.approx(weights.sum(), rel=0.02))


def test_the_sized_deck_finds_a_nested_include_that_lies_beside_the_original(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "outer.inc").write_text(".include load.inc\n")
    (tmp_path / "sub" / "load.inc").write_text("R1 a 0 5k\n")
    (tmp_path / "load.inc").write_text("R1 a 0 1k\n")
    deck = tmp_path / "deck.cir"
    deck.write_text("t\nI1 0 a 1m\n.include sub/outer.inc\n.control\nop\nprint v(a)\n.endc\n")
    result = afe.size(deck, vary={"i1": "1m:2m"}, maximise="v(a)", budget=12, jobs=1)
    out = result.save(tmp_path / "out")
    done = subprocess.run(["ngspice", "-b", "sized.cir"], cwd=out, capture_output=True, text=True)
    volts = float(done.stdout.partition("v(a) =")[2].split()[0])
    assert volts == pytest.approx(1e3 * result.best["i1"], rel=1e-5)
    assert result.check_error == pytest.approx(0, abs=1e-5)
