"""The manual says what the code does, and its tutorials run."""

import re
import runpy
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import nanoafe
from nanoafe.analysis.studies.tradeoff import confirm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
(START_ROW,) = re.findall(r"^\| Start \|.*", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)
START = re.findall(r"docs/[\w-]+\.md", START_ROW)
SMALLER = {
    "--spice 2": "--spice 0.05",
    "--duration 0.4": "--duration 0.05",
    "noise_vrms=4u": "noise_vrms=4u --over lna.current=675n lna.gain_db=43 adc.bits=9",
    "100n,309n,675n": "100n,675n",
    "adc.bits=9,10": "adc.bits=9",
    "adc.bits=5,7,9": "adc.bits=5,9",
    "compare --out": "compare --duration 10 --out",
    "--monte-carlo 5": "--monte-carlo 1",
    "monte_carlo = 20": "monte_carlo = 1",
}


def text_of(page):
    return page.read_text(encoding="utf-8")


def test_the_reference_of_keys_is_the_codes():
    page = runpy.run_path(str(ROOT / "docs" / "make_keys.py"))["page"]()
    assert text_of(ROOT / "docs" / "keys.md") == page + "\n"


def test_every_link_leads_somewhere():
    links = [
        (page.name, target)
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", text_of(page))
        if not (page.parent / target).exists()
    ]
    assert links == []


def test_the_readme_lists_every_page():
    unlisted = [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])]
    assert unlisted == ["index.md"]


@pytest.mark.parametrize("name", nanoafe.__all__)
def test_every_public_name_exists_and_is_in_the_manual(name):
    assert getattr(nanoafe, name).__doc__
    assert f"`{name}`" in text_of(ROOT / "docs" / "library.md")


def blocks_of(page):
    """Each block's language and code, made smaller, with the demo's command for `./dev demo`."""
    text = text_of(ROOT / page)
    (demo,) = re.findall(r"\.venv/bin/(nanoafe cosim .*) \"\$@\"", text_of(ROOT / "dev"))
    for written, smaller in {"./dev demo": demo, **SMALLER}.items():
        text = text.replace(written, smaller)
    return re.findall(r"^```(\w*)\n(.*?)^```", text.replace("\\\n", ""), re.DOTALL | re.MULTILINE)


def run_line(command, line):
    program, *arguments = shlex.split(line, comments=True)
    if [program, *arguments] != ["./dev", "test"]:  # which is running this
        assert program == "nanoafe"
        # The manual's sweeps with specs all show points that fail.
        misses_a_spec = arguments[0] == "sweep" and re.search(r"--min|\.toml", line)
        command(*arguments, code=1 if misses_a_spec else 0)


@pytest.mark.parametrize("page", ["README.md", *START, "docs/designs.md"])
def test_every_block_of_a_start_page_runs(page, command, ecg_mv, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(confirm._NOISE_S, "macro", 0.2)
    Path("examples").symlink_to(ROOT / "examples")
    rows = [f"{k / 250},{mv}" for k, mv in enumerate(ecg_mv(fs=250, seconds=12))]
    Path("my_ecg.csv").write_text("\n".join(["time (s),ECG (mV)", *rows]))
    blocks, names = blocks_of(page), {}
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        elif language == "toml":
            Path("block.toml").write_text(code, encoding="utf-8")
            takes_it = "sweep" if "target" in code else "mcu --design"
            run_line(command, f"nanoafe {takes_it} block.toml")
        else:
            for line in code.splitlines():
                run_line(command, line)
    plt.close("all")


def test_the_notebook_shows_tables_and_plots(monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.delenv("MPLBACKEND")
    notebook = nbclient.execute(nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [kind for output in outputs for kind in output.get("data", {})]
    assert (shown.count("text/html"), shown.count("image/png")) == (4, 2)
