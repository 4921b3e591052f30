"""A class's board. It is projected, so it shows no verdict, and no count from which one could be told."""

import math

import streamlit as st

from afib.errors import format_count
from afib.figures import board
from afib.figures.plot import ORANGE
from afib.phone.session import PhoneSession
from afib.ui.shared import browser, widgets
from afib.ui.teaching import simulated

_KIND_NAMES: dict[board.PlotKind, str] = {"tachogram": "Over time", "poincare": "Poincaré plot"}
_EXPLANATIONS = {
    "tachogram": "Each dot is an interval: the time between two beats. All plots have the same scales.",
    "poincare": "Each dot is the time between two beats, against the one before. All plots have the same scales.",
}
_STUDENTS_PER_PAGE = {"Large": 5, "Small": 11}  # with the simulated AF, they fill a grid
_NOBODY = 0  # among the choices to enlarge, where the others are the `id` of a student's beats
_ENLARGED_KEY = "board.enlarged"
_ENLARGE_WIDGET_KEY = "board.enlarge"
_STYLE = """<style>
.st-key-class_board .js-plotly-plot text { fill: currentColor !important; fill-opacity: 1 !important; }
.st-key-class_board .modebar-container { display: none; }
.st-key-class_board h3 { padding: 0; }
.st-key-class_board :is(p, [data-testid$="MarkdownContainer"], [data-testid$="CaptionContainer"]) { margin: 0; }
</style>"""


@st.fragment(run_every=2)
def _rerun_on_change(session: PhoneSession, drawn_ids: list[int], was_open: bool) -> None:
    """Redraw the page only when the board has changed: a class's plots are too many to send every two seconds."""
    if list(map(id, session.shared_beats)) != drawn_ids or session.is_open != was_open:
        st.rerun()
    st.caption(f"{format_count(len(session.recordings), 'phone')} joined. Sharing is up to each student.")


def show(session: PhoneSession) -> None:
    shared_beats = session.shared_beats
    af_beats = simulated.analyze_scenario(rhythm="af", duration_s=session.duration_s).measurement.beats
    assert af_beats is not None
    af_tile = board.Tile("AF, simulated", af_beats, ORANGE)
    # By heart rate, and not by who came first.
    students = [
        board.Tile(f"No. {number}: {beats.heart_rate_bpm:.0f} bpm", beats)
        for number, beats in enumerate(sorted(shared_beats, key=lambda beats: beats.heart_rate_bpm or 0), 1)
    ]
    st.html(_STYLE)
    with st.container(key="class_board", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader("The class's hearts", anchor=False, width="content")
            with st.container(width=400):
                _rerun_on_change(session, list(map(id, shared_beats)), session.is_open)
        with st.container(horizontal=True, vertical_alignment="center"):
            kind = st.segmented_control(
                "Plot",
                list(_KIND_NAMES),
                default="tachogram",
                format_func=_KIND_NAMES.__getitem__,
                required=True,
                key="board.kind",
                label_visibility="collapsed",
            )
            shown, place_count = _choose_students(students)
        scales = board.Scales.covering([af_tile, *students], session.duration_s)
        figure = board.draw_board(
            [af_tile, *shown], kind, scales, place_count=1 + place_count, is_narrow=browser.is_narrow()
        )
        widgets.show_chart(figure, "The students' intervals, beside those of simulated AF")
        st.markdown(f"{_EXPLANATIONS[kind]} bpm is beats a minute.")


def _choose_students(students: list[board.Tile]) -> tuple[list[board.Tile], int]:
    """Show the controls that a class of this size needs. Return the students to draw, and the places on a page."""
    enlarged = _choose_enlarged(students) if len(students) > 1 else None
    per_page, page = len(students), 1
    if len(students) > min(_STUDENTS_PER_PAGE.values()):
        size = st.segmented_control(
            "Size of the plots",
            list(_STUDENTS_PER_PAGE),
            default="Large",
            required=True,
            key="board.size",
            label_visibility="collapsed",
            disabled=enlarged is not None,
        )
        per_page = min(_STUDENTS_PER_PAGE[size], len(students))
    if len(students) > per_page:
        page_count = math.ceil(len(students) / per_page)
        page = st.pagination(page_count, width=300, key="board.page", disabled=enlarged is not None)
    if enlarged:
        return [enlarged], 1
    return students[(page - 1) * per_page : page * per_page], per_page


def _choose_enlarged(students: list[board.Tile]) -> board.Tile | None:
    """The choice is kept outside the widget, as a student's number changes when another shares."""

    def keep_choice() -> None:
        st.session_state[_ENLARGED_KEY] = st.session_state[_ENLARGE_WIDGET_KEY]

    by_id = {id(student.beats): student for student in students}
    if st.session_state.get(_ENLARGED_KEY) not in by_id:
        st.session_state[_ENLARGED_KEY] = _NOBODY
    st.session_state[_ENLARGE_WIDGET_KEY] = st.session_state[_ENLARGED_KEY]
    choice = st.selectbox(
        "Enlarge one student's plot",
        [_NOBODY, *by_id],
        format_func=lambda choice: f"Enlarge No. {list(by_id).index(choice) + 1}" if choice else "Enlarge none",
        key=_ENLARGE_WIDGET_KEY,
        on_change=keep_choice,
        label_visibility="collapsed",
        width=170,
    )
    return by_id.get(choice)
