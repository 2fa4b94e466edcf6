"""The approximate detector: speed, memory, and accuracy on recordings that the search never saw."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from harness import NANOAFE, Row, data_folder, print_table, run_command

from nanoafe import Design, Recording, approx, read_recording
from nanoafe.analysis.scoring import BeatScore, score_beats
from nanoafe.analysis.studies.approx.signals import digitise
from nanoafe.digital.approximate.cells import ALL_EXACT, PUBLISHED, Arithmetic, Choice
from nanoafe.digital.approximate.detector import find_beats
from nanoafe.digital.approximate.stages import RATE, run_stages
from nanoafe.recordings.excerpt import open_excerpt

DESIGN = Design()
SPAN_S = 60
PARETO_BUDGET = 200


def beats_of(samples: np.ndarray, choice: Choice) -> np.ndarray:
    return find_beats(run_stages(choice, samples), DESIGN.detector, DESIGN.approx.full_scale)


def speed() -> Iterator[Row]:
    record = data_folder() / "mitdb" / "100"
    samples = digitise(open_excerpt(record), DESIGN.approx.full_scale).samples
    cells = PUBLISHED.adders["ApproxAdd1"], PUBLISHED.multipliers["AppMultV1"]
    choice = tuple(Arithmetic(lsbs, *cells) for lsbs in (12, 8, 4, 8, 16))
    beats_of(samples[:1000], choice)
    began = time.process_time()
    beats_of(samples, choice)
    rate = len(samples) / (time.process_time() - began)
    what = "Samples a second through five approximate stages and the decision, one core"
    yield Row(what, f"{rate:,.0f}", "200,000", rate >= 200e3)

    for energy in ("cells", "switching"):
        options = "--search", "grid", "--energy", energy
        seconds, peak = run_command(NANOAFE, "approx", record, "--duration", "100", *options)
        what = f"`approx {' '.join(options)}` on 100 s of ECG"
        yield Row(what, f"{seconds:.1f} s", "60 s", seconds < 60)
        yield Row("Its peak memory", f"{peak / 1e6:.0f} MB", "1 GB", peak < 1e9)


def accurate_design(records: list[Recording]) -> Iterator[Row]:
    score = BeatScore()
    for record in records:
        signal = digitise(open_excerpt(record), DESIGN.approx.full_scale)
        assert record.annotations
        beats_s = beats_of(signal.samples, ALL_EXACT) / RATE
        score += score_beats(record.annotations, beats_s, [], signal.span_s)
    for name, share in {"sensitivity": score.sensitivity, "precision": score.precision}.items():
        what = f"Accurate Pan-Tompkins, {name} on {len(records)} MIT-BIH records"
        yield Row(what, f"{share:.2%}", "99 %", bool(share and share >= 0.99))


def three_phase(searched: list[Recording]) -> Iterator[Row]:
    result = approx(searched, search="grid", duration=SPAN_S)
    paper, best = result.three_phase, result.best
    assert paper
    tried = paper["designs_tried"]
    yield Row("Designs that the three-phase search tries", f"{tried}", "far under 81", tried < 27)
    yield Row(
        "Its energy reduction in the two filters, beside the grid's best",
        f"{paper['energy_reduction']:.2f}× at {paper['lsbs'][:2]}, "
        f"{best['energy_reduction']:.2f}× at {best['lsbs'][:2]}",
    )


def held_out(searched: list[Recording], tested: list[Recording]) -> Iterator[Row]:
    for search, budget in {"combined": None, "pareto": PARETO_BUDGET}.items():
        result = approx(searched, search=search, test=tested, budget=budget, duration=SPAN_S)
        picks = {"no loss": (result.no_loss, 19), "under 1 % loss": (result.small_loss, 22)}
        for name, (pick, published) in picks.items():
            what = f"`--search {search}`, energy reduction at {name}"
            met = pick["energy_reduction"] >= published
            yield Row(what, _described(pick), f"{published}× published", met)
    yield Row("The accurate design on the test records", _scored(result.accurate["test"]))


def _described(pick: Mapping[str, Any]) -> str:
    return (
        f"{pick['energy_reduction']:.2f}× at {pick['lsbs']} (plain count "
        f"{pick['cell_count_reduction']:.2f}×, delay {pick['delay_reduction']:.2f}×); on the test "
        f"records {_scored(pick['test'])}"
    )


def _scored(test: Mapping[str, Any]) -> str:
    names = ("peak_accuracy", "sensitivity", "precision")
    return ", ".join(f"{name.replace('_', ' ')} {test[name]:.2%}" for name in names)


def split(records: list[Recording]) -> tuple[list[Recording], list[Recording]]:
    """Search on NSRDB and every fourth record. 202 is the same person as 201, so it is no test."""
    normal = read_recording(data_folder() / "nsrdb" / "16265m.mat", channel=0, fs=128, unit="5uV")
    tested = [record for record in records if record not in records[::4] and record.name != "202"]
    return [normal, *records[::4]], tested


def rows() -> Iterator[Row]:
    yield from speed()
    records = [read_recording(path) for path in sorted((data_folder() / "mitdb").glob("*.hea"))]
    yield from accurate_design(records)
    searched, tested = split(records)
    yield from three_phase(searched)
    yield from held_out(searched, tested)


if __name__ == "__main__":
    print_table(rows())
