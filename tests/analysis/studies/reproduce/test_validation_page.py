import re
from pathlib import Path

from nanoafe.analysis.studies.reproduce.papers import PAPERS

PAGE = Path(__file__).parents[4] / "docs" / "validation.md"


def test_the_command_writes_the_rows_and_the_manuals_page(command, data, tmp_path):
    done = command("reproduce", "--paper", "taji", "--paper", "castro", "--out", tmp_path, "--json")
    keys = {"paper", "quantity", "published", "ours", "unit", "kind", "ok"}
    assert all(keys <= row.keys() and row["ok"] is not None for row in done.json["rows"])
    assert len((tmp_path / "rows.csv").read_text("utf-8").splitlines()) == 1 + len(
        done.json["rows"]
    )
    assert "come from mcu, at 256 Hz" in (tmp_path / "report.html").read_text("utf-8")
    written = (tmp_path / "validation.md").read_text("utf-8")
    assert "## Castro and Artan" in written
    assert "Wearables](https://doi.org/10.1145/3665314.3670815)" in written
    assert written[written.index("## Taji et al.") :] in PAGE.read_text("utf-8")


def test_the_manual_has_every_row_and_all_of_them_ran():
    verdicts = re.findall(r"\| (yes|bound|NO|not run) \| \d* \|$", PAGE.read_text("utf-8"), re.M)
    assert len(verdicts) == sum(len(e.claims) for p in PAPERS.values() for e in p.experiments)
    assert "not run" not in verdicts
