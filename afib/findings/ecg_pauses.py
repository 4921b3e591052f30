"""Pauses in an ECG, measured against the beats beside them. Where a loose lead looks the same, the text says both."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from afib.beats import qrs
from afib.beats.ecg import ATYPICAL_BEAT_CORRELATION, EcgBeats
from afib.common import spans
from afib.common.arrays import Floats, nearest_index
from afib.common.spans import Spans
from afib.dsp import filters
from afib.dsp.windows import cut_windows
from afib.findings import pauses
from afib.findings.finding import Finding
from afib.findings.pauses import PAUSE, Candidate
from afib.recording import Beats, Recording


@dataclass(frozen=True)
class EcgPauseParameters:
    """When an ECG shows a still heart beside its beats. P waves may carry on, as in heart block."""

    # The fewest typical beats beside a pause that it is measured against. Origin: chosen by hand, not tuned.
    min_typical_beats: int = 2
    # The largest slope in a pause, as a fraction of the QRS complexes' slope. Origin: set on `mitdb`.
    max_relative_slope: float = 0.35
    # The largest amplitude in a pause, as a fraction of the QRS complexes'. Origin: set on `mitdb`.
    max_relative_amplitude: float = 0.6
    # The band in which that amplitude is measured. Origin: chosen by hand.
    amplitude_band_hz: tuple[float, float] = (1, 30)
    # A larger slope in any lead, as a fraction of its QRS complexes' slope, is a beat. Origin: set on `mitdb`.
    max_relative_slope_in_any_lead: float = 0.7
    # How far the unfiltered trace may move, in heights of a beat: an overloaded amplifier shows no beat either.
    # Origin: set on `mitdb`.
    max_relative_range: float = 1.3
    # Only movement within this time counts, so that a slow drift does not. Origin: chosen by hand, as long as an
    # amplifier takes to recover.
    range_window_s: float = 4.0
    # A lead is too noisy with this median slope, as a fraction of the QRS complexes'. Origin: set on `mitdb`.
    max_noise_to_qrs: float = 0.1
    # A lead that has come off can be quieter than a body. With a median slope under this fraction of that around the
    # pause, it may be either. Origin: chosen by hand.
    min_certain_relative_noise: float = 0.1
    # Under this fraction not even the amplifier's own noise is left: the samples were rounded or filled in.
    # Origin: chosen by hand, and tried on simulated pauses laid into the development strips of `wards`.
    min_relative_noise: float = 0.005
    # Such a flat lead was filled in if it lies further than this from the baseline, in heights of a beat.
    # Origin: chosen by hand, not tuned.
    max_flat_offset: float = 0.3
    # It was also filled in if the samples around it have finer steps than this, in heights of a beat: rounding to such
    # steps would leave noise. Origin: chosen by hand, 0.2 µV beside a beat of 1 mV.
    min_rounding_step: float = 2e-4
    # A peak of an atypical shape with less contrast than this may be artefact. Noise reaches about 3, and a beat on
    # the quiet baseline of a pause well over 10. Origin: set on the development people of `wards`.
    min_clear_contrast: float = 6.0
    # A pause reaches across such peaks to a clear beat at most this far away. Origin: chosen by hand, not tuned.
    max_hidden_s: float = 4.0
    # The finding is sure if a pause between beats covers all of it but this. Origin: chosen by hand.
    max_uncovered_s: float = 1.0


ECG_PAUSE = EcgPauseParameters()

_LOOSE_LEAD_CAVEAT = " Either the heart stood still or a lead was loose: the trace cannot tell which."
_ROUNDING_S = 1e-6


class _Activity(NamedTuple):
    """A lead's slope and amplitude in a silence, as fractions of its beats'.

    It is alive if its noise goes on, and flat if it has none at all.
    """

    slope: Floats
    amplitude: Floats
    is_alive: bool
    is_flat: bool
    is_in_range: bool


def find_pauses(
    detected: EcgBeats, assessed: Beats, recording: Recording, still_spans: Spans, wave_spans: Spans
) -> list[Finding]:
    """Return the stretches beside trusted beats in which no lead shows a QRS complex, joined with `still_spans`.

    `wave_spans` hold ventricular waves, which are not to be taken for artefact in a pause.
    """
    main_lead = recording.channels.index(detected.filtered.channels[0])
    lead_order = np.argsort(np.arange(len(recording.channels)) != main_lead, kind="stable")
    all_spans, sure_spans = [spans.from_pairs()], [spans.from_pairs()]
    for candidate in _find_candidates(detected, assessed, recording):
        leads = recording.data[lead_order, candidate.excerpt]
        measured = [
            _measure_activity(lead, recording.fs, candidate)
            for lead in leads
            if np.isfinite(lead[candidate.silence]).any()
        ]
        activities = [activity for activity in measured if activity and not activity.is_flat]
        still_lead = next((activity for activity in activities if activity.is_in_range), None)
        # Unless beats stand on both sides, the electrodes may have been put on late or taken off.
        is_between_beats = not np.isin((candidate.start_s, candidate.end_s), recording.span_s).any()
        if still_lead is not None:
            all_spans.append(_split_at_possible_beats(candidate, still_lead, activities, recording.fs))
            if still_lead.is_alive and is_between_beats:
                sure_spans.append(all_spans[-1])
        elif activities and is_between_beats:  # an overloaded amplifier, which is still until it recovers
            still_spans = still_spans[(still_spans[:, 1] < candidate.start_s) | (still_spans[:, 0] > candidate.end_s)]
        elif is_between_beats and _may_be_rounded_baseline(measured, candidate):
            all_spans.append(spans.from_pairs([(candidate.start_s, candidate.end_s)]))
    # Two pauses that share a beat stay two.
    merged = spans.merge(np.vstack((still_spans, *all_spans)), bridge_s=-qrs.QRS.refractory_s)
    uncovered_s = np.diff(merged)[:, 0] - spans.overlap_s(np.vstack(sure_spans), merged)
    obstacles = spans.merge(np.vstack((merged, wave_spans)))
    findings = []
    for still_s, is_doubtful in zip(merged, uncovered_s > ECG_PAUSE.max_uncovered_s, strict=True):
        start_s, end_s = (_reach_clear_beat(detected, still_s[side], side, obstacles) for side in (0, 1))
        hidden_s = end_s - start_s - (still_s[1] - still_s[0])
        caveat = f" Artefact covers {hidden_s:.1f} s of it, and could hide a beat." if hidden_s > _ROUNDING_S else ""
        findings.append(pauses.make_finding(start_s, end_s, caveat + (_LOOSE_LEAD_CAVEAT if is_doubtful else "")))
        obstacles = spans.merge(np.vstack((obstacles, [start_s, end_s])))
    return findings


def _may_be_rounded_baseline(activities: list[_Activity | None], candidate: Candidate) -> bool:
    """Tell whether every lead lies flat on its baseline. One that steps there, or stays for minutes, has a gap."""
    return (
        bool(activities)
        and candidate.end_s - candidate.start_s <= PAUSE.max_interval_s
        and all(
            activity and activity.is_flat and activity.slope.max() < ECG_PAUSE.max_relative_slope
            for activity in activities
        )
    )


def _reach_clear_beat(detected: EcgBeats, edge_s: float, side: int, obstacles: Spans) -> float:
    """Move a pause's start (`side` 0) or end (1) from a peak that may be artefact out to the nearest clear beat."""
    outward_s = (detected.times_s - edge_s) * (1 if side else -1)
    is_near = (outward_s > -qrs.QRS.refractory_s) & (outward_s <= ECG_PAUSE.max_hidden_s)
    is_typical = detected.template_correlation >= ATYPICAL_BEAT_CORRELATION
    clear = np.flatnonzero(is_near & (is_typical | (detected.contrast >= ECG_PAUSE.min_clear_contrast)))
    if not len(clear):
        return edge_s
    nearest = clear[outward_s[clear].argmin()]
    hidden = np.sort([[edge_s, detected.times_s[nearest]]])
    is_artefact = (
        is_typical[nearest]
        and outward_s[nearest] > qrs.QRS.refractory_s
        and (np.abs(outward_s) < qrs.QRS.refractory_s).any()
        and spans.overlap_s(obstacles, hidden)[0] < _ROUNDING_S
    )
    return float(detected.times_s[nearest]) if is_artefact else edge_s


