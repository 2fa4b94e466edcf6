"""The body of a co-simulation's report."""

from functools import partial

import numpy as np

from ....analog.lna.parameters import is_published
from ....common.units import format_quantity as quantity
from ...reports.parts import Section, Table
from ...result import details
from . import plots
from .policies import PolicyPoint
from .result import CosimResult, coverage

_LEAST_SHARE = 0.001
_LISTED_EPISODES = 12


def sections(result: CosimResult) -> list[Section]:
    """Those sections that the run has something to say in."""
    builders = (_ecg, _spice, _intervals, _power, _noise, _policies, _anomalies, _waves, _modes)
    return [section for build in builders if (section := build(result))]


def _ecg(result: CosimResult) -> Section:
    run = details(result)
    chooser = run.controller or f"the policy {result.design.controller.policy}"
    text = (
        f"The samples, referred to the input, from the middle of the run, with the modes that "
        f"{chooser} chose. Below is the power of the front end with its control logic."
    )
    draw = partial(plots.draw_ecg, run=run, fixed_w=result.fixed_power_w)
    return Section("ECG and instantaneous power", text, draw, height=4.4)


def _spice(result: CosimResult) -> Section | None:
    run = details(result)
    if (spice := run.trace.spice) is None:
        return None
    chain = run.trace.chain
    difference = float(np.sqrt(np.mean((spice.spice_v - spice.fast_v) ** 2)))
    step = min(adc.lsb_v for adc in chain.adcs)
    noise = " Each draws its own noise, which is most of that." if result.design.lna.noise else ""
    text = (
        f"For {quantity(len(spice.ticks) / chain.tick_rate, 's')} the amplifier ran in one ngspice "
        f"transient, switched by the controller as it went. The fast model, given the same modes, "
        f"differs by {quantity(difference, 'V')} rms at the sampling instants, which is "
        f"{difference / step:.2f} of the ADC's step.{noise}"
    )
    draw = partial(plots.draw_spice, run=run)
    return Section("ngspice over the fast level", text, draw, height=3.8)


def _intervals(result: CosimResult) -> Section:
    heading = "Predicted and real intervals"
    _, real_ms, predicted_ms, _ = plots.intervals(details(result))
    if np.isnan(predicted_ms).all():
        return Section(heading, "There were too few beats to predict one.")
    median, worst = np.nanpercentile(np.abs(real_ms - predicted_ms), [50, 95])
    text = (
        f"Half of the LMS predictor's errors are under {median:.0f} ms, and 95 % under "
        f"{worst:.0f} ms. The larger they are, the longer the high mode must stay open."
    )
    return Section(heading, text, partial(plots.draw_intervals, run=details(result)), height=3.8)


def _power(result: CosimResult) -> Section:
    run = details(result)
    accounts = run.accounts
    saved = (result.fixed_power_w - result.afe_power_w) / result.power_w.total
    effect = f"{'saves' if saved >= 0 else 'wastes'} {_share(abs(saved))} of the node's power"
    if abs(saved) < _LEAST_SHARE:
        effect = f"changes the node's power by {_share(abs(saved))}"
    text = (
        f"The LNA's and the ADC's power come from the {run.trace.chain.level} netlists; "
        f"the logic's, the MCU's ({accounts.mcu_strategy}) and the radio's, at "
        f"{quantity(result.data_rate_bps, 'bit/s')}, from the design's coefficients. Against "
        f"the best fixed setting, this front end {effect}."
    )
    return Section("Power breakdown", text, partial(plots.draw_power, run=run), height=3.0)


def _share(share: float | None) -> str:
    """A percentage that is never rounded to nothing."""
    if share is not None and share < _LEAST_SHARE:
        return f"under {quantity(_LEAST_SHARE, '%')}"
    return quantity(share, "%")


def _noise(result: CosimResult) -> Section:
    largest = result.noise_budget["high"].stages[0]
    text = (
        f"In the high mode, {largest.name} noise is {quantity(largest.share, '%')} of the noise "
        "power."
    )
    if largest.name == "quantisation":
        text += (
            " So the amplifier's current hardly shows in the samples: it takes more gain "
            "(lna.gain_db) or oversampling (adc.sample_rate) to bring it out."
        )
    if not result.design.lna.noise:
        text += " This run left the amplifier's and the electrodes' noise out."
    snr, shape = result.snr_db, result.shape_error
    text += (
        f" The SNR is {quantity(snr.qrs, 'dB')} at the QRS and {quantity(snr.rest, 'dB')} "
        "elsewhere. Apart from noise, the modes' delay, bandwidth and skipped samples change the "
        f"signal by {_share(shape.qrs)} at the QRS and {_share(shape.rest)} elsewhere."
    )
    draw = partial(plots.draw_noise, budgets=result.noise_budget, band=result.design.band)
    return Section("Noise budget", text, draw, height=1.0 + 1.1 * len(result.noise_budget))


