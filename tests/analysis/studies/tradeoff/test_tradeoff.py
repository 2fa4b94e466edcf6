import json
import math
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from nanoafe import Design, InputError, compare, cosim, measure, tradeoff
from nanoafe.analysis.studies.cosim import held
from nanoafe.analysis.studies.cosim.setting import Setting
from nanoafe.analysis.studies.sweep.specs import Spec
from nanoafe.analysis.studies.tradeoff import confirm
from nanoafe.analysis.studies.tradeoff.figures import SettingStudy
from nanoafe.analysis.studies.tradeoff.search import Search
from nanoafe.analysis.studies.tradeoff.space import read_space

SMALL = {"lna.current": "100n,675n", "lna.gain_db": "35,43", "adc.bits": "8,9"}
ONE = {"lna.current": "100n", "lna.gain_db": 43, "adc.bits": 9, "adc.sample_rate": "1k"}
QUIET = {"noise_vrms": "5u"}
SOFT = """\
.subckt amplifier a b p n supply clk tail gain
Iq supply 0 1u
Ein x 0 a b 1
Rpole x y 100k
Cpole y 0 1n
Bp p 0 v=v(supply)/2 + 0.3*tanh(28*v(y)/0.3)
Bn n 0 v=v(supply) - v(p)
.ends
"""


@pytest.fixture(scope="module", autouse=True)
def short_confirmation():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(confirm._NOISE_S, "macro", 0.2)
        yield


@pytest.fixture(scope="module")
def result():
    return tradeoff(over=SMALL, maximum=QUIET)


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("tradeoff"))


@pytest.fixture(scope="module")
def exhaustive():
    """Every rate in steps of 50 Hz, up to the highest that shares one bench of the ADC."""
    space = read_space(Design(), SMALL | {"adc.sample_rate": "500:5000:91"}, {})
    return SettingStudy(Design(), space, None, 0).fill(space)


@pytest.mark.parametrize(
    ("noise_v", "range_v", "bps"),
    [(4.2e-6, 0, 1e6), (5e-6, 0, 1e6), (5e-6, 0, 21e3), (7e-6, 6e-3, 1e6), (9e-6, 0, 1e6)],
)
def test_the_search_finds_what_an_exhaustive_grid_does(exhaustive, noise_v, range_v, bps):
    passing = [
        point
        for point in exhaustive
        if point.worst("noise_vrms") <= noise_v
        and point.worst("input_range_v") >= range_v
        and point.worst("data_rate_bps") <= bps
    ]
    specs = [
        Spec("noise_vrms", None, noise_v),
        Spec("input_range_v", range_v, None),
        Spec("data_rate_bps", None, bps),
    ]
    space = read_space(Design(), SMALL, {})
    found = Search(SettingStudy(Design(), space, None, 0), specs).cheapest(space)
    assert found.setting == min(passing, key=lambda point: point.worst("power_w")).setting


def test_a_spec_on_the_ecg_is_searched_as_exactly():
    over = {"lna.current": "100n", "lna.gain_db": "35,43", "adc.bits": "8,9"}
    found = tradeoff(
        over=over, fixed={"adc.sample_rate": "1k"}, minimum={"snr_db.qrs": 29}, duration=10
    )
    steady = Design().set({"modes.high.current": "100n", "controller.policy": "always_high"})
    runs = {
        (gain, bits): cosim(None, steady.set({"lna.gain_db": gain, "adc.bits": bits}), duration=10)
        for gain, bits in product((35, 43), (8, 9))
    }
    passing = {key: run for key, run in runs.items() if run.snr_db.qrs >= 29}
    assert 0 < len(passing) < len(runs)
    key = min(passing, key=lambda key: (key[1], -key[0]))
    assert (found.best["lna.gain_db"], found.best["adc.bits"]) == key
    assert found.best["snr_db.qrs"] == pytest.approx(runs[key].snr_db.qrs)
    assert found.best["score.sensitivity"] == runs[key].score.sensitivity
    assert found.confirmation.ok
    assert found.confirmation.checks[-1].name == "beat_height_v"
    assert found.plot("SNR").axes[0].lines


