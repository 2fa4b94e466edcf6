"""WFDB records, whole or in segments, decoded by the wfdb package.

wfdb drops what is not ASCII from a header, which turns µV into V, and takes a path for a URL or a
pattern. So it is shown a clean copy of each header, beside links to the signal files.
"""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import wfdb

from ...common.errors import InputError
from ...common.text import read_text
from ...common.unit_names import VOLTS, voltage_unit
from ..contents import Contents, Samples, Signal, check_channels, check_length, sample_type
from .wfdb_annotations import read_annotations

MAX_SEGMENTS = 20_000
_BITS = {"8": 8, "80": 8, "212": 12, "310": 32 / 3, "311": 32 / 3, "24": 24, "32": 32}
_BITS |= {"16": 16, "61": 16, "160": 16}
_COMPRESSED = ("508", "516", "524")
_NULL = "0"  # the format of a signal that is listed, but was not stored
_CHUNK_SAMPLES = 2**21
_MAX_HEADER_BYTES = 2**20
_DEFAULT_RATE, _DEFAULT_GAIN = "250", "200"
_REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RECORD_LINE = re.compile(rf"\S+?(/\d+)? \d+(?: ({_REAL})(?:/\S*)?(?: (\d+)(?: .*)?)?)?", re.ASCII)
_FORMAT = re.compile(r"(\d+)(?:x([1-9]\d*))?(?::\d+)?(?:\+(\d+))?", re.ASCII)
_GAIN = re.compile(rf"({_REAL})(\(-?\d+\))?(?:/(\S*))?", re.ASCII)
_SEGMENT = re.compile(r"\S+(?<!\.dat) \d+", re.ASCII)
_FILE = re.compile(r"\S+\.\w+ ")
_INTEGER = re.compile(r"-?\d+", re.ASCII)


@dataclass(frozen=True)
class _Line:
    """One signal of a header."""

    file: str
    format: str
    per_frame: int
    offset: int
    gain: float  # 0 if it is uncalibrated
    unit: str
    name: str
    clean: str  # the line as wfdb is shown it, less the file
    checksum: int  # 0 if there is none to check, as many writers leave it

    @property
    def is_stored(self) -> bool:
        """Whether a file holds its samples."""
        return self.format != _NULL and self.file != "~"


@dataclass(frozen=True)
class Header:
    """A header: either signals, or segments with their lengths."""

    path: Path
    fs_hz: float
    frames: int
    lines: tuple[_Line, ...] = ()
    segments: tuple[tuple[str, int], ...] = ()
    warnings: tuple[str, ...] = ()


def read_wfdb(header_file: Path, annotator: str | None = None) -> Contents:
    """The record that a `.hea` file describes, with the reference beats that lie beside it."""
    header = parse_header(header_file)
    if header.segments:
        parts = [(_segment(header, name, length), length) for name, length in header.segments]
    else:
        header = _checked(header)
        parts = [(header, header.frames)]
    frames = sum(length for _, length in parts)
    # The first segment lists every signal, whether it is a layout or holds samples itself.
    layout = next((part for part, _ in parts if part), header)
    lines = [(part, line) for part, length in parts if part and length for line in part.lines]
    if layout.lines and not any(line.is_stored for _, line in lines) and not header.segments:
        raise InputError("Its signals all have WFDB's null format, 0, so it holds no samples.")
    files = {line.file for _, line in lines if line.is_stored}
    marks, mark_warnings = read_annotations(header_file, files, annotator, header.fs_hz, frames)
    warnings = [*header.warnings, *mark_warnings]
    if moved := sorted(file for file in files if _without_folder(header, file)):
        warnings.append(
            f"The header names {moved[0]!r} with a folder; the file beside the header was read."
        )
    signals = [
        _signal(line, header.fs_hz, parts, at if parts[0][1] else None, warnings)
        for at, line in enumerate(layout.lines)
    ]
    return Contents("WFDB", signals, annotations=marks, warnings=warnings)


