"""The port for phones. It opens with the first code, and closes when no code is open."""

import asyncio
import logging
import socket
import threading
import time
from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

import uvicorn

from afib.errors import AfibError
from afib.phone import certificate, routes
from afib.phone.place import Place
from afib.phone.room import Room

MOST_ROOMS = 20
_MOST_CONNECTIONS = 500
_SWEEP_S, _CLOSING_S = 0.2, 0.05


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Cut every connection. A polite end of TLS waits for the phone, which may be asleep."""
        for server in self.servers:
            server.close()
        for connection in list(self.server_state.connections):
            with suppress(AttributeError):  # Python 3.11 raises it for a transport that was closed twice
                connection.transport.abort()
        await asyncio.sleep(_CLOSING_S)
        await super().shutdown(sockets)


class Listener:
    def __init__(self, place: Place) -> None:
        self.place = place
        self._rooms: dict[str, Room] = {}
        self._lock = threading.Lock()
        self._address = ""  # empty while the port is closed
        self._last_port = 0
        self.stopped = threading.Event()
        self.stopped.set()

    def open(self, room: Room) -> Room:
        """Let phones into a room, and give it its link."""
        with self._lock:
            if sum(other.is_open for other in self._rooms.values()) >= MOST_ROOMS:
                raise AfibError(f"{MOST_ROOMS} codes are open already. Wait for one to close, or share a class's code.")
            if not self._address:
                self._start()
            room.link = f"{self._address}/{room.token}"
            self._rooms[room.token] = room
        return room

    def _start(self) -> None:
        place = self.place
        context = certificate.from_files(place.certificate, place.key or None) if place.certificate else None
        try:  # a phone remembers that it accepted the certificate, for some browsers only on the same port
            port, address = replace(place, port=place.port or self._last_port).bind()
        except AfibError:
            port, address = place.bind()
        config = uvicorn.Config(
            routes.application(self._rooms),
            http="h11",
            ws="none",
            loop="asyncio",
            lifespan="off",
            log_config=None,
            server_header=False,
            limit_concurrency=_MOST_CONNECTIONS,
            timeout_graceful_shutdown=1,
        )
        logging.getLogger("uvicorn.access").addFilter(_not_ours)
        config.load()
        config.ssl = context or certificate.self_signed(urlsplit(address).hostname or "localhost")
        server = _Server(config)
        serving = threading.Thread(target=server.run, args=([port],), name="afib listener", daemon=True)
        self._address, self._last_port = address, port.getsockname()[1]
        self.stopped.clear()
        serving.start()
        threading.Thread(target=self._sweep, args=(server, serving), name="afib codes", daemon=True).start()

    def _sweep(self, server: uvicorn.Server, serving: threading.Thread) -> None:
        while True:
            time.sleep(_SWEEP_S)
            with self._lock:
                for room in [room for room in self._rooms.values() if not room.is_open]:
                    room.closed.set()
                    del self._rooms[room.token]
                if not self._rooms and (server.started or not serving.is_alive()):
                    server.should_exit = True
                    serving.join()
                    self._address = ""
                    self.stopped.set()
                    return


def _not_ours(record: logging.LogRecord) -> bool:
    """Keep links out of the log, which Streamlit's own server shares: they hold the tokens."""
    return record.threadName != "afib listener"
