"""Sharp tips of the unsmoothed signal, which the filters all but hide.

A tip just before a broad wave is a pacemaker's spike before its complex. In a fast heart, which no
pacemaker drives, it is the complex before its T wave.
"""

from ..kernels import Registers, kernel
from .filters import ENVELOPE_LAG, MASK, WIDTH, filter_raw

TIGHT = 4.0  # a spike's area over the slopes beside it; the narrowest complexes give about 2


@kernel
def remove_spike(filters: Registers, first: int, last: int) -> bool:
    """Cut out a spike of one or two samples, if one dominates a span, and filter the rest again."""
    raw = filters.raw
    low = high = raw[first & MASK]
    area, at = 0.0, first
    for i in range(first, last + 1):
        pair = raw[i & MASK] + raw[(i + 1) & MASK]
        before, after = raw[(i - 1) & MASK], raw[(i + 2) & MASK]
        low, high = min(low, raw[i & MASK]), max(high, raw[i & MASK])
        tip = max(pair - 2 * max(before, after), 2 * min(before, after) - pair)
        if tip > area:
            area, at = tip, i
    before, after = raw[(at - 2) & MASK], raw[(at + 3) & MASK]
    slopes = abs(raw[(at - 1) & MASK] - before) + abs(raw[(at + 2) & MASK] - after)
    if area <= max(TIGHT * slopes, 0.5 * (high - low)):
        return False
    for i in range(1, 5):
        raw[(at - 2 + i) & MASK] = before + 0.2 * i * (after - before)
    filters.total = WIDTH * filters.envelope[(at - 2 - ENVELOPE_LAG) & MASK]
    for n in range(at - 1, filters.now + 1):
        filter_raw(filters, n)
    return True


@kernel
def sharpest(raw: Registers, first: int, last: int, side: int) -> tuple[int, float]:
    """The sample of a span that stands out most from those `side` samples away, and by how much."""
    at, best = first, 0.0
    for i in range(first, last + 1):
        here, before, after = raw[i & MASK], raw[(i - side) & MASK], raw[(i + side) & MASK]
        tip = max(here - max(before, after), min(before, after) - here)
        if tip > best:
            at, best = i, tip
    return at, best


@kernel
def longest_lull(raw: Registers, last: int) -> int:
    """The most samples between tips up to `last`, of those near the sharpest in size."""
    least, longest, lull = 0.4 * sharpest(raw, 0, last - 2, 2)[1], 0, 0
    for i in range(last - 2):
        lull = 1 if sharpest(raw, i, i, 2)[1] > least else lull + 1
        longest = max(longest, lull)
    return longest
