"""Reading SPICE files, ours or anyone's, into statements that can only describe a circuit.

ngspice runs shell commands from `.control` blocks, `*#` comments, backticks and the files that a
deck includes. So it never opens a deck: it is handed these statements, one to a line.
"""

import itertools
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...common.errors import InputError
from ...common.text import read_text, with_home
from .statements import Statement
from .syntax import INVISIBLE, MAX_LINES, check_nesting, checked, split_statements

MAX_INCLUDE_DEPTH = 32
MAX_INCLUDES = 10_000
MAX_DECK_BYTES = 64 * 2**20
_MAX_LINES_PASSED = 10 * MAX_LINES  # a library is read through once for each section asked of it
_READ_IN_CONTROL = (".options", ".param")  # ngspice takes these out of a control block
_IGNORED = ("", ".title", ".backanno", ".endl")


@dataclass
class Source:
    """A file with all that it includes. `control` holds its control blocks' lines, unchecked."""

    path: Path
    compat: str = ""  # ngspice's `ngbehavior`, in which it is read
    search: Sequence[str] = ()  # folders that are searched before that of the including file
    title: str = ""
    statements: list[Statement] = field(default_factory=list)
    control: list[Statement] = field(default_factory=list)
    included: dict[Path, list[Statement]] = field(default_factory=dict)
    file: str = ""
    text: str = ""  # of that file alone
    lines: list[Statement] = field(default_factory=list)  # likewise
    # For each include, by its file and line: the file that it found, and the section.
    links: dict[tuple[str, int], tuple[Path, str | None]] = field(default_factory=dict)
    # The file and the section of each `.lib FILE SECTION` that is outside any other.
    libraries: list[tuple[Path, str]] = field(default_factory=list)
    needs_search: bool = False  # whether an included file names one that is not beside it

    def folders(self) -> list[Path]:
        """The folders of `search`, whose names may be relative to the deck's."""
        return [self.path.parent / expanded_path(folder) for folder in self.search]


def read_source(
    path: Path, *, titled: bool, compat: str = "", search: Sequence[str] = ()
) -> Source:
    """Flatten a file. With `titled`, its first line is a title, as a deck's is in SPICE."""
    text = read_text(path, MAX_DECK_BYTES)
    return parse_source(text, path, titled=titled, compat=compat, search=search)


def parse_source(
    text: str,
    path: Path,
    *,
    titled: bool,
    name: str = "",
    compat: str = "",
    search: Sequence[str] = (),
) -> Source:
    """Flatten text, as if it stood in the file `path`. Errors call it `name`, if that is given."""
    source = Source(path, compat, search, file=name or str(path), text=text)
    if titled:
        first, _, rest = text.partition("\n")
        source.title = INVISIBLE.sub(" ", first).strip()
        if not source.title.lower().startswith((".inc", ".lib")):  # ngspice honours these
            text = f"\n{rest}"
    source.lines = list(split_statements(text, source.file, dollars="ps" in compat))
    return _Reader(source, {}).read()


def with_sections(source: Source, sections: Mapping[int, str]) -> Source:
    """The source with other sections of its `libraries`, which are given by their places."""
    again = replace(source, statements=[], control=[], links={}, libraries=[])
    return _Reader(again, sections).read()


def expanded_path(name: str) -> str:
    """A path as its author meant it: with `~` and `$NAME` filled in, and `/` for a backslash."""
    return with_home(os.path.expandvars(name.strip())).replace("\\", "/")


_Chain = tuple[tuple[Path, str | None], ...]