def _find_candidates(detected: EcgBeats, assessed: Beats, recording: Recording) -> Iterator[Candidate]:
    """Keep only typical beats as neighbours: against artefacts that were taken for beats, real ones look still."""
    for candidate in pauses.find_candidates(detected.times_s, assessed, recording.span_s, recording.fs):
        neighbours = nearest_index(detected.times_s, candidate.neighbours_s + candidate.excerpt.start / recording.fs)
        is_typical = detected.template_correlation[neighbours] >= ATYPICAL_BEAT_CORRELATION
        if is_typical.sum() >= ECG_PAUSE.min_typical_beats:
            yield candidate._replace(neighbours_s=candidate.neighbours_s[is_typical])


def _split_at_possible_beats(
    candidate: Candidate, still_lead: _Activity, activities: list[_Activity], fs: float
) -> Spans:
    """Return the long parts of a candidate in which one lead is still, and no other shows a beat."""
    may_be_beat = (
        (still_lead.slope >= ECG_PAUSE.max_relative_slope)
        | (still_lead.amplitude >= ECG_PAUSE.max_relative_amplitude)
        | np.any([activity.slope > ECG_PAUSE.max_relative_slope_in_any_lead for activity in activities], axis=0)
    )
    beat_spans = spans.from_mask(may_be_beat, fs) + (candidate.excerpt.start + candidate.silence.start) / fs
    pause_spans = spans.complement(beat_spans, candidate.start_s, candidate.end_s)
    return pause_spans[np.diff(pause_spans)[:, 0] >= PAUSE.min_duration_s]