def parse_header(path: Path) -> Header:
    """A header's fields, checked more strictly than wfdb does: it reads `360,5` as 360."""
    stripped = (" ".join(line.split()) for line in read_text(path, _MAX_HEADER_BYTES).split("\n"))
    lines = [line for line in stripped if line.strip("\0\x1a") and not line.startswith("#")]
    if not lines or not (record := _RECORD_LINE.fullmatch(lines[0])):
        raise _bad_line(path, lines[0] if lines else "")
    segments, rate, frames = record.groups()
    if lines[1:] and not _SEGMENT.fullmatch(lines[1]) and _FILE.match(lines[1]):
        segments = None  # `folder/001` is then a name, and no count of segments
    promised = int(segments[1:] if segments else lines[0].split()[1])
    if promised != len(lines) - 1:
        raise InputError(
            f"{path.name!r} promises {promised} signals or segments, and lists {len(lines) - 1}. "
            "Copy it again."
        )
    warnings = (
        () if rate else (f"The header gives no rate, so WFDB's {_DEFAULT_RATE} Hz is assumed.",)
    )
    header = Header(path, float(rate or _DEFAULT_RATE), int(frames or 0), warnings=warnings)
    check_length(header.frames)
    if not segments:
        check_channels(promised)
        signals = (_parse_signal(path, at, line) for at, line in enumerate(lines[1:]))
        return replace(header, lines=tuple(signals))
    if promised > MAX_SEGMENTS:
        raise InputError(f"It has {promised:,} segments, and the limit is {MAX_SEGMENTS:,}.")
    if bad := [line for line in lines[1:] if not _SEGMENT.fullmatch(line)]:
        raise _bad_line(path, bad[0])
    return replace(header, segments=tuple((n, int(size)) for n, size in map(str.split, lines[1:])))


def _parse_signal(path: Path, index: int, line: str) -> _Line:
    file, *fields = line.split(" ", 8)
    layout = _FORMAT.fullmatch(fields[0]) if fields else None
    gain = _GAIN.fullmatch(fields[1] if fields[1:] else "0")
    if not layout or not gain or not np.isfinite(float(gain[1])):
        raise _bad_line(path, line)
    rest = fields[2:]
    whole = next((at for at, text in enumerate(rest[:5]) if not _INTEGER.fullmatch(text)), 5)
    calibration = f"{float(gain[1]) or _DEFAULT_GAIN}{gain[2] or ''}/mV"
    return _Line(
        file=file,
        format=layout[1],
        per_frame=int(layout[2] or 1),
        offset=int(layout[3] or 0),
        gain=float(gain[1]),
        unit=gain[3] or "mV",
        name=" ".join(rest[whole:]) or str(index),
        clean=" ".join([fields[0], calibration, *rest[:whole]]),
        # A skewed signal is read from other samples than those that were summed.
        checksum=int(rest[3]) if rest[3:whole] and not re.search(r":0*[1-9]", fields[0]) else 0,
    )


def _bad_line(path: Path, line: str) -> InputError:
    return InputError(f"{path.name!r} is not a valid WFDB header at {line[:60]!r}. Copy it again.")


def _without_folder(header: Header, name: str) -> str | None:
    """The bare name of a file that is named with a folder, unless that lies below the header."""
    path = PureWindowsPath(name)  # which takes either kind of slash
    is_below = not path.anchor and ".." not in path.parts
    is_there = is_below and header.path.parent.joinpath(*path.parts).is_file()
    return path.name if len(path.parts) > 1 and not is_there else None


def _beside(header: Header, name: str) -> Path:
    """A file beside the header, even if a copy from Windows changed the case of its name."""
    name = _without_folder(header, name) or name
    path = header.path.parent.joinpath(*PureWindowsPath(name).parts)
    if path.exists():
        return path
    return next((file for file in path.parent.iterdir() if file.name.lower() == name.lower()), path)


def _segment(record: Header, name: str, frames: int) -> Header | None:
    if name == "~":
        return None
    segment = parse_header(_beside(record, f"{name}.hea"))
    if segment.segments or (frames and segment.fs_hz != record.fs_hz):
        raise InputError(f"Its segment {name!r} is itself in segments, or has another rate.")
    if frames and frames != segment.frames:
        segment = replace(_unsummed(segment), frames=frames)
    return _checked(segment) if frames else segment


def _unsummed(header: Header) -> Header:
    """The header less its checksums, which hold only for the length that it states."""
    return replace(header, lines=tuple(replace(line, checksum=0) for line in header.lines))


def _checked(header: Header) -> Header:
    """The header, once its files are known to hold all that it promises; its length if unstated."""
    frames = header.frames
    for name in dict.fromkeys(line.file for line in header.lines if line.is_stored):
        lines = [line for line in header.lines if line.file == name]
        if not (file := _beside(header, name)).is_file():
            where = " from that folder" if _without_folder(header, name) else ""
            raise InputError(
                f"Its signal file {name!r} is missing{where}. Put it beside the header."
            )
        if lines[0].format in _COMPRESSED:
            continue
        if lines[0].format not in _BITS:
            raise InputError(f"Its signal format, {lines[0].format}, is not one of WFDB's.")
        frame_bits = _BITS[lines[0].format] * sum(line.per_frame for line in lines)
        held = max(int((file.stat().st_size - lines[0].offset) * 8 / frame_bits + 1e-6), 0)
        frames = frames or held
        if held < frames:
            raise InputError(
                f"{name!r} is cut off: it holds {held:,} of the {frames:,} samples that the header "
                "promises. Copy it again."
            )
    return header if header.frames else replace(_unsummed(header), frames=frames)


