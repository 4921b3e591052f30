import pytest

from afib.phone.listener import Listener
from afib.phone.network import ListenerConfig
from afib.phone.session import PhoneSession
from tests.app_driver import TIMEOUT_S


@pytest.fixture(scope="module")
def listener():
    """A listener on loopback, whose port must close after the last session."""
    listener = Listener(ListenerConfig("127.0.0.1"))
    yield listener
    assert listener.stopped.wait(TIMEOUT_S)


@pytest.fixture
def open_session(listener):
    """Open sessions that close with the test."""
    sessions = []

    def open_on_listener(duration_s=40, **options):
        sessions.append(listener.open(PhoneSession(duration_s, **options)))
        return sessions[-1]

    yield open_on_listener
    for session in sessions:
        session.closed.set()
