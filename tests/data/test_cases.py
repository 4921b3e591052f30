"""The real cases show what their cards say, and reach the app only when asked for."""

import re

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import afib
from afib.common.paths import APP_ROOT
from afib.data import store
from afib.data.cases import CASES
from afib.io import read_files
from afib.lab import datasets
from afib.lab.protocols.mcg_beats import development_people
from afib.ui.teaching import examples, quiz
from tests.driving import PATIENCE_S, charts, click, visit, words


def test_each_case_says_truly_whether_it_was_tuned_on(data):
    tuned = development_people(datasets.labelled("vhd") + datasets.labelled("mscardio"))
    assert {name: case.record.subject in tuned for name, case in CASES.items()} == {
        name: case.tuned for name, case in CASES.items()
    }


@pytest.mark.parametrize("name", quiz.REAL)
def test_a_quiz_answer_agrees_with_the_label_and_is_fair(data, name):
    case = CASES[name]
    if reference := case.signal == "ecg" and read_files(store.files(case.record)).reference:
        inside = (reference.af[:, 0] <= case.quiz_s) & (reference.af[:, 1] >= case.quiz_s + examples.CLIP_S)
        assert inside.any() == (case.answer == "af")
    elif case.answer != "unreadable":
        assert case.answer == case.record.label
    assert examples.analysis(name).verdict == case.answer


def test_what_the_cards_say_to_look_for(data):
    found = {name: afib.analyze(read_files(store.files(case.record))) for name, case in CASES.items()}
    assert found["real-rapid-af"].heart_rate_bpm == pytest.approx(150, abs=5)
    assert found["real-paroxysmal"].judgement.episodes[0, 0] / 60 == pytest.approx(19, abs=0.5)
    assert len(found["real-paroxysms"].judgement.episodes) == 3
    assert "Pauses" in found["real-pauses"].statement.headline
    assert (CASES["real-flutter"].record.label, found["real-twelve-leads"].verdict) == ("flutter", "af")
    beats_s = examples.analysis("real-premature").measurement.steps["beats"].times_s
    assert (np.diff(beats_s) < 0.8 * np.median(np.diff(beats_s))).sum() >= 2


def test_a_case_is_fetched_on_its_click_and_then_works_offline(mirror):
    for page in ("learn", "quiz", "lab"):
        visit(page)
    app = visit("recording")
    assert mirror.asked == []
    assert "Model-labelled" in words(app)
    app.button(key="sample.real-af").click().run()
    assert all(text in words(app) for text in ("Signs of atrial fibrillation", "CC BY 4.0", "not fitted to it"))
    mirror.answer = lambda to, _: mirror.send(to, b"", 503)
    assert "Signs of atrial" in words(visit("recording").button(key="sample.real-af").click().run())
    app = visit("recording", "sinus").button(key="sample.real-pauses").click().run()
    assert "was not downloaded" in app.error[0].value
    assert app.session_state.notebook.sample == "sinus"


def test_a_link_asks_before_it_fetches(mirror):
    app = AppTest.from_file(APP_ROOT / "app.py", default_timeout=PATIENCE_S)
    app.query_params.update({"sample": "real-twelve-leads", "method": "mei2018"})
    app.run()
    assert mirror.asked == []
    click(app, "Download and open it (0.1 MB)")
    assert (app.session_state.notebook.sample, app.session_state.notebook.method) == ("real-twelve-leads", "mei2018")


@pytest.mark.parametrize("lesson", ["heartbeat", "rhythms", "pitfalls", "papers"])
def test_lessons_use_real_recordings_that_are_at_hand(data, lesson, monkeypatch, tmp_path):
    app = visit("learn").button_group(key="lesson").set_value(lesson).run()
    assert "doi:" in words(app)
    with_real = charts(app)
    monkeypatch.setenv("AFIB_DATA", str(tmp_path))
    assert "doi:" not in words(app.run())
    assert charts(app) not in ([], with_real)


@pytest.mark.parametrize("real", [True, False])
def test_the_lesson_on_the_papers_shows_the_failure_that_it_tells_of(data, real):
    app = visit("learn").button_group(key="lesson").set_value("papers").run().toggle[0].set_value(real).run()
    assert re.search(r"Hurnanen 2017 says \S+ AF\] and afib says \S+ Not AF\]", words(app))


def test_the_lab_trains_on_the_real_patients(data):
    app = visit("lab").selectbox(key="lab.method").set_value("hurnanen2017").run()
    app.button_group(key="lab.source").set_value("Real patients").run()
    click(app, "Train and test")
    assert app.session_state.study[1].results["label"].value_counts().to_dict() == {"not_af": 24, "af": 9}
    assert "Model-labelled" in words(app)
