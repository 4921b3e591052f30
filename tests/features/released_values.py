"""Compute every method's features on fixed inputs, and store them.

    python -m tests.features.released_values

adds the values of new features to `tests/stored/released-features.json`. It never changes a stored value: a feature
whose meaning changes needs a new name. Without the file, it writes them all.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import afib
from afib import methods
from afib.features import ecg
from afib.features.ecg.strips import Strips
from afib.features.rhythm import compute_rhythm_features
from afib.features.table import FeatureTable
from afib.recording import MOTION_CHANNELS, Beats, BeatType
from tests.features import signals

PATH = Path(__file__).parents[1] / "stored" / "released-features.json"
RHYTHMS = ("sinus", "af", "premature")
# A value may differ by this fraction of the feature's largest stored value, which allows for other processors.
_TOLERANCE_FRACTION = 5e-4
_STORED_DIGITS = 6
_MAX_ROWS = 4  # of each input


class Jitter:
    """Moves inputs by a few units in the last place, to show features that would jump on another processor."""

    def __init__(self, seed=None):
        self._random = None if seed is None else np.random.default_rng(seed)

    def _apply(self, values, relative_error):
        if self._random is None:
            return values
        return values * (1 + self._random.uniform(-relative_error, relative_error, values.shape))

    def move_motion(self, x):
        """The papers measure chest motion in float64, so this is a margin of about a million steps."""
        return self._apply(x, 1e6 * np.finfo(np.float64).eps)

    def move_ecg(self, x):
        return self._apply(x, 4 * np.finfo(np.float32).eps)

    def move_beats(self, times_s):
        """Move each interval by float32 steps, as the logarithms of intervals are held in that type."""
        return np.cumsum(self._apply(np.diff(times_s, prepend=0), 2 * np.finfo(np.float32).eps))


def _make_beats(rhythm, duration_s, jitter, untrusted=()):
    beats = Beats.from_times(jitter.move_beats(signals.make_beat_times(rhythm, duration_s)))
    beats.trusted[list(untrusted)] = False
    return beats


def _measure_intervals(method, jitter):
    for rhythm in RHYTHMS:
        recording = afib.Recording(rhythm, "rr", beats=_make_beats(rhythm, 150, jitter, untrusted=[40]))
        yield afib.analyze(recording, method).measurement.features


def _measure_chest_beats(method, jitter):
    """Short recordings with lost beats, as chest motion gives them."""
    for rhythm in RHYTHMS:
        yield compute_rhythm_features(_make_beats(rhythm, 40, jitter, untrusted=[5, 6, 11, 20, 21, 22]))


def _measure_chest_motion(method, jitter):
    for rhythm in RHYTHMS:
        x = jitter.move_motion(signals.make_chest_motion(signals.make_beat_times(rhythm, 16), 16, seed=1))
        recording = afib.Recording(rhythm, "mcg", x, MOTION_CHANNELS, fs=signals.FS)
        yield afib.analyze(recording, method, {"quality_guard": False}).measurement.features


def _make_lead(rhythm, times_s, duration_s, noise, seed):
    random = np.random.RandomState(seed)
    is_ventricular = (np.arange(len(times_s)) % 7 == 2) & (rhythm == "premature")
    p_scale, f_height = (0, 0.04) if rhythm == "af" else (random.normal(1, 0.2, len(times_s)), 0)
    x = signals.make_ecg(
        times_s, duration_s, p_scale=p_scale, is_ventricular=is_ventricular, f_height=f_height, noise=noise, seed=seed
    )
    artefact_times_s = random.uniform(0, duration_s, 8)
    x += signals.make_waves(artefact_times_s, duration_s, 0.04, random.normal(0, 20 * noise, 8))
    return x * (1 + 0.1 * np.sin(1.7 * np.arange(len(x)) / signals.FS)), is_ventricular


def _measure_strips(method, jitter):
    """Three strips of each input: a long one with untrusted intervals, a short one, and one with nothing trusted."""
    for rhythm, noise in (("sinus", 0.01), ("af", 0.02), ("premature", 0.01), ("fast", 0.06)):
        times_s = signals.make_beat_times(rhythm, 40)
        beats = _make_beats(rhythm, 40, jitter, untrusted=[8, 9, *np.flatnonzero(times_s[:-1] > 32)])
        x, is_ventricular = _make_lead(rhythm, times_s, 40, noise, seed=1)
        types = np.where(is_ventricular, BeatType.VENTRICULAR, BeatType.NORMAL)
        types[[4, 16]], types[12] = BeatType.SUPRAVENTRICULAR, BeatType.UNKNOWN
        beats = replace(beats, types=types)
        random = np.random.RandomState(2)
        ecg_beats = signals.as_ecg_beats(
            jitter.move_ecg(x),
            beats.times_s,
            contrast=random.uniform(5, 30, len(times_s)),
            template_correlation=np.where(is_ventricular, 0.2, random.uniform(0.87, 1, len(times_s))),
            disturbance=random.exponential(0.17, len(times_s)),
        )
        inverted_lead = -0.5 * _make_lead(rhythm, times_s, 40, 2 * noise, seed=3)[0]
        interrupted_lead = _make_lead(rhythm, times_s, 40, noise / 2, seed=4)[0]
        interrupted_lead[round(23 * signals.FS) : round(29 * signals.FS)] = np.nan
        other_leads = [signals.as_lead(jitter.move_ecg(lead)) for lead in (inverted_lead, interrupted_lead)]
        batches = (np.array([[0.0, 26.0]]), np.array([[26.0, 33.0], [33.0, 40.0]]))
        for leads in ([], other_leads):
            values = np.vstack(
                [ecg.compute_strip_features(Strips(ecg_beats, beats, spans), leads) for spans in batches]
            )
            yield FeatureTable(ecg.FEATURES, values, np.vstack(batches))


def _measure_ecg_with_given_beats(method, jitter):
    for rhythm in RHYTHMS:
        times_s = signals.make_beat_times(rhythm, 30)
        x = jitter.move_ecg(_make_lead(rhythm, times_s, 30, 0.01, seed=1)[0])
        recording = afib.Recording(rhythm, "ecg", x[None], ("ecg",), fs=signals.FS)
        detected_s = afib.analyze(recording, method, {"quality_guard": False}).beats_s
        recording = recording.edited(removed_beats_s=list(detected_s), added_beats_s=list(jitter.move_beats(times_s)))
        yield afib.analyze(recording, method, {"quality_guard": False}).measurement.features


_MEASURERS = {
    "mcg-beats": _measure_chest_beats,
    "ecg-rhythm": _measure_strips,
    "rr-episodes": _measure_intervals,
    "hurnanen2017": _measure_chest_motion,
    "lahdenoja2018": _measure_chest_motion,
    "tadi2019": _measure_chest_motion,
    "mei2018": _measure_ecg_with_given_beats,
    "czabanski2020": _measure_intervals,
}


def compute_values(method, jitter_seed=None):
    """Return each feature's values on a few rows of each input."""
    tables = list(_MEASURERS[method](method, Jitter(jitter_seed)))
    rows = []
    for table in tables:
        row_count = len(table.values)
        rows.extend(table.values[np.linspace(0, row_count - 1, min(row_count, _MAX_ROWS)).astype(int)])
    return dict(zip(tables[0].names, np.array(rows, float).T, strict=True))


