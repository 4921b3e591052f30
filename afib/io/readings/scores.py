"""Score each reading of a column from 0 to 1, by how well the content bears it out.

A reading is as good as its weakest evidence. Each piece of evidence is a measure, graded between the value that speaks
against the reading and the value that speaks for it. These pairs were set on development people, with
`python -m benchmarks.readings`.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from afib.common.arrays import Floats
from afib.io.readings import columns, series, waveform
from afib.io.readings.waveform import BeatMeasures
from afib.recording import Signal

_MIN_WINNING_SCORE = 0.65
_MIN_LEAD = 0.3  # of the winner over the next reading
_MAX_MOTION_SCORE = 0.45  # by its shape alone, which broad QRS complexes share
_POSSIBLE = 0.25  # a score that is worth offering, and can never win
_TRIAL_RATES_HZ = (65, 100, 150, 240, 380, 600, 1000)  # any rate from 50 to 1,300 Hz is within 30% of one
_MIN_TRIAL_S = 8
_MAX_STRETCHES = 5
_MAX_SERIES_VALUES = 8000
_MIN_WAVEFORM_VALUES = 500  # fewer make no waveform that could be judged
_MIN_DRIFT_VALUES = 900  # a steady tachycardia can stay put for fewer beats
_MIN_SPECTRUM_VALUES = 100
_MIN_WAVEFORM_RATE_HZ = 20
# Of the power, in one octave. Origin: the development people's AF on a grid stays under 0.6, and simulated deep
# breathing starts at 0.65.
_MAX_AF_SWING_SHARE = 0.62


class Reading(Enum):
    INTERVALS = auto()
    HELD_INTERVALS = auto()
    BEAT_TIMES = auto()
    SAMPLE_NUMBERS = auto()
    ECG = auto()
    CHEST_MOTION = auto()
    SMOOTH_WAVE = auto()  # a pulse wave, breathing, or intervals that were interpolated
    HEART_RATE = auto()


@dataclass(frozen=True)
class Clues:
    """What is known besides the numbers.

    Attributes
    ----------
    fs
        The rate that the user, the file or its clock gives.
    named_waveform
        The waveform that a unit or the file's name suggests.
    """

    fs: float | None = None
    named_waveform: Signal | None = None

    @property
    def is_sampled(self) -> bool:
        return self.fs is not None and self.fs >= _MIN_WAVEFORM_RATE_HZ


Scores = dict[Reading, float]


def find_winner(scores: Scores) -> Reading | None:
    """Return the reading that clearly wins, if there is one."""
    best, second, *_ = sorted(scores, key=lambda reading: -scores[reading])
    is_clear = scores[best] >= _MIN_WINNING_SCORE and scores[best] - scores[second] >= _MIN_LEAD
    return best if is_clear else None


def score_column(values: Floats, clues: Clues) -> Scores:
    """Score every reading. Only a few stretches are looked at, however long the column is."""
    scores = dict.fromkeys(Reading, 0.0)
    if columns.is_rising(values):
        return scores | _score_rising(columns.take_first_finite(values), clues.fs)
    sample = _take_sample(values)
    if not len(sample):
        return scores
    scores |= score_as_intervals(sample)
    if columns.guess_interval_unit(sample) is None or np.percentile(sample, 1) < 0:
        scores[Reading.INTERVALS] = scores[Reading.HELD_INTERVALS] = 0.0
    scores[Reading.INTERVALS] = min(scores[Reading.INTERVALS], _grade_as_unsampled(sample))
    if clues.fs and clues.is_sampled:
        scores |= _score_waveforms(values, clues.fs, clues)
        for reading in (Reading.INTERVALS, Reading.HELD_INTERVALS):
            scores[reading] = min(scores[reading], _POSSIBLE)
    else:
        scores |= _score_without_rate(values, scores, clues)
    # Around 1,000, gravity in mg cannot be told from the middle of a converter's range.
    if columns.is_gravity(sample) and abs(np.median(sample)) < 100:
        rival = max(scores[Reading.INTERVALS], 2 * scores[Reading.ECG] if abs(np.median(sample)) < 2 else 0)
        scores[Reading.CHEST_MOTION] = max(scores[Reading.CHEST_MOTION], 1 - rival)
    return scores


def score_as_intervals(values: Floats) -> Scores:
    """Score the readings of numbers that have the size of intervals: one a beat, held on a grid, or a smooth wave."""
    sample = _take_sample(values)
    if len(sample) < 2:
        return {Reading.INTERVALS: 1.0, Reading.HELD_INTERVALS: 0.0, Reading.SMOOTH_WAVE: 0.0}
    held = _grade(series.measure_holding(sample), 0.025, 0.07)
    step_correlation = series.correlate_steps(sample)
    smooth = max(
        _grade(step_correlation, 0.35, 0.7),
        _grade(series.correlate_slow_steps(sample), 0.25, 0.5) if len(sample) >= _MIN_WAVEFORM_VALUES else 0,
        _grade(series.measure_fastest_share(sample), 0.025, 0.008) if len(sample) >= _MIN_SPECTRUM_VALUES else 0,
        _grade(series.measure_straightness(sample), 0.15, 0.35),
        # Steps in AF correlate at -0.5, and interpolation raises that even on a coarse grid.
        _grade(step_correlation, -0.2, 0.05) * series.hides_irregular_beats(sample, 3),
    )
    return {
        Reading.INTERVALS: 1 - max(held, smooth),
        Reading.HELD_INTERVALS: held,
        Reading.SMOOTH_WAVE: min(smooth, 1 - held),
    }


def hides_af(intervals: Floats) -> bool:
    """Tell whether a smooth or repeating series is irregular beats on a grid, and not slow breathing or pacing."""
    sample = _take_sample(intervals)
    if series.measure_swing_share(sample) > _MAX_AF_SWING_SHARE:
        return False
    is_surely_on_grid = (
        series.measure_fastest_share(sample) < 0.006
        or series.measure_straightness(sample) > 0.35
        or series.measure_holding(sample) > 0.35
    )
    return series.hides_irregular_beats(sample, 10 if is_surely_on_grid else 3)


def measure_beat_spacing(values: Floats) -> float | None:
    """Return the number of samples from beat to beat, at the trial rate that shows the clearest heartbeats."""
    best_grade, spacing_samples = 0.1, None
    for fs in _TRIAL_RATES_HZ:
        beats = waveform.measure_beats(_take_sample(values)[: round(waveform.STRETCH_S * fs)], fs)
        if (
            beats
            and (grade := sum(_grade_beats(beats, is_rate_known=False)[:2]) * beats.likeness / beats.unevenness)
            > best_grade
        ):
            best_grade, spacing_samples = grade, beats.spacing_s * fs
    return spacing_samples


def _grade(measure: float, against: float, in_favour: float) -> float:
    """Return 0 at `against` and beyond, 1 at `in_favour` and beyond, and a straight line between."""
    return float(np.clip((measure - against) / (in_favour - against), 0, 1))


def _take_sample(values: Floats) -> Floats:
    """Return finite values from the middle, since a sensor is often still loose at the start."""
    start = max(len(values) - _MAX_SERIES_VALUES, 0) // 2
    sample = columns.take_first_finite(values[start:])
    return (sample if len(sample) else columns.take_first_finite(values))[:_MAX_SERIES_VALUES]


def _score_rising(finite: Floats, fs: float | None) -> Scores:
    steps = np.diff(finite)
    unit, median_step = columns.guess_interval_unit(steps), float(np.median(steps))
    is_clock = len(steps) > 20 and np.ptp(steps) < 1e-6 * median_step
    times = (_POSSIBLE if is_clock else 1.0) if unit else 0.0
    if (finite % 1).any() or columns.is_row_count(finite):
        return {Reading.BEAT_TIMES: times}
    if fs:
        fits_rate = columns.is_heart_interval(median_step / fs)
        return {Reading.SAMPLE_NUMBERS: float(fits_rate), Reading.BEAT_TIMES: min(times, _POSSIBLE)}
    # Steps of 400 are a fast heart in ms, or a calm one counted at 500 Hz.
    sample_numbers = _grade(median_step, 620, 480) if median_step > 20 else 0.0
    return {Reading.BEAT_TIMES: times, Reading.SAMPLE_NUMBERS: max(sample_numbers, 0.0 if unit else _POSSIBLE)}


def _grade_as_unsampled(sample: Floats) -> float:
    """Grade the absence of a sensor's marks: hum, a pulse, and values that stay put as no heart's intervals do."""
    if len(sample) < _MIN_WAVEFORM_VALUES:
        return 1.0
    grades = [
        _grade(series.measure_tone(sample), 50, 15),
        _grade(series.measure_pulsation(sample), 11, 6),
        _grade(np.abs(np.diff(sample)).mean() / (abs(np.median(sample)) or 1), 0.005, 0.011),
    ]
    if len(sample) >= _MIN_DRIFT_VALUES:
        # A heart whose intervals follow from each other is in sinus rhythm, and then its rate also wanders.
        is_jagged = _grade(series.correlate_steps(sample), -0.1, -0.25)
        wanders = _grade(series.measure_slowest_share(sample), 10, 35)
        grades += [_grade(series.measure_drift(sample), 0.003, 0.009), max(is_jagged, wanders)]
    return min(grades)


def _score_without_rate(values: Floats, scores: Scores, clues: Clues) -> Scores:
    """Score each waveform at its best trial rate. Heartbeats in them speak against the other readings."""
    trials = [_score_waveforms(values, fs, Clues()) for fs in _TRIAL_RATES_HZ if len(values) >= _MIN_TRIAL_S * fs]
    ecg = max((trial[Reading.ECG] for trial in trials), default=0.0)
    motion = max((trial[Reading.CHEST_MOTION] for trial in trials), default=0.0)
    if clues.named_waveform == "mcg":
        motion = 1.0
    heart_rate = (1 - ecg) * columns.has_size_of_heart_rate(_take_sample(values))
    return {
        Reading.ECG: ecg,
        Reading.CHEST_MOTION: motion,
        Reading.INTERVALS: min(scores[Reading.INTERVALS], 1 - _grade(ecg + motion, 0.2, 0.5) / 2),
        Reading.HEART_RATE: heart_rate,
        Reading.SMOOTH_WAVE: min(scores[Reading.SMOOTH_WAVE], 1 - ecg - heart_rate),
    }


def _score_waveforms(values: Floats, fs: float, clues: Clues) -> Scores:
    """Score the waveforms at one rate, by the median over stretches from all parts of the column."""
    length = round(waveform.STRETCH_S * fs)
    count = int(np.clip(len(values) // length, 1, _MAX_STRETCHES))
    starts = np.linspace(0, max(len(values) - length, 0), count).astype(int)
    stretches = (columns.take_first_finite(values[start : start + length]) for start in starts)
    measures = [beats for stretch in stretches if (beats := waveform.measure_beats(stretch, fs))]
    ecg, motion, wave = np.median(
        [_grade_beats(beats, is_rate_known=bool(clues.fs)) for beats in measures] or [(0, 0, 0)], axis=0
    )
    if clues.named_waveform == "ecg":
        ecg, motion = max(ecg, 1 - wave), 0
    elif clues.named_waveform == "mcg":
        ecg, motion, wave = 0, 1, 0
    return {Reading.ECG: float(ecg), Reading.CHEST_MOTION: float(motion), Reading.SMOOTH_WAVE: float(wave)}


def _grade_beats(beats: BeatMeasures, *, is_rate_known: bool) -> tuple[float, float, float]:
    """Grade a stretch as an ECG, as chest motion and as a smooth wave."""
    sharp = _grade(beats.sharpness, 0.012, 0.03)
    heartbeat = min(
        sharp, _grade(beats.contrast, 6, 14), _grade(beats.likeness, 0.55, 0.75), _grade(beats.unevenness, 2.8, 2)
    )
    # A QRS complex is narrow, or else the same in every beat; has slow waves around it; and has no second burst.
    complex_like = min(
        max(_grade(beats.likeness, 0.85, 0.92), _grade(beats.ringing, 0.06, 0.025)),
        _grade(beats.slow_share, 0.05, 0.15),
        max(_grade(beats.echo, 0.06, 0.02), _grade(beats.likeness, 0.9, 0.95)),
    )
    if not is_rate_known:  # at too high a trial rate, a pulse wave is as sharp as a broad complex
        complex_like = min(complex_like, _grade(beats.ringing, 0.14, 0.07), _grade(beats.spacing_s, 0.3, 0.5))
    return min(heartbeat, complex_like), _MAX_MOTION_SCORE * min(heartbeat, 1 - complex_like), 1 - sharp
