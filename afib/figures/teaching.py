"""Pictures for the lessons."""

import numpy as np
import plotly.graph_objects as go
from scipy import signal, stats

from afib.common.arrays import Floats
from afib.dsp.filters import Filtered, band_pass, moving_mean
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, with_opacity
from afib.models.model import Score
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate.waveforms import AORTIC_OPENING_S, compute_aortic_closing_s

_MITRAL_CLOSING_S = 0.03  # from the R peak
_ISOVOLUMIC_RELAXATION_S = 0.08  # from the aortic valve's closing to the mitral valve's opening
_ENVELOPE_WINDOW_S = 0.08
_MAX_LAG_S = 3.0
_ONE_BEAT_LAGS_S = (0.65, 1.05)  # around the mean interval of the lesson's simulated heart


def draw_valve_events(ecg: Recording, motion: Recording) -> go.Figure:
    """Draw two simulated beats in the ECG, the SCG and the GCG, with the valves' events marked."""
    assert ecg.reference is not None
    previous_beat_s, beat_s, _, last_beat_s = ecg.reference.beats_s[2:6]
    view = beat_s - 0.25, last_beat_s - 0.25
    axes = dict(zip(MOTION_CHANNELS, band_pass(motion.data, motion.fs, 1, 45), strict=True))
    plot = Plot.over_time(view, ["ECG (mV)", "SCG (m/s²)", "GCG (°/s)"], height=460)
    plot.add_waveform(ecg.data[0], ecg.fs, view, colour=PURPLE, row=0)
    plot.add_waveform(axes["acc_z"], ecg.fs, view, colour=BLUE, row=1)
    plot.add_waveform(np.degrees(axes["gyro_y"]), ecg.fs, view, colour=GREEN, row=2)
    aortic_closing_s = float(compute_aortic_closing_s(np.array(beat_s - previous_beat_s)))
    event_delays_s = {
        "MC": _MITRAL_CLOSING_S,
        "AO": AORTIC_OPENING_S,
        "AC": aortic_closing_s,
        "MO": aortic_closing_s + _ISOVOLUMIC_RELAXATION_S,
    }
    for delay_s in event_delays_s.values():
        plot.add_vertical_line(beat_s + delay_s)
    plot.layout["annotations"] = [
        {"x": beat_s + delay_s, "y": 1, "yref": "paper", "yanchor": "bottom", "text": event, "showarrow": False,
         "xanchor": "right" if event in ("MC", "AC") else "left"}
        for event, delay_s in event_delays_s.items()
    ]  # fmt: skip
    plot.shade(np.array([[beat_s + AORTIC_OPENING_S, beat_s + aortic_closing_s]]), colour=ORANGE)
    return plot.to_figure()


def draw_af_by_age(percent_by_age: dict[int, float], chosen_age: int) -> go.Figure:
    plot = Plot("Age (years)", ["Have AF (%)"], height=240)
    colours = [ORANGE if age == chosen_age else GREY for age in percent_by_age]
    plot.add_trace("bar", x=list(percent_by_age), y=list(percent_by_age.values()), marker={"color": colours})
    return plot.to_figure()


def draw_autocorrelation(filtered: Filtered) -> tuple[float, go.Figure]:
    """Return the autocorrelation of the signal's envelope about one beat later, and its picture."""
    envelope = np.nan_to_num(moving_mean(np.abs(filtered.data[0]), filtered.fs, _ENVELOPE_WINDOW_S))
    envelope = envelope - envelope.mean()
    products = signal.correlate(envelope, envelope)[len(envelope) - 1 :][: round(_MAX_LAG_S * filtered.fs)]
    lags_s, correlation = np.arange(len(products)) / filtered.fs, products / products[0]
    is_one_beat = (lags_s > _ONE_BEAT_LAGS_S[0]) & (lags_s < _ONE_BEAT_LAGS_S[1])
    peak = int(np.where(is_one_beat, correlation, -1).argmax())
    plot = Plot("Shift (s)", ["Correlation"], height=300)
    plot.add_line(lags_s, correlation, width=2)
    plot.add_markers(lags_s[[peak]], correlation[[peak]], "One beat later", ORANGE, size=11, symbol="diamond")
    plot.update_y_axis(range=[-0.6, 1.05])
    return float(correlation[peak]), plot.to_figure()


