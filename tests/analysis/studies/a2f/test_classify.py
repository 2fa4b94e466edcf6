"""Saved converters. They are built by hand, so that no test depends on what a search picks."""

import json
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nanoafe import Design, InputError, a2f
from nanoafe.analysis.studies.a2f.beats import beats_at
from nanoafe.analysis.studies.a2f.converter import Converter, converter_json, load_converter
from nanoafe.analysis.studies.a2f.datasets import read_windows
from nanoafe.analysis.studies.a2f.node_power import node_power
from nanoafe.digital.features.classifier import Classifier, NeuralNetwork
from nanoafe.digital.features.context import Context
from nanoafe.digital.features.quantiser import Quantiser
from nanoafe.digital.features.wavelets import Wavelet
from nanoafe.recordings.synthetic import synthetic_ecg

# Over a pulse of height h at 50 Hz, this integrates to -0.08 h.
OVER_THE_PULSE = Wavelet("haar", 8, 8, 0)


def by_hand(folder, windows, features, classes, slopes, biases):
    """Save a converter whose scores are `slopes` times its first feature, plus `biases`."""
    ones = np.ones(2)
    hidden = np.array([[1.0, -1.0], [0.0, 0.0]])  # the first feature's two signs
    network = NeuralNetwork(hidden, 0 * ones, np.outer([1, -1], slopes), np.array(biases))
    converter = Converter(
        name="by hand",
        fs_hz=windows.fs_hz,
        samples=windows.samples,
        on_beats=windows.are_beats,
        signals=windows.signals,
        peaks=tuple(np.abs(windows.values).max(axis=(0, 2)).tolist()),
        classes=classes,
        against_all=False,
        records=(),
        features=features,
        calibration=None,
        classifier=Classifier(Quantiser(10, -ones, ones, 0 * ones, ones), network),
        context=Context.fit(windows.values),
    )
    (folder / "converter.json").write_bytes(converter_json(converter))
    return folder


def for_motion(folder, windows, second):
    classes = ("dip", "quiet", "pulse")
    return by_hand(folder, windows, (OVER_THE_PULSE, second), classes, [1, 0, -1], [0, 0.04, 0])


@pytest.fixture(scope="module")
def saved(make_windows, new_ecg, tmp_path_factory):
    """A converter that calls a beat abnormal if it is 14 % early, and one that reads `acc_x`."""
    folders = [tmp_path_factory.mktemp(name) for name in ("ecg", "motion")]
    beats = beats_at(new_ecg, new_ecg.annotations.time_s)
    features = ("prematurity", Wavelet("haar", 32, 32, 64))
    return (
        by_hand(folders[0], beats, features, ("normal", "abnormal"), [-1], [-0.15]),
        for_motion(folders[1], read_windows(make_windows(), "acc_x"), Wavelet("haar", 8, 8, 8)),
    )


@pytest.fixture(scope="module")
def new_ecg():
    ecg = synthetic_ecg(100, seed=9)
    return replace(ecg, signal_v=np.random.default_rng(9).normal(ecg.signal_v, 20e-6))


def test_a_saved_converter_repeats_its_predictions_without_scikit_learn(
    motion_result, make_windows, monkeypatch, tmp_path
):
    folder = motion_result.save(tmp_path)
    monkeypatch.setitem(sys.modules, "sklearn", None)
    tested = motion_result.to_pandas()
    again = a2f(make_windows(), converter=folder, level="ideal").to_pandas()
    assert again[again.record.isin(tested.record)].predicted.tolist() == tested.predicted.tolist()
    assert converter_json(load_converter(folder)) == (folder / "converter.json").read_bytes()


def test_the_bank_finds_the_premature_beats_of_a_new_recording(saved, new_ecg):
    unlabelled = replace(new_ecg, annotations=None)
    result = a2f(unlabelled, converter=saved[::-1], level="ideal", start=10)
    assert [each.chosen for each in result.bank] == [False, True]
    table, marks = result.to_pandas(), new_ecg.annotations
    flagged = table.time_s[table.predicted == "abnormal"].to_numpy()
    assert flagged == pytest.approx(marks.time_s[marks.symbols != "N"], abs=0.02)
    assert (result.accuracy, table.time_s.min() >= 10) == (None, True)


def test_the_bank_turns_to_the_other_converter_for_motion(command, saved, make_windows, tmp_path):
    arrays = make_windows(40, seed=5)
    stream = pd.DataFrame(arrays["windows"].reshape(-1, 2), columns=arrays["signals"])
    stream.to_csv(tmp_path / "walk.csv", index=False)
    bank = ("--converter", saved[0], "--converter", saved[1], "--level", "ideal")
    done = command(
        "a2f", tmp_path / "walk.csv", "--fs", 50, *bank, "--json", "--out", tmp_path / "out"
    )
    assert [each["chosen"] for each in done.json["bank"]] == [False, True]
    assert done.json["extractors"] == 1
    predicted = pd.read_csv(tmp_path / "out" / "predictions.csv").predicted
    assert np.mean(predicted == arrays["labels"]) > 0.9


