"""Rows with time stamps, as uniform samples.

Rounding, jitter and packets leave the rows evenly spaced, and only blur their stamps. Those rows
keep their values. Gaps become NaN, and only a rate that really wanders is interpolated.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .arrivals import lost_between_packets
from .contents import Floats, Samples, Times, Unsettled, sample_type

_LEAST_FILLED = 0.02  # of the grid: past this a "gap" is a wrong stamp
_LEAST_TICKS = 5  # changes of a clock that is slower than the samples
_SHARED = 0.3  # of the usual step: stamps closer than this are one
_LONGEST_FOOTER = 4  # rows such as a mean, which have a value and no time
_CHUNK = 2**20

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class SampleGrid:
    """Where each row falls, in samples from the first; NaN for a row that is no sample."""

    step: float
    length: int
    places: Floats | None = None  # None if row and sample are one and the same
    is_coarse: bool = False  # whether the stamps change too seldom to give a rate
    warnings: tuple[str, ...] = ()
    per_row: int = 1
    slack: float = 0.0  # the samples by which jitter leaves its length in doubt

    @property
    def is_counter(self) -> bool:
        """Whether the stamps step by 1 from row to row, and so may be no times at all."""
        return self.step == 1 / self.per_row

    def divided(self, per_row: int) -> "SampleGrid":
        """The grid of the samples, where each row holds several in turn."""
        if per_row == 1:
            return self
        places = self.places
        if places is not None:
            room = np.fmin(np.abs(np.diff(places, append=np.nan)), 1)
            places = (places[:, None] * per_row + room[:, None] * np.arange(per_row)).ravel()
        step, length = self.step / per_row, self.length * per_row
        return replace(self, step=step, length=length, places=places, per_row=per_row)

    def place(self, values: Samples) -> Samples:
        """The rows' values on the grid."""
        if self.places is None:
            return values
        rows = np.flatnonzero(np.isfinite(self.places))
        rows = rows[np.argsort(self.places[rows], kind="stable")]
        places = self.places[rows]
        uniform = np.full(self.length, np.nan, sample_type(self.length))
        if np.all(places == np.rint(places)):
            uniform[places.astype(np.int64)] = values[rows]
            return uniform
        uniform[:] = np.interp(np.arange(self.length), places, values[rows])
        widest = max(4.0, 4 * float(np.quantile(np.diff(places), 0.9)))
        for at in np.flatnonzero(np.diff(places) > widest):
            uniform[math.floor(places[at]) + 1 : math.ceil(places[at + 1])] = np.nan
        return uniform


def fit_grid(times: Times, has_value: Flags) -> SampleGrid:
    """The grid that a time column implies, in the column's own unit."""
    if even := _even_grid(times.values):
        return even
    rows = np.flatnonzero(np.isfinite(times.values))
    if len(rows) < 2:
        raise _unusable(times, "are fewer than two")
    if np.all(np.diff(times.values[rows]) <= 0) and times.values[rows[0]] > times.values[rows[-1]]:
        grid = fit_grid(Times(times.name, times.values[::-1]), has_value[::-1])
        places = np.arange(grid.length, dtype=float) if grid.places is None else grid.places
        note = "The rows run from last to first, and were turned round."
        return replace(grid, places=places[::-1], warnings=(note, *grid.warnings))
    if np.median(np.diff(np.cumsum(has_value)[rows])) > 1:
        # Only one row of each packet is stamped, and the others share its time.
        latest = np.maximum(np.cumsum(np.isfinite(times.values)) - 1, 0)
        times = replace(times, values=np.where(has_value, times.values[rows[latest]], np.nan))
        rows = np.flatnonzero(has_value)
    return _with_untimed_ends(_uneven_grid(times, rows), times, has_value)


def _with_untimed_ends(grid: SampleGrid, times: Times, has_value: Flags) -> SampleGrid:
    """Rows before the first stamp or after the last continue the grid. None is lost in silence."""
    assert grid.places is not None
    places, untimed = grid.places, has_value & ~np.isfinite(times.values)
    first, last = np.flatnonzero(np.isfinite(places))[[0, -1]]
    before = first - int(np.argmax(untimed[:first])) if untimed[:first].any() else 0
    after = int(np.argmin(np.append(untimed[last + 1 :], False)))
    after *= after > _LONGEST_FOOTER
    places[first - before : first] = np.arange(-before, 0)
    places[last + 1 : last + 1 + after] = grid.length + np.arange(after)
    warnings = list(grid.warnings)
    if before + after:
        warnings.append(
            f"{before + after:,} of the first or last rows have no time in {times.name!r}, and "
            "are taken to follow at the same rate."
        )
    if len(dropped := np.flatnonzero(has_value & np.isnan(places))):
        warnings.append(
            f"{len(dropped):,} of the rows have no usable time in {times.name!r}, and were "
            f"dropped. The first is data row {dropped[0] + 1:,}."
        )
    length = grid.length + int(before + after)
    return replace(grid, length=length, places=places + before, warnings=tuple(warnings))


