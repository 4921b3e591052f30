"""One lead: its filter, its R peaks and their measures."""

from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.beats import ecg, pan_tompkins, qrs
from afib.common import spans
from afib.common.edits import Edits
from afib.lab.agreement import compare_with_annotations
from tests.ecg_signals import FS, as_lead, count_wrong_beats, draw_ecg, draw_waves, make_beats, simulate_ecg, with_data


def measure_gain(frequency_hz, *band_hz):
    filtered = ecg.filter_lead(np.sin(2 * np.pi * frequency_hz * np.arange(40 * FS) / FS), FS, "II", *band_hz)
    return np.sqrt(2) * filtered.data[0, 12 * FS : 28 * FS].std()


@pytest.mark.parametrize(
    ("frequency_hz", "band_hz", "gain"),
    [
        (10, (), 1),
        (0.5, (), 0.5),
        (0.25, (), 1 / (1 + 2**4)),
        (2, (2, 20), 0.5),
        (20, (2, 20), 0.5),
        (25, (2, 20), 1 / (1 + (np.tan(np.pi / 8) / np.tan(np.pi / 10)) ** 8)),
        (40, (), 0.485),
        (50, (0.5, 80), 0),
        (60, (0.5, 80), 0),
        (50 - 50 / 30, (0.5, 80), 0.49),
    ],
)
def test_the_filter_passes_its_band_without_mains_hum(frequency_hz, band_hz, gain):
    assert measure_gain(frequency_hz, *band_hz) == pytest.approx(gain, abs=0.012)


def test_a_lead_is_resampled_and_keeps_its_name():
    lead = ecg.filter_lead(np.random.default_rng(0).normal(size=2000), 500, "V1")
    assert (lead.fs, lead.data.shape, lead.channels) == (200, (1, 800), ("V1",))


@pytest.mark.parametrize("fs", [198.1, 201.9])
def test_a_rate_close_to_200_hz_is_kept(fs):
    assert ecg.filter_lead(np.random.default_rng(0).normal(size=800), fs, "II").fs == fs


@pytest.mark.parametrize(("gain", "is_inverted"), [(0.01, False), (-0.01, True)])
def test_the_complexes_are_turned_upright(gain, is_inverted):
    lead = ecg.filter_lead(gain * draw_ecg(np.arange(1, 10), 10) + 1e-6 * np.sin(np.arange(10 * FS)), FS, "II")
    assert lead.inverted == is_inverted
    assert lead.data[0, 5 * FS] == pytest.approx(0.009, abs=0.001)


def test_polarity_is_judged_on_the_whole_recording():
    trace = np.tile(draw_ecg([0.4], 1), 4 * 20)
    trace[20 * FS :] *= -1
    trace[20 * FS :: 20 * FS] = np.nan
    assert ecg.filter_lead(trace, FS, "II").inverted


@pytest.mark.parametrize(("piece_count", "is_inverted"), [(7, True), (8, False)])
def test_polarity_is_judged_on_every_other_of_eight_pieces(piece_count, is_inverted):
    upright, inverted = (np.append(np.tile(draw_ecg([0.4], 1), count), np.nan) for count in (4, 8))
    trace = np.concatenate(([upright, -inverted] * 4)[:piece_count])
    assert ecg.filter_lead(trace, FS, "II").inverted == is_inverted


@pytest.mark.parametrize(
    ("end", "padded_and_core"),
    [(610, [(10, 610, 10, 610)]), (611, [(10, 320, 10, 310), (300, 611, 310, 611)])],
)
def test_over_five_minutes_are_cut_into_pieces_that_overlap_by_their_margins(end, padded_and_core):
    x = np.full(700, np.nan)
    x[10:end] = 0
    pieces = ecg._split_into_pieces(x, 2)
    assert [(padded.start, padded.stop, core.start, core.stop) for padded, core in pieces] == padded_and_core


@pytest.mark.parametrize(("stretch_samples", "gaps"), [(600, [[4, 5], [8, 10]]), (599, [[4, 10]])])
def test_flat_stretches_and_scraps_under_three_seconds_are_gaps(stretch_samples, gaps):
    trace = np.random.default_rng(0).normal(size=14 * FS)
    trace[4 * FS : 5 * FS], trace[5 * FS + stretch_samples : 10 * FS] = np.nan, 0
    assert ecg.find_gaps(ecg.filter_lead(trace, FS, "II")).tolist() == gaps


