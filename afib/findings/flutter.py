"""Regular atrial waves at 200 to 350 a minute: between the complexes, the trace repeats itself wave after wave.

No median beat is subtracted. In steady flutter the waves keep step with the beats, and would be subtracted with it.

"The flutter development data" are the even-numbered people of `chapman` and `ptbxl`, and `mitdb`.
"""

from dataclasses import dataclass

import numpy as np

from afib.beats import qrs_width
from afib.beats.leads import Leads
from afib.common import privacy, spans
from afib.common.arrays import Floats, Ints, Mask, find_runs
from afib.common.spans import Spans
from afib.common.time_format import format_duration
from afib.features import ragged
from afib.findings.finding import Finding
from afib.findings.wave_correlation import compute_wave_correlation
from afib.recording import Beats


@dataclass(frozen=True)
class FlutterParameters:
    """Which waves are looked for, and when the windows that show them make a finding."""

    # The shortest period of the waves, about 350 a minute. Origin: physiology.
    min_period_s: float = 0.17
    # The periods stay under this one, about 200 a minute. Origin: physiology.
    max_period_s: float = 0.306
    # The step between the periods that are tried. Origin: numerical.
    period_step_s: float = 0.0025
    # Added to a strip's length in windows before rounding, so that a fifth of a window left over gets its own.
    # Origin: chosen by hand.
    window_count_bias: float = 0.3
    # Among this many leads one can match by chance, so the best two are averaged.
    # Origin: set on the flutter development data.
    min_leads_to_average: int = 6
    # How far the periods of neighbouring windows of a run may differ. Origin: set on the flutter development data.
    max_log_period_change: float = 0.08
    # A recording with more windows is long, and gives chance many tries. Origin: set on the flutter development data.
    max_windows_of_short_recording: int = 7
    # Waves in this fraction of the windows are there throughout. Origin: set on the flutter development data.
    min_throughout_fraction: float = 0.9
    # The margin that two windows of a run need, in a long recording that does not show the waves throughout.
    # Origin: set on the flutter development data.
    min_sporadic_margin: float = 0.13
    # The atrial rate is reported to the nearest multiple of this. Origin: chosen by hand, not tuned.
    rate_step_bpm: int = 5


@dataclass(frozen=True)
class ConductionParameters:
    """The correlation that the waves need, by how they would be conducted to the ventricles.

    In fast sinus rhythm the T and P waves can fall in step by chance, and then pass for 3:1 or for slow 2:1 flutter.
    An uneven pulse leaves no such chance.
    """

    # A steady interval lies within this fraction of the median. Origin: set on the flutter development data.
    steady_tolerance: float = 0.06
    # A pulse is steady with this fraction of steady intervals. Origin: set on the flutter development data.
    min_steady_fraction: float = 0.6
    # The fraction by which a steady interval may miss two or three waves. Origin: set on the flutter development data.
    ratio_tolerance: float = 0.04
    # 2:1 flutter with a longer period is slow. Origin: set on the flutter development data.
    max_fast_period_s: float = 0.23
    # More waves than this to a beat are 4:1 conduction or higher. Origin: numerical, halfway between 3 and 4.
    min_high_ratio: float = 3.5
    # The waves by which such an interval may miss a whole number. Origin: set on the flutter development data.
    high_ratio_tolerance_waves: float = 0.15
    # A longer steady interval may be an escape rhythm in heart block, which need not keep step with the waves.
    # Origin: set on the flutter development data.
    min_escape_interval_s: float = 1.3
    # The correlation needed with an uneven pulse. Origin: set on the flutter development data.
    min_correlation_uneven: float = 0.4
    # The correlation needed with fast 2:1 conduction. Origin: set on the flutter development data.
    min_correlation_fast_2_to_1: float = 0.53
    # The correlation needed with slow 2:1 conduction. Origin: set on the flutter development data.
    min_correlation_slow_2_to_1: float = 0.76
    # The correlation needed with 3:1 conduction. Origin: set on the flutter development data.
    min_correlation_3_to_1: float = 0.65
    # The correlation needed with 4:1 conduction or higher. Origin: set on the flutter development data.
    min_correlation_high_ratio: float = 0.52
    # How much more 3:1 and slow 2:1 conduction need if the complexes are broad. Their T wave is large and late, so
    # that it and the P wave fill the time between them like two flutter waves.
    # Origin: set on the flutter development data and the development people of `wards`.
    extra_correlation_if_broad: float = 0.16


