"""Time the two heart sounds in chest motion, from the median envelope of its beats.

An envelope survives the beat-to-beat changes of phase that cancel the second sound in a mean waveform. The search does
not know the heart rate, so that the shortening of systole at higher rates is a check on it. No valve event is named,
because there was no reference for one.
"""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate, ndimage, signal

from afib.common.arrays import Floats
from afib.dsp import filters
from afib.dsp.movement import group_rows_by_sensor
from afib.dsp.windows import cut_windows
from afib.recording import Beats


@dataclass(frozen=True)
class HeartSoundParameters:
    """How the sounds are found, and when they are withheld."""

    # The band of the envelope. Below it, the slower recoil of the chest outweighs the sounds.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    band_hz: tuple[float, float] = (15.0, 45.0)
    # The span of the envelope, from a beat's mark. Origin: physiology (it holds both sounds).
    span_s: tuple[float, float] = (-0.3, 0.6)
    # Each beat is cut this much wider, so that the filter's edges fall outside the span. Origin: numerical.
    margin_s: float = 0.15
    # The step of the envelope. Origin: numerical.
    step_s: float = 0.001
    # The SD of the Gaussian that smooths the envelope.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    smoothing_s: float = 0.012
    # Where the first sound may lie, from the mark. The mark can fall on a later ripple of the beat.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    first_window_s: tuple[float, float] = (-0.22, 0.08)
    # The first sound is the earliest peak there with this fraction of the highest one's height over the floor.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    min_first_fraction: float = 0.5
    # The time from the first sound to the second. Origin: physiology.
    systole_range_s: tuple[float, float] = (0.2, 0.48)
    # The second sound's prominence, as a fraction of the envelope's floor.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    min_second_prominence: float = 0.3
    # Another peak in that range may have at most this fraction of the second sound's prominence.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    max_rival_fraction: float = 0.6
    # The earlier and the later half of the beats must give the same systole within this time.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    max_disagreement_s: float = 0.02
    # With less time from the second sound to the next first one, either could be taken for the other.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    min_diastole_s: float = 0.24
    # The fewest beats. Origin: chosen by hand, not tuned.
    min_beats: int = 16
    # The most that are used. Origin: chosen by hand, not tuned.
    max_beats: int = 400


HEART_SOUND = HeartSoundParameters()
_MIN_FLOOR = 0.01  # as a fraction of the peak, so that a signal without noise has a floor to divide by


@dataclass(frozen=True)
class HeartSounds:
    """When each sound peaks, in seconds from a beat's mark."""

    first_s: float
    second_s: float

    @property
    def systole_ms(self) -> float:
        """The time from the first sound to the second."""
        return 1000 * (self.second_s - self.first_s)


@dataclass(frozen=True, eq=False)
class HeartSoundSearch:
    """The median envelope of the beats, and the sounds in it.

    Attributes
    ----------
    envelope
        At `lags_s` from a beat's mark, in multiples of its lowest level. Empty if there are too few beats.
    problem
        Why `sounds` is None, as a clause.
    """

    lags_s: Floats
    envelope: Floats
    sounds: HeartSounds | None = None
    problem: str = ""


