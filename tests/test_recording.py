from dataclasses import replace

import numpy as np
import pytest

from afib.errors import AfibError
from afib.recording import Beats, Recording


def three_leads(**fields):
    return Recording("a.csv", "ecg", np.arange(300.0).reshape(3, 100), ("I", "II", "V1, chest"), fs=10, **fields)


def test_only_trusted_intervals_count():
    beats = Beats(np.array([0, 1, 1.5, 4, 4.5]), np.array([True, True, False, True]))
    assert beats.rr_ms == pytest.approx([1000, 500, np.nan, 500], nan_ok=True)
    assert (beats.trusted_spans.tolist(), beats.heart_rate_bpm) == ([[0, 1.5], [4, 4.5]], pytest.approx(90))
    assert Beats.from_times(np.array([3.0])).heart_rate_bpm is None


@pytest.mark.parametrize(("names", "rows"), [("", [0, 1, 2]), ("ii", [1]), (" v1,chest , I", [0, 2])])
def test_leads_are_chosen_by_name(names, rows):
    assert three_leads().find_channel_rows(names) == rows


def test_an_unknown_lead_is_refused_with_the_choices():
    with pytest.raises(AfibError, match=r'no lead "iii".*I, II, V1'):
        three_leads().find_channel_rows("I,III")


@pytest.mark.parametrize(
    "fields",
    [
        {"signal": "rr"},
        *({"data": np.ones(shape)} for shape in (1, (1, 0), (2, 5), (1, 5, 1))),
        {"channels": ("I", "II")},
        *({"fs": fs} for fs in (-0.5, 0, np.inf)),
    ],
)
def test_a_recording_that_contradicts_itself_is_refused(fields):
    sound = Recording("", "ecg", np.ones((1, 5)), ("I",), fs=0.5)
    with pytest.raises(AfibError):
        replace(sound, **fields)


def test_a_gap_is_where_no_channel_has_data():
    recording = three_leads()
    recording.data[:, 20:30] = recording.data[0, 50:60] = np.nan
    assert recording.gaps.tolist() == [[2, 3]]


def test_a_range_and_an_exclusion_keep_the_files_times():
    edited = three_leads().edited(range_s=(2, 99), excluded_s=[(5, 4)])
    assert (edited.span_s, edited.selected_duration_s, edited.gaps.tolist()) == ((2, 10), 8, [[4, 5]])
    assert np.flatnonzero(~edited.has_data).tolist() == [*range(20), *range(40, 50)]
    assert np.flatnonzero(~edited.without_corrections.has_data).tolist() == [*range(20)]
    assert edited.edited(range_s=(3, 9), excluded_s=[(4, 5)]).without_corrections.span_s == (3, 9)


def test_an_exclusion_distrusts_only_the_intervals_that_it_reaches_into():
    recording = Recording("", "rr", beats=Beats.from_times(np.arange(6.0))).edited(excluded_s=[(1.5, 3)])
    assert recording.beats.trusted.tolist() == [True, False, False, True, True]


@pytest.mark.parametrize("range_s", [(-0.5, 5), (5, 5), (6, 5), (10, 20)])
def test_a_range_that_selects_nothing_is_refused(range_s):
    with pytest.raises(AfibError, match="is empty"):
        three_leads().edited(range_s=range_s)


@pytest.mark.parametrize(("times_s", "duration_s"), [([], 0), ([3], 3), ([1, 2, 4], 4)])
def test_intervals_last_until_their_last_beat(times_s, duration_s):
    recording = Recording("", "rr", beats=Beats.from_times(times_s))
    assert (recording.span_s, len(recording.beats.trusted)) == ((0, duration_s), len(times_s[1:]))


def test_cached_steps_outlive_an_edit_of_beats_but_not_one_of_time():
    recording = three_leads()
    recording.cache["step"] = "result"
    assert recording.edited(added_beats_s=[1]).cache == {"step": "result"}
    assert recording.edited(excluded_s=[(1, 2)]).cache == recording.edited(range_s=(1, 2)).cache == {}


def test_the_recording_without_corrections_is_made_only_once():
    recording = three_leads()
    ranged = recording.edited(range_s=(2, 8))
    assert recording.without_corrections is recording.edited(added_beats_s=[1]).without_corrections is recording
    assert ranged.without_corrections is ranged
    first, second = (recording.edited(range_s=(2, 8), added_beats_s=[time_s]) for time_s in (3, 4))
    assert first.without_corrections is second.without_corrections


def test_a_lead_whose_name_holds_anothers_is_taken_whole():
    recording = replace(three_leads(), channels=("V1", "chest", "V1, chest"))
    assert (recording.find_channel_rows("V1,chest"), recording.find_channel_rows("chest,V1")) == ([2], [0, 1])


def test_selected_channels_keep_their_units():
    selected = three_leads(units=("mV", "V")).select_channels(("V1, chest", "II"))
    assert (selected.units, selected.data[:, 0].tolist()) == (("", "V"), [200, 100])


def test_a_clip_starts_at_zero():
    clip = three_leads(time_of_day_s=5).select_channels(("II",)).clip(2, 4.5)
    assert (clip.data.tolist(), clip.duration_s, clip.time_of_day_s) == ([[*range(120, 145)]], 2.5, None)


def test_the_time_of_day_passes_midnight():
    assert three_leads(time_of_day_s=86_390).format_time(75) == "0:01:15 (00:01:05 on the clock)"
    assert three_leads().format_time(75) == "0:01:15"


def test_jupyter_shows_what_was_read_and_runs_none_of_it():
    recording = three_leads(notes=("<script>alert(1)</script>",), simulated=True).edited(excluded_s=[(1, 3.5)])
    html = recording._repr_html_()
    for text in ("a.csv", "ECG", "10 s", "I, II, V1, chest", "10 Hz", "1 (2.5 s in all)", "simulated", "&lt;script"):
        assert text in html
    assert "<script" not in html
    assert ">1,001<" in Recording("", "rr", beats=Beats.from_times(np.arange(1001.0)))._repr_html_()
