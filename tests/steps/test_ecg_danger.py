"""Ventricular rhythms and asystole, from the samples to the result."""

import numpy as np
import pytest

import afib
from afib.common import spans
from afib.dsp import filters
from afib.findings.finding import select_spans
from afib.recording import Recording
from afib.steps import ventricular_waves
from tests.ecg_signals import FS, draw_ecg, draw_waves
from tests.ventricular_signals import draw_fibrillation

TIMES_S = np.arange(30 * FS) / FS
NOISE = np.random.default_rng(1).normal(0, 0.005, 30 * FS)
SINUS = draw_ecg(np.arange(0.5, 30, 0.8), 30) + NOISE
FIBRILLATION = draw_fibrillation(30)


def analyze(*leads, fs=FS, unit="mV", **edits):
    data, fs = filters.resample(np.array(leads), FS, fs)
    names = ("I", "II", "III")[: len(leads)]
    return afib.analyze(Recording("drawn", "ecg", data, names, (unit,) * len(leads), fs).edited(**edits))


def list_spans(analysis, kind):
    return select_spans(analysis.measurement.findings, kind).tolist()


@pytest.mark.parametrize(("gain", "fs"), [(1, 200), (-1000, 100), (1e-3, 1000)])
def test_fibrillation_is_neither_af_nor_a_matter_of_resting_the_arms(gain, fs):
    analysis = analyze(gain * FIBRILLATION, fs=fs)
    (finding,) = analysis.findings
    assert (analysis.verdict, finding["kind"]) == ("unreadable", "wide_fast")
    assert finding["end_s"] - finding["start_s"] > 25 and "ventricular fibrillation" in finding["text"]
    assert "Check the person" in analysis.measurement.problem and "arms" not in analysis.measurement.problem


def test_the_peaks_in_a_burst_of_fibrillation_are_no_beats():
    analysis = analyze(np.where(np.abs(TIMES_S - 15) < 5, FIBRILLATION, SINUS))
    assert list_spans(analysis, "wide_fast") == [pytest.approx([10, 20], abs=1.5)]
    assert analysis.verdict != "af" and not (np.abs(analysis.beats_s - 15) < 4).any()


@pytest.mark.parametrize(
    ("other_lead", "count"),
    [
        pytest.param(SINUS, 0, id="narrow beats"),
        pytest.param(draw_waves(np.arange(0.5, 30, 1.5), 30, 0.05) + NOISE, 0, id="slow, broad beats"),
        pytest.param(100 * NOISE, 1, id="noise"),
        pytest.param(0 * NOISE, 1, id="flat"),
    ],
)
def test_waves_in_one_lead_are_artefact_only_if_beats_go_on_in_another(other_lead, count):
    assert len(list_spans(analyze(other_lead, FIBRILLATION), "wide_fast")) == count


def test_a_lead_with_ordinary_beats_halves_the_score_and_a_noisy_one_leaves_it():
    ventricular, ordinary = np.array([[0.9, 0.9, 0], [0, 0, 0]]), np.array([[0, 0, 0], [0.9, 0, 0]])
    assert ventricular_waves.combine_leads(ventricular, ordinary) == pytest.approx([0.45, 0.9, 0])


def test_the_tall_t_waves_of_fast_narrow_beats_are_not_ventricular(monkeypatch):
    monkeypatch.setattr(ventricular_waves, "find_wave_spans", lambda *_: spans.from_pairs([(0, 30)]))
    beats_s = np.cumsum(np.random.default_rng(0).uniform(0.35, 0.5, 69))
    trace = draw_ecg(beats_s, 30) + draw_waves(beats_s + 0.23, 30, 0.05, 1.2) + NOISE
    assert list_spans(analyze(trace), "wide_fast") == []


def test_an_excluded_stretch_holds_no_finding():
    assert list_spans(analyze(FIBRILLATION, excluded_s=[(0, 20)]), "wide_fast") == [pytest.approx([20, 30], abs=1)]


