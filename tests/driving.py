"""Drive the app without a browser."""

from streamlit.testing.v1 import AppTest

from afib.common.paths import APP_ROOT
from afib.ui.shared.state import Notebook

# Only a hang should run into this: a busy machine may be many times slower than an idle one.
PATIENCE_S = 1800


def visit(page, sample=None, method=None, recording=None):
    """Open a page, with a sample or a file's bytes already loaded."""
    app = AppTest.from_file(APP_ROOT / "app.py", default_timeout=PATIENCE_S)
    book = app.session_state.notebook = Notebook()
    if sample:
        assert book.open_sample(sample)
    if recording:
        assert book.open({"upload.csv": recording}), book.error
    book.method = method or book.method
    return go(app.run(), page)


def go(app, page):
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def words(app):
    """Return all text on the page, without Markdown's escapes."""
    kinds = (
        app.title,
        app.header,
        app.subheader,
        app.markdown,
        app.caption,
        app.info,
        app.warning,
        app.error,
    )
    texts = [element.value for kind in kinds for element in kind] + [fold.label for fold in app.expander]
    return "\n".join(texts).replace("\\", "").replace("\u2060", "")


def charts(app):
    return [chart.proto.spec for chart in app.get("plotly_chart")]


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception, app.exception[0].stack_trace
