"""Every bench, on an ideal amplifier whose figures can be worked out by hand."""

import re
import subprocess

import numpy as np
import pytest

import nanoafe as afe

KT = 1.380649e-23 * 300.15
ARRAY_F = 512 * 48e-15
HIGHPASS = 1 / (500e9 * 10e-12)  # in rad/s
BANDWIDTH_HZ = 1 / (2 * np.pi * 5e6 * (50e-12 + ARRAY_F))


def divider(frequency, ohms, farads, series=200):
    """What one electrode leaves on the amplifier's 20 pF."""
    s = 2j * np.pi * frequency
    return 1 / (1 + s * 20e-12 * (series + ohms / (1 + s * ohms * farads)))


def cmrr_db(first, second):
    return 20 * np.log10(abs((first + second) / 2 / (first - second)))


@pytest.fixture(scope="module")
def sheet(ideal):
    return afe.measure("front_end", ideal(adc__bits=8, adc__capacitor_mismatch=0))


def test_the_codes_show_the_gain_and_the_pole_of_the_array(sheet):
    assert 10 ** (sheet.gain_db / 20) == pytest.approx(50, rel=0.01)
    assert sheet.bandwidth_hz == pytest.approx(BANDWIDTH_HZ, rel=0.07)
    error = np.hypot(1.6 / 256 / np.sqrt(12), 0.42e-3)
    assert sheet.enob == pytest.approx(np.log2(1.6 / error / np.sqrt(12)), abs=0.05)


def test_the_fast_level_agrees_with_the_codes(sheet):
    design, time = sheet.design, np.arange(8000) / 8000
    parts = {"lna": design.lna, "adc": design.adc, "electrode": afe.Electrode(mains=0)}
    tones = 5e-3 * np.cos(2 * np.pi * 10 * time) + 1e-3 * np.cos(2 * np.pi * 426 * time)
    tones[0] = 0  # on which the amplifier starts settled
    volts = design.adc.to_volts(design.front_end.simulate(tones, fs=8000, **parts))[500:]
    spectrum = np.abs(np.fft.rfft(volts)) / 250
    gain, edge_gain = spectrum[5] / 5e-3, spectrum[213] / 1e-3
    assert gain == pytest.approx(10 ** (sheet.gain_db / 20), rel=0.03)
    bandwidth_hz = 426 / np.sqrt((gain / edge_gain) ** 2 - 1)
    assert bandwidth_hz == pytest.approx(sheet.bandwidth_hz, rel=0.1)
    error = np.sqrt(np.sum(np.delete(spectrum, [0, 5, 213]) ** 2) / 2)
    assert np.log2(1.6 / error / np.sqrt(12)) == pytest.approx(sheet.enob, abs=0.3)


def test_distortion_lowers_the_enob_and_is_named(ideal, figures, sheet):
    assert not sheet.warnings
    # It bends the output by a·v², whose second harmonic at a peak of A has an rms of a·A²/√8.
    bend = "Bbend 0 outp i=0.1*v(corep,coren)^2/5meg"
    keys = {"adc__bits": 10, "adc__capacitor_mismatch": 0, "adc__comparator_noise": 0}
    found = figures(ideal(bend, adc__unit_capacitance="24f", **keys), "enob")
    large, small = 50 * found.input_range_v * np.array([0.5, 0.1])
    # The two tones' sum and difference pass the pole at about 3 dB down.
    bent = 0.1 * np.hypot(large**2 / np.sqrt(8), large * small / np.sqrt(2))
    step_v = 1.6 / 1024 / np.sqrt(12)
    floor = np.hypot(step_v, 50 * np.sqrt(4 * KT * 1e6 * np.pi / 2 * BANDWIDTH_HZ))
    lost = np.log2(np.hypot(1, bent / floor))
    assert found.enob == pytest.approx(10 - np.log2(floor / step_v) - lost, abs=0.25)
    (told,) = re.findall(r"takes (\S+) bit from the ENOB", " ".join(found.warnings))
    assert float(told) == pytest.approx(lost, abs=0.25)


