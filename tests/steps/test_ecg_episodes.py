import numpy as np
import pytest

from afib.common import spans
from afib.features.table import FeatureTable
from afib.recording import Beats
from afib.results.measurement import BeatEvidence, Measurement
from afib.steps import ecg_episodes
from afib.wording.scale import PROBABILITY, SCORE
from tests.steps.test_strip_verdict import AF, NOISY, NORMAL, OTHER, PassThroughClassifier


def judge(main, overlapping=(), missing_p=0.0, is_conducted=True):
    """Judge strips, each a span and its class probabilities, with a beat a second whose intervals say nothing."""
    strips, probabilities = zip(*main, *overlapping, strict=True)
    strips = spans.from_pairs(strips)
    intervals = Beats.from_times(np.arange(0.2, strips.max())).interval_spans
    count = len(intervals)
    measurement = Measurement(
        {},
        FeatureTable((), np.array(probabilities), strips),
        used_spans=spans.from_pairs([(0, strips.max())]),
        beat_evidence=BeatEvidence(
            intervals, np.zeros(count), np.resize(missing_p, count), np.resize(is_conducted, count)
        ),
        is_overlapping_row=np.arange(len(strips)) >= len(main),
    )
    return ecg_episodes.judge(measurement, PassThroughClassifier())


@pytest.mark.parametrize(("strip", "rhythm"), [(AF, "af"), (NORMAL, "normal"), (OTHER, "other")])
@pytest.mark.parametrize("duration_s", [10, 30])
def test_one_strip_keeps_its_class_and_its_probability(strip, rhythm, duration_s):
    judgement = judge([((0, duration_s), strip)])
    assert (judgement.rhythm, judgement.probability, judgement.scale) == (rhythm, pytest.approx(strip[0]), PROBABILITY)
    assert judgement.episodes.tolist() == ([[0, duration_s]] if rhythm == "af" else [])


@pytest.mark.parametrize(
    ("af_span", "verdict"),
    [((28, 60), "af"), ((32, 60), "af"), ((0, 28), "af"), ((16, 44), "not_af"), ((38, 60), "not_af")],
)
def test_a_strip_cut_to_af_is_not_overruled_by_one_that_is_only_partly_af(af_span, verdict):
    judgement = judge([((0, 60), NORMAL)], [(af_span, AF)])
    assert (judgement.verdict, judgement.episodes) == (verdict, pytest.approx(np.array([af_span]), abs=2))
    assert (judgement.rhythm, judgement.explained_row) == (("af", 1) if verdict == "af" else ("other", 0))


def test_p_waves_end_an_episode_inside_a_strip_that_is_called_af():
    judgement = judge([((0, 60), AF)], missing_p=np.where(np.arange(59) < 20, -3.0, 0.0))
    assert judgement.episodes == pytest.approx(np.array([[20, 60]]), abs=1.5)


def test_noisy_strips_say_nothing():
    judgement = judge([((0, 30), NOISY), ((30, 60), NORMAL), ((60, 90), NORMAL)], [((15, 45), AF), ((45, 75), NOISY)])
    assert (judgement.judged_spans[0, 0], judgement.scale) == (30, SCORE)
    assert judgement.episodes == pytest.approx(np.array([[30, 45]]), abs=2)
    assert judge([((0, 30), NOISY)], [((0, 15), AF)]).verdict == "unreadable"


@pytest.mark.parametrize(("is_conducted", "episode_count"), [(True, 1), (False, 0)])
def test_a_run_of_ventricular_beats_is_no_episode(is_conducted, episode_count):
    is_outside_run = np.abs(np.arange(59) - 30) > 15
    judgement = judge([((0, 60), NORMAL)], [((15, 45), AF)], is_conducted=is_outside_run | is_conducted)
    assert len(judgement.episodes) == episode_count
