"""The result bar, the pipeline and the screen of one step."""

import pytest

import afib
from afib import methods
from afib.simulate import layouts, simulate
from afib.ui.notebook import pipeline, result_bar
from afib.ui.shared.state import Notebook
from tests.app_driver import click, notebook_of, open_link, page_text, visit


def nodes(app):
    links_on_page = [link.proto for link in app.get("page_link")]
    last = next(index for index, link in enumerate(links_on_page) if "Verdict" in link.label)
    return links_on_page[: last + 1]


def node_labels(app, containing=""):
    """Return the labels of the pipeline. That of the node which is shown is bold."""
    return [node.label for node in nodes(app) if containing in node.label]


def test_a_changed_setting_is_marked_and_set_beside_the_default_until_it_is_reset():
    scenario = {"simulator.rhythm": "af", "simulator.noise": "5", "simulator.duration_s": "40"}
    app = open_link({"sample": "simulator", "step": "quality", **scenario}, "preprocessing")
    assert "Reset" not in [button.label for button in app.button]

    app.slider(key="mcg-beats.least_contrast").set_value(8.0).run()
    text = page_text(app)
    assert "Default :orange-badge[:material/warning: AF]" in text
    assert "→ now :gray-badge[:material/help: Unreadable]" in text
    assert "% → 0% readable" in text
    assert result_bar.UNFITTED_NOTE in text
    assert node_labels(app, ":material") == [
        f"**Quality {pipeline.CHANGED_ICON} {pipeline.UNREADABLE_ICON} unreadable**"
    ]

    assert "Does it hold for others?" in [button.label for button in app.button]

    click(app, "Reset")
    assert (notebook_of(app).analysis().verdict, node_labels(app, "**")) == ("af", ["**Quality**"])
    assert "→" not in page_text(app)
    assert result_bar.UNFITTED_NOTE not in page_text(app)


def test_a_link_opens_its_step_and_each_node_is_a_link_to_its_own():
    app = open_link({"sample": "af", "method": "hurnanen2017", "step": "segments"}, "preprocessing")
    assert node_labels(app, "**") == ["**Segments**"]
    assert "step=segments" in app.sidebar.code[0].value
    targets = {node.label: (node.page, node.query_string) for node in nodes(app)}
    assert targets["Cycles"] == ("spectra", "sample=af&method=hurnanen2017&step=cycles")
    assert targets["Spectrum"] == ("spectra", "sample=af&method=hurnanen2017")


@pytest.mark.parametrize("step", ["respiration", "verdict"])
def test_a_step_that_the_page_lacks_gives_way_to_the_first_and_stays_out_of_links(step):
    app = open_link({"sample": "af", "step": step}, "preprocessing")
    assert node_labels(app, "**") == ["**Filter**"]
    assert "step=" not in app.sidebar.code[0].value


def test_a_method_that_cannot_run_can_be_left():
    recording = layouts.to_afib_csv(simulate(duration_s=30).select_channels(("acc_z",)))
    app = visit("preprocessing", method="lahdenoja2018", recording=recording)
    assert app.error
    assert not app.selectbox(key="method").set_value("mcg-beats").run().error


def test_an_interval_file_has_no_preprocessing():
    app = visit("preprocessing", "rr-bigeminy")
    assert "An interval file has no preprocessing." in page_text(app)
    assert node_labels(app)[:2] == ["**Intervals**", "Spectrum"]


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
