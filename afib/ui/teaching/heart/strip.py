"""A few simulated beats that can be played in a loop, as `script/types.js` describes them."""

from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np

from afib.common.arrays import Floats
from afib.simulate import simulate, waveforms
from afib.simulate.scenario import RHYTHM_NAMES
from afib.ui.teaching.heart import cycle
from afib.ui.teaching.heart.cycle import Beat, Rhythm

_FS = 250
_SIMULATED_S = 600
_MAX_STRIP_S = 3.6  # so that the waves of a beat have room for their labels
_RATES_BPM = {"sinus": 62, "af": 75}
_BEAT_COUNTS = {"sinus": 3, "af": 4}
_LEAD_IN_S = 0.28  # from the strip's start to the first R peak: before the sinus node fires
_MIN_RR_S = 0.62  # so that each phase ends before the next beat begins
_MIN_FIRST_RR_S = 0.72  # so that the beat before the strip has ended
_MIN_LAST_RR_S = 0.88  # so that the ventricles have filled when the loop closes
_SUMMARIES = {
    "sinus": "The sinus node starts every beat: the atria contract, then the ventricles, at a steady pace.",
    "af": "The atria quiver with chaotic impulses; the AV node passes some at random, so the beats come irregularly.",
}


@cache
def describe(rhythm: Rhythm) -> dict[str, Any]:
    """Return the traces, beats, phases and keyframes of a rhythm. Times are in seconds from the strip's start."""
    scenario: dict[str, Any] = {"rhythm": rhythm, "rate_bpm": _RATES_BPM[rhythm], "fs": _FS, "duration_s": _SIMULATED_S}
    ecg, chest = (simulate(signal=signal, noise=0.2, breathing=0, **scenario) for signal in ("ecg", "mcg"))
    assert ecg.reference is not None
    r_peaks_s = _choose_r_peaks(ecg.reference.beats_s, _BEAT_COUNTS[rhythm])
    start, end = (round((r_peak_s - _LEAD_IN_S) * _FS) for r_peak_s in r_peaks_s[[1, -1]])
    r_peaks_s = r_peaks_s - start / _FS
    beats = [_time_beat(rhythm, *r_peaks_s[index : index + 3]) for index in range(_BEAT_COUNTS[rhythm])]
    keyframes: dict[str, cycle.Keyframes] = defaultdict(list)
    for beat in beats:
        for part, course in cycle.list_keyframes(beat).items():
            keyframes[part] += course
    if rhythm == "af":
        keyframes["avNodeBlocks"] = cycle.draw_blocked_impulses((end - start) / _FS, np.random.default_rng(0))
    return {
        "rhythm": rhythm,
        "name": RHYTHM_NAMES[rhythm],
        "summary": _SUMMARIES[rhythm],
        "durationS": (end - start) / _FS,
        "ecg": _centre(ecg.data[0, start:end]),
        "chest": _centre(chest.data[chest.channels.index("acc_z"), start:end]),
        "beats": [_describe_beat(beat) for beat in beats],
        "phases": [
            {"startS": phase.start_s, "stillS": phase.still_s, "name": phase.name, "sentence": phase.sentence}
            for beat in beats
            for phase in cycle.list_phases(beat)
        ],
        "keyframes": dict(keyframes),
    }


def _choose_r_peaks(r_peaks_s: Floats, count: int) -> Floats:
    """Return the run of beats whose intervals differ most from each other, with one more beat on each side."""
    runs_s = np.lib.stride_tricks.sliding_window_view(r_peaks_s, count + 2)
    rr_s = np.diff(runs_s)
    fits = (rr_s.min(axis=1) >= _MIN_RR_S) & (rr_s[:, 0] >= _MIN_FIRST_RR_S) & (rr_s[:, -1] >= _MIN_LAST_RR_S)
    fits &= rr_s[:, 1:].sum(axis=1) <= _MAX_STRIP_S
    smallest_difference_s = np.diff(np.sort(rr_s[:, 1:-1])).min(axis=1)
    return runs_s[fits][smallest_difference_s[fits].argmax()]


def _time_beat(rhythm: Rhythm, previous_r_peak_s: float, r_peak_s: float, next_r_peak_s: float) -> Beat:
    preceding_rr_s = r_peak_s - previous_r_peak_s
    p_wave_s, qrs_s, t_wave_s = (
        (r_peak_s + start_s, r_peak_s + end_s) for start_s, end_s in waveforms.locate_ecg_waves(preceding_rr_s)
    )
    return Beat(
        p_wave_s=p_wave_s if rhythm == "sinus" else None,
        qrs_s=qrs_s,
        t_wave_s=t_wave_s,
        r_peak_s=r_peak_s,
        outflow_opens_s=r_peak_s + waveforms.AORTIC_OPENING_S,
        outflow_closes_s=r_peak_s + float(waveforms.compute_aortic_closing_s(np.array(preceding_rr_s))),
        next_r_peak_s=next_r_peak_s,
    )


def _describe_beat(beat: Beat) -> dict[str, float | None]:
    return {
        "pWaveS": sum(beat.p_wave_s) / 2 if beat.p_wave_s else None,
        "rPeakS": beat.r_peak_s,
        "tWaveS": sum(beat.t_wave_s) / 2,
        "firstSoundS": beat.inflow_closes_s,
        "secondSoundS": beat.outflow_closes_s,
    }


def _centre(samples: Floats) -> list[float]:
    """Return the samples around their median, with the largest at 1 or -1."""
    centred = samples - np.median(samples)
    return (centred / np.abs(centred).max()).round(3).tolist()
