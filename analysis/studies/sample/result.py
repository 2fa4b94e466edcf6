"""What `sample` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...result import Result


@dataclass(frozen=True)
class Point:
    """One method at one reduced rate, in shares from 0 to 1."""

    samples_saved: float
    signal_loss: float | None
    two_sided_loss: float | None


@dataclass(frozen=True, eq=False)
class Stretch:
    """A short stretch of the signal, and which of its samples were taken."""

    time_s: np.ndarray
    signal_v: np.ndarray
    taken: np.ndarray


@dataclass(frozen=True, eq=False)
class SampleDetails:
    """What the report is made from."""

    name: str  # of the recording
    hardware: str  # in words
    curves: Mapping[str, Mapping[int, Point]]  # by method and divider
    stretch: Stretch


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SampleResult(Result[SampleDetails]):
    """Adaptive sampling of one recording. Its table is `rates`.

    Attributes
    ----------
    recording : mapping
        Its `fs_hz`, `channel` and `unit`, and the `duration_s` of the span.
    method : str
        The rule that chose the rate: ``"fixed"`` or ``"tracking"``.
    hardware : str
        Whose power is given: ``"esp32"`` or ``"sar"``.
    threshold_v : float
        The samples above this many volts are the relevant ones.
    uniform : mapping of str to float
        The `adc_power_w` and `radio_power_w` with every sample taken.
    rates : sequence of mapping
        For each `divide`, the same two powers, and as shares from 0 to 1 the `samples_saved`,
        `signal_loss`, `two_sided_loss` and `fixed_loss_at_same_saving`.

    Examples
    --------
    >>> spikes = 1e-3 * (np.arange(10_000) % 500 < 10)
    >>> result = afe.sample(spikes, fs=5000, unit="V", divide=4)
    >>> result.rates[0]["adc_power_w"] < result.uniform["adc_power_w"]
    True
    """

    recording: Mapping[str, Any]
    method: str
    hardware: str
    threshold_v: float
    uniform: Mapping[str, float]
    rates: Sequence[Mapping[str, Any]]

    def _tables(self) -> Mapping[str, Any]:
        return {"rates": self.rates}
