"""The netlists against closed forms, and the benches that must refuse to give a number."""

from dataclasses import replace

import numpy as np
import pytest

from nanoafe.analog.adc import conversions
from nanoafe.analog.adc.bench import measure_circuit, measure_noise
from nanoafe.analog.adc.circuit import build_circuit, capacitors
from nanoafe.analog.adc.conversions import run_conversions
from nanoafe.analog.adc.fast import convert, measure_adc_model
from nanoafe.analog.adc.parameters import AdcParameters
from nanoafe.analog.devices.parameters import Process
from nanoafe.analog.spice import Deck, library_text, run
from nanoafe.analog.spice.deck import statements_in
from nanoafe.common.errors import SimulatorError

SUPPLY = 0.8
HOT = Process(corner="ff", temperature=85)


def circuit(level="macro", process=None, seed=0, **adc):
    return build_circuit(AdcParameters(**adc), process or Process(), level, seed)


def divider_edges(adc, seed):
    """Where each side's capacitive divider balances, from the drawn capacitors alone."""
    units = capacitors(adc, seed)
    patterns = (np.arange(1, 2**adc.bits)[:, None] >> np.arange(adc.bits)) & 1
    p, n = (np.array([units[f"c{side}{bit}"] for bit in range(adc.bits)]) for side in "pn")
    share_p = patterns @ p / (p.sum() + units["cp_end"])
    share_n = (1 - patterns) @ n / (n.sum() + units["cn_end"])
    return SUPPLY * (share_p - share_n)


@pytest.mark.parametrize(
    ("level", "bits", "within_lsb"),
    [
        *(("macro", bits, 0.01) for bits in (5, 9, 12)),
        *(("transistor", bits, 0.05) for bits in (5, 9)),
    ],
)
def test_edges_are_those_of_the_drawn_capacitors(level, bits, within_lsb):
    model = measure_adc_model(AdcParameters(), Process(), level, bits, seed=0)
    expected = divider_edges(AdcParameters(bits=bits), seed=0)
    assert model.edges == pytest.approx(expected, abs=within_lsb * model.lsb_v)


@pytest.mark.parametrize("bits", [5, 6, 7, 8, 9, 10, 12])
def test_every_resolution_keeps_the_range_with_0_v_in_the_middle_of_a_code(bits):
    model = measure_adc_model(AdcParameters(), Process(), "macro", bits, seed=0)
    assert model.edges[-1] - model.edges[0] == pytest.approx(1.6 * (1 - 2 / 2**bits), rel=0.005)
    quiet = {convert(model.edges, share * model.lsb_v) for share in (-0.3, 0, 0.3)}
    assert [model.values_v[code] for code in quiet] == [0]


@pytest.mark.parametrize("bits", [9, 11])
def test_energy_is_the_textbook_switching_energy_and_the_comparator_loads(bits):
    ideal = circuit(capacitor_mismatch=0, bits=bits)
    units = sum(2 ** (bits + 1 - 2 * i) * (2**i - 1) for i in range(1, bits + 1))
    array = units * ideal.adc.unit_capacitance
    loads = bits * 2 * ideal.constant("comparator_load")
    mean_j = measure_circuit(ideal).energy_j.mean()
    assert mean_j == pytest.approx((array + loads) * SUPPLY**2, rel=0.005, abs=0)


def test_logic_on_the_chip_costs_its_register_its_divider_and_the_gates_that_it_drives():
    logic = {"logic_energy": 1e-12, "logic_leakage": 2e-9}
    off, on = (run_conversions(circuit(bits=5, **keys), [0.1]) for keys in ({}, logic))
    assert on.codes == off.codes
    assert on.energy_j - off.energy_j == pytest.approx(5e-12, rel=0.01, abs=0)
    assert on.static_power_w == pytest.approx(2e-9 + SUPPLY**2 / 500e6, rel=0.01)

    # In transistors, 2 pF more on the comparator's strobe is charged once for each bit.
    plain = circuit("transistor", bits=5, **logic)
    text = plain.deck([0.1]).text().partition("\n")[2]
    loaded = text.replace("\nxstrobe", "\ncmore strobe 0 2p\nxstrobe")
    decks = plain.deck([0.1]), Deck("loaded", tuple(statements_in(loaded)))
    before, after = (run(deck, plain.transient(1), ["charge"])["charge"][-1] for deck in decks)
    assert after - before == pytest.approx(5 * 2 * SUPPLY, rel=0.05)


