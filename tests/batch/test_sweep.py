"""One recording at several values of a setting."""

from dataclasses import replace

import numpy as np
import pytest

import afib
from afib import methods
from afib.batch import sweep
from afib.common.paths import APP_ROOT
from afib.figures.sweep import draw_sweep
from afib.results.sweep import SweepPoint, describe_changes
from afib.simulate import simulate

LOW_CUT = methods.get("mcg-beats").settings_type.specs()["low_hz"]


@pytest.fixture(scope="module")
def motion():
    return simulate(signal="mcg", rhythm="af", duration_s=40, fs=100)


@pytest.fixture(scope="module")
def intervals():
    return simulate(signal="rr", rhythm="af", duration_s=90)


def test_each_row_is_what_analyze_gives_in_the_order_asked(motion):
    table = afib.sweep(motion, "least_contrast", np.array([8, 3]), settings={"low_hz": 2})
    assert list(table) == ["value", "verdict", "probability", "heart_rate_bpm", "readable_share"]
    assert table["value"].tolist() == [8, 3]
    for row in table.itertuples():
        analysis = afib.analyze(motion, settings={"low_hz": 2, "least_contrast": row.value})
        expected = [analysis.probability, analysis.heart_rate_bpm, analysis.readable_share]
        assert row.verdict == analysis.verdict
        np.testing.assert_array_equal(row[3:], np.array(expected, float))


def test_unreadable_values_keep_their_rows():
    table = afib.sweep(APP_ROOT / "sample_data/simulated_poor_signal.csv", "threshold")
    assert table["verdict"].tolist() == ["unreadable"] * 9
    assert np.isnan(table[["probability", "heart_rate_bpm"]].to_numpy()).all()


def test_a_path_is_read_as_the_signal_of_the_method():
    path = APP_ROOT / "sample_data/simulated_ecg_af.csv"
    assert (
        afib.sweep(path, "threshold", [0.5], method="rr-episodes")["verdict"][0]
        == afib.analyze(path, "rr-episodes").verdict
    )


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_default_values_hold_the_current_one_and_lie_on_the_grid(method, motion):
    settings = methods.get(method).settings_type()
    for name, spec in settings.specs().items():
        values = sweep.choose_values(motion, settings, name)
        assert spec.default in values
        if spec.limits:
            low, _, step = spec.limits
            steps = [(value - low) / step for value in values if value != spec.default]
            assert steps == pytest.approx(np.round(steps))
            assert 2 <= len(values) <= 10
            assert values == sorted(set(values))
        elif spec.choices:
            assert tuple(values) == spec.choices


def test_only_values_that_clash_are_left_out(motion):
    settings = methods.get("hurnanen2017").settings_type
    shortest_piece_s = settings.specs()["piece_s"].limits[0]
    low, high, step = settings.specs()["template_s"].limits
    assert high >= shortest_piece_s
    values = sweep.choose_values(motion, settings(piece_s=shortest_piece_s, template_s=low), "template_s")
    assert (values[0], values[-1]) == pytest.approx((low, shortest_piece_s - step))
    with pytest.raises(afib.AfibError, match="must be below"):
        afib.sweep(motion, "template_s", [high], method="hurnanen2017", settings={"piece_s": shortest_piece_s})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("nonsense",), 'no setting "nonsense" in rr-episodes. There are: .*threshold'),
        ((3,), "`setting` cannot be"),
        (("threshold", 0.5), "`values` cannot be"),
        (("threshold", "0.5"), "`values` cannot be"),
        (("threshold", []), "`values` is empty"),
        (("threshold", [0.5, 2]), 'threshold cannot be "2": use 0.05 to 0.95'),
    ],
)
def test_bad_arguments_are_refused(intervals, arguments, message):
    with pytest.raises(afib.AfibError, match=message):
        afib.sweep(intervals, *arguments)


def test_a_value_that_the_recording_cannot_take_is_named(motion):
    with pytest.raises(afib.AfibError, match=r'axis cannot be "gyro_y" here\. The recording has no'):
        afib.sweep(motion.select_channels(("acc_z",)), "axis", ["gyro_y"], method="hurnanen2017")


def test_the_step_results_of_the_recording_stay(motion):
    edited = motion.edited(range_s=(1, 39), excluded_s=[(5, 6)])
    afib.analyze(edited)
    caches = [edited.cache, edited.without_corrections.cache, motion.cache]
    before = [dict(cache) for cache in caches]
    afib.sweep(edited, "low_hz", [2])
    assert all(cache[slot] is kept[slot] for cache, kept in zip(caches, before, strict=True) for slot in cache)


def test_exploring_keeps_the_edits_and_the_model_and_narrows_a_change_to_one_step(intervals, monkeypatch):
    packaged = afib.analyze(intervals).model
    analysis = afib.analyze(intervals.edited(range_s=(0, 80)), settings={"threshold": 0.8}, model=replace(packaged))
    analyze = methods.analyze

    def change_at_a_third(recording, method, settings, model):
        assert model is analysis.model
        assert recording.edits == analysis.recording.edits
        result = analyze(recording, method, settings, model=model)
        verdict = "af" if settings["threshold"] > 1 / 3 else "not_af"
        return replace(result, judgement=replace(result.judgement, verdict=verdict))

    monkeypatch.setattr(methods, "analyze", change_at_a_third)
    points, remaining = zip(*sweep.explore(analysis, "threshold"), strict=True)
    assert [point.value for point in points[:2]] == [0.8, 0.5]
    assert remaining.index(0) == len(points) - 1
    spec = analysis.settings.specs()["threshold"]
    assert describe_changes(points, spec) == "The verdict changes from not AF to AF between 0.3 and 0.35."


@pytest.mark.parametrize(
    ("verdicts", "sentence"),
    [
        ("af af af", "The verdict stays the same, AF, at all 3 values tried from 1 to 3 Hz."),
        ("unreadable af af not_af", "2 times: unreadable at 1 Hz, AF from 2 to 3 Hz, and not AF at 4 Hz."),
        ("af af not_af af not_af af not_af", "The verdict changes 5 times between 2 and 7 Hz"),
    ],
)
def test_the_sentence_says_where_the_verdict_changes(verdicts, sentence):
    points = [SweepPoint(value, verdict) for value, verdict in enumerate(verdicts.split(), 1)]
    assert sentence in describe_changes(reversed(points), LOW_CUT)


def test_the_figure_marks_verdicts_the_boundary_and_both_values():
    points = [SweepPoint(2, "af", 0.9, 0.4), SweepPoint(4, "not_af", 0.2, 0.4), SweepPoint(6, "unreadable")]
    figure = draw_sweep(points, LOW_CUT, current=2, default=4)
    markers = {trace.name: trace for trace in figure.data if trace.mode == "markers"}
    assert {name: list(trace.x) for name, trace in markers.items()} == {"AF": [2], "Not AF": [4], "Unreadable": [6]}
    assert len({trace.marker.symbol for trace in markers.values()}) == 3
    assert [shape.y0 for shape in figure.layout.shapes] == [0.4]
    assert {note.text: note.x for note in figure.layout.annotations} == {"Current": 2, "Default": 4}
