"""A user's own amplifier, through `lna.netlist`."""

from pathlib import Path

import numpy as np
import pytest

from nanoafe import Design, InputError, SimulatorError, cosim, measure
from nanoafe.analog.spice import NETLISTS
from nanoafe.analysis.studies.measure.run import keys_read

EXAMPLE = Path(__file__).parents[4] / "examples" / "own_amplifier.cir"
# A gain of 40, one pole at 159 Hz, 10 MΩ, 1 µA, and the noise of 1 MΩ.
TEXTBOOK = """\
.param vdd=1.2
.SUBCKT Amplifier a b p n supply clk tail gain
Rin a b 10meg noisy=0
Iq supply 0 1µ
Ein x 0 a b 1
Rnoise x y 1meg
Cpole y 0 1n
Bp p 0 v=v(supply)/2 + min(max(20*v(y), -0.5), 0.5)
Bn n 0 v=v(supply) - v(p)
.ENDS
"""


@pytest.fixture
def design_of(tmp_path):
    def write(text, **changes):
        path = tmp_path / "my amplifier.cir"
        path.write_text(text, encoding="utf-8", newline="\r\n")
        return Design().set({"lna.netlist": str(path), "electrode.offset": 0, **changes})

    return write


def test_a_textbook_amplifier_measures_as_written(design_of):
    sheet = measure("lna", design_of(TEXTBOOK))
    assert sheet.gain_db == pytest.approx(20 * np.log10(40), abs=0.03)
    assert sheet.bandwidth_hz == pytest.approx(159.2, rel=0.01)
    assert sheet.noise_density_v_rthz == pytest.approx(128.7e-9, rel=0.005)
    assert sheet.zin_ohm == pytest.approx(10e6, rel=0.005)
    assert sheet.power_w == pytest.approx(1.2e-6, rel=0.001)
    assert sheet.output_limit_v == pytest.approx(1.0, rel=0.001)
    assert sheet.highpass_hz is sheet.cmrr_db is sheet.flicker_corner_hz is None
    assert any("32.0 dB when asked for 35 dB" in warning for warning in sheet.warnings)


def test_an_amplifier_that_passes_dc_is_warned_of_the_offset(design_of):
    sheet = measure("lna", design_of(TEXTBOOK, **{"electrode.offset": "10m"}))
    assert any("offset of 10 mV" in warning for warning in sheet.warnings)


def test_an_offset_that_it_passes_does_not_count_as_signal(design_of):
    plain, offset = (
        cosim(design=design_of(TEXTBOOK, **{"electrode.offset": volts}), duration=10).snr_db
        for volts in (0, "10m")
    )
    assert (offset.qrs, offset.rest) == pytest.approx((plain.qrs, plain.rest), abs=2)


def test_the_fixed_setting_keeps_the_current_and_gain_that_it_ignores(design_of):
    result = cosim(design=design_of(TEXTBOOK), duration=10)
    setting = result.fixed_setting
    assert (setting["lna.current"], setting["lna.gain_db"]) == pytest.approx((675e-9, 35))
    assert result.fair_saving < 1


def test_a_line_that_ngspice_refuses_is_placed_in_the_users_file(design_of):
    with pytest.raises(InputError, match=r"my amplifier\.cir, line 6"):
        measure("lna", design_of(TEXTBOOK.replace("y 1meg", "y {missing}")))


def test_an_amplifier_that_draws_nothing_is_warned_of(design_of):
    sheet = measure("lna", design_of(TEXTBOOK.replace("Iq supply 0 1µ\n", "")))
    assert any("draws nothing" in warning for warning in sheet.warnings)


def test_the_built_in_netlists_can_be_the_start_of_ones_own(design_of):
    text = "".join(f'.include "{NETLISTS / "lna" / name}.cir"\n' for name in ("amplifier", "macro"))
    own, built_in = measure("lna", design_of(text)), measure("lna")
    for name in ("gain_db", "noise_vrms", "zin_ohm", "servo_phase_margin_deg"):
        assert getattr(own, name) == pytest.approx(getattr(built_in, name), rel=2e-3)
    assert own.servo_range_v == pytest.approx(built_in.servo_range_v, rel=0.02)


