"""The part of a recording that results cover."""

from ..common.errors import InputError
from ..common.units import parse_quantity

_LONGER_UNITS = {"min": 60.0, "h": 3600.0, "d": 86400.0}
# Half a millisecond of slack lets a length copied from a summary count as the end.
_SLACK_S = 5e-4


def parse_time(value: float | str, option: str) -> float:
    """Seconds from a number, or from text such as `500ms`, `90s`, `5min`, `24h` or `1:30`."""
    try:
        if not isinstance(value, str):
            return parse_quantity(value, "s")
        text = value.strip()
        if 1 <= text.count(":") <= 2 and text.replace(":", "").replace(".", "").isdecimal():
            parts = reversed(text.split(":"))
            return sum(parse_quantity(part) * 60**place for place, part in enumerate(parts))
        for suffix, seconds in _LONGER_UNITS.items():
            if text.endswith(suffix):
                return parse_quantity(text.removesuffix(suffix)) * seconds
        if text.endswith(("m", "M")):
            raise InputError(f"{text!r} is ambiguous. Write {text[:-1]}ms or {text[:-1]}min.")
        return parse_quantity(text, "s")
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def resolve_span(
    length_s: float, start: float | str = 0.0, duration: float | str | None = None
) -> tuple[float, float, tuple[str, ...]]:
    """The start and end in seconds within a recording of `length_s`, and any warning.

    Without a duration the span runs to the end. One that runs past it is cut there, and says so.
    """
    start_s = parse_time(start, "--start")
    if not 0 <= start_s < length_s:
        raise InputError(
            f"--start {start_s:g} s lies outside the recording, which is {length_s:g} s long. "
            "Give a start from 0 up to that."
        )
    if duration is None:
        return start_s, length_s, ()
    duration_s = parse_time(duration, "--duration")
    if duration_s <= 0:
        raise InputError(f"--duration must be above 0 s, not {duration_s:g} s.")
    if start_s + duration_s <= length_s + _SLACK_S:
        return start_s, min(start_s + duration_s, length_s), ()
    warning = (
        f"The recording ends at {length_s:g} s, so results cover {length_s - start_s:g} s "
        f"of the {duration_s:g} s asked for."
    )
    return start_s, length_s, (warning,)
