"""The front end held at one setting: its power, noise and range, from the benches alone.

The LNA depends only on current and gain, and the ADC only on bits and rate, so each is measured
alone. Only the LNA's poles depend on the ADC's array too.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeVar

from ....analog.adc.fast import AdcModel, measure_adc_model
from ....analog.adc.parameters import CHIP_BITS
from ....analog.band import Band
from ....analog.front_end.loaded import buffer_power
from ....analog.lna.budget import noise_budget
from ....analog.lna.circuit import Circuit, at_setting, load_circuit
from ....analog.lna.noise import measure_noise
from ....analog.lna.parameters import shared_process
from ....analog.lna.response import measure_response
from ....analog.lna.steps import Steps, measure_steps
from ....common.errors import NanoafeError
from ...design import Design
from .chain import decimation, input_range, loaded_lna
from .setting import Setting, SettingPower, setting_power

Part = TypeVar("Part")


@dataclass(frozen=True, eq=False)
class Amplifier:
    """The LNA at one current and gain."""

    circuit: Circuit
    steps: Steps  # with any buffer
    buffer_w: float
    noise_vrms: float
    uncancelled_v: float  # the part of the electrodes' offset that takes up the input's range

    def range_v(self, adc: AdcModel) -> float:
        """The largest input, either way, that neither it nor the ADC clips."""
        return input_range(self.steps.limit_v, self.steps.gain, self.uncancelled_v, adc)


class HeldFrontEnd:
    """One design's circuits at any setting. It remembers its parts, and their failures."""

    def __init__(self, design: Design, level: str, rates: Sequence[float], seed: int) -> None:
        self.design, self.level, self.seed = design, level, seed
        self._rates = rates
        self.amplifier = cache(partial(_or_error, self._amplifier))
        self.converter = cache(partial(_or_error, self._converter))
        self.loaded = cache(partial(loaded_lna, design, level, seed))
        self._circuits = cache(self._with_array)
        self._unit_stages: Callable[..., dict[str, float]] = cache(self._stages_of_unit_adc)

    def parts(self, setting: Setting) -> tuple[Amplifier, AdcModel]:
        """A setting's two blocks.

        A conversion is the same at any rate that it keeps up with, so the next listed one serves.
        """
        rate = next(
            (rate for rate in self._rates if rate >= setting.sample_rate), setting.sample_rate
        )
        amplifier = _or_raise(self.amplifier(setting.current, setting.gain_db))
        adc = self.converter(setting.bits, rate)
        if isinstance(adc, NanoafeError):
            adc = self.converter(setting.bits, setting.sample_rate)
        return amplifier, _or_raise(adc)

    def circuit(self, current: float, gain_db: float, bits: int) -> Circuit:
        """The LNA as it drives an ADC of so many bits."""
        return self._circuits(current, gain_db, max(bits, CHIP_BITS))

    def stages(
        self, setting: Setting, band: Band | None = None, adc: AdcModel | None = None
    ) -> dict[str, float]:
        """The noise of each source, by default in the design's band and with the setting's ADC."""
        adc = adc or self.parts(setting)[1]
        as_built = setting._replace(bits=max(setting.bits, CHIP_BITS))
        stages = dict(self._unit_stages(*as_built, band or self.design.band))
        stages["quantisation"] *= adc.lsb_v
        stages["comparator"] *= adc.noise_vrms
        return stages

    def noise_vrms(self, setting: Setting, band: Band | None = None) -> float:
        """The total of `stages`."""
        return math.hypot(*self.stages(setting, band).values())

    def power(self, setting: Setting) -> SettingPower:
        """What a setting draws with the input at rest."""
        amplifier, adc = self.parts(setting)
        converting_w = setting.sample_rate * adc.resting_energy_j
        analog_w = amplifier.steps.power_w, amplifier.buffer_w
        return setting_power(self.design, setting, *analog_w, adc, converting_w)

    def _amplifier(self, current: float, gain_db: float) -> Amplifier:
        lna = at_setting(self.loaded(CHIP_BITS), current, gain_db)
        circuit = load_circuit(lna, self.design.process, self.level, self.seed).without_array
        beyond_v = abs(self.design.electrode.offset) - measure_response(circuit).offset_range_v
        steps, noise = measure_steps(circuit), measure_noise(circuit)
        buffer_w = buffer_power(self.design.front_end, circuit)
        return Amplifier(circuit, steps, buffer_w, noise.vrms(self.design.band), max(beyond_v, 0.0))

    def _with_array(self, current: float, gain_db: float, bits: int) -> Circuit:
        bare = _or_raise(self.amplifier(current, gain_db)).circuit
        return bare.with_array(self.loaded(bits).load)

    def _converter(self, bits: int, sample_rate: float) -> AdcModel:
        adc = self.design.adc.set({"sample_rate": sample_rate})
        process = shared_process(self.design.lna, self.design.process)
        return measure_adc_model(adc, process, self.level, bits, self.seed)

    def _stages_of_unit_adc(
        self, current: float, gain_db: float, bits: int, rate: float, band: Band
    ) -> dict[str, float]:
        """The budget with a step and a comparator noise of 1 V, which scales to any ADC's."""
        budget = noise_budget(
            self.circuit(current, gain_db, bits),
            self.design.electrode,
            band,
            lsb_v=1.0,
            adc_noise_v=1.0,
            sample_rate=rate,
            decimation=decimation(self.design.decimator, rate),
        )
        return {part.name: part.vrms for part in budget.stages}


def _or_error(measure: Callable[..., Part], *setting: float) -> Part | NanoafeError:
    try:
        return measure(*setting)
    except NanoafeError as error:
        return error


def _or_raise(part: Part | NanoafeError) -> Part:
    if isinstance(part, NanoafeError):
        raise part.with_traceback(None)
    return part
