"""Having ngspice read a user's circuit, in its dialect."""

import itertools
import re
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING

from ....common.errors import InputError
from ..blame import located
from ..deck import Deck
from ..pool import Models, borrowed
from ..single import TIME_LIMIT_S
from .bench import ADDED
from .dialect import Dialect
from .leftovers import Snapshot

if TYPE_CHECKING:
    from ..simulator import Simulator


@dataclass(frozen=True)
class Loading:
    """What ngspice is given to read a circuit."""

    lines: list[str]
    commands: tuple[str, ...] = ()  # settings, which come first
    included: tuple[tuple[int, int], ...] = ()  # spans of lines that it must read from files


def loading_of(deck: Deck, dialect: Dialect, main_file: str) -> Loading:
    """A deck in a dialect. Its statements from other files than `main_file` were included."""
    spans, start = [], 1
    flags = (line.line > 0 and line.file not in (main_file, ADDED) for line in deck.statements)
    for is_included, lines in itertools.groupby(flags if dialect.is_for_includes else ()):
        end = start + len(list(lines))
        spans += [(start, end)] if is_included else []
        start = end
    return Loading(deck.lines(), dialect.settings, tuple(spans))


def check_syntax(decks: list[tuple[Deck, Loading]], hints: list[str], models: Models) -> list[str]:
    """Have ngspice read decks as they were written, so that a fault is told at once."""
    warnings = []
    for deck, loading in decks:
        is_translated = any(re.match("set ngbehavior=.*(ps|lt)", x) for x in loading.commands)
        try:
            with located(deck, by_number=not is_translated), borrowed(models=models) as worker:
                warnings += worker.perform(partial(_check, loading), TIME_LIMIT_S)
        except InputError as error:
            raise InputError(" ".join([f"{str(error).rstrip('.')}.", *hints])) from None
    return list(dict.fromkeys(warnings))


def _check(loading: Loading, simulator: "Simulator", _pipe: Connection) -> list[str]:
    return load_circuit(simulator, loading, [])


def load_circuit(simulator: "Simulator", loading: Loading, params: list[str]) -> list[str]:
    """Load a circuit. Whatever it and its scripts then set is undone before the next one."""
    simulator.unload()
    pristine = Snapshot(simulator)
    for command in loading.commands:
        simulator.command(command)
    lines = list(loading.lines)
    for start, end in reversed(loading.included):
        Path(f"{start}.inc").write_text("\n".join(["*", *lines[start:end], ""]))
        lines[start:end] = [f".include {start}.inc"]
    warnings = simulator.load([lines[0], *params, *lines[1:]])
    simulator.tidy_up = pristine.restore
    for start, _ in loading.included:
        Path(f"{start}.inc").unlink()
    return warnings
