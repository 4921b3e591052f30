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
from afib.ui.shared import real_cases
from afib.ui.shared.escaping import escape

CLIP_S = 45


@lru_cache(maxsize=24)
def _read_clip(case_name: str, signal: Signal | None) -> Recording:
    case = CASES[case_name]
    return read_files(store.read_record_files(case.record), signal).clip(case.quiz_start_s, case.quiz_start_s + CLIP_S)


def analyze_case(
    case_name: str, method: str | None = None, signal: Signal | None = None, **settings: object
) -> Analysis:
    """Return the result of a case's characteristic stretch, or end the page if its files were damaged or removed."""
    try:
        return analyze(_read_clip(case_name, signal), method, settings)
    except AfibError as error:
        st.error(escape(f"{error} `afib data get {CASES[case_name].record_key}` mends it."), icon=":material/error:")
        st.stop()


def choose_real_recordings(*case_names: str) -> bool:
    """Tell whether to show these real cases: by default, when they have been downloaded. Otherwise, offer them."""
    if all(CASES[case_name].is_downloaded for case_name in case_names):
        return st.toggle("Real recordings", value=True, key="lesson.real")
    real_cases.offer_download(list(case_names), "This is simulated. Download real recordings")
    return False
