"""What the computer says beside a code, in the notebook and in a terminal."""

from urllib.parse import urlsplit

from afib.phone.place import Place
from afib.phone.room import OPEN_S, Room

WARNING_TITLES = {"Safari": "This Connection Is Not Private", "Chrome": "Your connection is not private"}
WARNING_STEPS = {"Safari": ("Show Details", "visit this website"), "Chrome": ("Advanced", "Proceed")}
WHY_WARNED = (
    "Browsers give motion only to encrypted pages. afib makes its own certificate for that, "
    "and no authority vouches for it, so the phone warns."
)
NO_PAGE = (
    "The phone and the computer must be on the same network, and the firewall must let afib in. Campus, hospital "
    "and hotel Wi-Fi often keep devices apart: turn on the phone's hotspot, join it with the computer, "
    "and get a new code."
)


def opened(room: Room, place: Place) -> str:
    where = f"at {place.public_url}" if place.public_url else f"on the local network, {urlsplit(room.link).netloc}"
    return (
        f"afib has opened a port {where}. It only takes recordings from phones with this code, "
        f"which lasts {OPEN_S[room.for_class] // 60} minutes."
    )
