"""The ADC: how long `measure` takes, its spread over seeds, and its two worst corners."""

from collections.abc import Iterator

import numpy as np
from harness import Row, datasheet_times, print_table

from nanoafe import Design, measure

SEEDS = 40
# Settling is worst on the first, and leakage from the floating capacitors on the second.
CORNERS = (("ss", 0, 9, 10e3, 8.5), ("ff", 85, 5, 100.0, 4.8))


def rows() -> Iterator[Row]:
    for level in ("macro", "transistor"):
        yield from datasheet_times("adc", level)

    enobs = np.array([measure("adc", seed=seed).enob for seed in range(SEEDS)])
    spread = f"{enobs.min():.2f} to {enobs.max():.2f}, median {np.median(enobs):.2f}"
    met = bool((np.abs(enobs - 8.75) <= 0.2).all())
    yield Row(f"Macro ADC's ENOB over {SEEDS} seeds", spread, "8.75 ± 0.2", met)

    for corner, celsius, bits, rate, floor in CORNERS:
        design = Design(
            process={"corner": corner, "temperature": celsius},
            adc={"bits": bits, "sample_rate": rate},
        )
        enob = measure("adc", design, level="transistor").enob
        what = f"Transistor ADC's ENOB: {bits} bits, {corner}, {celsius} °C, {rate:g} S/s"
        yield Row(what, f"{enob:.2f}", f"at least {floor}", enob >= floor)


if __name__ == "__main__":
    print_table(rows())