def test_the_example_follows_its_capacitors_and_its_tail_pin():
    design = Design().set({"lna.netlist": str(EXAMPLE)})
    high, low = (measure("lna", design.set({"lna.current": i})) for i in ("675n", "100n"))
    assert high.gain_db == pytest.approx(20 * np.log10(57), abs=0.3)
    assert high.highpass_hz == pytest.approx(1 / (2 * np.pi * 1e12 * 1e-12), rel=0.05)
    assert high.zin_ohm == pytest.approx(1 / (2 * np.pi * 10 * 57e-12 / 2), rel=0.05)
    assert high.power_w > 3 * low.power_w
    assert high.noise_vrms < low.noise_vrms
    assert high.warnings == ()


@pytest.mark.parametrize("text", [TEXTBOOK, EXAMPLE.read_text()], ids=["textbook", "example"])
def test_it_runs_in_the_loop_at_both_levels(design_of, text):
    design = design_of(text, **{"lna.noise": False, "electrode.offset": "2m"})
    fast, spice = (cosim(None, design, level=at, start=20, duration=2) for at in ("fast", "macro"))
    assert fast.beats == spice.beats >= 2
    times = [result.to_pandas("beats")["time_s"].to_numpy() for result in (fast, spice)]
    assert times[0] == pytest.approx(times[1], abs=2e-3)


@pytest.mark.parametrize(("glitch", "warned"), [("0", False), ("v(tail)", True)])
def test_a_glitch_that_the_fast_level_lacks_is_warned_of(design_of, glitch, warned):
    text = TEXTBOOK.replace("Ein x 0 a b 1", f"Bin x 0 v=v(a,b) + 1m*{glitch}")
    result = cosim(None, design_of(text), duration=5)
    assert any("change of mode" in warning for warning in result.warnings) == warned


def test_a_control_block_is_never_run(design_of, tmp_path):
    marker = tmp_path / "ran"
    text = f"{TEXTBOOK}*# shell touch {marker}\n.control\nshell touch {marker}\n.endc\n"
    assert any(".control" in warning for warning in measure("lna", design_of(text)).warnings)
    assert not marker.exists()


@pytest.mark.parametrize(
    ("old", "new", "error", "cause"),
    [
        ("Amplifier", "ota", InputError, "no subcircuit named amplifier .*ota"),
        (" clk tail gain", "", InputError, "line 2.*5 pins"),
        (".param vdd=1.2", "My amplifier", InputError, "line 1.*title"),
        (".param vdd=1.2", ".param fchop=1k", InputError, "benches set the parameter fchop"),
        ("vdd=1.2", "vdd={2*x}", InputError, "plain number"),
        ("Cpole y 0 1n", "Xpole y 0 missing", InputError, "missing"),
        ("Ein x 0 a b", "Ein x 0 b a", InputError, "inverts"),
        ("v(supply)/2 +", "v(supply) +", SimulatorError, "saturated"),
        ("20*v(y)", "0.1*v(y)", SimulatorError, "does not amplify"),
        ("Cpole y 0 1n", "Cpole y 0 100n", SimulatorError, "to settle"),
    ],
)
def test_a_faulty_file_is_explained(design_of, old, new, error, cause):
    with pytest.raises(error, match=cause):
        measure("lna", design_of(TEXTBOOK.replace(old, new)))


def test_a_missing_file_is_bad_input(command, tmp_path):
    done = command("measure", "lna", "--set", f"lna.netlist={tmp_path / 'none.cir'}", code=2)
    assert "none.cir" in done.stderr


@pytest.mark.parametrize("key", ["lna.gain_db", "lna.chop_frequency", "lna.impedance_boost"])
def test_a_key_that_cannot_reach_it_is_refused(key):
    design = Design().set({"lna.netlist": str(EXAMPLE)})
    keys_read("lna", design, "macro").check(["lna.current", "process.corner"])
    with pytest.raises(InputError, match=key):
        keys_read("lna", design, "macro").check([key])
