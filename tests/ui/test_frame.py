"""The result bar, the pipeline and the screen of one step."""

import pytest

import afib
from afib import methods
from afib.simulate import simulate
from afib.ui.notebook import pipeline, result_bar
from afib.ui.shared import links
from afib.ui.shared.state import Notebook
from tests.app_driver import click, go_to, notebook_of, open_link, page_text, visit


def node_labels(app, kind=None):
    nodes = [button for button in app.button if (button.key or "").startswith("pipeline.")]
    return [node.label for node in nodes if kind in (None, node.proto.type)]


def test_a_changed_setting_is_marked_and_set_beside_the_default_until_it_is_reset():
    app = visit("preprocessing", "rapid-af")
    assert node_labels(app, "primary") == ["Filter"]
    assert "→" not in page_text(app)
    assert "Reset" not in [button.label for button in app.button]

    click(app, "Quality")
    contrast = app.slider(key="mcg-beats.least_contrast")
    contrast.set_value(contrast.max).run()
    text = page_text(app)
    assert "Default :orange-badge[:material/warning: AF" in text
    assert "→ now :gray-badge[:material/help: Unreadable]" in text
    assert "% → 0% readable" in text
    marked = f"Quality {pipeline.CHANGED_ICON} {pipeline.UNREADABLE_ICON} unreadable"
    assert [label for label in node_labels(app) if ":material" in label] == node_labels(app, "primary") == [marked]

    click(app, "Reset")
    assert (notebook_of(app).analysis().verdict, node_labels(app, "primary")) == ("af", ["Quality"])
    assert "→" not in page_text(app)


def test_a_link_opens_its_step_and_the_pipeline_leads_across_pages():
    query = {"sample": "af", "method": "hurnanen2017", "step": "segments", "hurnanen2017.low_hz": "2"}
    app = open_link(query, "preprocessing")
    assert node_labels(app, "primary") == ["Segments"]
    assert result_bar.UNFITTED_NOTE in page_text(app)

    click(app, "Features")
    assert (app.title[0].value, node_labels(app, "primary")) == ("Features", ["Features"])

    app.query_params.clear()
    assert node_labels(go_to(app, "preprocessing"), "primary") == [f"Filter {pipeline.CHANGED_ICON}"]


def test_a_step_that_the_method_lacks_gives_way_to_the_first_and_stays_out_of_links():
    app = open_link({"sample": "af", "step": "respiration"}, "preprocessing")
    assert node_labels(app, "primary") == ["Filter"]
    assert "step" not in links.notebook_query(notebook_of(app))


def test_an_interval_file_has_no_preprocessing():
    app = visit("preprocessing", "rr-bigeminy")
    assert "An interval file has no preprocessing." in page_text(app)
    assert node_labels(app)[:2] == ["Intervals", "Spectrum"]


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_every_setting_has_one_node(method):
    notebook = Notebook(recording=simulate(signal=methods.get(method).signals[-1], duration_s=10), method=method)
    node_ids = [node.id for node in pipeline.list_nodes(notebook)]
    assert len(set(node_ids)) == len(node_ids)
    assert {spec.step for spec in notebook.settings(method).specs().values()} <= set(node_ids)


@pytest.mark.parametrize(
    ("signal", "duration_s", "method", "step"),
    [
        ("mcg", 5, "mcg-beats", "quality"),
        ("mcg", 5, "hurnanen2017", "segments"),
        ("rr", 8, "rr-episodes", "features"),
        ("rr", 60, "rr-episodes", None),
    ],
)
def test_the_step_that_left_too_little_is_found(signal, duration_s, method, step):
    analysis = afib.analyze(simulate(signal=signal, duration_s=duration_s), method)
    assert pipeline.find_unreadable_step(analysis) == step
