"""The fair saving, and the fixed setting that it is measured against."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from nanoafe import Design, SimulatorError, cosim, sweep
from nanoafe.analog.lna.topologies import CHOPPER
from nanoafe.analog.spice import Deck, Transient, run
from nanoafe.analysis.studies.cosim import fixed
from nanoafe.analysis.studies.cosim import held as held_module
from nanoafe.analysis.studies.cosim.held import HeldFrontEnd
from nanoafe.analysis.studies.cosim.setting import Setting


@pytest.fixture(scope="module")
def published():
    return cosim(duration=40)


def test_the_published_chip_gains_nothing_by_switching_and_is_told_so(published):
    # The paper's low mode draws 307 nW, and is within 2 % of the high mode's noise.
    assert published.fixed_power_w == pytest.approx(307e-9, rel=0.03)
    assert published.fair_saving == pytest.approx(published.fixed_power_w / published.afe_power_w)
    assert published.fair_saving < 1 < published.afe_saving
    assert published.input_range_v == pytest.approx(0.7 / 10 ** (35 / 20), rel=0.01)
    verdict = " ".join(repr(published).split())
    assert f"The fair saving is {published.fair_saving:.2f}×, with 100.0 %" in verdict
    assert "100 nA" in verdict
    assert "switching is not worth having: hold that setting" in verdict


def test_the_fixed_setting_when_it_is_run_is_what_was_promised(published):
    current, *_ = (setting := dict(published.fixed_setting)).values()
    del setting["lna.current"]
    held = cosim(
        design=Design.load("always_on").set(setting | {"modes.high.current": current}), duration=10
    )
    assert held.afe_power_w == pytest.approx(published.fixed_power_w, rel=0.005)
    assert held.noise_vrms["high"] <= published.noise_vrms["high"]
    assert held.input_range_v >= published.input_range_v
    assert held.fair_saving == pytest.approx(1, abs=0.005)
    assert "never switches" in " ".join(repr(held).split())


def test_low_noise_meets_its_specs_and_switching_pays():
    result = cosim(design=Design.load("low_noise"), start=10, duration=30)
    assert 2.5e-6 <= result.noise_vrms["high"] <= 2.6e-6
    assert result.input_range_v >= 5e-3
    assert result.fair_saving >= 1.5
    assert result.score.coverage >= 0.95
    assert "not worth having" not in " ".join(repr(result).split())
    assert not result.warnings


@pytest.mark.parametrize(
    ("high", "decimator"),
    [
        (Setting(CHOPPER.currents[-1], 43, 9, 5e3), None),
        (Setting(CHOPPER.currents[0], 43, 9, 5e3), 1000),
        (Setting(CHOPPER.currents[4], 43, 8, 2e3), 1000),
    ],
)
def test_no_setting_of_an_exhaustive_grid_is_cheaper(high, decimator, monkeypatch):
    currents = (*CHOPPER.currents[:5], CHOPPER.currents[-1])
    monkeypatch.setattr(fixed, "topology_of", lambda _: replace(CHOPPER, currents=currents))
    design = Design().set({"decimator.rate": decimator})
    held = HeldFrontEnd(design, "macro", [5e3], 0)

    def range_v(setting):
        amplifier, adc = held.parts(setting)
        return amplifier.range_v(adc)

    rates = [500, *np.arange(1000, 5001, decimator or 500)]
    grid = map(Setting._make, product(currents, [43], range(8, 13), rates))
    noise_v = held.noise_vrms(high)
    cheapest_w = min(
        sum(held.power(setting))
        for setting in grid
        if held.noise_vrms(setting) <= noise_v and range_v(setting) >= 0.99 * range_v(high)
    )
    found = fixed.cheapest_fixed(design, "macro", 0, high)
    assert 0.93 * cheapest_w < found.power_w < 1.003 * cheapest_w
    assert held.noise_vrms(found.setting) <= noise_v * (1 + 1e-9)
    assert range_v(found.setting) >= range_v(high) * (1 - 1e-4)


def test_a_bench_that_meets_its_time_limit_is_not_taken_for_a_circuit_that_fails(monkeypatch):
    high, measure = Setting(CHOPPER.currents[-1], 43, 9, 5e3), held_module.measure_adc_model
    endless = Deck.load("checks/low_pass.cir"), Transient(1e-9, 1.0)

    def slow_at_other_bits(adc, process, level, bits, seed):
        if bits != high.bits:
            run(*endless, time_limit_s=0.1)
        return measure(adc, process, level, bits, seed)

    monkeypatch.setattr(held_module, "measure_adc_model", slow_at_other_bits)
    with pytest.raises(SimulatorError, match=r"fair saving is unknown.*time limit"):
        fixed.cheapest_fixed(Design(), "macro", 0, high)


def test_a_sweep_finds_the_fixed_setting_only_if_it_is_asked_for(published):
    options = {"over": {"controller.guard": ["40m"]}, "duration": 40}
    assert "fair_saving" not in sweep("cosim", **options).to_pandas()
    asked = sweep("cosim", minimum={"fair_saving": 1}, **options)
    assert asked.to_pandas()["fair_saving"].tolist() == pytest.approx([published.fair_saving])
    assert asked.passed == 0
