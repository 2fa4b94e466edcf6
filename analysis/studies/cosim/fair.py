"""The fair saving of a run: its power against that of the best fixed setting."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from ....common.keys import flatten
from ....common.parameters import FileMark, fields_of, marks_of
from ....common.progress import progress
from ....digital.backend import HIGH
from ...design import Design
from ...result import details
from .fixed import FixedSetting, cheapest_fixed
from .result import CosimResult

# The groups of keys that no fixed setting reads.
_OF_THE_LOOP = (
    *("modes", "detector", "predictor", "controller", "dtw", "sampler", "approx"),
    *("mcu", "radio"),
)
_remembered: Callable[..., FixedSetting] = lru_cache(maxsize=64)(cheapest_fixed)


def with_fair_saving(result: CosimResult) -> CosimResult:
    """The result with its fixed setting. That takes more benches, so `simulate` leaves it out."""
    run, unread = details(result), Design()
    chain = run.trace.chain
    high = FixedSetting(chain.settings[HIGH], run.accounts.always_high_w)
    circuits = result.design.model_copy(update={key: getattr(unread, key) for key in _OF_THE_LOOP})
    search = cheapest_fixed if _names_a_file(circuits) else _remembered
    with progress("Finding the best fixed setting"):
        fixed = search(circuits, chain.level, chain.seed, high.setting)
    if fixed.setting == high.setting or high.power_w <= fixed.power_w:
        fixed = high
    return replace(
        result,
        fair_saving=fixed.power_w / result.afe_power_w,
        fixed_power_w=fixed.power_w,
        fixed_setting=fixed.setting.by_key(),
    )


def _names_a_file(design: Design) -> bool:
    """A file may be edited between two runs, so nothing that follows from it is remembered."""
    values = dict(flatten(design.model_dump()))
    return any(
        FileMark() in marks_of(field) and values.get(key) for key, field in fields_of(Design)
    )
