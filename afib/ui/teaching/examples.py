"""The real recordings that lessons and the quiz use. They are public, so all visitors share them."""

from functools import lru_cache

import streamlit as st

from afib.analysis import Analysis
from afib.data import store
from afib.data.cases import CASES
from afib.errors import AfibError
from afib.io import read_files
from afib.methods import analyze
from afib.recording import Recording, Signal
from afib.ui.shared import real
from afib.ui.shared.escaping import escape

CLIP_S = 45


@lru_cache(maxsize=24)
def _clip(name: str, signal: Signal | None) -> Recording:
    case = CASES[name]
    return read_files(store.files(case.record), signal).clip(case.quiz_s, case.quiz_s + CLIP_S)


def analysis(name: str, method: str | None = None, signal: Signal | None = None, **settings: object) -> Analysis:
    """Return the result of a case's telling stretch, or end the page if its files were damaged or removed."""
    try:
        return analyze(_clip(name, signal), method, settings)
    except AfibError as error:
        st.error(escape(f"{error} `afib data get {CASES[name].source}` mends it."), icon=":material/error:")
        st.stop()


def chosen(*names: str) -> bool:
    """Tell whether to show these real cases: by default, when they are at hand. Otherwise, offer them."""
    if all(CASES[name].at_hand for name in names):
        return st.toggle("Real recordings", value=True, key="lesson.real")
    real.offer(list(names), "This is simulated. Download real recordings")
    return False
