"""The default methods' settings of features and episodes, their words, and the cache of steps."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import afib
from afib import methods
from afib.models.file import load_packaged
from afib.simulate import simulate

LATE_SETTINGS = [
    (method, spec.name)
    for method in methods.DEFAULTS.values()
    for spec in methods.get(method).settings_type.specs().values()
    if spec.step in ("features", "verdict")
]


@cache
def recording_for(method):
    signal = methods.get(method).signals[0]
    if signal == "rr":
        return simulate(signal="rr", rhythm="paroxysmal", rate_bpm=90, duration_s=240)
    return simulate(signal=signal, rhythm="paroxysmal", rate_bpm=90, fs=200 if signal == "ecg" else 100, duration_s=60)


def make_recording_with_af_run(af_s):
    """Return a run of AF between two steady stretches of four minutes."""
    random = np.random.default_rng(0)
    steady_s = 0.8 + 0.02 * np.sin(np.arange(300) * 1.3)
    uneven_s = 0.6 * np.exp(random.normal(0, 0.22, round(af_s / 0.6)))
    return afib.from_array(1000 * np.concatenate((steady_s, uneven_s, steady_s)), signal="rr")


@pytest.mark.parametrize(("method", "name"), LATE_SETTINGS)
def test_a_setting_reaches_the_score_and_is_named_by_a_model_from_before_it(method, name):
    recording, packaged = recording_for(method), load_packaged(method)
    older_settings = {other: value for other, value in packaged.card.settings.items() if other != name}
    older_model = replace(packaged, card=packaged.card.model_copy(update={"settings": older_settings}))
    default = afib.analyze(recording, model=older_model)
    assert default.unfitted_settings == []

    spec = default.settings.specs()[name]
    at_limits = [afib.analyze(recording, method, {name: value}, model=older_model) for value in spec.limits[:2]]
    for analysis in at_limits:
        (description,) = analysis.unfitted_settings
        assert description.startswith(f"{spec.label} is ")
        assert analysis.measurement.steps["features"] is analysis.measurement.features
        assert analysis.measurement.features.names == default.measurement.features.names
    low, high = ((each.probability, each.episodes, each.judgement.timeline.tolist()) for each in at_limits)
    assert low != high


@pytest.mark.parametrize("limit", [0, 1])
@pytest.mark.parametrize(("method", "duration_s"), [("rr-episodes", 12), ("mcg-beats", 21), ("ecg-rhythm", 9)])
def test_the_shortest_recordings_are_judged_with_all_settings_at_a_limit(method, duration_s, limit):
    recording = recording_for(method).edited(range_s=(0, duration_s))
    specs = methods.get(method).settings_type.specs()
    values = {name: specs[name].limits[limit] for of_method, name in LATE_SETTINGS if of_method == method}
    assert 0 <= afib.analyze(recording, method, values).probability <= 1


def test_labels_state_the_windows_in_use():
    table = afib.analyze(recording_for("rr-episodes"), settings={"window_beats": 24}).measurement.features
    labels = [feature.label for feature in table.features if feature.name in ("rate_16", "rate_48", "rate_128")]
    assert labels == ["Heart rate (8 beats)", "Heart rate (24 beats)", "Heart rate (64 beats)"]


def test_the_median_beat_carries_the_window_of_the_p_wave():
    steps = afib.analyze(recording_for("ecg-rhythm"), settings={"p_from_ms": 350, "p_to_ms": 100}).measurement.steps
    assert steps["median_beat"].results[0].p_window_s == (-0.35, -0.1)


def test_the_verdict_and_its_words_follow_the_shortest_episode():
    recording = make_recording_with_af_run(60)
    assert afib.analyze(recording).verdict == "af"
    strict = afib.analyze(recording, settings={"min_episode_s": 120})
    assert strict.verdict == "not_af"
    assert strict.judgement.summary.endswith("must last 120 s to count.")
    mostly_af = afib.analyze(recording.edited(range_s=(210, 310)), settings={"min_episode_s": 120})
    assert mostly_af.verdict == "af"
    assert mostly_af.judgement.summary.endswith("half of the readable time is enough.")


def test_what_a_rejection_leaves_is_held_to_the_shortest_episode_that_was_set():
    recording = make_recording_with_af_run(90).edited(rejected_s=[(200, 280)])
    assert [afib.analyze(recording, settings={"min_episode_s": s}).verdict for s in (30, 70)] == ["af", "not_af"]


@pytest.mark.parametrize("method", ["mcg-beats", "ecg-rhythm"])
def test_a_look_at_the_defaults_makes_a_later_setting_redo_no_earlier_step(method):
    def measure(**values):
        return afib.analyze(recording_for(method), method, values).measurement

    default, changed = measure(), measure(low_hz=2)
    assert measure() is default
    assert measure(low_hz=2, smoothing=2) is changed
    with_other_features = measure(low_hz=2, equal_percent=6)
    assert with_other_features.features is not changed.features
    assert all(with_other_features.steps[step] is changed.steps[step] for step in ("filter", "beats", "quality"))


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_settings_come_in_the_order_of_their_steps_and_every_choice_has_words(method):
    implementation = methods.get(method)
    step_ids, specs = [step.id for step in implementation.steps], implementation.settings_type.specs()
    positions = [step_ids.index(spec.step) for spec in specs.values()]
    assert positions == sorted(positions)
    for spec in specs.values():
        assert tuple(spec.choice_labels) == spec.choices


@pytest.mark.parametrize(("features", "inactive_count"), [("both", 0), ("entropy", 4), ("hrv", 5)])
def test_inactive_settings_leave_the_score_as_it_is(features, inactive_count):
    recording = simulate(signal="mcg", rhythm="af", fs=100, duration_s=30)
    before = afib.analyze(recording, "hurnanen2017", {"features": features})
    specs = before.settings.specs()
    inactive = {name: spec.limits[0] for name, spec in specs.items() if not before.settings.is_active(name)}
    assert len(inactive) == inactive_count
    after = afib.analyze(recording, "hurnanen2017", {"features": features, **inactive})
    assert after.probability == pytest.approx(before.probability) and after.verdict != "unreadable"
