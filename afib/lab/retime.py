"""Lay a person's real chest beats out on someone else's real intervals. The result is marked as simulated."""

from dataclasses import replace

import numpy as np
from scipy import signal

from afib.common.arrays import Floats, runs
from afib.dsp.filters import fill_gaps, resample
from afib.lab.datasets import Annotated
from afib.recording import Beats, Recording, Reference

_LEAD_S = 0.12  # a beat's piece starts this long before its first heart sound
_FADE_S = 0.04
_SYSTOLE_S = 0.55  # from the piece's start to past the second heart sound
_BREATHING_HZ = 0.7


def draw_intervals(records: list[Annotated], af: bool, length_s: float, random: np.random.Generator) -> Floats:
    """Draw a record, and from it an unbroken stretch that is all AF, or all something else."""
    for index in random.permutation(len(records)):
        record = records[index]
        rr_s = np.diff(record.beats.times_s)
        found = runs(record.labelled & (record.af == af) & (rr_s > 0.25) & (rr_s < 2.2))
        found = found[np.diff(record.beats.times_s[found])[:, 0] > length_s + 3]
        if len(found):
            first, end = random.choice(found)
            latest = np.searchsorted(record.beats.times_s, record.beats.times_s[end] - length_s - 3)
            stretch = rr_s[random.integers(first, max(latest, first + 1)) : end]
            return stretch[: np.searchsorted(np.cumsum(stretch), length_s) + 1]
    raise ValueError(f"No record has {length_s} s of the wanted rhythm.")


def retime(recording: Recording, beats: Beats, rr_s: Floats) -> Recording:
    """Use the trusted beats in turn, each cut short or padded with its own quiet phase to its new interval.

    Breathing is taken out first and put back unchanged. Any rhythm is spliced the same way, so the
    splices say nothing of the label.
    """
    fs, x = recording.fs, fill_gaps(recording.data).astype(float)
    slow = signal.sosfiltfilt(signal.butter(2, _BREATHING_HZ, fs=fs, output="sos"), x)
    fast = x - slow
    pieces = np.round((beats.intervals[beats.trusted] - _LEAD_S) * fs).astype(int)
    pieces = pieces[pieces[:, 0] >= 0]
    starts = np.round(np.r_[0, np.cumsum(rr_s)] * fs).astype(int)
    fade = max(round(_FADE_S * fs), 2)
    rise = np.sin(np.linspace(0, np.pi / 2, fade))
    strength = np.clip(np.r_[np.median(rr_s), rr_s] / np.median(rr_s), 0.5, 1.4) ** 0.5  # longer filling, stronger beat
    result = np.zeros((len(x), starts[-1] + round(fs)))
    for beat, length in enumerate(np.diff(starts)):
        first, end = pieces[beat % len(pieces)]
        systole = min(round(_SYSTOLE_S * fs), int(0.8 * (end - first)))
        wanted = max(length + fade, systole)  # after a very short interval, the next beat lands on this one's end
        quiet = np.pad(fast[:, first + systole : end], ((0, 0), (0, wanted)), "symmetric")
        piece = np.hstack((fast[:, first : first + systole] * strength[beat], quiet))[:, :wanted]
        piece[:, :fade] *= rise
        piece[:, -fade:] *= rise[::-1]
        result[:, starts[beat] : starts[beat] + wanted] += piece
    calm = slow[:, pieces[0, 0] : pieces[-1, 1]]
    result = result[:, : starts[-1]] + np.pad(calm, ((0, 0), (0, starts[-1])), "reflect")[:, : starts[-1]]
    return replace(recording, data=result, simulated=True, reference=Reference(starts[:-1] / fs + _LEAD_S))


def as_phone(recording: Recording) -> Recording:
    """Return what a phone's accelerometer alone would give: three axes at 100 Hz."""
    accelerometer = recording.select(("acc_x", "acc_y", "acc_z"))
    data, fs = resample(accelerometer.data.astype(float), recording.fs, 100)
    return replace(accelerometer, data=data, fs=fs)
