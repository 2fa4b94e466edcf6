"""Tables of text, however they were saved. pandas parses them, a block of lines at a time."""

import csv
import io
import re
from array import array
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TextIO
from unicodedata import normalize

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.text import encoding_of
from ..contents import FORMATS, Contents, Floats, check_length
from .cells import kind_of, to_numbers, to_seconds, unwrapped
from .columns import HEAD_ROWS, Column, table_contents
from .layout import Layout, Reshape, find_layout
from .preamble import Preamble, read_preamble
from .reshaping import MAX_ACROSS_CHARACTERS, find_reshaping

MAX_RESHAPED_BYTES = 2**30
_HEAD_LINES = 2 * HEAD_ROWS
_HEAD_CHARACTERS = 2**19
_BLOCK_CHARACTERS = 2**23
_ROWS_BEFORE_LAST = 500
_LEAP_S = 20 * 86400
_CUT = "The last line is cut off, and was left out."
_PASSED_OVER = "Rows of empty cells were passed over. If they are lost samples, write NaN in them."
_LEAST_GAP_ROWS = 5
_EMPTY_ROWS = re.compile(r"\n[ \t,;|\n]*\n")
_STARTS_SAMPLE = re.compile(r"""[ \t,;|"']*[-+.\d]""")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_SPELLINGS = {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
_SPELLINGS |= dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " ")
_SPELLINGS |= dict.fromkeys("\0\x1a\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}", "")
_FULL_WIDTH = re.compile("[\uff01-\uff5e\u3000]+")
# Empty rows and comments, but not a spreadsheet's #N/A or #DIV/0!, which stand for a sample.
_NO_DATA = re.compile(r"\n(?![\d-])[ \t,;|]*(?:(?:#(?![A-Z/0]{3,6}[!?]|N/A)|//|%).*)?(?=\n)")


def read_text_table(path: Path) -> Contents:
    """A CSV or any other table of text, in the encoding that its first bytes show."""
    with path.open("rb") as file:
        encoding = encoding_of(file.read(_HEAD_CHARACTERS))
    return table_from_text("text", lambda: path.open(encoding=encoding, errors="replace"))


def table_from_text(kind: str, opener: Callable[[], TextIO]) -> Contents:
    """The contents of a table, with what the lines above it say."""
    lines, is_whole = _head(opener)
    if reshape := find_reshaping(lines):
        opener = _reshaped(opener, reshape)
        lines, is_whole = _head(opener)
    table = TextTable(opener, find_layout(lines if is_whole else lines[:-1] or lines))
    stated = read_preamble(table.layout.preamble)
    columns = table.columns(stated)
    fs_hz, doubt = stated.rate_for([column.sensor or column.name or "" for column in columns])
    contents = table_contents(kind, columns, fs_hz, doubt, table.warnings)
    table.is_untimed = contents.signals[0].times is None
    return contents


