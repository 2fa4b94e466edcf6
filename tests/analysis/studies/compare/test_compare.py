from dataclasses import replace

import numpy as np
import pytest

from nanoafe import Design, InputError, compare, cosim, mcu
from nanoafe.analysis.studies.compare.run import keys_read
from nanoafe.recordings.synthetic import synthetic_ecg

ECG = synthetic_ecg(60)


@pytest.fixture(scope="module")
def result():
    return compare(ECG, duration=55)


@pytest.fixture(scope="module")
def nodes(result):
    return {node.name: node for node in result.architectures}


def test_the_always_on_node_is_the_sum_of_the_papers_figures(nodes):
    power = nodes["always_on"].power_w
    assert power.front_end == pytest.approx(769e-9, rel=0.03)
    assert power.mcu == pytest.approx(231.66e-6 + 10.49e-12 * 50 * 1000)
    assert power.radio == pytest.approx(9000 * 3.7e-9)
    assert power.total == pytest.approx(power.front_end + power.mcu + power.radio)


def test_it_agrees_with_the_commands_for_each_method(nodes):
    loop = cosim(ECG, duration=55)
    assert nodes["burst_adaptive_front_end"].battery_days == pytest.approx(loop.battery_days)
    clocks = mcu(fs=1000)
    best_w = clocks.strategies[clocks.best]["power_w"]
    assert nodes["burst_clocking"].power_w.mcu == pytest.approx(best_w, rel=1e-3)


def test_each_method_saves_in_its_own_block_and_pays_in_signal(nodes):
    always, sampling = nodes["always_on"], nodes["adaptive_sampling"]
    assert nodes["adaptive_front_end"].power_w.front_end < 0.7 * always.power_w.front_end
    assert sampling.power_w.radio < 0.5 * always.power_w.radio
    assert sampling.kept_db < always.kept_db - 3
    exact, approximate = nodes["exact_detection"], nodes["approximate_detection"]
    assert exact.data_rate_bps == pytest.approx(16 * 68 / 60, rel=0.05)
    assert exact.snr_db is None
    assert approximate.power_w.processing < exact.power_w.processing
    assert nodes["a2f_class"].data_rate_bps < nodes["a2f_features"].data_rate_bps / 50


def test_the_mcus_leakage_dominates_until_it_is_gone(result, nodes):
    assert nodes[result.best].dominant == "mcu"
    assert result.changes[0].key == "mcu.idle_static"
    frugal = compare(ECG, Design().set({"mcu.idle_static": "1u"}), duration=30)
    changes = [change for change in frugal.changes if change.node == frugal.best_with_waveform]
    assert changes[0].key == "radio.energy_per_bit"


def test_without_annotations_the_always_on_node_is_the_reference():
    blind = compare(replace(ECG, annotations=None), duration=20)
    assert (blind.reference, blind.architectures[0].sensitivity) == ("always_on", 1)


def test_a_flat_line_runs_to_the_end(tmp_path):
    flat = compare(np.zeros(5000), fs=500, unit="V")
    assert any("not ranked" in warning for warning in flat.warnings)
    assert {node.name: node.sends for node in flat.architectures}[flat.best] == "samples"
    assert (flat.save(tmp_path) / "architectures.csv").is_file()


def test_a_key_that_each_architecture_sets_is_refused(command):
    assert "cosim" in command("compare", "--set", "mcu.strategy=all_on", code=2).stderr


@pytest.mark.parametrize("key", ["a2f.neurons", "dtw.power", "sampler.hold"])
def test_a_key_that_no_architecture_reads_is_refused(key):
    with pytest.raises(InputError, match=key):
        keys_read(Design(), has_converter=False).check([key])


def test_a_warning_of_some_nodes_names_them():
    (warning,) = compare(ECG, duration=5).warnings
    assert warning.startswith("In adaptive_front_end, ")
    assert "a2f" not in warning


def test_the_terminal_shows_what_each_node_keeps(result, nodes):
    lines = {line[2:36].strip(): line for line in repr(result).splitlines()}
    assert lines["Adaptive sampling"].endswith(f"{nodes['adaptive_sampling'].kept_db:.0f} dB")
    assert lines["Burst + exact detection"].endswith("beats")


def test_clipping_is_told_once_for_all_nodes():
    loud = replace(ECG, signal_v=20 * ECG.signal_v)
    assert sum("Clipping" in line for line in compare(loud, duration=20).warnings) == 1


def test_the_fair_saving_is_cosims_and_leads_the_verdict(result, nodes):
    loop, node = cosim(ECG, duration=55), nodes["burst_adaptive_front_end"]
    assert node.fair_saving == pytest.approx(loop.fair_saving)
    assert node.fair_saving < 1 < node.afe_saving
    assert "not worth having" in " ".join(repr(result).split())


def test_the_front_end_is_worth_days_only_beside_a_sleeping_mcu(result, nodes):
    rows = {(row.platform, row.sends): row for row in result.platforms}
    taji, sleeping = rows["default", "beats"], rows["stm32l4+ble", "beats"]
    node = nodes["adaptive_detection"]
    assert taji.battery_days == node.battery_days
    saved_w = node.fixed_power_w - node.power_w.front_end
    assert taji.days_gained == pytest.approx(taji.battery_days * saved_w / taji.power_w, rel=0.01)
    assert taji.days_if_free < 1
    assert sleeping.days_if_free > 10
