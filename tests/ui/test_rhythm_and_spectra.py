"""The pages Rhythm and HRV, and Spectra."""

import json

import afib
from afib.hrv import dfa
from afib.ui.shared import links
from tests.app_driver import chart_specs, click, notebook_of, page_text, visit


def table_row(app, title):
    line = next(line for line in page_text(app).splitlines() if line.startswith(f"| {title} |"))
    return [cell.strip(" *") for cell in line.split("|")[2:-1]]


def test_a_changed_hrv_setting_shows_the_default_measures_too_until_it_is_reset():
    app = visit("rhythm", "premature")
    notebook = notebook_of(app)
    judgement = notebook.analysis().judgement
    default_rmssd = afib.table(notebook.analysis(), "hrv").set_index("measure").loc["RMSSD", "value"]
    assert app.selectbox(key="hrv.spectrum").options == ["Welch (FFT)", "Lomb-Scargle"]
    assert app.slider(key="hrv.smoothness").disabled
    assert not app.slider(key="hrv.tolerance").disabled

    app.selectbox(key="hrv.intervals").set_value("all").run()
    assert app.slider(key="hrv.tolerance").disabled
    rmssd = table_row(app, "Measure").index("RMSSD")
    assert table_row(app, "Default")[rmssd] == f"{default_rmssd:.3g} ms"
    assert float(table_row(app, "Now")[rmssd].removesuffix(" ms")) > 2 * default_rmssd
    assert "Default" in [trace["name"] for trace in json.loads(chart_specs(app)[2])["data"]]
    assert notebook.analysis().judgement is judgement
    assert links.notebook_query(notebook)["hrv.intervals"] == "all"

    assert "Cut-off" not in page_text(app)
    assert "Cut-off: 0.035 Hz" in page_text(app.selectbox(key="hrv.detrending").set_value("smooth").run())

    assert [button.label for button in app.button if "Reset" in button.label] == ["Reset"]
    click(app, "Reset")
    assert "| Default |" not in page_text(app)
    assert not notebook.settings("hrv").changed_values()


def test_the_folded_measures_are_computed_only_when_opened(monkeypatch):
    calls = []
    monkeypatch.setattr(dfa, "compute_scaling_exponent", lambda *arguments: calls.append(arguments) or 0.5)
    app = visit("rhythm", "af")
    assert len(chart_specs(app)) == 3
    assert not calls
    assert app.selectbox(key="hrv.intervals").disabled  # AF throughout has no normal intervals to choose

    for tab, expected in (("All measures", "Sample entropy"), ("DFA", "slope α"), ("By five minutes", "Too short")):
        app.session_state.hrv_details, app.session_state.hrv_details_tab = True, tab
        assert expected in page_text(app.run())
        assert not app.exception
    assert calls


def test_intervals_have_a_spectrum_of_their_own():
    (chart,) = chart_specs(visit("spectra", "rr-paroxysmal"))
    assert json.loads(chart)["layout"]["yaxis"]["title"]["text"] == "Power (ms²/Hz)"
