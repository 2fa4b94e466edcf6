import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from nanoafe import InputError, SimulatorError, sweep
from nanoafe.analog.spice import ngspice_version
from nanoafe.analysis.studies.sweep.study import Study
from nanoafe.analysis.studies.sweep.targets.deck import DeckTarget

KT = 1.380649e-23 * 300.15


@pytest.mark.parametrize(
    ("key", "values", "written", "as_swept"),
    [
        ("IBIAS", "100nA,675nA", "ibias=200n", "ibias={}"),
        ("cf", "0.2p,1p", "g 0.5p", "g {}"),
        ("m1.w", "5u,80u", "W=20u", "W={}"),
        ("temp", "-20,85", ".save", ".temp {}\n.save"),
    ],
)
def test_values_equal_plain_ngspices(stage, plain_ngspice, key, values, written, as_swept):
    table = sweep(stage, over={key: values}, jobs=1).to_pandas()
    texts = [stage.read_text().replace(written, as_swept.format(value)) for value in table[key]]
    assert list(table["gain"]) == pytest.approx([plain_ngspice(t, "gain") for t in texts], rel=5e-6)
    assert table["gain"][0] != table["gain"][1]


def test_one_job_and_two_give_identical_values(stage, tmp_path, monkeypatch):
    over = {"ibias": "100n:1u:40:log", "temp": "0,50"}
    one = sweep(stage, over=over, jobs=1)
    monkeypatch.setenv("NANOAFE_CACHE", str(tmp_path / "other"))
    two = sweep(stage, over=over, jobs=2)
    assert two.cached == 0
    assert one.to_pandas().equals(two.to_pandas())


def test_an_operating_point_gives_its_nodes_and_branches(divider):
    deck = divider("I1 0 out ac 0", "R3 out 0 r=1T", ".op")
    data = sweep(deck, over={"v1": "1,3", "r3": "1k"}, fixed={"i1": "1mA", "top": 2e3}).to_xarray()
    expected = (np.array([1, 3]) / 2e3 + 1e-3) * 400
    assert data["v(out)"].squeeze().to_numpy() == pytest.approx(expected)
    assert data["v1"].units == data["v(out)"].units == "V"
    assert data["i(v1)"].units == "A"


def test_a_noise_deck_gives_its_integrated_noise(divider):
    deck = divider(".save v(out)", ".noise v(out) v1 dec 10 1 10k")
    table = sweep(deck, over={"top": "1k,3k"}).to_pandas()
    expected = np.sqrt(4 * KT * np.array([500, 750]) * 9999)
    assert list(table["onoise_total"]) == pytest.approx(expected, rel=1e-3)
    assert list(table["inoise_total"]) == pytest.approx(expected * [2, 4], rel=1e-3)


def test_each_analysis_gives_its_measurements_and_reads_the_parameters(divider):
    deck = divider(
        *(".param stop=1m", "C1 out 0 1u", ".save v(in)", ".options temp=60"),
        *(".AC dec 200 1 10k", ".MEASURE AC Corner WHEN vm(out)=0.353553"),
        *(".tran 10u {stop}", ".meas tran level avg v(out)", ".meas tran twice param='2*level'"),
    )
    result = sweep(deck, over={"c1": "1u,2u", "stop": "1m"})
    data = result.to_xarray().squeeze()
    assert data["corner"].to_numpy() == pytest.approx(1 / (np.pi * np.array([1e-3, 2e-3])), 1e-3)
    assert data["twice"].to_numpy() == pytest.approx([2, 2])
    assert (data["corner"].units, data["level"].units) == ("Hz", "V")


def test_a_written_file_outlives_a_broken_let(divider, tmp_path):
    deck = divider(".control", "tran 1u 5u", "let lost = absent * 2", "write all.raw", ".endc")
    result = sweep(deck, over={"top": "1k"}, jobs=1)
    assert "absent" in result.to_pandas()["error"][0]
    assert len(list(result.save(tmp_path / "run").rglob("all.raw"))) == 1


