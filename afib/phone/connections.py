"""How long a connection may wait, and which one gives way when the listener is full."""

import asyncio
import sys
import time
from collections import Counter
from collections.abc import Collection
from http import HTTPStatus

from starlette.types import ASGIApp, Message, Receive, Scope, Send

# For a whole request, from the connection's start (so with TLS) or from its last answer. A phone gives up after 15 s.
REQUEST_TIMEOUT_S = 20.0
_MAX_CONNECTIONS = 300  # three for each phone of a full class, and well under the 512 of `select` on Windows


def find_connection_limit() -> int:
    """Leave half of the process's open files to the notebook. macOS allows only 256 by default."""
    if sys.platform == "win32":
        return _MAX_CONNECTIONS
    import resource

    max_open_files, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return _MAX_CONNECTIONS if max_open_files == resource.RLIM_INFINITY else min(_MAX_CONNECTIONS, max_open_files // 2)


class Connection:
    """A client's connection. It is either waiting for the client, under a deadline, or being answered."""

    def __init__(self, client_host: str) -> None:
        self.client_host = client_host
        self.has_code = False  # whether a request of its was accepted, which takes an open code
        self.waiting_since_s: float | None = time.monotonic()
        self.ended = asyncio.Event()
        self._deadline = asyncio.get_running_loop().call_later(REQUEST_TIMEOUT_S, self.end)

    def start_waiting(self) -> None:
        self._deadline.cancel()
        self.waiting_since_s = time.monotonic()
        self._deadline = asyncio.get_running_loop().call_later(REQUEST_TIMEOUT_S, self.end)

    def stop_waiting(self) -> None:
        """A whole request is here. Its verdict may queue behind a class's, and that is not the phone's fault."""
        self._deadline.cancel()
        self.waiting_since_s = None

    def end(self) -> None:
        self._deadline.cancel()
        self.ended.set()


def choose_to_close(connections: Collection[Connection]) -> Connection:
    """Return the connection that has waited longest, from the address that has the most.

    Behind a proxy all have one address, so those that have shown no code go first, unless they are the smaller part:
    then they are likely phones that have just come.
    """
    waiting = [connection for connection in connections if connection.waiting_since_s is not None]
    without_code = [connection for connection in waiting if not connection.has_code]
    candidates = (without_code if 2 * len(without_code) >= len(waiting) else waiting) or list(connections)
    counts = Counter(connection.client_host for connection in candidates)
    return min(candidates, key=lambda connection: (-counts[connection.client_host], connection.waiting_since_s or 0))


class ProgressMiddleware:
    """Tell each request's `Connection`, which is in the scope's state, when it has arrived and when it is answered."""

    def __init__(self, application: ASGIApp) -> None:
        self._application = application

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        connection: Connection = scope["state"]["connection"]
        headers = dict(scope["headers"])
        if headers.get(b"content-length", b"0") == b"0" and b"transfer-encoding" not in headers:
            connection.stop_waiting()

        async def receive_and_note() -> Message:
            message = await receive()
            if message["type"] == "http.request" and not message.get("more_body"):
                connection.stop_waiting()
            return message

        async def note_and_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                connection.has_code |= message["status"] < HTTPStatus.BAD_REQUEST
                connection.start_waiting()  # before it is sent, as the client may never read it
            await send(message)

        await self._application(scope, receive_and_note, note_and_send)
