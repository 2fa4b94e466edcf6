"""How the back end's numba kernels are compiled, and the records that hold their state.

Each block keeps its registers in one structured record, which numba passes as a bare pointer.
"""

from typing import Any

import numpy as np

from ..common.compiled import compiled

# No kernel allocates, so reference counts (most of a step's cost, otherwise) are turned off.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "nogil": True}

entry = compiled(**_OPTIONS)  # called from Python or at an address, and cached
kernel = compiled(cache=False, **_OPTIONS)  # compiled into an entry, and cached with it

# One block's registers, or an array of them, as a kernel sees them.
Registers = Any


def registers(**fields: Any) -> np.dtype:
    """A record type. A field is a type, another record, or `(type, length)` for an array."""
    return np.dtype(list(fields.items()), align=True)
