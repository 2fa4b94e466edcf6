"""What leakage and wiring do to the transistor amplifier, and what it draws from the supply."""

import re
import subprocess

import numpy as np
import pytest
from scipy.constants import Boltzmann, elementary_charge

from nanoafe.analog.devices.operating import OUT, least_headroom, saturation_warnings
from nanoafe.analog.devices.parameters import Process
from nanoafe.analog.lna.circuit import load_circuit
from nanoafe.analog.lna.parameters import LnaParameters
from nanoafe.analog.lna.response import measure_response
from nanoafe.analog.lna.steps import measure_steps
from nanoafe.analog.lna.transistor_bias import lna_transistors
from nanoafe.analog.spice import Transient
from nanoafe.common.errors import InputError

THERMAL_V = Boltzmann * 300.15 / elementary_charge
ALLOWANCE_W = 25e-9 * 0.8


def test_leakage_breaks_it_in_plain_words_and_a_smaller_resistor_mends_it(circuit):
    leaky = Process(leakage="0.3p")
    # 330 fA, the leakier side, through 1 TΩ.
    with pytest.raises(InputError, match=r"Leakage breaks .* drops 3[23]\d mV.*sizes.lna.r_bias"):
        measure_response(circuit("transistor", leaky))
    mended = circuit("transistor", leaky.set({"sizes.lna.r_bias": "100G"}))
    assert 20 * np.log10(measure_response(mended).poles.gain) == pytest.approx(35, abs=0.3)


def test_chopped_wiring_lowers_the_input_impedance(circuit):
    bare, wired = (
        measure_steps(circuit("transistor", Process(parasitic=farads))).conductance
        for farads in (0, 1e-12)
    )
    assert wired - bare == pytest.approx(2 * 4e3 * 1e-12, rel=0.15)


def test_the_power_is_the_supplys_charge_in_plain_ngspice_and_a_small_allowance(circuit, tmp_path):
    amplifier = circuit("transistor", current=100e-9)
    deck = amplifier.bench.adding(".meas tran drawn avg i(vdd) from=1m to=3m")
    text = deck.text().replace("\n.end\n", f"\n.{Transient(50e-6, 3e-3).command()}\n.end\n")
    (tmp_path / "lna.cir").write_text(text)
    (tmp_path / ".spiceinit").write_text("set num_threads=1\n")
    plain = subprocess.run(["ngspice", "-b", "lna.cir"], cwd=tmp_path, capture_output=True)
    (drawn,) = re.findall(r"drawn\s*=\s*(\S+)", plain.stdout.decode())
    power = measure_steps(amplifier).power_w
    assert power == pytest.approx(-0.8 * float(drawn) + ALLOWANCE_W, rel=0.03)
    assert 0.1 * power > ALLOWANCE_W


def test_each_transistor_has_its_current_and_its_gm_over_id(circuit):
    transistors = lna_transistors(circuit("transistor", current=100e-9))
    named = {each.name: each for each in transistors}
    assert named["xota1.xnmosp"].current_a == pytest.approx(50e-9, rel=0.05)
    assert 1.15 < 1 / (named["xota1.xnmosp"].gm_over_id * THERMAL_V) < 1.35
    # Eight times the width drops ln(8) kT/q across the reference's 15.8 MΩ.
    reference = np.log(8) * THERMAL_V / 15.8e6
    assert named["xreferences.xwide"].current_a == pytest.approx(reference, rel=0.2)
    assert named["xota1.xcell12.xsink"].state == "idle"
    assert named["xchop_in.xstraightp"].state == "switch"
    assert least_headroom(transistors) > 0
    assert not saturation_warnings(transistors)


def test_a_tail_that_has_left_saturation_is_flagged(circuit):
    narrow = Process(sizes={"lna": {"w_ota2_pair": "1u"}})
    transistors = lna_transistors(circuit("transistor", narrow))
    assert "xota2.xtail" in [each.name for each in transistors if each.state == OUT]
    assert "xota2.xtail by" in saturation_warnings(transistors)[0]


def test_the_macro_level_says_that_it_ignores_headroom():
    low, usual = (load_circuit(LnaParameters(), Process(supply=v), "macro", 0) for v in (0.3, 0.8))
    assert "headroom" in low.warnings[0]
    assert not usual.warnings
