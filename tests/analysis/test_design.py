import pytest

from nanoafe import Design, InputError
from nanoafe.analysis.presets import PRESETS
from nanoafe.common.parameters import fields_of


def test_set_returns_a_changed_copy():
    design = Design()
    changed = design.set({"modes.low.bits": "5", "lna.current": "300nA"})
    assert (changed.modes.low.bits, changed.lna.current) == (5, 300e-9)
    assert changed.modes.low.current == 100e-9
    assert design == Design()


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("lna.gain", 30, "Did you mean 'lna.gain_db'"),
        ("impedance_boost", True, "Did you mean 'lna.impedance_boost'"),
        ("modes.high.current", "1u", "at least 100 nA and at most 675 nA"),
        ("modes.low.bits", 13, "at least 5 and at most 12"),
        ("adc.bits", 7.5, "integer"),
        ("adc.sample_rate", "1M", "1m or 1meg"),
        ("controller.policy", "qrz", "'qrs'"),
    ],
)
def test_bad_values_name_the_cause(key, value, message):
    with pytest.raises(InputError, match=message):
        Design().set({key: value})


def test_the_constructor_checks_alike():
    with pytest.raises(InputError, match=r"adc\.bits = 3 is out of range"):
        Design(adc={"bits": 3})


def test_every_key_is_described():
    assert [key for key, field in fields_of(Design) if not field.description] == []


@pytest.mark.parametrize("preset", PRESETS)
def test_a_saved_design_opens_unchanged(preset, tmp_path):
    design = Design.load(preset).set({"modes.low.bits": 6})
    assert Design.load(design.save(tmp_path / "design.toml")) == design


def test_save_spares_another_file(tmp_path):
    (tmp_path / "design.toml").write_text("mine")
    with pytest.raises(InputError, match="exists"):
        Design().save(tmp_path / "design.toml")
    assert (tmp_path / "design.toml").read_text() == "mine"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_design_as_windows_saves_it(encoding, tmp_path):
    text = '# Büro\r\nformat = 1\r\n[modes.high]\r\ncurrent = "0.3µA"\r\n'
    (tmp_path / "design.toml").write_bytes(text.encode(encoding))
    assert Design.load(tmp_path / "design.toml").modes.high.current == pytest.approx(300e-9)


def test_a_file_is_found_beside_the_design_that_names_it(tmp_path):
    (tmp_path / "fab.toml").touch()
    (tmp_path / "design.toml").write_text('process.name = "fab.toml"')
    assert Design.load(tmp_path / "design.toml").process.name == str(tmp_path / "fab.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "Upgrade"),
        ("adc.bits = 7 bits", "line 1"),
        ("[adc]\nbit = 7", "adc.bits"),
        ("", "is empty"),
        ("xyz = 1", "begins with one of: lna, adc"),
        (r'lna.netlist = "C:\Users\me.cir"', "single quotes"),
        pytest.param("adc.bits = " + "9" * 5000, "not valid TOML", id="huge integer"),
        pytest.param("a" + ".a" * 1500 + " = 1", "Unknown key", id="deep nesting"),
    ],
)
def test_a_bad_design_file_names_the_cause(text, message, tmp_path):
    (tmp_path / "design.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        Design.load(tmp_path / "design.toml")
