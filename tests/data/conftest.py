import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest


@pytest.fixture
def mirror(data, tmp_path, monkeypatch):
    """Serve the published files on loopback, to an empty AFIB_DATA. `respond` may be replaced, to misbehave."""

    def send(handler, content, status=200, length=None, **headers):
        handler.send_response(status)
        for name, value in {"Content-Length": length or len(content), **headers}.items():
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write(content)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server_state.requested_paths.append(self.path)
            name = "/".join(self.path.split("/")[-2:])
            path = data / "originals" / name if name.startswith(("vhd", "mscardio")) else data / name
            if path.is_file():
                server_state.respond(self, path.read_bytes())
            else:
                send(self, b"none", 404)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        address = f"http://127.0.0.1:{server.server_port}"
        server_state = SimpleNamespace(
            address=address, requested_paths=[], respond=send, send=send, folder=tmp_path / "data"
        )
        monkeypatch.setenv("AFIB_MIRROR", address)
        monkeypatch.setenv("AFIB_DATA", str(server_state.folder))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server_state
        server.shutdown()
