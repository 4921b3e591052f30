"""The instructions beside a QR code, in the notebook and in a terminal."""

from urllib.parse import urlsplit

from afib.phone.network import ListenerConfig
from afib.phone.session import PhoneSession

# Each browser's warning of a self-signed certificate, and the two taps that lead past it.
WARNING_TITLES = {"Safari": "This Connection Is Not Private", "Chrome": "Your connection is not private"}
WARNING_STEPS = {"Safari": ("Show Details", "visit this website"), "Chrome": ("Advanced", "Proceed")}
WARNING_EXPLANATION = (
    "Browsers give motion only to encrypted pages. afib makes its own certificate for that, "
    "and no authority vouches for it, so the phone warns."
)
NETWORK_HELP = (
    "The phone and the computer must be on the same network, and the firewall must let afib in. Campus, hospital "
    "and hotel Wi-Fi often keep devices apart: turn on the phone's hotspot, join it with the computer, "
    "and get a new code."
)


def describe_open_port(session: PhoneSession, config: ListenerConfig) -> str:
    location = (
        f"at {config.public_url}" if config.public_url else f"on the local network, {urlsplit(session.link).netloc}"
    )
    return (
        f"afib has opened a port {location}. It only takes recordings from phones with this code, "
        f"which lasts {session.lifetime_s // 60} minutes."
    )
