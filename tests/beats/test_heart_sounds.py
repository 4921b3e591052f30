import numpy as np
import pytest

import afib
from afib.beats.heart_sounds import find_heart_sounds
from afib.cli.analyze import format_result
from afib.dsp.filters import Filtered
from afib.export.report import to_html
from afib.figures.average_beat import draw_average_beat
from afib.recording import Beats
from afib.simulate import simulate, waveforms

FS = 100


def search_bursts(bursts, *, rr_s=1.0, beat_count=40, later_bursts=None):
    """Search beats made of 28 Hz bursts, given as {lag in seconds: height}. Their phase differs in each beat."""
    random = np.random.default_rng(0)
    marks_s = 1 + rr_s * np.arange(beat_count)
    times_s = np.arange(round((marks_s[-1] + 1) * FS)) / FS
    x = random.normal(0, 0.03, len(times_s))
    for index, mark_s in enumerate(marks_s):
        for lag_s, height in (later_bursts if later_bursts and index >= beat_count / 2 else bursts).items():
            lags_s = times_s - mark_s - lag_s
            x += height * np.exp(-0.5 * (lags_s / 0.018) ** 2) * np.cos(2 * np.pi * (28 * lags_s + random.random()))
    return find_heart_sounds(Filtered(x[None], FS, ("acc_z",)), Beats.from_times(marks_s))


@pytest.mark.parametrize("rr_s", [0.7, 1.3])
@pytest.mark.parametrize("systole_s", [0.245, 0.405])
def test_the_time_is_that_of_the_signal_whatever_the_rate(rr_s, systole_s):
    sounds = search_bursts({0: 1, systole_s: 0.4}, rr_s=rr_s).sounds
    assert sounds.systole_ms == pytest.approx(1000 * systole_s, abs=4)


def test_the_first_sound_is_found_before_a_mark_on_a_stronger_ripple_and_after_a_faint_one():
    sounds = search_bursts({-0.2: 0.2, -0.1: 0.8, 0: 1, 0.26: 0.9}).sounds
    assert (sounds.first_s, sounds.second_s) == pytest.approx((-0.1, 0.26), abs=0.006)


@pytest.mark.parametrize(
    ("bursts", "options", "problem"),
    [
        ({0: 1}, {}, "stands out"),
        ({0: 1, 0.25: 0.4, 0.4: 0.35}, {}, "stands out"),
        ({0: 1, 0.3: 0.4}, {"later_bursts": {0: 1, 0.33: 0.4}}, "does not repeat"),
        ({0: 1}, {"rr_s": 0.42}, "too fast"),
        ({0: 1, 0.3: 0.4}, {"beat_count": 12}, "too few"),
    ],
)
def test_unclear_sounds_are_withheld_with_the_reason(bursts, options, problem):
    search = search_bursts(bursts, **options)
    assert search.sounds is None
    assert problem in search.problem


def test_a_flat_signal_has_no_sounds():
    flat = Filtered(np.zeros((1, 40 * FS)), FS, ("acc_z",))
    assert find_heart_sounds(flat, Beats.from_times(np.arange(1, 39))).sounds is None


def test_a_patient_whose_beats_are_marked_late_has_the_sounds_where_the_ecg_puts_them(data):
    recording = afib.read(data / "vhd/CP-44.hea", "mcg")
    analysis = afib.analyze(recording.clip(0, 60))
    r_peaks_s, marks_s = recording.reference.beats_s, analysis.beats_s[1:]
    mark_delay_s = np.median(marks_s - r_peaks_s[np.searchsorted(r_peaks_s, marks_s) - 1])
    sounds = analysis.heart_sounds
    assert mark_delay_s + np.array([sounds.first_s, sounds.second_s]) == pytest.approx([0.045, 0.41], abs=0.015)


def test_the_file_whose_first_sound_was_marked_late(data):
    result = afib.analyze(data / "faults/first_sound_marked_late_60s.csv").to_dict()
    assert result["systole_ms"] == pytest.approx(410 - 45, abs=15)


def list_labels(analysis):
    figure = draw_average_beat(analysis.measurement.steps["beats"], analysis)
    return [annotation.text for annotation in figure.layout.annotations]


def test_the_json_the_command_the_report_and_the_picture_give_the_same_time():
    analysis = afib.analyze(simulate(rate_bpm=60, duration_s=30))
    systole_ms = analysis.to_dict()["systole_ms"]
    true_s = waveforms.compute_aortic_closing_s(1.0) - waveforms.AORTIC_OPENING_S
    assert systole_ms == pytest.approx(1000 * true_s, abs=15)
    for text in (format_result(analysis), to_html(analysis).decode(), " ".join(list_labels(analysis))):
        assert f"{systole_ms:.0f} ms" in text


def test_withheld_sounds_get_no_mark_and_a_reason():
    analysis = afib.analyze(simulate(rate_bpm=150, duration_s=30))
    assert (analysis.to_dict()["systole_ms"], list_labels(analysis)) == (None, [])
    for text in (format_result(analysis), to_html(analysis).decode()):
        assert "The heart sounds are not timed, because" in text


@pytest.mark.parametrize("scenario", [{"signal": "rr"}, {"noise": 30, "motion": 4, "duration_s": 30}])
def test_nothing_is_said_of_sounds_without_readable_chest_motion(scenario):
    analysis = afib.analyze(simulate(**scenario))
    assert analysis.to_dict()["systole_ms"] is None
    assert "heart sound" not in format_result(analysis)
