import pytest

from nanoafe import InputError, SimulatorError, sweep
from nanoafe.analog.spice import pool
from nanoafe.analog.spice.compiled_model import CompiledModel
from nanoafe.analysis.studies.sweep.run import target_of
from nanoafe.analysis.studies.sweep.study import Study
from nanoafe.analysis.studies.sweep.targets import deck as deck_target

DEVICES = "\n".join(
    f".param share{n}={n}\n.subckt load{n} a b\nR1 a b {{share{n} * sheet}}\n.ends"
    for n in range(1, 2500)
)
CORNERS = "\n".join(
    f".lib {name}\n.param sheet={ohms}\n.include devices.inc\n.endl"
    for name, ohms in (("tt", 500), ("ss", 1500))
)


def test_each_corner_of_a_large_library_is_cut_down_and_runs_in_one_go(divider, monkeypatch):
    deck = divider(".lib pdk.lib tt", "X1 out 0 load2", ".op")
    deck.with_name("devices.inc").write_text(DEVICES)
    deck.with_name("pdk.lib").write_text(CORNERS)
    corners, sizes, run_jobs = [], [], deck_target.run_jobs

    def noting(jobs, points, *others):
        corners.extend(names[0] for names, _ in points)
        sizes.extend(len(job.loading.lines) for benches in jobs.values() for job in benches)
        return run_jobs(jobs, points, *others)

    monkeypatch.setattr(deck_target, "run_jobs", noting)
    table = sweep(deck, over={"top": "500,1500", "lib.pdk": "tt,ss"}, jobs=1).to_pandas()
    assert list(table["v(out)"]) == pytest.approx([1, 1.2, 0.5, 2 / 3])
    assert corners == ["tt", "tt", "ss", "ss"]
    assert max(sizes) < 30


def test_a_file_that_is_no_compiled_model_is_named(divider, tmp_path):
    deck, over = divider(".op"), {"top": "1k"}
    (tmp_path / "a b.osdi").write_text("text")
    with pytest.raises((InputError, SimulatorError), match=r"cannot load 'a b\.osdi'"):
        sweep(deck, over=over, osdi=tmp_path / "a b.osdi")
    with pytest.raises(InputError, match="--osdi needs a file"):
        sweep(deck, over=over, osdi=[tmp_path / "absent.osdi"])
    with pytest.raises(InputError, match="Compile it with OpenVAF"):
        sweep(deck, over=over, osdi="psp103.va")


def test_only_the_user_can_name_a_compiled_model(divider, tmp_path):
    deck = divider(".model psp psp103va", "N1 out in 0 0 psp", ".op")
    with pytest.raises(InputError, match="--osdi FILE"):
        sweep(deck, over={"top": "1k"})
    (tmp_path / "study.toml").write_text(f'target = "{deck.name}"\nosdi = ["psp.osdi"]')
    with pytest.raises(InputError, match="Unknown setting 'osdi'"):
        sweep(tmp_path / "study.toml", over={"top": "1k"})


def test_a_line_that_loads_a_model_is_warned_of_unless_the_user_named_it(divider, tmp_path):
    (model := tmp_path / "a.osdi").write_text("one")
    (tmp_path / "pdk.lib").write_text(".lib tt\n.endl\n.lib ss\n.endl\n")
    loads = (".control", "pre_osdi ../models/a.osdi", "osdi b.osdi", "op", ".endc")
    deck = divider(".lib pdk.lib tt", *loads)
    (warning,) = target_of(Study(str(deck), over={"lib.pdk": "ss"}, osdi=(str(model),))).warnings
    assert "b.osdi" in warning
    assert "a.osdi" not in warning


def test_a_compiled_models_content_is_in_the_key_and_keeps_workers_apart(divider, tmp_path):
    model, keys = tmp_path / "a.osdi", set()
    study = Study(str(divider(".op")), over={"top": "1k"}, osdi=(str(model),))
    for content in ("one", "two", "one"):
        model.write_text(content)
        keys.add(target_of(study).identity({"top": 1e3}))
    assert len(keys) == 2
    with pool.borrowed(models=(CompiledModel.read(model),)) as special:
        pass
    with pool.borrowed() as plain:
        assert plain is not special
    pool.stop_idle_workers()
