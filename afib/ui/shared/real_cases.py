"""Offer the real recordings, and fetch them when a visitor asks."""

import streamlit as st

from afib.data import catalogue, store
from afib.data.cases import CASES
from afib.data.catalogue import Record
from afib.errors import AfibError
from afib.ui.shared import navigation, waiting, warmup
from afib.ui.shared.escaping import escape
from afib.ui.shared.sketches import draw_sketch
from afib.ui.shared.state import Notebook

_GALLERY_TITLES = {"mcg": "Real chest motion", "ecg": "Real ECGs"}
_CARD_WIDTH_PX = 288


def fetch(records: list[Record]) -> bool:
    """Download what is missing, or say why that failed."""
    try:
        if missing := store.find_missing(records):
            warmup.wait()
            with waiting.show_progress("Downloading…"):
                store.fetch_records(missing)
    except AfibError as error:
        st.error(escape(str(error)), icon=":material/cloud_off:")
        return False
    return True


def offer_download(names: list[str], label: str) -> None:
    """Draw a button that downloads these cases, unless all are on this computer."""
    if missing := store.find_missing([CASES[name].record for name in names]):
        label = f"{label} ({catalogue.format_download_size(missing)})"
        if st.button(label, icon=":material/download:", type="tertiary") and fetch(missing):
            st.rerun()


def show_gallery(notebook: Notebook) -> None:
    for signal, title in _GALLERY_TITLES.items():
        st.subheader(title, anchor=False)
        with st.container(horizontal=True):
            for name in [name for name, case in CASES.items() if case.signal == signal]:
                with st.container(border=True, width=_CARD_WIDTH_PX, height="stretch", gap="xsmall"):
                    _show_card(notebook, name)
    st.caption(
        "The pictures are sketches. A recording is downloaded from its publisher or a public mirror when you first "
        "open it, and then works offline."
    )


def _show_card(notebook: Notebook, name: str) -> None:
    case = CASES[name]
    st.image(draw_sketch(case.sketch, case.signal), width="stretch", alt=f"A sketch: {case.title}")
    icon = ":material/monitor_heart:" if case.is_downloaded else ":material/download:"
    is_clicked = st.button(case.title, key=f"sample.{name}", icon=icon, width="stretch")
    st.markdown(case.look_for)
    size = "At hand" if case.is_downloaded else catalogue.format_download_size([case.record])
    st.caption(
        f"{size} · {catalogue.DATA_SETS[case.record.set_name].label_source.partition(';')[0]}",
        help=escape(case.provenance),
    )
    if is_clicked and fetch([case.record]):
        if notebook.open_sample(name):
            st.switch_page(navigation.script_path("result"))
        st.error(escape(notebook.error), icon=":material/error:")


def show_origin(name: str | None, *, with_description: bool = True) -> None:
    """Say whose a real recording is, and what to look for in it. Other recordings get nothing."""
    if case := CASES.get(name or ""):
        st.caption(escape(f"{case.look_for} {case.provenance}" if with_description else case.provenance))
