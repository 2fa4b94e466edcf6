"""Making the jobs of a user's deck, and handing their points to warm workers."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from ..batches import Outcome, run_points
from ..deck import Deck
from ..pool import Models
from ..statements import Statement, output
from ..unused import without_unused
from .bench import Bench
from .columns import numbered
from .player import Job, Point, play
from .script import with_noise_parts

Names = tuple[str, ...]  # of sections, subcircuits and models

_PROBE = re.compile(r"\b(?:v(?:db|[mpri])?\(([^()]+)\)|(i\([^()]+\)))|(@[\w.]+\[\w+\])", re.I)


def bench_deck(circuit: Deck, bench: Bench, keep: Sequence[str] = ()) -> Deck:
    """The circuit with a bench's analyses and `.meas` statements, less what it does not use."""
    measured = [m.statement for m in bench.measurements]
    saves = [Statement(f".save {name}") for name in dict.fromkeys(_to_save(circuit, bench, keep))]
    analyses = map(with_noise_parts, bench.analyses)
    deck = replace(circuit, statements=(*circuit.statements, *saves, *analyses, *measured))
    return without_unused(deck, "\n".join(line.text for line in (*bench.commands, *bench.reports)))


def _to_save(circuit: Deck, bench: Bench, keep: Sequence[str]) -> list[str]:
    """What is read must be saved, as `ngspice -b` sees to for itself."""
    statements = (*(m.statement for m in bench.measurements), *bench.reports)
    texts = [statement.text.lower() for statement in statements]
    names = [name for name in map(output, keep) if not name.endswith("noise_spectrum")]
    for nodes, branch, device in _PROBE.findall(" ".join(texts)):
        names += [branch or device] if not nodes else [f"v({n.strip()})" for n in nodes.split(",")]
    is_selective = any(line.keyword == ".save" for line in circuit.statements)
    is_plain = not bench.commands[1:] and not any("par(" in text for text in texts)
    has_totals = not {"op", "noise", "tf"}.isdisjoint(bench.kinds)
    if is_selective and is_plain and not has_totals:
        return names
    if not names and not (is_selective and has_totals):
        return []
    return ["all", *(name for name in names if name.startswith("@"))]


def run_jobs(
    jobs: Mapping[Names, list[Job]],
    points: Sequence[tuple[Names, Point]],
    limit_s: float,
    models: Models,
) -> list[Outcome]:
    """At each point, the jobs of the deck that its names choose. One failure spares the others."""
    outcomes = {}
    for names, benches in jobs.items():
        own = [point for chosen, point in points if chosen == names]
        by_bench = [
            run_points(partial(play, job), own, "plain", limit_s, models) for job in benches
        ]
        outcomes[names] = map(_merged, zip(*by_bench, strict=True))
    return [next(outcomes[names]) for names, _ in points]


def _merged(outcomes: Sequence[Outcome]) -> Outcome:
    if len(outcomes) == 1:
        return outcomes[0]
    values: dict[str, float] = {}
    for name, value in (item for part in outcomes for item in part.values.items()):
        values[next(x for n in itertools.count(1) if (x := numbered(name, n)) not in values)] = (
            value
        )
    waveforms: dict[str, list[float]] = {}
    for part in outcomes:  # of two analyses of a kind, the last one's are kept
        kinds = {name.partition(":")[0] for name in part.waveforms}
        waveforms = {k: v for k, v in waveforms.items() if k.partition(":")[0] not in kinds}
        waveforms |= part.waveforms
    return Outcome(
        values=values,
        error=" ".join(dict.fromkeys(part.error for part in outcomes if part.error)),
        warnings=list(dict.fromkeys(line for part in outcomes for line in part.warnings)),
        waveforms=waveforms,
        is_unasked=any(part.is_unasked for part in outcomes),
        files={name: data for part in outcomes for name, data in part.files.items()},
        repeats=all(part.repeats for part in outcomes),
        is_bad_input=all(part.is_bad_input for part in outcomes),
    )