def test_two_conversions_give_the_noise_of_the_whole_bench():
    chip = circuit("transistor", bits=5)
    assert measure_noise(chip) == pytest.approx(measure_circuit(chip).noise_vrms, rel=0.02)


def test_mismatch_follows_pelgrom():
    for farads, spread in ((50e-15, 0.02), (12.5e-15, 0.04)):
        chips = [capacitors(AdcParameters(unit_capacitance=farads), seed) for seed in range(400)]
        assert np.std([chip["cp0"] for chip in chips]) == pytest.approx(spread, rel=0.1)
        assert np.std([chip["cn8"] / 256 for chip in chips]) == pytest.approx(spread / 16, rel=0.1)


def test_a_measured_model_runs_no_simulation_again(monkeypatch):
    first = measure_adc_model(AdcParameters(), Process(), "macro", 9, seed=0)
    monkeypatch.setattr(conversions, "run", lambda *_: pytest.fail("ngspice ran"))
    again = measure_adc_model(AdcParameters(sample_rate=250), Process(), "macro", 9, seed=0)
    assert np.array_equal(first.edges, again.edges)


def test_transistor_noise_is_the_shot_noise_of_a_weak_inversion_pair():
    nine = circuit("transistor")
    charge = 0.35 * nine.constant("comparator_load")
    best, worst = (np.sqrt(2 * 1.6e-19 / charge) / gm_over_id for gm_over_id in (38, 18))
    assert best < measure_circuit(nine).comparator_noise_vrms < worst


def test_an_offset_written_into_the_netlist_moves_every_edge(monkeypatch):
    edited = library_text("adc/macro.lib").replace("v(inp) - v(inn)", "v(inp) - v(inn) - 7m")
    monkeypatch.setattr("nanoafe.analog.adc.circuit.library_text", lambda name: edited)
    measured = measure_circuit(circuit(bits=6))
    assert measured.offset_v == pytest.approx(7e-3, abs=0.15e-3)
    assert measured.edges == pytest.approx(
        divider_edges(AdcParameters(bits=6), 0) + 7e-3, abs=0.2e-3
    )


def test_power_at_100_hz_is_that_of_a_transient_with_the_whole_period():
    hot = circuit("transistor", HOT, bits=5, sample_rate=100)
    measured = measure_circuit(hot)
    whole = run_conversions(replace(hot, period_s=0.01), [0.0])
    metered_w = SUPPLY * 1e-12 * whole.waves["charge"][-1] / 0.01
    switching_w = 100 * measured.energy_j[whole.codes[0]]
    assert measured.static_power_w > 0.3 * metered_w
    assert switching_w + measured.static_power_w == pytest.approx(metered_w, rel=0.05)


def test_a_hot_fast_chip_leaks_more_and_is_noisier():
    typical = measure_circuit(circuit("transistor", bits=5))
    hot = measure_circuit(circuit("transistor", HOT, bits=5))
    assert hot.static_power_w > 20 * typical.static_power_w
    assert hot.comparator_noise_vrms > typical.comparator_noise_vrms


@pytest.mark.parametrize(
    ("unsettled", "words"),
    [
        (circuit(unit_capacitance=1e-12), "capacitor array has not settled"),
        (circuit(unit_capacitance=1e-12, sample_rate=10e3), "input has not settled"),
        (circuit("transistor", Process(corner="ss", temperature=-55), bits=5), "comparator has"),
    ],
)
def test_an_unsettled_circuit_gives_no_number(unsettled, words):
    with pytest.raises(SimulatorError, match=words):
        measure_circuit(unsettled)


def test_a_sample_that_leaks_away_gives_no_number(monkeypatch):
    load = Deck.load
    monkeypatch.setattr(Deck, "load", lambda *given: load(*given).adding("rleak xadc.topp 0 1g"))
    with pytest.raises(SimulatorError, match="does not follow its own bit weights"):
        measure_circuit(circuit(bits=7))
