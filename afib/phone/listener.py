"""The port for phones. It opens with the first session, and closes when no session is open."""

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
from afib.phone.network import ListenerConfig
from afib.phone.session import PhoneSession

_MAX_SESSIONS = 20
_MAX_CONNECTIONS = 500
_SWEEP_INTERVAL_S = 0.2  # between looks for sessions that have ended
_ABORT_WAIT_S = 0.05  # for aborted connections to close
_THREAD_NAME = "afib listener"


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Cut every connection. A polite end of TLS waits for the phone, which may be asleep."""
        for server in self.servers:
            server.close()
        for connection in list(self.server_state.connections):
            with suppress(AttributeError):  # Python 3.11 raises it for a transport that was closed twice
                connection.transport.abort()
        await asyncio.sleep(_ABORT_WAIT_S)
        await super().shutdown(sockets)


class Listener:
    def __init__(self, config: ListenerConfig) -> None:
        self.config = config
        self._sessions: dict[str, PhoneSession] = {}
        self._lock = threading.Lock()
        self._base_url = ""  # empty while the port is closed
        self._last_port = 0
        self.stopped = threading.Event()
        self.stopped.set()

    def open(self, session: PhoneSession) -> PhoneSession:
        """Let phones into a session, and give it its link."""
        with self._lock:
            if sum(other.is_open for other in self._sessions.values()) >= _MAX_SESSIONS:
                raise AfibError(
                    f"{_MAX_SESSIONS} codes are open already. Wait for one to close, or share a class's code."
                )
            if not self._base_url:
                self._start()
            session.link = f"{self._base_url}/{session.token}"
            self._sessions[session.token] = session
        return session

    def _start(self) -> None:
        config, ssl_context = self.config, None
        if config.certificate_path:
            ssl_context = certificate.load_ssl_context(config.certificate_path, config.key_path or None)
        try:  # a phone remembers that it accepted the certificate, for some browsers only on the same port
            listening_socket, base_url = replace(config, port=config.port or self._last_port).bind()
        except AfibError:
            listening_socket, base_url = config.bind()
        server_config = uvicorn.Config(
            routes.create_application(self._sessions),
            http="h11",
            ws="none",
            loop="asyncio",
            lifespan="off",
            log_config=None,
            server_header=False,
            limit_concurrency=_MAX_CONNECTIONS,
            timeout_graceful_shutdown=1,
        )
        logging.getLogger("uvicorn.access").addFilter(_is_from_another_server)
        server_config.load()
        host = urlsplit(base_url).hostname or "localhost"
        server_config.ssl = ssl_context or certificate.make_self_signed_context(host)
        server = _Server(server_config)
        server_thread = threading.Thread(target=server.run, args=([listening_socket],), name=_THREAD_NAME, daemon=True)
        self._base_url, self._last_port = base_url, listening_socket.getsockname()[1]
        self.stopped.clear()
        server_thread.start()
        threading.Thread(
            target=self._sweep_sessions, args=(server, server_thread), name="afib codes", daemon=True
        ).start()

    def _sweep_sessions(self, server: uvicorn.Server, server_thread: threading.Thread) -> None:
        """Forget the sessions that have ended, and close the port after the last one."""
        while True:
            time.sleep(_SWEEP_INTERVAL_S)
            with self._lock:
                for session in [session for session in self._sessions.values() if not session.is_open]:
                    session.closed.set()
                    del self._sessions[session.token]
                if not self._sessions and (server.started or not server_thread.is_alive()):
                    server.should_exit = True
                    server_thread.join()
                    self._base_url = ""
                    self.stopped.set()
                    return


def _is_from_another_server(record: logging.LogRecord) -> bool:
    """Keep links out of the log, which Streamlit's own server shares: they hold the tokens."""
    return record.threadName != _THREAD_NAME
