"""Mondal et al.: the LNA, the ADC and the adaptive loop (section V and table I)."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import mean

from .....analog.lna.circuit import load_circuit
from .....analog.lna.parameters import MAX_CURRENT, MAX_GAIN_DB, MIN_CURRENT, MIN_GAIN_DB
from .....analog.lna.tones import Passband, measure_passband
from .....analog.spice import side_by_side
from .....common.units import format_quantity
from ....design import Design
from ...cosim.result import coverage
from ...cosim.run import cosim
from ...measure.run import measure
from ...tradeoff.published import PUBLISHED
from ..claims import TIMES, Claim, Experiment, Findings, Noted, Paper
from ..tolerances import LEVEL_DB, USUAL, at_least, at_most, plus_minus, saving_floor, within

_CURRENTS = {"low": MIN_CURRENT, "high": MAX_CURRENT}
_CHIP = {mode: row for mode in _CURRENTS for row in PUBLISHED if row.name == f"Mondal, {mode}"}
_DENSITY = {"low": 195e-9, "high": 125e-9}
_POWER = {"low": 272e-9, "high": 734e-9}
_SAVING = 2.5

_QUIETER = (
    "Ours is optimistic. Wiring of 1 pF and leakage of 0.1 pA add only 4 to 6 %. The likeliest "
    "cause is the servo, whose range the paper does not give: twice our range closes the gap at "
    "675 nA, and half of it at 100 nA. The paper has no noise budget that could confirm this."
)
_FRUGAL = (
    "The blocks that the paper lists sum to 28 nW less than its total, and our transistors draw "
    "nothing for that rest."
)
_IDEAL_BIAS = "The flicker noise was fitted with ideal bias, and transistor bias lowers the corner."
_MATCHED = "Only the mismatch that we assume limits it; the chip has a layout and a bench too."
_ONE_DRAW = (
    "Our mismatch is fitted to the ENOB alone, which cannot tell it from noise, and this is one "
    "draw. The published linearity is about that of a median chip with twice "
    "adc.capacitor_mismatch: a DNL of 0.63 LSB, an INL of 0.51 LSB and an SFDR of 65 dB. A layout "
    "adds such errors, and ours has none."
)
_EXTREMES = (
    "The published figure equals the ratio of the two modes' powers. A mean also pays for the time "
    "spent in the high mode, and for the predictor."
)
_WAVES = (
    "The ADC's steps outweigh the amplifier's noise in both of our modes, so our ratio comes from "
    "the waves' shapes and not from the mode. The paper gives neither its ADC's range nor its "
    "record."
)


def _lna_claims(level: str) -> Iterator[Claim]:
    macro = level == "macro"
    yield Claim("gain", "LNA gain", 35, "dB", "derived", plus_minus(0.5 if macro else 1))
    limit = within(0.1 if macro else 0.2)
    yield Claim("band", "LNA bandwidth", _CHIP["high"].bandwidth_hz, "Hz", "fitted", limit)
    for mode, current in _CURRENTS.items():
        at = f"at {format_quantity(current, 'A')}"
        density, noise, power = _DENSITY[mode], _CHIP[mode].amplifier_noise_vrms, _POWER[mode]
        kind = "fitted" if macro else "predicted"
        limit = within(0.05) if macro else at_most(density)
        name = f"LNA noise density {at}"
        yield Claim(f"density {mode}", name, density, "V/√Hz", kind, limit, _QUIETER)
        yield Claim(f"noise {mode}", f"LNA rms noise {at}", noise, "V", kind, USUAL, _QUIETER)
        limit = within(0.03) if macro else at_most(1.1 * power)
        yield Claim(f"power {mode}", f"LNA power {at}", power, "W", "fitted", limit, _FRUGAL)
    yield Claim("corner", "LNA 1/f corner", 1150, "Hz", "fitted", USUAL, _IDEAL_BIAS)
    limit = at_least(80e6) if macro else USUAL
    yield Claim("zin", "LNA input impedance, boosted", 105e6, "Ω", "fitted", limit)
    yield Claim("cmrr", "LNA CMRR", 82, "dB", "predicted", at_least(82), _MATCHED)


def _lna(level: str) -> Findings:
    sheets = {
        mode: measure("lna", Design().set({"lna.current": current}), level=level)
        for mode, current in _CURRENTS.items()
    }
    high, cmrrs = sheets["high"], [sheet.cmrr_db for sheet in sheets.values()]
    return {
        "gain": high.gain_db,
        "band": high.bandwidth_hz,
        **{f"density {mode}": sheet.noise_density_v_rthz for mode, sheet in sheets.items()},
        **{f"noise {mode}": sheet.noise_vrms for mode, sheet in sheets.items()},
        **{f"power {mode}": sheet.power_w for mode, sheet in sheets.items()},
        "corner": high.flicker_corner_hz,
        "zin": high.zin_ohm,
        "cmrr": None if None in cmrrs else min(cmrrs),
    }


def _setting_claims(level: str) -> Iterator[Claim]:
    macro = level == "macro"
    limit = within(0.15) if macro else USUAL
    yield Claim("zin", "LNA input impedance, no boost", 6.5e6, "Ω", "fitted", limit)
    limit = plus_minus(0.5 if macro else 1)
    yield Claim("least", "LNA lowest gain", MIN_GAIN_DB, "dB", "derived", limit)
    yield Claim("most", "LNA highest gain", MAX_GAIN_DB, "dB", "derived", limit)


def _settings(level: str) -> Findings:
    """Only the one bench that these figures need: a whole datasheet takes several times as long."""

    def passband(change: dict[str, float]) -> Passband:
        design = Design().set({"lna": change})
        return measure_passband(load_circuit(design.lna, design.process, level, 0))

    changes = [{"impedance_boost": False}, {"gain_db": MIN_GAIN_DB}, {"gain_db": MAX_GAIN_DB}]
    plain, least, most = side_by_side(passband, changes)
    return {
        "zin": plain.zin_ohm,
        "least": 20 * math.log10(least.gain),
        "most": 20 * math.log10(most.gain),
    }


def _adc_claims(level: str) -> Iterator[Claim]:
    limit = plus_minus(0.2) if level == "macro" else at_least(8.5)
    yield Claim("enob", "ADC ENOB", 8.75, "bits", "fitted", limit)
    yield Claim("sfdr_db", "ADC SFDR", 67.1, "dB", "predicted", LEVEL_DB, _ONE_DRAW)
    yield Claim("dnl_lsb", "ADC worst DNL", 0.8, "LSB", "predicted", USUAL, _ONE_DRAW)
    yield Claim("inl_lsb", "ADC worst INL", 0.58, "LSB", "predicted", USUAL, _ONE_DRAW)
    yield Claim("power_w", "ADC power at 9 bits", 34.6e-9, "W", "fitted", USUAL)
    yield Claim("coarse_w", "ADC power at 5 bits", 9.1e-9, "W", "fitted", USUAL)


def _adc(level: str) -> Findings:
    fine, coarse = (measure("adc", Design().set({"adc.bits": n}), level=level) for n in (9, 5))
    keys = ("enob", "sfdr_db", "dnl_lsb", "inl_lsb", "power_w")
    return {key: getattr(fine, key) for key in keys} | {"coarse_w": coarse.power_w}


_MODE_CLAIMS = (
    Claim("low", "Front end's power, always low", _CHIP["low"].power_w, "W", "fitted", USUAL),
    Claim("high", "Front end's power, always high", _CHIP["high"].power_w, "W", "fitted", USUAL),
    Claim("ratio", "Saving as the ratio of those two", _SAVING, TIMES, "fitted", USUAL),
)


def _modes() -> Findings:
    watts = {}
    for mode in _CURRENTS:
        power = cosim(None, Design().set({"controller.policy": f"always_{mode}"})).power_w
        watts[mode] = power.lna + power.adc
    return watts | {"ratio": watts["high"] / watts["low"]}


_LOOP_CLAIMS = (
    Claim(
        "saving",
        "Saving as a mean over record 103",
        _SAVING,
        TIMES,
        "predicted",
        saving_floor(_SAVING),
        _EXTREMES,
    ),
    Claim(
        "errors", "Timing error of P and T over Q, R and S", 5, TIMES, "predicted", USUAL, _WAVES
    ),
)


def _loop(header: Path) -> Findings:
    run = cosim(header, Design().set({"dtw.enabled": True}))
    errors = {wave: math.nan if e is None else e for wave, e in (run.wave_error or {}).items()}
    outside, inside = (mean(errors[wave] for wave in waves) for waves in ("pt", "qrs"))
    covered = format_quantity(coverage(run), "%")
    return {
        "saving": Noted(run.afe_saving, f"Our coverage is {covered}, on a steady rhythm."),
        "errors": Noted(
            outside / inside if inside else None,
            f"The errors are {100 * outside:.2g} % and {100 * inside:.1g} % of a beat.",
        ),
    }


def _blocks() -> Iterator[Experiment]:
    for run, claims in ((_lna, _lna_claims), (_settings, _setting_claims), (_adc, _adc_claims)):
        for level in ("macro", "transistor"):
            yield Experiment(partial(run, level), tuple(claims(level)), level=level)


PAPER = Paper(
    "mondal",
    "Mondal et al.",
    "A Dynamically Reconfigurable ECG Analog Front-End with a 2.5× Data-Dependent Power Reduction",
    "https://doi.org/10.1109/TBCAS.2021.3114415",
    "The published figures are those of a short paper of this title, and not of the article in "
    "IEEE TBCAS. Ours come from `measure lna`, `measure adc` and `cosim`. The LNA is at 675 nA and "
    "35 dB unless a row says otherwise. Its CMRR is the worse of the two currents, on one "
    "mismatched chip.",
    (
        *_blocks(),
        Experiment(_modes, _MODE_CLAIMS),
        Experiment(_loop, _LOOP_CLAIMS, data="mitdb/103.hea"),
    ),
)