def compute_majority_accuracy(voter_accuracy: float, voter_counts: Floats) -> Floats:
    """Return the chance that most of an odd number of independent voters are right."""
    return stats.binom.sf(voter_counts // 2, voter_counts, voter_accuracy)


def draw_voting_accuracy(segment_accuracy: float, misleading_fraction: float) -> go.Figure:
    """Draw how a vote helps, and how little it does if every segment misleads in a fraction of the people."""
    voter_counts = np.arange(1.0, 22, 2)
    independent_accuracy = compute_majority_accuracy(segment_accuracy, voter_counts)
    accuracy_in_other_people = min(segment_accuracy / (1 - misleading_fraction), 1)
    dependent_accuracy = (1 - misleading_fraction) * compute_majority_accuracy(accuracy_in_other_people, voter_counts)
    plot = Plot("Voting segments", ["Recordings judged right"], height=300)
    plot.add_line(voter_counts, independent_accuracy, "Mistakes are independent", width=2.5)
    plot.add_line(voter_counts, dependent_accuracy, "Some people always mislead", ORANGE, dash="dash", width=2.5)
    plot.update_y_axis(tickformat=".0%", range=[0.45, 1.02])
    plot.update_x_axis(tickvals=voter_counts)
    return plot.to_figure()


def compute_ppv(sensitivity: float, specificity: float, prevalence: Floats) -> Floats:
    """Return the share of positive results that are true, by Bayes' rule."""
    true_positives = sensitivity * prevalence
    false_positives = (1 - specificity) * (1 - prevalence)
    return true_positives / (true_positives + false_positives)


def draw_ppv_by_prevalence(sensitivity: Score, false_alarms: Score, chosen_prevalence: float) -> go.Figure:
    prevalence = np.geomspace(0.001, 0.6, 80)
    lowest_ppv = compute_ppv(sensitivity.low, 1 - false_alarms.high, prevalence)
    highest_ppv = compute_ppv(sensitivity.high, 1 - false_alarms.low, prevalence)
    measured_ppv = compute_ppv(sensitivity.value, 1 - false_alarms.value, prevalence)
    chosen_ppv = compute_ppv(sensitivity.value, 1 - false_alarms.value, np.array([chosen_prevalence]))
    plot = Plot("People who have AF (%)", ["Alarms that are true (PPV)"], height=320)
    plot.add_line(100 * prevalence, lowest_ppv, width=0, hoverinfo="skip")
    band_name = "From the ends of the 95% intervals"
    plot.add_line(100 * prevalence, highest_ppv, band_name, width=0, fill="tonexty", fillcolor=with_opacity(BLUE, 0.2))
    plot.add_line(100 * prevalence, measured_ppv, "As measured", width=2.5)
    plot.add_markers([100 * chosen_prevalence], chosen_ppv, colour=ORANGE, size=13, symbol="diamond")
    plot.update_x_axis(type="log", tickvals=[0.1, 0.3, 1, 3, 10, 30])
    plot.update_y_axis(tickformat=".0%", range=[0, 1.02])
    return plot.to_figure()


def draw_errors_by_protocol(errors_by_protocol: dict[str, dict[str, float]]) -> go.Figure:
    """Draw the percentage of each kind of wrong beat as bars, with a colour for each of two ways of testing."""
    plot = Plot("", ["Beats (%)"], height=300)
    for (protocol, percent_by_kind), colour in zip(errors_by_protocol.items(), (GREY, ORANGE), strict=True):
        plot.add_trace(
            "bar",
            protocol,
            x=list(percent_by_kind),
            y=list(percent_by_kind.values()),
            text=[f"{percent:.1f}%" for percent in percent_by_kind.values()],
            textposition="outside",
            cliponaxis=False,
            marker={"color": colour},
        )
    return plot.to_figure()
