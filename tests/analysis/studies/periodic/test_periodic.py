"""`periodic` as a user meets it: its files, and its answers to bad input."""

import numpy as np
import pytest
from PySpice.Spice.Netlist import Circuit

from nanoafe import InputError, SimulatorError, periodic, size, sweep

SAMPLER = """A sampler
.param hold=1p
vin in 0 0.3
vclk clk 0 pulse(0 1 0 10n 10n 120u 250u)
s1 in o clk 0 s
c1 o 0 {hold}
.model s sw vt=0.5 ron=1meg roff=1e15
"""
ASKED = {"clock": "4k", "input": "vin", "output": "o"}


def test_the_command_writes_its_figures_tables_and_report(cli, tmp_path):
    (tmp_path / "sampler.cir").write_text(SAMPLER)
    options = "--clock 4k --input vin --output o --band 1:100 --sample-at 200u --out run --json"
    figures = cli("periodic", "sampler.cir", *options.split(), cwd=tmp_path).json
    assert figures["sampled_noise_vrms"] == pytest.approx(64.4e-6, rel=0.005)
    assert [part["name"] for part in figures["noise_budget"]] == ["s1"]
    table = np.genfromtxt(tmp_path / "run" / "spectrum.csv", delimiter=",", names=True)
    columns = "frequency_hz,gain_db,input_noise_v_rthz,output_noise_v_rthz"
    assert ",".join(table.dtype.names) == columns
    flat = table["output_noise_v_rthz"][0] * np.sqrt(99)
    assert figures["output_noise_vrms"] == pytest.approx(flat, rel=0.005)
    report = (tmp_path / "run" / "report.html").read_text()
    assert all(heading in report for heading in ("Noise spectra", "One period", "Noise budget"))


RING = """
g1 0 a b 0 -1m
g2 0 b a 0 1m
ca a 0 100n
cb b 0 100n
bgrow 0 a i=2e-4*v(a) - 1e-3*v(a)*v(a)*v(a) + 1u*v(o)
"""


@pytest.mark.parametrize(
    ("added", "asked", "error", "cause"),
    [
        ("", {"clock": "5k"}, InputError, "not the deck's, which runs vclk at 4 kHz"),
        ("", {"clock": "8k"}, InputError, "not the deck's, which runs vclk at 4 kHz"),
        ("", {"clock": "2k"}, InputError, "not the deck's, which repeats at 4 kHz"),
        ("v2 x 0 sin(0 1 5k)", {}, InputError, "second clock .* v2 at 5 kHz"),
        ("b2 x 0 v=sin(31416*time)", {}, InputError, r"reads the time \(b2\)"),
        (RING, {"output": "a"}, SimulatorError, "oscillates"),
        (RING + ".ic v(a)=0.5", {"output": "a"}, SimulatorError, "oscillates"),
        ("i1 0 x 1n\ncx x 0 1p", {}, SimulatorError, "never settles: x"),
        ("", {"input": "vim"}, InputError, "Unknown source 'vim'. Did you mean 'vin'"),
        ("", {"output": "o,q"}, InputError, "Unknown node 'q'"),
        ("rx x 0 1k", {"output": "x"}, InputError, "does not reach the output x"),
        ("t1 o 0 x 0 z0=50 td=1n", {}, InputError, r"t1 \(a transmission line\)"),
        ("", {"band": "250:1"}, InputError, "band must rise"),
        ("", {"sample_at": "1m"}, InputError, "outside the clock's period"),
        ("rx o 0 {missing}", {}, InputError, "line 8"),
    ],
)
def test_bad_input_is_named(added, asked, error, cause):
    with pytest.raises(error, match=cause):
        periodic(SAMPLER + added, **ASKED | asked)


RAMP = "vr r 0 pulse(0 1 0 124u 124u 1u 250u)\nrx x 0 1k\n"


COMPARING = ".model s0 sw vt=0 ron=1meg\n"


@pytest.mark.parametrize(
    ("added", "named"),
    [
        ("s2 o x in r s0", "s2"),
        ("b2 x 0 v=v(in) + u(v(in) - v(r))", "b2"),
        ("b2 0 x i=1m*(v(o) + tanh(1e4*(v(o) - v(r))))", "b2"),
    ],
)
def test_an_edge_that_the_signal_shifts_gives_no_figures(added, named):
    with pytest.raises(InputError, match=f"vin moves the control of {named}, as in"):
        periodic(SAMPLER + RAMP + COMPARING + added, **ASKED | {"output": "x"})


def test_a_modulator_is_found_behind_more_switches_than_a_warning_names():
    late = "rd clk late 1k\ncd late 0 1n\n" + "".join(f"sl{n} in x late 0 s\n" for n in range(8))
    with pytest.raises(InputError, match="vin moves the control of s2, as in"):
        periodic(SAMPLER + RAMP + COMPARING + late + "s2 o x in r s0", **ASKED | {"output": "x"})