def test_a_signal_in_the_wrong_unit_or_of_another_kind_suits_no_converter(saved, new_ecg):
    noise = np.random.default_rng(0).normal(0, 3e-4, len(new_ecg.signal_v))
    for signal in (1000 * new_ecg.signal_v, noise):
        with pytest.raises(InputError, match=r"No converter suits|No whole beat"):
            a2f(replace(new_ecg, signal_v=signal), converter=saved[0], level="ideal")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda file: file.update(format=2), "Upgrade"),
        (lambda file: file.pop("kind"), "holds no converter"),
        (lambda file: file["network"]["hidden_weights"].pop(), "do not match in size"),
        (lambda file: file["network"]["hidden_weights"][0].pop(), "damaged"),
        (lambda file: file["features"][0].update(shift=15), "does not fit"),
        (lambda file: file["features"][0].update(shift=-1), "does not fit"),
        (lambda file: file["features"][0].update(gain=2), "features.0"),
        (lambda file: file["quantiser"].update(spread=[0, 1]), "out of range"),
        (lambda file: file["quantiser"].update(bits=40), "out of range"),
        (lambda file: file.update(features=3), "features"),
        (lambda file: file.pop("network"), "network: Field required"),
        (lambda file: file["features"][0].update(extractor=5), "schedule"),
        (lambda file: file["quantiser"].update(low=[float("nan")] * 2), "finite"),
    ],
)
def test_a_damaged_converter_is_refused(saved, tmp_path, damage, message):
    file = json.loads((saved[1] / "converter.json").read_text())
    damage(file)
    (tmp_path / "converter.json").write_text(json.dumps(file))
    with pytest.raises(InputError, match=message):
        load_converter(tmp_path)


def test_a_nodes_power_is_one_window_for_each_beat(saved, new_ecg):
    rate = len(new_ecg.annotations.time_s) / 100
    ours = node_power(new_ecg, Design(), saved[0])
    window_j = (5.04e-6 + 625e-9 + 5e-6) * 32 / 360 + 7.5e-12
    assert ours.features_sent.acquisition == pytest.approx(rate * window_j, rel=0.03)
    assert ours.features_sent.bits == pytest.approx(rate * 2 * 10, rel=0.03)
    assert ours.class_sent.bits == pytest.approx(rate, rel=0.03)
    # The paper's 39.6 µJ in 10 s is for a window every 0.711 s.
    papers = node_power(new_ecg, Design()).features_sent.total
    assert papers == pytest.approx(3.96e-6 * rate * 0.711, rel=0.03)


def test_a_table_of_windows_is_classified_row_by_row(saved, make_windows, tmp_path):
    arrays, path = make_windows(40, seed=5), tmp_path / "rows.csv"
    table = pd.DataFrame(arrays["windows"][:, :, 1])
    run = {"converter": saved[1], "level": "ideal", "fs": 50}
    table.assign(label=arrays["labels"]).to_csv(path, index=False)
    assert a2f(path, **run).accuracy > 0.9
    table.to_csv(path, index=False)
    assert np.mean(a2f(path, **run).to_pandas().predicted == arrays["labels"]) > 0.9
    table.to_csv(path, index=False, header=False)
    with pytest.raises(InputError, match="no header"):
        a2f(path, **run)


def test_a_motion_recordings_gaps_are_reported_and_its_size_is_not(saved, make_windows, tmp_path):
    arrays = make_windows(40, seed=5)
    stream = pd.DataFrame(arrays["windows"].reshape(-1, 2), columns=arrays["signals"])
    stream.loc[100, "acc_x"] = np.nan
    stream.assign(label="walk").to_csv(tmp_path / "walk.csv", index=False)
    result = a2f(tmp_path / "walk.csv", converter=saved[1], level="ideal", fs=50)
    assert result.windows == 39
    assert "× at 50 Hz" in str(result)
    assert ["missing" in text for text in result.warnings] == [True]


def test_a_stated_unit_that_the_converter_passes_over_is_reported(saved, make_windows, tmp_path):
    stream = make_windows(40, seed=5)["windows"][:, :, 1].ravel()
    pd.DataFrame({"acc_x (mV)": stream}).to_csv(tmp_path / "walk.csv", index=False)
    result = a2f(tmp_path / "walk.csv", converter=saved[1], level="ideal", fs=50)
    assert ["which states mV" in text for text in result.warnings] == [True]


def test_a_missing_signal_is_named(make_windows, tmp_path):
    arrays = make_windows()
    both = for_motion(tmp_path, read_windows(arrays), Wavelet("haar", 8, 8, 8, signal=1))
    pd.DataFrame({"acc_x": arrays["windows"][:, :, 1].ravel()}).to_csv(tmp_path / "one.csv")
    with pytest.raises(InputError, match="needs channels named gyro_x, acc_x"):
        a2f(tmp_path / "one.csv", converter=both, level="ideal", fs=50)


def test_the_beats_that_the_accuracy_leaves_out_are_counted(saved, new_ecg):
    marks, signal = new_ecg.annotations, new_ecg.signal_v.copy()
    peak, half = round(marks.time_s[50] * new_ecg.fs_hz), round(0.4 * new_ecg.fs_hz)
    signal[peak - half : peak + half] = signal[peak - half]
    result = a2f(replace(new_ecg, signal_v=signal), converter=saved[0], level="ideal", start=10)
    assert any("missed 1 of" in text for text in result.warnings)