def test_the_gain_rises_to_the_edge_of_the_input_range():
    space = read_space(Design(), {}, {key: ONE[key] for key in ONE if key != "lna.gain_db"})
    space = replace(space, values={**space.values, "lna.gain_db": (35.0, 43.0)})
    search = Search(SettingStudy(Design(), space, None, 0), [Spec("input_range_v", 7e-3, None)])
    # The macro amplifier clips at 0.7 V, which is 7 mV at 40 dB.
    assert search.with_highest_gain(space).values["lna.gain_db"] == pytest.approx(
        (35, 40, 43), abs=0.15
    )


def test_the_adcs_noise_is_its_closed_form(result):
    for row in result.to_pandas().to_dict("records"):
        gain, in_band = 10 ** (row["lna.gain_db"] / 20), 250 / (row["adc.sample_rate"] / 2)
        step = 1.6 / 2 ** row["adc.bits"] / gain
        quantisation, comparator = step * (in_band / 12) ** 0.5, 0.42e-3 / gain * in_band**0.5
        assert row["noise_vrms.quantisation"] == pytest.approx(quantisation, rel=0.01)
        assert row["noise_vrms.comparator"] == pytest.approx(comparator, rel=0.02)
        parts = {k.split(".")[1]: v for k, v in row.items() if k.startswith("noise_vrms.")}
        assert row["noise_vrms"] == pytest.approx(math.hypot(*parts.values()))
        assert parts[row["limited_by"]] == max(parts.values())


def test_nothing_beats_the_front_and_it_beats_all_else(result):
    points = result.to_pandas()
    power, noise = points["power_w"].to_numpy(), points["noise_vrms"].to_numpy()
    beaten = [((power < p * 1.0001) & (noise < n)).any() for p, n in zip(power, noise, strict=True)]
    assert points["pareto"].tolist() == [not each for each in beaten]


def test_the_saved_design_gives_the_same_figures_in_other_commands(result, saved):
    design, best = Design.load(saved / "design.toml"), result.best
    sheet, run = measure("lna", design), cosim(design=design, duration=5)
    assert best["noise_vrms"] <= 5e-6
    assert sheet.noise_budget.total_vrms == pytest.approx(best["noise_vrms"], rel=1e-3)
    assert (sheet.power_w, sheet.nef) == pytest.approx((best["lna_power_w"], best["nef"]))
    assert measure("adc", design).power_w == pytest.approx(best["adc_power_w"], rel=0.08)
    assert run.power_w.lna + run.power_w.adc == pytest.approx(best["power_w"], rel=0.005)
    assert compare(design=design, duration=10).to_dict()["design"] == design.model_dump(mode="json")


def test_the_report_and_tables_are_saved(result, saved):
    assert json.loads((saved / "result.json").read_text())["confirmation"]["ok"]
    assert pd.read_csv(saved / "points.csv").query("passed")["power_w"].min() == pytest.approx(
        result.best["power_w"]
    )
    assert "amplifier&#39;s alone" in (saved / "report.html").read_text()


def test_the_confirmation_catches_a_budget_that_forgets_the_adc(monkeypatch):
    true_budget = held.noise_budget

    def forgetful(*arguments, **keywords):
        return true_budget(*arguments, **keywords | {"lsb_v": 0.0})

    monkeypatch.setattr(held, "noise_budget", forgetful)
    found = tradeoff(fixed=ONE | {"adc.bits": 8}, maximum={"noise_vrms": "20u"})
    assert [check.name for check in found.confirmation.checks if not check.ok] == ["noise_vrms"]
    assert "does not confirm" in repr(found)


def test_the_confirmation_catches_a_wrong_range_and_power():
    space = read_space(Design(), {}, {})
    corner, setting = SettingStudy(Design(), space, None, 0).corners[0], Setting(100e-9, 43, 9, 1e3)
    true = corner.figures(setting)[0]
    wrong = {name: 1.3 * true[name] for name in ("input_range_v", "lna_power_w", "adc_power_w")}
    checks = confirm.confirm(corner, setting, true | wrong, wrong["input_range_v"], None)
    assert [check.ok for check in checks] == [False, False, False, True]


