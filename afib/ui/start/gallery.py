"""The examples' cards: a few in view, and the others in a gallery that is drawn only while it is open."""

from base64 import b64encode

import streamlit as st

from afib.data import catalogue
from afib.data.cases import CASES, Case
from afib.ui.shared import navigation, real_cases
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook
from afib.ui.start.examples import FEATURED, Example, list_examples
from afib.ui.start.sketches import draw_sketch

_SIGNAL_LABELS = {"mcg": "Chest motion", "ecg": "ECG", "rr": "Beat intervals"}
_FILTER_LABELS = {"all": "All"} | _SIGNAL_LABELS


def show_examples(notebook: Notebook, *, with_featured: bool) -> None:
    examples = {example.name: example for example in list_examples()}
    if with_featured:
        st.subheader("Try an example", anchor=False)
        _show_cards(notebook, [examples.pop(name) for name in FEATURED], "featured")
    label = f"{len(examples)} more examples, real and simulated" if with_featured else "Try an example"
    gallery = st.expander(label, icon=":material/grid_view:", key="gallery", on_change="rerun")
    if gallery.open:
        with gallery:
            _show_gallery(notebook, list(examples.values()))


def _show_gallery(notebook: Notebook, examples: list[Example]) -> None:
    signal = st.segmented_control(
        "Signal",
        list(_FILTER_LABELS),
        default="all",
        required=True,
        format_func=_FILTER_LABELS.__getitem__,
        key="gallery.signal",
        label_visibility="collapsed",
    )
    chosen = [example for example in examples if signal in ("all", example.signal)]
    if real := [example for example in chosen if example.is_real]:
        with st.container(gap="xsmall"):
            st.subheader("Real recordings", anchor=False)
            st.caption("A case is downloaded once, from its publisher or a public mirror. After that it works offline.")
            real_cases.offer_all_cases()
        _show_cards(notebook, real, "real")
    with st.container(gap="xsmall"):
        st.subheader("Simulated recordings", anchor=False)
        st.caption("These come from afib's simulator, not from a person. They need no download.")
    _show_cards(notebook, [example for example in chosen if not example.is_real], "simulated")


def _show_cards(notebook: Notebook, examples: list[Example], group: str) -> None:
    with st.container(key=f"cards_{group}"):
        for example in examples:
            with st.container(key=f"card_{example.name}", gap=None):
                _show_card(notebook, example)


def _show_card(notebook: Notebook, example: Example) -> None:
    _show_sketch(example)
    is_clicked = st.button(example.title, key=f"sample.{example.name}", type="tertiary", wrap=True)
    st.caption(example.look_for)
    badge = ":green-badge[:material/person: real]" if example.is_real else ":violet-badge[:material/tune: simulated]"
    unbroken_signal = _SIGNAL_LABELS[example.signal].replace(" ", "&nbsp;")
    st.markdown(f"{badge} {unbroken_signal}")
    case = CASES.get(example.name)
    if case:
        _show_source(case)
    if is_clicked and real_cases.fetch([case.record] if case else []):
        with st.spinner("Opening…"):
            is_open = notebook.open_sample(example.name)
        if is_open:
            st.switch_page(navigation.script_path("result"))
        st.error(escape(notebook.error), icon=":material/error:")
        notebook.error = ""  # or the next run would show it again, as the upload's


def _show_sketch(example: Example) -> None:
    svg = b64encode(draw_sketch(example.sketch, example.signal).encode()).decode()
    st.html(
        f'<figure class="sketch"><img alt="" src="data:image/svg+xml;base64,{svg}">'
        "<figcaption>Sketch, not the recording</figcaption></figure>"
    )


def _show_source(case: Case) -> None:
    label_source = catalogue.DATA_SETS[case.record.set_name].label_source.partition(";")[0]
    st.caption(label_source, help=escape(case.provenance))
    if case.is_downloaded:
        st.markdown(":material/check: On this computer")
    else:
        st.markdown(f":material/download: {catalogue.format_download_size([case.record])} to download")
