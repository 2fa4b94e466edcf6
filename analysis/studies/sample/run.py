"""`sample`: one recording through the adaptive sampler, at several reduced rates."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

import numpy as np

from ....common.errors import InputError, suggests_keywords
from ....common.keys import KeysRead
from ....common.parameters import check_seed
from ....common.progress import progress
from ....common.units import parse_quantity
from ....digital.sampling.loss import Mask, Relevance, relevance, samples_saved, signal_loss
from ....digital.sampling.parameters import MAX_DIVIDE, Sampler, sampler_hints
from ....digital.sampling.threshold import adaptive_samples
from ....recordings.read import Source, read_recording
from ....recordings.recording import Recording
from ....recordings.span import resolve_span
from ...design import Design, checked_design
from ...result import recording_keys
from .hardware import load_hardware
from .result import Point, SampleDetails, SampleResult, Stretch

MAX_RATES = 32
_CURVE_DIVIDES = (1, 2, 3, 4, 5, 6, 7, 8, 12, 16)
_STRETCH_SAMPLES = 500
_FEW_RELEVANT = 20


class _Trial:
    """The sampler runs over a recording from 0, and is scored from `first` to `last`."""

    def __init__(self, read: Recording, start_s: float, end_s: float, sampler: Sampler) -> None:
        self.recording = read
        self.first, self.last = round(start_s * read.fs_hz), round(end_s * read.fs_hz)
        self.span_v = read.signal_v[self.first : self.last]
        self.present = ~np.isnan(self.span_v)
        if np.count_nonzero(self.present) < 2:
            raise InputError("The span holds fewer than two samples. Change --start or --duration.")
        self.relevant = relevance(self.span_v, sampler.sigmas, sampler.threshold)

    def taken(self, sampler: Sampler, divide: int) -> Mask:
        signal_v = self.recording.signal_v[: self.last]
        return adaptive_samples(signal_v, self.recording.fs_hz, sampler, divide)[self.first :]

    def score(self, sampler: Sampler, divide: int) -> Point:
        taken = self.taken(sampler, divide)
        losses = (signal_loss(taken, mask) for mask in (self.relevant.above, self.relevant.beyond))
        return Point(samples_saved(taken[self.present]), *losses)


@suggests_keywords
def sample(
    recording: Source,
    design: Design | None = None,
    *,
    divide: int | str | Sequence[int] = (2, 4, 8),
    hardware: str = "esp32",
    channel: str | int | None = None,
    fs: float | str | None = None,
    unit: str | float | None = None,
    annotations: str | None = None,
    start: float | str = 0.0,
    duration: float | str | None = None,
    seed: int = 0,
) -> SampleResult:
    """Find what is saved and lost when quiet stretches are sampled at a lower rate.

    Parameters
    ----------
    recording : path, array_like of shape (n,) or Recording
        One channel of any signal. Its rate is the full rate.
    design : Design, optional
        Its `sampler` holds the rule that chooses the rate.
    divide : int, str or sequence of int, optional
        The full rate over the quiet one, or several to try.
    hardware : {"esp32", "sar"}, optional
        The prototype of Castro and Artan, or the design's own ADC and radio.
    channel : str or int, optional
        A name, or an index from 0. By default lead II, or else the first ECG channel.
    fs : float or str, optional
        The sample rate in Hz. It overrides any that the recording gives.
    unit : str or float, optional
        The unit of its values (``"mV"``), or the size of one count (``"2.9uV"``).
    annotations : str, optional
        The annotator of the reference beats (``"qrs"``), as for `read_recording`.
    start, duration : float or str, optional
        The span that the figures cover, in seconds; by default, all. What precedes it warms up.
    seed : int, optional
        The seed of the SAR ADC's mismatch.

    Returns
    -------
    SampleResult
        The samples saved, the signal lost and the power, at each quiet rate.

    Examples
    --------
    >>> spikes = 1e-3 * (np.arange(10_000) % 500 < 10)
    >>> result = afe.sample(spikes, fs=5000, unit="V", divide=4)
    >>> round(result.rates[0]["samples_saved"], 1)
    0.7
    """
    check_seed(seed)
    design, divides = checked_design(design), _divides(divide)
    read = read_recording(recording, channel=channel, fs=fs, unit=unit, annotations=annotations)
    start_s, end_s, span_warnings = resolve_span(read.duration_s, start, duration)
    trial = _Trial(read, start_s, end_s, design.sampler)
    costs = load_hardware(hardware, design, seed)
    samplers = {
        "fixed": design.sampler.set({"method": "fixed", "threshold": trial.relevant.threshold_v}),
        "tracking": design.sampler.set({"method": "tracking"}),
    }
    curves = _curves(trial, samplers, sorted({*_CURVE_DIVIDES, *divides}))
    method = design.sampler.method
    rates = []
    for divider in divides:
        point = curves[method][divider]
        fixed_loss = _loss_at(curves["fixed"].values(), point.samples_saved)
        row = {"divide": divider, **asdict(point), "fixed_loss_at_same_saving": fixed_loss}
        rates.append(row | costs.power(read.fs_hz * (1 - point.samples_saved)))
    warnings, stretch = _warnings(trial.relevant), _stretch(trial, samplers[method], max(divides))
    return SampleResult(
        design=design,
        seed=seed,
        ngspice=costs.ngspice,
        warnings=(*read.warnings, *span_warnings, *costs.warnings(read.fs_hz), *warnings),
        recording=recording_keys(read, end_s - start_s),
        method=method,
        hardware=hardware,
        threshold_v=trial.relevant.threshold_v,
        uniform=costs.power(read.fs_hz),
        rates=tuple(rates),
        _details=SampleDetails(read.name, costs.description, curves, stretch),
    )


def keys_read(design: Design, hardware: str) -> KeysRead:
    """The keys that `sample` reads."""
    instead = {
        "sampler.divide": "Give it with --divide.",
        "sampler.learn_time": "Here the fixed threshold is set from the whole span.",
        "sampler.power": "Only cosim charges it.",
        "radio.marker_bits": "Only cosim sends markers.",
        "adc.sample_rate": "The full rate is the recording's.",
    }
    instead = sampler_hints(design.sampler) | instead
    # With either method, the fixed threshold says which samples are relevant.
    instead.pop("sampler.threshold", None)
    if design.sampler.threshold is None:
        instead.pop("sampler.sigmas", None)
    own_hardware = ["adc", "radio", "process", "fast"]
    if design.fast.source == "transistor":
        own_hardware.append("sizes.adc")
    if hardware != "sar":
        instead |= dict.fromkeys(own_hardware, "Add --hardware sar.")
    return KeysRead("sample", ["sampler", *own_hardware], instead)


def _warnings(relevant: Relevance) -> Iterator[str]:
    """Why `signal_loss` may say little about this recording's spikes."""
    above = np.count_nonzero(relevant.above)
    below = np.count_nonzero(relevant.beyond) - above
    if not above:
        yield "No sample lies above the threshold, so there is no loss to measure."
    if 0 < above < _FEW_RELEVANT:
        yield (
            f"The loss rests on only {above} of the samples. Remove any drift of the baseline, "
            "lower the threshold or take a longer span."
        )
    if below > max(3 * above, _FEW_RELEVANT):
        yield (
            "The spikes point down, and signal_loss counts only samples above the threshold. "
            "Read two_sided_loss, or invert the recording."
        )


