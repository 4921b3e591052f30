"""Fast ventricular rhythms: waves without complexes, 5 s of broad complexes, or a run of ventricular beats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, find_runs
from afib.common.spans import Span, Spans
from afib.common.time_format import format_duration
from afib.dsp.filters import Filtered
from afib.dsp.windows import compute_row_medians, correlate_rows, cut_windows
from afib.findings import beatless_waves
from afib.findings.finding import Finding
from afib.findings.rate import RATE
from afib.recording import Beats, BeatType


@dataclass(frozen=True)
class BroadComplexParameters:
    """When fast beats are broad."""

    # A complex is cut out this far on each side of its peak. Origin: chosen by hand.
    half_window_s: float = 0.12
    # A narrow one is cut out only this far, which leaves out the T waves. Origin: physiology, half of 120 ms.
    half_narrow_s: float = 0.06
    # A complex is steep where it has this fraction of its largest slope. Origin: set on `mitdb`.
    min_relative_slope: float = 0.22
    # The steep part carries on across a peak or trough this long. Origin: set on `mitdb`.
    max_turn_s: float = 0.022
    # A broad complex is steep for longer than this, as one of 120 ms is. Origin: set on `mitdb`.
    min_steep_s: float = 0.068
    # The mean frequency of a broad complex's slope; narrow ones have 20 to 25 Hz. Origin: set on `mitdb`.
    max_slope_frequency_hz: float = 16.5
    # The median correlation of the complexes with their median; noise stays under it. Origin: set on `mitdb`.
    min_template_correlation: float = 0.85
    # From this rate one lead with broad complexes is enough. Under it most must agree, because in one a P or T wave
    # often joins the complex. Origin: set on the development people of `wards`.
    min_single_lead_bpm: float = 200.0
    # Broad beats whose successive intervals typically differ by more than this fraction are AF with bundle branch
    # block. Origin: set at twice that of the ventricular tachycardias among the development people of `wards`.
    max_relative_change: float = 0.12
    # From this rate they count all the same, since AF over an accessory pathway is as dangerous.
    # Origin: chosen by hand, not tuned.
    min_irregular_bpm: float = 180.0


@dataclass(frozen=True)
class VentricularRunParameters:
    """When ventricular beats in a row are a tachycardia."""

    # The fewest beats. Origin: clinical convention is three; four keep a triplet among the early beats.
    min_beats: int = 4
    # Their mean rate must be over this. Origin: clinical convention.
    min_bpm: float = 100.0
    # A longer interval ends a run. Origin: chosen by hand, not tuned.
    max_rr_s: float = 0.75
    # The trace is disturbed unless over this fraction of a run's intervals is trusted.
    # Origin: set on the development people of `wards`.
    min_trusted_fraction: float = 0.5
    # A run is compared with the other beats within this time. Origin: chosen by hand, not tuned.
    context_s: float = 15.0
    # Their complexes are compared this far to each side of the peak. Origin: physiology, half a narrow complex.
    half_complex_s: float = 0.05
    # In some lead the run's curvature must differ from theirs by this fraction. Origin: set between the 0.2 of fast AF
    # with simulated tall T waves, and the 0.5 of the runs in `mitdb` and the development people of `wards`.
    min_curvature_difference: float = 0.35


BROAD_COMPLEX = BroadComplexParameters()
VENTRICULAR_RUN = VentricularRunParameters()

# The shortest stretch of broad complexes that makes a finding, whatever their type. Origin: chosen by hand, not tuned.
MIN_DURATION_S = 5.0
_BRIDGE_S = 0.5  # joins the pieces of one run, which lie an interval apart


def find_wide_fast(leads: Sequence[Filtered], beats: Beats, wave_spans: Spans, beatless_spans: Spans) -> list[Finding]:
    """Join ventricular waves with the runs of broad or ventricular beats. `beatless_spans` are waves without beats."""
    candidates = np.vstack((wave_spans, _find_broad_runs(leads, beats.times_s), _find_ventricular_runs(leads, beats)))
    return [
        Finding("wide_fast", start_s, end_s, _describe(leads, (start_s, end_s), beats.times_s, beatless_spans))
        for start_s, end_s in spans.merge(candidates, bridge_s=_BRIDGE_S).tolist()
    ]


def _describe(leads: Sequence[Filtered], span_s: Span, beats_s: Floats, beatless_spans: Spans) -> str:
    start_s, end_s = span_s
    duration = format_duration(end_s - start_s)
    run_s = beats_s[np.searchsorted(beats_s, start_s) : np.searchsorted(beats_s, end_s, "right")]
    beatless_s = spans.overlap_s(beatless_spans, spans.from_pairs([span_s]))[0]
    if beatless_s <= (end_s - start_s) / 2 and len(run_s) >= VENTRICULAR_RUN.min_beats:
        bpm = 60 / np.median(np.diff(run_s))
        return f"Broad beats at about {bpm:.0f} bpm for {duration}, as in ventricular tachycardia."
    if per_minute := beatless_waves.measure_regular_rate(leads, span_s):
        rate = f"about {per_minute:.0f} a minute"
        return f"Broad, regular waves at {rate} for {duration}, as in ventricular tachycardia or flutter."
    return f"Fast, uneven waves with no clear beats for {duration}, as in ventricular fibrillation."


def _find_ventricular_runs(leads: Sequence[Filtered], beats: Beats) -> Spans:
    """Return the runs of fast ventricular beats. In a disturbed trace, some lead must show them alike and broad.

    A run needs no such proof if the reader called most of its beats ventricular.
    """
    if beats.types is None:
        return spans.from_pairs()
    is_ventricular = beats.types == BeatType.VENTRICULAR
    is_in_run = is_ventricular[:-1] & is_ventricular[1:] & (np.diff(beats.times_s) <= VENTRICULAR_RUN.max_rr_s)
    runs, other_beats_s = find_runs(is_in_run), beats.times_s[~is_ventricular]
    interval_counts, run_spans = runs[:, 1] - runs[:, 0], beats.times_s[runs]
    is_fast = 60 * interval_counts > VENTRICULAR_RUN.min_bpm * np.diff(run_spans)[:, 0]
    is_typed_by_reader = beats.has_reader_label()

    def looks_ventricular(first: int, last: int) -> bool:
        run_s = beats.times_s[first : last + 1]
        is_trusted = beats.trusted[first:last].mean() > VENTRICULAR_RUN.min_trusted_fraction
        is_clear = is_trusted or any(_vote_on_width(leads, run_s))
        return bool(is_clear) and not _is_like_other_beats(leads, run_s, other_beats_s, if_none=False)

    return spans.from_pairs(
        (beats.times_s[first], beats.times_s[last])
        for first, last in runs[is_fast & (interval_counts + 1 >= VENTRICULAR_RUN.min_beats)]
        if is_typed_by_reader[first : last + 1].mean() > 0.5 or looks_ventricular(first, last)
    )


def _is_like_other_beats(leads: Sequence[Filtered], run_s: Floats, other_beats_s: Floats, *, if_none: bool) -> bool:
    """Tell whether a run has the complexes of the beats around it; `if_none` is the answer if those are too few.

    Curvatures are compared: fast beats ride on T waves, which tilt a complex but hardly bend it.
    """
    limits = VENTRICULAR_RUN
    around = np.searchsorted(other_beats_s, (run_s[0] - limits.context_s, run_s[-1] + limits.context_s))
    usual_s = other_beats_s[slice(*around)]
    if len(usual_s) < limits.min_beats:
        return if_none
    for lead in leads:
        run, usual = (
            compute_row_medians(np.diff(_cut_complexes(lead, times_s, limits.half_complex_s), 2).T)
            for times_s in (run_s, usual_s)
        )
        if np.linalg.norm(run - usual) > limits.min_curvature_difference * np.linalg.norm(usual):
            return False
    return True


def _find_broad_runs(leads: Sequence[Filtered], times_s: Floats) -> Spans:
    """Return the long runs of fast beats that are alike and broad, unless they are AF with bundle branch block."""
    is_fast_pair = times_s[2:] - times_s[:-2] < 2 * 60 / RATE.max_normal_bpm  # two intervals at a time
    broad_spans = []
    for first_pair, end_pair in find_runs(is_fast_pair):
        run_s = times_s[first_pair : end_pair + 2]
        duration_s = run_s[-1] - run_s[0]
        if duration_s < MIN_DURATION_S:
            continue
        # A piece at a time, so that broad beats within a long run of narrow ones are seen.
        for piece_s in np.array_split(run_s, int(duration_s / (MIN_DURATION_S / 2))):
            if _are_broad_in_enough_leads(leads, piece_s):
                broad_spans.append((piece_s[0], piece_s[-1]))
    runs = spans.merge(spans.from_pairs(broad_spans), bridge_s=_BRIDGE_S)
    long_runs = runs[np.diff(runs)[:, 0] >= MIN_DURATION_S]
    return spans.from_pairs(span_s for span_s in long_runs if not _is_conducted_af(leads, times_s, span_s))


def _is_conducted_af(leads: Sequence[Filtered], times_s: Floats, span_s: Floats) -> bool:
    """Tell whether a run of broad beats is irregular, not very fast, and of the same shape as any beats around it."""
    is_in_run = (times_s >= span_s[0]) & (times_s <= span_s[1])
    rr_s = np.diff(times_s[is_in_run])
    return bool(
        np.median(np.abs(np.diff(rr_s))) > BROAD_COMPLEX.max_relative_change * np.median(rr_s)
        and 60 / np.median(rr_s) < BROAD_COMPLEX.min_irregular_bpm
        and _is_like_other_beats(leads, times_s[is_in_run], times_s[~is_in_run], if_none=True)
    )


def _are_broad_in_enough_leads(leads: Sequence[Filtered], beats_s: Floats) -> bool:
    votes = _vote_on_width(leads, beats_s)
    is_very_fast = 60 * (len(beats_s) - 1) >= BROAD_COMPLEX.min_single_lead_bpm * (beats_s[-1] - beats_s[0])
    return sum(votes) > (0 if is_very_fast else len(votes) / 2)


def are_narrow(leads: Sequence[Filtered], beats_s: Floats) -> bool:
    """Tell whether the complexes are sharp in every lead that shows them, as they are beside tall T waves.

    That they are not clearly broad is not enough: those of a ventricular tachycardia can be steep only briefly.
    """
    votes = []
    for lead in leads:
        slopes = np.diff(_cut_complexes(lead, beats_s, BROAD_COMPLEX.half_narrow_s))
        template = compute_row_medians(slopes.T)
        if _are_alike(slopes, template):
            votes.append(not _turns_slowly(template, lead.fs))
    return bool(votes) and all(votes)


def _vote_on_width(leads: Sequence[Filtered], beats_s: Floats) -> list[bool]:
    """Tell whether the complexes are broad, for each lead in which they are alike. The others are noisy or missing."""
    votes = []
    for lead in leads:
        complexes = _cut_complexes(lead, beats_s, BROAD_COMPLEX.half_window_s)
        template = compute_row_medians(complexes.T)
        if _are_alike(complexes, template):
            votes.append(_is_broad(template, lead.fs))
    return votes


def _cut_complexes(lead: Filtered, beats_s: Floats, half_window_s: float) -> Floats:
    peaks = np.round(beats_s * lead.fs).astype(int)
    return np.nan_to_num(cut_windows(lead.data[0], peaks, -half_window_s, half_window_s, lead.fs))


def _are_alike(complexes: Floats, template: Floats) -> bool:
    return bool(np.median(correlate_rows(complexes, template)) > BROAD_COMPLEX.min_template_correlation)


def _is_broad(template: Floats, fs: float) -> bool:
    """Tell whether a complex stays steep for long, and turns slowly. A P or T wave beside it can fake either alone."""
    slope = np.diff(template)
    is_steep = np.abs(slope) >= BROAD_COMPLEX.min_relative_slope * np.abs(slope).max()
    steep_spans = spans.merge(spans.from_mask(is_steep, fs), bridge_s=BROAD_COMPLEX.max_turn_s)
    steepest_s = np.abs(slope).argmax() / fs
    start_s, end_s = steep_spans[np.searchsorted(steep_spans[:, 1], steepest_s, side="right")]
    return bool(end_s - start_s > BROAD_COMPLEX.min_steep_s and _turns_slowly(slope, fs))


def _turns_slowly(slope: Floats, fs: float) -> bool:
    # A signal's mean angular frequency is the standard deviation of its derivative over its own.
    return bool(np.diff(slope).std() * fs < 2 * np.pi * BROAD_COMPLEX.max_slope_frequency_hz * slope.std())
