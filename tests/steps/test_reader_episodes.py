from dataclasses import replace

import numpy as np
import pytest

import afib
from afib import methods
from afib.common import spans
from afib.recording import Beats, Recording
from afib.simulate import simulate
from afib.steps.episodes import judge_smoothed_log_odds
from afib.steps.reader_episodes import apply_rejections

SIGNAL_BY_METHOD = {method: methods.get(method).signals[0] for method in methods.REGISTRY}


@pytest.fixture(scope="module")
def sinus():
    return {signal: simulate(signal=signal, fs=300, duration_s=90) for signal in ("mcg", "ecg", "rr")}


@pytest.fixture(scope="module")
def af():
    return {
        signal: simulate(signal=signal, fs=300, duration_s=90, rhythm="af", rate_bpm=90)
        for signal in ("mcg", "ecg", "rr")
    }


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_marked_af_counts_and_is_called_the_readers(sinus, method):
    recording = sinus[SIGNAL_BY_METHOD[method]]
    before = afib.analyze(recording, method)
    after = afib.analyze(recording.edited(marked_s=[(20, 60)]), method)
    assert (before.verdict, after.verdict, after.episodes) == (
        "not_af",
        "af",
        [{"start_s": 20, "end_s": 60, "source": "reader"}],
    )
    assert after.judgement.af_burden == pytest.approx(40 / spans.total_duration_s(before.judgement.judged_spans))
    assert (after.probability, after.readable_share) == (before.probability, before.readable_share)
    assert (len(after.model_episodes), after.marked_episodes.tolist()) == (0, [[20, 60]])
    assert after.statement.headline.startswith("The reader marked AF; the model found none")
    assert after.reasons == ["The reader marked 40 s as AF. The model found no AF."]
    assert after.rhythm == ("af" if recording.signal == "ecg" else None)


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_an_episode_is_trimmed_where_the_reader_says(af, method):
    recording = af[SIGNAL_BY_METHOD[method]]
    ((start_s, end_s),) = afib.analyze(recording, method).judgement.episodes
    after = afib.analyze(recording.edited(rejected_s=[(start_s + 1, 23.4)]), method)
    assert (after.verdict, after.model_episodes.tolist()) == ("af", [[23.4, end_s]])
    assert after.rejected_episodes.tolist() == [[start_s, 23.4]]
    judged_s = after.judgement.judged_spans
    kept_fraction = np.diff(judged_s.clip(min=23.4)).sum() / np.diff(judged_s).sum()
    assert after.judgement.af_burden == pytest.approx(kept_fraction, abs=0.02)


def test_a_short_mark_is_not_the_verdict_and_is_never_normal(sinus):
    assert afib.analyze(sinus["ecg"]).rhythm == "normal"
    after = afib.analyze(sinus["ecg"].edited(marked_s=[(20, 49)]))
    assert (after.verdict, after.rhythm, after.statement.tone) == ("not_af", "other", "warning")
    assert after.statement.headline == "The reader marked a short run of AF; the model found none"
    assert after.statement.verdict_name == "Short AF marked by the reader"
    assert "normal" not in after.statement.summary
    assert afib.analyze(sinus["ecg"].edited(marked_s=[(20, 50)])).verdict == "af"


def test_a_mark_on_an_unreadable_recording_warns_and_reads_nothing():
    recording = afib.read("sample_data/simulated_poor_signal.csv")
    after = afib.analyze(recording.edited(marked_s=[(5, 10)]))
    assert (after.verdict, after.probability, after.readable_share) == ("unreadable", None, 0)
    assert (after.episodes, after.statement.tone) == ([{"start_s": 5, "end_s": 10, "source": "reader"}], "warning")
    assert after.statement.headline == "The reader marked AF; the model could not read the recording"
    assert afib.analyze(recording).statement.summary in after.statement.summary


def test_a_mark_counts_only_in_the_time_range_and_no_exclusion_hides_it(sinus):
    edited = sinus["rr"].edited(range_s=(10, 80), excluded_s=[(30, 40)], marked_s=[(0, 41), (200, 300)])
    assert afib.analyze(edited).marked_episodes.tolist() == [[10, 41]]
    assert afib.analyze(sinus["rr"].edited(marked_s=[(200, 300)])).statement.tone == "clear"


def test_a_mark_joins_the_models_episode_and_wins_over_a_rejection(af):
    ((_, end_s),) = afib.analyze(af["rr"]).judgement.episodes
    after = afib.analyze(af["rr"].edited(rejected_s=[(0, 30)], marked_s=[(20, 40)]))
    assert after.judgement.episodes.tolist() == [[20, end_s]]
    assert after.statement.headline == "The reader marked AF, and the model also found signs of it"
    assert after.evidence


def test_trimming_under_the_shortest_episode_says_that_a_part_is_left(af):
    after = afib.analyze(af["ecg"].edited(rejected_s=[(20, 90)]))
    assert (after.verdict, len(after.episodes)) == ("not_af", 1)
    assert after.statement.headline == "The model found AF, and the reader rejected part of it"
    assert "Short runs can come before longer AF." in after.statement.advice


def test_a_serious_finding_does_not_hide_the_mark():
    slow = Recording("", "rr", beats=Beats.from_times(np.arange(0, 200, 1.7)))
    statement = afib.analyze(slow.edited(marked_s=[(20, 30)])).statement
    assert statement.headline == "A slow pulse. The reader marked a short run of AF; the model found none"
    assert statement.summary.endswith("The model found no AF. The recording also shows a slow pulse.")


def test_rejecting_another_run_leaves_the_verdict_of_a_run_that_is_cut_off():
    rows = np.column_stack((np.arange(100.0), np.arange(1.0, 101)))
    log_odds = np.repeat([4.0, -4, 4, -4], [26, 30, 5, 39])
    judgement = replace(judge_smoothed_log_odds(log_odds, log_odds, rows, min_cut_off_s=25), rhythm="af")
    revised = apply_rejections(judgement, spans.from_pairs([(56, 61)]), rows)
    assert (revised.verdict, revised.episodes.tolist()) == ("af", [[0, 26]])
