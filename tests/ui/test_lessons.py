import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import afib
from afib.figures.teaching import beat, people, pulse, scores
from afib.models.file import load_packaged
from afib.models.model import Score
from afib.simulate import simulate
from afib.ui.teaching.lessons import LESSONS
from tests.app_driver import chart_specs, click, open_link, page_text, visit

DRAWINGS = ("heart", "placement")


@pytest.fixture
def open_lesson(monkeypatch, tmp_path):
    """Open a lesson as on a computer without real recordings."""
    monkeypatch.setenv("AFIB_DATA", str(tmp_path))
    return lambda lesson: open_link({"lesson": lesson}, "learn")


def choose(app, option):
    assert not app.button_group[0].set_value(option).run().exception
    return app


def labels_of(app):
    return [note["text"] for spec in chart_specs(app) for note in json.loads(spec)["layout"]["annotations"]]


def find_label(figure, text):
    return next(note for note in figure.layout.annotations if note.text == text)


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_lesson_has_one_task_and_one_question_and_spells_out_its_terms(open_lesson, lesson):
    app = open_lesson(lesson)
    assert app.title[0].value == LESSONS[lesson][0]
    text = page_text(app)
    assert (text.count("**Try:**"), text.count("**Question:**")) == (1, 1)
    for short, long in (("AF", "atrial fibrillation"), ("MCG", "mechanocardiogram"), ("ECG", "electrocardiogram")):
        if first_use := re.search(rf"\b{short}\b", text):
            assert text[: first_use.start()].lower().endswith(f"{long} (")
    if lesson not in DRAWINGS:
        before = chart_specs(app)
        control = app.button_group[0]
        other = {"why": 90, "sensors": 130, "periodicity": 22, "majority": 0, "prevalence": 20.0}.get(lesson)
        if other is None:
            other = next(option for option in reversed(control.options) if option != control.value)
        assert chart_specs(choose(app, other)) not in ([], before)


def test_the_header_moves_between_lessons_and_the_address_follows():
    app = visit("learn")
    assert app.button[0].label == "Previous"
    assert app.button[0].disabled
    app.menu_button(key="lesson_menu").click("leakage").run()
    assert app.title[0].value == LESSONS["leakage"][0]
    assert click(app, "Previous").query_params["lesson"] in ("prevalence", ["prevalence"])
    assert click(app, "Next").title[0].value == LESSONS["leakage"][0]


@pytest.mark.parametrize(
    ("lesson", "option", "labels"),
    [
        ("heartbeat", "Sinus rhythm", {"P wave", "QRS", "T wave", "First sound", "Second sound"}),
        ("heartbeat", "AF", {"No P wave"}),
        ("rhythms", "ECG", {"P wave", "No P wave"}),
        ("intervals", "Early beats", {"Early beat"}),
        ("breathing", "Sinus rhythm", {"Faster", "Slower", "One breath"}),
        ("pitfalls", "Movement", {"Movement", "Left out"}),
    ],
)
def test_what_the_words_name_is_labelled(open_lesson, lesson, option, labels):
    assert labels <= set(labels_of(choose(open_lesson(lesson), option)))


def test_the_labels_of_a_beat_stand_where_the_simulator_put_its_parts():
    chest, ecg = (afib.analyze(simulate(signal=signal, rate_bpm=60, fs=250)) for signal in ("mcg", "ecg"))
    figure = beat.draw_heartbeat(chest, ecg, has_p_wave=True)
    times_s = {"P wave": -0.16, "QRS": 0, "T wave": 0.27, "First sound": 0.075, "Second sound": 0.385}
    assert {name: find_label(figure, name).x for name in times_s} == pytest.approx(times_s, abs=0.03)


def test_the_beat_that_is_labelled_early_is_early():
    recording = simulate(rhythm="premature", irregularity=2, seed=5)
    label_s = find_label(pulse.draw_early_beat(afib.analyze(recording), 16), "Early beat").x
    true_beats_s = recording.reference.beats_s
    intervals_s = np.diff(true_beats_s)
    assert intervals_s[np.abs(true_beats_s[1:] - label_s).argmin()] < 0.85 * np.median(intervals_s)


def test_the_pulse_follows_deep_breathing_but_not_in_af(open_lesson):
    app = open_lesson("breathing")
    assert re.search(r"\*\*follows\*\* the breathing.* Not AF\]", page_text(app))
    assert re.search(r"\*\*does not follow\*\* the breathing.*: AF\]", page_text(choose(app, "AF")))


def test_more_scatter_gives_more_entropy_and_less_correlation(open_lesson):
    app = open_lesson("periodicity")
    numbers = [re.findall(r"\*\*(-?[\d.]+)\*\*", page_text(choose(app, percent))) for percent in (0, 5, 10, 22)]
    entropy, correlation = np.array(numbers, float).T
    assert (np.diff(entropy) > 0).all()
    assert (np.diff(correlation) < 0).all()
    assert 0.8 < correlation[0] <= 1


def test_the_vote_mends_the_mistake_of_one_segment(open_lesson):
    app = open_lesson("voting")
    assert ": AF]" in page_text(app)
    assert [": Not AF]" in page_text(choose(app, votes)) for votes in ("3", "5", "all")] == [True] * 3


def test_the_lessons_arithmetic():
    assert people.compute_ppv(0.9, 0.1, 0.1) == pytest.approx(0.5)
    assert scores.compute_majority_accuracy(0.8, np.array([1, 3])) == pytest.approx([0.8, 0.896])


def test_a_small_test_without_a_false_alarm_leaves_room_for_many():
    sensitivity = Score(label="", count=9, total=10, low=0.5, high=1)
    false_alarms = Score(label="", count=0, total=30, low=0, high=0.1)
    assert people.compute_ppv_range(sensitivity, false_alarms, 0.02) == pytest.approx((10 / 108, 1))
    figure = people.draw_screened_people(sensitivity, false_alarms, 0.02, narrow=False)
    assert [np.isfinite(trace.x).sum() for trace in figure.data] == [18, 2, 0, 98, 882]


def test_the_lesson_on_alarms_leads_with_the_range(open_lesson):
    evaluation = load_packaged("mcg-beats").card.evaluation
    lowest_ppv = people.compute_ppv(evaluation.sensitivity.low, evaluation.false_alarms.high, 0.001)
    app = choose(open_lesson("prevalence"), 0.1)
    assert app.markdown[0].value.startswith(f"**Between {lowest_ppv:.1%} and ")


@pytest.mark.xdist_group("browser")
def test_each_lesson_fits_a_projector_with_its_answer_unfolded(app_server, new_tab):
    tab = new_tab(base_url=app_server.url, viewport={"width": 1280, "height": 720})
    tab.goto("/learn")
    bottoms = {}
    for lesson, (title, _) in LESSONS.items():
        if bottoms:
            tab.get_by_role("button", name="Next", exact=True).click()
        expect(tab.get_by_role("heading", name=title)).to_be_visible()
        expect(tab.locator("[data-test-script-state=notRunning]")).to_be_attached()
        expect(tab.locator(".st-key-lesson_picture svg").first).to_be_visible()
        expect(tab.get_by_test_id("stSkeleton")).to_have_count(0)
        answer = tab.get_by_test_id("stExpanderDetails")
        expect(answer).to_be_hidden()
        tab.get_by_text("Question:", exact=True).click()
        expect(answer).to_be_visible()
        tab.wait_for_function("!document.querySelector('.st-key-lesson_question details').style.height")
        bottoms[lesson] = tab.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
    assert {lesson: bottom for lesson, bottom in bottoms.items() if bottom > 720} == {}
    assert tab.script_errors == []
