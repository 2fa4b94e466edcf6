import re
import shutil
import subprocess

import pytest

from nanoafe import Design, measure, netlist

FIGURES = ("cutoff_hz", "gain_error_db", "amp_max_v", "power_w", "figure_of_merit", "offset_v")


def test_the_command_gives_the_figures_and_a_datasheet(command, tmp_path):
    sheet = command("measure", "gmc", "--level", "transistor", "--json", "--out", tmp_path).json
    assert sheet["cutoff_hz"] == pytest.approx(0.2115, rel=0.15)
    assert sheet["figure_of_merit"] == pytest.approx(
        sheet["amp_max_v"] / (sheet["cutoff_hz"] * sheet["gain_error_db"])
    )
    assert sheet["noise_vrms"] is None
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Frequency response" in report
    assert "Linearity" in report


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs the ngspice program")
@pytest.mark.parametrize(
    ("level", "keys"),
    [
        ("macro", {"gmc.vgc": 0.12, "process.temperature": 60}),
        ("transistor", {}),
        ("transistor", {"process.corner": "ss", "process.mismatch": True, "gmc.vcm": 0.9}),
        ("transistor", {"gmc.vcm": 0.1}),
    ],
    ids=["macro", "transistor", "mismatched", "no input range"],
)
def test_plain_ngspice_prints_the_same_figures(tmp_path, level, keys):
    design = Design().set(keys)
    (tmp_path / "gmc.cir").write_text(netlist("gmc", design, level=level, seed=3))
    command = ["ngspice", "-b", "gmc.cir"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    printed = dict(re.findall(r"^(\w+) += +(\S+)", done.stdout, re.MULTILINE))
    sheet = measure("gmc", design, level=level, seed=3)
    for name in FIGURES:
        assert float(printed[name]) == pytest.approx(getattr(sheet, name), rel=1e-3, abs=0), name


def test_full_adds_noise_corners_temperature_and_mismatch():
    sheet = measure("gmc", level="transistor", full=True)
    table = sheet.to_pandas()
    assert list(table[table.varies == "corner"].corner) == ["tt", "ff", "ss", "fs", "sf"]
    assert table[table.varies == "temperature"].cutoff_hz.is_monotonic_increasing
    assert sheet.offset_sigma_v == pytest.approx(table[table.varies == "mismatch"].offset_v.std())
    assert sheet.noise_vrms > 9.1e-6  # kT/C
    for heading in ("noise", "temperature", "mismatch"):
        assert all(axes.has_data() for axes in sheet.plot(heading).axes)


def test_a_condition_without_figures_is_reported_as_such():
    sheet = measure("gmc", Design().set({"gmc.vgc": 0.235}), full=True)
    cold = sheet.to_pandas().iloc[0]
    assert "M34 off" in cold.error
    assert cold.isna().cutoff_hz
    assert "conditions gave no figures" in sheet.warnings[0]
    assert "n/a" in repr(sheet)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("--set process.corner=ss", 2, "add --level transistor"),
        ("--set lna.current=300n", 2, "would ignore lna.current"),
        ("--level transistor --set process.corner=slow", 2, "'slow'"),
        ("--level transistor --set gmc.vgc=400m", 2, "M34 off"),
        ("--level transistor --set gmc.vcm=5m", 3, "saturated"),
    ],
)
def test_bad_input_gives_a_cause_and_no_number(command, arguments, code, message):
    done = command("measure", "gmc", *arguments.split(), code=code)
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not done.stdout


@pytest.mark.parametrize("keys", [{"gmc.vgc": 0}, {"gmc.current": "1u"}])
def test_the_macro_model_warns_beyond_its_fit(keys):
    assert "Use the transistor level" in measure("gmc", Design().set(keys)).warnings[0]
