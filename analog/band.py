"""The band in which noise is counted."""

import math
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import Field, model_validator

from ..common.parameters import Hertz, Parameters
from ..common.units import format_quantity


class Band(Parameters):
    """The frequencies over which every figure of noise is taken. It changes no circuit.

    Parameters
    ----------
    low, high : float or str, default 0.5 and 250 Hz
        Its edges, from 10 mHz to 5 kHz.

    Examples
    --------
    >>> print(afe.Design(band=afe.Band(high=150)).band)
    0.5 to 150 Hz
    """

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    low: Hertz = Field(default=0.5, ge=0.01, le=5e3, description="Lower edge of the noise band")
    high: Hertz = Field(default=250.0, ge=0.01, le=5e3, description="Upper edge of the noise band")

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g} Hz"

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.low >= self.high:
            low, high = (format_quantity(edge, "Hz") for edge in (self.low, self.high))
            fault = "empty" if self.low == self.high else "reversed"
            raise ValueError(
                f"The noise band is {fault}: band.low is {low} and band.high is {high}. Put "
                "band.low below band.high."
            )
        return self


def width_hz(band: Band) -> int:
    """A band's width as the NEF counts it: rounded up to whole hertz."""
    return math.ceil(band.high - band.low)


def half_power_hz(frequency: np.ndarray, gain: np.ndarray) -> float | None:
    """Where a gain first falls to 1/√2, in the order given, or None if it never does.

    It lies between the points, so that it moves smoothly with a size and `size` finds its slope.
    """
    fallen = np.flatnonzero(gain < 0.5**0.5)
    if not len(fallen):
        return None
    pair = [fallen[0], max(fallen[0] - 1, 0)]
    return float(np.interp(0.5**0.5, gain[pair], frequency[pair]))
