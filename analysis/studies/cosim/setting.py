"""One setting of the front end, and what it draws. The loop and the searches share both."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ....analog.adc.fast import AdcModel
from ....common.units import format_quantity
from ....digital.decimator import leakage_power, switching_power
from ...design import Design

CURRENT, GAIN, BITS, RATE = KEYS = ("lna.current", "lna.gain_db", "adc.bits", "adc.sample_rate")


class Setting(NamedTuple):
    """The values of `KEYS`, with none left unset."""

    current: float
    gain_db: float
    bits: int
    sample_rate: float

    def by_key(self) -> dict[str, Any]:
        """The values under their design keys."""
        return dict(zip(KEYS, self, strict=True))

    def shown(self) -> list[str]:
        """Each value with its unit."""
        digits = {"A": 3, "dB": 4, "bits": 2, "S/s": 4}
        return list(map(format_quantity, self, digits, digits.values()))

    def __str__(self) -> str:
        return ", ".join(self.shown())


class SettingPower(NamedTuple):
    """The watts of each part of the front end. Every sum of a setting's power is over these."""

    lna: float
    buffer: float
    adc: float
    decimator: float


def setting_power(
    design: Design,
    setting: Setting,
    loaded_w: float,
    buffer_w: float,
    adc: AdcModel,
    converting_w: float,
    others: Iterable[Setting] = (),
) -> SettingPower:
    """The power while a setting holds, on a chip that must also serve the `others`.

    `loaded_w` is that of the LNA and the buffer together.
    """
    decimator = design.decimator
    leakage_w = max(leakage_power(decimator, s.bits, s.sample_rate) for s in (setting, *others))
    return SettingPower(
        lna=float(loaded_w - buffer_w),
        buffer=buffer_w,
        adc=float(converting_w + adc.static_power_w),
        decimator=leakage_w + switching_power(decimator, setting.sample_rate),
    )
