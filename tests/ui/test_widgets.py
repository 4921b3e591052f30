"""Widgets made from settings."""

from streamlit.testing.v1 import AppTest

from tests.app_driver import TIMEOUT_S


def draw_two_settings():
    from typing import Literal

    import streamlit as st

    from afib.settings import Settings, setting
    from afib.ui.shared import widgets

    class Example(Settings):
        kind: Literal["welch", "lomb"] = setting(
            "lomb", "Spectrum", "How.", step="all", choice_labels={"welch": "averaged windows", "lomb": "Lomb-Scargle"}
        )
        window_s: float = setting(
            60.0, "Window", "Its length.", step="all", limits=(30, 300, 10), active_when={"kind": ("welch",)}
        )

    values = st.session_state.setdefault("chosen", {})
    settings = Example.parse(values)
    for name, spec in settings.specs().items():
        why_disabled = widgets.explain_inactive(settings, name)
        widgets.show_setting(spec, getattr(settings, name), name, values.__setitem__, why_disabled=why_disabled)


def test_options_have_words_and_a_setting_without_effect_is_disabled_with_the_reason():
    app = AppTest.from_function(draw_two_settings, default_timeout=TIMEOUT_S).run()
    assert app.selectbox[0].options == ["Averaged windows", "Lomb-Scargle"]
    assert app.slider[0].disabled
    assert app.slider[0].help == "This has an effect only when “Spectrum” is “averaged windows”. Its length."

    app.selectbox[0].set_value("welch").run()
    assert not app.slider[0].disabled
    assert app.slider[0].help == "Its length."
