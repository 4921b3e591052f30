"""A visitor without a browser: it speaks Streamlit's protocol, as thirty browsers would swamp the machine."""

from typing import Any, Self

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect


class Visitor:
    """One session. `elements` holds what the last run drew, by kind."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.session_id = ""
        self.elements: dict[str, list[Any]] = {}
        self._http = requests.Session()
        self._http.trust_env = False
        self._http.get(f"{url}/_stcore/health", timeout=60)
        self._socket = connect(
            f"ws{url.removeprefix('http')}/_stcore/stream", max_size=None, proxy=None, ping_interval=None
        )

    def __enter__(self) -> Self:
        self._socket.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()
        self._http.close()

    def _receive(self) -> ForwardMsg:
        return ForwardMsg.FromString(self._socket.recv(timeout=120))

    def show(self, page: str, widget: WidgetState | None = None) -> None:
        """Run a page, with one widget changed, and wait for all of it."""
        message = BackMsg()
        message.rerun_script.page_name = page
        message.rerun_script.widget_states.widgets.extend([widget] if widget else [])
        self._socket.send(message.SerializeToString())
        while True:
            reply = self._receive()
            if reply.HasField("new_session"):
                self.session_id, self.elements = reply.new_session.initialize.session_id, {}
            elif kind := reply.delta.new_element.WhichOneof("type"):
                self.elements.setdefault(kind, []).append(getattr(reply.delta.new_element, kind))
            elif reply.HasField("script_finished") and reply.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                return

    def sees(self, text: str) -> bool:
        return any(text in element.body for element in self.elements["markdown"])

    def find(self, kind: str, label: str) -> Any:
        return next(element for element in self.elements[kind] if element.label.startswith(label))

    def upload(self, name: str, content: bytes) -> None:
        """Upload a file on the first screen, which leads to its verdict."""
        self.show("")
        message = BackMsg()
        message.file_urls_request.request_id, message.file_urls_request.session_id = name, self.session_id
        message.file_urls_request.file_names.append(name)
        self._socket.send(message.SerializeToString())
        while not (reply := self._receive()).HasField("file_urls_response"):
            pass
        urls = reply.file_urls_response.file_urls[0]
        headers = {"X-Xsrftoken": self._http.cookies["_streamlit_xsrf"]}
        self._http.put(
            self.url + urls.upload_url, files={"file": (name, content)}, headers=headers, timeout=120
        ).raise_for_status()
        state = WidgetState(id=self.find("file_uploader", "Upload").id)
        state.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(content), file_id=urls.file_id, file_urls=urls
        )
        self.show("", state)

    def slide(self, page: str, label: str, value: float) -> None:
        state = WidgetState(id=self.find("slider", label).id)
        state.double_array_value.data.append(value)
        self.show(page, state)
