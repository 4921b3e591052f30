from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

import afib
from afib.simulate import layouts, simulate
from afib.ui.shared import links
from afib.ui.teaching import quiz
from tests.app_driver import chart_specs, click, go_to, notebook_of, open_link, page_text, visit
from tests.viewer_driver import ask_viewer


def test_the_simulators_verdict_follows_and_opens_in_the_notebook():
    app = visit("simulator")
    assert "No sign" in app.header[0].value
    assert "Signs of" in app.selectbox(key="scenario.rhythm").set_value("af").run().header[0].value
    assert "Unreadable" in app.slider(key="scenario.noise").set_value(30.0).run().header[0].value
    app.slider(key="scenario.noise").set_value(2.0).run()
    assert click(app, "Open in the notebook").title[0].value == "Result"
    assert "Signs of" in app.header[0].value


@pytest.fixture
def seeded_quiz(monkeypatch):
    """The page draws its questions from a generator that it does not seed."""
    rng, random_question = np.random.default_rng(0), quiz.random_question
    monkeypatch.setattr(quiz, "random_question", lambda _, real_cases: random_question(rng, real_cases))


def test_the_quiz_hides_the_answer_until_it_is_guessed(seeded_quiz):
    app = visit("quiz")
    question = app.session_state.question
    assert question.lesson not in page_text(app)
    app.button(key=f"call.{question.answer}").click().run()
    assert question.lesson in page_text(app)
    assert "1 of 10 · 1 right" in page_text(app)
    assert click(app, "Next recording").session_state.question != question


def test_the_quizs_answers_are_fair():
    rng = np.random.default_rng(0)
    questions = [quiz.random_question(rng) for _ in range(30)]
    assert sum(afib.analyze(simulate(question.scenario)).verdict == question.answer for question in questions) >= 28


@pytest.mark.parametrize("source", ["sample", "simulator"])
def test_a_link_opens_the_same_view(source):
    if source == "sample":
        app = visit("preprocessing", "movement")
    else:
        app = visit("simulator").slider(key="scenario.rate_bpm").set_value(95.0).run()
        go_to(click(app, "Open in the notebook"), "preprocessing")
    app.selectbox(key="method").set_value("hurnanen2017").run()
    app.slider(key="hurnanen2017.low_hz").set_value(2.5).run()
    ask_viewer(app, {"startS": 20})
    other_visit = open_link(dict(parse_qsl(urlsplit(app.code[0].value).query)), "preprocessing")
    assert chart_specs(app)
    assert chart_specs(other_visit) == chart_specs(app)


def test_an_upload_never_gets_a_link():
    app = visit("result", recording=layouts.to_afib_csv(simulate()))
    assert links.notebook_query(notebook_of(app)) is None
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
    assert "could not be followed" in open_link(query).warning[0].value


def test_no_piece_matches_better_than_the_best():
    analysis = afib.analyze(simulate(rhythm="af"), "hurnanen2017")
    assert max(max(trace.y) for trace in afib.plot(analysis, "cycles")[0].data) == pytest.approx(1)


@pytest.mark.parametrize(("votes", "ring_count"), [("1", 1), ("5", 5), ("all", 0)])
def test_the_voters_are_marked(votes, ring_count):
    analysis = afib.analyze(simulate(duration_s=200), "hurnanen2017", {"votes": votes})
    assert sum(len(trace.x) for trace in afib.plot(analysis, "timeline")[0].data if trace.name == "Votes") == ring_count
    assert "that was judged" not in analysis.reasons[0]


def test_an_unreadable_question_has_a_tachogram_like_any_other():
    app, rng = visit("quiz"), np.random.default_rng(0)
    questions = (quiz.random_question(rng) for _ in range(100))
    app.session_state.question = next(question for question in questions if question.answer == "unreadable")
    assert len(chart_specs(app.run())) == 2
    assert "Not trusted" not in "".join(chart_specs(app))


def test_the_quiz_ends_with_a_score_and_the_mistakes(seeded_quiz):
    app = visit("quiz")
    for number in range(quiz.QUESTION_COUNT):
        question = app.session_state.question
        wrong_answer = "af" if question.answer != "af" else "not_af"
        app.button(key=f"call.{wrong_answer if number == 9 else question.answer}").click().run()
        click(app, "See your score" if number == 9 else "Next recording")
    assert "Your score: 9 of 10" in page_text(app)
    assert question.lesson in page_text(app)
    assert "1 of 10" in page_text(click(app, "Start again"))


def test_the_simulator_has_a_method_and_a_link_of_its_own():
    app = visit("simulator").selectbox(key="scenario.rhythm").set_value("af").run()
    app.selectbox(key="judge").set_value("hurnanen2017").run()
    assert "voting segments" in page_text(app)
    assert app.code[0].value.endswith("?simulator.rhythm=af&method=hurnanen2017")
    assert app.selectbox(key="scenario.signal").set_value("ecg").run().selectbox(key="judge").value == "ecg-rhythm"
