from collections import Counter
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from afib import methods
from afib.common import spans
from afib.lab import datasets
from afib.lab.datasets import AnnotatedBeats, Case
from afib.lab.metrics import ConfusionCounts
from afib.lab.protocols import rr_episodes
from afib.recording import Beats
from afib.results.judgement import Judgement
from tests.lab import simulated_sets
from tests.lab.protocols.leaks import assert_no_leak, list_people
from tests.lab.protocols.stand_ins import make_case
from tests.lab.simulated_sets import AFDB
from tests.lab.tables import get_counts, read_counts, read_packaged_rows, read_table


def test_training_and_evaluation_on_simulated_sets(root, train, patch):
    patch(rr_episodes, _PIECES_PER_RECORD={"ltafdb": 30, "nsrdb": 20, "nsr2db": 10})
    patch(rr_episodes, _VALIDATION_PARTS=2, _VALIDATION_PART_INTERVALS=100)
    patch(rr_episodes, _VALIDATION_START_MARGIN_INTERVALS=20, _VALIDATION_END_MARGIN_INTERVALS=120)
    training_sets = {
        "ltafdb": {"00": (300, 330), "01": (200, 430), "03": (250, 380)},
        "nsrdb": {"16265": (330, 0)},
        "nsr2db": {"nsr001": (330, 0), "nsr003": (330, 0), "nsr005": (150, 180)},  # AF counts as a false episode
    }
    test_sets = {"afdb": AFDB, "mitdb": {"100": (90, 0), "201": (100, 120), "202": (100, 130)}}
    for name, records in (training_sets | test_sets).items():
        simulated_sets.write_interval_set(root, name, records)
    model, log = train("rr-episodes")
    training_people = {record for records in training_sets.values() for record in records}
    assert_no_leak(log, training_people | {*AFDB, "100", "201"})
    # The model itself, and two of the three folds.
    assert Counter(person for rows in log.fits for person in list_people(rows)) == dict.fromkeys(training_people, 3)

    evaluation = model.card.evaluation
    beat_counts = {name: read_counts(cells) for name, cells in read_table(evaluation, "Beat by beat").items()}
    assert get_counts(*evaluation.headline()) == beat_counts["`afdb`"][:2]
    for name, totals in {"`afdb`": (330, 480), "`mitdb`": (250, 290), "Cross-validation": (300, 500)}.items():
        (tp, af_beats), (tn, other_beats), ppv = beat_counts[name]
        assert (af_beats, other_beats) == totals
        assert min(tp / af_beats, tn / other_beats) > 0.85
        assert ppv == (tp, tp + other_beats - tn)
    healthy_days = read_table(evaluation, "Healthy days")
    assert read_counts(healthy_days["All"] + healthy_days["Not looked at during design"]) == [(1, 3), (0, 1)]
    days = sum(np.loadtxt(path).sum() for path in (root / "nsr2db").iterdir()) / 1000 / 86400
    assert float(healthy_days["All"][1]) == pytest.approx(1 / days, abs=0.01)
    af_percent = {band: float(cells[0][:-1]) for band, cells in read_table(evaluation, "What the score").items()}
    assert af_percent["0.05 to 0.5"] < 50 < af_percent["0.5 to 0.95"] <= 100


def make_record(rr_s, is_af=False, data_set="ltafdb", is_labelled=True):
    case = Case(Path(data_set, "00.hea"), f"{data_set}/00", "")
    masks = (np.broadcast_to(mask, len(rr_s)) for mask in (is_labelled, is_af))
    return AnnotatedBeats(case, Beats.from_times(np.cumsum([0, *rr_s])), *masks)


