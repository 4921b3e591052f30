"""Lay a person's real chest beats out on someone else's real intervals. The result is marked as simulated."""

from dataclasses import replace

import numpy as np
from scipy import signal

from afib.common.arrays import Floats, find_runs
from afib.dsp.filters import fill_gaps, resample
from afib.lab.augment import accumulate_intervals
from afib.lab.datasets import AnnotatedBeats
from afib.recording import Beats, Recording, Reference

PHONE_RATE_HZ = 100
# A beat's waveform starts this long before its first heart sound.
_BEFORE_FIRST_SOUND_S = 0.12
_CROSSFADE_S = 0.04
# From the start of a beat's waveform to past the second heart sound.
_SYSTOLE_S = 0.55
_MAX_BREATHING_HZ = 0.7
# An interval outside these limits breaks a stretch of annotated beats.
_MIN_RR_S = 0.25
_MAX_RR_S = 2.2
# A stretch must be this much longer than is asked for, so that its last interval is whole.
_SPARE_S = 3


def draw_intervals(records: list[AnnotatedBeats], length_s: float, random: np.random.Generator, *, af: bool) -> Floats:
    """Draw a record, and from it an unbroken stretch that is all AF, or all something else."""
    for index in random.permutation(len(records)):
        record = records[index]
        times_s = record.beats.times_s
        rr_s = np.diff(times_s)
        stretches = find_runs(record.is_labelled & (record.is_af == af) & (rr_s > _MIN_RR_S) & (rr_s < _MAX_RR_S))
        stretches = stretches[np.diff(times_s[stretches])[:, 0] > length_s + _SPARE_S]
        if len(stretches):
            first, end = random.choice(stretches)
            latest_start = np.searchsorted(times_s, times_s[end] - length_s - _SPARE_S)
            drawn_s = rr_s[random.integers(first, max(latest_start, first + 1)) : end]
            return drawn_s[: np.searchsorted(np.cumsum(drawn_s), length_s) + 1]
    raise ValueError(f"No record has {length_s} s of the wanted rhythm.")


def retime(recording: Recording, beats: Beats, rr_s: Floats) -> Recording:
    """Use the trusted beats in turn, each cut short or padded with its own diastole to its new interval.

    Breathing is taken out first and put back unchanged. Any rhythm is spliced the same way, so the
    splices say nothing of the label.
    """
    fs = recording.fs
    motion = fill_gaps(recording.data).astype(float)
    breathing = signal.sosfiltfilt(signal.butter(2, _MAX_BREATHING_HZ, fs=fs, output="sos"), motion)
    cardiac = motion - breathing
    source_bounds = np.round((beats.interval_spans[beats.trusted] - _BEFORE_FIRST_SOUND_S) * fs).astype(int)
    source_bounds = source_bounds[source_bounds[:, 0] >= 0]
    starts = np.round(accumulate_intervals(rr_s) * fs).astype(int)
    total_samples = starts[-1]
    fade_samples = max(round(_CROSSFADE_S * fs), 2)
    fade_in = np.sin(np.linspace(0, np.pi / 2, fade_samples))
    # The longer the heart has filled, the stronger it beats.
    preceding_rr_s = np.concatenate(([np.median(rr_s)], rr_s))
    gains = np.clip(preceding_rr_s / np.median(rr_s), 0.5, 1.4) ** 0.5
    retimed = np.zeros((len(motion), total_samples + round(fs)))
    for beat, interval_samples in enumerate(np.diff(starts)):
        first, end = source_bounds[beat % len(source_bounds)]
        systole_samples = min(round(_SYSTOLE_S * fs), int(0.8 * (end - first)))
        # After a very short interval, the next beat lands on the end of this one's systole.
        beat_samples = max(interval_samples + fade_samples, systole_samples)
        systole = cardiac[:, first : first + systole_samples] * gains[beat]
        diastole = np.pad(cardiac[:, first + systole_samples : end], ((0, 0), (0, beat_samples)), "symmetric")
        waveform = np.hstack((systole, diastole))[:, :beat_samples]
        waveform[:, :fade_samples] *= fade_in
        waveform[:, -fade_samples:] *= fade_in[::-1]
        retimed[:, starts[beat] : starts[beat] + beat_samples] += waveform
    source_breathing = breathing[:, source_bounds[0, 0] : source_bounds[-1, 1]]
    breathing = np.pad(source_breathing, ((0, 0), (0, total_samples)), "reflect")
    data = retimed[:, :total_samples] + breathing[:, :total_samples]
    return replace(recording, data=data, simulated=True, reference=Reference(starts[:-1] / fs + _BEFORE_FIRST_SOUND_S))


def reduce_to_phone_accelerometer(recording: Recording) -> Recording:
    """Return what a phone's accelerometer alone would give: three axes at 100 Hz."""
    accelerometer = recording.select_channels(("acc_x", "acc_y", "acc_z"))
    data, fs = resample(accelerometer.data.astype(float), recording.fs, PHONE_RATE_HZ)
    return replace(accelerometer, data=data, fs=fs)
