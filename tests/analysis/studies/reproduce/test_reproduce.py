import hashlib
import json
import math
import re
import sys
from dataclasses import replace

import pytest

from nanoafe import InputError, SimulatorError, reproduce
from nanoafe.analysis.result import details
from nanoafe.analysis.studies.reproduce import tolerances
from nanoafe.analysis.studies.reproduce.claims import Claim, Experiment, Noted, Paper
from nanoafe.analysis.studies.reproduce.papers import PAPERS
from nanoafe.analysis.studies.reproduce.plain_text import listing
from nanoafe.analysis.studies.reproduce.tolerances import at_least, at_most, plus_minus, within

TEN_WATTS = Claim("x", "Power", 10, "W", "predicted", within(0.1), "A known cause.")


def claims():
    return [(p.name, e.level, c) for p in PAPERS.values() for e in p.experiments for c in e.claims]


@pytest.fixture
def made_up(monkeypatch):
    """Reproduces a paper that consists of the given experiments."""

    def run(*experiments):
        monkeypatch.setitem(
            PAPERS,
            "ours",
            Paper("ours", "Us", "A title", "https://example.org", "How.", experiments),
        )
        return reproduce("ours")

    return run


def finding(value, claim=TEN_WATTS, **options):
    return Experiment(lambda *_: {"x": value}, [claim], **options)


def failing(error):
    def run():
        raise error

    return Experiment(run, [TEN_WATTS])


def test_five_papers_give_over_fifty_rows_with_names_of_their_own():
    names = [(paper, level, claim.quantity) for paper, level, claim in claims()]
    assert len({paper for paper, *_ in names}) == 5
    assert len(set(names)) == len(names) >= 50


def test_every_published_value_lies_within_its_own_tolerance():
    for _, _, claim in claims():
        low, high = claim.tolerance.limits(claim.published)
        assert low <= claim.published <= high, claim.quantity


def test_no_row_has_been_dropped_and_no_tolerance_moved():
    """The digest is of the rows as they stood before their first run."""
    fixed = [
        (paper, level, c.key, f"{c.published:.6g}", c.tolerance.form, f"{c.tolerance.amount:.6g}")
        for paper, level, c in claims()
    ]
    assert hashlib.sha256(json.dumps(fixed).encode()).hexdigest()[:16] == "06f7780b63b6306b"


@pytest.mark.parametrize(
    ("tolerance", "holding", "missing"),
    [
        (within(0.1), (9.01, 10.99), (8.99, 11.01)),
        (plus_minus(2), (8, 12), (7.99, 12.01)),
        (at_least(8), (8, 1e9), (7.99,)),
        (at_most(12), (-1, 12), (12.01,)),
        (tolerances.EXACT, (10,), (9, 11)),
        (tolerances.saving_floor(10), (9.01,), (8.99,)),
        (tolerances.energy_ceiling(10), (10.99,), (11.01,)),
    ],
)
def test_a_row_holds_only_inside_its_tolerance(made_up, tolerance, holding, missing):
    claim = replace(TEN_WATTS, tolerance=tolerance)
    rows = made_up(*(finding(value, claim) for value in holding + missing)).rows
    assert [row["ok"] for row in rows] == [True] * len(holding) + [False] * len(missing)


def test_a_miss_gives_its_cause_and_a_remark_always_shows(made_up):
    rows = made_up(*map(finding, (10, 20, Noted(10, "On a good day."), Noted(20, "Alas.")))).rows
    notes = [None, "A known cause.", "On a good day.", "A known cause. Alas."]
    assert [row["note"] for row in rows] == notes


def test_a_figure_far_on_the_better_side_is_not_passed_off_as_agreement(made_up):
    claim = replace(TEN_WATTS, tolerance=at_most(10))
    result = made_up(finding(9.5, claim), finding(5, claim))
    assert re.findall(r"predicted +(\w+)", listing(details(result))) == ["yes", "bound"]
    assert "1. A known cause." in listing(details(result))
    assert [row["note"] for row in result.rows] == [None, "A known cause."]


