"""`measure adc` and `netlist adc` against Mondal et al. and plain ngspice."""

import re
import subprocess

import numpy as np
import pandas as pd
import pytest

from nanoafe import Design, InputError, measure, netlist
from nanoafe.analysis.studies.measure.run import keys_read


def sheet(level="macro", **adc):
    return measure("adc", Design(adc=adc), level=level)


def test_the_macro_level_has_the_chips_power():
    assert sheet(bits=9).power_w == pytest.approx(34.6e-9, rel=0.1)
    assert sheet(bits=5).power_w == pytest.approx(9.1e-9, rel=0.1)


def test_each_seed_is_another_chip_with_the_published_enob():
    enobs = [measure("adc", seed=seed).enob for seed in range(6)]
    assert enobs == pytest.approx([8.75] * 6, abs=0.2)
    assert len(set(enobs)) == 6


@pytest.mark.parametrize(("level", "bits"), [("macro", [5, 6, 7, 8, 9]), ("transistor", [5, 9])])
def test_power_falls_with_each_bit_dropped(level, bits):
    assert (np.diff([sheet(level, bits=each).power_w for each in bits]) > 1e-9).all()


def test_power_follows_the_sample_rate_and_linearity_holds():
    slow, usual, fast = (sheet(sample_rate=rate) for rate in (100, 1e3, 10e3))
    assert [10 * slow.power_w, fast.power_w / 10] == pytest.approx([usual.power_w] * 2, rel=0.01)
    assert fast.enob == pytest.approx(usual.enob, abs=0.01)


def test_transistors_keep_eight_and_a_half_bits():
    assert sheet("transistor").enob >= 8.5


def test_whole_conversions_of_a_sine_confirm_the_edges_and_the_power():
    full = measure("adc", full=True)
    assert full.transient_code_error_lsb < 0.02
    assert full.transient_power_w == pytest.approx(full.power_w, rel=0.01)


def test_on_a_180_nm_process_the_energy_follows_the_square_of_the_supply():
    design = Design().set({"adc.bits": 5, "adc.sample_rate": 500})
    low = measure("adc", design, level="transistor")
    high = measure("adc", design.set({"process.name": "generic180"}), level="transistor")
    assert high.enob > 4.9
    # The capacitors are the same; the larger devices and the latch's own current add to that.
    assert 1 < high.power_w / low.power_w / (1.8 / 0.8) ** 2 < 1.5


def test_missing_codes_are_reported():
    small = sheet(unit_capacitance=1e-15, capacitor_mismatch=0.05)
    assert small.missing_codes == (small.to_pandas("codes").dnl_lsb == -1).sum() > 0
    assert f"never gives {small.missing_codes} of its codes" in small.warnings[0]


@pytest.mark.parametrize(("level", "bits"), [("macro", 9), ("transistor", 5)])
def test_the_deck_prints_the_same_figures_in_plain_ngspice(level, bits, tmp_path):
    design = Design().set({"adc.bits": bits, "adc.sample_rate": 500})
    (tmp_path / "adc.cir").write_text(netlist("adc", design, level=level))
    done = subprocess.run(
        ["ngspice", "-b", "adc.cir"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    printed = {name: float(x) for name, x in re.findall(r"^(\w+) = (\S+)$", done.stdout, re.M)}
    ours = measure("adc", design, level=level)
    assert printed == {
        "enob": pytest.approx(ours.enob, abs=0.005),
        "sfdr_db": pytest.approx(ours.sfdr_db, abs=0.2),
        "dnl_lsb": pytest.approx(ours.dnl_lsb, abs=0.005),
        "inl_lsb": pytest.approx(ours.inl_lsb, abs=0.005),
        "power_w": pytest.approx(ours.power_w, rel=0.005),
    }
    assert not re.search("error|warning", done.stdout + done.stderr, re.I)


def test_the_command_writes_the_datasheet(command, tmp_path):
    done = command("measure", "adc", "--set", "adc.bits=7", "--json", "--out", tmp_path)
    assert {"enob", "sfdr_db", "dnl_lsb", "inl_lsb", "power_w"} <= done.json.keys()
    codes = pd.read_csv(tmp_path / "codes.csv")
    assert len(codes) == 128
    assert codes.inl_lsb.abs().max() == pytest.approx(done.json["inl_lsb"])
    report = (tmp_path / "report.html").read_text()
    assert all(heading in report for heading in ("Linearity", "Spectrum", "Energy"))


def test_an_unsettled_bench_exits_3_with_no_figures(command):
    done = command("measure", "adc", "--set", "adc.unit_capacitance=1p", "--json", code=3)
    assert "has not settled" in done.stderr
    assert not done.stdout


@pytest.mark.parametrize(
    ("key", "level", "hint"),
    [
        ("modes.low.bits", "macro", "Set adc.bits"),
        ("process.corner", "macro", "--level transistor"),
        ("adc.comparator_noise", "transistor", "--level macro"),
        ("lna.current", "macro", "adc, process"),
    ],
)
def test_an_ignored_key_is_refused(key, level, hint):
    with pytest.raises(InputError, match=hint):
        keys_read("adc", Design(), level).check([key])


def test_the_macro_level_says_that_it_has_no_corners():
    (warning,) = measure("adc", Design().set({"process.corner": "ss"})).warnings
    assert "process.corner" in warning