def test_the_buffer_and_the_adc_in_transistors(ideal, figures):
    design = ideal(front_end__buffer_current="40n", adc__bits=5, adc__sample_rate=500)
    macro, found = (figures(design, "headroom_v", level=at) for at in ("macro", "transistor"))
    assert found.buffer_power_w == pytest.approx(0.8 * 40e-9, rel=0.05)
    assert found.bandwidth_hz == pytest.approx(macro.bandwidth_hz, rel=0.05)
    assert found.headroom_v > 0
    step = np.repeat([0, 8e-3], [2, 4])
    parts = {"lna": design.lna, "adc": design.adc}
    codes = design.front_end.simulate(step, fs=1000, level="transistor", **parts)
    assert list(codes[[0, 2]]) == [15, 15 + 8]  # 0.4 V, in steps of 50 mV
    with pytest.raises(afe.InputError, match="leaves the ADC's buffer off"):
        figures(design.set({"process.supply": 0.1}), level="transistor")


def test_the_small_signal_figures(sheet):
    assert sheet.highpass_hz == pytest.approx(HIGHPASS / (2 * np.pi), rel=0.02)
    assert sheet.zin_ohm == pytest.approx(2 / (2 * np.pi * 10 * 20e-12), rel=0.01)
    at_50, at_950 = (1 + (hertz / BANDWIDTH_HZ) ** 2 for hertz in (50, 950))
    assert sheet.alias_rejection_db == pytest.approx(10 * np.log10(at_950 / at_50), abs=0.1)
    assert sheet.lna_noise_vrms == pytest.approx(np.sqrt(4 * KT * 1e6 * 249.5), rel=0.01)
    assert sheet.lna_power_w == pytest.approx(80e-9, rel=1e-3)


def test_unequal_electrodes_set_the_cmrr(sheet):
    gel, worse = divider(50, 51e3, 47e-9), divider(50, 76.5e3, 47e-9 / 1.5, 300)
    assert sheet.cmrr_db == pytest.approx(cmrr_db(gel, worse), abs=0.1)
    assert sheet.standard_cmrr_db == pytest.approx(cmrr_db(gel, divider(50, 0, 0)), abs=0.1)
    assert sheet.mains_v == pytest.approx(10e-3 / 10 ** (cmrr_db(gel, worse) / 20), rel=0.02)


def test_supply_rejection(ideal, figures):
    leaky = ideal("Gleak 0 outp vdd mid 2n")  # 1 nS for a volt of supply, into 5 Mohm
    assert figures(leaky, "psrr_db").psrr_db == pytest.approx(20 * np.log10(50 / 5e-3), abs=0.1)


def test_the_standards_tests(sheet):
    assert sheet.input_range_v == pytest.approx(0.5 / 50, rel=0.02)
    assert sheet.offset_range_v == 0.8
    shift = 3e-3 * -np.expm1(-0.1 * HIGHPASS)
    assert sheet.pulse_shift_v == pytest.approx(shift, rel=0.02)
    assert sheet.pulse_slope_v_per_s == pytest.approx(shift * HIGHPASS, rel=0.05)
    of_adc = np.hypot(1.6 / 256 / np.sqrt(12), 0.42e-3) / 50 * np.sqrt(249.5 / 500)
    assert sheet.standard_noise_vpp == pytest.approx(6.6 * np.hypot(of_adc, 2.2e-6), rel=0.02)
    assert [test.test for test in sheet.standard if not test.passed] == ["Noise"]
    assert sheet.standard_margin == pytest.approx(1 - sheet.standard_noise_vpp / 50e-6)


def test_the_report_names_what_fails(sheet, tmp_path):
    assert "fails 1 of the 9 tests for an ambulatory ECG: noise." in " ".join(str(sheet).split())
    sheet.save(tmp_path / "out")
    assert (tmp_path / "out" / "report.html").read_text().count("<img") == 4
    assert list(sheet.to_dict()["standard"][0])[:4] == ["test", "measure", "limit", "value"]