FLUTTER = FlutterParameters()
CONDUCTION = ConductionParameters()

# The length that is searched at a time. Origin: clinical convention, the length of a resting ECG.
WINDOW_S = 10.0
_PERIODS_S = np.arange(FLUTTER.min_period_s, FLUTTER.max_period_s, FLUTTER.period_step_s)
_DECIMATION = 2  # every second sample is enough under 40 Hz
_WINDOWS_PER_BLOCK = 256  # bounds the memory


@dataclass(frozen=True, eq=False)
class AtrialWaves:
    """The search in each of `spans`: the likeliest period, and the index of the lead that shows it best.

    `margin` is how far the waves' correlation lies above what flutter needs; minus infinity where no period could
    drive the pulse.
    """

    leads: Leads
    beats: Beats
    spans: Spans
    lead_index: Ints
    period_s: Floats
    margin: Floats


def search_atrial_waves(leads: Leads, beats: Beats, strips: Spans, excluded_spans: Spans) -> AtrialWaves:
    """Search the strips, ten seconds at a time, between the trusted beats and outside the excluded spans."""
    windows = _split_into_windows(strips)
    visible = _mark_visible_samples(leads, beats, excluded_spans)
    is_broad = spans.contain(qrs_width.find_broad_stretches(leads, beats), windows.mean(axis=1))
    best_lead, period_s, margin = np.empty(len(windows), int), np.empty(len(windows)), np.empty(len(windows))
    for first in range(0, len(windows), _WINDOWS_PER_BLOCK):
        block = slice(first, first + _WINDOWS_PER_BLOCK)
        best_lead[block], period_s[block], margin[block] = _search_windows(
            leads, beats, visible, windows[block], is_broad[block]
        )
    return AtrialWaves(leads, beats, windows, best_lead, period_s, margin)


def find_flutter(waves: AtrialWaves) -> list[Finding]:
    """Return the runs of windows with waves of one rate. A single window counts only in a recording under 20 s."""
    has_waves, windows = waves.margin > 0, waves.spans
    is_sporadic = (
        len(windows) > FLUTTER.max_windows_of_short_recording and has_waves.mean() < FLUTTER.min_throughout_fraction
    )
    findings = []
    for start_s, end_s in _find_runs(windows, has_waves, waves.period_s):
        in_run = has_waves & (windows[:, 1] > start_s) & (windows[:, 0] < end_s)
        if is_sporadic and np.sort(waves.margin[in_run])[-2] < FLUTTER.min_sporadic_margin:
            continue
        rate_bpm = round(60 / float(np.median(waves.period_s[in_run])) / FLUTTER.rate_step_bpm) * FLUTTER.rate_step_bpm
        text = f"Regular atrial waves at about {rate_bpm} a minute for {format_duration(end_s - start_s)}"
        clearest_lead = waves.leads.names[np.bincount(waves.lead_index[in_run]).argmax()]
        if len(waves.leads.names) > 1 and privacy.is_standard_name(clearest_lead):
            text += f", clearest in {clearest_lead}"
        findings.append(Finding("flutter", float(start_s), float(end_s), f"{text}."))
    return findings


def _find_runs(windows: Spans, has_waves: Mask, period_s: Floats) -> Spans:
    if has_waves.any() and spans.total_duration_s(windows) < 2 * WINDOW_S:
        return spans.from_pairs([(windows[0, 0], windows[-1, 1])])
    is_near_next = windows[1:, 0] <= windows[:-1, 1] + WINDOW_S
    has_rate_of_next = np.abs(np.diff(np.log(period_s))) < FLUTTER.max_log_period_change
    joins_next = has_waves[:-1] & has_waves[1:] & is_near_next & has_rate_of_next
    run_spans = spans.from_pairs((windows[first, 0], windows[last, 1]) for first, last in find_runs(joins_next))
    return spans.merge(run_spans, bridge_s=WINDOW_S)


def _split_into_windows(strips: Spans) -> Spans:
    """Spread windows evenly over each strip. They may overlap, and a short strip is one short window."""
    windows_by_strip = [spans.from_pairs()]
    for start_s, end_s in strips:
        count = round((end_s - start_s) / WINDOW_S + FLUTTER.window_count_bias)
        starts_s = np.linspace(start_s, max(end_s - WINDOW_S, start_s), count)
        windows_by_strip.append(np.column_stack((starts_s, np.minimum(starts_s + WINDOW_S, end_s))))
    return np.vstack(windows_by_strip)


