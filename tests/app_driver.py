"""Drive the app without a browser."""

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

from afib.common.paths import APP_ROOT
from afib.ui.shared.state import Notebook

# Only a hang should run into this: a busy machine may be many times slower than an idle one.
TIMEOUT_S = 1800


def _new_app() -> AppTest:
    app = AppTest.from_file(APP_ROOT / "app.py", default_timeout=TIMEOUT_S)
    # Without this, each AppTest searches all installed packages for components, which takes longer than any page.
    app._bidi_component_manager = BidiComponentManager()
    return app


def _run(app: AppTest) -> AppTest:
    app.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def visit(page, sample=None, method=None, recording=None) -> AppTest:
    """Open a page, with a sample or a file's bytes already loaded."""
    app, notebook = _new_app(), Notebook()
    if sample:
        assert notebook.open_sample(sample)
    if recording:
        assert notebook.open({"upload.csv": recording}), notebook.error
    if method:
        notebook.method = method
    app.session_state.notebook = notebook
    return go_to(app, page)


def open_link(query, page="recording") -> AppTest:
    """Open a page as a new visitor whose address has this query."""
    app = _new_app()
    app.switch_page(f"pages/{page}.py").query_params.update(query)
    return _run(app)


def go_to(app: AppTest, page) -> AppTest:
    # AppTest runs a page's script by itself, as a fresh server does. Without this key it starts over through app.py.
    if "navigating" in app.session_state:
        del app.session_state["navigating"]
    return _run(app.switch_page(f"pages/{page}.py"))


def click(app: AppTest, label) -> AppTest:
    next(button for button in app.button if button.label == label).click()
    return _run(app)


def notebook_of(app: AppTest) -> Notebook:
    return app.session_state.notebook


def page_text(app: AppTest) -> str:
    """Return all text on the page, without Markdown's escapes."""
    kinds = (app.title, app.header, app.subheader, app.markdown, app.caption, app.info, app.warning, app.error)
    texts = [element.value for kind in kinds for element in kind] + [expander.label for expander in app.expander]
    return "\n".join(texts).replace("\\", "").replace("\u2060", "")


def chart_specs(app: AppTest) -> list[str]:
    """Return each chart on the page as Plotly's JSON."""
    return [chart.proto.spec for chart in app.get("plotly_chart")]


def viewer_data(app: AppTest) -> str:
    """Return what the page sends to its viewer, as JSON; empty if it has none."""
    components = [element.proto for element in app.get("bidi_component")]
    return "".join(component.json for component in components if component.component_name == "afib_viewer")