def test_shares_are_by_kind_and_leave_out_what_did_not_run(made_up):
    fitted = replace(TEN_WATTS, kind="fitted")
    totals = made_up(*map(finding, (10, 0, 0, 0, None, math.nan)), finding(10, fitted)).totals
    assert totals["predicted"] == {"hold": 1, "miss": 3, "not_run": 2, "share": 0.25}
    assert (totals["fitted"]["share"], totals["derived"]["share"]) == (1, None)
    assert totals["all"]["share"] == 0.4


@pytest.mark.parametrize("error", [SimulatorError("It hung."), ZeroDivisionError("It hung.")])
def test_a_failing_experiment_loses_no_other(made_up, error):
    result = made_up(finding(10), failing(error), finding(10))
    assert [(row["ours"], row["ok"]) for row in result.rows] == [
        (10, True),
        (None, None),
        (10, True),
    ]
    assert "It hung." in result.rows[1]["note"]
    assert "It hung." in result.warnings[0]


def test_an_interrupt_is_not_taken_for_a_failure(made_up):
    with pytest.raises(KeyboardInterrupt):
        made_up(failing(KeyboardInterrupt()))


def test_an_errors_text_stays_text_in_the_page(made_up, tmp_path):
    made_up(failing(InputError("a|b\n<script>[x](y)"))).save(tmp_path)
    assert r"| a\|b\\n\<script>\[x](y) |" in (tmp_path / "validation.md").read_text("utf-8")
    assert "<script>[" not in (tmp_path / "report.html").read_text("utf-8")


def test_the_two_levels_stand_side_by_side(made_up, tmp_path):
    fitted = replace(TEN_WATTS, kind="fitted")
    made_up(finding(10.5, fitted, level="macro"), finding(13, level="transistor")).save(tmp_path)
    line = "| Power | 10 W | 10.5 W | 13 W (miss) | fitted, predicted |"
    assert line in (tmp_path / "validation.md").read_text("utf-8")


@pytest.mark.parametrize("folder", ["", "empty"])
def test_rows_without_their_data_say_so_and_the_rest_run(monkeypatch, tmp_path, folder):
    monkeypatch.setenv("NANOAFE_DATA", folder and str(tmp_path))
    rows = reproduce(["castro", "Taji"]).rows
    for row in rows:
        lacks = row["paper"] == "castro"
        assert (row["ours"] is None) == (row["ok"] is None) == lacks
        assert ("NANOAFE_DATA" in (row["note"] or "")) == lacks


def test_rows_without_their_extra_name_it(monkeypatch, data):
    monkeypatch.setitem(sys.modules, "skimage.metrics", None)
    monkeypatch.setitem(sys.modules, "skimage", None)
    for row in reproduce("prabakaran").rows:
        assert row["ok"] is None
        assert "'approx' extra" in row["note"]


def test_the_gmc_and_the_arithmetic_need_no_data(monkeypatch):
    monkeypatch.delenv("NANOAFE_DATA", raising=False)
    result = reproduce("manokhin")
    ours = {row["quantity"]: row["ours"] for row in result.rows}
    assert ours["Gm-C cut-off, transistor"] == pytest.approx(0.2115, rel=0.15)
    assert ours["Gm-C cut-off, transistor"] != ours["Gm-C cut-off, macro"]
    assert ours["Nyquist chain, 10 s"] == pytest.approx(10 * (6.04e-6 + 2000 * 37e-9))
    assert ours["Arrhythmia: accuracy"] is None
    assert result.ngspice


def test_bad_input_is_refused_before_anything_runs(command, tmp_path):
    assert "Did you mean 'mondal'?" in command("reproduce", "--paper", "mondel", code=2).stderr
    (tmp_path / "validation.md").write_text("mine")
    assert "validation.md" in command("reproduce", "--out", tmp_path, code=2).stderr
    assert (tmp_path / "validation.md").read_text() == "mine"