def _mark_visible_samples(leads: Leads, beats: Beats, excluded_spans: Spans) -> Mask:
    """Mark the decimated samples that lie in trusted intervals, outside the QRS complexes and the excluded spans."""
    fs, sample_count = leads.traces[0].fs / _DECIMATION, leads.traces[0].data[0, ::_DECIMATION].size
    qrs_samples = np.ceil((beats.times_s[:, None] + np.array(leads.qrs_bounds_s)) * fs)
    hidden = spans.to_mask(qrs_samples, sample_count, 1.0) | spans.to_mask(excluded_spans, sample_count, fs)
    return spans.to_mask(beats.trusted_spans, sample_count, fs) & ~hidden


def _search_windows(
    leads: Leads, beats: Beats, visible: Mask, windows: Spans, is_broad: Mask
) -> tuple[Ints, Floats, Floats]:
    """Return each window's best lead, period and margin."""
    fs = leads.traces[0].fs / _DECIMATION
    samples = np.round(windows[:, :1] * fs).astype(int) + np.arange(round(WINDOW_S * fs))
    in_window = samples < np.minimum(windows[:, 1:] * fs, len(visible))
    samples = np.minimum(samples, len(visible) - 1)
    traces = np.array([lead.data[0, ::_DECIMATION][samples] for lead in leads.traces], np.float32)
    lead_correlation = compute_wave_correlation(traces, visible[samples] & in_window, _PERIODS_S, fs)

    leads_to_average = 2 if len(lead_correlation) >= FLUTTER.min_leads_to_average else 1
    correlation = np.sort(lead_correlation, axis=0)[-leads_to_average:].mean(axis=0)
    margin = correlation - _compute_needed_correlation(beats, windows, is_broad, _PERIODS_S)
    window_indices, best_period = np.arange(len(windows)), margin.argmax(axis=1)
    best_lead = lead_correlation[:, window_indices, best_period].argmax(axis=0)
    return best_lead, _PERIODS_S[best_period], margin[window_indices, best_period]


def _compute_needed_correlation(beats: Beats, windows: Spans, is_broad: Mask, periods_s: Floats) -> Floats:
    """Return, by window and period, the correlation that shows flutter; infinite where it could not drive the pulse."""
    rr_s = _gather_intervals_s(beats, windows)
    median_rr_s = ragged.nanmedian(rr_s)[:, None]
    steady_count = (np.abs(rr_s / median_rr_s - 1) < CONDUCTION.steady_tolerance).sum(axis=1)
    is_steady = steady_count >= CONDUCTION.min_steady_fraction * ragged.count_values(rr_s)

    waves_per_beat = median_rr_s / periods_s
    is_2_to_1 = np.abs(waves_per_beat / 2 - 1) < CONDUCTION.ratio_tolerance
    is_3_to_1 = np.abs(waves_per_beat / 3 - 1) < CONDUCTION.ratio_tolerance
    is_in_step = np.abs(waves_per_beat - waves_per_beat.round()) < CONDUCTION.high_ratio_tolerance_waves
    may_be_escape = median_rr_s > CONDUCTION.min_escape_interval_s
    is_high_ratio = (waves_per_beat > CONDUCTION.min_high_ratio) & (is_in_step | may_be_escape)

    needed = np.full(waves_per_beat.shape, np.inf)
    needed[is_2_to_1] = CONDUCTION.min_correlation_slow_2_to_1
    needed[is_3_to_1] = CONDUCTION.min_correlation_3_to_1
    needed[is_broad] += CONDUCTION.extra_correlation_if_broad
    needed[is_2_to_1 & (periods_s <= CONDUCTION.max_fast_period_s)] = CONDUCTION.min_correlation_fast_2_to_1
    needed[is_high_ratio] = CONDUCTION.min_correlation_high_ratio
    needed[~is_steady] = CONDUCTION.min_correlation_uneven
    return needed


def _gather_intervals_s(beats: Beats, windows: Spans) -> Floats:
    """Return a row for each window with the intervals that lie in it. Untrusted ones and the padding are NaN."""
    first_beat, end_beat = np.searchsorted(beats.times_s, windows).T
    indices = first_beat[:, None] + np.arange(max((end_beat - first_beat).max() - 1, 1))
    rr_s = np.append(beats.rr_ms, np.nan).take(indices, mode="clip") / 1000
    return ragged.keep_where(rr_s, indices < end_beat[:, None] - 1)
