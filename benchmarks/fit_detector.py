"""Fit the detector's network, and write digital/detection/weights.csv. It needs NANOAFE_DATA.

A candidate's clues depend on the decisions before it. So each round runs the detector with the
weights so far, and adds what it saw to the training set, mistakes and all.

With --cross-validate it writes nothing. It prints the errors of the present weights on the patients
outside their fit, then fits those patients instead, and prints the errors on the others.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from hard_hearts import (
    DEFAULT_STEP_V,
    FS,
    KINDS,
    Case,
    Trial,
    cases,
    converted,
    lead,
    noisy,
    patients,
    stretch,
)

from nanoafe import cosim
from nanoafe.analysis.scoring import BeatScore, match, score_beats
from nanoafe.digital.detection.decision import (
    BEAT,
    QUEUE,
    RUN_OUT,
    next_beat,
    start_decision,
)
from nanoafe.digital.detection.evidence import (
    CLUE_COUNT,
    CLUES,
    UNITS,
    WEIGHTS_FILE,
    fitted_weights,
)
from nanoafe.digital.detection.filters import (
    RATE,
    filter_sample,
    seconds,
    start_filters,
    take_tick,
)
from nanoafe.digital.detection.rhythm import stray_odds
from nanoafe.digital.kernels import entry
from nanoafe.digital.node import NODE
from nanoafe.digital.parameters import Detector
from nanoafe.recordings.recording import Annotations

ROUNDS, STEPS, BATCH = 5, 6000, 512
CASES = 6  # of each kind, from each record
EASY_ODDS, EASY_SHARE = 6.0, 0.05  # of the rows that are already this right, only a share is kept
DECAY = 2e-5
RHYTHM_SHARE = 0.6  # of its odds, or a beat would not stand by itself once the rhythm is lost
NEAR_S = 0.1  # under the scoring's 150 ms, or a pacing spike could pass for its beat


@entry
def _watch(
    nodes: np.ndarray, samples: np.ndarray, rows: np.ndarray, beats: np.ndarray
) -> tuple[int, int]:
    """Log the beats, and each candidate's index, time and clues when admitted and when settled."""
    node, count, found = nodes[0], 0, 0
    decision, end = node.decision, len(samples) - 1.0
    for n in range(len(samples) + int(RUN_OUT) + QUEUE):
        volts = samples[min(n, len(samples) - 1)]
        take_tick(node.filters, volts)
        filter_sample(node.filters, volts)
        first, tail = decision.open, decision.tail
        if next_beat(decision, node.filters, node.beat, end):
            beats[found] = node.beat
            found += 1
        for i in range(first, decision.tail):
            if i < decision.open or (i == tail and decision.profile.beats):
                rows[count, 0], rows[count, 1] = i, decision.queue[i % QUEUE].time
                for clue in range(CLUE_COUNT):
                    rows[count, 2 + clue] = decision.clues[i % QUEUE, clue]
                count += 1
    return count, found