def _measure_activity(lead: Floats, fs: float, candidate: Candidate) -> _Activity | None:
    """Return None for a lead that is partly missing, clearly filled in, or too noisy."""
    slope = np.abs(filters.band_pass(lead, fs, *qrs.QRS_BAND_HZ))
    beat_slope = pauses.measure_beat_height(slope, candidate.neighbours_s, fs)
    noise_around = np.median(np.nan_to_num(np.delete(slope, candidate.silence)))
    noise = np.median(slope[candidate.silence])
    if not noise < ECG_PAUSE.max_noise_to_qrs * beat_slope:
        return None
    amplitude = np.abs(filters.band_pass(lead, fs, *ECG_PAUSE.amplitude_band_hz))
    beat_amplitude = pauses.measure_beat_height(amplitude, candidate.neighbours_s, fs)
    is_alive = bool(noise > ECG_PAUSE.min_certain_relative_noise * noise_around)
    silence = lead[candidate.silence]
    window_samples = round(ECG_PAUSE.range_window_s * fs)
    ranges = ndimage.maximum_filter1d(silence, window_samples) - ndimage.minimum_filter1d(silence, window_samples)
    peaks = pauses.to_samples(candidate.neighbours_s, fs, len(lead))
    beat_range = np.median(np.ptp(np.nan_to_num(cut_windows(lead, peaks, *qrs.TEMPLATE_WINDOW_S, fs)), axis=1))
    is_flat = bool(noise <= ECG_PAUSE.min_relative_noise * noise_around)
    if is_flat:
        offset = np.median(silence) - np.nanmedian(np.delete(lead, candidate.silence))
        step = np.diff(np.unique(lead[np.isfinite(lead)])).min(initial=np.inf)
        if abs(offset) > ECG_PAUSE.max_flat_offset * beat_range or step < ECG_PAUSE.min_rounding_step * beat_range:
            return None
    return _Activity(
        slope[candidate.silence] / beat_slope,
        amplitude[candidate.silence] / beat_amplitude,
        is_alive,
        is_flat,
        is_in_range=bool(ranges.max() < ECG_PAUSE.max_relative_range * beat_range),
    )
