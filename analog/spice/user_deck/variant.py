"""A user's deck made ready for a sweep, with one choice of its sections, subcircuits and models."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from ..deck import Deck
from ..edited import edited_files
from ..reader import Source, with_sections
from ..statements import Statement, number
from .bench import GIVE_TOTALS, UserDeck, read_user_deck
from .choices import Choice, with_names
from .dialect import Dialect
from .knobs import Knob, find_knob, is_random, parameter_name, with_knobs, without_option
from .loading import Loading, loading_of
from .player import Job
from .points import bench_deck
from .readout import Reading
from .shortcut import alter_targets


@dataclass(frozen=True)
class DeckRequest:
    """What a sweep asks of a deck, whatever the names chosen."""

    name: str
    source: Source
    dialect: Dialect
    add: Sequence[str] = ()
    keep: tuple[str, ...] = ()
    osdi: Sequence[str] = ()  # the compiled models that the user had loaded

    def deck(self, chosen: Mapping[Choice, str] = {}) -> UserDeck:
        """The deck with these names."""
        deck = read_user_deck(self._source(chosen), self.name, self.add)
        circuit = with_names(deck.circuit, chosen)
        statements = (*self.dialect.options, *circuit.statements)
        for bench in deck.benches if (optran := self.dialect.optran) else ():
            after = ((x, *optran) if x.keyword == "reset" else (x,) for x in bench.commands)
            bench.commands = [*optran, *chain.from_iterable(after)]
        return replace(deck, circuit=replace(circuit, statements=statements))

    def written(
        self, chosen: Mapping[Choice, str], values: Mapping[str, float], name: str
    ) -> dict[str, str]:
        """The user's files with these names and values in them, the deck as `name`."""
        source = self._source(chosen)
        deck = read_user_deck(source, self.name, self.add)
        named = replace(deck, circuit=with_names(deck.circuit, chosen))
        knobs = [find_knob(named, key) for key in values]
        numbers = {
            f"{{{parameter_name(at)}}}": number(knob.in_deck(value))
            for at, (knob, value) in enumerate(zip(knobs, values.values(), strict=True))
        }
        after = [
            line.rewritten(re.sub(r"\{\w+\}", lambda m: numbers.get(m[0], m[0]), line.text))
            for line in with_knobs(named.circuit, knobs).statements
        ]
        return edited_files(source, deck.circuit.statements, after, name) | self.dialect.files(
            source
        )

    def _source(self, chosen: Mapping[Choice, str]) -> Source:
        sections = {c.library: name for c, name in chosen.items() if c.library is not None}
        source = with_sections(self.source, sections) if sections else self.source
        return replace(source, control=[x for x in source.control if not self._is_done(x)])

    def _is_done(self, line: Statement) -> bool:
        """Whether a control line only loads a model that is loaded, and so needs no warning."""
        name = Path(line.text.partition(" ")[2].strip(" '\"")).name
        return line.keyword in ("osdi", "pre_osdi") and name in (Path(x).name for x in self.osdi)

    def loading(self, deck: Deck) -> Loading:
        """How ngspice is to read a deck made from this one."""
        return loading_of(deck, self.dialect, self.source.file)


class Variant:
    """The jobs of a deck whose `keys` take numbers."""

    def __init__(
        self,
        request: DeckRequest,
        deck: UserDeck,
        keys: Sequence[str],
        *,
        redraws: bool,
        plots: bool,
    ) -> None:
        """With `redraws` the deck's own seeds go. Without `plots`, what it plots is not kept."""
        self.deck = deck
        self.knobs: list[Knob] = [find_knob(deck, key) for key in keys]
        self.is_random = is_random(deck.circuit, deck.commands)
        circuit = with_knobs(deck.circuit, self.knobs)
        circuit = without_option(circuit, "seed") if redraws else circuit
        scripts = [bench.script() for bench in deck.benches]
        kinds = {step.kind for script in scripts for step in script.steps}
        has_totals = any(kind in GIVE_TOTALS for bench in deck.benches for kind in bench.kinds)
        measures = has_totals or "meas" in kinds or any(b.measurements for b in deck.benches)
        self.drops_plots = not plots and "plot" in kinds and (measures or "print" in kinds)
        decks = [bench_deck(circuit, bench, request.keep) for bench in deck.benches]
        self.jobs = [
            Job(
                request.loading(benched),
                Reading(
                    script.without_seeds() if redraws else script,
                    tuple((m.kind, m.name, m.statement.text.lower()) for m in bench.measurements),
                    bench.earlier,
                    request.keep,
                    keeps_plots=not self.drops_plots,
                    keeps_nodes=not (measures or request.keep or "plot" in kinds),
                ),
                () if self.is_random else alter_targets(benched, script, len(keys)),
            )
            for bench, benched, script in zip(deck.benches, decks, scripts, strict=True)
        ]