def test_training_pieces_favour_the_blocks_that_are_hard():
    steady, fast, jumping = np.full(100, 0.8), np.full(100, 0.54), np.tile([0.8, 0.87], 50)
    # Each block's intervals, how many of them are AF, and the weight that it should get.
    blocks = [
        (steady, 0, 1),
        (np.tile([0.8, 0.86], 50), 0, 1),
        (jumping, 0, 5),
        (np.concatenate((jumping[:34], np.full(66, 0.87))), 0, 1 + 8 / 3),  # a third of the steps are jumps
        (jumping, 100, 1),
        (jumping, 49, 7),
        (jumping, 50, 3),
        (fast, 0, 7),
        (np.full(100, 0.56), 0, 1),
        (fast, 1, 3),
        (fast, 100, 1),
    ]
    rr_s, af_counts, weights = zip(*blocks, strict=True)
    is_af = np.concatenate([np.arange(100) < count for count in (*af_counts, 0)])
    record = make_record(np.concatenate((*rr_s, steady)), is_af).slice_intervals(0, 1150)
    random = Mock(choice=Mock(return_value=np.array([0, 3])), integers=lambda high, size: np.array([7, high - 1]))
    assert rr_episodes._draw_piece_centres(record, random).tolist() == [7, 399]
    assert random.choice.call_args.kwargs["p"] == pytest.approx(np.divide(weights, sum(weights)))


@pytest.mark.parametrize(
    ("data_set", "is_af", "quantile", "expected"),
    [
        ("ltafdb", False, 0.14, "add_premature rescale add_detector_errors distrust_stretches"),
        ("ltafdb", False, 0.15, "rescale add_detector_errors distrust_stretches"),
        ("ltafdb", [True, False], 0, "rescale add_detector_errors distrust_stretches"),
        ("ltafdb", True, 0.1, "add_premature_in_af rescale add_detector_errors distrust_stretches"),
        ("ltafdb", True, 0.2, "rescale add_detector_errors"),
        ("nsrdb", False, 0.34, "deepen_breathing rescale add_detector_errors"),
        ("nsrdb", False, 0.35, "add_breathing rescale add_detector_errors"),
        ("nsrdb", False, 0.5, "add_breathing"),
        ("nsrdb", False, 0.75, ""),
        ("nsr2db", False, 0.39, "add_exercise rescale add_detector_errors"),
        ("nsr2db", False, 0.4, "rescale"),
        ("nsr2db", False, [0, 0.6, 0.9, 0.9, 0.9, 0.9], "add_block"),
        ("nsr2db", False, [0, 0.7, 0.9, 0.9, 0.9, 0.9], "add_block"),
        ("nsr2db", False, 0.9, ""),
        ("ltafdb", True, 0.9, ""),
    ],
)
def test_a_piece_is_varied_in_the_ways_that_suit_its_rhythm(patch, data_set, is_af, quantile, expected):
    piece, augment = make_record([1, 1], is_af, data_set), Mock()
    for name in expected.split():
        getattr(augment, name).return_value = piece
    patch(rr_episodes, augment=augment)
    random = Mock(random=Mock(side_effect=np.broadcast_to(quantile, 6)))
    assert rr_episodes._augment_piece(piece, random) is piece
    assert [name for name, _, _ in augment.method_calls] == expected.split()


