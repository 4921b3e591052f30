"""The real cases show what their cards say, and reach the app only when asked for."""

import re

import pytest

import afib
from afib.data import store
from afib.data.cases import CASES
from afib.io import read_files
from afib.lab import datasets
from afib.lab.development import select_chest_development_people
from afib.ui.teaching import examples, quiz
from tests.app_driver import chart_specs, click, notebook_of, open_link, page_text, visit

# No test may assert afib's result on a held-out person, or the tests would select on the test set.
DEVELOPMENT_CASES = [name for name, case in CASES.items() if case.used_for_tuning or case.record.set_name == "mitdb"]


def test_each_case_says_truly_whether_it_was_tuned_on(data):
    tuning_people = select_chest_development_people(
        datasets.list_labelled_cases("vhd") + datasets.list_labelled_cases("mscardio")
    )
    assert {name: case.record.subject in tuning_people for name, case in CASES.items()} == {
        name: case.used_for_tuning for name, case in CASES.items()
    }


@pytest.mark.parametrize("name", [name for name in quiz.REAL_CASES if CASES[name].quiz_answer != "unreadable"])
def test_a_quiz_answer_agrees_with_the_label(data, name):
    case = CASES[name]
    reference = read_files(store.read_record_files(case.record)).reference if case.signal == "ecg" else None
    if reference:
        covers_clip = (reference.af_spans[:, 0] <= case.quiz_start_s) & (
            reference.af_spans[:, 1] >= case.quiz_start_s + examples.CLIP_S
        )
        assert covers_clip.any() == (case.quiz_answer == "af")
    else:
        assert case.quiz_answer == case.record.label


@pytest.mark.parametrize("name", [name for name in quiz.REAL_CASES if name in DEVELOPMENT_CASES])
def test_a_quiz_answer_is_fair(data, name):
    assert examples.analyze_case(name).verdict == CASES[name].quiz_answer


def test_what_the_cards_say_to_look_for(data):
    analyses = {
        name: afib.analyze(read_files(store.read_record_files(CASES[name].record))) for name in DEVELOPMENT_CASES
    }
    assert analyses["real-rapid-af"].heart_rate_bpm == pytest.approx(150, abs=5)
    assert analyses["real-paroxysmal"].judgement.episodes[0, 0] / 60 == pytest.approx(19, abs=0.5)
    assert len(analyses["real-paroxysms"].judgement.episodes) == 3
    assert "Pauses" in analyses["real-pauses"].statement.headline
    assert (CASES["real-flutter"].record.label, CASES["real-twelve-leads"].record.label) == ("flutter", "af")


def test_a_link_asks_before_it_fetches(mirror):
    app = open_link({"sample": "real-twelve-leads", "method": "mei2018"})
    assert mirror.requested_paths == []
    click(app, "Download and open it (0.1 MB)")
    assert (notebook_of(app).sample, notebook_of(app).method) == ("real-twelve-leads", "mei2018")


@pytest.mark.parametrize("lesson", ["heartbeat", "rhythms", "intervals", "breathing", "pitfalls", "young"])
def test_lessons_use_real_recordings_that_are_downloaded(data, lesson, monkeypatch, tmp_path):
    app = open_link({"lesson": lesson}, "learn")
    assert "doi:" in page_text(app)
    real_charts = chart_specs(app)
    monkeypatch.setenv("AFIB_DATA", str(tmp_path))
    assert "doi:" not in page_text(app.run())
    assert chart_specs(app) not in ([], real_charts)


@pytest.mark.parametrize("is_real", [True, False])
def test_the_lesson_on_young_hearts_shows_the_failure_that_it_tells_of(data, is_real):
    app = open_link({"lesson": "young"}, "learn").toggle[0].set_value(is_real).run()
    assert re.search(r"Hurnanen 2017 says \S+ AF\] and afib says \S+ Not AF\]", page_text(app))


def test_the_lab_trains_on_the_real_patients(data):
    app = visit("lab").selectbox(key="lab.method").set_value("hurnanen2017").run()
    app.button_group(key="lab.source").set_value("Real patients").run()
    click(app, "Train and test")
    assert app.session_state.study[1].results["label"].value_counts().to_dict() == {"not_af": 24, "af": 9}
    assert "Model-labelled" in page_text(app)
