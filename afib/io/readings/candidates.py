"""Describe a reading so that the user can look at it and choose it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from afib.common.arrays import Floats
from afib.errors import Candidate
from afib.io.readings import columns, scores
from afib.io.readings.scores import Reading, Scores
from afib.io.vocabulary import SECONDS_PER_UNIT
from afib.recording import Signal

_MAX_VALUES = 8000
_USUAL_RATES_HZ = (100, 125, 200, 250, 360, 500, 1000)
_USUAL_INTERVAL_S = 0.85
_WAVEFORM_LABELS = {"ecg": "An ECG", "mcg": "Chest motion"}


def offer_column(values: Floats, column_scores: Scores, fs: float | None) -> list[Candidate]:
    """Offer every reading that a lone column could have, best first."""
    if columns.is_rising(values):
        offers = {
            Reading.BEAT_TIMES: offer_beat_times(values),
            Reading.SAMPLE_NUMBERS: offer_sample_numbers(values, fs) if _are_whole(values) else None,
        }
    else:
        would_hide_af = scores.find_winner(column_scores) is Reading.SMOOTH_WAVE and scores.hides_af(values)
        offers = {
            Reading.ECG: offer_waveform("ecg", [values], fs),
            Reading.CHEST_MOTION: offer_waveform("mcg", [values], fs),
            Reading.INTERVALS: None if would_hide_af else offer_intervals(values),
        }
    ranked = sorted(offers, key=lambda reading: -column_scores[reading])
    return [offer for reading in ranked if (offer := offers[reading])]


def offer_waveform(
    signal: Signal, channels: Sequence[Floats], fs: float | None, read_options: Mapping[str, Any] | None = None
) -> Candidate:
    values = np.array([channel[:_MAX_VALUES] for channel in channels], float)
    suggested_fs = fs or _suggest_rate(scores.measure_beat_spacing(channels[0]))
    return Candidate(signal, _WAVEFORM_LABELS[signal], read_options or {"signal": signal}, not fs, suggested_fs, values)


def offer_intervals(values: Floats) -> Candidate | None:
    return _offer_beats("Beat intervals", columns.take_first_finite(values))


def offer_beat_times(values: Floats) -> Candidate | None:
    return _offer_beats("Beat times", np.diff(columns.take_first_finite(values)))


def offer_sample_numbers(values: Floats, fs: float | None, read_options: Mapping[str, Any] | None = None) -> Candidate:
    spacings = np.diff(columns.take_first_finite(values))[:_MAX_VALUES]
    suggested_fs = fs or _suggest_rate(float(np.median(spacings))) or 1000.0
    rr_ms = 1000 * spacings[None] / suggested_fs
    return Candidate("rr", "Sample numbers of beats", read_options or {"signal": "rr"}, not fs, suggested_fs, rr_ms)


def _offer_beats(label: str, intervals: Floats) -> Candidate | None:
    if (unit := columns.guess_interval_unit(intervals)) is None:
        return None
    rr_ms = 1000 * SECONDS_PER_UNIT[unit] * intervals[None, :_MAX_VALUES]
    return Candidate("rr", f"{label} in {unit}", {"signal": "rr", "unit": unit}, False, None, rr_ms)


def _are_whole(values: Floats) -> bool:
    return not (columns.take_first_finite(values) % 1).any()


def _suggest_rate(spacing_samples: float | None) -> float | None:
    """Return the usual rate at which beats this far apart would be closest to a resting pulse."""
    if not spacing_samples:
        return None
    return float(min(_USUAL_RATES_HZ, key=lambda fs: abs(np.log(spacing_samples / fs / _USUAL_INTERVAL_S))))
