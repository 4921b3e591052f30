"""A drawn heart that beats in step with a cursor over its simulated ECG and chest motion. It runs in the browser."""

from pathlib import Path

import streamlit as st

from afib.ui.shared.scripts import read_script_and_style
from afib.ui.teaching.heart import strip
from afib.ui.teaching.heart.cycle import Rhythm

_SCRIPT_FOLDER = Path(__file__).with_name("script")
_DRAWING = Path(__file__).with_name("drawing.svg").read_text(encoding="utf-8")


def show(rhythm: Rhythm | None = None, *, key: str) -> None:
    """Draw the heart in one rhythm. With None, the student switches between sinus rhythm and AF."""
    rhythms: tuple[Rhythm, ...] = (rhythm,) if rhythm else ("sinus", "af")
    script, style = read_script_and_style(_SCRIPT_FOLDER)
    component = st.components.v2.component("afib_heart", js=script, css=style)
    component(key=key, data={"drawing": _DRAWING, "strips": [strip.describe(shown) for shown in rhythms]})
