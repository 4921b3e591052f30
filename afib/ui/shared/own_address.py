"""Keep Streamlit from asking an outside service for this computer's address.

It would ask when it starts on all addresses, and when a page of another origin opens its WebSocket. It has no setting
against the second.
"""

from streamlit import net_util

from afib.phone.addresses import list_addresses


def find_local_address() -> str | None:
    """Return the address by which others on the network most likely reach this computer. Nothing is sent."""
    return next((address.host for address in list_addresses()), None)


def stop_outside_lookups() -> None:
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=find_local_address)