def _divides(divide: int | str | Sequence[int]) -> list[int]:
    given = divide.split(",") if isinstance(divide, str) else np.ravel(divide).tolist()
    try:
        values = [parse_quantity(str(text).strip().removeprefix("1/")) for text in given]
    except InputError:
        values = []
    if not 1 <= len(values) <= MAX_RATES or any(v not in range(1, MAX_DIVIDE + 1) for v in values):
        raise InputError(
            f"--divide takes up to {MAX_RATES} whole numbers from 1 to {MAX_DIVIDE}, as in 2,4,8, "
            f"not {str(divide)[:60]!r}."
        )
    return list(dict.fromkeys(map(int, values)))


def _curves(
    trial: _Trial, samplers: dict[str, Sampler], divides: list[int]
) -> dict[str, dict[int, Point]]:
    curves: dict[str, dict[int, Point]] = {method: {} for method in samplers}
    with progress("Sampling", len(samplers) * len(divides)) as advance:
        for method, sampler in samplers.items():
            for divide in divides:
                curves[method][divide] = trial.score(sampler, divide)
                advance(1)
    return curves


def _loss_at(curve: Iterable[Point], saved: float) -> float | None:
    """A curve's loss at a saving that it spans, by interpolation between its rates."""
    points = sorted((p.samples_saved, p.signal_loss) for p in curve if p.signal_loss is not None)
    if not points or saved > points[-1][0]:
        return None
    return float(np.interp(saved, *np.transpose(points)))


def _stretch(trial: _Trial, sampler: Sampler, divide: int) -> Stretch:
    """The samples round the middle one of those that are relevant."""
    relevant = np.flatnonzero(trial.relevant.above)
    centre = relevant[len(relevant) // 2] if len(relevant) else np.argmax(trial.present)
    begin = max(int(centre) - _STRETCH_SAMPLES // 2, 0)
    shown = slice(begin, begin + _STRETCH_SAMPLES)
    signal_v = trial.span_v[shown].copy()
    time_s = (trial.first + begin + np.arange(len(signal_v))) / trial.recording.fs_hz
    return Stretch(time_s, signal_v, trial.taken(sampler, divide)[shown].copy())