class _Reader:
    def __init__(self, source: Source, sections: Mapping[int, str]) -> None:
        self.home = source.path.parent
        self.source = source
        self.sections = sections
        self.control: Statement | None = None  # the start of the open block
        self.includes = 0
        self.size = 0
        self.passed = 0

    def read(self) -> Source:
        source = self.source
        self.take(source.lines, source.path, None, ((source.path.resolve(), None),))
        if self.control and not any(line.text for line in source.statements):
            raise self.control.error("This .control block has no .endc. Is the file cut short?")
        check_nesting(source.statements)
        return source

    def take(self, lines: list[Statement], path: Path, section: str | None, chain: _Chain) -> None:
        """Add a file's statements: those of one `.lib` section, or those outside all sections."""
        self.passed += len(lines)
        if self.passed > _MAX_LINES_PASSED:
            raise InputError(f"The includes are past the limit of {_MAX_LINES_PASSED:,} lines.")
        inside, found, opening = None, False, None
        for statement in lines:
            keyword = statement.keyword
            if keyword == ".lib" and (name := self._section_opened(statement, path)):
                inside, found, opening = name, found or name == section, statement
            elif keyword == ".endl":
                inside = opening = None
            elif inside != section:
                continue
            elif keyword in (".control", ".endc", ".end"):
                self.control = statement if keyword == ".control" else None
            else:
                self._add(statement, path, chain)
        if opening:
            raise opening.error("This .lib section has no .endl. To read a file, write .include.")
        if section and not found:
            names = [self._section_opened(line, path) for line in lines if line.keyword == ".lib"]
            raise InputError(
                f"{str(path)!r} has no .lib section {section!r}. "
                f"It has: {', '.join(filter(None, names)) or 'none'}."
            )

    def _add(self, statement: Statement, path: Path, chain: _Chain) -> None:
        if statement.keyword in (".include", ".lib"):
            self._include(statement, path, chain)
            return
        self.size += len(statement.written or statement.text) + 1
        if self.size > MAX_DECK_BYTES:
            raise InputError(
                f"With its includes, the deck is past the limit of {MAX_DECK_BYTES // 2**20} MiB."
            )
        if self.control and statement.keyword not in _READ_IN_CONTROL:
            self.source.control += [statement] if statement.text else []
        elif not statement.text:
            self.source.statements.append(statement)
        elif statement.keyword not in _IGNORED:
            self.source.statements.append(checked(statement, reads_4k7="lt" in self.source.compat))

    def _include(self, statement: Statement, parent: Path, chain: _Chain) -> None:
        name, section = _file_and_section(statement)
        path = self._find(name, parent)
        if path is None and section and not statement.text.endswith(("'", '"')):
            path = self._find(f"{name} {section}", parent)
            section = None if path else section
        if path is None:
            raise statement.error(f"Cannot find the file {name!r}. Correct its path.")
        if section and not any(outer for _, outer in chain):
            section = self.sections.get(len(self.source.libraries), section)
            self.source.libraries.append((path, section))
        self.source.links[statement.file, statement.line] = path, section
        if chain[1:] and path.resolve() != (parent.parent / expanded_path(name)).resolve():
            self.source.needs_search = True
        link = (path.resolve(), section and section.lower())
        self.includes += 1
        if link in chain:
            raise statement.error(f"{name!r} includes itself. Remove one of the includes.")
        if len(chain) > MAX_INCLUDE_DEPTH or self.includes > MAX_INCLUDES:
            raise statement.error(
                f"The includes are past the limit of {MAX_INCLUDE_DEPTH} deep "
                f"and {MAX_INCLUDES:,} in all."
            )
        if link[0] not in (files := self.source.included):
            text, dollars = read_text(path, MAX_DECK_BYTES), "ps" in self.source.compat
            files[link[0]] = list(split_statements(text, str(path), dollars=dollars))
        self.take(files[link[0]], path, link[1], (*chain, link))

    def _find(self, name: str, parent: Path) -> Path | None:
        """The file that a name stands for. Failing that, the one that Windows would find."""
        folders = (*self.source.folders(), parent.parent, self.home)
        for spelt, folder in itertools.product((Path, _in_any_case), folders):
            try:
                if (path := spelt(folder / expanded_path(name))).is_file():
                    return path
            except (OSError, ValueError):
                continue
        return None

    def _section_opened(self, statement: Statement, parent: Path) -> str | None:
        """The name in `.lib NAME`, which opens a section. PSpice's `.lib FILE` includes a file."""
        name = statement.text[len(".lib") :].strip()
        if not re.fullmatch(r"[\w+\-.]+", name):
            return None
        is_file = "." in name and (re.search(r"\.[A-Za-z]{2,5}$", name) or self._find(name, parent))
        return None if is_file else name.lower()


def _in_any_case(path: Path) -> Path:
    found = Path()
    for part in path.parts:
        if not (found / part).exists():
            alike = [entry.name for entry in found.iterdir() if entry.name.lower() == part.lower()]
            part = alike[0] if len(alike) == 1 else part
        found /= part
    return found


def _file_and_section(statement: Statement) -> tuple[str, str | None]:
    rest = statement.text.partition(" ")[2].strip()
    if quoted := re.fullmatch(r"""(["'])(.+?)\1\s*["']?([^\s"']+)?["']?""", rest):
        return quoted[2], quoted[3] if statement.keyword == ".lib" else None
    if statement.keyword == ".lib" and " " in rest:
        name, _, section = rest.rpartition(" ")
        return name.strip(), section
    return rest, None
