"""All that the listener serves: the phone's page, and the requests that the page makes."""

import asyncio
import json
import re
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from afib.phone.page_builder import build_notice, build_page
from afib.phone.recording import RequestRefusedError
from afib.phone.session import EXPIRED_MESSAGE, PhoneSession

MAX_BODY_BYTES = 48_000
_BODY_TIMEOUT_S = 15
_PHONE_KEY_PATTERN = re.compile(r"[0-9a-f]{32}")
_NUMBER_PATTERN = re.compile(r"[0-9]{1,6}")
_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff"}
# By this header the page tells the listener's answers from those of a proxy or a Wi-Fi's sign-in page.
_ANSWER_HEADERS = _HEADERS | {"Afib-Recorder": "1"}
_analysis_pool = ThreadPoolExecutor(2, "afib verdicts")

Handler = Callable[[Request, PhoneSession, str], Awaitable[dict[str, Any]]]


async def _read_json_body(request: Request) -> object:
    too_large_error = RequestRefusedError(
        HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"A request may hold {MAX_BODY_BYTES:,} bytes. Reload the page."
    )
    if int(request.headers.get("content-length", 0)) > MAX_BODY_BYTES:
        raise too_large_error
    body = b""
    try:
        async with asyncio.timeout(_BODY_TIMEOUT_S):
            async for part in request.stream():
                body += part
                if len(body) > MAX_BODY_BYTES:
                    raise too_large_error
        return json.loads(body)
    except (TimeoutError, ClientDisconnect):
        raise RequestRefusedError(
            HTTPStatus.REQUEST_TIMEOUT, "The request did not arrive whole. Send it again."
        ) from None
    except (ValueError, RecursionError):
        raise RequestRefusedError(HTTPStatus.BAD_REQUEST, "The request is not JSON. Reload the page.") from None


def _read_number(request: Request) -> int:
    text = request.path_params["number"]
    if not _NUMBER_PATTERN.fullmatch(text):
        raise RequestRefusedError(HTTPStatus.BAD_REQUEST, "Chunks are numbered from 0. Reload the page.")
    return int(text)


async def _join(request: Request, session: PhoneSession, phone_key: str) -> dict[str, Any]:
    session.join(phone_key, replaces=request.query_params.get("replaces", ""))
    session.accept_request(phone_key)
    return {"seconds": session.duration_s, "class": session.for_class}


async def _give_state(request: Request, session: PhoneSession, phone_key: str) -> dict[str, Any]:
    """Tell a page that was reloaded what became of its recording."""
    state: dict[str, Any] = {"class": session.for_class, "result": None, "shared": False}
    if session.has_joined(phone_key):
        recording = session.accept_request(phone_key)
        state |= {"result": recording.reply, "shared": recording.is_shared}
    return state


async def _leave(request: Request, session: PhoneSession, phone_key: str) -> dict[str, Any]:
    session.leave(phone_key)
    return {}


async def _receive_chunk(request: Request, session: PhoneSession, phone_key: str) -> dict[str, Any]:
    session.accept_request(phone_key).add_chunk(_read_number(request), await _read_json_body(request))
    return {}


async def _give_verdict(request: Request, session: PhoneSession, phone_key: str) -> dict[str, Any]:
    recording = session.accept_request(phone_key)
    recording.complete(_read_number(request))
    if recording.reply is not None:
        return recording.reply
    return await asyncio.wrap_future(_analysis_pool.submit(recording.judge, keep_samples=not session.for_class))


async def _set_sharing(request: Request, session: PhoneSession, phone_key: str) -> dict[str, Any]:
    recording = session.accept_request(phone_key)
    if not session.for_class or recording.shareable_beats is None:
        raise RequestRefusedError(HTTPStatus.FORBIDDEN, "This recording cannot be shared.")
    recording.is_shared = request.method == "PUT"
    return {}


def create_application(sessions: Mapping[str, PhoneSession]) -> Starlette:
    """Serve the sessions, which are listed by their tokens."""

    def find_open_session(request: Request) -> PhoneSession | None:
        session = sessions.get(request.path_params["token"])
        return session if session and session.is_open else None

    async def serve_page(request: Request) -> Response:
        if find_open_session(request) is None:
            return HTMLResponse(build_notice(EXPIRED_MESSAGE), HTTPStatus.NOT_FOUND, _HEADERS)
        html, policy = build_page()
        return HTMLResponse(html, headers=_HEADERS | {"Content-Security-Policy": policy})

    def phone_route(path: str, handler: Handler, *methods: str) -> Route:
        async def answer(request: Request) -> Response:
            session, phone_key = find_open_session(request), request.path_params["key"]
            try:
                if session is None or not _PHONE_KEY_PATTERN.fullmatch(phone_key):
                    raise RequestRefusedError(HTTPStatus.NOT_FOUND, EXPIRED_MESSAGE)
                return JSONResponse(await handler(request, session, phone_key), headers=_ANSWER_HEADERS)
            except RequestRefusedError as refusal:
                return JSONResponse({"error": str(refusal)}, refusal.status, _ANSWER_HEADERS | {"Connection": "close"})

        return Route(f"/{{token}}/{{key}}{path}", answer, methods=methods)

    app = Starlette(
        routes=[
            Route("/{token}", serve_page),
            phone_route("", _join, "PUT"),
            phone_route("", _give_state, "GET"),
            phone_route("", _leave, "DELETE"),
            phone_route("/chunks/{number}", _receive_chunk, "PUT"),
            phone_route("/verdict/{number}", _give_verdict, "POST"),
            phone_route("/share", _set_sharing, "PUT", "DELETE"),
        ]
    )
    app.router.redirect_slashes = False
    return app