def test_a_kicad_deck_is_swept_and_saved(tmp_path, own_cache):
    (tmp_path / "k.cir").write_text(
        ".title KiCad schematic\n.save all\n.probe alli\nV1 Net-_R1-Pad1_ GND DC 2\n"
        "R1 Net-_R1-Pad1_ /out 1k\nR2 /out GND 1k\nV2 _out 0 7\n.op\n.end\n"
    )
    sweep(tmp_path / "k.cir", over={"R2": "1kΩ,3kΩ"}).save(tmp_path / "run")
    saved = xr.load_dataset(tmp_path / "run/points.nc")
    assert saved["v(_out)_"].to_numpy() == pytest.approx([7, 7])
    assert saved["v(_out)"].to_numpy() == pytest.approx([1, 1.5])


def test_waveforms_are_kept_on_request_and_cached(divider):
    deck = divider("C1 out 0 1u", ".ac dec 5 1 10k", ".ic v(out)=0", ".tran 10u 1m")
    sweep(deck, over={"top": "1k,3k"}, keep=["v(out)"])
    again = sweep(deck, over={"top": "1k,3k"}, keep=["v(out)"])
    data = again.to_xarray().sel(top=3e3)
    response = 0.25 / (1 + 2j * np.pi * data["ac_frequency"].to_numpy() * 750e-6)
    assert again.cached == 2
    assert data["ac_v(out)_db"].to_numpy() == pytest.approx(20 * np.log10(np.abs(response)))
    step = data["tran_v(out)"].dropna("tran_index")
    assert step.to_numpy() == pytest.approx(
        0.5 - 0.5 * np.exp(-step["tran_time"] / 750e-6), abs=1e-3
    )
    saved = xr.load_dataset(again.save(deck.parent / "run") / "points.nc")
    xr.testing.assert_identical(saved, again.to_xarray())
    with pytest.raises(InputError, match="No analysis gave the waveform"):
        sweep(deck, over={"top": "1k"}, keep=["v(typo)"])


def test_monte_carlo_is_seeded_whatever_the_jobs_and_the_decks_own_seed(divider, monkeypatch):
    deck = divider(".option seed=7", "V2 r 0 {agauss(1, 0.3, 3)}", ".op")
    first = sweep(deck, monte_carlo=400, jobs=2).to_pandas()["v(r)"]
    monkeypatch.setenv("NANOAFE_CACHE", str(deck.parent / "other"))
    later = sweep(deck, monte_carlo=20, seed=380, jobs=1).to_pandas()["v(r)"]
    assert list(later) == list(first[380:])
    assert (first.mean(), first.std()) == pytest.approx((1, 0.1), abs=0.015)
    assert abs(first.autocorr()) < 0.15


@pytest.mark.parametrize(
    "measurement",
    [
        "when vm(out)=0.2",
        "max vm(out) from={top*10} to=1meg",
        "avg vm(out) from={top*10} to=1meg",
        "pp vm(out) from={top*10} to=1meg",
    ],
)
def test_a_measurement_that_fails_is_empty_not_zero(divider, measurement):
    deck = divider(
        *("C1 out 0 1u", ".ac dec 10 1 20k", f".meas ac shaky {measurement}"),
        *(".meas ac follows param='shaky+1'", ".meas ac sound find vm(out) at=1"),
    )
    table = sweep(deck, over={"top": "1k,9k,500"}, jobs=1).to_pandas()
    assert list(table["shaky"].isna()) == list(table["follows"].isna()) == [False, True, False]
    assert list(table["sound"]) == pytest.approx([1 / 2, 1 / 10, 2 / 3], rel=1e-4)
    assert [error.startswith(".meas shaky failed") for error in table["error"]] == [0, 1, 0]


def test_a_true_zero_is_a_value(divider):
    deck = divider("V2 z 0 0", ".tran 10u 1m", ".meas tran a max v(z)", ".meas tran b pp v(z)")
    assert sweep(deck, over={"top": "1k"}).to_pandas().iloc[0].tolist() == [1e3, 0, 0, ""]


def test_points_that_hang_or_fail_leave_the_rest_to_finish(divider):
    deck = divider(
        ".param how=0",
        "B1 a 0 v = how == 2 && time > 0.5m ? (v(a) > 0.5 ? 0 : 1) : 0",
        "R3 a 0 {sqrt(abs(how - 3) - 0.5)}",
        ".tran 1u {how == 1 ? 1e4 : 1m} {how == 1 ? 9999 : 0}",
        ".meas tran level avg v(out)",
    )
    result = sweep(deck, over={"how": "0,1,2,3,4"}, time_limit=3, jobs=1)
    table = result.to_pandas()
    assert result.failed == 3
    assert list(table["level"].fillna(-1)) == pytest.approx([1, -1, -1, -1, 1])
    assert "time limit" in table["error"][1]
    assert "too small" in table["error"][2]
    assert "cannot load" in table["error"][3]


