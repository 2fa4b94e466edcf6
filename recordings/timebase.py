"""The sample rate: from an option, the file's header, or its times."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..common.errors import InputError
from ..common.units import format_quantity, parse_quantity
from .contents import (
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    Reason,
    Samples,
    Signal,
    Times,
    Unsettled,
    sample_type,
)
from .grid import SampleGrid, fit_grid

_UNITS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
# A time column without a unit is read in the one unit that gives a rate in this range, which is
# far narrower than the factor of 1,000 between two units. Seconds may give any higher rate.
_USUAL_HZ = (45.0, 5100.0)
_BIOSIGNAL_HZ = (45.0, 50e3)
UNIX_TIME_S = (6e8, 4e9)
_SPREADSHEET_DAYS = (3e4, 6e4)  # 1982 to 2064
_DAY_S = 86_400.0
_MOST_INTERLEAVED = 16
_SAME_RATE = 0.02
_SIMULATED_RATE_HZ = 2000.0


@dataclass(frozen=True)
class Timed:
    """Uniform samples, and how their rate was found."""

    values: Samples
    fs_hz: float
    reason: Reason
    warnings: tuple[str, ...] = ()


def parse_rate(value: float | str) -> float:
    """The rate that `--fs` gives."""
    try:
        return _within_limits(parse_quantity(value, "Hz"))
    except InputError as error:
        raise InputError(f"--fs: {error}") from None


def _within_limits(fs_hz: float) -> float:
    """A rate, once it is known to lie within the limits."""
    if not MIN_RATE_HZ <= fs_hz <= MAX_RATE_HZ:
        raise Unsettled(
            f"A sample rate of {fs_hz:g} Hz is outside {format_quantity(MIN_RATE_HZ, 'Hz')} to "
            f"{format_quantity(MAX_RATE_HZ, 'Hz')}. Give the true rate with --fs.",
            "--fs",
        )
    return float(fs_hz)


def rate_of_interval(interval: float, seconds: float | None) -> float | None:
    """The rate for a stated interval. One with no unit is in seconds if that gives a usual rate."""
    if not interval > 0 or not (seconds or 1 / interval >= _USUAL_HZ[0]):
        return None
    fs_hz = min(1 / interval / (seconds or 1.0), 1e12)
    # Intervals are printed to some six digits.
    return float(round(fs_hz)) if math.isclose(fs_hz, round(fs_hz), rel_tol=1e-5) else fs_hz


def rate_warnings(fs_hz: float) -> tuple[str, ...]:
    """A warning for a rate that suggests a wrong unit of time."""
    if _BIOSIGNAL_HZ[0] <= fs_hz <= _BIOSIGNAL_HZ[1]:
        return ()
    rate = format_quantity(fs_hz, "Hz")
    return (f"A rate of {rate} is unusual for a biopotential. If it is wrong, give --fs.",)


def make_uniform(values: Samples, signal: Signal, given_hz: float | None) -> Timed:
    """Samples at one rate: that of `--fs`, else the one the file states, else the time column's."""
    if given_hz or not signal.rate_doubt:
        return _uniform(values, signal.times, signal.fs_hz, given_hz)
    if signal.times:  # which outweigh a header in doubt
        if not signal.fs_hz:
            return _uniform(values, signal.times, None, None)
        with suppress(Unsettled):
            return _uniform(values, signal.times, None, None)
    if not signal.fs_hz:
        raise Unsettled(f"{signal.rate_doubt}. Give the rate with --fs.", "--fs")
    text = f"{signal.rate_doubt}; {signal.fs_hz:g} Hz is assumed. If it is wrong, give --fs."
    timed = _uniform(values, signal.times, signal.fs_hz, None)
    return replace(timed, reason=Reason(text, doubtful=True))


def _uniform(
    values: Samples, times: Times | None, stated_hz: float | None, given_hz: float | None
) -> Timed:
    known = _known_rate(values, stated_hz, given_hz)
    if times is None:
        if known is None:
            raise Unsettled(
                "It gives no sample rate and no times. Give the rate with --fs.", "--fs"
            )
        return known
    if times.simulated and len(values) == len(times.values):
        return _from_simulator(values, times, given_hz)
    try:
        per_row = len(values) // len(times.values)
        grid = fit_grid(times, np.isfinite(values[::per_row])).divided(per_row)
    except Unsettled as error:
        if known is None:
            raise
        note = f"{str(error).partition('. ')[0]}, so the rows are taken as evenly spaced."
        return replace(known, warnings=(note,))
    if known is None:
        if grid.is_coarse:
            raise Unsettled(
                f"The times in {times.name!r} are too coarse to give a rate. Give it with --fs.",
                "--fs",
            )
        if grid.per_row == 1:
            _refuse_interleaved(values, times)
        seconds, reason = _time_unit(times, grid)
        return _on_grid(
            values, grid, _within_limits(_tidy(1 / (grid.step * seconds), grid)), reason
        )
    units = [times.seconds] if times.seconds else _UNITS.values()
    is_counter = times.seconds is None and grid.is_counter
    if (
        is_counter
        or grid.is_coarse
        or any(abs(grid.step * unit * known.fs_hz - 1) < _SAME_RATE for unit in units)
    ):
        return _on_grid(values, grid, known.fs_hz, known.reason)
    size = f"{grid.step * times.seconds:.4g} s" if times.seconds else f"{grid.step:.4g}"
    conflict = f"The times in {times.name!r} step by {size}, which is not {known.fs_hz:g} Hz"
    if given_hz is None:
        raise Unsettled(f"{conflict}, the rate that the file states. Settle it with --fs.", "--fs")
    return replace(known, reason=Reason(f"{conflict}; --fs overrides them.", doubtful=True))