@pytest.mark.parametrize(
    ("length", "quantile", "is_spliced"),
    [(199, 0, False), (200, 0.24, True), (260, 0, True), (200, 0.25, False), (200, 0.3, False)],
)
def test_training_pieces_are_centred_and_have_no_gap_in_their_annotations(patch, length, quantile, is_spliced):
    rr_s, index = np.ones(2000), np.arange(2000)
    rr_s[[1200, 1500]] = 10.5, 10
    record = make_record(rr_s, is_af=(index >= 400) & (index < 1000), is_labelled=index != 800)
    splice, keep = Mock(side_effect=lambda piece, *_: piece), Mock(side_effect=lambda piece, _: piece)
    patch(rr_episodes, _draw_piece_centres=lambda *_: [5, 400, 800, 1200, 1500], _augment_piece=keep)
    patch(rr_episodes.augment, splice_other_rhythm=splice)
    patch(datasets, make_seeded_generator=lambda name: Mock(choice=lambda lengths: length, random=lambda: quantile))
    rows = rr_episodes._make_training_rows(record)
    starts = [0, 400 - length // 2, 1500 - length // 2]
    pieces_s = [call.args[0].beats.times_s.tolist() for call in keep.call_args_list]
    assert pieces_s == [record.beats.times_s[start : start + length + 1].tolist() for start in starts]
    assert splice.called == is_spliced
    assert len(rows.labels) == pytest.approx(3 * length / 20, abs=1)  # a row for every 20 intervals
    assert np.mean(rows.labels == "af") == pytest.approx(1 / 6, abs=0.02)  # half of the second piece


def test_cross_validation_scores_evenly_spaced_parts_of_a_record(patch):
    patch(datasets, read_annotated_beats=lambda case: make_record(np.ones(29_000)))
    patch(rr_episodes, _make_training_rows=Mock())
    parts_s = [part.beats.times_s[[0, -1]].tolist() for part in rr_episodes._prepare_record(None).validation_parts]
    assert parts_s == [[2000, 6000], [7000, 11_000], [12_000, 16_000], [17_000, 21_000], [22_000, 26_000]]


def test_each_record_is_left_out_of_one_fold(patch):
    names = [f"nsr2db/{number}" for number in range(7)]
    records = [SimpleNamespace(case=make_case(name)) for name in names]
    patch(rr_episodes, _prepare_training_records=lambda: records, _count_false_episodes=lambda case, model: model)
    patch(rr_episodes, _fit_model=lambda training: {record.case.person for record in training})
    _, trained_on_by_person = rr_episodes._cross_validate()
    assert trained_on_by_person == {name: set(names) - set(names[index % 3 :: 3]) for index, name in enumerate(names)}


@pytest.mark.parametrize(
    ("verdict", "durations_s", "expected"), [("af", [29, 30, 31, 90], 3), ("af", [20], 1), ("not_af", [20], 0)]
)
def test_a_false_episode_lasts_30_s_or_decides_the_verdict(patch, verdict, durations_s, expected):
    judgement = Judgement(verdict, "", episodes=spans.from_pairs((100, 100 + length_s) for length_s in durations_s))
    analysis = SimpleNamespace(verdict=verdict, judgement=judgement, recording=SimpleNamespace(duration_s=6 * 3600))
    patch(methods, analyze=lambda recording, model: analysis)
    assert rr_episodes._count_false_episodes(make_case(""), None) == (expected, 0.25)


def test_healthy_days_count_people_and_episodes():
    rows = rr_episodes._make_healthy_days_table({"a": (1, 1), "b": (4, 0.5), "c": (0, 1), "d": (0, 1)}).rows
    assert [(*read_counts([people]), rate) for _, people, rate in rows] == [((2, 4), "1.43"), ((1, 2), "2.67")]


def test_beats_and_score_bands_are_compared_with_the_annotations(patch):
    record = make_record(
        np.ones(20), is_af=np.isin(np.arange(20), [0, 4, 5, 6, 12, 13, 14, 15, 16]), is_labelled=np.arange(20) < 19
    )
    judged_spans = spans.from_pairs([(0, 4), (4, 10), (10, 12), (12, 13), (13, 18), (18, 20)])
    scores = np.array([0.04, 0.06, 0.4, 0.9, 0.96, 1])
    judgement = Judgement("af", "", timeline=scores, judged_spans=judged_spans, episodes=spans.from_pairs([(12, 20)]))
    patch(rr_episodes, _judge_record=lambda record, model: judgement)
    assert rr_episodes._count_beats(record, None) == ("ltafdb/00", ConfusionCounts(tp=5, fn=4, fp=2, tn=8))
    rows = rr_episodes._make_score_band_table({"afdb": [record]}, None).rows
    assert [row[1] for row in rows] == ["25%", "38%", "100%", "80%", "0%"]
    assert [row[0] for row in rows] == [row[0] for row in read_packaged_rows("rr-episodes", "What the score")]