def test_soft_clipping_passes_with_a_warning(tmp_path):
    path = tmp_path / "soft.cir"
    path.write_text(SOFT)
    fixed = {"lna.netlist": str(path), "electrode.offset": 0, "adc.bits": 9}
    found = tradeoff(fixed=fixed | {"adc.sample_rate": "1k"}, maximum={"noise_vrms": "50u"})
    # The tone is at half of the limit, and tanh(0.5) / 0.5 is 7.6 % short of one.
    assert found.confirmation.ok
    assert re.search("comes out [78] % low", found.warnings[-1])


def test_a_design_must_pass_at_every_corner():
    # Past the servo's 87.5 mV, the offset takes up the input's range.
    found = tradeoff(
        over={"lna.gain_db": "35,43", "electrode.offset": "10m,90m"},
        fixed={key: ONE[key] for key in ONE if key != "lna.gain_db"},
        minimum={"input_range_v": "4m"},
    )
    assert found.best["lna.gain_db"] == 35
    assert found.specs[0].worst_at == {"electrode.offset": 0.09}
    assert found.best["input_range_v"] == pytest.approx(0.7 / 10 ** (35 / 20) - 2.5e-3, rel=0.03)


def test_without_specs_it_is_as_quiet_as_the_design_for_less_power():
    found = tradeoff(over=SMALL)
    assert found.specs[0].maximum == pytest.approx(
        cosim(duration=2).noise_budget["high"].total_vrms
    )
    assert found.best["power_w"] < 307e-9


def test_specs_that_nothing_meets_give_the_nearest_design_and_what_binds(command, tmp_path):
    over = [f"{key}={values}" for key, values in SMALL.items()]
    specs = ("--max", "noise_vrms=1u", "--max", "power_w=2u")
    done = command("tradeoff", "--over", *over, *specs, "--json", "--out", tmp_path, code=1)
    quietest = {"lna.current": 675e-9, "lna.gain_db": 43, "adc.bits": 9, "adc.sample_rate": 1e4}
    assert done.json["best"] is None
    assert done.json["nearest"]["point"] == pytest.approx(quietest)
    assert done.json["nearest"]["measure"] == "noise_vrms"
    assert [path.name for path in tmp_path.glob("*.toml")] == ["nearest.toml"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"over": {"adc.sample_rate": "250,1k"}}, "cannot carry the 250 Hz band"),
        ({"fixed": {"adc.sample_rate": 400}}, "cannot carry the 250 Hz band"),
        ({"over": {"lna.gain_db": "35,60"}}, "out of range"),
        ({"over": {"lna.curent": "100n"}}, "Did you mean 'lna.current'"),
        ({"over": {"mcu.buffer": "64,128"}}, "vary it with `sweep`"),
        ({"over": {"process.corner": "tt,ss"}}, "fast.source=transistor"),
        ({"over": {"lna.gain_db": "22:43:900"}}, "518,400 points"),
        ({"over": {"adc.bits": "8,9"}, "fixed": {"adc.bits": 8}}, "both --set and --over"),
        ({"fixed": {"modes.high.current": "300n"}}, "use lna.current"),
        ({"fixed": {"electrode.mains": "1m"}}, "give a recording"),
        ({"fixed": {"fast.source": "macro"}, "level": "transistor"}, "different netlists"),
        ({"maximum": {"noise": "3u"}}, "Did you mean 'noise_vrms'"),
        ({"maximum": {"noise_vrms": "3uA"}}, "not a value in V"),
        ({"maximun": QUIET}, "Did you mean 'maximum'"),
        ({"minimum": {"score.sensitivity": 99}}, "from 0 to 1"),
        ({"level": "slow"}, "Unknown level"),
        (
            {"recording": np.ones(999), "fs": 250, "unit": "mV", "minimum": {"score.precision": 1}},
            "needs annotated beats",
        ),
    ],
)
def test_bad_input_is_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        tradeoff(**keywords)