@dataclass
class TextTable:
    """Columns are parsed when they are asked for, so a long file costs only those in use."""

    opener: Callable[[], TextIO]
    layout: Layout
    warnings: list[str] = field(default_factory=list)
    is_untimed: bool = False  # so that only its place tells the time of a row

    def columns(self, stated: Preamble) -> list[Column]:
        """The columns that hold values. What the header leaves out, the preamble may give."""
        layout, width = self.layout, len(self.layout.kinds)
        names, units, sensors = (
            _by_column(given, width) for given in (stated.names, stated.units, stated.sensors)
        )
        with closing(self._blocks(_HEAD_CHARACTERS)) as blocks:
            head = self._parse(next(blocks, ""), range(width)).head(HEAD_ROWS)
        columns = []
        for at, kind in enumerate(layout.kinds):
            if kind not in ("number", "quantity", "clock"):
                continue
            # The line above a lone column may be any title, so a stated name comes first.
            own = layout.names[at]
            name = (own or names[at]) if width > 1 else (names[at] or own)
            first = self._values(head, at)
            column = Column(
                name=name or ("time" if kind == "clock" else None),
                unit=layout.units[at] or units[at],
                head=unwrapped(first) if kind == "clock" else first,
                read=partial(self._read, at),
                sensor=sensors[at],
                table_unit=stated.unit,
                count_v=stated.count_v,
                parse_run=partial(self._read_run, at),
            )
            columns.append(column)
        return columns

    def _read(self, at: int) -> Floats:
        values = self._read_run(at, 1)
        if self.layout.kinds[at] != "clock":
            _refuse_grouped(values)
            return values
        if np.nanmax(np.abs(np.diff(values)), initial=0) > _LEAP_S:
            # 01/02 then 02/02 is a day or a month later; a recording takes the shorter.
            other = self._read_run(at, 1, day_first=False)
            values = min(values, other, key=lambda times: np.nanmax(np.abs(np.diff(times))))
        return unwrapped(values)

    def _read_run(self, first: int, width: int, day_first: bool = True) -> Floats:
        """Neighbouring columns, row after row."""
        wanted = range(first, first + width)
        # One buffer that grows in place: joining a list of blocks would double the memory.
        held = array("d")
        for block in self._blocks(_BLOCK_CHARACTERS):
            frame = self._parse(block, wanted)
            rows = np.column_stack([self._values(frame, at, day_first) for at in wanted])
            held.frombytes(rows.tobytes())
            check_length(len(held))
        return np.frombuffer(held)

    def _values(self, frame: pd.DataFrame, at: int, day_first: bool = True) -> Floats:
        cells, kind = pd.Series(frame[at]), self.layout.kinds[at]
        if kind == "clock":
            return to_seconds(cells, day_first)
        return to_numbers(cells, self.layout.point, with_units=kind == "quantity")

    def _parse(self, block: str, wanted: Sequence[int]) -> pd.DataFrame:
        layout, width = self.layout, len(self.layout.kinds)
        options: dict[str, Any] = {
            "sep": r"\s+" if layout.separator == " " else layout.separator,
            "decimal": layout.point,
            "quotechar": layout.quote or '"',
            "quoting": csv.QUOTE_MINIMAL if layout.quote else csv.QUOTE_NONE,
            "usecols": list(wanted),
        }
        # A header of our own fixes the width, however ragged the rows are.
        text = f"{layout.separator.join(map(str, range(width)))}\n{block}"
        frame = pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            index_col=False,
            skipinitialspace=True,
            low_memory=False,
            **options,
        )
        return frame.rename(columns=int)

    def _blocks(self, size: int) -> Generator[str, None, None]:
        """The data's lines, less those that hold no sample."""
        with self.opener() as stream:
            for _ in range(self.layout.first_row):
                stream.readline()
            while text := stream.read(size):
                rest = stream.readline(_HEAD_CHARACTERS)
                if len(rest) == _HEAD_CHARACTERS:
                    raise InputError("One of its lines is too long. Save a row for each sample.")
                block = f"\n{_respelt(text + rest + _through_empty_rows(stream, rest))}"
                if not block.endswith("\n"):
                    block = self._without_cut_line(block)
                if self.layout.header:
                    block = block.replace(f"\n{self.layout.header}\n", "\n")
                if self.is_untimed:
                    block = _EMPTY_ROWS.sub(self._as_gap, block)
                yield _NO_DATA.sub("", block)

    def _as_gap(self, run: re.Match[str]) -> str:
        """A long run of empty rows between samples is lost samples; a short one is spacing."""
        rows = run[0].split("\n")[1:-1]
        cells = sum(bool(row.strip(" ")) for row in rows)
        if not _STARTS_SAMPLE.match(run.string, run.end()):
            return "\n"
        # Only in a single column can a blank line be an empty cell. Elsewhere it is spacing.
        lost = cells or len(rows) * (len(self.layout.kinds) == 1)
        if lost >= _LEAST_GAP_ROWS:
            return "\nnan" * lost + "\n"
        if cells and _PASSED_OVER not in self.warnings:
            self.warnings.append(_PASSED_OVER)
        return "\n"

    def _without_cut_line(self, block: str) -> str:
        """Drop a last line that has no line end, if it is short or its last value is a stray."""
        *before, last = block.rsplit("\n", _ROWS_BEFORE_LAST + 1)[1:]
        rows = [row for row in map(self.layout.split, before) if row]
        cells, point = self.layout.split(last), self.layout.point
        if len(rows) < 20 or not cells or not re.match(r"""[\s"']*[-+\d]""", last):
            return f"{block}\n"
        is_cut = len(cells) < min(map(len, rows[-20:])) or last.count('"') % 2 == 1
        if not is_cut and kind_of(rows[-1][-1], point) == "number":
            values = to_numbers(pd.Series([row[-1] for row in [*rows, cells]]), point)
            steps = np.abs(np.diff(values))
            is_cut = not steps[-1] <= 2 * np.nanmax(steps[:-1], initial=0)
        if is_cut and _CUT not in self.warnings:
            self.warnings.append(_CUT)
        return block.removesuffix(last) if is_cut else f"{block}\n"


