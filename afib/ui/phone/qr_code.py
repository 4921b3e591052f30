"""Open a phone session for this visitor, and show its QR code with what a phone's owner needs to know."""

from functools import cache

import segno
import streamlit as st

from afib.errors import AfibError
from afib.phone import instructions
from afib.phone.listener import Listener
from afib.phone.network import ListenerConfig
from afib.phone.session import PhoneSession
from afib.ui.shared.escaping import escape
from afib.ui.shared.visit import current_work

_ERROR_KEY = "phone.error"
_get_listener = cache(Listener)  # one for all visitors


def current_session() -> PhoneSession | None:
    return current_work().phone_session


def open_session(*, for_class: bool) -> None:
    close_session()
    forget_session()
    try:
        listener = _get_listener(ListenerConfig.from_environment())
        current_work().phone_session = listener.open(PhoneSession(for_class=for_class))
    except AfibError as error:
        st.session_state[_ERROR_KEY] = str(error)


def close_session() -> None:
    """Let no more phones in. A class's board stays."""
    if session := current_session():
        session.closed.set()


def forget_session() -> None:
    """Leave the session to close by itself, once its phone has the verdict."""
    current_work().phone_session = None


def show_error() -> None:
    if message := st.session_state.pop(_ERROR_KEY, None):
        st.error(escape(message), icon=":material/error:")


def show(session: PhoneSession) -> None:
    svg = segno.make_qr(session.link).svg_inline(scale=8, dark="#000", light="#fff", omitsize=True)
    st.image(svg, width=380 if session.for_class else 280, alt="A QR code of the link")
    st.code(session.link, language=None, wrap_lines=True)
    st.caption(escape(instructions.describe_open_port(session, ListenerConfig.from_environment())))
    st.button("Close the code", icon=":material/close:", on_click=close_session)


def show_instructions() -> None:
    will_warn = ListenerConfig.from_environment().is_self_signed
    st.markdown(
        "1. **Scan the code** with the phone's camera."
        + (" The phone will warn you, as shown below." if will_warn else "")
        + "\n2. **Lie on your back**, tap Start, and lay the phone on your breastbone."
        + "\n3. **Keep still** for a minute, until it chimes."
    )
    if will_warn:
        with st.container(horizontal=True):
            for browser, (first_tap, second_tap) in instructions.WARNING_STEPS.items():
                with st.container(border=True, width=240, gap="xsmall"):
                    st.markdown(f":red[:material/warning:] **{instructions.WARNING_TITLES[browser]}**")
                    st.markdown(f"In {browser}, tap :blue-badge[{first_tap}] and then :blue-badge[{second_tap}]")
        st.caption(f"{instructions.WARNING_EXPLANATION} Go on only if the address is the one under the code.")
    with st.expander("The page does not open on the phone"):
        st.markdown(instructions.NETWORK_HELP)