def _refuse_interleaved(values: Samples, times: Times) -> None:
    """Stop at a row for each channel at each time, which would pass for one faster channel.

    The rows of a packet share a time too, but there each is closest to the row before it.
    """
    head = values[:20_000]
    runs = np.diff(np.flatnonzero(np.diff(times.values[: len(head)])))
    rows = int(np.median(runs)) if len(runs) else 1
    if not 1 < rows <= _MOST_INTERLEAVED:
        return
    if np.nanmean(np.abs(head[rows:] - head[:-rows])) < 0.8 * np.nanmean(np.abs(np.diff(head))):
        raise Unsettled(
            f"Each time in {times.name!r} has {rows} rows, which look like channels in turn. "
            "Save a column for each channel, or give --fs if the rows are one channel.",
            "--fs",
        )


def _known_rate(values: Samples, stated_hz: float | None, given_hz: float | None) -> Timed | None:
    if given_hz is None:
        if stated_hz is None:
            return None
        return Timed(values, _within_limits(stated_hz), Reason("The file states it."))
    if stated_hz is None or math.isclose(stated_hz, given_hz, rel_tol=1e-6):
        return Timed(values, given_hz, Reason("Given by --fs."))
    text = f"--fs {given_hz:g} Hz overrides the file, which states {stated_hz:g} Hz."
    return Timed(values, given_hz, Reason(text, doubtful=True))


def _tidy(fs_hz: float, grid: SampleGrid) -> float:
    """The whole number of hertz, if the stamps cannot tell it from the fitted rate."""
    if not 1 <= fs_hz < math.inf:
        return fs_hz
    shift = abs(round(fs_hz) / fs_hz - 1) * grid.length
    slack = min(grid.slack, 0.2 * grid.length / fs_hz)  # lest any rate pass for a whole one
    return float(round(fs_hz)) if shift < max(0.25, slack) else fs_hz


def _time_unit(times: Times, grid: SampleGrid) -> tuple[float, Reason]:
    if times.seconds:
        return times.seconds, Reason(f"From the times in {times.name!r}.")
    first, step = float(np.nanmin(times.values)), grid.step
    is_day = _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1]
    if is_day and _USUAL_HZ[0] <= 1 / (step * _DAY_S) <= _USUAL_HZ[1]:
        return _DAY_S, Reason(f"From the times in {times.name!r}, a spreadsheet's dates in days.")
    for name, seconds in _UNITS.items():
        rate = 1 / (step * seconds)
        is_date = UNIX_TIME_S[0] < first * seconds < UNIX_TIME_S[1] and rate >= _USUAL_HZ[0]
        if name == "s" and rate >= _USUAL_HZ[0]:
            return seconds, Reason(f"From the times in {times.name!r}, taken as seconds.")
        if rate <= _USUAL_HZ[1] and (is_date or (rate >= _USUAL_HZ[0] and not grid.is_counter)):
            text = (
                f"The times in {times.name!r} have no unit; {name} is assumed, as only that gives "
                f"a usual rate ({rate:.5g} Hz). If it is wrong, give --fs."
            )
            return seconds, Reason(text, doubtful=True)
    doubt = "count samples or milliseconds" if grid.is_counter else "be in more than one unit"
    raise Unsettled(
        f"The times in {times.name!r} step by {step * grid.per_row:.4g}, and could {doubt}. "
        "Give the rate with --fs.",
        "--fs",
    )


def _on_grid(values: Samples, grid: SampleGrid, fs_hz: float, reason: Reason) -> Timed:
    return Timed(grid.place(values), fs_hz, reason, grid.warnings)


def _from_simulator(values: Samples, times: Times, given_hz: float | None) -> Timed:
    """A simulator's points define a piecewise linear waveform, which any rate may sample."""
    rows = np.flatnonzero(np.isfinite(times.values))  # a printed table repeats its heading
    stamps, values = times.values[rows] - times.values[rows[:1]], values[rows]
    if len(stamps) < 2 or not np.all(np.diff(stamps) >= 0) or not 0 < stamps[-1] < math.inf:
        raise InputError("Its times do not increase. Save one transient run to a file.")
    mean_hz = (len(stamps) - 1) / float(stamps[-1])
    is_even = np.ptp(np.diff(stamps)) * mean_hz < 1e-3
    if given_hz:
        fs_hz, reason = given_hz, Reason("Given by --fs; the simulator's points are interpolated.")
    elif is_even:
        fs_hz, reason = float(f"{mean_hz:.9g}"), Reason("From the simulator's even time steps.")
    else:
        fs_hz = min(max(float(f"{mean_hz:.2g}"), _SIMULATED_RATE_HZ), MAX_RATE_HZ)
        text = f"The simulator's steps are uneven, so they were interpolated at {fs_hz:g} Hz."
        reason = Reason(f"{text} --fs chooses another rate.", doubtful=True)
    kind = sample_type(length := math.floor(stamps[-1] * _within_limits(fs_hz) + 1e-3) + 1)
    return Timed(np.interp(np.arange(length) / fs_hz, stamps, values).astype(kind), fs_hz, reason)
