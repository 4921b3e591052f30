"""The rules for fast, broad beats and large waves, on hand-made traces whose beats are given."""

import numpy as np
import pytest

from afib.common import spans
from afib.dsp.filters import Filtered
from afib.findings import beatless_waves, wide_fast
from afib.findings.finding import Finding
from afib.recording import Beats, BeatType
from tests.ventricular_signals import draw_fibrillation

FS = 200
TIMES_S = np.arange(30 * FS) / FS
BROAD_S = 0.025  # the standard deviation of a bell-shaped complex
NARROW_S = 0.008


def make_complexes(beats_s, width_s):
    return np.exp(-0.5 * ((TIMES_S - np.reshape(beats_s, (-1, 1))) / width_s) ** 2).sum(axis=0)


def as_leads(*traces):
    return [Filtered(trace[None], FS, ("II",)) for trace in traces]


def find(traces, beats_s=(), types=None, waves=(), trusted=True):
    beats = Beats(np.array(beats_s, float), np.full(max(len(beats_s) - 1, 0), trusted), types=types)
    waves = spans.from_pairs(waves)
    return wide_fast.find_wide_fast(as_leads(*np.atleast_2d(traces)), beats, waves, waves)


def find_spans(trace, beats_s=()):
    return [(finding.start_s, finding.end_s) for finding in find(trace, beats_s)]


def space_beats(count, rr_s=0.48, start_s=2.0):
    return start_s + rr_s * np.arange(count)


@pytest.mark.parametrize(("rr_s", "count"), [(0.495, 1), (0.5, 0)])
def test_broad_beats_must_be_faster_than_120_bpm(rr_s, count):
    beats_s = space_beats(21, rr_s)
    text = "Broad beats at about 121 bpm for 10 s, as in ventricular tachycardia."
    assert find(make_complexes(beats_s, BROAD_S), beats_s) == [Finding("wide_fast", 2, beats_s[-1], text)] * count


@pytest.mark.parametrize(("beat_count", "count"), [(4, 0), (11, 0), (12, 1)])
def test_broad_beats_must_last_five_seconds(beat_count, count):
    beats_s = space_beats(beat_count)
    assert len(find(make_complexes(beats_s, BROAD_S), beats_s)) == count


def test_broad_beats_are_seen_within_a_long_run_of_narrow_ones():
    beats_s = space_beats(54)  # ten pieces, the first four of six beats each
    trace = make_complexes(beats_s[6:24], BROAD_S) + make_complexes([*beats_s[:6], *beats_s[24:]], NARROW_S)
    assert find_spans(trace, beats_s) == [(beats_s[6], beats_s[23])]


# A bell has over 22% of its largest slope for 2.4 standard deviations on each side.
@pytest.mark.parametrize(("width_s", "count"), [(0.012, 0), (0.015, 1)])
def test_a_complex_must_stay_steep_for_long(width_s, count):
    beats_s = space_beats(20)
    assert len(find(make_complexes(beats_s, width_s), beats_s)) == count


@pytest.mark.parametrize(("hz", "count"), [(14.5, 1), (15.5, 0)])
def test_a_complex_must_turn_slowly(hz, count):
    beats_s = space_beats(20)
    lags_s = TIMES_S - beats_s[:, None]
    trace = (np.cos(2 * np.pi * hz * lags_s) * np.exp(-0.5 * (lags_s / 0.035) ** 2)).sum(axis=0)
    assert len(find(trace, beats_s)) == count


def test_a_run_of_uneven_broad_beats_ends_with_its_last_fast_beat():
    fast_s = 3 + np.cumsum(np.random.default_rng(0).uniform(0.38, 0.49, 20))
    beats_s = [1, 2, *fast_s, fast_s[-1] + 1, fast_s[-1] + 2]
    assert find_spans(make_complexes(beats_s, 0.016), beats_s) == [(fast_s[0], fast_s[-1])]


@pytest.mark.parametrize(("other_width_s", "rr_s", "count"), [(BROAD_S, 0.4, 0), (NARROW_S, 0.4, 1), (BROAD_S, 0.3, 1)])
def test_irregular_broad_beats_like_the_others_are_af_unless_very_fast(other_width_s, rr_s, count):
    fast_s, other_s = 6 + rr_s * np.cumsum(np.tile([0.85, 1.15, 1], 8)), np.arange(1, 6)
    trace = make_complexes(fast_s, BROAD_S) + make_complexes(other_s, other_width_s)
    assert len(find(trace, [*other_s, *fast_s])) == count


@pytest.mark.parametrize(("width_s", "count"), [(NARROW_S, 0), (BROAD_S, 1)])
def test_the_usual_complexes_riding_on_t_waves_are_no_ventricular_run(width_s, count):
    run_s, other_s = space_beats(5, 0.35, 7), np.arange(1, 7)
    beats_s = np.array([*other_s, *run_s])
    trace = make_complexes(other_s, NARROW_S) + make_complexes(run_s, width_s) + make_complexes(beats_s + 0.28, 0.05)
    assert len(find(trace, beats_s, np.where(beats_s > 6, BeatType.VENTRICULAR, BeatType.NORMAL))) == count


