"""The gallery's downloads, from a mirror on loopback."""

from streamlit.delta_generator import DeltaGenerator

from afib.data.cases import CASES
from afib.ui.shared import real_cases
from tests.app_driver import notebook_of, page_text, visit
from tests.ui.first_screen import open_gallery, press


def test_a_case_is_fetched_on_its_click_and_then_works_offline(mirror):
    for page in ("learn", "quiz", "lab"):
        visit(page)
    app = open_gallery(visit("recording"))
    assert mirror.requested_paths == []
    assert [text for text in ("Model-labelled", "3.0 MB to download") if text not in page_text(app)] == []
    assert app.button(key="download_all").label == "Download all real cases (23 MB)"
    press(app, "sample.real-af")
    # This patient is held out, so the verdict is not looked at.
    assert (app.title[0].value, notebook_of(app).sample) == ("Result", "real-af")
    assert [text for text in ("CC BY 4.0", "not fitted to it") if text not in page_text(app)] == []

    mirror.respond = lambda handler, _: mirror.send(handler, b"", 503)
    app = press(open_gallery(visit("recording")), "sample.real-af")
    assert (app.title[0].value, notebook_of(app).sample) == ("Result", "real-af")
    app = press(open_gallery(visit("recording", "sinus")), "sample.real-pauses")
    assert "was not downloaded" in app.container(key="card_real-pauses").error[0].value
    assert notebook_of(app).sample == "sinus"


def test_downloading_all_keeps_the_others_when_one_fails_and_then_fetches_only_that_one(mirror, monkeypatch):
    cases = {name: CASES[name] for name in ("real-twelve-leads", "real-pauses", "real-flutter")}
    monkeypatch.setattr(real_cases, "CASES", cases)
    percents, draw_bar = [], DeltaGenerator.progress
    monkeypatch.setattr(
        DeltaGenerator, "progress", lambda bar, percent, text: percents.append(percent) or draw_bar(bar, percent, text)
    )
    mirror.respond = lambda handler, content: mirror.send(handler, content, 503 if "232" in handler.path else 200)
    app = press(open_gallery(visit("recording")), "download_all")
    assert [case.is_downloaded for case in cases.values()] == [True, False, True]
    assert all(text in app.error[0].value for text in ("1 of 3", "Pauses", "503"))
    assert app.button(key="download_all").label == "Download all real cases (2.0 MB)"

    mirror.respond = mirror.send
    mirror.requested_paths.clear()
    percents.clear()
    press(app, "download_all")
    assert all("232" in path for path in mirror.requested_paths)
    assert percents == sorted(percents)
    assert (percents[0] < 10, percents[-1]) == (True, 100)
    assert not app.error
    assert "All real cases are on this computer" in page_text(app)
