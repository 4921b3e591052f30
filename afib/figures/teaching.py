"""Pictures for the lessons."""

import numpy as np
import plotly.graph_objects as go
from scipy import signal, stats

from afib.common.arrays import Floats
from afib.dsp.filters import Filtered, band_pass, moving_mean
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, faint
from afib.models.model import Score
from afib.recording import Recording
from afib.simulate.waveforms import OPENING_S, closing_s

_MITRAL_CLOSING_S, _RELAXATION_S = 0.03, 0.08
_SOUND_S, _LAGS_S, _ONE_BEAT_S = 0.08, 3.0, (0.65, 1.05)


def valve_events(ecg: Recording, motion: Recording) -> go.Figure:
    """Draw two simulated beats in the ECG, the SCG and the GCG, with the valves' events marked."""
    assert ecg.reference is not None
    before_s, beat_s, _, last_s = ecg.reference.beats_s[2:6]
    view = beat_s - 0.25, last_s - 0.25
    plot = Plot.over_time(view, ["ECG (mV)", "SCG (m/s²)", "GCG (°/s)"], height=460)
    chest = band_pass(motion.data, motion.fs, 1, 45)
    for row, (samples, colour) in enumerate(((ecg.data[0], PURPLE), (chest[2], BLUE), (np.degrees(chest[4]), GREEN))):
        plot.wave(samples, ecg.fs, view, colour=colour, row=row)
    closing = float(closing_s(np.array(beat_s - before_s)))
    events = {"MC": _MITRAL_CLOSING_S, "AO": OPENING_S, "AC": closing, "MO": closing + _RELAXATION_S}
    for delay_s in events.values():
        plot.mark(beat_s + delay_s)
    plot.layout["annotations"] = [
        {"x": beat_s + delay_s, "y": 1, "yref": "paper", "yanchor": "bottom", "text": name, "showarrow": False,
         "xanchor": "right" if name in ("MC", "AC") else "left"}
        for name, delay_s in events.items()
    ]  # fmt: skip
    plot.shade(np.array([[beat_s + OPENING_S, beat_s + closing]]), colour=ORANGE)
    return plot.figure()


def af_by_age(percentages: dict[int, float], chosen: int) -> go.Figure:
    plot = Plot("Age (years)", ["Have AF (%)"], height=240)
    colours = [ORANGE if age == chosen else GREY for age in percentages]
    plot.add("bar", x=list(percentages), y=list(percentages.values()), marker={"color": colours})
    return plot.figure()


def self_match(filtered: Filtered) -> tuple[float, go.Figure]:
    """Return the autocorrelation of the signal's strength about one beat later, and its picture."""
    strength = np.nan_to_num(moving_mean(np.abs(filtered.data[0]), filtered.fs, _SOUND_S))
    strength = strength - strength.mean()
    products = signal.correlate(strength, strength)[len(strength) - 1 :][: round(_LAGS_S * filtered.fs)]
    lags_s, correlation = np.arange(len(products)) / filtered.fs, products / products[0]
    peak = int(np.where((lags_s > _ONE_BEAT_S[0]) & (lags_s < _ONE_BEAT_S[1]), correlation, -1).argmax())
    plot = Plot("Shift (s)", ["Correlation"], height=300)
    plot.line(lags_s, correlation, width=2)
    plot.dots(lags_s[[peak]], correlation[[peak]], "One beat later", ORANGE, size=11, symbol="diamond")
    plot.y_axis(range=[-0.6, 1.05])
    return float(correlation[peak]), plot.figure()


def majority_right(each: float, voters: Floats) -> Floats:
    """Return the chance that most of an odd number of independent voters are right."""
    return stats.binom.sf(voters // 2, voters, each)


def voting(each: float, hopeless: float) -> go.Figure:
    """Draw how a vote helps, and how little it does for people whose every segment misleads."""
    voters = np.arange(1.0, 22, 2)
    plot = Plot("Voting segments", ["Recordings judged right"], height=300)
    plot.line(voters, majority_right(each, voters), "Mistakes are independent", width=2.5)
    others = min(each / (1 - hopeless), 1)
    plot.line(
        voters,
        (1 - hopeless) * majority_right(others, voters),
        "Some people always mislead",
        ORANGE,
        dash="dash",
        width=2.5,
    )
    plot.y_axis(tickformat=".0%", range=[0.45, 1.02])
    plot.x_axis(tickvals=voters)
    return plot.figure()


def ppv(sensitivity: float, specificity: float, prevalence: Floats) -> Floats:
    """Return the share of positive results that are true, by Bayes' rule."""
    true = sensitivity * prevalence
    return true / (true + (1 - specificity) * (1 - prevalence))


def ppv_by_prevalence(sensitivity: Score, alarms: Score, chosen: float) -> go.Figure:
    prevalence = np.geomspace(0.001, 0.6, 80)
    plot = Plot("People who have AF (%)", ["Alarms that are true (PPV)"], height=320)
    plot.line(100 * prevalence, ppv(sensitivity.low, 1 - alarms.high, prevalence), width=0, hoverinfo="skip")
    best = ppv(sensitivity.high, 1 - alarms.low, prevalence)
    plot.line(
        100 * prevalence,
        best,
        "From the ends of the 95% intervals",
        width=0,
        fill="tonexty",
        fillcolor=faint(BLUE, 0.2),
    )
    plot.line(100 * prevalence, ppv(sensitivity.value, 1 - alarms.value, prevalence), "As measured", width=2.5)
    here = np.array([chosen])
    plot.dots(100 * here, ppv(sensitivity.value, 1 - alarms.value, here), colour=ORANGE, size=13, symbol="diamond")
    plot.x_axis(type="log", tickvals=[0.1, 0.3, 1, 3, 10, 30])
    plot.y_axis(tickformat=".0%", range=[0, 1.02])
    return plot.figure()


def mistakes(percentages: dict[str, dict[str, float]]) -> go.Figure:
    """Draw shares of wrong beats as bars, a colour for each way of testing."""
    plot = Plot("", ["Beats (%)"], height=300)
    for (name, values), colour in zip(percentages.items(), (GREY, ORANGE), strict=True):
        labels = [f"{value:.1f}%" for value in values.values()]
        marker = {"color": colour}
        plot.add(
            "bar",
            name,
            x=list(values),
            y=list(values.values()),
            text=labels,
            textposition="outside",
            cliponaxis=False,
            marker=marker,
        )
    return plot.figure()
