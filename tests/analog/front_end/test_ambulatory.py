"""The preset at its typical corner. Its corners, chips and recordings are in benchmarks/."""

import pytest

import nanoafe as afe
from nanoafe.analog.devices.process_file import read_process


def test_it_meets_its_specs_and_every_test_of_the_standard(figures):
    try:
        read_process("sky130").cards_file()
    except afe.InputError as error:
        pytest.skip(str(error))
    design = afe.Design.load("ambulatory")
    assert design.process.leakage >= 0.1e-12
    assert design.process.parasitic >= 1e-12
    found = figures(design, "noise_vrms", "standard", level="transistor")
    assert found.lna_noise_vrms < found.noise_vrms <= 2.6e-6
    assert found.bandwidth_hz >= 200
    assert 1.2 < found.nef < 2.1
    assert [test.test for test in found.standard if not test.passed] == []
    assert found.offset_range_v >= 0.3
