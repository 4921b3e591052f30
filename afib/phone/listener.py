"""The port for phones. It opens with the first session, and closes when no session is open."""

import socket
import ssl
import threading
import time
from collections.abc import Callable
from urllib.parse import urlsplit

from afib.errors import AfibError, quoted
from afib.phone import certificate, network, routes
from afib.phone.network import ListenerConfig
from afib.phone.server import Server
from afib.phone.session import PhoneSession

_MAX_SESSIONS = 20
_SWEEP_INTERVAL_S = 0.2  # between looks for sessions that have ended


class Listener:
    def __init__(self, config: ListenerConfig) -> None:
        self.config = config
        self._sessions: dict[str, PhoneSession] = {}
        self._lock = threading.Lock()
        self._server: Server | None = None
        self._ports: dict[str, int] = {}  # by each address that is listened on
        self._last_port = 0
        self.stopped = threading.Event()
        self.stopped.set()

    def open(self, session: PhoneSession, preferred_host: str = "") -> PhoneSession:
        """Let phones into a session, and give it its link."""
        with self._lock:
            if sum(other.is_open for other in self._sessions.values()) >= _MAX_SESSIONS:
                raise AfibError(
                    f"{_MAX_SESSIONS} codes are open already. Wait for one to close, or share a class's code."
                )
            session.link = f"{self._listen_on(self.config.choose_host(preferred_host))}/{session.token}"
            self._sessions[session.token] = session
        return session

    def change_address(self, session: PhoneSession, host: str) -> None:
        """Put another of this computer's addresses into a link. Phones that have the earlier link go on with it."""
        if host not in [address.host for address in self.config.list_choices()]:
            raise AfibError(f"{quoted(host)} is not an address that the code can hold. Choose one from the list.")
        with self._lock:
            if session.token in self._sessions:
                session.link = f"{self._listen_on(host)}/{session.token}"

    def _listen_on(self, host: str) -> str:
        """Open the port on an address, unless it is open there, and return its URL."""
        bound_host = self.config.host or host
        if bound_host not in self._ports:
            find_ssl_context = self._prepare_certificate()
            listening_socket = self._bind(bound_host)
            if self._server is None:
                self._server = Server(routes.create_application(self._sessions), find_ssl_context)
                self.stopped.clear()
                threading.Thread(
                    target=self._sweep_sessions, args=(self._server,), name="afib codes", daemon=True
                ).start()
            self._ports[bound_host] = self._last_port = listening_socket.getsockname()[1]
            self._server.listen(listening_socket)
        return self.config.format_url(host, self._ports[bound_host])

    def _bind(self, host: str) -> socket.socket:
        try:  # a phone remembers that it accepted the certificate, for some browsers only on the same port
            return network.bind(host, self.config.port or self._last_port)
        except AfibError:
            return network.bind(host, self.config.port)

    def _prepare_certificate(self) -> Callable[[str], ssl.SSLContext]:
        """Return what gives the certificate for an address. Each has its own, so a new one changes no other's."""
        config = self.config
        if config.certificate_path:
            ssl_context = certificate.load_ssl_context(config.certificate_path, config.key_path or None)
            return lambda local_host: ssl_context
        fixed_name = urlsplit(config.public_url).hostname or ("" if config.listens_everywhere else config.host)
        return lambda local_host: certificate.make_self_signed_context(fixed_name or local_host)

    def _sweep_sessions(self, server: Server) -> None:
        """Forget the sessions that have ended, and close the port after the last one."""
        while True:
            time.sleep(_SWEEP_INTERVAL_S)
            with self._lock:
                for session in [session for session in self._sessions.values() if not session.is_open]:
                    session.closed.set()
                    del self._sessions[session.token]
                if not self._sessions:
                    server.stop()
                    self._server, self._ports = None, {}
                    self.stopped.set()
                    return
