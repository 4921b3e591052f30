"""Offer the real recordings, and fetch them when a visitor asks."""

import streamlit as st

from afib.data import catalogue, store
from afib.data.cases import CASES
from afib.data.catalogue import Record
from afib.errors import AfibError
from afib.ui.shared import navigation, waiting, warmup
from afib.ui.shared.escaping import escape
from afib.ui.shared.sketches import sketch
from afib.ui.shared.state import Notebook

_SIGNALS = {"mcg": "Real chest motion", "ecg": "Real ECGs"}
_CARD_PX = 288


def fetch(records: list[Record]) -> bool:
    """Download what is missing, or say why that failed."""
    try:
        if lacking := store.missing(records):
            warmup.wait()
            with waiting.shown("Downloading…"):
                store.get(lacking)
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/cloud_off:")
        return False
    return True


def offer(names: list[str], label: str) -> None:
    """Draw a button that downloads these cases, unless all are at hand."""
    if lacking := store.missing([CASES[name].record for name in names]):
        label = f"{label} ({catalogue.megabytes(lacking)})"
        if st.button(label, icon=":material/download:", type="tertiary") and fetch(lacking):
            st.rerun()


def gallery(book: Notebook) -> None:
    for signal, title in _SIGNALS.items():
        st.subheader(title, anchor=False)
        with st.container(horizontal=True):
            for name in [name for name, case in CASES.items() if case.signal == signal]:
                with st.container(border=True, width=_CARD_PX, height="stretch", gap="xsmall"):
                    _card(book, name)
    st.caption(
        "The pictures are sketches. A recording is downloaded from its publisher or a public mirror when you first "
        "open it, and then works offline."
    )


def _card(book: Notebook, name: str) -> None:
    case = CASES[name]
    st.image(sketch(case.sketch, case.signal), width="stretch", alt=f"A sketch: {case.title}")
    icon = ":material/monitor_heart:" if case.at_hand else ":material/download:"
    wanted = st.button(case.title, key=f"sample.{name}", icon=icon, width="stretch")
    st.markdown(case.look)
    size = "At hand" if case.at_hand else catalogue.megabytes([case.record])
    st.caption(f"{size} · {catalogue.SETS[case.record.set].labels.partition(';')[0]}", help=escape(case.origin))
    if wanted and fetch([case.record]):
        if book.open_sample(name):
            st.switch_page(navigation.script("result"))
        st.error(escape(book.error), icon=":material/error:")


def about(name: str | None, *, look: bool = True) -> None:
    """Say whose a real recording is, and what to look for in it. Other recordings get nothing."""
    if case := CASES.get(name or ""):
        st.caption(escape(f"{case.look} {case.origin}" if look else case.origin))