def find_heart_sounds(filtered: filters.Filtered, beats: Beats) -> HeartSoundSearch:
    """Find the sounds of the beats that begin a trusted interval, or say why they are withheld."""
    times_s = beats.times_s[:-1][beats.trusted]
    if len(times_s) < HEART_SOUND.min_beats:
        return HeartSoundSearch(np.empty(0), np.empty(0), problem="there are too few clear beats")
    stride = int(np.ceil(len(times_s) / HEART_SOUND.max_beats))
    sample_lags_s, beat_envelopes = _compute_beat_envelopes(filtered, times_s[::stride])
    lags_s = np.arange(*HEART_SOUND.span_s, HEART_SOUND.step_s)

    def combine(envelopes: Floats) -> Floats:
        """Take the median of the beats and the mean of the sensors, each relative to its own lowest level."""
        medians = interpolate.CubicSpline(sample_lags_s, np.median(envelopes, axis=1), axis=1)(lags_s)
        medians = ndimage.gaussian_filter1d(medians, HEART_SOUND.smoothing_s / HEART_SOUND.step_s)
        floors = np.maximum(medians.min(axis=1, keepdims=True), _MIN_FLOOR * medians.max(axis=1, keepdims=True))
        return np.divide(medians, floors, out=np.ones_like(medians), where=floors > 0).mean(axis=0)

    envelope = combine(beat_envelopes)
    sounds = _pick_sounds(lags_s, envelope)
    if sounds is None:
        return HeartSoundSearch(lags_s, envelope, problem="no single second sound stands out")
    median_rr_s = np.median(np.diff(beats.times_s)[beats.trusted])
    if median_rr_s - sounds.systole_ms / 1000 < HEART_SOUND.min_diastole_s:
        problem = "the beats come too fast to tell the second sound from the next beat"
        return HeartSoundSearch(lags_s, envelope, problem=problem)
    earlier, later = (_pick_sounds(lags_s, combine(half)) for half in np.array_split(beat_envelopes, 2, axis=1))
    if not (earlier and later and _agree(sounds, earlier, later)):
        problem = "their timing does not repeat between the two halves of the recording"
        return HeartSoundSearch(lags_s, envelope, problem=problem)
    return HeartSoundSearch(lags_s, envelope, sounds)


def _compute_beat_envelopes(filtered: filters.Filtered, times_s: Floats) -> tuple[Floats, Floats]:
    """Return the lags, and the envelope over all axes of a sensor, in the shape (sensors, beats, lags)."""
    fs = filtered.fs
    start_s, end_s = HEART_SOUND.span_s[0] - HEART_SOUND.margin_s, HEART_SOUND.span_s[1] + HEART_SOUND.margin_s
    marks = np.round(times_s * fs).astype(int)
    windows = np.nan_to_num([cut_windows(axis, marks, start_s, end_s, fs) for axis in filtered.data]).astype(float)
    power = np.abs(signal.hilbert(filters.design_butterworth(fs, *HEART_SOUND.band_hz)(windows))) ** 2
    envelopes = [np.sqrt(power[rows].sum(axis=0)) for rows in group_rows_by_sensor(filtered.channels).values()]
    return (round(start_s * fs) + np.arange(windows.shape[-1])) / fs, np.array(envelopes)


def _pick_sounds(lags_s: Floats, envelope: Floats) -> HeartSounds | None:
    """Return the earliest strong peak near the mark, and the one peak that stands out a systole later."""
    peaks, properties = signal.find_peaks(envelope, prominence=0)
    peaks_s, heights, prominences = lags_s[peaks], envelope[peaks] - envelope.min(), properties["prominences"]
    earliest_s, latest_s = HEART_SOUND.first_window_s
    is_near_mark = (earliest_s <= peaks_s) & (peaks_s <= latest_s)
    if not is_near_mark.any():
        return None
    is_strong = heights >= HEART_SOUND.min_first_fraction * heights[is_near_mark].max()
    first_s = peaks_s[is_near_mark & is_strong][0]

    shortest_s, longest_s = HEART_SOUND.systole_range_s
    is_candidate = (first_s + shortest_s <= peaks_s) & (peaks_s <= first_s + longest_s)
    prominences = np.where(is_candidate, prominences, 0)
    second = prominences.argmax()
    has_rival = np.delete(prominences, second).max(initial=0) > HEART_SOUND.max_rival_fraction * prominences[second]
    if prominences[second] < HEART_SOUND.min_second_prominence or has_rival:
        return None
    return HeartSounds(float(first_s), float(peaks_s[second]))


def _agree(*estimates: HeartSounds) -> bool:
    return bool(np.ptp([sounds.systole_ms for sounds in estimates]) <= 1000 * HEART_SOUND.max_disagreement_s)
