"""The burst-mode MCU, as a block of the library."""

from typing import TYPE_CHECKING, Any

from ...common.errors import suggests_keywords
from .parameters import McuParameters, Stream
from .platform import load_platform
from .strategies import Workload, chosen_plan


class BurstMcu(McuParameters):
    """An MCU that sleeps until the front end's FIFO is full, after Taji et al. (2024).

    Its keywords are the `mcu` keys of a `Design`. Each takes a number in SI units or text such as
    ``"32k"``. The defaults are the paper's HEEPocrates chip at 0.8 V.

    Attributes
    ----------
    buffer : int
        The samples that the FIFO holds. By default, 256.
    strategy : str
        ``"all_on"``, ``"continuous"``, ``"burst_low_high"``, ``"burst_uniform"``,
        ``"burst_dynamic"`` or, by default, ``"best"`` for the one of least power.
    min_clock, max_clock : float
        The range of its clock, in Hz.
    idle_static, active_static, continuous_static : float
        Its leakage in watts: between bursts, in a burst, and when streaming by DMA.
    idle_per_hertz, active_per_hertz, continuous_per_hertz : float
        The energy of a clock cycle in the same three states, in joules.
    all_on_factor : float
        The power with everything on, over the power in a burst.
    burst_cycles, continuous_cycles : float
        The cycles that one sample takes in a burst, and when streaming.
    wake_time : float
        The time to power up and down for a burst, in seconds.
    fll_time, fll_time_per_mhz : float
        The time to switch the clock up and back, in seconds: a fixed part, and a part for each
        MHz between the two clocks.
    fll_cycles : float or None
        Cycles of the idle clock added to that time. Unset, a term fitted to HEEPocrates.
    fll_file : str or None
        A CSV of measured switching times, whose fit replaces the three keys above.
    window, processing_time : float
        The time from one spell of processing to the next, and the length of a spell, in seconds.

    Examples
    --------
    >>> mcu = afe.BurstMcu(buffer=1024, max_clock="80MHz")
    >>> afe.Design(mcu=mcu).mcu == mcu
    True
    """

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    @suggests_keywords
    def power(
        self, *, channels: int = 1, fs: float | str = 256, strategy: str | None = None
    ) -> float:
        """The mean power while acquiring, at a strategy's best clocks.

        Parameters
        ----------
        channels : int, optional
            How many channels fill the FIFO.
        fs : float or str, optional
            The sample rate of each, in Hz.
        strategy : str, optional
            A strategy to use in place of the block's own.

        Returns
        -------
        float
            Watts, without any processing: the `power_w` that `mcu` gives for that strategy.

        Raises
        ------
        InputError
            If the strategy cannot drain the buffer in time. It says what would.

        Examples
        --------
        >>> watts = afe.BurstMcu(buffer=256).power(channels=3, fs=256, strategy="burst_uniform")
        >>> round(watts * 1e6)
        122
        """
        mcu = self if strategy is None else self.set({"strategy": strategy})
        stream = Stream(channels=channels, fs=fs)
        rate = stream.channels * stream.fs
        return float(chosen_plan(load_platform(mcu), Workload(rate, rate)).power_w)
