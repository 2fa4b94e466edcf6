"""A small deck for each way in which designers write them, with the value of plain ngspice 39."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

from nanoafe import InputError, sweep

DECKS = Path(__file__).parent / "decks"
ROWS = list(csv.DictReader((DECKS / "expected.tsv").read_text().splitlines(), delimiter="\t"))

pytestmark = pytest.mark.usefixtures("own_cache")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['deck']} {row['column']}")
def test_a_deck_gives_plain_ngspices_value(row, tmp_path):
    folder = shutil.copytree(DECKS, tmp_path / "decks")
    if row["ngbehavior"]:
        (folder / ".spiceinit").write_text(f"set ngbehavior={row['ngbehavior']}\n")
    key, _, values = row["over"].partition("=")
    result = sweep(folder / row["deck"], over={key: values}, jobs=1)
    table = result.to_pandas()
    assert not any(table["error"])
    if row["column"]:
        assert table[row["column"]].to_numpy() == pytest.approx(float(row["value"]), 1e-3, 0)
    else:
        data = result.to_xarray()
        gain_db = -10 * np.log10(1 + (2 * np.pi * data["ac_frequency"] * 1.2e-3) ** 2)
        assert data["ac_g"].to_numpy() == pytest.approx(gain_db.to_numpy())
        assert len(result.plot("ac_g").axes[0].lines[0].get_xdata()) == 3


def values(deck, column, **options):
    result = sweep(deck, jobs=1, **options)
    return result.to_pandas()[column].tolist(), result


def test_the_mode_is_an_option_that_the_cache_tells_apart_and_no_later_deck_inherits():
    deck, over = DECKS / "binning_nf.cir", {"vg": [0.9]}
    with_mode, _ = values(deck, "i(vd)", over=over, compat="hsa")
    native, result = values(deck, "i(vd)", over=over)
    assert with_mode == pytest.approx([-0.000142224], 1e-3)
    assert native[0] < 1.3 * with_mode[0]  # the whole width picks the bin of the lower threshold
    assert "give --compat hsa" in result.warnings[0]
    assert not values(deck, "i(vd)", over=over, compat="none")[1].warnings


def test_a_deck_in_another_dialect_says_so_whether_or_not_it_loads():
    assert "looks like PSpice" in sweep(DECKS / "pspice_limit.cir", over={"r1": 1}).warnings[0]
    with pytest.raises(InputError, match=r"line 6.*give --compat psa"):
        sweep(DECKS / "lpnp.cir", over={"rb": "1k"}, jobs=1)


def test_a_mode_without_a_is_for_included_files_as_in_ngspice(tmp_path):
    part = ".subckt clip i o\nE1 o $N_0 value={limit(10*v(i), -2, 2)}\nV1 $N_0 0 0\n.ends\n"
    (tmp_path / "part.lib").write_text(part)
    (tmp_path / ".spiceinit").write_text("set ngbehavior=ps\noption temp=50\n")
    deck = tmp_path / "deck.cir"
    deck.write_text("*\n.include part.lib\nV1 a 0 1\nX1 a b clip\nB1 t 0 v=temper\n.op\n")
    volts, result = values(deck, "v(b)", over={"v1": "0.1,1"})
    assert volts == pytest.approx([1, 2])
    assert result.to_pandas()["v(t)"][0] == pytest.approx(50)
    (tmp_path / "part.lib").write_text(part.replace("-2, 2", "-3, 3"))
    assert values(deck, "v(b)", over={"v1": "0.1,1"})[0] == pytest.approx([1, 3])


def test_sections_cross_with_numbers_and_can_be_set():
    deck = DECKS / "lib_corner.cir"
    volts, result = values(deck, "v(b)", over={"r2": "800,1200", "lib.corners": "fast,SLOW"})
    assert volts == pytest.approx([0.5, 0.4, 0.6, 0.5])
    assert result.to_xarray()["lib.corners"].values.tolist() == ["fast", "slow"]
    assert values(deck, "v(b)", over={"r2": 800}, fixed={"lib.corners": "fast"})[1].cached == 1
    with pytest.raises(InputError, match=r"no \.lib section 'tt'\. It has: slow, fast"):
        sweep(deck, over={"lib.corners": "tt"})
    with pytest.raises(InputError, match=r"The deck has: lib\.corners"):
        sweep(deck, over={"lib.corner": "fast"})


def test_a_model_is_swept_by_name(divider):
    models = ".model small sw(ron=1k vt=1)", ".model large sw(ron=3k vt=1)"
    deck = divider(*models, "S1 in a in 0 small", "R3 a 0 1k", ".op")
    assert values(deck, "v(a)", over={"s1": "large,small"})[0] == pytest.approx([0.5, 1])


def test_a_subcircuits_default_is_swept_for_all_its_instances():
    assert values(DECKS / "subckt_default.cir", "v(b)", over={"pad.ra": "3k"})[0] == [0.25]


def test_a_scaled_size_is_given_in_metres_or_as_the_deck_writes_it():
    for width, unit in (("20u", "m"), (20, None)):
        amperes, result = values(DECKS / "option_scale.cir", "i(vdd)", over={"m1.w": width})
        assert amperes == pytest.approx([-4e-5])
        assert result.to_xarray()["m1.w"].attrs.get("units") == unit