def _policies(result: CosimResult) -> Section | None:
    points = details(result).policies
    if not points or coverage(result) is None:
        return None
    text = (
        "Each policy on this span at the fast level, with its logic charged. Along a curve, "
        "controller.miss_cost rises. Perfect knowledge holds the high mode for exactly 80 ms round "
        "each R peak, and pays for one predictor. Near zero coverage two policies save more than "
        "that: always_low needs no predictor, and threshold also lowers the sample rate. To beat "
        "the best fixed setting, a policy must save more than "
        f"{result.afe_saving / result.fair_saving:.2f}× here."
    )
    here = PolicyPoint("this run", None, result.afe_saving, coverage(result))
    draw = partial(plots.draw_policies, points=points, this_run=here)
    return Section("Saving against coverage", text, draw, height=3.6)


def _anomalies(result: CosimResult) -> Section:
    episodes, score = details(result).episodes, result.anomaly_score
    text = f"Episodes in which the controller gave up predicting: {len(episodes):,}."
    if len(episodes) > _LISTED_EPISODES:
        text += f" The first {_LISTED_EPISODES} are below, and all are in anomalies.csv."
    if result.poor_signal_s:
        text += (
            f" Left out are {result.poor_signal_s:,.1f} s of poor signal, which are shaded above "
            "and listed in poor_signal.csv."
        )
    if score:
        text += (
            f" Beats annotated as abnormal: {score.abnormal:,}, with {score.flagged:,} flagged "
            f"and {score.captured:,} captured in the high mode. Episodes with no annotated "
            f"cause: {quantity(score.false_alarms_per_hour)} an hour."
        )
    rows = [
        (f"{episode.start_s:.2f} s", f"{episode.end_s:.2f} s", episode.cause)
        for episode in episodes[:_LISTED_EPISODES]
    ]
    table = Table(("Start", "End", "Cause"), rows) if rows else None
    return Section("Anomalies", text, table=table)


def _waves(result: CosimResult) -> Section | None:
    if result.wave_error is None:
        return None
    text = (
        "The error measure of Mondal et al.: how far each wave's peak moves from where a run that "
        "is always high finds it, as a standard deviation over the mean time between beats. Each "
        "run draws its own noise, so even two runs that are always high differ."
    )
    row = [quantity(error, "%", 5) for error in result.wave_error.values()]
    return Section("Waves", text, table=Table([wave.upper() for wave in result.wave_error], [row]))


def _modes(result: CosimResult) -> Section:
    run, chain = details(result), details(result).trace.chain
    shares = run.runs.shares(len(chain.settings))
    rows = [
        (
            chain.names[mode],
            quantity(setting.current, "A"),
            quantity(20 * np.log10(chain.lna.gain[mode]), "dB"),
            f"{setting.bits} bits at {quantity(setting.sample_rate, 'S/s')}",
            quantity(chain.step_v(mode), "V"),
            quantity(run.accounts.mode_w[mode], "W"),
            quantity(shares[mode], "%"),
        )
        for mode, setting in enumerate(chain.settings)
    ]
    kind = {
        "macro": "The macro netlists are fitted to the chip of Mondal et al., so their noise and "
        "power are no prediction for another design.",
        "transistor": "The transistor netlists' figures are predicted from their device cards.",
    }[chain.level]
    if not is_published(result.design.lna):
        kind = "The amplifier's figures are predicted from its transistors' device cards."
    if result.design.lna.netlist_file:
        kind = f"The amplifier is your own, from {result.design.lna.netlist_file}."
    text = (
        f"Measured by ngspice {result.ngspice}. {kind} The saving, the coverage and the score are "
        f"predicted by the loop. The front end clipped for {quantity(result.clipped, '%', 4)} of "
        "the time."
    )
    if chain.slots > 1:
        text += f" A decimator lowers the rate to {quantity(chain.tick_rate, 'S/s')}."
    columns = ("Mode", "OTA current", "Gain", "ADC", "Step at the input", "Power", "Time")
    return Section("Modes", text, table=Table(columns, rows))
