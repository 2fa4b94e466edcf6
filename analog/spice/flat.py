"""A deck as ngspice itself expands it, and several analyses of such lines in one visit."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...common.errors import InputError
from .blame import located
from .deck import Deck
from .pool import borrowed
from .single import TIME_LIMIT_S
from .statements import Statement, assignments, spice_seed, vector
from .unused import without_unused
from .user_deck.loading import Loading, load_circuit

if TYPE_CHECKING:
    from .simulator import Simulator

CONTROL_IGNORED = "The .control block is not run, so what it alters stays as in the circuit."
# ngspice cuts a listed line here, and gives the value of each expression about 26 characters.
_LONGEST_LISTED, _VALUE_WIDTH = 4095, 26
_PARAMETERS_IN_A_PIECE = 50
_PIECE = re.compile(r"\.model \S+\.99999\d+ \w+ nanoafe_bin=1(\d*) (.*)")
_LISTED = re.compile(r"\s*\d+ : (.*)")
_CALL = re.compile(r"(?<![\w.])([a-z_]\w*) \(")
_TEMPER = re.compile(r"(?<![\w.])temper(?![\w.])", re.IGNORECASE)
# ngspice takes the text .probe for a command even inside a name, as in `.ic v(x1.probed)=1`.
_PROBE, _HIDDEN = ".probe", ".nanoafe_probe"
_THERMOMETER = "vnanoafe_celsius"


def flattened(
    deck: Deck, seed: int | None, loading: Callable[[Deck], Loading] | None = None
) -> list[str]:
    """The circuit in lower case, with no subcircuit, parameter or random function left.

    Its temperature is the last line, as an option. With no seed, the deck's own option draws.
    `loading` gives it to ngspice in a dialect.
    """
    circuit, celsius = without_unused(deck.circuit().without(".probe")), _temperature(deck)
    # A listing shows neither .temp nor the values that depend on `temper`.
    statements = [
        line.rewritten(_TEMPER.sub(f"({celsius})", line.text)) for line in circuit.statements
    ]
    circuit = replace(circuit, statements=tuple(_with_pieces(statements)))
    circuit = circuit.adding(f"{_THERMOMETER} {_THERMOMETER} 0 {{{celsius}}}")
    given = loading(circuit) if loading else Loading(circuit.lines())
    mode = "".join(re.findall(r"ngbehavior=(\w+)", " ".join(given.commands)))
    with located(circuit, by_number=not re.search("ps|lt", mode)), borrowed() as worker:
        listing = worker.perform(partial(_list, given, seed), TIME_LIMIT_S)
    # In a behavioural source, ngspice takes `min (` for a parameter, though it lists `min(` so.
    lines = [_CALL.sub(r"\1(", line) if line[0] == "b" else line for line in _joined(listing)]
    thermometer = next(line for line in lines if line.startswith(_THERMOMETER))
    lines.remove(thermometer)
    if re.search("hs|spe", mode):  # these choose a bin by the width of one finger
        lines.insert(0, ".options wnflag=1")
    return [*lines, f".options temp={thermometer.split()[-1]}"]


def run_commands(
    lines: Sequence[str], commands: Sequence[str], wanted: str = "", limit_s: float = TIME_LIMIT_S
) -> list[dict[str, np.ndarray]]:
    """The result of each analysis among the commands: the vectors whose names match `wanted`."""
    lines = [line.replace(_PROBE, _HIDDEN) for line in lines]
    job = partial(_run, ["* nanoafe", *lines, ".end"], commands, re.compile(wanted))
    with borrowed() as worker:
        return worker.perform(job, limit_s)


def _temperature(deck: Deck) -> str:
    """In °C, as an expression."""
    options = [
        line.text[start:end].split()[0] if line.text[start] not in "{'" else line.text[start:end]
        for line in deck.statements
        if line.keyword == ".options"
        for name, start, end in assignments(line.text)
        if name == "temp"
    ]
    cards = [line.text[len(".temp") :] for line in deck.statements if line.keyword == ".temp"]
    return ["27", *options, *cards][-1].strip(" ={}'")


def _with_pieces(statements: Sequence[Statement]) -> Iterator[Statement]:
    """Follow each model that is too long to list with its text in pieces, as bins of no size."""
    serial = itertools.count()
    for line in statements:
        yield line
        text = line.text
        width = len(text) + _VALUE_WIDTH * text.count("=")
        if line.keyword != ".model" or width < _LONGEST_LISTED:
            continue
        _, name, kind, body = re.split(r"[\s(]+", text, maxsplit=3)
        body = body.removesuffix(")") if body.count(")") > body.count("(") else body
        values = [f"nanoafe_{key}={body[start:end]}" for key, start, end in assignments(body)]
        stem, number = _binned(name)
        for first in range(0, len(values), _PARAMETERS_IN_A_PIECE):
            piece = " ".join(values[first : first + _PARAMETERS_IN_A_PIECE])
            yield line.rewritten(
                f".model {stem}.99999{next(serial)} {kind} nanoafe_bin=1{number} {piece}"
            )


def _binned(name: str) -> tuple[str, str]:
    """A model's name, and the number of its bin if it has one."""
    stem, _, number = name.rpartition(".")
    return (stem, number) if number.isdigit() else (name, "")


def _joined(listing: list[str]) -> list[str]:
    """The listed lines, with each model that has pieces put together from them."""
    lines: list[str] = []
    for number, group in itertools.groupby(
        listing, lambda line: (m := _PIECE.match(line)) and m[1]
    ):
        if number is None:
            lines += group
            continue
        heading = re.split(r"[\s(]+", lines[-1])[:3]
        if heading[0] == ".model" and _binned(heading[1])[1] == number:  # or ngspice has dropped it
            values = [_PIECE.sub(r"\2", line).replace("nanoafe_", "") for line in group]
            lines[-1] = " ".join([*heading, *" ".join(values).split()])
    for line in set(lines) & set(listing):
        if len(line) >= _LONGEST_LISTED:
            raise InputError(f"The line {line[:40]!r} is too long for ngspice to list. Shorten it.")
    return [" ".join(line.split()) for line in lines]


def _list(
    loading: Loading, seed: int | None, simulator: "Simulator", _pipe: Connection
) -> list[str]:
    load_circuit(simulator, loading, [])
    if seed is not None:
        simulator.command(f"setseed {spice_seed(seed)}")
        simulator.command("reset")  # as a sweep does, so that a seed draws the same values in both
    file = Path("listing")  # in the worker's own folder
    simulator.command(f"listing expand > {file}")
    listed = map(_LISTED.fullmatch, file.read_text(errors="replace").lower().split("\n"))
    file.unlink()
    texts = [match[1] for match in listed if match and not match[1].startswith("*")]
    return texts[: texts.index(".end")]


def _run(
    lines: list[str],
    commands: Sequence[str],
    wanted: re.Pattern[str],
    simulator: "Simulator",
    _pipe: Connection,
) -> list[dict[str, np.ndarray]]:
    simulator.load(lines)
    results = []
    for command in commands:
        simulator.analyse(command)
        for plot in simulator.plot_list()[:1]:
            names = filter(wanted.search, simulator.vector_list(plot))
            own = {vector(name).replace(_HIDDEN, _PROBE): name for name in names}
            results.append({key: simulator.read_vector(plot, name) for key, name in own.items()})
            simulator.command("destroy all")
    return results