def test_a_lead_without_signal_has_no_beats():
    lead = ecg.filter_lead(np.zeros(10 * FS), FS, "II")
    assert (ecg.find_gaps(lead).tolist(), lead.inverted) == ([[0, 10]], False)
    assert not len(ecg.find_beats(lead).times_s)
    assert not len(ecg.find_beats(as_lead(np.zeros(10 * FS))).times_s)


def test_the_filter_leaves_no_trace_of_the_seam_between_pieces():
    trace = np.sin(2 * np.pi * 3.3 * np.arange(302 * FS) / FS + 1)
    around_seam = slice(145 * FS, 157 * FS)
    assert np.abs(ecg.filter_lead(trace, FS, "II").data[0, around_seam]) == pytest.approx(
        np.abs(trace[around_seam]), abs=2e-3
    )


@pytest.mark.parametrize("shift_samples", [0.3, -0.3])
def test_a_beat_on_the_seam_between_pieces_is_counted_once(shift_samples):
    # The two pieces' median beats are sampled at different phases, so both claim this beat, or neither does.
    times_s = np.arange(1.0, 302)
    times_s += np.sign(151 - times_s) * shift_samples / FS
    assert ecg.find_beats(as_lead(draw_ecg(times_s, 302))).times_s == pytest.approx(times_s, abs=0.003)


@pytest.mark.parametrize(
    ("positions", "times_s", "peak_indices"),
    [
        pytest.param([1000, 30200], [5, 151, 297], [0, 1, 1], id="the seam belongs to the earlier piece"),
        pytest.param([100, 120, 141], [0.5, 0.705], [0, 2], id="peaks within 100 ms are one"),
    ],
)
def test_the_peaks_of_two_pieces_are_joined(monkeypatch, positions, times_s, peak_indices):
    # Both pieces report the same positions. The second starts at 146 s with its margin, and at 151 s without.
    peaks = ecg._Peaks(np.array(positions), *[np.arange(len(positions))] * 3)
    monkeypatch.setattr(ecg, "_find_peaks", lambda *_: peaks)
    beats = ecg.find_beats(as_lead(np.zeros(302 * FS)))
    assert (beats.times_s.tolist(), beats.contrast.tolist()) == (times_s, peak_indices)


@pytest.mark.parametrize(("duration_s", "last_beat_is_typical"), [(300, False), (302, True)])
def test_each_five_minutes_have_their_own_median_beat(duration_s, last_beat_is_typical):
    trace = draw_ecg(np.arange(1, 200), duration_s) + draw_waves(np.arange(200, duration_s), duration_s, 0.03)
    assert (ecg.find_beats(as_lead(trace)).template_correlation[-1] > 0.99) == last_beat_is_typical


def test_beats_are_timed_between_samples_on_both_sides_of_a_gap():
    times_s = np.array([1, 2.002, 3, 3.998, 5, 9, 10.001, 11, 11.999, 13])
    trace = draw_ecg(times_s, 14)
    trace[6 * FS : 8 * FS] = np.nan
    assert ecg.find_beats(as_lead(trace)).times_s == pytest.approx(times_s, abs=2e-4)


@pytest.mark.parametrize(
    ("candidates_s", "beats_s"), [([1], []), ([1, 2], [1, 2]), ([0.98, 1.02, 2], [1, 2]), ([1, 1.24, 2], [1, 2])]
)
def test_candidates_become_at_least_two_distinct_beats(monkeypatch, candidates_s, beats_s):
    candidates = np.round(np.multiply(candidates_s, FS)).astype(int)
    monkeypatch.setattr(pan_tompkins, "find_candidate_peaks", lambda *_: candidates)
    assert ecg.find_beats(as_lead(draw_ecg([1, 2], 4))).times_s == pytest.approx(beats_s, abs=1e-3)


def test_a_wide_beat_that_the_detector_misses_is_added_as_atypical(monkeypatch):
    times_s = np.array([1, 2, 3, 4, 6, 7, 8])
    monkeypatch.setattr(pan_tompkins, "find_candidate_peaks", lambda *_: times_s * FS)
    beats = ecg.find_beats(as_lead(draw_ecg(times_s, 9) + draw_waves([4.6], 9, 0.04, -1)))
    assert beats.times_s == pytest.approx([1, 2, 3, 4, 4.6, 6, 7, 8], abs=1e-3)
    assert beats.template_correlation == pytest.approx([1, 1, 1, 1, 0, 1, 1, 1], abs=1e-3)


