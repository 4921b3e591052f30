"""ECG paper, and the pictures of the ECG methods' steps."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp.filters import Filtered
from afib.features.ecg import p_wave
from afib.features.ecg.strips import MedianBeat
from afib.features.poincare import BIN_MS, ORIGIN_MS, REACH_MS, AfEvidence, HankelMap
from afib.figures.plot import BLUE, GREEN, GREY, Plot, faint, in_view, titled
from afib.recording import Recording

MILLIVOLTS = {"V": 1000.0, "mV": 1.0, "µV": 0.001}
_GRID = "#D9534F"


def trace(filtered: Filtered, recording: Recording, view: Span) -> tuple[Floats, Floats, float, float]:
    """Return a strip's times, its millivolts in the recorded polarity, and its paper's middle and half height.

    A lead without a known unit is scaled so that its complexes are about 1 mV tall.
    """
    first = max(int(view[0] * filtered.fs), 0)
    x = filtered.data[0, first : int(view[1] * filtered.fs) + 2] * (-1 if filtered.inverted else 1)
    known = x[np.isfinite(x)]
    low, high = np.percentile(known, (0.2, 99.8)) if len(known) else (0.0, 0.0)
    scale = MILLIVOLTS.get(recording.unit(filtered.channels[0])) or 1.2 / (high - low or 1.0)
    half = float(np.clip(np.ceil(2 * (0.6 * scale * (high - low) + 0.3)) / 2, 1.5, 3))
    return (first + np.arange(len(x))) / filtered.fs, scale * x, round(scale * (low + high)) / 2, half


def paper(filtered: Filtered, recording: Recording, view: Span, beats_s: Floats) -> tuple[Plot, float]:
    """Draw a strip on the grid of 25 mm/s and 10 mm/mV. Returns the plot, and a height for marks."""
    lead, (times_s, millivolts, middle, half) = filtered.channels[0], trace(filtered, recording, view)
    to_mv = recording.unit(lead) in MILLIVOLTS
    plot = Plot(
        "Time (s) · 25 mm/s · 10 mm/mV" if to_mv else "Time (s) · 25 mm/s",
        [titled(lead, "mV" if to_mv else "a.u.")],
        height=int(115 + 75 * half),
        x_range=view,
    )
    plot.line(times_s, millivolts, width=1.3)
    top = middle + half - 0.12
    beats_s = beats_s[in_view(beats_s, view)]
    if len(beats_s):
        plot.dots(beats_s, np.full(len(beats_s), top), "Beat", GREEN, size=8, symbol="triangle-down")
    for axis, box, ticks in ((plot.x_axis, 0.2, 1), (plot.y_axis, 0.5, 0.5)):
        minor = {
            "dtick": box / 5 if ticks == box else box,
            "showgrid": True,
            "gridcolor": faint(_GRID, 0.1 if ticks == box else 0.35),
        }
        axis(dtick=ticks, showgrid=True, gridcolor=faint(_GRID, 0.35), minor=minor, constrain="domain")
    # An axis has two levels of grid, and time needs three: labels each second, large boxes and small ones.
    fine = np.arange(np.ceil(view[0] / 0.04), view[1] / 0.04) * 0.04
    path = "".join(f"M{at_s:.2f},{middle - half}V{middle + half}" for at_s in fine)
    plot.layout["shapes"].append(
        {"type": "path", "path": path, "line": {"color": faint(_GRID, 0.1), "width": 1}, "layer": "below"}
    )
    plot.y_axis(range=[middle - half, middle + half], scaleanchor="x", scaleratio=0.4, ticklabelstep=2, tick0=0)
    return plot, middle - half + 0.12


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
