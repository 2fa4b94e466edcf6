"""The detector's filters. They run at one rate whatever the ADC's, and all have linear phase.

Time inside the back end is counted in these samples. Sample n is the mean of the input from
n / RATE to (n + 1) / RATE, and each ring is indexed by the time that its value belongs to.
"""

from typing import TypeVar

import numpy as np

from ..kernels import Registers, kernel, registers

_Times = TypeVar("_Times", float, np.ndarray)

RATE = 250.0
RING = 1024
MASK = RING - 1

SMOOTH_LAG = 4  # the smoothed sample at index n is centred half a sample after n
SPAN = 6  # of the second difference, which with the smoothing passes 9 to 24 Hz
BAND_LAG = SMOOTH_LAG + SPAN
WIDTH = 15  # of the envelope's mean: 60 ms, so that a tall complex hides no small one near it
ENVELOPE_LAG = BAND_LAG + WIDTH // 2

FILTERS = registers(
    share=float,  # of a sample that one tick lasts
    filled=float,
    area=float,
    now=int,  # the newest sample
    total=float,
    raw=(float, RING),
    smooth=(float, RING),
    band=(float, RING),
    envelope=(float, RING),
)


def start_filters(filters: Registers, tick_rate: float) -> None:
    """Set up for an ADC's rate."""
    filters["share"] = RATE / tick_rate
    filters["now"] = -1


def seconds(samples: _Times, tick_rate: float) -> _Times:
    """The time from the first tick of an index into the smoothed signal."""
    return (samples + 1.0) / RATE - 0.5 / tick_rate


@kernel
def take_tick(filters: Registers, volts: float) -> None:
    """Add one tick of the ADC to the sample being gathered."""
    filters.filled += filters.share
    filters.area += filters.share * volts


@kernel
def sample_due(filters: Registers) -> bool:
    """Whether the ticks so far complete a sample."""
    return filters.filled >= 1.0 - 1e-9


@kernel
def filter_sample(filters: Registers, volts: float) -> None:
    """Close a sample, leaving the rest of the last tick to the next, and filter it."""
    filters.filled -= 1.0
    left = filters.filled * volts
    value = filters.area - left
    filters.area = left
    filters.now += 1
    if filters.now == 0:  # start settled, so that an offset is no step
        for i in range(RING):
            filters.raw[i] = filters.smooth[i] = value
    filters.raw[filters.now & MASK] = value
    filter_raw(filters, filters.now)


@kernel
def filter_raw(filters: Registers, n: int) -> None:
    """Pass the raw sample at index `n` through the filters, after the one before it."""
    raw, smooth, band = filters.raw, filters.smooth, filters.band
    # Means of 5 and of 4 samples in cascade, with nulls at 50 and 62.5 Hz.
    level = 0.05 * (
        (raw[n & MASK] + raw[(n - 7) & MASK])
        + 2 * (raw[(n - 1) & MASK] + raw[(n - 6) & MASK])
        + 3 * (raw[(n - 2) & MASK] + raw[(n - 5) & MASK])
        + 4 * (raw[(n - 3) & MASK] + raw[(n - 4) & MASK])
    )
    smooth[(n - SMOOTH_LAG) & MASK] = level

    at = n - BAND_LAG
    curve = smooth[at & MASK] - 0.5 * (level + smooth[(at - SPAN) & MASK])
    band[at & MASK] = curve
    filters.total += abs(curve) - abs(band[(at - WIDTH) & MASK])
    filters.envelope[(n - ENVELOPE_LAG) & MASK] = filters.total * (1 / WIDTH)
