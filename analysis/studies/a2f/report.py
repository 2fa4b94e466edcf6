"""What an A2F result says about itself."""

from functools import partial

import numpy as np

from ....common.units import format_quantity
from ....digital.features.wavelets import Wavelet
from ...reports.parts import Section, Summary, Table, Tile
from ...result import details
from .circuit import SPICE_LEVELS, extractors_with_reset
from .classify import EXTRACTORS
from .result import A2fResult
from .splits import SPLITS

_LEVELS = {
    "ideal": "with ideal integrals",
    "fast": "on the fast Gm-C model",
    "macro": "on the macro netlists in ngspice",
    "transistor": "on the transistors in ngspice",
}
_CHAINS = {
    "nyquist": "Nyquist at 2 kHz",
    "nyquist_at_data_rate": "Nyquist at the data's {}",
    "compressed_sensing": "Compressed sensing",
    "a2f_features": "A2F, features sent",
    "a2f_class": "A2F, class sent",
}
_TIMINGS = {"prematurity": "RR over its running mean", "interval": "RR interval"}


def summary(result: A2fResult) -> Summary:
    """The accuracy beside its split and its zero rule, and what it costs."""
    converter, joules = details(result).converter, result.energy_10s_j
    timings = len(converter.features) - len(converter.wavelets)
    kinds = f"{len(converter.wavelets)} wavelet" + "s" * (len(converter.wavelets) != 1)
    kinds += f", {timings} from RR timing" * bool(timings)
    of_bank = (
        f"of the bank's {EXTRACTORS}" if result.bank and result.extractors <= EXTRACTORS else ""
    )
    sent = format_quantity(joules["a2f_features"], "J")
    tiles = [
        *_score_tiles(result),
        Tile("Features", str(len(converter.features)), kinds),
        Tile("Extractors", str(result.extractors), of_bank),
        Tile("Extraction", format_quantity(result.energy_j, "J"), "for each window"),
    ]
    if reduction := result.energy_reduction:
        fairer = joules["nyquist_at_data_rate"] / joules["a2f_features"]
        rate = format_quantity(converter.fs_hz, "Hz")
        rivals = f"{reduction:.1f}× under Nyquist at 2 kHz, {fairer:.1f}× at {rate}"
        tiles.append(Tile("10 s, features sent", sent, rivals))
    title = f"Analog-to-feature conversion: {details(result).name}"
    return Summary(title, _verdict(result), tiles, _circuit_table(result))


def sections(result: A2fResult) -> list[Section]:
    """The report's body."""
    from . import plots

    converter, confusion = details(result).converter, details(result).confusion
    records, time_s = (details(result).predictions[key] for key in ("record", "time_s"))
    parts = [_bank(result)] if result.bank else []
    if result.bank and len(np.unique(records)) == 1 and np.isfinite(time_s).all():
        height = 1.0 + 0.4 * len(converter.classes)
        parts.append(
            Section("Classes", "", partial(plots.draw_timeline, result=result), height=height)
        )
    if result.steps:
        text = f"The best set of each size that the {result.search} search found. {_beside(result)}"
        draw = partial(plots.draw_search, result=result)
        parts.append(Section("Accuracy against features and energy", text, draw))
    parts += _hardware(result)
    if result.accuracy is not None:
        height = min(1.8 + 0.35 * len(confusion.classes), 8)
        draw = partial(plots.draw_confusion, confusion=confusion)
        parts.append(Section("Confusion matrix", _beside(result), draw, _classes(result), height))
    if result.accuracy_by_bits:
        text = f"The same features, with the network trained further for each. {_beside(result)}"
        draw = partial(plots.draw_bits, result=result)
        parts.append(Section("Accuracy against bits", text, draw, height=2.6))
    if result.conditions:
        parts.append(_conditions(result))
    return [*parts, _energy(result)]


def _percent(share: float | None) -> str:
    return format_quantity(share, "%", 4)


def _beside(result: A2fResult) -> str:
    split = f"Split {result.split} ({SPLITS[result.split]}); the" if result.split else "The"
    return f"{split} zero rule gives {_percent(result.zero_rule)}."


def _verdict(result: A2fResult) -> str:
    how = _LEVELS[result.level]
    unit = "beats" if details(result).converter.on_beats else "windows"
    some = "a sample of " if result.level in SPICE_LEVELS else ""
    if not result.bank:
        scored = (
            f"{_percent(result.accuracy)} of {some}{result.windows:,} test {unit} right, {how}."
        )
        return f"{scored} {_beside(result)}"
    chosen = next(each.converter for each in result.bank if each.chosen)
    names, counts = np.unique(details(result).predictions["predicted"], return_counts=True)
    found = ", ".join(f"{count:,} as {name}" for name, count in zip(names, counts, strict=True))
    return f"The converter {chosen} classified {some}{result.windows:,} {unit} {how}: {found}."


def _score_tiles(result: A2fResult) -> list[Tile]:
    if result.accuracy is None:
        return []
    split = f"split {result.split}, " if result.split else ""
    beside = f"{split}zero rule {_percent(result.zero_rule)}"
    tiles = [Tile("Accuracy", _percent(result.accuracy), beside)]
    if positive := result.positive:
        tiles.append(Tile("Sensitivity", _percent(result.sensitivity), f"to class {positive}"))
        mcc = f"MCC {format_quantity(result.mcc)}"
        tiles.append(Tile("Specificity", _percent(result.specificity), mcc))
    if result.fast_error is not None:
        error = _percent(result.fast_error)
        tiles.append(Tile("Fast model's error", error, "rms over the spread, worst feature"))
    return tiles


