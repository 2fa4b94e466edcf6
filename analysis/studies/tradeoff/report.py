"""The words and tables of a trade-off."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ....common.units import format_quantity
from ....digital.radio import radio_power
from ...reports.parts import Section, Summary, Table, Tile
from ...result import details
from .confirm import LARGE_TONE
from .figures import Point
from .measures import AFE_POWER, COVERAGE, FAIR_SAVING, MEASURES, NOISE, POWER, RANGE, shown
from .payoff import break_even
from .published import PUBLISHED
from .result import Confirmation, TradeoffResult

_CHECKS = {
    "lna_power_w": "LNA's power, with a large tone playing",
    "adc_power_w": "ADC's power, from whole conversions",
    LARGE_TONE: "Peak of that tone, at the input",
    NOISE: "Noise left in the codes of a tone",
    "beat_height_v": "Height of one beat at the LNA's output",
}
_LOOP_COLUMNS = {
    "snr_db.qrs": "QRS SNR",
    "score.sensitivity": "Sensitivity",
    "score.precision": "Precision",
    "clipped": "Clipped",
}


def summary(result: TradeoffResult) -> Summary:
    """The chosen design, and how it stands against each spec."""
    designs = "one design" if result.points == 1 else f"{result.points:,} designs"
    title = f"Noise against power: {designs}, {result.level} netlists"
    if len(result.corners) > 1:
        title += f", worst of {len(result.corners)} corners"
    rows = []
    for spec in result.specs:
        measure = MEASURES[spec.measure]
        value = measure.show(spec.worst) + _at(spec.worst_at)
        rows.append((spec.measure, spec.wording(measure), value))
    return Summary(title, _verdict(result), _tiles(result), Table(("Spec", "Limit", "Value"), rows))


def sections(result: TradeoffResult) -> list[Section]:
    """The front, what limits it, the ECG through it, and the check in ngspice."""
    from . import plots

    found = [_payoff(result)] if result.savings else []
    found += [
        Section(
            "Pareto front",
            f"Noise is the total at the input from {result.design.band}, and power is the LNA's "
            "and the ADC's, with any decimator, at one fixed setting. The published noise is not "
            "the same quantity: it is each amplifier's alone, over its own bandwidth, measured on "
            "silicon. Compare it with the dashed line, which is our amplifier alone at each "
            "current.",
            partial(plots.draw_front, result=result),
            height=4.6,
        ),
        Section(
            "What limits each design",
            "Each source's share of the noise power along the front. More bits, gain or samples "
            "lower the ADC's share; only more current lowers the amplifier's.",
            partial(plots.draw_sources, result=result),
        ),
    ]
    if (excerpt := details(result).excerpt) and not result.savings:
        span = format_quantity(excerpt.end_s - excerpt.start_s, "s")
        text = (
            f"{span} of {excerpt.recording.name}, with each design held throughout. SNR is "
            "that of the samples, mains included, so oversampling raises it only after a decimator."
        )
        found.append(Section("SNR and detection", text, partial(plots.draw_loop, result=result)))
    if result.confirmation:
        found.append(_confirmation(result.confirmation))
    published = [
        (name, shown(POWER, power_w), shown(NOISE, noise_vrms), format_quantity(band_hz, "Hz"))
        for name, power_w, noise_vrms, band_hz in PUBLISHED
    ]
    columns = ("Front end", "Power", "Amplifier's noise", "Over")
    return [
        *found,
        Section("The designs of the front", "NEF is the amplifier's.", table=_front(result)),
        Section("Published", "From Table I of Mondal et al.", table=Table(columns, published)),
    ]


def _verdict(result: TradeoffResult) -> str:
    point = details(result).chosen
    design = f"{point.setting}, for {shown(POWER, point.worst(POWER))}"
    if switching := point.switching:
        design = (
            f"a high mode of {switching.high} with a low mode of {switching.low}, for "
            f"{shown(AFE_POWER, point.worst(AFE_POWER))}"
        )
    if not result.confirmation:
        spec = next(spec for spec in result.specs if spec.measure == result.binding)
        measure = MEASURES[spec.measure]
        return (
            f"No design meets the specs. The nearest is {design}. The spec that binds is "
            f"{spec.measure}: {measure.show(spec.worst)}, and it must be {spec.wording(measure)}."
        )
    found = f"The cheapest design that meets the specs is {design}."
    if switching:
        found += f" {_fair_saving(point)}"
    if result.confirmation.ok:
        return f"{found} ngspice confirms {'its high mode' if switching else 'it'}."
    misses = [
        f"{check.name} is {shown(check.name, check.spice)} there, "
        f"not {shown(check.name, check.expected)}"
        for check in result.confirmation.checks
        if not check.ok
    ]
    return f"{found} But ngspice does not confirm it: {'; '.join(misses) or 'it did not run'}."


def _fair_saving(point: Point) -> str:
    saving, covered = point.worst(FAIR_SAVING), shown(COVERAGE, point.worst(COVERAGE))
    text = f"Its fair saving is {saving:.2f}× at a coverage of {covered}"
    if saving < 1:
        return f"{text}, so switching is not worth having: drop --adaptive for a fixed setting."
    return f"{text}."


def _payoff(result: TradeoffResult) -> Section:
    from . import plots

    points = details(result).savings
    text = (
        "For each noise, the cheapest high mode with the chosen range, played with the chosen low "
        "mode and window, against the best fixed setting."
    )
    if (noise_v := break_even(points)) is not None:
        text += f" Switching pays below about {shown(NOISE, noise_v, 2)}."
    measures = {
        **{NOISE: "Noise", AFE_POWER: "Adaptive", "fixed_power_w": "Fixed"},
        **{FAIR_SAVING: "Fair saving", COVERAGE: "Coverage"},
    }
    rows = [[str(p.setting), *(shown(name, p.worst(name)) for name in measures)] for p in points]
    table = Table(("High mode", *measures.values()), rows)
    return Section(
        "Fair saving against noise", text, partial(plots.draw_payoff, result=result), table
    )


def _tiles(result: TradeoffResult) -> list[Tile]:
    point, excerpt = details(result).chosen, details(result).excerpt

    def figure(measure: str) -> str:
        return shown(measure, point.worst(measure))

    radio = shown(POWER, radio_power(result.design.radio, point.worst("data_rate_bps")))
    buffer = f"buffer {figure('buffer_power_w')}, " * bool(point.worst("buffer_power_w"))
    tiles = [
        Tile(
            "High mode" if point.switching else "Power",
            figure(POWER),
            f"LNA {figure('lna_power_w')}, {buffer}ADC {figure('adc_power_w')}",
        ),
        Tile("Total noise", figure(NOISE), f"largest source: {point.limited_by}"),
        Tile("NEF", figure("nef"), f"the amplifier's; {figure('system_nef')} with the ADC"),
        Tile("Input range", f"±{figure(RANGE)}", f"in steps of {figure('step_v')}"),
        Tile("Data rate", figure("data_rate_bps"), f"a radio would add {radio} to send it all"),
    ]
    if switching := point.switching:
        guard, cost = (
            format_quantity(each, "s") for each in (switching.guard, switching.miss_cost)
        )
        tiles[:0] = [
            Tile("Fair saving", figure(FAIR_SAVING), f"at {figure(COVERAGE)} coverage"),
            Tile(
                "Mean power",
                figure(AFE_POWER),
                f"{figure('fixed_power_w')} at the best fixed setting",
            ),
            Tile("Duty", figure("duty"), f"with a guard of {guard} and a miss cost of {cost}"),
        ]
    if excerpt:
        tiles.append(Tile("QRS SNR", figure("snr_db.qrs"), f"clipped {figure('clipped')}"))
    if excerpt and excerpt.recording.annotations is not None:
        detail = f"precision {figure('score.precision')}"
        tiles.append(Tile("Sensitivity", figure("score.sensitivity"), detail))
    return tiles


def _front(result: TradeoffResult) -> Table:
    measures = {POWER: "Power", NOISE: "Noise", "nef": "NEF", RANGE: "Range"}
    measures |= _LOOP_COLUMNS if details(result).excerpt and not result.savings else {}

    def row(point: Point) -> list[str]:
        figures = [shown(name, point.worst(name)) for name in measures]
        return [*point.setting.shown(), *figures, point.limited_by or ""]

    columns = ("Current", "Gain", "Bits", "Rate", *measures.values(), "Limited by")
    return Table(columns, [row(point) for point in details(result).front])


def _confirmation(confirmation: Confirmation) -> Section:
    rows = [
        (
            _CHECKS[check.name],
            *(shown(check.name, value, 4) for value in (check.expected, check.spice)),
            f"±{format_quantity(check.tolerance, '%', 2)}",
            "agrees" if check.ok else "differs",
        )
        for check in confirmation.checks
    ]
    text = confirmation.error or (
        f"New transients of the chosen design{_at(confirmation.corner)}. The noise is an rms of a "
        "short run, so it scatters: it checks the budget, not the last per cent of a spec."
    )
    table = Table(("Check", "Expected", "ngspice", "Allowed", "Result"), rows) if rows else None
    return Section("Confirmation in ngspice", text, table=table)


def _at(corner: Mapping[str, Any] | None) -> str:
    keys = ", ".join(f"{key}={value}" for key, value in (corner or {}).items())
    return f" at {keys}" if keys else ""
