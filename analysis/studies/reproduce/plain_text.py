"""A reproduction's tables as text: the manual's page on validation, and the terminal's listing."""

import re
import textwrap
from collections.abc import Iterable

from ...reports.parts import Summary, Table
from ...reports.terminal import printable, summary_text
from .claims import Paper
from .papers import PAPERS
from .tables import MEANINGS, NOTE_COLUMNS, body, opening
from .verdicts import Reproduction

PAGE = "validation.md"
_WIDTH = 100
_COMMANDS = f"""```sh
nanoafe reproduce --out checked                 # writes this page as checked/{PAGE}
nanoafe reproduce --paper taji --paper castro   # two of the quick ones
```"""
_USAGE = (
    f"The papers are {', '.join(f'`{name}`' for name in PAPERS)}. In Python it is "
    '`reproduce("taji")`. Every run has the default design and seed. The transistor benches and '
    "the A2F searches take minutes the first time, and are cached. The recordings come from the "
    "folder that `NANOAFE_DATA` names. A row that lacks its data or its extra (`a2f`, `approx`), "
    "or whose run fails, says so, and the rest still run. A miss does not change the exit code."
)
_KEYS = (
    "`--json` and `rows.csv` give each row's `paper`, `quantity`, `level`, `published`, `ours`, "
    "`unit`, `kind`, the range that holds (`least`, `most`), `ok` and `note`; `ours` and `ok` are "
    "null if it did not run. `totals` has `hold`, `miss`, `not_run` and `share` for each kind and "
    "for `all`."
)


def markdown(checked: Reproduction, ngspice: str | None) -> str:
    """The verdict, how to get it, and the report's tables."""
    spice = f" The circuits ran in ngspice {ngspice}." if ngspice else ""
    summary = opening(checked)
    sources = ", ".join(f"[{paper.authors}]({paper.url})" for paper in checked.papers)
    blocks = [
        "# Validation",
        _paragraph(f"This page sets our figures beside those of {sources}, misses included."),
        _paragraph(f"It is the output of `nanoafe reproduce`. {summary.verdict}{spice}"),
        _table(summary.table),
        _table(Table(("Kind", "Means"), list(MEANINGS.items()))),
        _COMMANDS,
        _paragraph(_USAGE),
        _paragraph(_KEYS),
    ]
    for section in body(checked):
        text = _link_titles(section.text, checked.papers)
        blocks += [f"## {section.heading}", _paragraph(text), _table(section.table)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def listing(checked: Reproduction) -> str:
    """Every table, for the terminal."""
    blocks = []
    for part in body(checked):
        if part.table and part.table.columns == NOTE_COLUMNS:
            notes = (printable(f"{number}. {note}") for number, note in part.table.rows)
            blocks.append(textwrap.indent("\n".join(map(_paragraph, notes)), "  "))
        elif part.table:
            blocks.append(summary_text(Summary(part.heading, part.text, table=part.table)))
    return "\n\n".join(blocks)


def _link_titles(text: str, papers: Iterable[Paper]) -> str:
    for paper in papers:
        text = text.replace(f'"{paper.title}"', f"[{paper.title}]({paper.url})")
    return text


def _paragraph(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_on_hyphens=False, break_long_words=False)


def _table(table: Table | None) -> str:
    if table is None:
        return ""
    rule = "|---" * len(table.columns) + "|"
    return "\n".join([_line(table.columns), rule, *map(_line, table.rows)])


def _line(cells: Iterable[str]) -> str:
    """A note can quote an error, and so a user's path, which must not act as Markdown or HTML."""
    inert = (re.sub(r"[\\|<`\[*]", r"\\\g<0>", printable(cell)) for cell in cells)
    return f"| {' | '.join(inert)} |"
