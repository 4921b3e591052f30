"""The real recordings that lessons and the quiz use. They are public, so all visitors share them."""

from functools import lru_cache
from typing import Any, NamedTuple

import streamlit as st

from afib.analysis import Analysis
from afib.data import catalogue, store
from afib.data.cases import CASES
from afib.errors import AfibError
from afib.io import read_files
from afib.methods import analyze
from afib.recording import Recording, Signal
from afib.ui.shared import real_cases
from afib.ui.shared.escaping import escape
from afib.ui.teaching import simulated

CLIP_S = 45


class Heart(NamedTuple):
    """A lesson's example: a real case if there is one, and the scenario that stands in for it."""

    case: str
    scenario: dict[str, Any]


HEARTS = {
    "Sinus rhythm": Heart("real-sinus", {"rate_bpm": 75, "breathing": 0.5, "irregularity": 0.5, "fs": 250, "seed": 2}),
    "AF": Heart("real-af", {"rhythm": "af", "rate_bpm": 75, "fs": 250, "seed": 2}),
    "Early beats": Heart("real-premature", {"rhythm": "premature", "irregularity": 2, "seed": 5}),
    "Deep breathing": Heart("real-phone", {"breathing": 4, "rate_bpm": 56, "seed": 6}),
    "Movement": Heart("", {"motion": 4, "noise": 1.5, "seed": 7}),
    "A poor signal": Heart("real-poor-phone", {"noise": 30, "seed": 8}),
}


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


def analyze_heart(name: str, signal: Signal, method: str | None = None, *, is_real: bool, **settings: Any) -> Analysis:
    """Return the result of one of `HEARTS`, real or simulated."""
    case_name, scenario = HEARTS[name]
    if is_real:
        return analyze_case(case_name, method, signal, **settings)
    return simulated.analyze_scenario(method, settings, signal=signal, **scenario)


def describe_origin(*case_names: str) -> str:
    """Say whose real recordings these are. They must be of one data set."""
    first, *others = (CASES[case_name] for case_name in case_names)
    if not others:
        return first.provenance
    data_set = catalogue.DATA_SETS[first.record.set_name]
    record_keys = " and ".join(case.record_key for case in (first, *others))
    return f"{record_keys}: {data_set.credit}. {data_set.label_source}."


def choose_real_recordings(*case_names: str) -> bool:
    """Tell whether to show these real cases: by default, when they have been downloaded. Otherwise, offer them."""
    if all(CASES[case_name].is_downloaded for case_name in case_names):
        return st.toggle("Real recordings", value=True, key="lesson.real")
    real_cases.offer_download(list(case_names), "Download real recordings")
    return False
