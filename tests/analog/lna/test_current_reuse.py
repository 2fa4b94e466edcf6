"""The second topology, on the generic 180 nm cards, which need no PDK."""

import math
import re
import subprocess

import pytest

import nanoafe as afe
from nanoafe.analog.lna.circuit import load_circuit
from nanoafe.analog.lna.fast import SERVO, measure_lna_model
from nanoafe.analog.lna.switching import measure_current_step
from nanoafe.analysis.studies.cosim.chain import measure_chain
from nanoafe.analysis.studies.cosim.setting import Setting

PROCESS = afe.Process(supply=1.2, leakage="0.1p", parasitic="1p")


def amplifier(**keys):
    return afe.ChopperLna(topology="current_reuse", **{"gain_db": 40, "current": "117n"} | keys)


@pytest.fixture(scope="module")
def figures():
    return amplifier().measure(process=PROCESS)


def test_its_figures_follow_from_its_capacitors_and_its_current(figures):
    assert figures.gain_db == pytest.approx(40, abs=0.3)
    assert figures.zin_ohm == pytest.approx(2 / (2 * math.pi * 10 * 501e-12), rel=0.05)
    assert figures.servo_range_v is None  # capacitors block any offset
    assert figures.highpass_hz < 0.05
    assert figures.level == "transistor"  # it has no macro netlist
    assert figures.power_w / 1.2 == pytest.approx(117e-9 + 22e-9, rel=0.25)
    # Two pairs in weak inversion that share a current cannot beat their slope factor.
    assert 1.2 < figures.nef < 2.1
    assert (figures.assumed_power_w, figures.warnings) == (0, ())


def test_plain_ngspice_gives_the_same_gain_and_power(figures, tmp_path):
    (tmp_path / "lna.cir").write_text(amplifier().netlist(process=PROCESS))
    done = subprocess.run(
        ["ngspice", "-b", "lna.cir"], cwd=tmp_path, capture_output=True, text=True
    )
    for name in ("gain_db", "power_w"):
        printed = float(re.search(rf"^{name} = (\S+)", done.stdout, re.MULTILINE)[1])
        assert printed == pytest.approx(getattr(figures, name), rel=0.01)


def test_the_output_holds_while_the_current_steps():
    chip = load_circuit(amplifier(current="26n"), PROCESS.set({"mismatch": True}), "macro", 1)
    assert measure_current_step(chip, 169e-9, 1e3).next_sample_v / 100 < 15e-6


def test_the_steps_and_limits_belong_to_the_topology():
    with pytest.raises(afe.InputError, match="topology=chopper it must be at least 100 nA"):
        afe.ChopperLna(current="52n")
    with pytest.raises(afe.InputError, match=r"modes\.low\.current"):
        afe.Design().set({"modes.low.current": "52n"})
    with pytest.raises(afe.InputError, match="at least 34 dB"):
        amplifier(gain_db=30)
    assert afe.Design(lna=amplifier()).set({"modes.low.current": "52n"}).modes.low.current == 52e-9


@pytest.mark.parametrize("key", ["lna.chop_frequency", "sizes.lna.l_input"])
def test_a_key_of_the_chopper_is_refused(key):
    with pytest.raises(afe.InputError, match="would ignore"):
        afe.sweep(
            "lna", afe.Design(lna=amplifier()), over={key: "0,1k" if "chop" in key else "1u,2u"}
        )


def test_a_supply_that_cannot_bias_it_is_named():
    with pytest.raises((afe.InputError, afe.SimulatorError), match=r"process\.supply"):
        amplifier().measure(process=afe.Process(supply=0.4))


def test_an_offset_draws_no_current_through_the_coupling_capacitors():
    """Else each mode would drop its own share of it across the electrodes."""
    dry = afe.Electrode(offset=0.3, resistance="1meg", capacitance="10n")
    settings = [(26e-9, 40.0), (117e-9, 40.0)]
    model = measure_lna_model(amplifier(), dry, PROCESS, "macro", settings, 1e-3, 0)
    cancelled = [model.settled(0.0, setting)[SERVO] for setting in range(2)]
    assert cancelled == pytest.approx([0.3, 0.3], abs=2e-6)


def test_the_adc_in_the_loop_shares_its_default_process_and_so_its_supply():
    design = afe.Design(lna=amplifier()).set({"adc.bits": 5})
    settings = {"low": Setting(26e-9, 40.0, 5, 1e3), "high": Setting(117e-9, 40.0, 5, 1e3)}
    chain = measure_chain(design, settings, "macro", 1e3, 0)
    assert [adc.lsb_v for adc in chain.adcs] == pytest.approx([2 * 1.8 / 32] * 2)
