"""`approx` as a user runs it, and its choice in the loop."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from nanoafe import Design, InputError, approx, cosim, read_recording
from nanoafe.analysis.studies.approx.options import keys_read
from nanoafe.analysis.studies.approx.quality import Comparison
from nanoafe.analysis.studies.approx.signals import digitise
from nanoafe.analysis.studies.cosim.keys import keys_read as loop_keys_read
from nanoafe.digital.approximate.cells import ALL_EXACT, PUBLISHED
from nanoafe.recordings.excerpt import open_excerpt
from nanoafe.recordings.synthetic import synthetic_ecg

OWN_CELLS = Path(__file__).parents[4] / "examples" / "own_cells.toml"
ADDER = '[adders.Mine]\ntable = "00 10 10 01 10 01 01 11"\narea_um2 = 1\ndelay = 0\nenergy = "1fJ"'


@pytest.fixture(scope="module")
def grid():
    return approx(search="grid", duration=20)


@pytest.fixture(scope="module")
def weak():
    ecg = synthetic_ecg(20, seed=1)
    return read_recording(0.12 * ecg.signal_v, fs=ecg.fs_hz, unit="V")


@pytest.fixture(scope="module")
def tested(weak):
    return approx(duration=20, test=weak)


def test_the_grid_picks_its_cheapest_design_that_meets_the_constraints(grid):
    steps = range(0, 17, 2)
    assert [d["lsbs"] for d in grid.designs] == [[a, b, 0, 0, 0] for a in steps for b in steps]
    passing = [d for d in grid.designs if d["psnr_db"] >= 15 and d["peak_accuracy"] == 1]
    assert 1 < len(passing) < 81
    assert grid.best["energy_reduction"] == max(d["energy_reduction"] for d in passing)
    assert grid.best["energy_reduction"] > grid.best["chain_energy_reduction"] > 1
    first = grid.to_dict()["designs"][0]
    assert (first["energy_reduction"], first["ssim"], first["psnr_db"]) == (1, 1, None)


def test_the_three_phase_search_comes_near_the_grid_with_few_designs(grid, tested):
    assert len(tested.designs) == grid.three_phase["designs_tried"] < 20
    assert tested.best["lsbs"] == grid.three_phase["lsbs"]  # which saw no test recording
    assert tested.best["energy_reduction"] > 0.85 * grid.best["energy_reduction"]


def test_wider_searches_save_more_of_the_whole_chain(grid):
    processing, combined = (approx(search=s, duration=20) for s in ("processing", "combined"))
    pareto = approx(search="pareto", duration=20, budget=80)
    assert (len(processing.designs), len(pareto.designs)) == (135, 80)
    alone = max(result.best["chain_energy_reduction"] for result in (grid, processing))
    assert alone < combined.best["energy_reduction"] < pareto.best["energy_reduction"]


def test_constraints_that_nothing_meets_return_the_accurate_design():
    result = approx(duration=20, min_psnr=200)
    assert (result.best["lsbs"], result.best["energy_reduction"]) == ([0] * 5, 1)
    assert "accurate design is returned" in result.warnings[0]


def test_psnr_is_taken_after_the_high_pass_against_its_swing():
    design = Design().set({"approx.lowpass.lsbs": 10, "approx.squarer.lsbs": 30})
    signal = digitise(open_excerpt(synthetic_ecg(20)), 5.12e-3)
    comparison, choice = Comparison([signal], design), PUBLISHED.choice(design.approx)
    exact, rough = (comparison.run(signal, c).outputs[1][21:4021] for c in (ALL_EXACT, choice))
    psnr_db = 20 * np.log10(np.ptp(exact) / np.sqrt(np.mean((exact - rough) ** 2.0)))
    assert comparison.quality(choice).psnr_db == pytest.approx(psnr_db)


def test_the_test_recordings_score_the_choice(tested, weak):
    test, beats = tested.best["test"], tested.recordings[1]["beats"]
    assert test["peak_accuracy"] == (beats - test["missed_beats"]) / (beats + test["extra_beats"])
    assert len(tested.to_pandas("lost_beats")) == test["missed_beats"] + test["extra_beats"] > 0
    assert "on the test recordings" in tested.warnings[-1]
    assert tested.plot("Missed").axes
    with pytest.raises(InputError, match="both searched"):
        approx(weak, test=[weak])


def test_overflow_is_counted_and_gaps_are_bridged():
    ecg = synthetic_ecg(20)
    volts = 8 * ecg.signal_v
    volts[5000:5100] = np.nan
    result = approx(volts, fs=ecg.fs_hz, unit="V", search="none")
    assert result.best["overflows"] > 0
    assert any(re.search(r"overflowed.* \d+ in the input", text) for text in result.warnings)
    roomy = Design().set({"approx.full_scale": "20mV"})
    assert approx(volts, roomy, fs=ecg.fs_hz, unit="V", search="none").best["overflows"] == 0


def test_own_cells_join_the_search():
    design = Design().set({"approx.cells": str(OWN_CELLS)})
    result = approx(None, design, duration=20, adders="loweror", multipliers="NoLowBit")
    assert result.best["energy_reduction"] > 1
    assert (result.best["adder"][1], result.best["multiplier"][1]) == ("LowerOr", "NoLowBit")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 1", "no cell"),
        ("[adders", "not valid TOML"),
        ("adders = 3", "a table of its own"),
        (ADDER.replace("adders", "adder"), "Did you mean 'adders'"),
        (ADDER.replace("Mine", "approxadd1"), "is taken"),
        (ADDER.replace(" 11", ""), "8 pairs"),
        (ADDER.replace(" 11", " 12"), "8 pairs"),
        (ADDER.replace("delay = 0", ""), "delay is missing"),
        (ADDER.replace('"1fJ"', "0.409"), "0.025fJ"),
        (ADDER.replace('"1fJ"', '"-1fJ"'), "outside 0"),
        (ADDER.replace("adders", "multipliers"), "4 rows"),
    ],
)
def test_a_malformed_cell_table_is_a_clear_error(tmp_path, text, message):
    (tmp_path / "cells.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        approx(design=Design().set({"approx.cells": str(tmp_path / "cells.toml")}))


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"approx.squarer.lsbs": 33}, {}, "the word has 32 bits"),
        ({"approx.lowpass.adder": "ApproxAdd9"}, {}, "approx.lowpass: Unknown adder"),
        ({}, {"search": "gird"}, "Did you mean 'grid'"),
        ({}, {"search": "grid", "stages": "all"}, "its own stages"),
        ({}, {"stages": "notch"}, "Unknown stage"),
        ({}, {"budget": 10}, "for --search pareto"),
        ({}, {"min_accuracy": 99}, "from 0 to 1"),
        ({}, {"duration": 1}, "3 s to"),
        ({}, {"recording": np.zeros(5000), "fs": 200, "unit": "mV"}, "finds no beat"),
    ],
)
def test_bad_input(changes, options, message):
    with pytest.raises(InputError, match=message):
        approx(design=Design().set(changes), **options)


def test_keys_that_would_be_ignored_are_refused():
    keys_read("grid", None, None, None).check(["approx.lowpass.adder", "approx.squarer.lsbs"])
    for key in ("approx.lowpass.lsbs", "approx.integrator.multiplier", "lna.current"):
        with pytest.raises(InputError, match=f"would ignore {key}"):
            keys_read("grid", None, None, None).check([key])
    with pytest.raises(InputError, match=r"approx\.enabled=true"):
        loop_keys_read(Design(), "fast").check(["approx.lowpass.lsbs"])


def test_the_saved_choice_is_the_detector_of_the_loop(command, tmp_path):
    done = command("approx", "--duration", 20, "--stages", "all", "--out", tmp_path, "--json")
    best = done.json["best"]
    assert json.loads((tmp_path / "result.json").read_text())["best"] == best
    assert len(pd.read_csv(tmp_path / "designs.csv")) == len(done.json["designs"])
    assert "Resilience of each stage" in (tmp_path / "report.html").read_text(encoding="utf-8")

    chosen = Design.load(tmp_path / "design.toml")
    exact = Design().set({"approx.enabled": True})
    broken = exact.set({"approx.highpass.lsbs": 32, "approx.highpass.adder": "ApproxAdd2"})
    run = cosim(design=exact, duration=30)
    assert run.score.sensitivity == run.score.precision == 1
    assert "its leakage alone would be about 89.4 nW" in " ".join(run.warnings)  # as synthesised
    assert cosim(design=broken, duration=10).score.sensitivity < 0.9
    steady = [
        cosim(design=design.set({"controller.policy": "always_high"}), duration=10).power_w.dsp
        for design in (exact, chosen)
    ]
    assert steady[1] > exact.detector.power
    saved_w = done.json["accurate"]["power_w"] - best["power_w"]
    assert (steady[0] - steady[1]) / saved_w == pytest.approx(1)


def test_the_accurate_design_on_mit_bih(data):
    design, paths = Design(), sorted((data / "mitdb").glob("*.hea"))
    signals = [digitise(open_excerpt(path, 300, 100), 5.12e-3) for path in paths]
    score = Comparison(signals, design).quality(ALL_EXACT).score
    assert min(score.sensitivity, score.precision) > 0.99


def test_a_rate_and_unit_describe_only_the_recordings_without_their_own(data):
    records = [data / "nsrdb" / "16265m.mat", data / "mitdb" / "100"]
    result = approx(records, search="none", channel=0, fs=128, unit="5uV", duration=20)
    assert [(r["fs_hz"], r["unit"]) for r in result.recordings][1] == (360, "mV")
    assert result.recordings[0]["fs_hz"] == 128