def _even_grid(stamps: Floats) -> SampleGrid | None:
    """The usual case, in little memory: no stamp is half a step from its place."""
    step = float(stamps[-1] - stamps[0]) / (len(stamps) - 1)
    for first in range(0, len(stamps), _CHUNK):
        part = stamps[max(first - 1, 0) : first + _CHUNK] - stamps[0]
        error = part - step * (max(first - 1, 0) + np.arange(len(part)))
        if not (np.abs(error).max() < 0.45 * step and np.abs(np.diff(error)).max() < 0.45 * step):
            return None
    stride = 1 + len(stamps) // _CHUNK
    slope, _ = _line(np.arange(0.0, len(stamps), stride), stamps[::stride] - stamps[0])
    return SampleGrid(step if step == 1 else slope, len(stamps))


def _uneven_grid(times: Times, rows: NDArray[np.intp]) -> SampleGrid:
    usual = _usual_step(times.values[rows])
    if not 0 < usual < math.inf:
        raise _unusable(times, "do not increase")
    rows = rows[~_strays(times.values[rows], usual)]
    stamps = times.values[rows] - times.values[rows[0]]
    steps = np.diff(stamps)
    # A row without a time is a sample if its neighbours leave room for it, and else a stray line.
    counts = np.minimum(np.diff(rows), np.maximum(np.rint(steps / usual), 1))
    if (lost := lost_between_packets(steps / usual - counts)) is not None:
        places = np.concatenate([[0.0], np.cumsum(counts + lost)])
        slope, spread = _line(places, stamps)
        slack = _slack(spread / slope, int(np.count_nonzero(steps < 0)))
        # The steps within the packets give the rate, unless the arrivals show it to be off.
        odd = np.abs(steps - np.median(steps))
        within = float(steps[odd <= 2 * np.quantile(odd, 0.85)].mean())
        step = within if abs(within / slope - 1) * places[-1] < slack else slope
        return _placed(times, rows, places, SampleGrid(step, 0, slack=slack))
    if steps.min() < -2 * usual:
        raise _unusable(times, f"go backwards at data row {rows[np.argmin(steps) + 1] + 1:,}")
    gaps = _gaps(steps - (counts - 1) * usual, usual)
    # Rows may share a stamp, or nearly. Only the first of them tells when it was sampled.
    ticks = np.flatnonzero((steps > _SHARED * usual) | gaps) + 1
    step = _mean_step(stamps, counts, gaps, ticks)
    if not step > 0:
        raise _unusable(times, "do not increase")
    counts[gaps] += _lost(stamps / step, counts, gaps, ticks)
    places = np.concatenate([[0.0], np.cumsum(counts)])
    fitted = ticks[~gaps[ticks - 1]]
    fitted = fitted if len(fitted) >= _LEAST_TICKS else slice(None)
    slope, spread = _line(places[fitted], stamps[fitted])
    warnings: tuple[str, ...] = ()
    slack = _slack(spread / step, len(ticks)) if len(ticks) >= _LEAST_TICKS else 0.0
    if spread > 1.5 * max(step, float(steps[~gaps].max())):
        places, slope, slack = np.maximum.accumulate(stamps) / step, step, 0.0
        warnings = ("The times are uneven, so the signal was interpolated at their mean rate.",)
    is_coarse = bool(np.count_nonzero(steps) < min(_LEAST_TICKS, len(steps)))
    grid = SampleGrid(1.0 if step == 1 else slope, 0, None, is_coarse, warnings, slack=slack)
    return _placed(times, rows, places, grid)


