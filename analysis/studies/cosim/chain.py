"""The front end as the loop sees it: its modes, its time base and the models that SPICE gave."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from ....analog.adc.fast import AdcModel, measure_adc_model
from ....analog.band import Band
from ....analog.front_end.chain import SignalChain
from ....analog.front_end.loaded import buffer_power, settling_warnings
from ....analog.lna.budget import Decimation, NoiseBudget, noise_budget
from ....analog.lna.circuit import Circuit, LoadedLna, at_setting, load_circuit
from ....analog.lna.fast import LnaModel, measure_lna_model
from ....analog.lna.parameters import shared_process, topology_of
from ....common.errors import InputError
from ....common.units import format_quantity
from ....digital.backend import HIGH
from ....digital.decimator import Decimator, decimation_ratio, decimator_gain
from ...design import Design, Mode
from .setting import Setting

# The LNA is stepped at least this often, and as often as the recording up to the upper limit, so
# that its pole acts before the ADC aliases anything.
_GRID_RANGE_HZ = (1e3, 20e3)


@dataclass(frozen=True, eq=False)
class MeasuredChain:
    """The measured front end. A mode is an index: 0 is low, 1 is high, the rest are a user's."""

    level: str  # the netlists that it was measured from
    seed: int  # of its mismatch and its noise
    names: tuple[str, ...]  # of the modes
    settings: tuple[Setting, ...]
    tick_rate: float  # of the samples: the decimator's, or else the fastest mode's
    slots: int  # the fastest mode's conversions in a tick
    steps_per_tick: int
    loaded: LoadedLna  # with any buffer, and the largest array that a mode uses
    lna: LnaModel  # of `loaded`, so its power has the buffer's in it
    buffer_w: float
    adcs: tuple[AdcModel, ...]
    warnings: tuple[str, ...]

    @property
    def step_s(self) -> float:
        """The spacing of the grid on which the LNA is fed."""
        return 1 / (self.tick_rate * self.steps_per_tick)

    def divide(self, mode: int) -> int:
        """Ticks from one of a mode's samples to the next."""
        return max(round(self.tick_rate / self.settings[mode].sample_rate), 1)

    def ratio(self, mode: int) -> int:
        """The conversions that are added up in one of a mode's samples."""
        return max(round(self.settings[mode].sample_rate / self.tick_rate), 1)

    @property
    def switches_gain(self) -> bool:
        """Whether the modes differ in gain."""
        return len({setting.gain_db for setting in self.settings}) > 1

    def range_v(self, mode: int, offset_v: float) -> float:
        """A mode's input range, with this offset between the electrodes."""
        lna, beyond_v = self.lna, max(abs(offset_v) - self.lna.offset_range_v[mode], 0.0)
        return input_range(lna.limit_v[mode], lna.gain[mode], beyond_v, self.adcs[mode])

    def step_v(self, mode: int) -> float:
        """One step of the ADC in a mode, referred to the input."""
        return float(self.adcs[mode].lsb_v / self.lna.gain[mode])


def resolve_settings(design: Design, extra: Mapping[str, Mode]) -> dict[str, Setting]:
    """The design's two modes and any others by name, filled in from the `lna` and `adc` keys."""
    low, high = design.modes.low, design.modes.high
    rates = {}
    if design.controller.policy == "threshold":
        rates["low"] = (high.sample_rate or design.adc.sample_rate) / design.sampler.divide
    return {
        name: Setting(
            topology_of(design.lna).nearest(mode.current),
            mode.gain_db or design.lna.gain_db,
            mode.bits or design.adc.bits,
            mode.sample_rate or rates.get(name, design.adc.sample_rate),
        )
        for name, mode in {"low": low, "high": high, **extra}.items()
    }


def loaded_lna(design: Design, level: str, seed: int, bits: int) -> LoadedLna:
    """The design's LNA, driving any buffer and an ADC that is built for so many bits."""
    parts = design.front_end, design.lna, design.adc.set({"bits": bits}), design.electrode
    return SignalChain(*parts, design.process, level, seed).loaded_lna


