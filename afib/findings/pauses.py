"""Three seconds or more without a beat. A waveform must show a still heart, not just that no beat was found."""

from collections.abc import Callable

import numpy as np

from afib.beats import qrs
from afib.beats.ecg import EcgBeats
from afib.beats.motion import MotionBeats
from afib.common import spans
from afib.common.arrays import Floats, Mask
from afib.common.spans import Spans
from afib.dsp import filters, movement
from afib.dsp.windows import windows
from afib.findings.finding import Finding
from afib.recording import Beats, Recording

PAUSE_S = 3.0
_LONGEST_S = 60.0  # in an interval file, anything longer is lost signal
_AFTER_S, _BEFORE_S = 0.65, 0.3  # the end of the last beat and the start of the next are not the pause
_NEIGHBOURS = 8  # beats on each side, which give the size of a beat and of the noise
# The largest swing in a pause, against a beat's. P waves may carry on, as in heart block.
_ECG_STEEPNESS, _ECG_SWING, _CHEST_STRENGTH = 0.35, 0.6, 0.6
_A_BEAT = 0.7  # in another lead
_SWAMPED = 1.3  # beats' heights that the baseline may move; an overloaded amplifier shows no beat either
_NOISY = 0.1  # of a beat's steepness
_WHOLE_HZ = (1, 30)
_SOUND_S = 0.1
_DEAD = 0.1  # of the noise between beats: a lead that has come off is quieter than a body
_CLEAR = 0.55  # of the usual contrast of chest beats; the search fills a pause with fainter ones


def _finding(start_s: float, end_s: float, doubt: str = "") -> Finding:
    return Finding("pause", float(start_s), float(end_s), f"No heartbeat for {end_s - start_s:.1f} s.{doubt}")


def in_intervals(beats: Beats, unbroken: Mask) -> list[Finding]:
    """Return the long intervals among those that the file does not mark as gaps."""
    rr_s = np.diff(beats.times_s)
    doubt = " This may be a pause or lost signal: intervals alone cannot tell."
    long = unbroken & (rr_s >= PAUSE_S - 1e-6) & (rr_s <= _LONGEST_S)
    return [_finding(start_s, end_s, doubt) for start_s, end_s in beats.intervals[long]]


def in_ecg(found: EcgBeats, judged: Beats, recording: Recording) -> list[Finding]:
    """Return the stretches after a clear beat in which no lead shows a complex."""

    chosen = recording.channels.index(found.filtered.channels[0])

    def still(stretch: slice, around: slice, beats_s: Floats) -> bool:
        raw = recording.data[chosen, around]
        if not np.ptp(raw[stretch]) < _SWAMPED * _ptp_at_beats(raw, beats_s, recording.fs):
            return False
        leads = np.array([_activity(lead[around], recording.fs, stretch, beats_s) for lead in recording.data])
        return bool((leads[chosen] < (_ECG_STEEPNESS, _ECG_SWING)).all() and not (leads[:, 0] > _A_BEAT).any())

    return _still(found.times_s, judged, recording.span_s[1], recording.fs, still)


def _activity(raw: Floats, fs: float, stretch: slice, beats_s: Floats) -> Floats:
    """Return a lead's steepest and largest swing in the stretch, against its beats'.

    They are NaN for a lead that cannot say, being missing, dead or too noisy.
    """
    steep, wide = (np.abs(filters.band_pass(raw, fs, *band_hz)) for band_hz in (qrs.STEEP_HZ, _WHOLE_HZ))
    beat = np.array([_at_beats(size, beats_s, fs) for size in (steep, wide)])
    usual_noise = np.median(np.nan_to_num(np.delete(steep, stretch)))
    if not _DEAD * usual_noise < np.median(steep[stretch]) < _NOISY * beat[0]:
        return np.full(2, np.nan)
    return np.array([steep[stretch].max(), wide[stretch].max()]) / beat


def in_motion(found: MotionBeats, judged: Beats) -> list[Finding]:
    """Return the stretches between clear beats in which the chest makes no sound like a beat's."""
    if not judged.trusted.any():
        return []
    fs = found.filtered.fs
    clear_s = found.times_s[found.contrast > _CLEAR * np.median(found.contrast[:-1][judged.trusted])]

    def still(stretch: slice, around: slice, beats_s: Floats) -> bool:
        piece = filters.Filtered(found.filtered.data[:, around], fs, found.filtered.channels)
        strength = movement.strength(movement.balanced(piece), fs, _SOUND_S)
        return bool(strength[stretch].max() < _CHEST_STRENGTH * _at_beats(strength, beats_s, fs))

    # A phone that is lifted off the chest also goes quiet, so here the beats must come back.
    return _still(clear_s, judged, clear_s[-1], fs, still) if len(clear_s) else []


def _at_beats(size: Floats, beats_s: Floats, fs: float) -> float:
    peaks = np.minimum(np.round(beats_s * fs).astype(int), len(size) - 1)
    return float(np.median(qrs.heights(np.nan_to_num(size), peaks, fs)))


def _ptp_at_beats(raw: Floats, beats_s: Floats, fs: float) -> float:
    peaks = np.minimum(np.round(beats_s * fs).astype(int), len(raw) - 1)
    return float(np.median(np.ptp(np.nan_to_num(windows(raw, peaks, *qrs.COMPARED_S, fs)), axis=1)))


def _still(
    beats_s: Floats, judged: Beats, end_s: float, fs: float, still: Callable[[slice, slice, Floats], bool]
) -> list[Finding]:
    """Ask `still` of each long wait for a beat that has trusted beats beside it.

    It is given the samples around the wait, and, counted from their start, the wait itself and the beats.
    """
    waits: Spans = np.column_stack((beats_s, np.r_[beats_s[1:], end_s][: len(beats_s)]))
    long = np.flatnonzero(np.diff(waits)[:, 0] >= PAUSE_S)
    found = []
    for index in long[spans.covered(judged.readable, waits[long] + np.array([-PAUSE_S, PAUSE_S])) > 0]:
        (start_s, stop_s), near_s = waits[index], beats_s[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS + 1]
        near_s = near_s[(near_s > start_s - _LONGEST_S) & (near_s < stop_s + _LONGEST_S)]
        first = max(round((near_s[0] - 1) * fs), 0)
        stretch = slice(round((start_s + _AFTER_S) * fs) - first, round((stop_s - _BEFORE_S) * fs) - first)
        if still(stretch, slice(first, round((max(near_s[-1], stop_s) + 1) * fs)), near_s - first / fs):
            ends = index == len(beats_s) - 1
            found.append(
                _finding(start_s, stop_s, " The recording ends there: a lead may have come off." if ends else "")
            )
    return found
