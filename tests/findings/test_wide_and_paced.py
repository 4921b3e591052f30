import numpy as np
import pytest

import afib
from afib.common import spans
from afib.findings import paced, wide
from afib.findings.finding import Finding
from afib.recording import Beats, BeatType
from afib.steps import ecg_findings
from tests.qrs_shapes import LEFT_BLOCK, NARROW, RIGHT_BLOCK, draw, find_kinds, find_leads_and_beats

NO_SPANS = spans.from_pairs()


def find_wide(recording, explained_spans=NO_SPANS):
    return wide.find_wide(*find_leads_and_beats(recording), explained_spans)


def test_the_finding_gives_the_width():
    (finding,) = find_wide(draw([RIGHT_BLOCK] * 12))
    assert finding.text == "Broad beats for 9 s: the QRS complex lasts about 150 ms, and under 120 ms is usual."


def test_a_block_that_comes_and_goes_is_found_where_it_is():
    (finding,) = find_wide(draw([NARROW] * 120 + [LEFT_BLOCK] * 90 + [NARROW] * 90, 1.0, fs=200))
    assert (finding.start_s, finding.end_s) == pytest.approx((120, 210), abs=2)


def test_one_wide_stretch_in_a_long_recording_is_no_finding():
    assert find_wide(draw([NARROW] * 60 + [LEFT_BLOCK] * 30 + [NARROW] * 60, 1.0, fs=200)) == []


@pytest.mark.parametrize(("explained_s", "count"), [(4, 1), (7, 0)])
def test_wide_beats_that_another_finding_explains_are_not_reported_again(explained_s, count):
    assert len(find_wide(draw([LEFT_BLOCK] * 12), spans.from_pairs([(0, explained_s)]))) == count


def test_paced_beats_make_runs_of_three_or_more():
    times_s = np.arange(300.0)
    types = np.where(np.isin(times_s, [10, 11, 40, 200, 201]), BeatType.PACED, BeatType.NORMAL)
    assert paced.find_paced(Beats(times_s, np.ones(299, bool), types=types)) == [
        Finding("paced", 10, 40, "3 beats in 30 s look as if a pacemaker drives them.")
    ]


@pytest.mark.parametrize(("wide_fast_s", "has_fast"), [(3, True), (4, False)])
def test_a_fast_pulse_that_is_largely_wide_and_fast_is_not_reported_again(wide_fast_s, has_fast):
    recording = draw([NARROW] * 30, 0.45)
    findings, _ = ecg_findings.find_in_readable_ecg(
        recording, *find_leads_and_beats(recording), NO_SPANS, spans.from_pairs([(0, wide_fast_s)])
    )
    assert [finding.kind for finding in findings] == ["fast"] * has_fast


@pytest.mark.parametrize("name", ["af", "flutter"])
def test_the_sample_ecgs_are_neither_wide_nor_paced(name):
    assert not find_kinds(afib.read(f"sample_data/simulated_ecg_{name}.csv")) & {"wide", "paced"}


@pytest.mark.parametrize("record", ["wards/cpsc2018/A0082", "chapman/JS00216", "mitdb/111", "mitdb/118"])
def test_real_bundle_branch_block_is_wide_and_no_flutter(data, record):
    assert find_kinds(afib.read(data / f"{record}.hea", "ecg")) & {"wide", "paced", "flutter"} == {"wide"}