def test_contrast_and_disturbance_compare_a_complex_with_its_surroundings():
    random = np.random.default_rng(0)
    peaks = FS * np.arange(1, 41)
    trace = draw_ecg(peaks / FS, 41) * np.linspace(1, 2, 41 * FS) + random.normal(0, 0.04, 41 * FS)
    beats = ecg.find_beats(as_lead(trace))
    slope = np.abs(qrs.filter_qrs_band(trace, FS))
    qrs_slopes = np.array([slope[peak - 16 : peak + 17].max() for peak in peaks])
    noise_sds = np.array([1.4826 * np.median(slope[peak - 120 : peak + 121 : 3]) for peak in peaks])
    disturbances = np.array([max(*slope[peak - 80 : peak - 22], *slope[peak + 31 : peak + 81]) for peak in peaks])
    local_qrs_slopes = np.array([np.median(qrs_slopes[index - 7 : index + 8]) for index in range(7, 33)])
    assert beats.contrast == pytest.approx(qrs_slopes / noise_sds)
    assert beats.disturbance[7:33] == pytest.approx(disturbances[7:33] / local_qrs_slopes)


def test_an_added_beat_is_typical_and_clear_and_the_others_keep_their_measures():
    beats = make_beats([1, 2, 3], contrast=[5, 9, 7], correlation=[0.1, 0.2, 0.3], disturbance=[0.4, 0.5, 0.6])
    edited = beats.apply_edits(Edits(added_beats_s=(2.5,), removed_beats_s=(1,)))
    assert edited.times_s.tolist() == [2, 2.5, 3]
    assert edited.contrast.tolist() == [9, 9, 7]
    assert edited.template_correlation.tolist() == [0.2, 1, 0.3]
    assert edited.disturbance.tolist() == [0.5, 0, 0.6]
    assert edited.filtered is beats.filtered


def test_a_beat_added_where_none_was_found_has_no_contrast():
    assert make_beats([]).apply_edits(Edits(added_beats_s=(0.5,))).contrast.tolist() == [0]


def test_an_excluded_stretch_loses_its_signal_and_its_beats():
    edits = Edits(excluded_s=((2.5, 1.5),), added_beats_s=(2.3,))
    edited = make_beats([1, 2, 3], contrast=[5, 9, 7]).apply_edits(edits)
    assert (edited.times_s.tolist(), edited.contrast.tolist()) == ([1, 3], [5, 7])
    assert ecg.find_gaps(edited.filtered).tolist() == [[1.5, 2.5]]


def test_two_thousand_hertz():
    recording = simulate_ecg(fs=1000)
    assert count_wrong_beats(afib.analyze(replace(recording, data=recording.data.repeat(2, axis=1), fs=2000))) == 0


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_strong_hum_is_filtered(mains_hz):
    recording = simulate_ecg()
    hum = 2 * np.sin(2 * np.pi * mains_hz * np.arange(9000) / 300)
    analysis = afib.analyze(with_data(recording, recording.data + hum))
    assert (analysis.verdict, count_wrong_beats(analysis)) == ("not_af", 0)


def test_t_waves_as_tall_as_r_are_not_beats():
    recording = simulate_ecg(fs=FS)
    t_waves = draw_waves(recording.reference.beats_s + 0.27, 30, 0.04, 0.85 * recording.data.max())
    analysis = afib.analyze(with_data(recording, recording.data + t_waves))
    assert (analysis.verdict, count_wrong_beats(analysis)) == ("not_af", 0)


def analyze_with_fault(start_s, end_s, value):
    """Overwrite a stretch of sinus rhythm, and check that the verdict and the beats away from it are right."""
    recording = simulate_ecg(duration_s=90)
    recording.data[0, round(start_s * 300) : round(end_s * 300)] = value
    analysis = afib.analyze(recording)
    assert (analysis.verdict, count_wrong_beats(analysis, [(start_s - 2, end_s + 2)])) == ("not_af", 0)
    return analysis


@pytest.mark.parametrize(
    ("start_s", "end_s", "value"), [(20, 20.004, np.nan), (20, 30, np.nan), (20, 30, 0), (0, 45, 0)]
)
def test_gaps_and_flat_stretches_cost_only_themselves(start_s, end_s, value):
    analysis = analyze_with_fault(start_s, end_s, value)
    assert not spans.contain(spans.from_pairs([(start_s, end_s)]), analysis.beats_s).any()


def test_a_huge_swing_at_the_start_costs_only_itself():
    analyze_with_fault(0, 0.5, 80)


def test_real_r_peaks(data):
    assert compare_with_annotations(afib.analyze(afib.read(data / "mitdb/100.hea"))).beat_sensitivity > 0.998