def test_plain_ngspice_gives_the_same_gain_and_power(sheet, tmp_path):
    (tmp_path / "chain.cir").write_text(afe.netlist("front_end", sheet.design))
    done = subprocess.run(["ngspice", "-b", "chain.cir"], cwd=tmp_path, capture_output=True)
    printed = dict(re.findall(r"^(\w+) = (\S+)$", done.stdout.decode(), re.MULTILINE))
    assert float(printed["gain_db"]) == pytest.approx(sheet.gain_db, abs=0.1)
    power = float(printed["supply_power_w"]) + sheet.assumed_power_w
    assert power == pytest.approx(sheet.power_w, rel=0.03)


def test_a_buffer_takes_the_array_off_the_amplifier(ideal, figures):
    found = figures(ideal(front_end__buffer_current="400n"), "bandwidth_hz")
    assert found.bandwidth_hz == pytest.approx(1 / (2 * np.pi * 5e6 * 50e-12), rel=0.01)
    assert found.buffer_power_w == pytest.approx(0.8 * 400e-9)


def test_a_fast_adc_leaves_a_weak_buffer_too_little_time(ideal, figures):
    def warnings(rate):
        design = ideal(front_end__buffer_current="40n", adc__sample_rate=rate)
        return " ".join(figures(design, "bandwidth_hz").warnings)

    assert "converts for 57% of each period" in warnings("10k")  # 9 bits of 6 us, and 3 us
    assert not warnings("1k")


def test_the_filter_adds_its_pole_and_its_noise(ideal, figures):
    keys = {"buffer_current": "1u", "filter_resistance": "100meg", "filter_capacitance": "25p"}
    found = figures(ideal(**{f"front_end__{key}": value for key, value in keys.items()}))
    corner_hz = 1 / (2 * np.pi * 100e6 * (25e-12 + ARRAY_F))
    assert found.bandwidth_hz == pytest.approx(np.hypot(corner_hz, 2**0.5 * 10), rel=0.02)


def test_a_resistive_input_has_no_offset_range_beyond_its_swing(ideal, figures):
    through = "Rthroughp inp gatep 1k noisy=0\nRthroughn inn gaten 1k noisy=0"
    found = figures(ideal(through, electrode__offset=0), "offset_range_v")
    assert found.offset_range_v == pytest.approx(0.08 / 50, rel=0.25)  # a tenth of the ADC's range


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("Ileak 0 gatep 0.1p", "saturated|does not amplify"),
        # A tank whose loss is more than cancelled, at 1 kHz, on both outputs at once.
        (
            "Ltank tank 0 25.3\nCtank tank 0 1n\nBtank 0 tank i=2u*tanh(10*v(tank))"
            " + 1n*(v(inp) + v(inn) - 0.8)\nGp 0 outp tank 0 100n\nGn 0 outn tank 0 100n",
            "oscillates",
        ),
    ],
)
def test_a_chain_that_does_not_amplify_gives_no_gain(ideal, figures, extra, cause):
    with pytest.raises(afe.SimulatorError, match=cause):
        figures(ideal(extra), "gain_db")


def test_a_sweep_runs_only_the_benches_that_its_specs_need(ideal):
    over = {"front_end.filter_capacitance": [0, "25p"]}
    swept = afe.sweep("front_end", design=ideal(), over=over, minimum={"bandwidth_hz": 400}, jobs=1)
    points = swept.to_pandas()
    expected = [BANDWIDTH_HZ, 1 / (2 * np.pi * 5e6 * (75e-12 + ARRAY_F))]
    assert list(points["bandwidth_hz"]) == pytest.approx(expected, rel=0.01)
    assert points.reindex(columns=["enob", "cmrr_db", "power_w"]).isna().all(axis=None)


def test_bad_input(figures):
    with pytest.raises(afe.InputError, match="cannot bias the buffer"):
        afe.FrontEnd(buffer_current="1p")
    with pytest.raises(afe.InputError, match="gain_db"):
        figures(afe.Design(), "gain_bd")
    with pytest.raises(afe.InputError, match="w_buffer_tail"):
        afe.Design().set({"sizes.front_end.w_bufer_tail": "1u"})
