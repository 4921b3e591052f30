"""Lay runs of one person's real AF into another's ECG. The results are marked as simulated."""

from dataclasses import replace

import numpy as np

from afib.beats.ecg import EcgBeats
from afib.beats.qrs import TEMPLATE_WINDOW_S
from afib.common import spans
from afib.common.spans import Spans
from afib.dsp.windows import cut_windows
from afib.lab import ecg_variants
from afib.recording import Recording

# The first sinus beat after a run comes at least this long after the run's last beat.
_MIN_RECOVERY_S = 0.6


def lay_in_af(host: EcgBeats, donor: EcgBeats, runs: Spans, random: np.random.Generator) -> tuple[Recording, Spans]:
    """Return the host's lead with AF in the runs, and the runs as they were laid, from beat to beat.

    In a run, the host's own complexes come at the donor's intervals, without P waves, over the donor's fibrillatory
    waves. The donor's recording must be longer than each run.
    """
    fs, sinus_s, af_s, af_spans = host.filtered.fs, host.times_s, [], []
    donor_waves = ecg_variants.rebuild_strip(donor, np.empty(0), np.empty(0)).data[0]
    donor_waves = donor_waves * _measure_qrs_amplitude(host) / _measure_qrs_amplitude(donor)
    f_waves = np.zeros(host.filtered.data.shape[1])
    for start_s, end_s in runs:
        start_s = sinus_s[np.abs(sinus_s - start_s).argmin()]
        donor_start_s = random.choice(donor.times_s[donor.times_s <= donor.times_s[-1] - (end_s - start_s)])
        run_s = donor.times_s[donor.times_s > donor_start_s] + start_s - donor_start_s
        run_s = run_s[run_s < end_s]
        sinus_s = sinus_s[(sinus_s <= start_s) | (sinus_s > run_s[-1] + _MIN_RECOVERY_S)]
        start, donor_start, length = (round(time_s * fs) for time_s in (start_s, donor_start_s, run_s[-1] - start_s))
        f_waves[start : start + length] = donor_waves[donor_start : donor_start + length]
        af_s.extend(run_s)
        af_spans.append((start_s, run_s[-1]))
    beats_s = np.union1d(sinus_s, af_s)
    recording = ecg_variants.rebuild_strip(host, sinus_s, beats_s)
    return replace(recording, data=recording.data + f_waves), spans.from_pairs(af_spans)


def _measure_qrs_amplitude(beats: EcgBeats) -> float:
    trace, fs = np.nan_to_num(beats.filtered.data[0]), beats.filtered.fs
    complexes = cut_windows(trace, (beats.times_s * fs).astype(int), *TEMPLATE_WINDOW_S, fs)
    return float(np.median(np.ptp(complexes, axis=1)))
