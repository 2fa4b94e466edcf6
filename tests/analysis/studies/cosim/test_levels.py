"""The levels against each other, and a user's controller at each."""

from pathlib import Path

import numpy as np
import pytest

from nanoafe import Design, InputError, cosim
from nanoafe.analysis.studies.cosim.run import with_wave_error
from nanoafe.analysis.studies.cosim.user_controller import OwnController
from nanoafe.recordings.excerpt import open_excerpt
from nanoafe.recordings.synthetic import synthetic_ecg

EXAMPLE = Path(__file__).parents[4] / "examples" / "gain_ranging.py"
NOISELESS = Design().set({"lna.noise": False})
STEP_V = 1.6 / 512 / 10 ** (35 / 20)


def test_macro_agrees_with_fast_on_five_seconds_of_a_record(data):
    fast, macro = (
        cosim(data / "mitdb/103", NOISELESS, level=level, start=60, duration=5)
        for level in ("fast", "macro")
    )
    assert macro.beats == fast.beats >= 5
    assert np.abs(macro.to_pandas()["time_s"] - fast.to_pandas()["time_s"]).max() <= 2e-3
    difference = macro.samples()[1] - fast.samples()[1]
    assert 0 < np.sqrt(np.mean(difference**2)) < STEP_V
    assert 0.05 < macro.duty < 0.5


def test_macro_agrees_with_fast_through_a_decimator_and_a_change_of_rate():
    design, ecg = Design.load("low_noise").set({"lna.noise": False}), synthetic_ecg(30)
    span = {"start": ecg.annotations.time_s[25] - 0.1, "duration": 0.3}
    fast, macro = (cosim(ecg, design, level=at, **span) for at in ("fast", "macro"))
    (fast_s, fast_v), (macro_s, macro_v) = fast.samples(), macro.samples()
    assert {1, 4} <= set(np.rint(1e3 * np.diff(macro_s)))
    shared, in_fast, in_macro = np.intersect1d(fast_s, macro_s, return_indices=True)
    assert len(shared) > 0.6 * len(macro_s)
    assert 0 < np.std(fast_v[in_fast] - macro_v[in_macro]) < 1.6 / 1024 / 10 ** (42.9 / 20)
    assert macro.to_pandas()["time_s"].tolist() == pytest.approx(
        fast.to_pandas()["time_s"], abs=2e-3
    )


class Halving:
    """Drops the gain by 6 dB at a set time, and notes what it is told."""

    def __init__(self, at_s):
        self.modes = {"half": {"gain_db": 29}}
        self.at_s, self.seen = at_s, []

    def step(self, sample):
        self.seen.append(sample)
        return "half" if sample.time_s >= self.at_s else "high"


@pytest.mark.parametrize(("level", "span_s"), [("fast", 0.1), ("macro", 0.1), ("transistor", 0.04)])
def test_a_users_controller_changes_the_gain_at_every_level(level, span_s):
    sine = 3e-3 * np.sin(2 * np.pi * 20 * np.arange(2000) / 1000)
    controller = Halving(1 + span_s / 4)
    # `cosim` would also measure other transistor ADCs, for its fixed setting.
    excerpt = open_excerpt(sine, 1, span_s, fs=1000, unit="V")
    result = with_wave_error(excerpt, NOISELESS, 0, level, own=OwnController(controller, NOISELESS))
    assert result.to_pandas("modes")["mode"].tolist() == ["high", "half"]
    assert [sample.time_s for sample in controller.seen] == pytest.approx(np.arange(2000) / 1000)
    time_s, volts = result.samples()
    settled = time_s > controller.at_s + 0.008
    # Codes are referred to the input by the new gain, so a gain that had not moved would double.
    assert np.abs(volts - 3e-3 * np.sin(2 * np.pi * 20 * time_s))[settled].max() < 0.4e-3


@pytest.mark.parametrize("level", ["fast", "macro"])
def test_its_exception_comes_back_with_the_traceback(level):
    class Faulty:
        def step(self, sample):
            return "high" if sample.time_s < 1.01 else 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        cosim(level=level, start=1, duration=0.05, controller=Faulty())
    assert caught.traceback[-1].name == "step"
    assert "1.010 s" in caught.value.__notes__[0]


def test_a_mode_that_does_not_exist_is_named():
    class Lost:
        def step(self, sample):
            return "medium"

    with pytest.raises(InputError, match=r"'medium'.*low, high"):
        cosim(duration=1, controller=Lost())


def test_the_example_takes_finer_steps_between_beats(command, tmp_path):
    span = ("--start", 15, "--duration", 10, "--samples", "--out", tmp_path, "--json")
    result = command("cosim", "--controller", EXAMPLE, *span).json
    assert (result["controller"], result["score"]["sensitivity"]) == ("GainRanging", 1)
    steps = np.abs(np.diff(np.load(tmp_path / "samples.npz")["input_v"]))
    assert np.isclose(steps, STEP_V / 10 ** (8 / 20), rtol=0.05, atol=0).sum() > 100


def test_the_command_prints_a_controllers_traceback(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Mine:\n    def step(self, s):\n        return s.nope\n"
    )
    stderr = cli("cosim", "--controller", tmp_path / "mine.py", code=2).stderr
    assert 'mine.py", line 3, in step' in stderr
    assert "AttributeError" in stderr
    assert stderr.count("File ") == 1
