"""The figures of the front end's datasheet, each from the benches that it needs and no others."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

from ...common.errors import unknown
from ...common.progress import progress
from ...common.units import format_quantity
from ..adc.bench import measure_circuit
from ..band import Band
from ..block import Figures
from ..devices import process_warnings
from ..devices.operating import Transistor, least_headroom, measure_transistors, saturation_warnings
from ..lna.noise import efficiency_factor
from ..lna.parameters import topology_of
from ..lna.response import Poles, measure_transfer
from ..lna.transistor_bias import lna_transistors
from ..spice import ngspice_version, side_by_side
from . import standard
from .chain import SignalChain
from .codes import CodeFigures, measure_codes
from .loaded import settling_warnings
from .noise import analog_powers, noise_powers
from .offset import measure_offset_range
from .rejection import measure_rejection, unequal
from .response import Response, measure_response
from .standard import Pulse, StandardTest
from .swing import Swing, measure_swing

# Each pair of the buffer hands over to the other, so its tail leaves saturation by design.
_IDLE = "xstart|xsink|xsource"
_GAIN_AGREES, _BANDWIDTH_AGREES, _ENOB_AGREES = 0.03, 0.1, 0.2


@dataclass(frozen=True, kw_only=True, eq=False)
class FrontEndFigures(Figures):
    """The figures from the body to the codes. None is one that does not apply or was skipped.

    Attributes
    ----------
    gain_db, bandwidth_hz, enob : float
        From the codes of two tones: the gain at 10 Hz, where it is 3 dB down, and the effective
        bits of the ADC's range. Without `enob`, the first two are the small-signal ones.
    highpass_hz, zin_ohm : float
        The lower edge of the band, and the input impedance at 10 Hz.
    noise_vrms, lna_noise_vrms : float
        The noise in the band, referred to the body: all of it, and the amplifier's own.
    nef, system_nef : float
        The noise efficiency factor of the amplifier, and of the whole front end.
    power_w, lna_power_w, buffer_power_w, adc_power_w : float
        The power at rest, and its three parts.
    assumed_power_w : float
        How much of `power_w` is an allowance that no simulated device draws.
    cmrr_db, psrr_db : float
        The rejection of the mains as a common mode and on the supply, through unequal electrodes.
    mains_v : float
        The peak that ``front_end.common_mains`` leaves, referred to the body.
    alias_rejection_db : float
        How far down a tone is that aliases to the mains frequency.
    offset_range_v, input_range_v : float
        The largest offset between the electrodes, and the largest signal, either way.
    standard_noise_vpp, standard_cmrr_db : float
        The noise and the CMRR through the standard's own network.
    pulse_shift_v, pulse_slope_v_per_s : float
        The baseline and its slope after a pulse of 3 mV for 100 ms.
    standard : tuple
        The standard's tests, each with ``test``, ``limit``, ``value`` and ``passed``.
    standard_margin : float
        The least of their margins, as a share of the limit. It is negative if one fails.
    transistors, headroom_v : tuple, float
        The operating point of each transistor of the LNA and the buffer, and the least headroom.
    """

    gain_db: float | None = None
    highpass_hz: float | None = None
    bandwidth_hz: float | None = None
    enob: float | None = None
    noise_vrms: float | None = None
    lna_noise_vrms: float | None = None
    nef: float | None = None
    system_nef: float | None = None
    power_w: float | None = None
    assumed_power_w: float | None = None
    lna_power_w: float | None = None
    buffer_power_w: float | None = None
    adc_power_w: float | None = None
    zin_ohm: float | None = None
    cmrr_db: float | None = None
    psrr_db: float | None = None
    mains_v: float | None = None
    alias_rejection_db: float | None = None
    offset_range_v: float | None = None
    input_range_v: float | None = None
    standard_noise_vpp: float | None = None
    standard_cmrr_db: float | None = None
    pulse_shift_v: float | None = None
    pulse_slope_v_per_s: float | None = None
    standard_margin: float | None = None
    standard: tuple[StandardTest, ...] = ()
    headroom_v: float | None = None
    transistors: tuple[Transistor, ...] = ()


@dataclass(eq=False)
class Curves:
    """What the report draws. Each bench fills in its own."""

    response: Response
    unloaded: Poles  # of the amplifier alone
    noise_powers: dict[str, float] | None = None
    pulse: Pulse | None = None
    swing: Swing | None = None
    codes: CodeFigures | None = None


class _Benches:
    """Each method gives the figures of one bench."""

    def __init__(self, chain: SignalChain, band: Band) -> None:
        self.chain, self.band, self.response = chain, band, measure_response(chain)
        self.curves = Curves(self.response, measure_transfer(chain.amplifier).poles)
        self.assumed_a = chain.amplifier.params.get("assumed_current", 0.0)

    def at_rest(self) -> dict[str, Any]:
        chain, response = self.chain, self.response
        noise = math.sqrt(analog_powers(response, self.band)["lna"])
        lna_a = response.supply_a - response.buffer_a + self.assumed_a
        mains_hz = chain.electrode.mains_frequency
        image_hz = chain.adc.sample_rate * math.ceil(2 * mains_hz / chain.adc.sample_rate + 1e-9)
        aliased = response.magnitude(image_hz - mains_hz) / response.magnitude(mains_hz)
        return {
            "gain_db": 20 * math.log10(response.gain),
            "highpass_hz": response.highpass_hz,
            "bandwidth_hz": response.bandwidth_hz,
            "lna_noise_vrms": noise,
            "nef": efficiency_factor(noise, lna_a, chain.amplifier.celsius, self.band),
            "lna_power_w": lna_a * chain.supply,
            "buffer_power_w": response.buffer_a * chain.supply,
            "zin_ohm": response.zin_ohm,
            "alias_rejection_db": -20 * math.log10(aliased),
        }

    def noise(self) -> dict[str, Any]:
        self.curves.noise_powers = noise_powers(self.chain, self.response, self.band)
        return {"noise_vrms": math.sqrt(sum(self.curves.noise_powers.values()))}

    def power(self) -> dict[str, Any]:
        chain, keys, adc = self.chain, self.chain.adc, measure_circuit(self.chain.converter)
        adc_w = keys.sample_rate * adc.resting_energy_j + adc.static_power_w
        register_w = keys.sample_rate * keys.bits * keys.logic_energy + keys.logic_leakage
        current = self.response.supply_a + self.assumed_a + adc_w / chain.supply
        noise = self.noise()["noise_vrms"]
        return {
            "system_nef": efficiency_factor(noise, current, chain.amplifier.celsius, self.band),
            "power_w": current * chain.supply,
            "assumed_power_w": self.assumed_a * chain.supply + register_w,
            "adc_power_w": adc_w,
        }

    def codes(self) -> dict[str, Any]:
        range_v = measure_swing(self.chain, self.response).range_v
        self.curves.codes = codes = measure_codes(self.chain, self.response, range_v)
        gain_db = 20 * math.log10(codes.gain)
        return {"gain_db": gain_db, "bandwidth_hz": codes.bandwidth_hz, "enob": codes.enob}

    def offset(self) -> dict[str, Any]:
        reach = measure_offset_range(self.chain, self.response, standard.OFFSET_V)
        return {"offset_range_v": reach}

    def swing(self) -> dict[str, Any]:
        self.curves.swing = measure_swing(self.chain, self.response)
        return {"input_range_v": self.curves.swing.range_v}

    def transistors(self) -> dict[str, Any]:
        chain, found = self.chain, lna_transistors(self.chain.amplifier)
        if chain.level == "transistor" and chain.keys.buffer_current:
            own = measure_transistors(chain.deck("rest"), chain.converter.devices, "xbuffer", _IDLE)
            found += tuple(replace(each, name=f"xbuffer.{each.name}") for each in own)
        return {"transistors": found, "headroom_v": least_headroom(found)}

    def rejection(self) -> dict[str, Any]:
        keys = self.chain.keys
        found = measure_rejection(self.chain, unequal(self.chain.electrode, keys.imbalance))
        return vars(found) | {"mains_v": keys.common_mains * 10 ** (-found.cmrr_db / 20)}

    def standard_rejection(self) -> dict[str, Any]:
        return {"standard_cmrr_db": measure_rejection(self.chain, standard.IN_ONE_LEAD).cmrr_db}

    def standard_noise(self) -> dict[str, Any]:
        chain, band = self.chain, standard.noise_band(self.band)
        response = measure_response(chain, standard.IN_BOTH_LEADS)
        powers = noise_powers(chain, response, band)
        return {"standard_noise_vpp": standard.PEAK_TO_PEAK * math.sqrt(sum(powers.values()))}

    def pulse(self) -> dict[str, Any]:
        chain, played = self.chain, lambda: standard.pulse_response(self.response)
        self.curves.pulse = pulse = chain.remembered(Pulse, played, chain.deck("rest"))
        return {"pulse_shift_v": pulse.shift_v, "pulse_slope_v_per_s": pulse.slope_v_per_s}


_Bench = Callable[[_Benches], dict[str, Any]]
# The benches that not every study needs, with the figures that need each. Those of a stage run side
# by side, the longest first, and the second stage builds on the first.
_STAGES: tuple[dict[_Bench, tuple[str, ...]], ...] = (
    {
        _Benches.swing: ("input_range_v", "enob"),
        _Benches.noise: ("noise_vrms", "system_nef", "enob", "standard_noise_vpp"),
        _Benches.pulse: ("pulse_shift_v", "pulse_slope_v_per_s"),
    },
    {
        _Benches.codes: ("enob",),
        _Benches.power: ("power_w", "assumed_power_w", "adc_power_w", "system_nef"),
        _Benches.offset: ("offset_range_v",),
        _Benches.rejection: ("cmrr_db", "psrr_db", "mains_v"),
        _Benches.standard_rejection: ("standard_cmrr_db",),
        _Benches.standard_noise: ("standard_noise_vpp",),
        _Benches.transistors: ("transistors", "headroom_v"),
    },
)
_NAMES = [field.name for field in fields(FrontEndFigures) if field.name[0] != "_"]


def measure_figures(
    chain: SignalChain, band: Band, only: Collection[str] | None
) -> FrontEndFigures:
    """Every figure, or at least those named."""
    wanted = set(_NAMES if only is None else only)
    if strangers := wanted.difference(_NAMES):
        raise unknown("measure", str(min(strangers, key=str)), _NAMES)
    if is_judged := bool(wanted & {"standard", "standard_margin"}):
        wanted |= {limit.measure for limit in standard.LIMITS}
    stages = [[bench for bench in stage if wanted & set(stage[bench])] for stage in _STAGES]
    with progress(f"Measuring the {chain.level} front end", 1 + sum(map(len, stages))) as advance:
        benches = _Benches(chain, band)
        figures = benches.at_rest()
        advance(1)
        for stage in stages:
            for found, _ in side_by_side(lambda bench: (bench(benches), advance(1)), stage):
                figures |= found
    if is_judged:
        tests = standard.judge(figures, chain.adc.sample_rate)
        figures |= {"standard": tests, "standard_margin": min(test.margin for test in tests)}
    return FrontEndFigures(
        level=chain.level,
        warnings=(
            *_warnings(chain, benches.curves),
            *saturation_warnings(figures.get("transistors", ())),
        ),
        ngspice=ngspice_version(),
        **figures,
        _details=benches.curves,
    )


def _warnings(chain: SignalChain, curves: Curves) -> Iterator[str]:
    yield from topology_of(chain.lna).snapping_warnings(chain.lna.current)
    yield from chain.amplifier.warnings
    yield from process_warnings(chain.process, chain.level, draws_chips=True)
    yield from settling_warnings(chain.keys, chain.loaded, chain.adc.bits, chain.adc.sample_rate)
    response, codes = curves.response, curves.codes
    if codes and (
        abs(codes.gain / response.gain - 1) > _GAIN_AGREES
        or abs(codes.bandwidth_hz / response.bandwidth_hz - 1) > _BANDWIDTH_AGREES
    ):
        yield (
            f"The codes show a gain of {codes.gain:.4g} up to {codes.bandwidth_hz:.0f} Hz, but "
            f"small signals {response.gain:.4g} up to {response.bandwidth_hz:.0f} Hz. The chain "
            "slews or compresses, or the ADC is not the plain capacitor that the other benches and "
            "the fast level take it for."
        )
    if codes and codes.distortion_bits > _ENOB_AGREES:
        lower, upper = (format_quantity(peak, "V", 2) for peak in codes.tones.peaks_v)
        hint = "front_end.buffer_current" if chain.keys.buffer_current else "lna.current"
        yield (
            f"Distortion before the ADC takes {codes.distortion_bits:.1f} bit from the ENOB, with "
            f"tones of {lower} and {upper}. The fast level is linear there, so it flatters signals "
            f"this large by as much. Raise {hint}, or lower lna.gain_db."
        )
