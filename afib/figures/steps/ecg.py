"""The pictures of the ECG methods' steps. `period_label` says, for the legend, which strip is shown."""

from collections.abc import Callable
from typing import Any

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, Ints
from afib.common.spans import Span, Spans
from afib.features.ecg.strips import MedianBeat
from afib.features.poincare import BIN_MS, MAX_BINNED_CHANGE_MS, ORIGIN_HALF_WIDTH_MS, AfEvidence, HankelMap
from afib.features.table import StripResults
from afib.figures.plot import BLUE, GREEN, GREY, Plot, format_axis_title, is_in_view, with_opacity
from afib.figures.steps.choice import choose_default_segment, choose_segment
from afib.figures.strip_samples import find_nearest_segment, restore_polarity
from afib.findings.flutter import AtrialWaves
from afib.recording import Recording

_ATRIAL_VIEW_S = 5.0  # of the middle of a searched window


def draw_nearest_strip(
    result: StripResults, default: StripResults | None, recording: Recording, view: Span
) -> list[Plot]:
    """Draw the result of the strip that is nearest to the view."""
    drawers: dict[type, tuple[Callable[[Any, str], Plot], Callable[[Plot, Any, str], None]]] = {
        MedianBeat: (_draw_median_beat, _add_default_median_beat),
        AfEvidence: (_draw_af_evidence, _add_default_af_evidence),
        HankelMap: (_draw_hankel_map, _add_default_hankel_map),
    }
    index, period_label = choose_segment(result.spans, view)
    draw_strip, add_default = drawers[type(result.results[index])]
    plot = draw_strip(result.results[index], period_label)
    if default:
        default_index, name = choose_default_segment(default.spans, result.spans[index])
        add_default(plot, default.results[default_index], name)
    return [plot]


def _draw_median_beat(beat: MedianBeat, period_label: str) -> Plot:
    """Draw the median beat in its quartiles, with the window in which a P wave belongs."""
    lags_ms = 1000 * beat.lags_s
    to_percent = 100 / beat.qrs_amplitude
    plot = Plot("Time from the R peak (ms)", ["Height (% of QRS), turned upright"], height=300)
    plot.add_line(lags_ms, to_percent * beat.lower_quartile, width=0, hoverinfo="skip")
    fill: dict[str, Any] = {"fill": "tonexty", "fillcolor": with_opacity(BLUE, 0.25)}
    plot.add_line(lags_ms, to_percent * beat.upper_quartile, "Middle half of the beats", width=0, **fill)
    plot.add_line(lags_ms, to_percent * beat.median, f"Median beat, {period_label}", width=2.2)
    plot.shade(1000 * spans.from_pairs([beat.p_window_s]), "P-wave window", GREEN)
    return plot


def _add_default_median_beat(plot: Plot, beat: MedianBeat, name: str) -> None:
    plot.add_default_line(1000 * beat.lags_s, 100 * beat.median / beat.qrs_amplitude, name)
    plot.add_default_edges((1000 * beat.p_window_s[0], 1000 * beat.p_window_s[1]), "window")


def _find_wave_crests_s(times_s: Floats, samples: Floats, period_s: float, view: Span) -> Floats:
    """Return the crests, within the view, of the sinusoid of this period that fits the samples best."""
    fourier_coefficient = np.nansum((samples - np.nanmean(samples)) * np.exp(2j * np.pi * times_s / period_s))
    phase_cycles = np.angle(fourier_coefficient) / (2 * np.pi)
    cycles = np.arange(np.ceil(view[0] / period_s - phase_cycles), view[1] / period_s - phase_cycles)
    return period_s * (phase_cycles + cycles)


def _cut_atrial_signal(waves: AtrialWaves, lead_index: int, span_s: Span) -> tuple[Floats, Floats, Spans]:
    """Return a lead's times and samples with a gap for each QRS complex, and those gaps."""
    lead, (start_s, end_s) = waves.leads.traces[lead_index], span_s
    indices = np.arange(round(start_s * lead.fs), min(round(end_s * lead.fs), lead.data.shape[1]))
    times_s = indices / lead.fs
    nearby_beats_s = waves.beats.times_s[is_in_view(waves.beats.times_s, (start_s - 1, end_s + 1))]
    qrs_spans = nearby_beats_s[:, None] + np.array(waves.leads.qrs_bounds_s)
    samples = restore_polarity(lead.data[0, indices], lead.inverted)
    return times_s, np.where(spans.contain(qrs_spans, times_s), np.nan, samples), qrs_spans


