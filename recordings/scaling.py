"""From a file's numbers to volts."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..common.errors import InputError
from ..common.unit_names import VOLTS, is_count, voltage_unit
from ..common.units import format_quantity, parse_quantity
from .contents import Reason, Samples, Signal, Unsettled

# Surface R waves. The range is far narrower than the factor of 1,000 between two units.
_ECG_PEAK_V = (0.15e-3, 8e-3)
# Anything from an EEG to an action potential.
_BIOPOTENTIAL_PEAK_V = (10e-6, 0.15)
_AUTO_PEAK_V = 1e-3
_MAX_VOLTS = 1e6
_WINDOW_S = 2.0  # holds a beat at any rate above 30 a minute
_MOST_WINDOWS = 500
# What loggers write for "no value", and how many times the signal's span it must lie away.
_PLACEHOLDERS = (999, 999.9, 9999, 9999.9, 99_999, 999_999, 9.9e37, 9.91e37)
_PLACEHOLDER_SPANS = 2
_SCALED_UNIT = re.compile(r"\d ?[munµμ]?V\b|\b[munµμ]?V ?[x*/] ?\d")
_HINT = "Give --unit: a unit (mV), the size of one count (2.9uV), or auto."


@dataclass(frozen=True)
class Scale:
    """volts = (number - offset) * factor."""

    unit: str
    factor: float
    reason: Reason
    offset: float = 0.0


@dataclass(frozen=True)
class Origin:
    """What the numbers were like in their source, before any interpolation."""

    in_memory: bool
    is_whole: bool
    is_biopotential: bool


def are_whole(values: Samples) -> bool:
    """Whether the samples are whole numbers, as raw counts are."""
    some = _some(values)
    return bool(np.all(some == np.round(some)))


def typical_peak(values: Samples, fs_hz: float) -> float:
    """The R wave's height: the median, over 2 s windows, of the furthest point from the baseline.

    Medians keep artefacts and baseline wander out of it. Flat windows are left out.
    """
    width = min(max(round(_WINDOW_S * fs_hz), 2), len(values))
    windows = values[: len(values) // width * width].reshape(-1, width)
    stride = -(-len(windows) // _MOST_WINDOWS)
    kept = (window[np.isfinite(window)] for window in windows[::stride])
    peaks = [np.abs(window - np.median(window)).max() for window in kept if len(window)]
    return float(np.median([peak for peak in peaks if peak > 0] or [0.0]))


def blank_placeholders(values: Samples) -> list[str]:
    """Turn a far-off -9999 and its like into gaps, in place, with a warning for each."""
    notes = []
    for extreme in (np.nanmin(values), np.nanmax(values)):
        if not np.isclose(abs(extreme), _PLACEHOLDERS, rtol=1e-7).any():
            continue
        rest = _some(values)
        rest = rest[rest != extreme]
        if len(rest) and abs(extreme - np.median(rest)) > _PLACEHOLDER_SPANS * np.ptp(rest) > 0:
            values[values == extreme] = np.nan
            notes.append(f"{extreme:g} lies far outside the signal, and was taken for no value.")
    return notes


def choose_scale(
    signal: Signal, values: Samples, fs_hz: float, wanted: str | float | None, origin: Origin
) -> Scale:
    """The scale that `--unit` gives, or the file states, or the size of the signal leaves."""
    peak = typical_peak(values, fs_hz)

    def checked(scale: Scale) -> Scale:
        return _checked(scale, peak) if origin.is_biopotential else scale

    if isinstance(wanted, str) and wanted.strip().lower() == "auto":
        return _automatic(values, peak)
    if wanted is not None:
        return checked(_given(signal, values, wanted, origin.is_whole))
    if origin.is_whole and (noted := _noted(signal, values, peak)):
        return checked(noted)
    if stated := voltage_unit(signal.unit):
        reason = Reason(signal.unit_doubt or "The file states it.", bool(signal.unit_doubt))
        return checked(Scale(stated, VOLTS[stated], reason))
    if not is_count(signal.unit):
        raise Unsettled(
            f"Channel {signal.name!r} is in {signal.unit!r}, which is not a voltage. "
            "Choose another with --channel, or give --unit.",
            "--unit",
        )
    if origin.in_memory and peak < _ECG_PEAK_V[1]:
        return checked(Scale("V", 1.0, Reason("An array is in volts unless told.")))
    return _inferred(signal, values, peak, origin.is_whole)


def apply_scale(values: Samples, scale: Scale) -> None:
    """Turn the numbers into volts, in place."""
    with np.errstate(over="ignore", invalid="ignore"):
        values -= scale.offset
        values *= scale.factor
    if not max(np.nanmax(values), -np.nanmin(values)) <= _MAX_VOLTS:
        raise InputError(
            f"Read in {scale.unit}, some of its values pass a million volts. "
            "Mend them, or give another --unit."
        )


def _automatic(values: Samples, peak: float) -> Scale:
    if not peak > 1e-30:
        raise InputError("The signal is flat, so --unit auto has no R wave to scale. Give a unit.")
    factor = _AUTO_PEAK_V / peak
    text = (
        f"--unit auto removed the median and scaled the R wave to 1 mV, so 1 in the file is "
        f"{format_quantity(factor, 'V')}. Figures that depend on amplitude rest on that."
    )
    return Scale("auto", factor, Reason(text, doubtful=True), float(np.median(_some(values))))


def _given(signal: Signal, values: Samples, wanted: str | float, is_whole: bool) -> Scale:
    stated = voltage_unit(signal.unit)
    if unit := voltage_unit(str(wanted)):
        if stated in (None, unit):
            return Scale(unit, VOLTS[unit], Reason("Given by --unit."))
        text = f"--unit {unit} overrides the file, which states {stated}."
        return Scale(unit, VOLTS[unit], Reason(text, doubtful=True))
    try:
        count_v = parse_quantity(wanted, "V")
    except InputError:
        count_v = 0.0
    if not 1e-18 <= abs(count_v) <= 1e3:
        raise InputError(f"{wanted!r} is not a unit of voltage. {_HINT}")
    unit, factor = format_quantity(count_v, "V", digits=6), count_v / (signal.count or 1.0)
    if stated and not (signal.unit_doubt or signal.noted_count_v):
        text = f"--unit {unit} a count overrides the file's own calibration in {stated}."
        return Scale(unit, factor, Reason(text, doubtful=True))
    some = _some(values)
    if is_whole and some.min() >= 0:
        text = "Given by --unit. The counts are unsigned, so their median is taken as 0 V."
        return Scale(unit, factor, Reason(text), float(np.median(some)))
    return Scale(unit, factor, Reason("Given by --unit."))


def _noted(signal: Signal, values: Samples, peak: float) -> Scale | None:
    """The scale of whole numbers beside which the file gives the size of a count.

    They are counts, or were scaled and then rounded, and only their size hints at which.
    """
    count_v, stated = signal.noted_count_v, voltage_unit(signal.unit)
    if not count_v or not (stated or is_count(signal.unit)):
        return None
    unit_v = VOLTS[stated] if stated else 0.0
    step = np.diff(np.unique(_some(values))).min(initial=np.inf)
    if stated and (np.isclose(count_v / unit_v, 1) or 1 < step >= count_v // unit_v >= 2):
        return None  # a count is one unit, or the levels already lie a count apart
    size = format_quantity(count_v, "V", digits=6)
    text = f"The file gives {size} a count, and its whole numbers are taken as"
    is_likelier = count_v > unit_v or not _is_ecg_sized(peak * unit_v)
    if stated and not (is_likelier and _is_ecg_sized(peak * count_v)):
        text += f" already in {stated}. If they are counts, give --unit {size.replace(' ', '')}."
        return Scale(stated, unit_v, Reason(text, doubtful=True))
    text += f" counts. If they are already in {stated or 'a unit'}, give --unit {stated or 'uV'}."
    return replace(_given(signal, values, count_v, True), reason=Reason(text, doubtful=True))


def _is_ecg_sized(peak_v: float) -> bool:
    return _ECG_PEAK_V[0] <= peak_v <= _ECG_PEAK_V[1]


def _inferred(signal: Signal, values: Samples, peak: float, is_whole: bool) -> Scale:
    if not np.any(_some(values)):
        return Scale("V", 1.0, Reason("The signal is zero throughout.", doubtful=True))
    if _SCALED_UNIT.search(signal.name):
        raise Unsettled(
            f"The name {signal.name!r} holds a scaled unit. "
            "Give --unit the size of 1 in the file, as in 10uV.",
            "--unit",
        )
    if signal.unit or is_whole:
        raise Unsettled(
            f"Channel {signal.name!r} looks like raw counts, with peaks of about "
            f"{format_quantity(peak)}, and nothing gives their size. {_HINT}",
            "--unit",
        )
    for unit in ("V", "mV", "uV"):
        if _is_ecg_sized(peak * VOLTS[unit]):
            text = (
                f"No unit is stated, so {unit} is assumed: only that makes the peaks "
                f"({format_quantity(peak * VOLTS[unit], 'V')}) the size of an ECG's. "
                "If this is an amplifier's output or another signal, give --unit."
            )
            return Scale(unit, VOLTS[unit], Reason(text, doubtful=True))
    raise Unsettled(
        f"No unit is stated, and peaks of about {peak:.3g} are not an ECG's in V, mV or uV. "
        f"{_HINT}",
        "--unit",
    )


def _checked(scale: Scale, peak: float) -> Scale:
    """The same scale, with a warning if it gives a signal that no electrode would."""
    peak_v = abs(peak * scale.factor)
    if not peak_v or _BIOPOTENTIAL_PEAK_V[0] <= peak_v <= _BIOPOTENTIAL_PEAK_V[1]:
        return scale
    text = (
        f"Read in {scale.unit}, the peaks are {format_quantity(peak_v, 'V')}, where an ECG's are "
        f"about 1 mV. If the unit is wrong or this is an amplifier's output, change --unit."
    )
    return replace(scale, reason=Reason(text, doubtful=True))


def _some(values: Samples) -> Samples:
    """Up to about a million of the samples that are present, evenly spread."""
    spread = values[:: 1 + len(values) // 2**20]
    present = spread[np.isfinite(spread)]
    return present if len(present) else values[np.isfinite(values)]
