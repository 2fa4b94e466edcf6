"""The whole loop against annotated recordings: detection, coverage, anomalies and waves."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import wfdb
from hard_hearts import FITTED
from harness import Row, data_folder, print_table
from scipy.signal import resample_poly

from nanoafe import Design, cosim, read_recording
from nanoafe.analysis.scoring import (
    AnomalyScore,
    BeatScore,
    covered,
    in_rhythm,
    score_beats,
    timing_errors,
)
from nanoafe.digital.quality import within

IRREGULAR = (106, 200, 201, 202, 203, 208, 210, 217, 219, 221, 222, 228, 232, 233)
PATCH_RATE = 200
OPTIONS = ("quantiles", "patterns", "wake_on_slope", "wake_on_p", "close_early")
WAVE_TARGETS = {"p": (0.97, 0.025), "r": (0.99, 0.015), "t": (0.95, 0.038)}


@dataclass(frozen=True)
class Outcome:
    """What pools over records."""

    score: BeatScore
    anomalies: AnomalyScore
    fibrillation: BeatScore
    cost: float  # front-end power over its power when always high
    poor_s: tuple[tuple[float, float], ...] = ()  # of a single record


@cache
def outcome(record: Path, design: Design) -> Outcome:
    recording = read_recording(record)
    result = cosim(recording, design)
    modes = result.to_pandas("modes")
    high_s = modes.loc[modes["mode"] == "high", ["start_s", "end_s"]].to_numpy()
    beats_s = recording.annotations.time_s[in_rhythm(recording.annotations, ["AFIB"])]
    fibrillation = BeatScore(len(beats_s), covered=int(covered(beats_s, high_s).sum()))
    poor_s = tuple(result.to_pandas("poor_signal").itertuples(index=False))
    return Outcome(result.score, result.anomaly_score, fibrillation, 1 / result.afe_saving, poor_s)


def pooled(records: Iterable[Path], design: Design | None = None) -> Outcome:
    """The records must be of one length, since each weighs the same in the saving."""
    each = [outcome(record, design or Design()) for record in records]
    return Outcome(
        sum((one.score for one in each), BeatScore()),
        sum((one.anomalies for one in each), AnomalyScore()),
        sum((one.fibrillation for one in each), BeatScore()),
        float(np.mean([one.cost for one in each])),
    )


def detection_row(what: str, score: BeatScore, least: float | None = None) -> Row:
    return Row(
        f"{what}: sensitivity, precision",
        f"{score.sensitivity:.2%}, {score.precision:.2%}",
        f"{least:.2%} each" if least else "",
        least and min(score.sensitivity, score.precision) >= least,
    )


def saving_row(what: str, run: Outcome, least: tuple[float, float] | None = None) -> Row:
    return Row(
        f"{what}: saving at coverage",
        f"{1 / run.cost:.3f} at {run.score.coverage:.1%}",
        f"{least[0]} at {least[1]:.0%}" if least else "",
        least and 1 / run.cost >= least[0] and run.score.coverage >= least[1],
    )


def poor_signal_row(records: list[Path]) -> Row:
    """MIT-BIH marks each change of signal quality with `~`, and a bit for each noisy lead."""
    time_s, clean, poor = np.arange(0, 1805, 0.1), [], []
    for record in records:
        marks = wfdb.rdann(str(record), "atr")
        lead = wfdb.rdheader(str(record)).sig_name.index(read_recording(record).channel)
        changes = np.array(marks.symbol) == "~"
        is_clean = np.append(True, marks.subtype[changes].astype(int) >> lead & 1 == 0)
        clean.append(is_clean[np.searchsorted(marks.sample[changes] / marks.fs, time_s)])
        poor.append(within(time_s, outcome(record, Design()).poor_s))
    clean, poor = np.array(clean), np.array(poor)
    return Row(
        "Time marked poor: where annotated as clean, as noisy",
        f"{poor[clean].mean():.2%}, {poor[~clean].mean():.0%}",
        "at most 2% of the clean",
        poor[clean].mean() <= 0.02,
    )


def arrhythmia_rows(folder: Path) -> Iterator[Row]:
    records = [header.with_suffix("") for header in sorted(folder.glob("*.hea"))]
    whole, name = pooled(records), f"MIT-BIH, {len(records)} records"
    yield detection_row(name, whole.score, 0.9985)
    yield saving_row(name, whole, (1.6, 0.95))
    others = pooled(record for record in records if int(record.name) not in FITTED)
    yield detection_row("MIT-BIH, the records outside the fit", others.score)
    for record in ("103", "122"):
        yield saving_row(f"Record {record}", pooled([folder / record]), (1.8, 0.98))
    share = whole.fibrillation.coverage
    yield Row("Atrial fibrillation: coverage", f"{share:.1%}", "93%", share >= 0.93)
    found = whole.anomalies
    yield Row(
        f"{found.abnormal:,} abnormal beats: flagged, captured",
        f"{found.flagged / found.abnormal:.1%}, {found.captured / found.abnormal:.1%}",
    )
    yield Row(
        "False alarms an hour: episodes, flagged beats",
        f"{found.false_alarms_per_hour:.1f}, {found.false_flags_per_hour:.0f}",
    )
    yield poor_signal_row(records)
    some = records[::6]
    yield saving_row("Every sixth record", pooled(some))
    for option in OPTIONS:
        design = Design().set({f"controller.{option}": False})
        yield saving_row(f"The same without `{option}`", pooled(some, design))


def noise_rows(folder: Path) -> Iterator[Row]:
    for record in ("118e24", "118e06"):
        run = pooled([folder / record])
        yield detection_row(f"Noise stress {record}", run.score)
        yield saving_row(f"Noise stress {record}", run)


def patch_run(record: Path, channel: int, start: int, end: int) -> tuple[BeatScore, float]:
    """Score and cost of an excerpt at a wearable's rate, with nothing before it to warm up on."""
    recording = read_recording(record, channel=channel)
    fs = round(recording.fs_hz)
    excerpt_v = recording.signal_v[start * fs : end * fs]
    signal_v = resample_poly(excerpt_v, PATCH_RATE, fs, padtype="line")
    result = cosim(signal_v, fs=PATCH_RATE, unit="V")
    modes = result.to_pandas("modes")
    high_s = start + modes.loc[modes["mode"] == "high", ["start_s", "end_s"]].to_numpy()
    beats_s = start + result.to_pandas("beats")["time_s"].to_numpy()
    return score_beats(recording.annotations, beats_s, high_s, (start, end)), 1 / result.afe_saving


