"""Where the listener listens, and the address that phones are given."""

import ipaddress
import os
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from afib.errors import AfibError, quoted

_ANY = ("0.0.0.0", "::")
_FAR_AWAY = "192.0.2.1", 9  # reserved for examples


@dataclass(frozen=True)
class Place:
    """Without a `host`, this computer's address on the local network; with port 0, any free port."""

    host: str = ""
    port: int = 0
    public_url: str = ""
    certificate: str = ""
    key: str = ""

    @classmethod
    def from_environment(cls) -> "Place":
        host, port, url, certificate, key = (
            os.environ.get(f"AFIB_PHONE_{name}", "") for name in ("ADDRESS", "PORT", "URL", "CERT", "KEY")
        )
        if port and not (port.isdecimal() and len(port) < 6 and int(port) < 2**16):
            raise AfibError(f"AFIB_PHONE_PORT is {quoted(port)}. Set it to a port's number, such as 8502.")
        if url and not url.startswith("https://"):
            raise AfibError(
                f"AFIB_PHONE_URL is {quoted(url, 200)}. It must start with https://, or phones give no motion."
            )
        return cls(host, int(port or 0), url.rstrip("/"), certificate, key)

    @property
    def self_signed(self) -> bool:
        """Whether phones will warn of the certificate."""
        return not (self.certificate or self.public_url)

    def bind(self) -> tuple[socket.socket, str]:
        """Open the port, and return it with the address that phones are given."""
        host = self.host or local_address()
        shown = local_address() if host in _ANY and not self.public_url else host
        try:
            opened = socket.create_server((host, self.port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except (OSError, UnicodeError, TypeError) as error:
            number = getattr(error, "errno", None) or 0
            why = os.strerror(number) if number > 0 else "Unknown address"
            raise AfibError(
                f"Cannot listen for phones on {quoted(host)}, port {self.port}: {why}. "
                "Choose a free port, and an address of this computer."
            ) from None
        shown = f"[{shown}]" if ":" in shown else shown
        return opened, self.public_url or f"https://{shown}:{opened.getsockname()[1]}"


def local_address() -> str:
    """Return this computer's address on its network. Nothing is sent: the system only picks the route."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect(_FAR_AWAY)
        except OSError:
            raise AfibError(
                "This computer is on no network that a phone could reach. Join the phone's Wi-Fi or its hotspot."
            ) from None
        return str(probe.getsockname()[0])


def is_loopback(address: str) -> bool:
    """Tell whether a host, with or without a scheme and a port, is this computer as only it sees itself."""
    try:
        host = "::1" if address == "::1" else urlsplit(address if "//" in address else f"//{address}").hostname or ""
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
