"""Open a code for this visitor, and show it with what a phone's owner needs to know."""

from functools import cache

import segno
import streamlit as st

from afib.errors import AfibError
from afib.phone import advice
from afib.phone.listener import Listener
from afib.phone.place import Place
from afib.phone.room import Room
from afib.ui.shared.escaping import escape

_ROOM, _ERROR = "phone.room", "phone.error"
_listener = cache(Listener)  # one for all visitors


def current() -> Room | None:
    return st.session_state.get(_ROOM)


def open_new(*, for_class: bool) -> None:
    close()
    forget()
    try:
        st.session_state[_ROOM] = _listener(Place.from_environment()).open(Room(for_class=for_class))
    except AfibError as error:
        st.session_state[_ERROR] = str(error)


def close() -> None:
    """Let no more phones in. A class's board stays."""
    if room := current():
        room.closed.set()


def forget() -> None:
    """Leave the room to close by itself, once its phone has the verdict."""
    st.session_state.pop(_ROOM, None)


def error() -> None:
    if message := st.session_state.pop(_ERROR, None):
        st.error(escape(message), icon=":material/error:")


def show(room: Room) -> None:
    picture = segno.make_qr(room.link).svg_inline(scale=8, dark="#000", light="#fff", omitsize=True)
    st.image(picture, width=380 if room.for_class else 280, alt="A QR code of the link")
    st.code(room.link, language=None, wrap_lines=True)
    st.caption(escape(advice.opened(room, Place.from_environment())))
    st.button("Close the code", icon=":material/close:", on_click=close)


def steps() -> None:
    warned = Place.from_environment().self_signed
    st.markdown(
        "1. **Scan the code** with the phone's camera."
        + (" The phone will warn you, as shown below." if warned else "")
        + "\n2. **Lie on your back**, tap Start, and lay the phone on your breastbone."
        + "\n3. **Keep still** for a minute, until it chimes."
    )
    if warned:
        with st.container(horizontal=True):
            for browser, (first, second) in advice.WARNING_STEPS.items():
                with st.container(border=True, width=240, gap="xsmall"):
                    st.markdown(f":red[:material/warning:] **{advice.WARNING_TITLES[browser]}**")
                    st.markdown(f"In {browser}, tap :blue-badge[{first}] and then :blue-badge[{second}]")
        st.caption(f"{advice.WHY_WARNED} Go on only if the address is the one under the code.")
    with st.expander("The page does not open on the phone"):
        st.markdown(advice.NO_PAGE)
