"""One channel of a recording, in volts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..common.errors import suggests_keywords


@dataclass(frozen=True, eq=False)
class Annotations:
    """Reference beats. They only ever score a run; nothing in the loop sees them."""

    time_s: NDArray[np.float64]
    symbols: NDArray[np.str_]  # WFDB beat codes: N is normal, V a premature ventricular beat
    flutter_s: tuple[tuple[float, float], ...] = ()  # episodes that ANSI/AAMI EC57 leaves out
    rhythms: tuple[tuple[float, str], ...] = ()  # when each rhythm, such as AFIB, begins


@dataclass(frozen=True, eq=False)
class Recording:
    """One channel, as uniform samples from time 0. Every study that reads a file also takes this.

    Attributes
    ----------
    signal_v : ndarray, shape (n,)
        The samples in volts. A gap is NaN.
    fs_hz : float
        Their rate in Hz.
    duration_s : float
        The time that they span, in seconds.
    name, channel : str
        What reports call the source and the channel.
    unit : str
        What the source's own numbers were in.
    annotations : Annotations or None
        The reference beats, with their times in `time_s` and their WFDB codes in `symbols`.
    warnings : tuple of str
        What was assumed or mended in reading it.

    Examples
    --------
    >>> afe.Recording(np.zeros(1000), fs_hz=250.0).duration_s
    4.0
    """

    signal_v: NDArray[np.floating]
    fs_hz: float
    name: str = "array"
    channel: str = "0"
    unit: str = "V"
    annotations: Annotations | None = None
    warnings: tuple[str, ...] = ()

    @property
    def duration_s(self) -> float:
        """The time that the samples span, in seconds."""
        return len(self.signal_v) / self.fs_hz


Recording.__init__ = suggests_keywords(Recording.__init__)
