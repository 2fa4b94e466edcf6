"""EDF, EDF+ and BDF, through edfio."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from ...common.errors import InputError
from ...common.unit_names import voltage_unit
from ..contents import Contents, Samples, Signal, check_channels, check_length, sample_type
from .edf_notes import Note, beats_in_notes

_FIXED_HEADER = 256
# The bytes of each signal's header fields that come before its ranges, and its sample count.
_RANGES_AT, _SAMPLE_COUNTS_AT = 104, 216
_DURATION_AT, _FIELD = 244, 8
_GROUPED = re.compile(rb"[-+]?[1-9]\d{0,2},\d{3}")
_ONSET = re.compile(rb"([-+]\d+[.,]?\d*)\x14\x14")
_NOTES = re.compile(rb"([-+]\d+[.,]?\d*)(?:\x15(\d+[.,]?\d*))?\x14([^\0]*)")


def read_edf(path: Path, annotator: str | None = None) -> Contents:
    """Each signal at its own rate. The pauses of a discontinuous file become gaps."""
    with path.open("rb") as file:
        fixed = file.read(_FIXED_HEADER)
        check_channels(channels := int(fixed[252:256]))
        header = fixed + file.read(_FIXED_HEADER * max(channels, 0))
        mended = _with_decimal_points(header, channels)
        source = path if mended == header else mended + file.read()
    is_bdf = fixed.startswith(b"\xff")
    edf: Any = (edfio.read_bdf if is_bdf else edfio.read_edf)(source, header_encoding="latin-1")
    promised, held = int(fixed[236:244]), edf.num_data_records
    warnings = []
    if held < promised:
        warnings.append(f"The file is cut off: it holds {held:,} of its {promised:,} records.")
    is_paused = fixed[192:197] in (b"EDF+D", b"BDF+D")
    texts = _annotation_records(path, header, held, 3 if is_bdf else 2)
    onsets_s = _onsets(texts) if is_paused else None
    span_s = (held - 1) * edf.data_record_duration if onsets_s is None else np.ptp(onsets_s)
    end_s = float(span_s + edf.data_record_duration)
    marks, mark_warnings = beats_in_notes(_notes(texts), annotator, end_s, path.name)
    signals = [
        Signal(
            name=signal.label.strip() or str(at),
            read=partial(_read_signal, signal, held, onsets_s),
            unit=voltage_unit(signal.physical_dimension) or signal.physical_dimension.strip(),
            fs_hz=signal.sampling_frequency,
            count=_count(signal) or None,
            bookkeeping=signal.label.strip().lower() == "status",
        )
        for at, signal in enumerate(edf.signals)
    ]
    return Contents("BDF" if is_bdf else "EDF", signals, marks, warnings + mark_warnings)


def _with_decimal_points(header: bytes, channels: int) -> bytes:
    """The header as EDF asks for it, though it was written where the decimal mark is a comma."""
    ranges = _FIXED_HEADER + _RANGES_AT * channels
    digital = ranges + 2 * _FIELD * channels
    places = [_DURATION_AT, *range(ranges, digital + 2 * _FIELD * channels, _FIELD)]
    fields = {at: header[at : at + _FIELD].strip(b" \0") for at in places}
    commas = [field for field in fields.values() if b"," in field]
    if commas and all(map(_GROUPED.fullmatch, commas)):
        raise InputError(
            f"Its header has the number {commas[0].decode()}, whose comma may mark decimals or "
            "thousands. Export it with decimal points, as EDF requires."
        )
    mended = bytearray(header)
    for at, field in fields.items():
        plain = field.replace(b",", b".")
        if (plain := re.sub(rb"\.0*$", b"", plain) if at >= digital else plain) != field:
            mended[at : at + _FIELD] = plain.ljust(_FIELD)
    return bytes(mended)


def _count(signal: Any) -> float:
    codes = signal.digital_max - signal.digital_min
    return (signal.physical_max - signal.physical_min) / codes if codes else 0.0


def _read_signal(signal: Any, records: int, onsets_s: np.ndarray | None) -> Samples:
    if not _count(signal):
        raise InputError(f"Channel {signal.label!r} has an empty range, so no calibration.")
    per_record = signal.samples_per_data_record
    kind = sample_type(records * per_record)
    values = np.array(signal.digital, dtype=kind)
    values *= _count(signal)
    values += signal.physical_min - signal.digital_min * _count(signal)
    if onsets_s is None or not records:
        return values
    places = np.rint((onsets_s - onsets_s[0]) * signal.sampling_frequency)
    if np.any(np.diff(places) < per_record - 1):
        raise InputError("Its data records overlap in time. Export it again.")
    check_length(length := places[-1] + per_record)
    spread = np.full(int(length), np.nan, sample_type(int(length)))
    for place, record in zip(places.astype(int), values.reshape(records, -1), strict=True):
        spread[place : place + per_record] = record
    return spread


def _annotation_records(path: Path, header: bytes, records: int, sample_bytes: int) -> list[bytes]:
    """The annotations of each data record. edfio keeps their times to itself."""
    fields, signals = header[_FIXED_HEADER:], len(header) // _FIXED_HEADER - 1
    kept = [at for at in range(signals) if fields[16 * at + 4 : 16 * at + 15] == b"Annotations"]
    if not kept or not records:
        return []
    counts = fields[_SAMPLE_COUNTS_AT * signals :]
    sizes = [sample_bytes * int(counts[8 * at : 8 * at + 8]) for at in range(signals)]
    edges = np.cumsum([0, *sizes])
    data = np.memmap(path, np.uint8, "r", len(header), (records, edges[-1]))
    return list(map(bytes, np.hstack([data[:, edges[at] : edges[at + 1]] for at in kept])))


def _onsets(texts: list[bytes]) -> np.ndarray:
    """When each data record begins."""
    matches = [_ONSET.match(text) for text in texts or [b""]]
    if None in matches:
        raise InputError(
            f"Its data record {matches.index(None) + 1:,} has no time. Export it again."
        )
    return np.array([_seconds(match[1]) for match in matches if match])


def _notes(texts: list[bytes]) -> list[Note]:
    start_s = _seconds(first[1]) if texts and (first := _ONSET.match(texts[0])) else 0.0
    return [
        Note(_seconds(onset) - start_s, _seconds(duration), text.decode(errors="replace").strip())
        for onset, duration, listed in _NOTES.findall(b"\0".join(texts))
        for text in listed.split(b"\x14")
        if text.strip()
    ]


def _seconds(text: bytes) -> float:
    return float(text.replace(b",", b".") or 0)