def patch_rows(data: Path) -> Iterator[Row]:
    """Stand-ins for wearable recordings. The European ones chose no setting of the controller."""
    irregular = [data / "mitdb" / str(record) for record in IRREGULAR]
    annotated = [marks.with_suffix("") for marks in sorted((data / "qtdb").glob("*.atr"))]
    european = [record for record in annotated if record.name.startswith("sele")]
    from_mitdb = [one for one in annotated if (data / "mitdb" / f"{one.name[3:]}.hea").exists()]
    others = [record for record in annotated if record not in european + from_mitdb]
    for name, records, channel, span_s in (
        ("Irregular MIT-BIH, second lead, middle 10 min", irregular, 1, (600, 1200)),
        ("Irregular MIT-BIH, second lead, 30 s", irregular, 1, (900, 930)),
        ("QT Database, neither MIT-BIH nor ST-T, second lead", others, 1, (600, 890)),
        ("QT Database, European ST-T, second lead", european, 1, (600, 890)),
    ):
        scores, costs = zip(*(patch_run(one, channel, *span_s) for one in records), strict=True)
        run = Outcome(sum(scores, BeatScore()), AnomalyScore(), BeatScore(), float(np.mean(costs)))
        yield detection_row(f"{name} ({len(records)} records)", run.score)
        yield saving_row(name, run)


def cardiologists_marks(record: Path) -> dict[str, np.ndarray]:
    marks = wfdb.rdann(str(record), "q1c")
    time_s, symbols = marks.sample / marks.fs, np.array(marks.symbol)
    beats = ~np.isin(symbols, list("()ptu"))
    return {"p": time_s[symbols == "p"], "r": time_s[beats], "t": time_s[symbols == "t"]}


def neurokit_peaks(signal_v: np.ndarray, fs: float) -> dict[str, np.ndarray]:
    """NeuroKit2's wavelet method, on the recording itself with no front end."""
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        clean = neurokit2.ecg_clean(signal_v * 1e3, fs)
        beats = neurokit2.ecg_peaks(clean, fs)[1]["ECG_R_Peaks"]
        waves = neurokit2.ecg_delineate(clean, beats, fs, method="dwt")[1]
    found = {"p": waves["ECG_P_Peaks"], "r": beats, "t": waves["ECG_T_Peaks"]}
    return {wave: np.array(samples, float) / fs for wave, samples in found.items()}


def wave_rows(folder: Path) -> Iterator[Row]:
    errors = {(who, wave): [] for who in ("ours", "NeuroKit2") for wave in WAVE_TARGETS}
    marked = dict.fromkeys(WAVE_TARGETS, 0)
    for header in sorted(folder.glob("*.hea")):
        marks = cardiologists_marks(header.with_suffix(""))
        recording = read_recording(header.with_suffix(""), channel=0)
        beats = cosim(recording, Design().set({"dtw.enabled": True})).to_pandas("beats")
        ours = {"p": beats["p_s"], "r": beats["time_s"], "t": beats["t_s"]}
        fs = recording.fs_hz
        first, last = int((marks["r"][0] - 20) * fs), int((marks["r"][-1] + 5) * fs)
        theirs = neurokit_peaks(recording.signal_v[first:last], fs)
        for wave in WAVE_TARGETS:
            marked[wave] += len(marks[wave])
            errors["ours", wave].extend(timing_errors(marks[wave], ours[wave]))
            errors["NeuroKit2", wave].extend(timing_errors(marks[wave], theirs[wave] + first / fs))
    for (who, wave), errors_s in errors.items():
        what = f"QT Database, {wave.upper()}, {who}: found, mean ± deviation"
        found, spread_s = len(errors_s) / marked[wave], float(np.std(errors_s))
        measured = f"{found:.1%}, {1e3 * np.mean(errors_s):.0f} ± {1e3 * spread_s:.1f} ms"
        share, deviation_s = WAVE_TARGETS[wave]
        met = found >= share and spread_s <= deviation_s
        target = (f"{share:.0%}, ± {1e3 * deviation_s:.0f} ms", met) if who == "ours" else ()
        yield Row(what, measured, *target)


def paper_error_rows(record: Path) -> Iterator[Row]:
    for policy in ("qrs", "pqrst"):
        design = Design().set({"controller.policy": policy, "dtw.enabled": True})
        result = cosim(record, design)
        errors = ", ".join(f"{error:.3%}" for error in result.wave_error.values())
        yield Row(f"Record {record.name}, `{policy}`: error of P, Q, R, S, T", errors)
    yield saving_row(f"Record {record.name}, `pqrst`", pooled([record], design))


def rows() -> Iterator[Row]:
    data = data_folder()
    yield from arrhythmia_rows(data / "mitdb")
    yield from noise_rows(data / "nstdb")
    yield from patch_rows(data)
    yield from wave_rows(data / "qtdb")
    yield from paper_error_rows(data / "mitdb" / "103")


if __name__ == "__main__":
    print_table(rows())