def draw_atrial_waves(waves: AtrialWaves, default: AtrialWaves | None, recording: Recording, view: Span) -> list[Plot]:
    """Draw the lead that shows the atria best. Of flutter in view, draw the clearest part, with a tick a wave."""
    if not len(waves.spans):
        return []
    overlaps_view = spans.overlap_s(spans.from_pairs([view]), waves.spans) > 0
    margins = np.where(overlaps_view, waves.margin, -np.inf)
    window = int(margins.argmax()) if margins.max() > 0 else find_nearest_segment(waves.spans, view)
    window_start_s, window_end_s = waves.spans[window]
    start_s = max(window_start_s, (window_start_s + window_end_s - _ATRIAL_VIEW_S) / 2)
    end_s = min(window_end_s, (window_start_s + window_end_s + _ATRIAL_VIEW_S) / 2)
    times_s, samples, qrs_spans = _cut_atrial_signal(waves, waves.lead_index[window], (start_s, end_s))

    lead_name = waves.leads.names[waves.lead_index[window]]
    plot = Plot.over_time((start_s, end_s), [format_axis_title(lead_name, recording.unit(lead_name))], height=210)
    plot.add_line(times_s, samples, width=1.8)
    if default and lead_name in default.leads.names:
        plot.add_default_line(*_cut_atrial_signal(default, default.leads.names.index(lead_name), (start_s, end_s))[:2])
    plot.shade(qrs_spans, "QRS taken out")
    if waves.margin[window] > 0 and np.isfinite(samples).any():
        period_s = waves.period_s[window]
        crests_s = _find_wave_crests_s(times_s, samples, period_s, (start_s, end_s))
        y = np.full(len(crests_s), np.nanmax(samples) + 0.15 * (np.nanmax(samples) - np.nanmin(samples)))
        plot.add_markers(crests_s, y, f"A wave every {1000 * period_s:.0f} ms", GREEN, size=8, symbol="triangle-down")
    return [plot]


def _draw_af_evidence(evidence: AfEvidence, period_label: str) -> Plot:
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
    plot.add_markers(*_clip_changes_ms(evidence), f"{period_label}: {formula}", with_opacity(BLUE, 0.75), size=7)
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
    return plot


def _add_default_af_evidence(plot: Plot, evidence: AfEvidence, name: str) -> None:
    plot.add_default_markers(*_clip_changes_ms(evidence), f"{name}: AFEv {evidence.value}")


def _clip_changes_ms(evidence: AfEvidence) -> tuple[Floats, Floats]:
    """Return each previous change and each change, with the largest moved to just inside the plot's edge."""
    limit_ms = MAX_BINNED_CHANGE_MS - 10
    return np.clip(evidence.previous_ms, -limit_ms, limit_ms), np.clip(evidence.current_ms, -limit_ms, limit_ms)


def _draw_hankel_map(hankel_map: HankelMap, period_label: str) -> Plot:
    """Draw where each eigenvector's Fourier transform is not zero: at one frequency, and at its mirror image."""
    count = len(hankel_map.frequencies)
    plot = Plot("Eigenvector, by ascending eigenvalue", ["Frequency (cycles a strip)"], height=400)
    # The two diagonals, as one line with a break.
    plot.add_line([0, count, np.nan, 0, count], [0, count, np.nan, count, 0], colour=GREY, dash="dash", width=1)
    name = f"{period_label}: HankDist {hankel_map.distance:.2f}"
    plot.add_markers(*_locate_frequencies(hankel_map), name, size=7, symbol="square")
    plot.update_x_axis(constrain="domain")
    plot.update_y_axis(scaleanchor="x", constrain="domain")
    return plot


def _add_default_hankel_map(plot: Plot, hankel_map: HankelMap, name: str) -> None:
    plot.add_default_markers(*_locate_frequencies(hankel_map), f"{name}: HankDist {hankel_map.distance:.2f}")


def _locate_frequencies(hankel_map: HankelMap) -> tuple[Ints, Ints]:
    """Return each eigenvector's number and frequency, and then its number and that frequency's mirror image."""
    count = len(hankel_map.frequencies)
    frequencies = np.concatenate((hankel_map.frequencies, (count - hankel_map.frequencies) % count))
    return np.tile(np.arange(1, count + 1), 2), frequencies
