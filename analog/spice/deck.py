"""A deck: a circuit with nothing left to include, and the changes that may be made to one."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ... import netlists
from ...common.errors import unknown
from .analyses import Analysis
from .reader import parse_source, read_source
from .statements import Statement, assignments, number, output, top_level
from .syntax import ANALYSES, REPORTS

NETLISTS = Path(netlists.__file__).parent
# ngspice's own 1 pS across every junction is a visible leak beside nanoamperes.
_GMIN = 1e-15


@dataclass(frozen=True, repr=False)
class Deck:
    """A frozen circuit. Each `with_` method gives a changed copy."""

    title: str
    statements: tuple[Statement, ...]

    @staticmethod
    def load(
        name: str | Path, params: Mapping[str, float] = {}, libraries: Iterable[str] = ()
    ) -> "Deck":
        """A deck in `netlists/`, with libraries plugged in and `.param` values changed."""
        source = read_source(NETLISTS / name, titled=True)
        deck = Deck(source.title, tuple(source.statements)).with_library(*libraries)
        options = [line.text.lower() for line in deck.statements if line.keyword == ".options"]
        if not any(re.search(r"\bgmin\s*=", text) for text in options):
            deck = deck.adding(f".options gmin={_GMIN}")
        return deck.with_params(params)

    def with_library(self, *texts: str) -> "Deck":
        """Put the text of device cards or subcircuits ahead of the circuit."""
        opening = next((i for i, line in enumerate(self.statements) if line.text), 0)
        heading, circuit = self.statements[:opening], self.statements[opening:]
        return replace(self, statements=(*heading, *statements_in(*texts), *circuit))

    def followed_by(self, *texts: str) -> "Deck":
        """Put more of the circuit after this."""
        return replace(self, statements=(*self.statements, *statements_in(*texts)))

    def params(self) -> dict[str, str]:
        """The `.param` values outside subcircuits, as written."""
        return {
            name: statement.text[start:end].strip()
            for _, statement in top_level(self.statements)
            if statement.keyword == ".param"
            for name, start, end in assignments(statement.text)
        }

    def with_params(self, params: Mapping[str, float]) -> "Deck":
        """Change `.param` values. A name that the deck lacks is an error."""
        return self.with_expressions({name.lower(): number(v) for name, v in params.items()})

    def with_expressions(self, values: Mapping[str, str]) -> "Deck":
        """Change `.param` values to text that the engine has made."""
        statements, missing = list(self.statements), set(values)
        for index, statement in top_level(self.statements if values else ()):
            if statement.keyword == ".param":
                text = statement.text
                for name, start, end in reversed(assignments(text)):
                    if name in values:
                        text = text[:start] + values[name] + text[end:]
                        statements[index] = statement.rewritten(text)
                        missing.discard(name)
        if missing:
            raise unknown(".param", min(missing), self.params())
        return replace(self, statements=tuple(statements))

    def with_temperature(self, celsius: float) -> "Deck":
        """Set the circuit's temperature."""
        return self.without(".temp").adding(f".temp {number(celsius)}")

    def with_external(self, sources: Iterable[str]) -> "Deck":
        """Hand V and I sources outside subcircuits over to the engine's callback."""
        places = {s.keyword: i for i, s in top_level(self.statements) if s.keyword[0] in "vi"}
        statements = list(self.statements)
        for name in sources:
            if name.lower() not in places:
                raise unknown("source", name, places)
            source = statements[index := places[name.lower()]]
            # Bare, since `dc 0 external` crashes ngspice.
            statements[index] = source.rewritten(" ".join([*source.text.split()[:3], "external"]))
        return replace(self, statements=tuple(statements))

    def adding(self, *lines: str) -> "Deck":
        """Append lines that the engine has made from checked names and numbers."""
        return replace(self, statements=(*self.statements, *map(Statement, lines)))

    def without(self, *keywords: str) -> "Deck":
        """Drop every statement of these kinds."""
        kept = tuple(line for line in self.statements if line.keyword not in keywords)
        return replace(self, statements=kept)

    def circuit(self, save: Iterable[str] = ()) -> "Deck":
        """The circuit without analyses or reports, saving these vectors, or else all."""
        saves = [f".save {output(name)}" for name in save]
        return self.without("", ".save", *ANALYSES, *REPORTS).adding(*saves)

    def lines(self) -> list[str]:
        """What ngspice is given: a title of our own, then a line for each statement."""
        return ["* nanoafe", *(line.text or "*" for line in self.statements), ".end"]

    def text(self, analysis: Analysis | None = None, script: str = "") -> str:
        """Self-contained text for plain `ngspice -b`, with this analysis in place of its own.

        The engine never runs a .control block, so a `script` joins a deck only here.
        """
        deck = self
        if analysis is not None:
            deck = self.without(*ANALYSES, *REPORTS).adding(f".{analysis.command()}")
        end = f"\n{script}.end\n" if script else ".end\n"
        text = "\n".join([f"* {self.title.lstrip('* ')}", written(deck.statements), end])
        return re.sub(r"\n{3,}", "\n\n", text)


class Library(str):
    """The text of cards or subcircuits, with its statements, which know their files and lines."""

    statements: tuple[Statement, ...]

    @staticmethod
    def of(statements: Iterable[Statement]) -> "Library":
        """Less any analyses and reports."""
        kept = tuple(line for line in statements if line.keyword not in ANALYSES + REPORTS)
        library = Library(written(kept))
        library.statements = kept
        return library


def library_text(name: str | Path) -> Library:
    """The flattened text of a library: a file in `netlists/`, or any file by its full path.

    Only circuit statements come through, so a user's file is safe to plug into a deck.
    """
    return _read_library(Path(name)) if Path(name).is_absolute() else _read_once(NETLISTS / name)


def _read_library(path: Path) -> Library:
    return Library.of(read_source(path, titled=False).statements)


_read_once = cache(_read_library)  # for our own files only: a user's may be edited between runs


def statements_in(*texts: str) -> Iterator[Statement]:
    """The statements of libraries, and of lines that the engine has made."""
    for text in texts:
        if isinstance(text, Library):
            yield from text.statements
        else:
            yield from parse_source(text, NETLISTS / "library", titled=False).statements


def written(statements: Iterable[Statement]) -> str:
    """Statements as their author laid them out."""
    return "\n".join(line.written or line.text for line in statements).strip("\n") + "\n"