def test_a_sweep_gives_no_figures_for_a_pulse_width_modulator(tmp_path):
    (deck := tmp_path / "pwm.cir").write_text(SAMPLER + RAMP + COMPARING + "s2 o x in r s0")
    with pytest.raises(InputError, match="vin moves the control of s2"):
        sweep(deck, over={"hold": ["1p"]}, jobs=1, **ASKED | {"output": "x"})


@pytest.mark.parametrize(
    ("added", "named"),
    [
        ("rd clk late 1k\ncd late 0 1n\ns2 in x late 0 s", "control of s2"),
        ("vboot g in pulse(0 1 0 1u 1u 120u 250u)\ns2 in x g in s", "control of s2"),
        ("r2 o x r={1meg*(1 + v(r))}", "formula: r2"),
        ("r2 o x r={1meg*(1 + v(r))} noisy=1", None),
        ("b2 x 0 v=v(clk) > 0.5 ? tanh(v(o)) : 2*tanh(v(o))", None),
    ],
)
def test_an_edge_that_only_noise_shifts_and_a_silent_resistor_are_warned_of(added, named):
    told = " ".join(periodic(SAMPLER + RAMP + added, **ASKED | {"output": "x"}).warnings)
    assert named in told if named else not told


def test_a_circuit_beyond_the_limit_is_refused():
    ladder = "".join(f"r{n} n{n} n{n + 1} 1k\n" for n in range(1000))
    with pytest.raises(InputError, match="at most 1,000"):
        periodic(SAMPLER + ladder, **ASKED)


def test_a_sweep_has_these_measures_at_each_temperature_and_draw():
    circuit = Circuit("A sampler")
    circuit.raw_spice = SAMPLER.partition("\n")[2].replace("0.3", "{agauss(0.3, 0.01, 1)}")
    over, specs = {"hold": ["1p", "4p"], "temp": [127]}, {"sampled_noise_vrms": "50u"}
    asked = ASKED | {"sample_at": "200u", "monte_carlo": 2, "jobs": 1}
    table = sweep(circuit, over=over, maximum=specs, **asked).to_pandas()
    expected = np.sqrt(1.380649e-23 * 400.15 / table["hold"].to_numpy())
    assert table["sampled_noise_vrms"].to_numpy() == pytest.approx(expected, rel=0.005)
    assert table["passed"].tolist() == [False, False, True, True]
    assert table["offset_v"].round(5).nunique() == 2


def test_the_clock_follows_a_swept_parameter(tmp_path):
    """A switched capacitor is a resistor of 1/fC, which here loads one of 25 MΩ."""
    (deck := tmp_path / "load.cir").write_text(
        "A switched load\n.param fc=4k\nvin in 0 0\nr1 in o 25meg\nc2 o 0 10n\nc1 x 0 10p\n"
        "v1 p1 0 pulse(0 1 0 10n 10n {0.4/fc} {1/fc})\n"
        "v2 p2 0 pulse(0 1 {0.5/fc} 10n 10n {0.4/fc} {1/fc})\n"
        "s1 o x p1 0 s\ns2 x 0 p2 0 s\n.model s sw vt=0.5 ron=100k roff=1e15\n"
    )
    asked = ASKED | {"clock": "FC", "band": "1m:10m", "jobs": 1}
    gains_db = sweep(deck, over={"fc": "2k,12k"}, **asked).to_pandas()["gain_db"]
    assert list(10 ** (gains_db / 20)) == pytest.approx([1 / 1.5, 1 / 4], rel=0.005)
    gains_db = sweep(deck, over={"r1": "25meg"}, **asked).to_pandas()["gain_db"]
    assert 10 ** (gains_db[0] / 20) == pytest.approx(1 / 2, rel=0.005)


def test_size_finds_the_capacitor_for_a_sampled_noise(tmp_path):
    (deck := tmp_path / "sampler.cir").write_text(SAMPLER)
    goal = {"minimise": "hold", "maximum": {"sampled_noise_vrms": "50u"}, "budget": 10}
    result = size(deck, vary={"hold": "1.5p:2p"}, sample_at="200u", jobs=1, **goal, **ASKED)
    assert result.best["hold"] == pytest.approx(1.380649e-23 * 300.15 / 50e-6**2, rel=0.05)


def test_a_sweep_needs_the_clock_the_input_and_the_output(tmp_path):
    with pytest.raises(InputError, match="needs all of"):
        sweep(tmp_path / "sampler.cir", over={"hold": ["1p"]}, clock="4k")