def _through_empty_rows(stream: TextIO, line: str) -> str:
    """The lines after this one until a filled one, so that no block ends within a gap."""
    lines = [line]
    while len(lines) < _HEAD_CHARACTERS and lines[-1] and not lines[-1].strip(" \t,;|\n"):
        lines.append(stream.readline(_HEAD_CHARACTERS))
    return "".join(lines[1:])


def _respelt(text: str) -> str:
    for odd, plain in _SPELLINGS.items():
        if odd in text:
            text = text.replace(odd, plain)
    return (
        text if text.isascii() else _FULL_WIDTH.sub(lambda wide: normalize("NFKC", wide[0]), text)
    )


def _head(opener: Callable[[], TextIO]) -> tuple[list[str], bool]:
    """The first lines, and whether the last of them is whole."""
    with opener() as stream:
        text = stream.read(_HEAD_CHARACTERS)
    if not text.strip():
        raise InputError("It is empty. Give a table with a row for each sample.")
    if len(_CONTROL.findall(text[:4096])) > len(text[:4096]) / 50:
        raise InputError(f"It is neither text nor a format that nanoafe reads ({FORMATS}).")
    lines = _respelt(text).split("\n")
    while len(lines) > 1 and not lines[-1].strip(" \t,;") and len(text) < _HEAD_CHARACTERS:
        lines.pop()
    return lines[:_HEAD_LINES], len(text) < _HEAD_CHARACTERS or len(lines) > _HEAD_LINES


def _reshaped(opener: Callable[[], TextIO], reshape: Reshape) -> Callable[[], TextIO]:
    def lines(stream: TextIO) -> Iterator[str]:
        while line := stream.readline(MAX_ACROSS_CHARACTERS + 1):
            yield line if line.isascii() and "\0" not in line else _respelt(line)

    held = io.BytesIO()
    with opener() as stream:
        for line in reshape(lines(stream)):
            if held.write(line.encode(errors="replace")) and held.tell() > MAX_RESHAPED_BYTES:
                raise InputError("As a plain table it is past the limit of 1 GiB. Split it.")
    data = held.getvalue()
    return lambda: io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")


def _by_column(given: Sequence[str], width: int) -> list[str]:
    """What is stated for each column, or for each but a first one of times; else nothing."""
    return ["", *given][-width:] if width - len(given) in (0, 1) else [""] * width


def _refuse_grouped(values: Floats) -> None:
    """Stop where 998 is followed by 1.002: that mark groups thousands, and is not decimal."""
    before, after = values[: _BLOCK_CHARACTERS // 8][:-1], values[1 : _BLOCK_CHARACTERS // 8]
    rows = np.flatnonzero((np.abs(before) >= 500) & (np.abs(before) < 1000) & (before % 1 == 0))
    ratio = after[rows] * 1000 / before[rows]
    for row in rows[
        (np.abs(after[rows]) >= 1) & (ratio > 1) & (ratio < 2) & (after[rows] % 1 != 0)
    ]:
        if np.all(np.abs(before[(before % 1 != 0) & ~np.isnan(before)]) >= 1):
            raise InputError(
                f"{before[row]:g} is followed by {after[row]:.3f} at data row {row + 2:,}, so its "
                "numbers seem to have thousands separators. Save it without them."
            )
        return
