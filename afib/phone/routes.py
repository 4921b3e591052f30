"""All that the listener serves: the phone's page, and the requests that the page makes."""

import asyncio
import base64
import hashlib
import json
import re
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from afib.phone.room import EXPIRED, Room
from afib.phone.take import RefusedError

MOST_BYTES = 48_000
_BODY_S = 15
_KEY = re.compile(r"[0-9a-f]{32}")
_NUMBER = re.compile(r"[0-9]{1,6}")
_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff"}
_judges = ThreadPoolExecutor(2, "afib verdicts")

Handler = Callable[[Request, Room, str], Awaitable[dict[str, Any]]]


@cache
def _page() -> tuple[str, str]:
    """Return the page as one file, and a policy under which it can load nothing and reach only the listener."""
    folder = Path(__file__).with_name("page")
    html, hashes = (folder / "page.html").read_text("utf-8"), {}
    for tag, names in (("style", ["page.css"]), ("script", ["sender.js", "recorder.js"])):
        text = "".join((folder / name).read_text("utf-8") for name in names)
        html = html.replace(f"<{tag}></{tag}>", f"<{tag}>{text}</{tag}>")
        hashes[tag] = f"{tag}-src 'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
    others = ("default-src 'none'", "connect-src 'self'", "img-src data:", "frame-ancestors 'none'")
    return html, "; ".join((*others, *hashes.values()))


async def _body(request: Request) -> object:
    too_large, body = RefusedError(413, f"A request may hold {MOST_BYTES:,} bytes. Reload the page."), b""
    if int(request.headers.get("content-length", 0)) > MOST_BYTES:
        raise too_large
    try:
        async with asyncio.timeout(_BODY_S):
            async for part in request.stream():
                if len(body := body + part) > MOST_BYTES:
                    raise too_large
        return json.loads(body)
    except (TimeoutError, ClientDisconnect):
        raise RefusedError(408, "The request did not arrive whole. Send it again.") from None
    except (ValueError, RecursionError):
        raise RefusedError(400, "The request is not JSON. Reload the page.") from None


def _number(request: Request) -> int:
    if not _NUMBER.fullmatch(text := request.path_params["number"]):
        raise RefusedError(400, "Chunks are numbered from 0. Reload the page.")
    return int(text)


async def _join(request: Request, room: Room, key: str) -> dict[str, Any]:
    room.join(key)
    room.take(key)
    return {"seconds": room.seconds, "class": room.for_class}


async def _leave(request: Request, room: Room, key: str) -> dict[str, Any]:
    room.leave(key)
    return {}


async def _chunk(request: Request, room: Room, key: str) -> dict[str, Any]:
    room.take(key).add(_number(request), await _body(request))
    return {}


async def _verdict(request: Request, room: Room, key: str) -> dict[str, Any]:
    take = room.take(key)
    take.close(_number(request))
    if take.reply is not None:
        return take.reply
    return await asyncio.wrap_future(_judges.submit(take.judge, keep=not room.for_class))


async def _share(request: Request, room: Room, key: str) -> dict[str, Any]:
    take = room.take(key)
    if not room.for_class or take.beats is None:
        raise RefusedError(403, "This recording cannot be shared.")
    take.shared = request.method == "PUT"
    return {}


def application(rooms: Mapping[str, Room]) -> Starlette:
    """Serve the rooms, which are listed by their tokens."""

    def opened(request: Request) -> Room | None:
        room = rooms.get(request.path_params["token"])
        return room if room and room.is_open else None

    async def page(request: Request) -> Response:
        if opened(request) is None:
            return PlainTextResponse(EXPIRED, 404, _HEADERS)
        html, policy = _page()
        return HTMLResponse(html, headers=_HEADERS | {"Content-Security-Policy": policy})

    def route(path: str, handler: Handler, *methods: str) -> Route:
        async def answer(request: Request) -> Response:
            try:
                if (room := opened(request)) is None or not _KEY.fullmatch(request.path_params["key"]):
                    raise RefusedError(404, EXPIRED)
                return JSONResponse(await handler(request, room, request.path_params["key"]), headers=_HEADERS)
            except RefusedError as refusal:
                return JSONResponse({"error": str(refusal)}, refusal.status, _HEADERS | {"Connection": "close"})

        return Route(f"/{{token}}/{{key}}{path}", answer, methods=methods)

    app = Starlette(
        routes=[
            Route("/{token}", page),
            route("", _join, "PUT"),
            route("", _leave, "DELETE"),
            route("/chunks/{number}", _chunk, "PUT"),
            route("/verdict/{number}", _verdict, "POST"),
            route("/share", _share, "PUT", "DELETE"),
        ]
    )
    app.router.redirect_slashes = False
    return app