def find_changed_features(values, expected_values, tolerance_fraction=_TOLERANCE_FRACTION):
    """Return the names of the expected features that are missing or have other values."""

    def is_same(name):
        expected = np.array(expected_values[name], float)
        tolerance = tolerance_fraction * np.abs(np.nan_to_num(expected)).max()
        return np.allclose(values[name], expected, rtol=0, atol=tolerance, equal_nan=True)

    return [name for name in expected_values if name not in values or not is_same(name)]


def read_stored_values():
    return json.loads(PATH.read_text(encoding="utf-8"))


def _format_feature(name, values):
    numbers = ("null" if np.isnan(value) else f"{value:.{_STORED_DIGITS}g}" for value in np.array(values, float))
    return f'"{name}": [{",".join(numbers)}]'


def store_new_features(jitter_count=20):
    """Add the features that are not stored yet. Refuse those that jitter moves by a quarter of the tolerance."""
    stored = read_stored_values() if PATH.exists() else {}
    blocks = []
    for method in methods.REGISTRY:
        released = stored.get(method, {})
        new = {name: values for name, values in compute_values(method).items() if name not in released}
        for seed in range(jitter_count if new else 0):
            unstable = find_changed_features(compute_values(method, seed), new, _TOLERANCE_FRACTION / 4)
            assert not unstable, f"{method}: rounding moves {unstable} on these inputs"
        lines = ",\n".join(_format_feature(name, values) for name, values in (released | new).items())
        blocks.append(f'"{method}": {{\n{lines}\n}}')
    PATH.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    store_new_features()
