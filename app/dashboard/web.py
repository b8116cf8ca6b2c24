"""The page's files, its stream of updates, and its one way of steering."""

import asyncio
import re
from collections.abc import AsyncIterator, Callable
from pathlib import Path

from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from ...models.errors import RetaktError, UnreachableError
from ...models.files.validation import first_fault
from ...models.wire.displays import MOST_STEERING_BYTES, Wish
from .client import Client
from .views import Reader

_FRAME = 0.1
# Any port, since a tunnel may lead here from another.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
# The system's own table of types may be wrong, and a browser then runs no script.
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Steering(BaseModel):
    run: str
    wish: Wish


def application(client: Client, is_closing: Callable[[], bool]) -> ASGIApp:
    files = {path.name: path for path in (Path(__file__).parent / "page").iterdir() if path.suffix in _TYPES}

    def file(request: Request) -> Response:
        if (path := files.get(request.path_params.get("name", "index.html"))) is None:
            return _text("no such page", 404)
        return Response(path.read_bytes(), headers=_HEADERS, media_type=_TYPES[path.suffix])

    async def updates() -> AsyncIterator[str]:
        reader, clock = Reader(), asyncio.get_running_loop().time
        while not is_closing():
            if update := client.views.update(reader, clock()):
                yield f"data: {update}\n\n"
            await asyncio.sleep(_FRAME)

    async def events(_: Request) -> Response:
        return StreamingResponse(updates(), headers=_HEADERS, media_type="text/event-stream")

    async def steer(request: Request) -> Response:
        # Another site's form cannot send this type, and its scripts would have to ask first.
        if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
            return _text("expected application/json", 415)
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > MOST_STEERING_BYTES:
                return _text("the request is too large", 413)
        try:
            steering = _Steering.model_validate_json(body)
            await client.steer(steering.run, steering.wish)
        except ValidationError as error:
            return _text(re.sub(r"^wish\.\w+\.", "", first_fault(error)), 400)
        except RetaktError as error:
            return _text(str(error), 504 if isinstance(error, UnreachableError) else 409)
        return Response(status_code=204)

    routes = [Route("/", file), Route("/events", events), Route("/steer", steer, methods=["POST"])]
    return _guarded(Starlette(routes=[*routes, Route("/{name}", file)]))


def _guarded(app: ASGIApp) -> ASGIApp:
    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        objection = _objection(Headers(scope=scope), scope["path"])
        await (_text(objection, 403) if objection else app)(scope, receive, send)

    return guard


def _objection(headers: Headers, path: str) -> str | None:
    """Any site that the user visits can make their browser call a loopback port, also under that site's own name."""
    host = headers.get("host", "")
    if not _LOOPBACK.fullmatch(host):
        return "the dashboard answers only to 127.0.0.1 and localhost"
    is_link = path == "/" and headers.get("sec-fetch-dest") == "document"
    is_foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_link
    if is_foreign or headers.get("origin", f"http://{host}").lower() != f"http://{host}".lower():
        return "the dashboard does not answer other sites"
    return None


def _text(message: str, status: int) -> Response:
    return PlainTextResponse(message, status, _HEADERS)
