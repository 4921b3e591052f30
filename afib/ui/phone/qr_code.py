"""Open a phone session for this visitor, and show its QR code with what a phone's owner needs to know."""

from functools import cache
from urllib.parse import urlsplit

import segno
import streamlit as st

from afib.errors import AfibError
from afib.phone import instructions
from afib.phone.addresses import DOUBTFUL_ADDRESS_ADVICE, Address
from afib.phone.listener import Listener
from afib.phone.network import ListenerConfig
from afib.phone.session import PhoneSession
from afib.ui.shared.escaping import escape
from afib.ui.shared.visit import current_work

_ERROR_KEY = "phone.error"
_ADDRESS_KEY = "phone.address"
_PREFERRED_HOST_KEY = "phone.preferred_host"  # for this visitor's next code
_get_listener = cache(Listener)  # one for all visitors


def current_session() -> PhoneSession | None:
    return current_work().phone_session


def open_session(*, for_class: bool) -> None:
    close_session()
    forget_session()
    try:
        listener = _get_listener(ListenerConfig.from_environment())
        preferred_host = st.session_state.get(_PREFERRED_HOST_KEY, "")
        current_work().phone_session = listener.open(PhoneSession(for_class=for_class), preferred_host)
    except AfibError as error:
        st.session_state[_ERROR_KEY] = str(error)


def _change_address() -> None:
    session, host = current_session(), st.session_state[_ADDRESS_KEY]
    if session is None or host is None:
        return
    try:
        _get_listener(ListenerConfig.from_environment()).change_address(session, host)
        st.session_state[_PREFERRED_HOST_KEY] = host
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


@st.fragment(run_every=3)
def _rerun_on_network_change(drawn_choices: list[Address]) -> None:
    if ListenerConfig.from_environment().list_choices() != drawn_choices:
        st.rerun()


def show_address_choice(session: PhoneSession) -> None:
    """Offer this computer's addresses for the code, and say so if phones may not reach the one that it holds."""
    config = ListenerConfig.from_environment()
    if not config.offers_choice:
        return
    choices = config.list_choices()
    by_host = {address.host: address for address in choices}
    current = by_host.get(urlsplit(session.link).hostname or "")
    if len(by_host) > 1 or (by_host and current is None):
        st.session_state[_ADDRESS_KEY] = current.host if current else None
        st.selectbox(
            "Network that the phones are on",
            list(by_host),
            format_func=lambda host: by_host[host].label,
            key=_ADDRESS_KEY,
            on_change=_change_address,
            placeholder="Choose a network",
            help="If the page does not open on a phone, choose another and scan again. No recording is lost.",
        )
    if current is None:
        st.warning(
            "This computer has left the network in the code. Join the phones' Wi-Fi, choose it here, and scan again.",
            icon=":material/wifi_off:",
        )
    elif current.is_doubtful:
        st.warning(f"{escape(current.label)}: {DOUBTFUL_ADDRESS_ADVICE}", icon=":material/warning:")
    _rerun_on_network_change(choices)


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
