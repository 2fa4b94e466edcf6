"""A reproduction in words and tables, for the report, the terminal and the manual alike."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ....common.units import format_quantity
from ...reports.parts import Section, Summary, Table, Tile
from .claims import SHARE, TIMES, Paper
from .tolerances import RULES, USUAL_SHARE
from .verdicts import KINDS, Reproduction, Row, totals

NOTE_COLUMNS = ("Note", "Cause")
MEANINGS = {
    "predicted": "simulated without tuning to the figure",
    "derived": "follows from the paper's equations and inputs",
    "fitted": "we tuned to the figure, so agreement proves nothing",
}
_LEVELS = ("macro", "transistor")


def opening(checked: Reproduction) -> Summary:
    """The share that holds, of each kind and each paper."""
    held = {
        name: [_held(totals(rows)[kind]) for kind in KINDS]
        for name, rows in (checked.by_authors() | {"All": checked.rows}).items()
    }
    tiles = [Tile(k.capitalize(), n, MEANINGS[k]) for k, n in zip(KINDS, held["All"], strict=True)]
    cells = [(name, *counts) for name, counts in held.items()]
    table = Table(("Paper", *map(str.capitalize, KINDS)), cells)
    return Summary("The papers' figures beside ours", _headline(checked.rows), tiles, table)


def _headline(rows: Sequence[Row]) -> str:
    """How many rows hold, and how many of those mean less than they seem to."""
    everything, predicted = totals(rows)["all"], totals(rows)["predicted"]
    if everything["share"] is None:
        return f"None of the {everything['not_run']} rows could run."
    sentences = [f"Of all the rows, {_held(everything)} hold."]
    if predicted["share"] is not None:
        sentences.append(f"Of the predicted ones, which matter most, {_held(predicted)} hold.")
    if bounds := sum(row.only_as_bound for row in rows):
        sentences.append(
            f'Those that hold include {bounds} marked "bound". These lie over '
            f"{format_quantity(USUAL_SHARE, '%', 2)} from the paper on the better side, which "
            "meets a limit but is not agreement."
        )
    if everything["not_run"]:
        sentences.append(f"Another {everything['not_run']} could not run, and are not counted.")
    return " ".join(sentences)


def body(checked: Reproduction) -> list[Section]:
    """The rules, the two levels side by side, and each paper's rows with the causes of its gaps."""
    parts = [Section("What holds", RULES), *_level_sections(checked.rows)]
    for paper, rows in zip(checked.papers, checked.by_authors().values(), strict=True):
        parts += _paper_sections(paper, rows)
    return parts


def _level_sections(rows: Iterable[Row]) -> list[Section]:
    pairs: dict[str, dict[str, Row]] = {}
    for row in rows:
        if row.level:
            pairs.setdefault(row.claim.quantity, {})[row.level] = row
    cells = []
    for quantity, pair in pairs.items():
        both = [pair[level] for level in _LEVELS]
        kinds = ", ".join(dict.fromkeys(row.claim.kind for row in both))
        ours = (_values(row)[1] + " (miss)" * (row.ok is False) for row in both)
        cells.append((quantity, _values(both[0])[0], *ours, kinds))
    text = (
        "The LNA and the ADC are those of Mondal et al., and the Gm-C integrator that of Manokhin "
        "et al. Both levels are ngspice's, on the generic cards at tt and 27 °C. Where there are "
        "two kinds, the macro level's comes first."
    )
    table = Table(("Quantity", "Paper", "Macro", "Transistor", "Kind"), cells)
    heading = "The papers, the macro level and the transistors"
    return [Section(heading, text, table=table)] if cells else []


def _paper_sections(paper: Paper, rows: Sequence[Row]) -> list[Section]:
    notes = list(dict.fromkeys(row.note for row in rows if row.note))
    numbers = {note: str(number) for number, note in enumerate(notes, 1)}
    cells = []
    for row in rows:
        judgement = (_tolerance(row), row.claim.kind, _verdict(row), numbers.get(row.note, ""))
        cells.append((row.quantity, *_values(row), *judgement))
    table = Table(("Quantity", "Published", "Ours", "Tolerance", "Kind", "Holds", "Note"), cells)
    parts = [Section(paper.authors, f'"{paper.title}". {paper.method}', table=table)]
    if notes:
        causes = Table(NOTE_COLUMNS, [(number, note) for note, number in numbers.items()])
        parts.append(Section(f"Notes on {paper.authors}", table=causes))
    return parts


def _held(counts: Mapping[str, Any]) -> str:
    if counts["share"] is None:
        return "not run" if counts["not_run"] else "no rows"
    ran = counts["hold"] + counts["miss"]
    return f"{counts['hold']} of {ran} ({format_quantity(counts['share'], '%', 2)})"


def _verdict(row: Row) -> str:
    return "bound" if row.only_as_bound else {True: "yes", False: "NO", None: "not run"}[row.ok]


def _values(row: Row) -> tuple[str, str]:
    return _shown(row.claim.published, row.claim.unit, 5), _shown(row.ours, row.claim.unit)


def _shown(value: float | None, unit: str, digits: int = 4) -> str:
    if value is None:
        return format_quantity(None)
    if unit == SHARE:
        return f"{round(100 * value, 2):g} %"
    return format_quantity(value, unit, 3 if unit == TIMES else digits)


def _tolerance(row: Row) -> str:
    tolerance, unit = row.claim.tolerance, row.claim.unit
    amount = tolerance.amount
    if tolerance.one_sided:
        return f"at {tolerance.form} {_shown(amount, unit)}"
    if tolerance.form == "share":
        return f"± {_shown(amount, SHARE)}"
    if not amount:
        return "exact"
    return f"± {100 * amount:g} points" if unit == SHARE else f"± {_shown(amount, unit)}"
