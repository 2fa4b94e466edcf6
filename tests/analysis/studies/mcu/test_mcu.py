from pathlib import Path

import pytest

from nanoafe import Design, InputError, mcu
from nanoafe.analysis.studies.mcu.run import keys_read

EXAMPLE = Path(__file__).parents[4] / "examples/mcu/platform.toml"
NAMES = ("burst_uniform", "burst_dynamic", "burst_low_high", "continuous", "all_on")


# Taji et al., table 2 and section 5.2.
@pytest.mark.parametrize(
    ("leads", "microwatts", "uniform_mhz", "window", "processing", "savings", "best"),
    [
        (1, (120.1, 118.8, 140.1, 232.0, 4322.5), 0.51, 15, "22ms", (14.5, 47.5), "burst_dynamic"),
        (3, (121.9, 120.6, 184.5, 232.1, 4322.5), 0.89, 15, "60ms", (31.7, 44.7), "burst_dynamic"),
        (12, (126.4, 128.3, 384.6, 233.3, 4322.5), 1.78, 15, "0.21", (57.9, 36.3), "burst_uniform"),
        (4, (122.6, 121.4, 206.8, 232.2, 4322.5), 1.03, 56, "2.612", (20.4, 25.0), "burst_dynamic"),
    ],
)
def test_the_papers_figures(leads, microwatts, uniform_mhz, window, processing, savings, best):
    design = Design().set({"mcu.window": window, "mcu.processing_time": processing})
    result = mcu(design, channels=leads, fs=256)
    found = result.strategies
    assert result.best == best
    assert [found[name]["power_w"] * 1e6 for name in NAMES] == pytest.approx(microwatts, rel=0.005)
    assert found["burst_uniform"]["active_hz"] / 1e6 == pytest.approx(uniform_mhz, rel=0.02)
    energy = {name: figures["window_energy_j"] for name, figures in found.items()}
    saved = [100 * (1 - energy[best] / energy[other]) for other in NAMES[2:4]]
    assert saved == pytest.approx(savings, abs=0.3)
    assert result.simulated_power_w * window == pytest.approx(energy[best])


@pytest.mark.parametrize(
    ("leads", "idle_mhz", "active_mhz"), [(1, 0.08, 3.53), (3, 0.10, 3.64), (4, 0.11, 3.67)]
)
def test_the_papers_dynamic_clocks(leads, idle_mhz, active_mhz):
    found = mcu(channels=leads, fs=256).strategies["burst_dynamic"]
    assert found["idle_hz"] / 1e6 == pytest.approx(idle_mhz, abs=0.01)
    assert found["active_hz"] / 1e6 == pytest.approx(active_mhz, rel=0.02)


def test_a_design_that_gives_all_three_fll_terms_gets_no_other():
    terms = {"fll_time": "1839us", "fll_cycles": 14.5, "fll_time_per_mhz": "18.2us"}
    found = mcu(Design().set({"mcu": terms})).strategies["burst_low_high"]
    awake = 2560 / 170e6 + 1839e-6 + 14.5 / 32e3 + 18.2e-6 * (170 - 0.032)
    active_uw, idle_uw = 349.2 + 22.83 * 170, 117.77 + 2.24 * 0.032
    assert found["power_w"] * 1e6 == pytest.approx(awake * active_uw + (1 - awake) * idle_uw)


def test_own_platform_from_the_command_line(command, tmp_path):
    options = ["--channels", 3, "--fs", "0.5k", "--latency", "100ms", "--json", "--out", tmp_path]
    result = command("mcu", "--design", EXAMPLE, *options).json
    assert result["buffer"] == result["design"]["mcu"]["buffer"] < 150
    assert result["latency_s"] <= 0.1 + 1e-9
    assert result["fll_fit"]["r_squared"] > 0.98
    assert result["strategies"]["all_on"]["power_w"] == pytest.approx(1.1 * (60e-6 + 18e-12 * 64e6))
    assert (tmp_path / "report.html").read_text().count("<img") == 4


def test_strategy_that_cannot_keep_up_is_null_and_says_why():
    result = mcu(Design().set({"mcu.buffer": 1, "mcu.wake_time": "5ms"}), fs=1000)
    assert result.best == "continuous"
    assert result.strategies["burst_dynamic"]["power_w"] is None
    assert "Raise mcu.buffer" in result.warnings[0]
    assert all(result.plot(part).axes for part in ("against clock", "timeline", "buffer"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"channels": 1000, "fs": "30k"}, "at least 300 MHz"),
        ({"channels": 0}, "--channels"),
        ({"fs": -1}, "--fs"),
        ({"latency": 0}, "--latency"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        mcu(**options)


@pytest.mark.parametrize("key", ["lna.current", "mcu.strategy", "mcu.buffer"])
def test_ignored_keys_are_refused(key):
    with pytest.raises(InputError, match=f"ignore {key}"):
        keys_read(Design(), "1s").check([key])


def test_the_fll_file_may_be_named_from_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    in_full = with_fll(tmp_path, "from_hz,to_hz,time_s\n32000,170e6,0.0015\n170e6,32000,0.0015\n")
    assert mcu(Design().set({"mcu.fll_file": "~/fll.csv"})).strategies == in_full.strategies


def with_fll(tmp_path, text):
    (tmp_path / "fll.csv").write_text(text, encoding="utf-16")
    return mcu(Design().set({"mcu.fll_file": str(tmp_path / "fll.csv")}))


@pytest.mark.parametrize(
    "text",
    [
        "from_hz,to_hz,time_s\n32000,170e6,0.0015\n170e6,32000,0.0015\n",
        "Bench 2\n\nTime (ms);From (MHz);To (MHz)\n1,5;0,032;170\n;;\n1,5;170;0,032\n",
        "f1\tf2\tt\n32k\t170MHz\t1.5ms\n170meg\t32 kHz\t1500us\n",
    ],
)
def test_fll_measurements_in_any_units(tmp_path, text):
    awake = 3e-3 + 2560 / 170e6
    expected = awake * (349.2 + 22.83 * 170) + (1 - awake) * (117.77 + 2.24 * 0.032)
    power_w = with_fll(tmp_path, text).strategies["burst_low_high"]["power_w"]
    assert power_w * 1e6 == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2,3\n", "no line names the columns"),
        ("from,to,time\n1,2,3\n", "line 2.*no unit"),
        ("from_hz,to_hz,time_s\n1e5,1e6,1500\n", "line 2.*outside"),
        ("from_hz;to_hz;time_us\n32,000;1e6;900\n", "ambiguous"),
        ("from_hz,to_hz,time_s\n1,20,1e-3\n20,1,1e-3\n", "Check the units"),
    ],
)
def test_bad_fll_measurements(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        with_fll(tmp_path, text)


def test_with_a_latency_no_warning_asks_for_a_buffer():
    warnings = " ".join(mcu(channels=3, latency=0.1).warnings)
    assert "longer --latency" in warnings
    assert "mcu.buffer" not in warnings
