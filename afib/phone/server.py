"""An HTTPS server in a thread of its own.

uvicorn speaks HTTP, but connections are accepted here: uvicorn sees one only after TLS, and never times out its first
request.
"""

import asyncio
import logging
import socket
import ssl
import threading
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol
from uvicorn.server import ServerState

from afib.phone.connections import Connection, ProgressMiddleware, choose_to_close, find_connection_limit

_THREAD_NAME = "afib listener"
_KEEP_ALIVE_S = 5  # of silence after an answer; a phone that records sends twice a second
_CLOSING_TIMEOUT_S = 1  # for the polite end of TLS, and for answers that are under way when the server stops
_ACCEPT_PAUSE_S = 0.1  # after the system has refused a new connection, as for lack of open files


class _HttpProtocol(H11Protocol):
    def connection_lost(self, exc: Exception | None) -> None:
        self.app_state["connection"].end()
        super().connection_lost(exc)


class Server:
    """`find_ssl_context` is given the address of this computer that a client has connected to."""

    def __init__(self, application: ASGIApp, find_ssl_context: Callable[[str], ssl.SSLContext]) -> None:
        self._find_ssl_context = find_ssl_context
        self._config = uvicorn.Config(
            ProgressMiddleware(application),
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            timeout_keep_alive=_KEEP_ALIVE_S,
        )
        self._config.load()
        logging.getLogger("uvicorn.access").addFilter(_is_from_another_server)
        self._state = ServerState()
        self._max_connections = find_connection_limit()
        self._connections: set[Connection] = set()
        self._tasks: set[asyncio.Task[None]] = set()  # the loop itself holds them only weakly
        self._listening_sockets: list[socket.socket] = []
        self._stop_requested = asyncio.Event()
        # Not the default loop: on Windows, one aborted connection can close its listening socket (CPython issue 93821).
        self._loop = asyncio.SelectorEventLoop()
        self._thread = threading.Thread(target=self._run, name=_THREAD_NAME, daemon=True)
        self._thread.start()

    def listen(self, listening_socket: socket.socket) -> None:
        """Serve one more socket, until the server stops."""
        listening_socket.setblocking(False)
        self._listening_sockets.append(listening_socket)
        self._loop.call_soon_threadsafe(self._watch, listening_socket)

    def stop(self) -> None:
        """Close the ports and cut every connection. A polite end of TLS would wait for a phone that may be asleep."""
        self._loop.call_soon_threadsafe(self._stop_requested.set)
        self._thread.join()

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve_until_stopped())

    async def _serve_until_stopped(self) -> None:
        await self._stop_requested.wait()
        for listening_socket in self._listening_sockets:
            self._loop.remove_reader(listening_socket)
            listening_socket.close()
        for connection in self._connections:
            connection.end()
        if tasks := self._tasks | self._state.tasks:
            await asyncio.wait(tasks, timeout=_CLOSING_TIMEOUT_S)

    def _watch(self, listening_socket: socket.socket) -> None:
        if not self._stop_requested.is_set():
            self._loop.add_reader(listening_socket, self._accept, listening_socket)

    def _accept(self, listening_socket: socket.socket) -> None:
        """Take one connection in each turn of the loop, so that those already here are served in between."""
        try:
            client_socket, (client_host, *_) = listening_socket.accept()
        except (BlockingIOError, ConnectionError):  # the client has gone already
            return
        except OSError:
            self._close_one()
            self._loop.remove_reader(listening_socket)
            self._loop.call_later(_ACCEPT_PAUSE_S, self._watch, listening_socket)
            return
        if len(self._connections) >= self._max_connections:
            self._close_one()
        connection = Connection(client_host)
        self._connections.add(connection)
        task = self._loop.create_task(self._serve(connection, client_socket))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def _close_one(self) -> None:
        if self._connections:
            connection = choose_to_close(self._connections)
            self._connections.remove(connection)
            connection.end()

    async def _serve(self, connection: Connection, client_socket: socket.socket) -> None:
        """Hold a connection until it ends, and then cut it, whether or not TLS was ever set up."""
        handshake = self._loop.create_task(self._start_tls(connection, client_socket))
        await asyncio.sleep(0)  # a task that is cancelled before it has begun would leave the socket open
        await connection.ended.wait()
        self._connections.discard(connection)
        handshake.cancel()
        with suppress(asyncio.CancelledError, AttributeError):  # Python 3.11 raises the last for a closed transport
            if transport := await handshake:
                transport.abort()

    async def _start_tls(self, connection: Connection, client_socket: socket.socket) -> asyncio.Transport | None:
        try:
            client_socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)  # or each answer waits for an ACK
            local_host = client_socket.getsockname()[0].removeprefix("::ffff:")  # IPv4, as an IPv6 socket writes it
            transport, _ = await self._loop.connect_accepted_socket(
                lambda: _HttpProtocol(self._config, self._state, {"connection": connection}),
                client_socket,
                ssl=self._find_ssl_context(local_host),
                ssl_shutdown_timeout=_CLOSING_TIMEOUT_S,
            )
        except OSError:  # as when a browser leaves to show its warning of the certificate
            client_socket.close()
            connection.end()
            return None
        return transport


def _is_from_another_server(record: logging.LogRecord) -> bool:
    """Keep links out of the log, which Streamlit's own server shares: they hold the tokens."""
    return record.threadName != _THREAD_NAME
