"""The words and tables of a `periodic` result."""

from collections.abc import Sequence
from functools import partial

from ....common.units import format_quantity as quantity
from ...reports.parts import Section, Summary, Table, Tile
from ...result import details
from .result import DeviceNoise, PeriodicResult

_IN_SUMMARY, _IN_REPORT = 5, 15


def summary(result: PeriodicResult) -> Summary:
    """The gain, the noise and its largest sources."""
    request = details(result).request
    low, high = (quantity(edge, "Hz") for edge in result.band_hz)
    noise, gain = (
        quantity(result.input_noise_vrms, request.input_unit),
        quantity(result.gain_db, "dB"),
    )
    verdict = (
        f"From {request.source} to {','.join(request.output)} the gain is {gain}, with {noise} rms "
        f"of noise at the input from {low} to {high}."
    )
    tiles = [
        Tile("Gain", gain, "the largest in the band"),
        Tile("Input noise", f"{noise} rms", f"{low} to {high}"),
        Tile("Output noise", f"{quantity(result.output_noise_vrms, 'V')} rms", f"{low} to {high}"),
    ]
    if request.sample_s is not None:
        sampled = f"{quantity(result.sampled_noise_vrms, 'V')} rms"
        tiles.append(Tile("Sampled noise", sampled, f"at {quantity(request.sample_s, 's')}"))
    steps = f"on halving the steps, to {details(result).steps:,}"
    tiles += [
        # Less than a nanovolt is the simulator's rounding.
        Tile("Ripple", quantity(round(result.ripple_vpp, 9), "V"), "peak to peak, at the output"),
        Tile("Offset", quantity(round(result.offset_v, 9), "V"), "the output's mean"),
        Tile("Step error", f"{100 * result.step_error:.2f} %", steps),
    ]
    table = _budget(result.noise_budget, request.input_unit, _IN_SUMMARY)
    title = f"{result.deck}, clocked at {quantity(result.clock_hz, 'Hz')}"
    return Summary(title, verdict, tiles, table if result.noise_budget else None)


def sections(result: PeriodicResult) -> list[Section]:
    """The spectra, the waveform and the budgets."""
    from . import plots

    solution = details(result)
    held = "With its clock held, this circuit has no operating point or no gain."
    if solution.held:
        held = (
            "The dashed line is what .ac and .noise give with every source held as it is at "
            f"{quantity(solution.held_at_s, 's')}."
        )
    found = [
        Section(
            "Gain",
            f"From a tone at the input to the same frequency at the output. {held}",
            partial(plots.draw_gain, solution=solution),
        )
    ]
    if result.noise_budget:
        text = "The mean over the period, with all that the clock folds down. The band is shaded."
        found.append(Section("Noise spectra", text, partial(plots.draw_noise, solution=solution)))
    text = "The output in the steady state, with no signal and no noise."
    found.append(Section("One period", text, partial(plots.draw_waveform, solution=solution)))
    budgets = {
        "Noise budget": (
            result.noise_budget,
            solution.request.input_unit,
            "the band, at the input",
        ),
        "Budget of one sample": (result.sampled_budget, "V", "one sample of the output"),
    }
    for heading, (parts, unit, where) in budgets.items():
        if parts:
            text = (
                f"Each device's share of the noise power in {where}. Shot noise counts as thermal."
            )
            draw = partial(plots.draw_budget, parts=parts[:_IN_REPORT])
            height = 1.2 + 0.2 * len(parts[:_IN_REPORT])
            found.append(Section(heading, text, draw, _budget(parts, unit, _IN_REPORT), height))
    return found


def _budget(parts: Sequence[DeviceNoise], unit: str, most: int) -> Table:
    rows = [
        [
            part.name,
            quantity(part.vrms, unit),
            *(f"{100 * x:.1f} %" for x in (part.share, part.thermal_share, part.flicker_share)),
        ]
        for part in parts[:most]
    ]
    return Table(("Device", "Noise, rms", "Share", "Thermal", "Flicker"), rows)
