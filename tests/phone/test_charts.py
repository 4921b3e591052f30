import json
from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.io import read_files
from afib.phone import charts, replies, samples
from tests.fake_phone import chest_rows


def analyze_rows(rows):
    return afib.analyze(read_files({samples.FILE_NAME: samples.to_csv(rows)}))


def test_the_charts_show_the_recording_s_own_beats_pulse_and_breathing():
    analysis = analyze_rows(chest_rows(60, rate_bpm=72, breathing=3))
    beats, pulse, breathing = charts.list_charts(analysis)
    marks_s = np.array(beats.dots)[:, 0]
    assert 5 <= len(marks_s) <= 7
    times_s, trace = np.array(beats.line).T
    is_near_a_mark = np.abs(times_s[:, None] - marks_s).min(axis=1) < 0.1
    assert trace[is_near_a_mark].std() > 1.5 * trace[~is_near_a_mark].std()
    pulse_bpm = np.array(pulse.dots)[:, 1]
    assert pulse_bpm.mean() == pytest.approx(72, abs=3)
    assert pulse.value_range[0] <= pulse_bpm.min() < pulse_bpm.max() <= pulse.value_range[1]
    assert f"About {analysis.breathing.rate_per_minute:.0f} breaths a minute" in breathing.caption
    assert "The pulse follows the breathing" in breathing.caption


def test_a_gap_breaks_the_lines_and_af_gets_no_comfort_from_the_breathing():
    analysis = analyze_rows(np.delete(chest_rows(60, rhythm="af"), slice(1500, 1680), axis=0))
    vars(analysis)["breathing"] = replace(analysis.breathing, rate_per_minute=None, explained_share=0.9)
    _, pulse, breathing = json.loads(json.dumps(replies.describe_analysis(analysis), allow_nan=False))["charts"]
    assert analysis.verdict == "af"
    assert all(None in [value for _, value in chart["line"]] for chart in (pulse, breathing))
    assert "no clear breathing rate" in breathing["caption"]
    assert "follows" not in breathing["caption"]
