import re
import subprocess

import numpy as np
import pytest

import nanoafe as afe
from nanoafe.analog.band import half_power_hz

NARROW = afe.Design(band=afe.Band(low=20, high=82.5))


def test_white_noise_follows_the_root_of_the_bands_width():
    wide, narrow = afe.measure("lna"), afe.measure("lna", NARROW)
    assert narrow.noise_vrms == pytest.approx(wide.noise_vrms / 2, rel=0.03)
    assert narrow.nef == pytest.approx(wide.nef, rel=0.03)
    budgets = [afe.cosim(design=each, duration=5).noise_budget["high"] for each in (None, NARROW)]
    wide_v, narrow_v = (budget.vrms("quantisation") for budget in budgets)
    assert narrow_v == pytest.approx(wide_v / 2, rel=0.002)


def test_the_exported_deck_takes_the_same_band(tmp_path):
    design = NARROW.set({"lna.chop_frequency": 0})
    (tmp_path / "lna.cir").write_text(afe.netlist("lna", design))
    printed = subprocess.run(
        ["ngspice", "-b", "lna.cir"], cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    figures, sheet = dict(re.findall(r"(\w+) = (\S+)", printed)), afe.measure("lna", design)
    for name in ("noise_vrms", "noise_density_v_rthz", "nef"):
        assert float(figures[name]) == pytest.approx(getattr(sheet, name), rel=0.02)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"band.low": 250}, "band is empty"),
        ({"band.low": 100, "band.high": 40}, "band is reversed"),
        ({"band.high": 600}, "above half of the high mode's 1 kS/s"),
    ],
)
def test_a_band_that_cannot_be_is_refused(keys, message):
    with pytest.raises(afe.InputError, match=message):
        afe.cosim(design=afe.Design().set(keys), duration=5)


def test_a_slow_adc_is_warned_of_the_default_band():
    result = afe.cosim(design=afe.Design().set({"adc.sample_rate": 250}), duration=5)
    assert any("Lower band.high to 125 Hz" in warning for warning in result.warnings)


@pytest.mark.parametrize("pole_hz", [200, 200.01])
def test_the_half_power_point_lies_between_the_frequencies(pole_hz):
    frequency = np.geomspace(10, 1e4, 4000)
    gain = 1 / np.hypot(1, frequency / pole_hz)
    assert half_power_hz(frequency, gain) == pytest.approx(pole_hz, rel=1e-6)
    assert half_power_hz(frequency[:10], gain[:10]) is None
