"""Speak to the viewer's server side as its script does, without a browser."""

import json

from streamlit.testing.v1 import AppTest

from tests.app_driver import TIMEOUT_S


def viewer_element(app: AppTest):
    (element,) = (each for each in app.get("bidi_component") if each.proto.component_name == "afib_viewer")
    return element.proto


def viewer_message(app: AppTest) -> dict:
    """Return what the server last sent to the viewer."""
    return json.loads(viewer_element(app).json)


def ask_viewer(app: AppTest, view=(), actions=(), **overrides) -> AppTest:
    """Send a request with these changes to the view. An action is its number, its extension and its content."""
    message = viewer_message(app)
    request = {
        "number": message["requestNumber"] + 1,
        "recordingId": message["recordingId"],
        "moveId": message["moveId"],
        "view": message["view"] | dict(view),
        "actions": [dict(zip(("number", "extension", "action"), action, strict=True)) for action in actions],
    }
    # AppTest cannot operate a component, so the request joins the states of the widgets that it knows.
    states = app._tree.get_widget_states()
    states.widgets.add(id=viewer_element(app).id, json_value=json.dumps({"request": request | overrides}))
    app._run(states, timeout=TIMEOUT_S)
    assert not app.exception, app.exception[0].stack_trace
    return app
