"""Only whoever has the link is served, and only from this computer's own page."""

import secrets
from collections.abc import MutableMapping
from typing import Any

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

LARGEST_UPLOAD = 4 << 30
TILES = "https://tile.openstreetmap.org"
_REFUSAL = "Abra el enlace completo que muestra 'magna app'.\nOpen the whole link that 'magna app' prints.\n"


class Guard:
    """It stands before the whole application, so that sockets, uploads and static files pass it too."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token, self._cookie = app, token, f"magna{port}"
        self._hosts = [f"{name}:{port}" for name in ("127.0.0.1", "localhost")]

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(), self._token.encode())

    def _refusal(self, request: HTTPConnection) -> int | None:
        headers = request.headers
        host = headers.get("host")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403
        # A browser sends a cookie to every port of a host, so it counts only on the page's own requests.
        is_own = headers.get("sec-fetch-site", "none") in ("same-origin", "none")
        has_cookie = is_own and self._is_token(request.cookies.get(self._cookie))
        if not (has_cookie or self._is_token(request.query_params.get("token"))):
            return 403
        size = headers.get("content-length", "0")
        return 413 if "transfer-encoding" in headers or not size.isdecimal() or int(size) > LARGEST_UPLOAD else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        if status := self._refusal(request):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close"})
            return await PlainTextResponse(_REFUSAL, status)(scope, receive, send)

        async def with_headers(message: MutableMapping[str, Any]) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.append("set-cookie", f"{self._cookie}={self._token}; HttpOnly; SameSite=Strict; Path=/")
                headers["referrer-policy"] = "strict-origin"
                headers["content-security-policy"] = (
                    f"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://{request.headers['host']}; "
                    f"img-src 'self' data: {TILES}; frame-ancestors 'none'"
                )
            await send(message)

        return await self._app(scope, receive, with_headers)
