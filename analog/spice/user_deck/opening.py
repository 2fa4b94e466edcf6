"""A user's deck from a file, a text or a PySpice circuit, with the dialect that it is read in."""

from pathlib import Path

from ..reader import Source, parse_source, read_source
from .dialect import Dialect, read_dialect


def open_file(path: Path, compat: str | None) -> tuple[Source, Dialect]:
    """A file, under the `.spiceinit` beside it."""
    dialect = read_dialect(path.parent, compat)
    return read_source(path, titled=True, compat=dialect.compat, search=dialect.search), dialect


def open_text(text: str, name: str, compat: str | None) -> tuple[Source, Dialect]:
    """A text, which errors call `name`. Its includes are looked for in the working folder."""
    dialect, path = read_dialect(None, compat), Path.cwd() / "circuit"
    source = parse_source(
        text, path, titled=True, name=name, compat=dialect.compat, search=dialect.search
    )
    return source, dialect