def detect(samples: np.ndarray, step_v: float, weights: np.ndarray) -> tuple[np.ndarray, ...]:
    """The log of the candidates, and the beats, in samples at the detector's own rate."""
    nodes = np.zeros(1, NODE)
    start_filters(nodes[0]["filters"], RATE)
    start_decision(nodes[0]["decision"], Detector(), step_v)
    nodes[0]["decision"]["network"]["weights"] = weights.ravel()
    rows, beats = np.empty((len(samples) // 3, CLUE_COUNT + 2)), np.zeros(len(samples) // 8, BEAT)
    count, found = _watch(nodes, samples.astype(float), rows, beats)
    return rows[:count], beats[:found]


def examples(trial: Trial, weights: np.ndarray) -> np.ndarray:
    """A row for each look at a candidate: its clues, the rhythm's odds, and whether it is a beat.

    The network then learns only what the search through the rhythm will not add by itself.
    """
    rows = detect(trial.samples, trial.step_v, weights)[0]
    clues, time_s = rows[:, 2:], seconds(rows[:, 1], FS)
    near_s = min(NEAR_S, 0.25 * np.median(np.diff(trial.beats_s)))
    _, first, which = np.unique(rows[:, 0], return_index=True, return_inverse=True)
    is_beat = np.isin(which, match(trial.beats_s, time_s[first], near_s)[1])
    marks_s = np.concatenate([[-9], trial.beats_s, [len(trial.samples) / RATE + 9]])
    before_s = time_s - marks_s[np.searchsorted(marks_s, time_s - near_s) - 1]
    after_s = marks_s[np.searchsorted(marks_s, time_s + near_s)] - time_s
    strays = np.log([before_s, after_s, before_s + after_s]) - clues[:, CLUES.index("interval")]
    odds = [1, 1, -1] @ stray_odds(strays, clues[:, CLUES.index("spread")])
    return np.column_stack([clues, RHYTHM_SHARE * odds, is_beat]).astype(np.float32)


def training_cases(records: list[Path], rng: np.random.Generator) -> Iterator[Case]:
    """Short hard cases, each a cold start, and long stretches, in which a mistake can take hold."""
    for kind in (*KINDS, "fast") * CASES:
        yield from cases(kind, records, rng, half=0)
    for record in records * 2:
        yield noisy(stretch(lead(record, 0), rng, 100), rng, "em", rng.uniform(0, 9), half=0)
        if record.parent.name == "mitdb":
            yield stretch(lead(record, 0), rng, 900)
            yield stretch(lead(record, 0), rng, 900)
            yield stretch(lead(record, 1), rng, 200)


def train(rows: np.ndarray, before: np.ndarray, steps: int, rng: np.random.Generator) -> np.ndarray:
    """Minimise the cross-entropy by Adam, on standardised clues.

    Most rows are easy under the weights `before`, so a few of those stand for them all.
    """
    odds = np.maximum(rows[:, :-2] @ before[:-1], 0) @ before[-1] + rows[:, -2]
    is_easy = odds * (2 * rows[:, -1] - 1) > EASY_ODDS
    kept = ~is_easy | (rng.random(len(rows)) < EASY_SHARE)
    rows, counts = (
        rows[kept],
        (np.where(is_easy, 1 / EASY_SHARE, 1)[kept] * kept.mean()).astype("f4"),
    )
    clues, rhythm, is_beat = rows[:, :-2], rows[:, -2], rows[:, -1]
    mean, deviation = clues.mean(axis=0, dtype=float), clues.std(axis=0, dtype=float)
    mean[-1], deviation[-1] = 0, 1
    clues = ((clues - mean) / deviation).astype(np.float32)
    weights = rng.normal(0, 0.2, (CLUE_COUNT + 1, UNITS)).astype(np.float32)
    momentum, power = np.zeros_like(weights), np.zeros_like(weights)
    for step in range(steps):
        batch = rng.integers(len(rows), size=BATCH)
        inputs = clues.take(batch, axis=0)
        units = np.maximum(inputs @ weights[:-1], 0)
        odds = units @ weights[-1] + rhythm[batch]
        error = (0.5 + 0.5 * np.tanh(odds / 2) - is_beat[batch]) * counts[batch] / BATCH
        hidden = inputs.T @ (np.outer(error, weights[-1]) * (units > 0))
        slope = np.vstack([hidden, error @ units]) + DECAY * weights
        momentum += 0.1 * (slope - momentum)
        power += 0.01 * (slope**2 - power)
        weights -= 0.01 * (1 - step / steps) * momentum / (np.sqrt(power) + 1e-8)
    weights[:-1] /= deviation[:, None]
    weights[-2] -= mean @ weights[:-1]
    return weights.round(3)


def first_guess() -> np.ndarray:
    """A beat is about as tall as the others, and clear of the background."""
    weights = np.zeros((CLUE_COUNT + 1, UNITS), np.float32)
    weights[CLUES.index("over_tall_beats"), 0] = weights[CLUES.index("clearance"), 0] = 2.5
    weights[-2, :2], weights[-1, :2] = (20, 21), (1, -1)
    return weights


def training_trials(records: list[Path]) -> list[Trial]:
    rng = np.random.default_rng(0)
    return [converted(case, rng) for case in training_cases(records, rng)]


def fit(trials: list[Trial]) -> np.ndarray:
    rng, weights, seen = np.random.default_rng(0), first_guess(), []
    for count in range(1, ROUNDS + 1):
        seen += [examples(trial, weights) for trial in trials]
        weights = train(np.concatenate(seen), weights, STEPS * (4 if count == ROUNDS else 1), rng)
    return weights


def print_errors(records: list[Path], weights: np.ndarray) -> None:
    """Score whole MIT-BIH records behind the default front end, and hard cases made of them."""
    records = [record for record in records if record.parent.name == "mitdb"]
    rng, score = np.random.default_rng(1), BeatScore()
    for record in records:
        recording = lead(record, None)
        volts = cosim(recording).samples()[1]
        samples = volts[: len(volts) // 4 * 4].reshape(-1, 4).mean(axis=1)
        found_s = seconds(detect(samples, DEFAULT_STEP_V, weights)[1]["time"], FS)
        score += score_beats(recording.annotations, found_s, [], (0, recording.duration_s))
    scores = {f"{len(records)} records": score} | dict.fromkeys(KINDS, BeatScore())
    for kind in KINDS * CASES:
        for case in cases(kind, records, rng, half=1):
            trial = converted(case, rng)
            found_s = seconds(detect(trial.samples, trial.step_v, weights)[1]["time"], FS)
            marks = Annotations(trial.beats_s, np.full(len(trial.beats_s), "N"))
            scores[kind] += score_beats(marks, found_s, [], (0.1, case.time_s[-1] - 0.1))
    for name, score in scores.items():
        print(f"{name}: {score.sensitivity:.2%}, {score.precision:.2%} of {score.reference:,}")


def cross_validate() -> None:
    print_errors(patients(fitted=False), fitted_weights())
    print_errors(patients(fitted=True), fit(training_trials(patients(fitted=False))))


def main() -> None:
    weights = fit(training_trials(patients(fitted=True)))
    lines = [
        ",".join([name, *(f"{weight:.3f}" for weight in row)])
        for name, row in zip((*CLUES, "output"), weights, strict=True)
    ]
    WEIGHTS_FILE.write_text("\n".join(["# Written by benchmarks/fit_detector.py", *lines, ""]))


if __name__ == "__main__":
    cross_validate() if "--cross-validate" in sys.argv else main()
