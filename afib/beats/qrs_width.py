"""How long the usual QRS complex lasts, from its earliest onset to its latest end over all leads.

It is measured on the median beat of the dominant shape, stretch by stretch, since a conduction block can come and go.

"The width development data" are `mitdb` and the development people of `chapman`, `ptbxl`, `cinc2017` and `wards`.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy import ndimage

from afib.beats.leads import Leads
from afib.beats.median_beats import MEDIAN_BEAT, MedianBeats, compute_median_beats
from afib.common.arrays import Floats, safe_divide
from afib.common.spans import Spans
from afib.recording import Beats


@dataclass(frozen=True)
class QrsWidthParameters:
    """Where a complex gives way to the quiet PR and ST segments. Speeds are fractions of the complex's highest."""

    # Each lead's slope is divided by its largest to this power, so that a small lead counts, but less than a large one.
    # Origin: set on the width development data.
    lead_equalisation: float = 0.6
    # The steepest point lies within this time of the R peak. Origin: physiology.
    max_steepest_offset_s: float = 0.1
    # The complex is over once the trace has been quiet for this long. Origin: set on the width development data.
    min_quiet_s: float = 0.025
    # The speed that is quiet on a level trace without noise. Origin: set on the width development data.
    quiet_speed: float = 0.035
    # This is added, over the number of leads: in few, a drift of the PR or ST segment passes for a slow wave.
    # Origin: set on the width development data.
    few_leads_speed: float = 0.05
    # The speed of the quietest part of that side is added too, times this: it is noise, or the ST segment's slope.
    # Origin: set on the width development data.
    background_factor: float = 1.3
    # The most that this adds. A very wide complex can run into its T wave with no quiet part at all.
    # Origin: set on the width development data.
    max_background_speed: float = 0.1
    # A stroke of the complex is at least this many times as fast as what is quiet. Origin: chosen by hand, not tuned.
    min_stroke_to_quiet_ratio: float = 1.5
    # The longest time between two strokes, as at the flat bottom of a slurred S wave.
    # Origin: set on the width development data.
    max_plateau_s: float = 0.045


@dataclass(frozen=True)
class SideParameters:
    """How the complex is followed from its steepest point to the onset, and to the end."""

    # How far the onset is looked for. Origin: physiology.
    onset_search_s: float = 0.2
    # How far the end is looked for. Origin: physiology.
    end_search_s: float = 0.24
    # A higher speed is an early stroke of the complex, and no P wave. Origin: set on the width development data.
    min_early_stroke_speed: float = 0.27
    # A higher speed is a late stroke of the complex, and no ST segment. Origin: set on the width development data.
    min_late_stroke_speed: float = 0.1
    # The onset lies at most this long before the first stroke, even if a P wave leaves no quiet part.
    # Origin: physiology, the length of a normal Q wave.
    max_slow_onset_s: float = 0.03
    # The end lies at most this long after the last stroke. Origin: set on the width development data.
    max_slow_end_s: float = 0.16


@dataclass(frozen=True)
class WidthLimits:
    """A complex is narrow, borderline or wide."""

    # A complex this long is wide. Origin: clinical convention.
    min_wide_s: float = 0.12
    # A shorter one is surely narrow. Origin: set on the width development data, to cost 1% of normal strips.
    max_narrow_s: float = 0.115
    # The limit of wide in a single lead, where no other lead confirms a slow start or end.
    # Origin: set on the width development data, so that few normal handheld strips reach it.
    min_wide_one_lead_s: float = 0.15
    # The limit of narrow in a single lead. Origin: set on the width development data, to cost 1% of normal strips.
    max_narrow_one_lead_s: float = 0.12


QRS_WIDTH = QrsWidthParameters()
SIDE = SideParameters()
WIDTH_LIMITS = WidthLimits()

_SLOPE_SMOOTHING = (0.25, 0.5, 0.25)  # damps the ringing of a device's filters, near 40 Hz


@dataclass(frozen=True, eq=False)
class UsualComplexes:
    """The onset and end of each stretch's median complex, from its R peak; NaN where they cannot be measured."""

    median_beats: MedianBeats
    onset_s: Floats
    end_s: Floats

    @property
    def width_s(self) -> Floats:
        return self.end_s - self.onset_s


# Several findings and the verdict read the same measurement. It is dropped together with its beats or leads.
_MEASURED: WeakKeyDictionary[Beats, WeakKeyDictionary[Leads, UsualComplexes]] = WeakKeyDictionary()


def measure_usual_width_s(leads: Leads, beats: Beats) -> float:
    """Return the duration of the usual complex, the median over the stretches; NaN if it cannot be measured."""
    widths_s = measure_usual_complexes(leads, beats).width_s
    return float(np.nanmedian(widths_s)) if np.isfinite(widths_s).any() else np.nan


def is_narrow(leads: Leads, beats: Beats) -> bool:
    """Tell whether the usual complex is surely narrow. One that is borderline, or cannot be measured, is not."""
    return measure_usual_width_s(leads, beats) < get_narrow_limit_s(leads)