def test_a_point_that_crashes_ngspice_leaves_the_rest_to_finish(divider):
    if ngspice_version() != "39":
        pytest.skip("only ngspice 39 is known to crash on this source")
    deck = divider(".param on=0", ".if (on == 1)", "V2 e 0 dc 0 external", ".endif", ".op")
    table = sweep(deck, over={"on": "0,1,2"}, jobs=1).to_pandas()
    assert list(table["v(out)"].fillna(-1)) == pytest.approx([1, -1, 1])
    assert "crashed (Segmentation fault" in table["error"][1]


def test_a_sweep_fails_only_if_every_point_does(divider):
    with pytest.raises(SimulatorError, match=r"Every point failed.*loop of voltage sources"):
        sweep(divider("V2 in 0 1", ".op"), over={"top": "1k,2k"}, jobs=1)


def test_what_ngspice_gets_past_is_a_warning(divider):
    deck = divider("C1 out f 1p", "C2 f 0 1p", ".op", ".meas tran x max v(out)")
    result = sweep(deck, over={"top": "1k,3k"}, jobs=1)
    assert list(result.to_pandas()["v(out)"]) == pytest.approx([1, 0.5], 1e-3)
    assert "x measures a .tran analysis" in result.warnings[0]
    assert "Node f has no DC path" in result.warnings[1]


def test_a_deck_that_measures_nothing_keeps_its_nodes(divider):
    result = sweep(divider(".dc v1 0 2 1"), over={"top": "3k"}, jobs=1)
    assert result.to_xarray()["dc_v(out)"].values[0] == pytest.approx([0, 0.25, 0.5])
    assert "measures and plots nothing" in result.warnings[0]


@pytest.mark.parametrize(("value", "warns"), [("100F", 1), ("100fF", 0), ("1e-13F", 0)])
def test_a_capital_f_alone_is_said_to_be_farads(divider, value, warns):
    result = sweep(divider("C1 out 0 1p", ".op"), over={"c1": value})
    assert sum("write 100f" in warning for warning in result.warnings) == warns


def test_an_unknown_library_is_told_each_lines_section(divider, tmp_path):
    (tmp_path / "all.lib").write_text(".lib init\n.endl\n.lib typical\n.endl\n")
    deck = divider(".lib all.lib init", ".lib all.lib typical", ".op")
    with pytest.raises(InputError, match=r"lib\.all \(now init\), lib\.all_2 \(now typical\)"):
        sweep(deck, over={"lib.gf180": "ss"})


def test_an_axis_that_changes_nothing_is_pointed_out(divider):
    result = sweep(divider("C1 out 0 1p", ".op"), over={"top": "1k,2k", "c1": "1p,2p"})
    assert [warning[:26] for warning in result.warnings] == ["No measure changes with c1"]


@pytest.mark.parametrize(
    ("lines", "options", "words"),
    [
        ([".op"], {"over": {"tpo": "1,2"}}, "Did you mean 'top'.*top, temp, v1, r1, r2"),
        ([".op"], {"over": {"top": "1,2"}, "fixed": {"r9": 1}}, "Unknown name 'r9'"),
        ([".param idle=1", ".op"], {"over": {"idle": "1,2"}}, "Nothing in the deck uses"),
        (["V2 s 0 sin(0 1 1k)", ".op"], {"over": {"v2": "1,2"}}, "v2 has no single value"),
        ([".op"], {"over": {"top": "1,2", "TOP": "3"}}, "twice"),
        ([".op"], {"over": {"r2": "1M,2M"}}, "milli in SPICE and mega in SI"),
        ([".op"], {"over": {"r2": "4k7"}}, r"Write 4\.7k"),
        ([".op"], {"over": {"r2": "1nF"}}, "not a value in Ω"),
        ([".op"], {"over": {"top": ["1\n.control"]}}, "not a value"),
        ([".op"], {"over": {"temp": "300K"}}, "Give it in °C"),
        ([".if (1)\nC1 in 0 1\n.else\nC1 in 0 2\n.endif\n.op"], {"over": {"c1": 3}}, "no single"),
        ([".op"], {"monte_carlo": 5}, "Nothing in this deck is random"),
        ([".op"], {"over": {"top": "1"}, "level": "macro"}, "would ignore --level"),
        ([".op", "D1 out 0 missing"], {"over": {"top": "1"}}, r"divider\.cir, line 7"),
        ([], {"over": {"top": "1"}}, "has no analysis"),
        ([".op"], {"over": {"top": "1"}, "compat": "hspice; quit"}, "not a compatibility mode"),
        ([".op"], {"over": {"lib.models": "ss"}}, "no line `.lib FILE SECTION`"),
        ([".op", ".model d1 d", "D1 out 0 d1"], {"over": {"d1": "d2"}}, "Unknown model 'd2'"),
    ],
)
def test_bad_input_says_what_is_wrong(divider, lines, options, words):
    with pytest.raises(InputError, match=words):
        sweep(divider(*lines), **options)


