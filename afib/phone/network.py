"""Where the listener listens, and the address that phones are given."""

import ipaddress
import os
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from afib.errors import AfibError, quoted

_ALL_INTERFACES = ("0.0.0.0", "::")
_OUTSIDE_ADDRESS = "192.0.2.1", 9  # reserved for documentation (RFC 5737), so on no local network


@dataclass(frozen=True)
class ListenerConfig:
    """Without a `host`, this computer's address on the local network; with port 0, any free port."""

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

    def bind(self) -> tuple[socket.socket, str]:
        """Open the port, and return its socket with the URL that phones are given."""
        host = self.host or find_local_address()
        public_host = find_local_address() if host in _ALL_INTERFACES and not self.public_url else host
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            listening_socket = socket.create_server((host, self.port), family=family)
        except (OSError, UnicodeError, TypeError) as error:
            error_number = getattr(error, "errno", None) or 0
            cause = os.strerror(error_number) if error_number > 0 else "Unknown address"
            raise AfibError(
                f"Cannot listen for phones on {quoted(host)}, port {self.port}: {cause}. "
                "Choose a free port, and an address of this computer."
            ) from None
        if ":" in public_host:
            public_host = f"[{public_host}]"
        return listening_socket, self.public_url or f"https://{public_host}:{listening_socket.getsockname()[1]}"


def find_local_address() -> str:
    """Return this computer's address on its network. Nothing is sent: the system only picks the route."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect(_OUTSIDE_ADDRESS)
        except OSError:
            raise AfibError(
                "This computer is on no network that a phone could reach. Join the phone's Wi-Fi or its hotspot."
            ) from None
        return str(probe.getsockname()[0])


def is_loopback(address: str) -> bool:
    """Tell whether a host, with or without a scheme and a port, is this computer as only it sees itself."""
    if address == "::1":  # without brackets, it would be split at a colon
        return True
    try:
        host = urlsplit(address if "//" in address else f"//{address}").hostname or ""
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
