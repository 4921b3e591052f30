"""The pictures of the ECG methods' steps. `period_label` says, for the legend, which strip is shown."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.features.ecg import p_wave
from afib.features.ecg.strips import MedianBeat
from afib.features.poincare import BIN_MS, MAX_BINNED_CHANGE_MS, ORIGIN_HALF_WIDTH_MS, AfEvidence, HankelMap
from afib.figures.plot import BLUE, GREEN, GREY, Plot, format_axis_title, is_in_view, with_opacity
from afib.figures.strip_samples import restore_polarity
from afib.findings.flutter import AtrialWaves

_ATRIAL_VIEW_S = 5.0  # of the middle of a searched window


def draw_median_beat(beat: MedianBeat, period_label: str) -> go.Figure:
    """Draw the median beat in its quartiles, with the window in which a P wave belongs."""
    lags_ms = 1000 * beat.lags_s
    to_percent = 100 / beat.qrs_amplitude
    plot = Plot("Time from the R peak (ms)", ["Height (% of QRS), turned upright"], height=300)
    plot.add_line(lags_ms, to_percent * beat.lower_quartile, width=0, hoverinfo="skip")
    fill: dict[str, Any] = {"fill": "tonexty", "fillcolor": with_opacity(BLUE, 0.25)}
    plot.add_line(lags_ms, to_percent * beat.upper_quartile, "Middle half of the beats", width=0, **fill)
    plot.add_line(lags_ms, to_percent * beat.median, f"Median beat, {period_label}", width=2.2)
    plot.shade(1000 * spans.from_pairs([p_wave.WINDOW_S]), "P-wave window", GREEN)
    return plot.to_figure()


def _find_wave_crests_s(times_s: Floats, samples: Floats, period_s: float, view: Span) -> Floats:
    """Return the crests, within the view, of the sinusoid of this period that fits the samples best."""
    fourier_coefficient = np.nansum((samples - np.nanmean(samples)) * np.exp(2j * np.pi * times_s / period_s))
    phase_cycles = np.angle(fourier_coefficient) / (2 * np.pi)
    cycles = np.arange(np.ceil(view[0] / period_s - phase_cycles), view[1] / period_s - phase_cycles)
    return period_s * (phase_cycles + cycles)


def draw_atrial_waves(waves: AtrialWaves, window: int, unit: str) -> go.Figure:
    """Draw the lead that shows the atria best, with a gap for each QRS complex; in flutter, with a tick a wave."""
    lead = waves.leads.traces[waves.lead_index[window]]
    window_start_s, window_end_s = waves.spans[window]
    start_s = max(window_start_s, (window_start_s + window_end_s - _ATRIAL_VIEW_S) / 2)
    end_s = min(window_end_s, (window_start_s + window_end_s + _ATRIAL_VIEW_S) / 2)
    indices = np.arange(round(start_s * lead.fs), min(round(end_s * lead.fs), lead.data.shape[1]))
    times_s = indices / lead.fs
    nearby_beats_s = waves.beats.times_s[is_in_view(waves.beats.times_s, (start_s - 1, end_s + 1))]
    qrs_spans = nearby_beats_s[:, None] + np.array(waves.leads.qrs_bounds_s)
    samples = restore_polarity(lead.data[0, indices], lead.inverted)
    samples = np.where(spans.contain(qrs_spans, times_s), np.nan, samples)

    plot = Plot.over_time((start_s, end_s), [format_axis_title(lead.channels[0], unit)], height=210)
    plot.add_line(times_s, samples, width=1.8)
    plot.shade(qrs_spans, "QRS taken out")
    if waves.margin[window] > 0 and np.isfinite(samples).any():
        period_s = waves.period_s[window]
        crests_s = _find_wave_crests_s(times_s, samples, period_s, (start_s, end_s))
        y = np.full(len(crests_s), np.nanmax(samples) + 0.15 * (np.nanmax(samples) - np.nanmin(samples)))
        plot.add_markers(crests_s, y, f"A wave every {1000 * period_s:.0f} ms", GREEN, size=8, symbol="triangle-down")
    return plot.to_figure()


def draw_af_evidence(evidence: AfEvidence, period_label: str) -> go.Figure:
    """Draw the ΔRR plot on the grid of bins that AFEv counts."""
    plot = Plot(
        "Previous change of interval (ms)",
        ["Change of interval (ms)"],
        height=400,
        x_range=(-MAX_BINNED_CHANGE_MS, MAX_BINNED_CHANGE_MS),
    )
    formula = (
        f"AFEv {evidence.value} = {evidence.irregularity_evidence} − {evidence.origin_count} "
        f"− 2 × {evidence.premature_evidence}"
    )
    x, y = np.clip((evidence.previous_ms, evidence.current_ms), -MAX_BINNED_CHANGE_MS + 10, MAX_BINNED_CHANGE_MS - 10)
    plot.add_markers(x, y, f"{period_label}: {formula}", with_opacity(BLUE, 0.75), size=7)
    plot.add_line(
        ORIGIN_HALF_WIDTH_MS * np.array([-1, 1, 1, -1, -1]),
        ORIGIN_HALF_WIDTH_MS * np.array([-1, -1, 1, 1, -1]),
        colour=GREEN,
    )
    grid: dict[str, Any] = {
        "minor": {"dtick": BIN_MS, "showgrid": True, "gridcolor": with_opacity(GREY, 0.15)},
        "dtick": 200,
        "showgrid": True,
        "constrain": "domain",
    }
    plot.update_x_axis(**grid)
    plot.update_y_axis(**grid, range=[-MAX_BINNED_CHANGE_MS, MAX_BINNED_CHANGE_MS], scaleanchor="x")
    return plot.to_figure()


def draw_hankel_map(hankel_map: HankelMap, period_label: str) -> go.Figure:
    """Draw where each eigenvector's Fourier transform is not zero: at one frequency, and at its mirror image."""
    count = len(hankel_map.frequencies)
    eigenvector_numbers = np.arange(1, count + 1)
    plot = Plot("Eigenvector, by ascending eigenvalue", ["Frequency (cycles a strip)"], height=400)
    # The two diagonals, as one line with a break.
    plot.add_line([0, count, np.nan, 0, count], [0, count, np.nan, count, 0], colour=GREY, dash="dash", width=1)
    frequencies = np.concatenate((hankel_map.frequencies, (count - hankel_map.frequencies) % count))
    name = f"{period_label}: HankDist {hankel_map.distance:.2f}"
    plot.add_markers(np.tile(eigenvector_numbers, 2), frequencies, name, size=7, symbol="square")
    plot.update_x_axis(constrain="domain")
    plot.update_y_axis(scaleanchor="x", constrain="domain")
    return plot.to_figure()