@pytest.mark.parametrize(("widths_s", "is_narrow"), [([NARROW_S], True), ([0.014], False), ([NARROW_S, 0.014], False)])
def test_only_sharp_complexes_in_every_lead_are_narrow(widths_s, is_narrow):
    beats_s = space_beats(20)
    leads = as_leads(*(make_complexes(beats_s, width_s) for width_s in widths_s))
    assert wide_fast.are_narrow(leads, beats_s) == is_narrow


@pytest.mark.parametrize("delay_s", [-0.1, 0.1])
def test_a_small_spike_apart_from_a_broad_complex_does_not_make_it_narrow(delay_s):
    beats_s = space_beats(20)
    assert len(find(make_complexes(beats_s, 0.016) + 0.12 * make_complexes(beats_s + delay_s, 0.005), beats_s)) == 1


def test_a_wave_apart_from_the_complex_does_not_make_it_broad():
    beats_s = space_beats(20)
    assert find(make_complexes(beats_s, 0.012) + 0.6 * make_complexes(beats_s - 0.08, 0.012), beats_s) == []


@pytest.mark.parametrize(("unlike_height", "count"), [(0.5, 1), (0.9, 0)])
def test_the_complexes_must_be_alike(unlike_height, count):
    beats_s = space_beats(18)
    trace = make_complexes(beats_s, BROAD_S)
    for index, beat_s in enumerate(beats_s):  # each beat of a piece gets a spike in a place of its own
        trace += 2 * unlike_height * make_complexes(beat_s - 0.1 + 0.04 * (index % 6), 0.002)
    assert len(find(trace, beats_s)) == count


@pytest.mark.parametrize(
    ("widths_s", "rr_s", "count"),
    [([NARROW_S, BROAD_S], 0.4, 0), ([NARROW_S, BROAD_S, BROAD_S], 0.4, 1), ([NARROW_S, BROAD_S], 0.28, 1)],
)
def test_most_leads_must_show_broad_complexes_unless_they_are_very_fast(widths_s, rr_s, count):
    beats_s = space_beats(30, rr_s)
    assert len(find([make_complexes(beats_s, width_s) for width_s in widths_s], beats_s)) == count


def test_a_noisy_lead_has_no_say_in_the_width():
    beats_s, noise = space_beats(20), np.random.default_rng(0).normal(size=len(TIMES_S))
    assert len(find([noise, make_complexes(beats_s, BROAD_S)], beats_s)) == 1


@pytest.mark.parametrize(("beat_count", "rr_s", "count"), [(4, 0.59, 1), (3, 0.4, 0), (6, 0.61, 0)])
def test_four_ventricular_beats_in_a_row_at_over_100_bpm_are_a_run(beat_count, rr_s, count):
    run_s = space_beats(beat_count, rr_s)
    beats_s = [0.5, 1.5, *run_s, run_s[-1] + 1]
    types = np.where(np.isin(beats_s, run_s), BeatType.VENTRICULAR, BeatType.NORMAL)
    findings = find(make_complexes(beats_s, BROAD_S), beats_s, types)
    assert [(finding.start_s, finding.end_s) for finding in findings] == [(2, run_s[-1])] * count


@pytest.mark.parametrize(
    ("width_s", "trusted", "count"), [(NARROW_S, True, 1), (NARROW_S, False, 0), (BROAD_S, False, 1)]
)
def test_a_run_in_a_disturbed_trace_must_be_broad(width_s, trusted, count):
    beats_s, types = space_beats(5), np.full(5, BeatType.VENTRICULAR)
    assert len(find(make_complexes(beats_s, width_s), beats_s, types, trusted=trusted)) == count


def test_waves_without_beats_are_described_by_their_regularity():
    (regular,) = find(np.sin(2 * np.pi * 5 * TIMES_S), waves=[(5, 15)])
    assert regular.text.startswith("Broad, regular waves at about 300 a minute for 10 s")
    (uneven,) = find(draw_fibrillation(30), waves=[(5, 15)])
    assert uneven.text == "Fast, uneven waves with no clear beats for 10 s, as in ventricular fibrillation."


STEADY_S = space_beats(74, 0.4, 0.1)
UNEVEN_S = np.cumsum(np.random.default_rng(0).uniform(0.28, 0.55, 72))


@pytest.mark.parametrize(
    ("complexes_s", "peaks_s", "trusted_until_s", "expected"),
    [
        pytest.param(STEADY_S, STEADY_S, 30, [], id="tachycardia"),
        pytest.param(UNEVEN_S, UNEVEN_S, 30, [], id="AF with broad beats"),
        pytest.param(STEADY_S, np.delete(STEADY_S, np.s_[::5]), 30, [[0, 30]], id="the detector skips waves"),
        pytest.param(STEADY_S, STEADY_S, 20, [[20, 30]], id="tachycardia that degenerates"),
        pytest.param(STEADY_S, STEADY_S, 10, [[0, 30]], id="mostly without beats"),
    ],
)
def test_peaks_in_waves_are_beats_if_trusted_and_as_regular_as_the_waves(
    complexes_s, peaks_s, trusted_until_s, expected
):
    (lead,), beats = as_leads(make_complexes(complexes_s, 0.04)), Beats(peaks_s, peaks_s[1:] < trusted_until_s)
    assert beatless_waves.find_beatless_spans(lead, beats, spans.from_pairs([(0, 30)])).tolist() == expected