def measure_chain(
    design: Design, modes: Mapping[str, Setting], level: str, fs_hz: float, seed: int
) -> MeasuredChain:
    """Run the benches of the `macro` or `transistor` netlists, or take them from the cache."""
    names, settings = tuple(modes), tuple(modes.values())
    fastest = _fastest_rate(modes)
    slots = _slots(design.decimator, modes, fastest)
    tick_rate = fastest / slots
    grid_hz = min(max(fs_hz, _GRID_RANGE_HZ[0]), _GRID_RANGE_HZ[1])
    steps = slots * math.ceil(grid_hz / fastest - 1e-3)
    pairs = [(setting.current, setting.gain_db) for setting in settings]
    loaded = loaded_lna(design, level, seed, max(setting.bits for setting in settings))
    lna = measure_lna_model(
        loaded, design.electrode, design.process, level, pairs, 1 / (tick_rate * steps), seed
    )
    adc = design.adc.set({"sample_rate": fastest})
    by_bits = {
        bits: measure_adc_model(adc, shared_process(design.lna, design.process), level, bits, seed)
        for bits in {setting.bits for setting in settings}
    }
    adcs = tuple(by_bits[setting.bits] for setting in settings)
    high = _circuit(design, loaded, settings[HIGH], level, seed)
    buffer_w = buffer_power(design.front_end, high)
    settling = settling_warnings(design.front_end, high, *settings[HIGH][2:])
    warnings = (*lna.warnings, *settling)
    timing = tick_rate, slots, steps
    return MeasuredChain(
        level, seed, names, settings, *timing, loaded, lna, buffer_w, adcs, warnings
    )


def _circuit(design: Design, lna: LoadedLna, setting: Setting, level: str, seed: int) -> Circuit:
    at_mode = at_setting(lna, setting.current, setting.gain_db)
    return load_circuit(at_mode, design.process, level, seed)


def noise_budgets(design: Design, chain: MeasuredChain) -> dict[str, NoiseBudget]:
    """The noise at the input in each mode, by stage."""
    return {
        name: noise_budget(
            _circuit(design, chain.loaded, setting, chain.level, chain.seed),
            design.electrode,
            design.band,
            lsb_v=adc.lsb_v,
            adc_noise_v=adc.noise_vrms,
            sample_rate=setting.sample_rate,
            decimation=decimation(design.decimator, setting.sample_rate),
        )
        for name, setting, adc in zip(chain.names, chain.settings, chain.adcs, strict=True)
    }


def decimation(decimator: Decimator, sample_rate: float) -> Decimation:
    """What follows an ADC of this rate, for its noise budget."""
    ratio = decimation_ratio(decimator, sample_rate)
    gain = partial(decimator_gain, sample_rate=sample_rate, ratio=ratio)
    return Decimation(sample_rate / ratio, gain)


def input_range(limit_v: float, gain: float, uncancelled_v: float, adc: AdcModel) -> float:
    """The largest input, either way, that clips neither the LNA nor the ADC."""
    return float(max(min(limit_v, adc.range_v) / gain - uncancelled_v, 0.0))


def band_warnings(design: Design, high_rate: float) -> list[str]:
    """Refuse a chosen band that the high mode cannot carry. The default one gets a warning."""
    band, sample_rate = design.band, min(high_rate, design.decimator.rate or math.inf)
    if band.high <= sample_rate / 2:
        return []
    fault = (
        f"The noise band, {band}, reaches above half of the high mode's "
        f"{format_quantity(sample_rate, 'S/s')}, so the samples cannot carry it. Lower band.high "
        f"to {sample_rate / 2:g} Hz, or raise the rate of the ADC and of any decimator."
    )
    if band.high != Band().high:
        raise InputError(fault)
    return [fault]


def _slots(decimator: Decimator, modes: Mapping[str, Setting], fastest: float) -> int:
    """The fastest mode's ratio, once every mode is known to fit the decimator's rate."""
    if decimator.rate is None:
        return 1
    output = format_quantity(decimator.rate, "Hz")
    if decimator.rate > fastest:
        raise InputError(
            f"decimator.rate is {output}, above the fastest mode's "
            f"{format_quantity(fastest, 'Hz')}. A decimator lowers the rate: raise the ADC's."
        )
    for name, setting in modes.items():
        decimation_ratio(decimator, setting.sample_rate)
        divide = decimator.rate / setting.sample_rate
        if divide > 1 and abs(divide - round(divide)) > 1e-3 * divide:
            raise InputError(
                f"The mode {name!r} samples at {format_quantity(setting.sample_rate, 'Hz')}"
                f", which does not divide decimator.rate, {output}. Use a rate such as "
                f"{format_quantity(decimator.rate / round(divide), 'Hz', 5)}."
            )
    return decimation_ratio(decimator, fastest)


def _fastest_rate(modes: Mapping[str, Setting]) -> float:
    fastest = max(setting.sample_rate for setting in modes.values())
    for name, setting in modes.items():
        divide = fastest / setting.sample_rate
        if abs(divide - round(divide)) > 1e-3 * divide:
            nearest = format_quantity(fastest / round(divide), "Hz", 5)
            raise InputError(
                f"The mode {name!r} samples at {format_quantity(setting.sample_rate, 'Hz')}"
                f", which does not divide the fastest mode's {format_quantity(fastest, 'Hz')}. "
                f"The modes share one clock: use a rate such as {nearest}."
            )
    return fastest
