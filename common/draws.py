"""Normal draws in compiled code: those of numpy's `standard_normal`, bit for bit, but quicker."""

import math

import numpy as np
from numba.np.random import _constants as ziggurat
from numba.np.random.generator_core import next_double, next_uint64

from .compiled import compiled

_WIDTHS, _HEIGHTS = ziggurat.wi_double, ziggurat.fi_double
_INSIDE = ziggurat.ki_double.astype(np.int64)
_TAIL, _OVER_TAIL = ziggurat.ziggurat_nor_r, ziggurat.ziggurat_nor_inv_r


@compiled(_nrt=False, nogil=True)
def fill_normal(draws: np.ndarray, rng: np.random.Generator) -> None:
    """The ziggurat of Marsaglia and Tsang. numpy spends half its time on the sign's branch."""
    source, count = rng.bit_generator, 0
    while count < draws.size:
        bits = np.int64(next_uint64(source))
        layer, size = bits & 0xFF, bits >> 9 & 2**52 - 1
        x, sign = size * _WIDTHS[layer], bits >> 8 & 1
        if size >= _INSIDE[layer]:
            if layer == 0:
                beyond, height = 1.0, 0.0
                while 2 * height <= beyond * beyond:
                    beyond = -_OVER_TAIL * math.log1p(-next_double(source))
                    height = -math.log1p(-next_double(source))
                x, sign = _TAIL + beyond, size >> 8 & 1
            else:
                low, high = _HEIGHTS[layer], _HEIGHTS[layer - 1]
                if (high - low) * next_double(source) + low >= math.exp(-0.5 * x * x):
                    continue
        draws[count] = x * (1 - 2 * sign)
        count += 1
