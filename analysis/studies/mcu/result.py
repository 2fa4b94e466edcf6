"""What `mcu` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ....digital.mcu.fifo import Acquisition
from ....digital.mcu.power import Platform
from ....digital.mcu.strategies import Plan, Workload
from ...result import Result


@dataclass(frozen=True, eq=False)
class McuDetails:
    """What the report is made from."""

    platform: Platform
    load: Workload
    plans: Mapping[str, Plan | None]
    run: Acquisition  # of the best plan


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class McuResult(Result[McuDetails]):
    """The five strategies for one load. Its table is `strategies`.

    Attributes
    ----------
    channels : int
        How many channels fill the FIFO.
    fs_hz : float
        The sample rate of each.
    buffer : int
        The samples that the FIFO holds.
    latency_s : float or None
        The time from a buffer's first sample to the end of its burst, under the best strategy.
        None if that strategy never sleeps.
    best : str
        The strategy of least power.
    strategies : mapping of str to mapping
        Each one's `power_w` while acquiring, `idle_hz`, `active_hz`, and `window_energy_j` with a
        window's processing. All are None if it cannot keep up.
    closed_form : mapping of str to float
        The clocks `uniform_hz` and `active_hz` of Taji et al., equations 6 and 8, before any limit.
    simulated_power_w : float
        The best strategy's mean power, simulated event by event, with the processing.
    fll_fit : mapping of str to float, or None
        With `mcu.fll_file`, the fit's `degree`, `r_squared` and `held_out_error`.

    Examples
    --------
    >>> list(afe.mcu().strategies)
    ['all_on', 'continuous', 'burst_low_high', 'burst_uniform', 'burst_dynamic']
    """

    channels: int
    fs_hz: float
    buffer: int
    latency_s: float | None
    best: str
    strategies: Mapping[str, Mapping[str, float | None]]
    closed_form: Mapping[str, float | None]
    simulated_power_w: float
    fll_fit: Mapping[str, float] | None

    def _tables(self) -> Mapping[str, Any]:
        rows = [{"strategy": name, **figures} for name, figures in self.strategies.items()]
        return {"strategies": rows}
