"""The Features page."""

import json
from dataclasses import replace

from afib.models.file import load_packaged
from tests.app_driver import chart_specs, notebook_of, page_text, visit


def choose(app, label, value):
    next(box for box in app.selectbox if box.label == label).set_value(value).run()
    assert not app.exception


def chosen(app, label):
    return next(box for box in app.selectbox if box.label == label).value


def show_view(app, view):
    app.button_group(key="features.view").set_value(view).run()
    assert not app.exception


def trace_names(app):
    return {trace.get("name") for spec in chart_specs(app) for trace in json.loads(spec)["data"]}


def test_it_opens_on_the_strongest_group_and_keeps_the_feature_in_another_window():
    app = visit("features", "af")
    contributions = notebook_of(app).analysis().explanation.contributions
    assert chosen(app, "Group") == max(contributions, key=lambda group: abs(contributions[group]))
    choose(app, "Group", "Repeating patterns")
    choose(app, "Feature", "lag3_16")
    choose(app, "Window", "128 beats")
    assert chosen(app, "Feature") == "lag3_128"
    assert "intervals three apart" in page_text(app)
    show_view(app, "Definitions")
    assert page_text(app).count("intervals three apart") == 1
    assert not chart_specs(app)


def test_settings_of_other_steps_move_the_mark_beside_the_boundary():
    app = visit("features", "af", "hurnanen2017")
    show_view(app, "Two features")
    assert "Boundary" in trace_names(app)
    assert "At the defaults" not in trace_names(app)
    app.slider(key="hurnanen2017.padding").set_value(4).run()
    assert {"This recording", "At the defaults"} <= trace_names(app)


def test_a_feature_that_the_model_lacks_is_shown_without_training_data():
    app = visit("features", "ecg-af")
    model = load_packaged("ecg-rhythm")
    classifier = model.classifiers["default"]
    older_names = tuple("qrs_half_width" if name == "leads_qrs_width" else name for name in classifier.features)
    app.session_state.notebook.use_model(
        replace(model, classifiers={"default": replace(classifier, features=older_names)})
    )
    choose(app.run(), "Group", "Beat shape")
    choose(app, "Feature", "leads_qrs_width")
    assert "no training data for this feature. The classifier does not use it." in page_text(app)


def test_an_unreadable_recording_has_training_data_but_no_mark():
    app = visit("features", "poor")
    assert "unreadable, so it has no mark" in page_text(app)
    assert "AF" in trace_names(app)
    assert "This recording" not in trace_names(app)
