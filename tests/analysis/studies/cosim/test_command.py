"""`nanoafe cosim` as a user runs it."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from nanoafe import Design, InputError
from nanoafe.analysis.studies.cosim.keys import keys_read


def test_record_103_without_its_annotations(cli, data, tmp_path):
    import wfdb

    for suffix in (".hea", ".dat"):
        shutil.copy(data / f"mitdb/103{suffix}", tmp_path)
    out = tmp_path / "run"
    result = cli("cosim", tmp_path / "103", "--out", out, "--samples", "--json").json
    assert result == json.loads((out / "result.json").read_text())
    assert result["format"] == 1
    assert result["score"] is None
    assert result["recording"]["channel"] == "MLII"
    assert result["afe_saving"] >= 1.7
    assert Design.load(out / "result.json") == Design()

    marks = wfdb.rdann(str(data / "mitdb/103"), "atr")
    beats_s = marks.sample[np.isin(marks.symbol, ["N", "A"])] / 360
    high = pd.read_csv(out / "modes.csv").query("mode == 'high'")
    inside = [((high.start_s <= t - 0.04) & (high.end_s >= t + 0.04)).any() for t in beats_s]
    assert np.mean(inside) >= 0.97
    beats = pd.read_csv(out / "beats.csv")
    assert list(beats) == ["time_s", "predicted_s", "anomaly"]
    assert len(beats) == result["beats"] == pytest.approx(len(beats_s), abs=2)
    assert len(np.load(out / "samples.npz")["input_v"]) == pytest.approx(650_000 / 0.36, abs=1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "lna.gian_db=30"], "lna.gain_db"),
        (["--set", "adc.bits=13"], "at most 12"),
        (["--set", "adc.bits"], "KEY=VALUE"),
        (["--set", "lna.current=300n"], "modes.high.current"),
        (["nowhere.csv"], "nowhere.csv"),
        (["--samples"], "--out"),
        (["--design", "x" * 300], "name too long"),
    ],
)
def test_bad_input_exits_2_with_a_sentence(command, arguments, message):
    done = command("cosim", *arguments, code=2)
    assert message in done.stderr
    assert not done.stdout


def test_a_missing_ngspice_exits_3(cli, tmp_path):
    done = cli("cosim", code=3, env={"NGSPICE_LIBRARY_PATH": str(tmp_path / "libngspice.so")})
    assert "ngspice" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_users_report_is_not_overwritten(command, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert "report.html" in command("cosim", "--out", tmp_path, code=2).stderr
    assert (tmp_path / "report.html").read_text() == "mine"


@pytest.mark.parametrize(
    ("changes", "hint"),
    [
        ({"process.corner": "ss"}, "fast.source=transistor"),
        ({"gmc.vgc": 0.2}, "measure gmc"),
        ({"sampler.divide": 2}, "policy=threshold"),
        ({"modes.low.bits": 5, "modes.high.bits": 8, "adc.bits": 7}, "modes.high.bits"),
        ({"controller.policy": "always_high", "modes.low.bits": 5}, "modes.high"),
        ({"controller.policy": "always_high", "modes.high.bits": 8, "adc.bits": 7}, "high.bits"),
        ({"controller.policy": "always_low", "predictor.power": "1u"}, "policy=qrs"),
        ({"controller.policy": "threshold", "sampler.hold": "5m"}, "method=tracking"),
        ({"mcu.fll_file": "fll.csv", "mcu.fll_time": 0}, "fll_file"),
    ],
)
def test_a_key_that_would_be_ignored_names_the_one_to_use(changes, hint):
    with pytest.raises(InputError, match=hint):
        keys_read(Design().set(changes), "fast").check(changes)
