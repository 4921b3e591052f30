from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import afib
from afib.common.paths import APP_ROOT
from afib.figures import teaching
from afib.simulate import layouts, simulate
from afib.ui.shared import links
from afib.ui.shared.widgets import to_slider
from afib.ui.teaching import quiz
from afib.ui.teaching.lessons import LESSONS
from tests.driving import PATIENCE_S, charts, go, visit, words


def follow(query):
    app = AppTest.from_file(APP_ROOT / "app.py", default_timeout=PATIENCE_S)
    app.query_params.update(query)
    assert not app.run().exception
    return app


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_lesson_has_a_picture_that_follows_its_control(lesson):
    app = visit("learn")
    app.button_group(key="lesson").set_value(lesson).run()
    before = charts(app), words(app)
    if app.slider:
        app.slider[0].set_value(app.slider[0].value + 10)
    elif app.select_slider:
        app.select_slider[0].set_value(10)
    elif app.toggle:
        app.toggle[0].set_value(False)
    else:
        app.button_group[1].set_value("A poor signal")
    assert not app.run().exception
    assert charts(app)
    assert charts(app) != before[0]


def test_the_lessons_arithmetic():
    assert teaching.ppv(0.9, 0.9, np.array(0.1)) == pytest.approx(0.5)
    assert teaching.majority_right(0.8, np.array([1, 3])) == pytest.approx([0.8, 0.896])


def test_the_simulators_verdict_follows_and_opens_in_the_notebook():
    app = visit("simulator")
    assert "No sign" in app.header[0].value
    assert "Signs of" in app.selectbox(key="scenario.rhythm").set_value("af").run().header[0].value
    assert "Unreadable" in app.slider(key="scenario.noise").set_value(30.0).run().header[0].value
    app.slider(key="scenario.noise").set_value(2.0).run()
    assert "The model and its accuracy: Chest beats" in words(press(app, "Open in the notebook"))


def test_the_quiz_hides_the_answer_until_it_is_called():
    app = visit("quiz")
    question = app.session_state.question
    assert question.lesson not in words(app)
    app.button(key=f"call.{question.answer}").click().run()
    assert question.lesson in words(app)
    assert "1 of 1 right" in words(app)
    assert press(app, "Next recording").session_state.question != question


def test_the_quizs_answers_are_fair():
    random = np.random.default_rng(0)
    questions = [quiz.draw(random) for _ in range(30)]
    assert sum(afib.analyze(simulate(q.scenario)).verdict == q.answer for q in questions) >= 28


@pytest.mark.parametrize("source", ["sample", "simulator"])
def test_a_link_opens_the_same_view(source):
    if source == "sample":
        app = visit("preprocessing", "movement")
    else:
        app = visit("simulator").slider(key="scenario.rate_bpm").set_value(95.0).run()
        go(press(app, "Open in the notebook"), "preprocessing")
    app.selectbox(key="method").set_value("hurnanen2017").run()
    app.slider(key="hurnanen2017.low_hz").set_value(2.5).run().slider(key="view").set_value(to_slider(20)).run()
    other = follow(dict(parse_qsl(urlsplit(app.code[0].value).query)))
    assert charts(go(other, "preprocessing")) == charts(app)


def test_an_upload_never_gets_a_link():
    app = visit("result", recording=layouts.own(simulate()))
    assert links.parameters(app.session_state.notebook) is None
    assert not app.code


@pytest.mark.parametrize(
    "query",
    [
        {"sample": "../app.py"},
        {"sample": "af", "method": "mei2018"},
        {"sample": "af", "mcg-beats.low_hz": "![x](y)"},
        {"sample": "af", "range": "a-b"},
        {"sample": "simulator", "simulator.duration_s": "600000"},
    ],
)
def test_a_bad_link_is_explained(query):
    assert "could not be followed" in follow(query).warning[0].value
