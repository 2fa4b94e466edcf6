"""What a study plays: a span of the user's recording, or of the synthetic ECG."""

from dataclasses import dataclass

from ..common.errors import InputError
from ..common.parameters import check_seed
from .read import Source, read_recording
from .recording import Recording
from .span import parse_time, resolve_span
from .synthetic import DEFAULT_DURATION_S, synthetic_ecg

MAX_SYNTHETIC_S = 2 * 86400.0


@dataclass(frozen=True, eq=False)
class Excerpt:
    """A recording, and the part of it that results cover."""

    recording: Recording
    start_s: float
    end_s: float
    warnings: tuple[str, ...]


def open_excerpt(
    source: Source | None,
    start: float | str = 0.0,
    duration: float | str | None = None,
    channel: str | int | None = None,
    fs: float | str | None = None,
    unit: str | float | None = None,
    seed: int = 0,
    annotations: str | None = None,
) -> Excerpt:
    """Read a recording, or make a synthetic one that is long enough for the span."""
    check_seed(seed)
    if source is not None:
        recording = read_recording(
            source, channel=channel, fs=fs, unit=unit, annotations=annotations
        )
    elif any(option is not None for option in (channel, fs, unit, annotations)):
        raise InputError(
            "--channel, --fs, --unit and --annotations describe a recording. "
            "Give one, or drop them."
        )
    else:
        span_s = DEFAULT_DURATION_S if duration is None else parse_time(duration, "--duration")
        length_s = max(parse_time(start, "--start") + span_s, DEFAULT_DURATION_S)
        if length_s > MAX_SYNTHETIC_S:
            raise InputError("A synthetic ECG lasts 48 hours at most. Ask for a shorter span.")
        recording = synthetic_ecg(length_s, seed)
    start_s, end_s, warnings = resolve_span(recording.duration_s, start, duration)
    warnings += _scoring_warnings(recording, start_s, end_s)
    return Excerpt(recording, start_s, end_s, (*recording.warnings, *warnings))


def _scoring_warnings(recording: Recording, start_s: float, end_s: float) -> tuple[str, ...]:
    """A warning for a span of an annotated recording that holds none of its reference beats."""
    marks = recording.annotations
    if marks is None or ((marks.time_s >= start_s) & (marks.time_s < end_s)).any():
        return ()
    return (
        f"No reference beat lies between {start_s:g} s and {end_s:g} s, so every beat found there "
        "is scored as a false one. Choose another span, or other --annotations.",
    )