def test_values_that_would_not_fit_in_memory_are_refused(divider, monkeypatch):
    monkeypatch.setattr("nanoafe.analysis.studies.sweep.runner.MAX_MEASURED_VALUES", 20)
    with pytest.raises(InputError, match="7 points of 3 measures are past the limit"):
        sweep(divider(".op"), over={"top": "1k:2k:7"})


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_hundreds_of_columns_make_a_table_without_complaint(divider):
    deck = divider(*(f"V{n} n{n} 0 {n}" for n in range(2, 120)), ".op")
    assert sweep(deck, over={"top": "1k"}).to_pandas()["v(n119)"][0] == pytest.approx(119)


def test_a_parameter_takes_the_unit_of_what_it_sets(stage):
    data = sweep(stage, over={"ibias": "100n", "m1.w": "1m"}).to_xarray()
    assert (data["ibias"].units, data["m1.w"].item()) == ("A", 1e-3)


def test_transient_noise_is_said_not_to_repeat(divider):
    deck = divider("V2 n 0 trnoise(1m 10u 0 0)", ".tran 10u 1m", ".meas tran size rms v(n)")
    assert "will not repeat" in sweep(deck, over={"top": "1k"}).warnings[0]


LINES = st.tuples(
    st.sampled_from(
        ["R1 a 0", "V1 a 0", "M1", ".param", ".meas ac", "meas ac", "let", "ac", ".ac", ".options"]
    ),
    st.lists(st.sampled_from([*"xw=1'`$()", "{x}", "x=1", "dc", "max", "v(a)"]), max_size=5),
).map(lambda parts: " ".join([parts[0], *parts[1]]))


@settings(max_examples=300)
@given(
    st.lists(LINES, max_size=4), st.lists(LINES, max_size=3), st.sampled_from(["x", "v1", "temp"])
)
def test_any_deck_is_refused_or_planned(lines, control, key):
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        text = "\n".join(["title", ".op", ".ac dec 1 1 9", *lines, ".control", *control, ".endc"])
        Path(folder, "d.cir").write_text(text)
        target = DeckTarget(Study(f"{folder}/d.cir", over={key: "1,2"}))
        assert all(isinstance(target.measure(name).unit, str) for name in "xw")
        for job in target.task([{key: 1.0}]).args[0][()]:
            assert "{nanoafe_0}" in "".join(job.loading.lines)
            assert not job.reading.script.mentions("`")


def test_nodes_that_differ_in_an_accent_stay_apart(divider):
    deck = divider("V2 né 0 \N{EN DASH}1", "Ré né nè 1k", "R4 nè 0 1k", ".op")
    assert sweep(deck, over={"ré": "3k"}).to_pandas()["i(v2)"][0] == pytest.approx(1 / 4e3)


def test_a_spec_follows_a_measure_that_is_renamed(divider):
    deck = divider(".dc v1 1 2 1", ".meas dc error max v(out)")
    result = sweep(deck, over={"top": "1k,3k"}, maximum={"error": 0.6})
    assert result.specs[0].measure == "error_measured"
    assert "1 of 2  1 V" in repr(result)


@pytest.mark.parametrize(("title", "warns"), [("R3 out 0 1k", True), ("RC low pass 1k", False)])
def test_an_element_lost_as_the_title_draws_a_warning(divider, title, warns):
    deck = divider(".op")
    deck.write_text(deck.read_text().replace("divider", title))
    warnings = sweep(deck, over={"top": "1k,2k"}, jobs=1).warnings
    assert any("as its title" in warning for warning in warnings) == warns
