"""Tracing ngspice's refusal of a deck back to the file and line that a person wrote."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ...common.errors import InputError
from .deck import Deck
from .messages import LoadError
from .statements import Statement, top_level

# Version 39 gives no line number inside a subcircuit; later ones give two, the second of them ours.
_LINE = re.compile(
    r"(?:Error in netlist line no\. \d+, new internal|Error on|Netlist|in|at|\b) ?line (?:no\. )?"
    r"(\d+)(?: or its substitute| from file circbyline)?:?"
)
_ELEMENT = re.compile(r"(?:on line:|subckt:|nodes[^:]*:|instance: x|Warning: ') ?([^\s)]+)")
_PARAMETER = re.compile(r"Undefined (?:parameter|number) \[(\w+)\]")


@contextmanager
def located(deck: Deck, *, by_number: bool = True) -> Iterator[None]:
    """Turn a refusal of this deck into an error that says where to look.

    Its line numbers mislead where it has added lines, as it does to translate a dialect.
    """
    try:
        yield
    except LoadError as error:
        culprit = _culprit(deck.statements, str(error), by_number)
        cause = " ".join(_LINE.sub("", str(error)).replace("Error on line:", "").split())
        if culprit is None:
            raise InputError(f"ngspice cannot load the deck: {cause}") from None
        raise culprit.error(f"ngspice cannot read this line: {cause}") from None


def _culprit(statements: Sequence[Statement], cause: str, by_number: bool) -> Statement | None:
    if by_number and (line := _LINE.search(cause)):
        index = int(line[1]) - 2  # ngspice counts from 1, and the title too
        if 0 <= index < len(statements):
            return statements[index]
    if parameter := _PARAMETER.search(cause):
        mention = re.compile(rf"[{{'=].*\b{parameter[1]}\b", re.IGNORECASE)
        return next((line for line in statements if mention.search(line.text)), None)
    if element := _ELEMENT.search(cause):
        path, _, name = element[1].rpartition(".")
        outermost = {index for index, _ in top_level(statements)} if path else ()
        words = set(re.findall(r"\w+", cause.lower()))
        candidates = (line for index, line in enumerate(statements) if index not in outermost)
        namesakes = [line for line in candidates if line.keyword == name]
        return max(namesakes, key=lambda line: _share_among(line, words), default=None)
    return None


def _share_among(statement: Statement, words: set[str]) -> float:
    own = re.findall(r"\w+", statement.text.lower())
    return sum(word in words for word in own) / len(own)