def find_broad_stretches(leads: Leads, beats: Beats) -> Spans:
    """Return the stretches whose usual complex is borderline or wide."""
    complexes = measure_usual_complexes(leads, beats)
    return complexes.median_beats.spans[complexes.width_s >= get_narrow_limit_s(leads)]


def get_narrow_limit_s(leads: Leads) -> float:
    """Return the width under which a complex is surely narrow."""
    return WIDTH_LIMITS.max_narrow_s if len(leads.traces) > 1 else WIDTH_LIMITS.max_narrow_one_lead_s


def get_wide_limit_s(leads: Leads) -> float:
    """Return the width from which a complex is surely wide."""
    return WIDTH_LIMITS.min_wide_s if len(leads.traces) > 1 else WIDTH_LIMITS.min_wide_one_lead_s


def measure_usual_complexes(leads: Leads, beats: Beats) -> UsualComplexes:
    """Measure the usual complex of each stretch, once for these beats.

    Untrusted beats count too, because those of a passing block are untrusted for their unusual shape.
    """
    by_leads = _MEASURED.setdefault(beats, WeakKeyDictionary())
    if leads not in by_leads:
        by_leads[leads] = measure_complexes(leads, beats.times_s)
    return by_leads[leads]


def measure_complexes(leads: Leads, times_s: Floats) -> UsualComplexes:
    """Measure the usual complex of each stretch on these beats."""
    median_beats = compute_median_beats(leads, times_s)
    fs, speed = median_beats.fs, _compute_speed(median_beats.samples)
    lags_s = MEDIAN_BEAT.window_s[0] + np.arange(speed.shape[1]) / fs
    steepest = np.where(np.abs(lags_s) <= QRS_WIDTH.max_steepest_offset_s, speed, 0).argmax(axis=1)

    def follow(direction: int, duration_s: float) -> Floats:
        columns = steepest[:, None] + direction * np.arange(round(duration_s * fs))
        outward_speed = np.take_along_axis(speed, columns, axis=1)
        return safe_divide(outward_speed, outward_speed[:, :1])

    level_speed = QRS_WIDTH.quiet_speed + QRS_WIDTH.few_leads_speed / len(leads.traces)
    before, after = follow(-1, SIDE.onset_search_s), follow(1, SIDE.end_search_s)
    before_s = _measure_time_to_rest_s(before, level_speed, SIDE.min_early_stroke_speed, SIDE.max_slow_onset_s, fs)
    after_s = _measure_time_to_rest_s(after, level_speed, SIDE.min_late_stroke_speed, SIDE.max_slow_end_s, fs)
    return UsualComplexes(median_beats, lags_s[steepest] - before_s, lags_s[steepest] + after_s)


def _compute_speed(samples: Floats) -> Floats:
    """Return the spatial velocity, the length of the leads' slopes as a vector, by stretch and sample."""
    slopes = ndimage.convolve1d(np.gradient(samples, axis=-1), _SLOPE_SMOOTHING)
    scales = np.abs(slopes).max(axis=-1, keepdims=True) ** QRS_WIDTH.lead_equalisation
    return np.linalg.norm(safe_divide(slopes, scales), axis=0)


def _measure_time_to_rest_s(
    speed: Floats, level_speed: float, min_stroke_speed: float, max_slow_s: float, fs: float
) -> Floats:
    """Return how long each row, which starts at the steepest point, takes to come to rest; NaN if it has no end."""
    quiet_samples = round(QRS_WIDTH.min_quiet_s * fs)
    upcoming_speed = _compute_upcoming_maxima(speed, quiet_samples)
    background = QRS_WIDTH.background_factor * upcoming_speed[:, :-quiet_samples].min(axis=1, keepdims=True)
    quiet_speed = level_speed + np.minimum(background, QRS_WIDTH.max_background_speed)
    stroke_speed = np.maximum(min_stroke_speed, QRS_WIDTH.min_stroke_to_quiet_ratio * quiet_speed)

    has_stroke_ahead = _compute_upcoming_maxima(speed, round(QRS_WIDTH.max_plateau_s * fs)) > stroke_speed
    is_past_strokes = np.logical_or.accumulate(~has_stroke_ahead, axis=1)
    strokes_end = is_past_strokes.argmax(axis=1)
    is_at_rest = is_past_strokes & (upcoming_speed <= quiet_speed)
    first_at_rest, rows = is_at_rest.argmax(axis=1), np.arange(len(speed))
    last_moving, resting = speed[rows, first_at_rest - 1], speed[rows, first_at_rest]
    crossing = first_at_rest - 1 + safe_divide(last_moving - quiet_speed[:, 0], last_moving - resting)
    time_s = np.minimum(np.where(first_at_rest > 0, crossing, np.inf) / fs, strokes_end / fs + max_slow_s)
    return np.where(strokes_end > 0, np.minimum(time_s, (speed.shape[1] - 1) / fs), np.nan)


def _compute_upcoming_maxima(rows: Floats, count: int) -> Floats:
    """Return the maximum of `count` samples from each one on."""
    return ndimage.maximum_filter1d(rows, count, origin=-(count // 2), mode="nearest")