def _placed(times: Times, rows: NDArray[np.intp], places: Floats, grid: SampleGrid) -> SampleGrid:
    """The grid with the stamped rows at these places, and those between them where they fit."""
    if not len(rows) >= _LEAST_FILLED * places[-1]:
        raise _unusable(times, f"leap at data row {rows[np.argmax(np.diff(places)) + 1] + 1:,}")
    every_row = np.interp(np.arange(len(times.values)), rows, places, left=np.nan, right=np.nan)
    for at in np.flatnonzero((np.diff(rows) > 1) & (np.rint(np.diff(places)) != np.diff(rows))):
        every_row[rows[at] + 1 : rows[at + 1]] = np.nan
    return replace(grid, length=round(places[-1]) + 1, places=every_row)


def _slack(spread: float, stamps: int) -> float:
    """About three standard errors of a fitted line's rise, from the widest of its residuals."""
    return 1.5 * spread * math.sqrt(12 / stamps)


def _usual_step(stamps: Floats) -> float:
    """The median step over stretches long enough to average out rounding and packets."""
    rows, steps = len(stamps) - 1, np.abs(np.diff(stamps))
    # A computer stamps the rows of a burst microseconds apart, which is no change.
    changes = max(np.count_nonzero(steps > np.quantile(steps, 0.995, method="lower") / 200), 1)
    lag = max(min(16 * rows // changes, rows // 4), min(rows // changes, rows), 1)
    return float(np.median(stamps[lag:] - stamps[:-lag])) / lag


def _strays(stamps: Floats, usual: float) -> Flags:
    """Lone stamps far from both their neighbours, as a garbled line of a serial log has."""
    if len(stamps) < 10:
        return np.zeros(len(stamps), bool)
    steps = np.diff(stamps)
    far = np.abs(steps) > 4 * usual
    inner = far[:-1] & far[1:] & (steps[:-1] * steps[1:] < 0)
    limit = 1000 * max(usual, float(np.quantile(steps, 0.9)))
    ends = [not -2 * usual <= steps[at] <= limit and not inner[at] for at in (0, -1)]
    return np.concatenate([ends[:1], inner, ends[1:]])


def _gaps(steps: Floats, usual: float) -> Flags:
    """The steps that are too long to be jitter: long ones that no short ones make up for."""
    typical = float(np.median(steps))
    shortfall = max(typical, usual) - float(np.quantile(steps, 0.002))
    if shortfall < 0.3 * usual:
        return steps > 1.6 * typical
    # Stamps are coarse or come in packets, so judge by the usual step from one to the next.
    packet = max(
        float(np.quantile(steps[steps >= min(_SHARED * usual, steps.max())], 0.9, method="lower")),
        usual,
    )
    return steps > 1.75 * packet + shortfall


def _mean_step(stamps: Floats, counts: Floats, gaps: Flags, ticks: NDArray[np.intp]) -> float:
    """The step from tick to tick, away from the gaps; with too few ticks, from row to row."""
    is_whole = ~gaps[ticks[:-1] - 1] & ~gaps[ticks[1:] - 1]
    if np.count_nonzero(is_whole) < _LEAST_TICKS:
        return float(np.diff(stamps)[~gaps].sum() / max(counts[~gaps].sum(), 1))
    samples = np.diff(np.cumsum(counts)[ticks - 1])
    return float(np.diff(stamps[ticks])[is_whole].sum() / samples[is_whole].sum())


def _lost(due: Floats, counts: Floats, gaps: Flags, ticks: NDArray[np.intp]) -> Floats:
    """The samples lost in each gap: how much later than `due` the rows after it have become."""
    late = (due - np.concatenate([[0.0], np.cumsum(counts)]))[np.concatenate([[0], ticks])]
    # A gap may end within a tick, so the next one is the first to tell.
    is_gap = np.concatenate([gaps[ticks - 1], [True]])
    before = np.flatnonzero(is_gap[:-1])
    return np.maximum(np.rint(late[before + 2 - is_gap[before + 1]] - late[before]), 0)


def _line(places: Floats, stamps: Floats) -> tuple[float, float]:
    """The least-squares step, and how far nearly all the stamps stay from its line."""
    centred, offsets = places - places.mean(), stamps - stamps.mean()
    slope = float(centred @ offsets / (centred @ centred))
    return slope, float(np.quantile(np.abs(offsets - slope * centred), 0.99))


def _unusable(times: Times, fault: str) -> Unsettled:
    return Unsettled(
        f"The times in {times.name!r} {fault}. Mend them, or give --fs to take the rows as "
        "evenly spaced.",
        "--fs",
    )
