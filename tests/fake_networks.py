"""Stand in for a computer on two networks, with two addresses of loopback."""

import socket

import pytest

from afib.phone import addresses
from afib.phone.addresses import Address, Kind

SECOND_HOST = "127.0.0.2"


def require_second_host():
    try:
        socket.create_server((SECOND_HOST, 0)).close()
    except OSError:
        pytest.skip(f"needs {SECOND_HOST}, which macOS lacks")


def use_two_networks(monkeypatch):
    """Return the list of the computer's addresses, which a test may change."""
    require_second_host()
    listed = [Address("127.0.0.1", "wlan0", Kind.WIFI), Address(SECOND_HOST, "tun0", Kind.VPN)]
    monkeypatch.setattr(addresses, "list_addresses", listed.copy)
    return listed