def test_broad_beats_as_irregular_as_af_are_not_ventricular(monkeypatch):
    monkeypatch.setattr(ventricular_waves, "find_wave_spans", lambda *_: spans.from_pairs())
    beats_s = np.cumsum(np.tile([0.34, 0.44, 0.38, 0.5, 0.4], 14))
    trace = draw_waves(beats_s, 30, 0.03) - draw_waves(beats_s + 0.14, 30, 0.05, 0.4) + NOISE
    assert list_spans(analyze(trace), "wide_fast") == []


def test_the_rate_of_broad_beats_is_not_also_a_fast_pulse():
    beats_s = np.arange(0.3, 30, 0.36)
    (finding,) = analyze(draw_waves(beats_s, 30, 0.03) - draw_waves(beats_s + 0.14, 30, 0.05, 0.4) + NOISE).findings
    assert finding["text"].startswith("Broad beats at about 167 bpm")


@pytest.mark.parametrize(
    ("beats_s", "pause_s"), [([], [0, 30]), ([1, 2, 3, 4, 5], [5, 30]), ([26, 27, 28, 29], [0, 26])]
)
def test_asystole_is_found_at_its_full_length_however_little_else_there_is(beats_s, pause_s):
    analysis = analyze(draw_ecg(beats_s, 30) + NOISE)
    assert list_spans(analysis, "pause") == [pytest.approx(pause_s, abs=0.3)]
    assert "lead was loose" in analysis.findings[0]["text"] and "Check the person" in analysis.measurement.problem


@pytest.mark.parametrize(("unit", "gain"), [("mV", 1), ("", -400)])
def test_p_waves_alone_are_no_heartbeats(unit, gain):
    times_s = np.arange(0.5, 30, 0.7)
    right_atrium, left_atrium = draw_waves(times_s, 30, 0.022, 0.2), draw_waves(times_s + 0.04, 30, 0.022, 0.09)
    analysis = analyze(gain * (right_atrium + left_atrium + NOISE), unit=unit)
    assert (analysis.verdict, list_spans(analysis, "pause")) == ("unreadable", [pytest.approx([0, 30], abs=0.3)])


def test_complexes_as_small_as_p_waves_are_heartbeats_by_their_t_waves():
    beats_s = np.arange(0.5, 30, 0.7)
    analysis = analyze(draw_waves(beats_s, 30, 0.022, 0.2) - draw_waves(beats_s + 0.28, 30, 0.05, 0.05) + NOISE)
    assert (list_spans(analysis, "pause"), analysis.heart_rate_bpm) == ([], pytest.approx(86, abs=1))


def test_noise_alone_without_a_unit_may_be_a_stopped_heart():
    assert "a lead is loose, or the heart has stopped" in analyze(NOISE, unit="").measurement.problem


def test_a_beat_added_by_hand_splits_a_still_trace():
    assert list_spans(analyze(NOISE, added_beats_s=[12]), "pause") == [
        pytest.approx(span_s, abs=0.1) for span_s in ([0, 12], [12, 30])
    ]


def test_a_flat_trace_may_be_a_loose_lead_or_a_stopped_heart():
    assert "a heart that has stopped" in analyze(0 * NOISE).measurement.problem


@pytest.mark.parametrize(
    ("name", "kind", "span_s"),
    [
        ("wards/vfdb/422_1746.hea", "wide_fast", (0, 30)),
        ("wards/cudb/cu04_435.hea", "wide_fast", (0, 30)),
        ("wards/vfdb/421_1336.hea", "wide_fast", (0, 30)),
        ("wards/vfdb/602_1548.hea", "wide_fast", (0, 30)),
        ("wards/cinc2015/v828s_270.hea", "wide_fast", (21.5, 29.3)),
        ("wards/cinc2015/a443l_278.hea", "pause", (7.4, 30)),
        ("wards/cinc2015/a161l_278.hea", "pause", (16, 30)),
        ("wards/cinc2015/a639l_278.hea", "pause", (14, 21.5)),
        ("faults/quiet_pause.csv", "pause", (8, 13.6)),
    ],
)
def test_real_dangerous_rhythms(data, name, kind, span_s):
    analysis = afib.analyze(data / name)
    assert spans.from_pairs(list_spans(analysis, kind)) == pytest.approx(np.array([span_s]), abs=1.5)
    assert analysis.verdict != "af" and not list_spans(analysis, "fast")
