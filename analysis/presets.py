"""The designs that have a name, each as the keys in which it differs from `Design()`."""

from typing import Any

from ..analog.lna.parameters import MAX_GAIN_DB
from ..analog.lna.topologies import CHOPPER
from ..common.keys import flatten
from ..digital.platforms import BLE, STM32L4
from ..digital.synthesised import SYNTHESISED_LOGIC
from .ambulatory import AMBULATORY

PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "always_on": {"controller.policy": "always_high"},
    "high_gain": {"lna.gain_db": MAX_GAIN_DB},
    "synthesised": SYNTHESISED_LOGIC,
    # As examples/low_noise.sh finds it.
    "low_noise": {
        **SYNTHESISED_LOGIC,
        **{"lna.gain_db": 42.9, "adc.bits": 10, "adc.sample_rate": 5e3, "decimator.rate": 1e3},
        **dict.fromkeys(("lna.current", "modes.high.current"), CHOPPER.currents[6]),
        **{"front_end.buffer_current": 30e-9, "modes.low.bits": 9, "modes.low.sample_rate": 250},
        **{"controller.miss_cost": 0.5, "controller.guard": 0.04},
    },
    "ambulatory": dict(flatten(AMBULATORY)),
    "stm32l4": STM32L4,
    "ble": BLE,
}


def is_preset(name: str) -> bool:
    """Whether this names a preset, or several that are joined by +."""
    return all(part in PRESETS for part in name.split("+"))
