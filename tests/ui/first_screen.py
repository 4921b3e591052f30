"""Drive the first screen's gallery without a browser. AppTest does not keep an expander open, so each run opens it."""

from streamlit.testing.v1 import AppTest


def open_gallery(app: AppTest) -> AppTest:
    app.session_state["gallery"] = True
    app.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def press(app: AppTest, key) -> AppTest:
    app.button(key=key).click()
    return open_gallery(app)
