"""Every setting of every method is declared as it is documented, and reaches its own step and no earlier one."""

from dataclasses import fields, is_dataclass, replace
from functools import cache

import numpy as np
import pytest

import afib
from afib import methods
from afib.export import docs, markdown
from afib.models.file import load_packaged
from afib.simulate import simulate

SETTINGS = [(method, name) for method in methods.REGISTRY for name in methods.get(method).settings_type.specs()]
# Values for the settings that the rule in `another_value` does not suit.
VALUES = {
    "leads": "second",
    "axis": "acc_x",
    "sensors": "gyro",
    "template_s": 0.7,
    "fastest_bpm": 100,
    "threshold": 0.95,
}
# The figure of these settings' step shows only part of what the step does. The rest shows in the features.
SEEN_IN_FEATURES = {("mei2018", "ccm_areas"), ("mei2018", "quality_guard")}


@cache
def recording_for(method):
    """Return an episode of AF that fades into swelling noise, so that any threshold cuts it somewhere.

    It keeps its cached steps from test to test, so a setting that is missing from a cache's key is caught too.
    """
    signal = methods.get(method).signals[0]
    if signal == "rr":
        return simulate(signal="rr", rhythm="paroxysmal", rate_bpm=100, duration_s=240)
    fs = 200 if signal == "ecg" else 100
    recording = simulate(signal=signal, rhythm="paroxysmal", rate_bpm=90, fs=fs, duration_s=90)
    if signal == "ecg":
        data = np.vstack((recording.data, 0.5 * np.roll(recording.data, 3)))
        recording = replace(recording, data=data, channels=("first", "second"), units=())
    times_s = np.arange(90 * fs) / fs
    heart = (recording.data - recording.data.mean(axis=1, keepdims=True)) * np.interp(times_s, (45, 60), (1, 0))
    noise = np.random.default_rng(0).normal(size=heart.shape) * np.diff(heart).std(axis=1, keepdims=True)
    if signal == "ecg":  # its beats must drown in the noise before they are faint enough to pass for a pause
        noise *= 8
    else:  # a steady noise brings the chest's beats within reach of the highest least contrast
        heart += 0.7 * noise[:, ::-1]
    return replace(recording, data=heart + noise * np.interp(times_s, (40, 60, 80, 90), (0, 1, 1, 10)))


def another_value(spec):
    if spec.name in VALUES:
        return VALUES[spec.name]
    if spec.name == "least_contrast":  # under its highest value, other rules distrust the same beats
        return spec.limits[1]
    if spec.choices:
        return next(choice for choice in spec.choices if choice != spec.default)
    if spec.limits:
        low, high, _ = spec.limits
        farther_limit = low if spec.default - low > high - spec.default else high
        return type(spec.default)(spec.default + 0.3 * (farther_limit - spec.default))
    return not spec.default


def is_same(a, b):
    if is_dataclass(a):
        return all(is_same(getattr(a, field.name), getattr(b, field.name)) for field in fields(a))
    if isinstance(a, list | tuple):
        return len(a) == len(b) and all(map(is_same, a, b))
    if isinstance(a, np.ndarray | float):
        return np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-6, atol=1e-9, equal_nan=True)
    return a == b


def without_settings(result):
    """Blank the copy of a setting that a step's result carries for its figure, since that changes by itself."""
    names = {field.name for field in fields(result)} & {"threshold", "boundary", "min_cycle_s"}
    return replace(result, **dict.fromkeys(names, 0.0))


def step_results(method, values, *, with_verdict):
    """Return each step's result. Only the verdict asks the model, which lacks the features of some other settings."""
    implementation, recording = methods.get(method), recording_for(method)
    measurement = implementation.measure(recording, implementation.settings_type.parse(values))
    results = dict(measurement.steps)
    if with_verdict:
        results["verdict"] = afib.analyze(recording, method, values).judgement
    return {step: without_settings(result) for step, result in results.items()}, measurement.features


@pytest.mark.parametrize(("method", "name"), SETTINGS)
def test_a_setting_changes_its_own_step_and_no_earlier_one(method, name):
    spec = methods.get(method).settings_type.specs()[name]
    default, default_features = step_results(method, {}, with_verdict=spec.step == "verdict")
    changed, changed_features = step_results(method, {name: another_value(spec)}, with_verdict=spec.step == "verdict")
    assert default_features is not None

    if (method, name) in SEEN_IN_FEATURES:
        assert not is_same(default_features, changed_features)
    else:
        assert not is_same(default[spec.step], changed[spec.step])
    steps = [step.id for step in methods.get(method).steps]
    for earlier_step in steps[: steps.index(spec.step)]:
        assert is_same(default.get(earlier_step), changed.get(earlier_step)), earlier_step


def check_slider(spec):
    low, high, increment = spec.limits
    assert low <= spec.default <= high, spec.name
    assert 0 < increment <= (high - low) / 4, spec.name
    positions = (np.array([spec.default, high]) - low) / increment
    assert positions == pytest.approx(positions.round()), spec.name


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_the_settings_agree_with_the_paper_the_packaged_model_and_the_docs(method):
    implementation, model = methods.get(method), load_packaged(method)
    defaults = implementation.settings_type()
    assert model.card.settings == defaults.model_dump()
    features = next(iter(model.classifiers.values())).features
    assert implementation.variant_name(features, defaults) in model.classifiers

    for spec in defaults.specs().values():
        if spec.limits:
            check_slider(spec)
        if spec.name == "quality_guard":  # our addition to the papers
            assert (spec.default, spec.paper) == (True, False)
        elif isinstance(spec.paper, int | float):
            assert spec.default == spec.paper, spec.name
        if method not in methods.DEFAULTS.values():
            # A paper's model has a classifier for each choice of verdict and of sensors. Other changes get a warning.
            assert spec.fitted != (spec.step == "verdict" or spec.name in ("sensors", "quality_guard")), spec.name

    page = docs.get_page_path(method)
    assert markdown.format_settings_table(type(defaults)) in page.read_text(encoding="utf-8")


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_with_the_same_settings_no_step_runs_twice(method):
    implementation = methods.get(method)
    first, second = (implementation.measure(recording_for(method), implementation.settings_type()) for _ in range(2))
    assert [step for step in first.steps if first.steps[step] is not second.steps[step]] == []
    if first.beats is not None:  # a method that rests on beats keeps its whole measurement
        assert first is second
