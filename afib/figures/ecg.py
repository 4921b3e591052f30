"""The pictures of the ECG methods' steps."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from afib.common import spans
from afib.features.ecg import p_wave
from afib.features.ecg.strips import MedianBeat
from afib.features.poincare import BIN_MS, ORIGIN_MS, REACH_MS, AfEvidence, HankelMap
from afib.figures.plot import BLUE, GREEN, GREY, Plot, faint, in_view, titled
from afib.findings.flutter import AtrialWaves

_WAVES_S = 5.0


def median_beat(beat: MedianBeat, when: str) -> go.Figure:
    """Draw the median beat in its quartiles, with the window in which a P wave belongs."""
    lags_ms, scale = 1000 * beat.lags_s, 100 / beat.size
    plot = Plot("Time from the R peak (ms)", ["Height (% of QRS), turned upright"], height=300)
    plot.line(lags_ms, scale * beat.low, width=0, hoverinfo="skip")
    plot.line(
        lags_ms, scale * beat.high, "Middle half of the beats", width=0, fill="tonexty", fillcolor=faint(BLUE, 0.25)
    )
    plot.line(lags_ms, scale * beat.median, f"Median beat, {when}", width=2.2)
    plot.shade(1000 * spans.of([p_wave.WINDOW_S]), "P-wave window", GREEN)
    return plot.figure()


def atrial_waves(waves: AtrialWaves, window: int, unit: str) -> go.Figure:
    """Draw the lead that shows the atria best, with a gap for each QRS complex; in flutter, with a tick a wave."""
    lead, (start_s, end_s) = waves.leads.each[waves.lead[window]], waves.spans[window]
    start_s, end_s = max(start_s, (start_s + end_s - _WAVES_S) / 2), min(end_s, (start_s + end_s + _WAVES_S) / 2)
    places = np.arange(round(start_s * lead.fs), min(round(end_s * lead.fs), lead.data.shape[1]))
    times_s, x = places / lead.fs, lead.data[0, places] * (-1 if lead.inverted else 1)
    near_s = waves.beats.times_s[in_view(waves.beats.times_s, (start_s - 1, end_s + 1))]
    complexes = near_s[:, None] + np.array(waves.leads.complex_s)
    x = np.where(spans.contain(complexes, times_s), np.nan, x)
    plot = Plot.over_time((start_s, end_s), [titled(lead.channels[0], unit)], height=210)
    plot.line(times_s, x, width=1.8)
    plot.shade(complexes, "QRS taken out")
    if waves.margin[window] > 0 and np.isfinite(x).any():
        period_s = waves.period_s[window]
        phase = np.angle(np.nansum((x - np.nanmean(x)) * np.exp(2j * np.pi * times_s / period_s))) / (2 * np.pi)
        ticks_s = period_s * (phase + np.arange(np.ceil(start_s / period_s - phase), end_s / period_s - phase))
        above = np.full(len(ticks_s), np.nanmax(x) + 0.15 * (np.nanmax(x) - np.nanmin(x)))
        plot.dots(ticks_s, above, f"A wave every {1000 * period_s:.0f} ms", GREEN, size=8, symbol="triangle-down")
    return plot.figure()


def af_evidence(evidence: AfEvidence, when: str) -> go.Figure:
    """Draw the ΔRR plot on the grid of bins that AFEv counts."""
    plot = Plot(
        "Previous change of interval (ms)", ["Change of interval (ms)"], height=400, x_range=(-REACH_MS, REACH_MS)
    )
    name = f"{when}: AFEv {evidence.value} = {evidence.irregularity} − {evidence.origin} − 2 × {evidence.premature}"
    x, y = np.clip((evidence.previous_ms, evidence.current_ms), -REACH_MS + 10, REACH_MS - 10)
    plot.dots(x, y, name, faint(BLUE, 0.75), size=7)
    plot.line(ORIGIN_MS * np.array([-1, 1, 1, -1, -1]), ORIGIN_MS * np.array([-1, -1, 1, 1, -1]), colour=GREEN)
    grid: dict[str, Any] = {
        "minor": {"dtick": BIN_MS, "showgrid": True, "gridcolor": faint(GREY, 0.15)},
        "dtick": 200,
        "showgrid": True,
        "constrain": "domain",
    }
    plot.x_axis(**grid)
    plot.y_axis(**grid, range=[-REACH_MS, REACH_MS], scaleanchor="x")
    return plot.figure()


def hankel_map(found: HankelMap, when: str) -> go.Figure:
    """Draw where each eigenvector's Fourier transform is not zero."""
    count = len(found.frequencies)
    columns = np.arange(1, count + 1)
    plot = Plot("Eigenvector, by ascending eigenvalue", ["Frequency (cycles a strip)"], height=400)
    plot.line([0, count, np.nan, 0, count], [0, count, np.nan, count, 0], colour=GREY, dash="dash", width=1)
    rows = np.r_[found.frequencies, (count - found.frequencies) % count]
    plot.dots(np.tile(columns, 2), rows, f"{when}: HankDist {found.distance:.2f}", size=7, symbol="square")
    plot.x_axis(constrain="domain")
    plot.y_axis(scaleanchor="x", constrain="domain")
    return plot.figure()
