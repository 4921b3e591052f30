"""The question about an upload, on the first screen."""

import pytest

from afib.simulate import simulate
from tests.app_driver import click, go_to, notebook_of, page_text, visit
from tests.dialects import write_health_export


@pytest.fixture(scope="module")
def bare_ecg():
    """An ECG at 300 Hz as a converter's counts, with neither a name nor a rate."""
    ecg_mv = simulate(signal="ecg", rhythm="af", rate_bpm=80, duration_s=30).data[0]
    return "\n".join(f"{500 + 150 * value:.0f}" for value in ecg_mv).encode()


def upload(app, name, content):
    app.session_state.unread = {name: content}
    return go_to(app, "recording")


def choose_ecg(app):
    return click(app, next(button.label for button in app.button if button.label.startswith("Choose *An ECG")))


def test_a_reading_needs_a_rate_from_the_user_and_a_wrong_answer_can_be_changed(bare_ecg):
    app = upload(visit("recording"), "serial.txt", bare_ecg)
    notebook = notebook_of(app)
    assert "<svg" in page_text(app)
    assert page_text(app).count("A waveform read as intervals hides AF") == 1
    assert app.number_input[0].value is None
    assert "Enter the sampling rate first" in page_text(choose_ecg(app))

    app.number_input[0].set_value(20.0)
    assert choose_ecg(app).error  # too slow for an ECG
    assert notebook.recording is None

    assert "At 250 Hz the pulse would be about" in page_text(app.number_input[0].set_value(250.0).run())
    choose_ecg(app)
    assert (notebook.recording.signal, notebook.recording.fs) == ("ecg", 250)

    def open_cards():
        app.session_state[f"change.{notebook.answered_question.key}"] = True
        return app

    go_to(open_cards(), "recording")
    assert "Open now" in page_text(app)
    assert app.number_input[0].value == 250
    app.number_input[0].set_value(300.0)
    choose_ecg(open_cards())
    assert (notebook.recording.fs, notebook.analysis().verdict) == (300, "af")

    assert notebook.open_sample("ecg-af")
    assert notebook.answered_question is None


def test_the_rate_of_one_file_does_not_pass_to_the_next(bare_ecg):
    app = upload(visit("recording"), "first.txt", bare_ecg)
    app.number_input[0].set_value(250.0).run()
    assert upload(app, "second.txt", bare_ecg).number_input[0].value is None


def test_the_choice_among_recordings_starts_empty_and_can_be_changed():
    app = upload(visit("recording"), "export.zip", write_health_export(2))
    assert app.selectbox[0].value is None
    assert "command line" not in page_text(app)
    for name in app.selectbox[0].options:
        app.selectbox[0].set_value(name).run()
        assert notebook_of(app).recording.read_options == {"columns": {"ecg": name}}
        assert go_to(app, "recording").selectbox[0].value == name
