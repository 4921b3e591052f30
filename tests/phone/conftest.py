import pytest

from afib.phone.listener import Listener
from afib.phone.place import Place
from afib.phone.room import Room
from tests.driving import PATIENCE_S


@pytest.fixture
def open_room():
    """Open rooms on one listener on loopback, and see that its port closes after them."""
    listener, rooms = Listener(Place("127.0.0.1")), []

    def opened(seconds=40, **options):
        rooms.append(listener.open(Room(seconds, **options)))
        return rooms[-1]

    opened.listener = listener
    yield opened
    for room in rooms:
        room.closed.set()
    assert listener.stopped.wait(PATIENCE_S)
