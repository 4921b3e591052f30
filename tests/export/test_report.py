"""Between them, these tests take every branch of the report's template, which fails on a name that it is not given."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.export import report, report_marks, report_strips
from afib.simulate import simulate


def render(analysis, **notes):
    """Return the report's text without its tags and pictures, and the number of pictures."""
    body = report.to_html(analysis, **notes).decode().partition("<body>")[2]
    body = re.sub(r"<svg x=.*?</svg>", "", body)  # the cropped parts of a picture
    body, picture_count = re.subn(r"<svg.*?</svg>", "", body, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split()), picture_count


def with_episodes(analysis, episodes):
    return replace(analysis, judgement=replace(analysis.judgement, episodes=np.array(episodes, float)))


def test_the_report_of_a_short_ecg():
    analysis = afib.analyze(simulate(signal="ecg", rhythm="af", fs=200, duration_s=32))
    text, picture_count = render(analysis, identifier="<No. 7>", comment="Seen & signed")
    expected = [
        "ECG at 200 Hz · Simulator",
        "Identifier: <No. 7>",
        "Comment: Seen & signed",
        f"Signs of atrial fibrillation {analysis.statement.scope} {analysis.reasons[0]}",
        f"Heart rate {analysis.heart_rate_bpm:.0f} bpm Readable",
        "AF burden 100.0%",
        "This recording is simulated.",
        analysis.judgement.scale.meaning,
        f"Why {analysis.reasons[1]}",
        "25 mm/s, 10 mm/mV",
        "AF · ecg · from 0:00:12",
        "Episodes found by the model Start End Length Heart rate 0:00:0",
        analysis.accuracy[0].full_text,
        f"Limits. {analysis.model.card.limits}",
        "method ecg-rhythm",
    ]
    assert [phrase for phrase in expected if phrase not in text] == []
    assert "The whole recording" not in text
    assert picture_count == 8  # three reasons, three strips, the tachogram and the Poincaré plot


def test_the_report_of_long_intervals_gives_the_overview_the_findings_and_the_longest_episodes():
    analysis = afib.analyze(simulate(signal="rr", rhythm="bigeminy", duration_s=3700))
    durations_s = [31, 45, 32, 44, 43, 42, 41, 40]
    analysis = with_episodes(
        analysis, [(60 * index, 60 * index + length_s) for index, length_s in enumerate(durations_s)]
    )
    text, picture_count = render(analysis)
    assert "beat intervals · Simulator" in text
    assert analysis.findings[0]["text"] in text
    assert re.search(r"The whole recording Lowest rate \d+ bpm at \d:\d\d:\d\d Mean rate \d+ bpm Highest rate", text)
    assert "Episodes found by the model: the 6 longest of 8" in text
    assert re.findall(r"0:0\d:\d\d (\d\d) s \d+ bpm", text) == ["45", "44", "43", "42", "41", "40"]
    assert "Strips" not in text
    assert picture_count == 4 + len(
        analysis.evidence
    )  # the rate, the hourly burden, the tachogram and the Poincaré plot


def test_the_report_of_an_unreadable_recording_leaves_out_what_is_not_known():
    analysis = afib.analyze(replace(simulate(duration_s=5), simulated=False))
    card = analysis.model.card.model_copy(update={"limits": ""})
    text, picture_count = render(replace(analysis, model=replace(analysis.model, card=card)))
    absent = ["Identifier", "Comment", "Heart rate", "AF burden", "Why", "mm/mV", "Tachogram", "Episodes", "Limits."]
    assert [phrase for phrase in absent if phrase in text] == []
    assert "Readable 0% of 5 s" in text
    assert "The start of the recording · acc_z" in text
    assert picture_count == 1


@pytest.fixture(scope="module")
def sinus_analysis():
    return afib.analyze(simulate(signal="rr", duration_s=100))


def test_without_events_the_strips_are_a_typical_stretch_and_both_ends(sinus_analysis):
    assert report_strips.choose_strips(sinus_analysis) == [
        (46, "A typical stretch"),
        (0, "The start of the recording"),
        (np.floor(sinus_analysis.recording.duration_s - 7), "The end of the recording"),
    ]


def test_the_longest_episode_gets_strips_of_its_middle_and_its_onset(sinus_analysis):
    assert report_strips.choose_strips(with_episodes(sinus_analysis, [(10, 20), (70, 95)])) == [
        (79, "A run like AF, too short to count"),
        (67, "Onset of the longest episode"),
        (41, "Without AF, to compare"),
    ]


def test_an_onset_that_was_not_recorded_gets_no_strip(sinus_analysis):
    reasons = [reason for _, reason in report_strips.choose_strips(with_episodes(sinus_analysis, [(1, 26)]))]
    assert reasons == ["A run like AF, too short to count", "Without AF, to compare", "The start of the recording"]


def test_the_readers_marks_are_listed_and_drawn_apart_from_the_models():
    recording = simulate(signal="ecg", rhythm="paroxysmal", fs=200, duration_s=150)
    unedited = afib.analyze(recording)
    ((start_s, _),), (first_s, second_s) = unedited.judgement.episodes, unedited.beats_s[[5, 6]]
    edits = recording.edits.with_marked_episode(3, 13).with_rejected_episode(start_s, start_s + 10)
    edits = edits.with_beat_type(first_s, "ventricular").with_added_beat((first_s + second_s) / 2)
    analysis = afib.analyze(recording.edited(**edits.model_dump()))

    stretches = {kind.label: kind.spans for kind in report_marks.list_stretches(analysis, recording.span_s)}
    assert stretches["AF marked by the reader"].tolist() == [[3, 13]]
    assert stretches["AF by the model"].min() == pytest.approx(start_s + 10, abs=1)
    beats = report_marks.list_beats(analysis, (first_s - 0.1, second_s - 0.1))
    assert [(beat.label[:1], "*" in beat.label) for beat in beats] == [("V", True), ("+", False)]
    assert {beat.colour for beat in beats} == {report_marks.READER_COLOUR}

    text, _ = render(analysis)
    models_part, _, readers_part = text.partition("Episodes found by the model")[2].partition("The reader's marks")
    assert "0:00:03" not in models_part
    assert all(entry.text in readers_part for entry in edits.list_entries())
    assert "AF marked by the reader · ecg · from 0:00:04" in text
    assert "AF burden, with the reader's marks" in text
    assert "reader" not in render(unedited)[0]