def _signal(
    line: _Line,
    fs_hz: float,
    parts: Sequence[tuple[Header | None, int]],
    index: int | None,
    warnings: list[str],
) -> Signal:
    """One signal over all segments: by its index in a fixed layout, else by its name."""
    pieces = []
    for part, frames in parts:
        found = [
            at
            for at, other in enumerate(part.lines if part and frames else ())
            if other.is_stored and (other.name == line.name if index is None else at == index)
        ]
        pieces.append((part, found[0], frames) if found else (None, 0, frames))
    held = [part.lines[at] for part, at, _ in pieces if part]
    note = (
        f"Channel {line.name!r} is uncalibrated (gain 0), so WFDB's {_DEFAULT_GAIN} counts to the "
        f"{line.unit} are assumed. --unit gives the true size of a count."
    )
    return Signal(
        name=line.name,
        read=partial(_read_signal, line, pieces, warnings),
        bookkeeping=not held,
        unit=line.unit,
        fs_hz=fs_hz * line.per_frame,
        count=1 / ((held or [line])[0].gain or float(_DEFAULT_GAIN)),
        unit_doubt=note if any(not other.gain for other in held) else "",
    )


def _read_signal(
    line: _Line, pieces: list[tuple[Header | None, int, int]], warnings: list[str]
) -> Samples:
    if not any(header for header, _, _ in pieces):
        raise InputError(
            f"Channel {line.name!r} is a null signal (format 0), which holds no samples. "
            "Choose another with --channel."
        )
    wrong = []
    length = line.per_frame * sum(frames for _, _, frames in pieces)
    values, first = np.full(length, np.nan, sample_type(length)), 0
    for header, channel, frames in pieces:
        span = values[first : (first := first + frames * line.per_frame)]
        if header:
            own, total = header.lines[channel], _decode(header, channel, span)
            span *= _conversion(own, line)
            wrong += [own.file] if own.checksum and (total - own.checksum) % 2**16 else []
    if wrong:
        others = f" and {len(wrong) - 1:,} more" if wrong[1:] else ""
        warnings.append(
            f"The samples of {line.name!r} in {wrong[0]!r}{others} do not match the header's "
            "checksum, so they are damaged or were changed. Copy the record again."
        )
    return values


def _conversion(segment: _Line, layout: _Line) -> float:
    units = voltage_unit(segment.unit), voltage_unit(layout.unit)
    if units[0] and units[1]:
        return VOLTS[units[0]] / VOLTS[units[1]]
    if segment.unit != layout.unit:
        raise InputError(f"Its segments give {layout.name!r} in units that do not agree.")
    return 1.0


def _decode(header: Header, channel: int, values: Samples) -> int:
    """Fill `values` with a signal in its unit, and give the sum of its codes."""
    line, total = header.lines[channel], 0
    shared = [at for at, other in enumerate(header.lines) if other.file == line.file]
    # Format 8 stores differences, so it can only be read from its start.
    chunk = header.frames if line.format == "8" else _CHUNK_SAMPLES // len(shared)
    with _staged(header, [header.lines[at] for at in shared]) as record:
        for first in range(0, header.frames, max(chunk, 1)):
            last = min(first + chunk, header.frames)
            part: Any = wfdb.rdrecord(
                record, first, last, [shared.index(channel)], physical=False, smooth_frames=False
            )
            total += int(part.e_d_signal[0].sum())
            values[first * line.per_frame : last * line.per_frame] = part.dac(expanded=True)[0]
    return total


@contextmanager
def _staged(header: Header, lines: Sequence[_Line]) -> Iterator[str]:
    """A record of the signals of one file."""
    text = [f"record {len(lines)} {_DEFAULT_RATE} {header.frames}"]
    text += [f"record.dat {line.clean}" for line in lines]
    with tempfile.TemporaryDirectory(prefix="nanoafe-") as folder:
        Path(folder, "record.hea").write_text("\n".join(text) + "\n")
        Path(folder, "record.dat").symlink_to(_beside(header, lines[0].file).absolute())
        yield str(Path(folder, "record"))
