"""Where the listener listens, and the address that phones are given."""

import ipaddress
import os
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from afib.errors import AfibError, quoted
from afib.phone import addresses

_ALL_INTERFACES = ("0.0.0.0", "::")
_BACKLOG = 1024  # connections that the system holds until the listener takes them


@dataclass(frozen=True)
class ListenerConfig:
    """Without a `host`, each code gets one of this computer's addresses. Port 0 is any free port."""

    host: str = ""
    port: int = 0
    public_url: str = ""
    certificate_path: str = ""
    key_path: str = ""

    @classmethod
    def from_environment(cls) -> "ListenerConfig":
        host, port, url, certificate_path, key_path = (
            os.environ.get(f"AFIB_PHONE_{name}", "") for name in ("ADDRESS", "PORT", "URL", "CERT", "KEY")
        )
        if port and not (port.isdecimal() and len(port) < 6 and int(port) < 2**16):
            raise AfibError(f"AFIB_PHONE_PORT is {quoted(port)}. Set it to a port's number, such as 8502.")
        if url and not url.startswith("https://"):
            raise AfibError(
                f"AFIB_PHONE_URL is {quoted(url, 200)}. It must start with https://, or phones give no motion."
            )
        return cls(host, int(port or 0), url.rstrip("/"), certificate_path, key_path)

    @property
    def is_self_signed(self) -> bool:
        """Whether phones will warn of the certificate."""
        return not (self.certificate_path or self.public_url)

    @property
    def listens_everywhere(self) -> bool:
        return self.host in _ALL_INTERFACES

    @property
    def offers_choice(self) -> bool:
        """Whether the code's address is left open. A fixed address, a public URL or a real certificate settles it."""
        return self.is_self_signed and (not self.host or self.listens_everywhere)

    def list_choices(self) -> list[addresses.Address]:
        return addresses.list_addresses() if self.offers_choice else []

    def choose_host(self, preferred_host: str = "") -> str:
        """Return the address for a code: the preferred one if it is a choice, or else the best."""
        if self.host and (self.public_url or not self.listens_everywhere):
            return self.host
        if preferred_host in [address.host for address in self.list_choices()]:
            return preferred_host
        if not (ranked_addresses := addresses.list_addresses()):
            raise AfibError(
                "This computer is on no network that a phone could reach. Join the phone's Wi-Fi or its hotspot."
            )
        return ranked_addresses[0].host

    def format_url(self, host: str, port: int) -> str:
        """Return the URL that phones are given."""
        return self.public_url or (f"https://[{host}]:{port}" if ":" in host else f"https://{host}:{port}")


def bind(host: str, port: int) -> socket.socket:
    """Open a port."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    takes_ipv4_too = host == "::" and socket.has_dualstack_ipv6()  # the code then holds an IPv4 address
    try:
        return socket.create_server((host, port), family=family, backlog=_BACKLOG, dualstack_ipv6=takes_ipv4_too)
    except (OSError, UnicodeError, TypeError) as error:
        error_number = getattr(error, "errno", None) or 0
        cause = os.strerror(error_number) if error_number > 0 else "Unknown address"
        raise AfibError(
            f"Cannot listen for phones on {quoted(host)}, port {port}: {cause}. "
            "Choose a free port, and an address of this computer."
        ) from None


def is_loopback(address: str) -> bool:
    """Tell whether a host, with or without a scheme and a port, is this computer as only it sees itself."""
    if address == "::1":  # without brackets, it would be split at a colon
        return True
    try:
        host = urlsplit(address if "//" in address else f"//{address}").hostname or ""
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
