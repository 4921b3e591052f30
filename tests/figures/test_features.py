"""The features' descriptions, and their pictures."""

import numpy as np
import pytest

import afib
from afib import methods
from afib.common.paths import APP_ROOT
from afib.features.definitions import GLOSSARIES, describe
from afib.features.table import Feature
from afib.figures import features
from afib.figures.features_source import FeatureSource

SAMPLES = APP_ROOT / "sample_data"


@pytest.fixture(scope="module")
def chest():
    return afib.read(SAMPLES / "simulated_af.csv").edited(range_s=(0, 40))


@pytest.fixture(scope="module")
def unreadable():
    """A recording of each signal that is too short to judge."""
    names = {"mcg": "simulated_af.csv", "ecg": "simulated_ecg_af.csv"}
    return {signal: afib.read(SAMPLES / name).edited(range_s=(0, 3)) for signal, name in names.items()}


def trace(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_every_feature_has_a_definition_and_training_data_even_without_a_verdict(method, unreadable):
    analysis = afib.analyze(unreadable["mcg" if "mcg" in methods.get(method).signals else "ecg"], method)
    source = FeatureSource(analysis)
    descriptions = source.descriptions.values()
    assert analysis.verdict == "unreadable"
    assert set(source.classifier.features) <= set(source.descriptions)
    assert len({description.label for description in descriptions}) == len(descriptions)
    assert len({item.definition for item in descriptions}) == len(set(GLOSSARIES[method].definitions.values()))
    assert "{" not in source.terms
    first, second, *_ = source.rank_leading_features()
    assert [trace.name for trace in features.draw_scatter(source, None, first, second).data][:2] == ["Not AF", "AF"]
    assert "This recording" not in [trace.name for trace in features.draw_group(source, None, [first], first).data]


def test_a_family_shares_its_definition_and_differs_in_its_variant():
    settings = methods.get("rr-episodes").settings_type(equal_percent=4.5)
    windows = [Feature(f"mode_{n}", f"Mode ({n} beats)", "") for n in (16, 128)]
    short, long = describe("rr-episodes", settings, windows).values()
    assert (short.title, short.variant, long.variant) == ("Mode", "16 beats", "128 beats")
    assert short.definition == long.definition
    assert "within 9% of" in short.definition
    settings = methods.get("tadi2019").settings_type()
    (band,) = describe("tadi2019", settings, [Feature("gyro_z.ssa.band0.5", "Power (SSA), gyro_z", "")]).values()
    assert (band.title, band.variant) == ("Power", "gyro_z, SSA")


def test_the_definitions_table_has_a_row_for_each_column_of_the_features_table(chest):
    analysis = afib.analyze(chest, "czabanski2020", {"fetal_indices": False})
    definitions = afib.table(analysis, "feature_definitions").set_index("name")
    assert list(definitions.index) == list(afib.table(analysis, "features").columns[2:])
    assert list(definitions.index[~definitions["used"]]) == ["yeh", "zugaib", "huey", "de_haan"]
    assert definitions.loc["rmssd", "unit"] == "ms"


@pytest.mark.parametrize("names", [("entropy", "log_hrv"), ("log_hrv", "entropy")])
def test_the_boundary_lies_where_the_scaled_linear_model_scores_zero(chest, names):
    source = FeatureSource(afib.analyze(chest, "hurnanen2017"))
    boundary, classifier = trace(features.draw_scatter(source, None, *names), "Boundary"), source.classifier
    corner = dict(zip(names, (boundary.x[-1], boundary.y[0]), strict=True))
    scaled = (np.array([corner[name] for name in classifier.features]) - classifier.centre) / classifier.scale
    assert boundary.z[0][-1] == pytest.approx(classifier.slopes[0] * classifier.members[0](scaled)[0], rel=1e-4)
    assert np.min(boundary.z) < 0 < np.max(boundary.z)


def test_the_mark_moves_with_a_setting_and_the_default_stays(chest):
    default, changed = (FeatureSource(afib.analyze(chest, "hurnanen2017", {"padding": n})) for n in (1, 8))
    figure = features.draw_scatter(changed, default, "entropy", "log_hrv")
    at_defaults = trace(features.draw_scatter(default, None, "entropy", "log_hrv"), "This recording")
    assert trace(figure, "At the defaults").x == at_defaults.x
    assert trace(figure, "This recording").x[0] > at_defaults.x[0] + 1  # padding by k adds about ln k


def test_a_row_places_the_recording_on_the_scale_of_its_training_data(chest):
    source = FeatureSource(afib.analyze(chest))
    figure = features.draw_group(source, None, ["rate_48", "change_48"], "rate_48")
    assert "Boundary" not in [trace.name for trace in features.draw_scatter(source, None, "rate_48", "change_48").data]
    _, lower, _, upper, _ = source.classifier.ranges[1, :, source.classifier.features.index("change_48")]
    left, right = trace(figure, "AF (lower)").x[3:5]
    expected = left + (right - left) * (source.get_marked_value("change_48") - lower) / (upper - lower)
    assert trace(figure, "This recording").x[1] == pytest.approx(expected, rel=1e-4)


def test_the_course_of_a_median_is_that_of_its_segments(chest):
    source = FeatureSource(afib.analyze(chest.edited(range_s=(0, 20)), "tadi2019", {"sensors": "gyro"}))
    _, values = source.get_course("gyro_y.envelope.rms")
    assert len(values) > 1
    assert np.median(values) == pytest.approx(source.get_marked_value("gyro_y.envelope.rms"))
