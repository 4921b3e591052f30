import io
import re
from dataclasses import replace

import nbformat
import pandas as pd
import plotly.graph_objects as go
import pytest

import afib
from afib import methods
from afib.common.samples import SAMPLES
from afib.export import notebook, report, tables
from afib.simulate import simulate

HOSTILE_NAME = "a\"'<script>alert(1)</script>\n![x](y).csv"


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_the_notebook_runs_and_gets_the_same_numbers(method, monkeypatch):
    sample = {"mcg": "af", "ecg": "ecg-af", "rr": "rr-bigeminy"}[methods.get(method).signals[0]]
    path = str(SAMPLES[sample].path)
    settings = {"hurnanen2017": {"low_hz": 2}, "czabanski2020": {"half_window": 8}}.get(method)
    analysis = afib.analyze(afib.read(path).edited(excluded_s=[(1, 3)]), method, settings)
    document = nbformat.reads(notebook.to_notebook(analysis, path).decode(), 4)
    nbformat.validate(document)
    shown_figures, namespace = [], {}
    monkeypatch.setattr(go.Figure, "show", lambda figure: shown_figures.append(figure))
    code_cells = [cell.source for cell in document.cells if cell.cell_type == "code"]
    for source in code_cells:
        exec(source, namespace)
    assert namespace["result"] == analysis.to_dict()
    assert len(shown_figures) >= 4
    called_functions = set(re.findall(r"\bafib\.(\w+)\(", "\n".join(code_cells)))
    assert {"read", "analyze"} <= called_functions <= set(afib.__all__)
    assert "Edited by hand" in document.cells[0].source


def test_a_name_stays_a_string_in_the_notebook():
    document = nbformat.reads(notebook.to_notebook(afib.analyze(simulate()), HOSTILE_NAME).decode(), 4)
    namespace = {}
    exec(next(line for line in document.cells[1].source.splitlines() if line.startswith("PATH")), namespace)
    assert namespace["PATH"] == HOSTILE_NAME
    assert not any("script" in cell.source for cell in document.cells if cell.cell_type == "markdown")


def test_tables_match_the_result_and_say_what_they_are():
    analysis = afib.analyze(simulate(signal="rr", rhythm="paroxysmal", duration_s=600).edited(excluded_s=[(5, 9)]))
    beats, episodes, features = (
        pd.read_csv(io.BytesIO(tables.to_csv(analysis, name))) for name in ("beats", "episodes", "features")
    )
    assert beats["time_s"].tolist() == analysis.to_dict()["beats_s"]
    assert episodes[["start_s", "end_s"]].to_dict("records") == analysis.to_dict()["episodes"]
    assert episodes["heart_rate_bpm"][0] == pytest.approx(60000 / beats["rr_ms"][beats["in_af"]][1:].mean(), abs=0.1)
    assert len(features) == len(analysis.judgement.timeline)
    assert all(table[["simulated", "edited"]].all(axis=None) for table in (beats, episodes, features))


@pytest.mark.parametrize("name", [name for name in tables.TABLES if name != "feature_definitions"])
def test_tables_of_an_unreadable_recording_are_empty(name):
    assert afib.table(afib.analyze(simulate(duration_s=5)), name).empty


def test_the_report_is_complete_self_contained_and_safe():
    recording = replace(afib.read(SAMPLES["paroxysmal"].path), name=HOSTILE_NAME).edited(excluded_s=[(5, 9)])
    html = report.to_html(afib.analyze(recording)).decode()
    expected = ["Signs of atrial fibrillation", "Heart rate", "Readable", "Episodes", "Limits", "Low cut 3 Hz"]
    expected += ["Edited by hand", "simulated", "not a medical device", afib.__version__, recording.checksum]
    assert [text for text in expected if text not in html] == []
    assert html.count("<svg") >= 5
    assert "<script" not in html
    assert not re.search(r'(src|href)="[^#]', html)


@pytest.mark.xdist_group("browser")
def test_reports_print_on_one_or_two_pages_of_a4(new_tab):
    many_episodes = simulate(signal="ecg", rhythm="af", fs=200, duration_s=1500)
    many_episodes = many_episodes.edited(excluded_s=[(start, start + 25) for start in range(60, 1500, 100)])
    recordings = [many_episodes, *(afib.read(SAMPLES[name].path) for name in ("af", "poor", "ecg-af", "rr-paroxysmal"))]
    tab = new_tab()
    for recording in recordings:
        tab.set_content(report.to_html(afib.analyze(recording)).decode())
        page_count = len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format="A4", prefer_css_page_size=True)))
        assert 1 <= page_count <= 2, recording.name