def _circuit_table(result: A2fResult) -> Table | None:
    rows = []
    if circuit := result.circuit:
        rows += [
            ("Ideal integrals", circuit.ideal),
            ("Trained on ideal integrals, run on the circuit", circuit.trained_on_ideal),
            ("Trained and run on the circuit", circuit.trained_on_circuit),
        ]
    if working := [each for each in result.conditions if each.accuracy is not None]:
        worst = min(working, key=lambda each: each.accuracy or 0)
        trimmed = min(working, key=lambda each: each.trimmed_accuracy or 0)
        rows.append(("Trained and run on the transistors' model, with noise", working[0].accuracy))
        rows.append((f"Worst condition, untrimmed ({worst.name})", worst.accuracy))
        rows.append((f"Worst condition, trimmed ({trimmed.name})", trimmed.trimmed_accuracy))
    rows += [(f"No result: {each.name}", None) for each in result.conditions if each.error]
    if detector := result.detector:
        label = f"Windows from our QRS detector ({detector.missed:,} beats missed count as wrong)"
        rows.append((label, detector.accuracy))
    cells = [(label, _percent(accuracy)) for label, accuracy in rows]
    return Table(("On the same test set", "Accuracy"), cells) if rows else None


def _hardware(result: A2fResult) -> list[Section]:
    from . import plots

    converter, table = details(result).converter, _features(result)
    if not converter.wavelets:
        return [Section("Features", table=table)]
    text = "Each wavelet has a lane of its own, over the mean of the classified windows."
    if converter.calibration:
        text += " ADC step is one code at the integrator's output, which a gain stage must resolve."
    lanes = 1.4 + 0.2 * len(converter.wavelets) + 0.4 * len(converter.signals)
    return [
        Section("Wavelets", text, partial(plots.draw_wavelets, result=result), table, lanes),
        Section(
            "Schedule",
            "Wavelets that do not overlap share an extractor, as in the paper. Counting the time "
            "that our integrator takes to reset and to settle, these would need "
            f"{extractors_with_reset(converter.wavelets, converter.fs_hz)}. The numbers on the "
            "bars are the features'.",
            partial(plots.draw_schedule, result=result),
            height=0.8 + 0.48 * converter.extractors,
        ),
    ]


def _features(result: A2fResult) -> Table:
    converter, rows = details(result).converter, []
    steps, calibration = converter.classifier.quantiser.step, converter.calibration
    for at, (feature, said) in enumerate(zip(converter.features, result.features, strict=True)):
        if not isinstance(feature, Wavelet):
            rows.append((str(at + 1), _TIMINGS[feature], *[""] * 6))
            continue
        step_v = steps[at] * calibration.volts_per_unit(feature) if calibration else None
        rows.append((
            str(at + 1),
            feature.shape.replace("_", ", "),
            said["signal"],
            format_quantity(said["frequency_hz"], "Hz"),
            format_quantity(said["support_s"], "s"),
            format_quantity(said["shift_s"], "s"),
            str(said["extractor"]),
            format_quantity(step_v, "V"),
        ))  # fmt: skip
    names = ("Feature", "Kind", "Signal", "Frequency", "Support", "Shift", "Extractor", "ADC step")
    return Table(names, rows)


def _classes(result: A2fResult) -> Table | None:
    if result.positive:
        return None
    confusion = details(result).confusion
    rows = []
    for at, name in enumerate(confusion.classes):
        *shares, mcc = confusion.against_rest(at)
        mccs = (mcc, result.one_against_all_mcc.get(name))
        rows.append((name, *map(_percent, shares), *map(format_quantity, mccs)))
    return Table(("Class", "Sensitivity", "Specificity", "MCC", "MCC, one against all"), rows)


def _conditions(result: A2fResult) -> Section:
    text = (
        "The classifier is trained once, on the fast model of the transistors as designed, and the "
        "biases stay fixed. A trim sets each feature's offset and gain anew from up to 1,000 "
        f"replayed training windows, without labels or training. {_beside(result)}"
    )
    rows = []
    for each in result.conditions:
        cutoff = each.error or format_quantity(each.cutoff_hz, "Hz")
        rows.append((each.name, cutoff, _percent(each.accuracy), _percent(each.trimmed_accuracy)))
    table = Table(("Condition", "Cut-off", "Accuracy", "After a trim"), rows)
    return Section("Temperature, corners and mismatch", text, table=table)


def _energy(result: A2fResult) -> Section:
    from . import plots

    rate = format_quantity(details(result).converter.fs_hz, "Hz")
    named = {_CHAINS[key].format(rate): chain for key, chain in details(result).chains.items()}
    rows = []
    for name, chain in named.items():
        parts = (chain.acquisition, chain.classifier, chain.radio, chain.total)
        rows.append((name, *(format_quantity(joules, "J", 4) for joules in parts)))
    text = (
        "Ten seconds of signal, with windows back to back, as Manokhin et al. reckon it. Like "
        "theirs, the A2F figures leave out whatever places the windows, such as a QRS detector."
    )
    table = Table(("Chain", "Acquisition", "Classifier", "Radio", "Total"), rows)
    return Section("Energy", text, partial(plots.draw_energy, chains=named), table, 2.8)


def _bank(result: A2fResult) -> Section:
    rows = []
    for each in result.bank:
        outcome = each.reason or ("Chosen." if each.chosen else "Another is nearer.")
        rows.append((each.converter, format_quantity(each.distance), outcome))
    text = (
        "The context detector compares the signal's size, speed and spikiness with each "
        f"converter's training windows. The one chosen powers {result.extractors} extractors."
    )
    return Section("Bank", text, table=Table(("Converter", "Distance, spreads", "Outcome"), rows))
